//! A module's instructions, sorted by what they are about.

use std::collections::{HashMap, HashSet};

use spirv::{Decoration, ExecutionMode, ExecutionModel, Op};

use super::instruction::{Id, Instruction};
use crate::error::{CompileError, Result, malformed};

#[derive(Default)]
pub(super) struct Module<'a> {
    pub entry_point: Id,
    /// The entry point's `LocalSize` or `LocalSizeId`.
    pub size_mode: Option<Instruction<'a>>,
    /// How the entry point wants threads put into quads, if it says.
    pub quads: Option<Quads>,
    /// Whether the entry point asks for that of 32-bit floats.
    pub keeps_subnormals: bool,
    /// Types and constants, in order.
    pub declarations: Vec<Instruction<'a>>,
    pub variables: HashMap<Id, Instruction<'a>>,
    pub functions: HashMap<Id, Function<'a>>,
    /// The names of the extended instruction sets.
    pub imports: HashMap<Id, String>,
    /// For each counter variable, its buffer.
    pub counters: HashMap<Id, Id>,
    /// The first operand of each decoration, by target and member.
    decorations: HashMap<(Id, Option<u32>, u32), u32>,
    names: Vec<(Id, String)>,
    /// The 64-bit integer types, and the values of them. A switch on one has longer cases.
    long: HashSet<Id>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Quads {
    Rows,
    Squares,
}

#[derive(Default)]
pub(super) struct Function<'a> {
    pub return_type: Id,
    pub parameters: Vec<Id>,
    /// Those that can be reached, each construct's merge block after the rest of it.
    pub blocks: Vec<Block<'a>>,
}

#[derive(Default)]
pub(super) struct Block<'a> {
    pub label: Id,
    pub phis: Vec<Instruction<'a>>,
    /// The others, the terminator last.
    pub instructions: Vec<Instruction<'a>>,
}

impl<'a> Module<'a> {
    pub fn parse(mut words: &'a [u32]) -> Result<Self> {
        let mut module = Self::default();
        let mut function = None;
        while !words.is_empty() {
            let instruction = Instruction::take(&mut words)?;
            module.add(instruction, &mut function).map_err(|error| instruction.locate(error))?;
        }
        if function.is_some() {
            return Err(malformed("the last function has no end"));
        } else if module.entry_point == 0 {
            return Err(CompileError::NoEntryPoint);
        }
        module.pair_counters_by_name();
        Ok(module)
    }

    pub fn decoration(&self, id: Id, decoration: Decoration) -> Option<u32> {
        self.decorations.get(&(id, None, decoration as u32)).copied()
    }

    pub fn member_decoration(&self, id: Id, member: u32, decoration: Decoration) -> Option<u32> {
        self.decorations.get(&(id, Some(member), decoration as u32)).copied()
    }

    /// The value and the label of each case of an `OpSwitch`.
    pub fn cases(&self, switch: Instruction<'a>) -> impl Iterator<Item = (u64, Id)> + use<'a> {
        let long = switch.words.first().is_some_and(|selector| self.long.contains(selector));
        switch.rest(2).chunks_exact(2 + usize::from(long)).map(|case| match *case {
            [low, high, label] => (u64::from(high) << 32 | u64::from(low), label),
            _ => (case[0].into(), case[1]),
        })
    }

    /// The labels that a terminator may go to.
    pub fn successors(&self, terminator: Instruction<'a>) -> Vec<Id> {
        match terminator.op {
            Op::Branch => terminator.words.iter().take(1).copied().collect(),
            Op::BranchConditional => terminator.rest(1).iter().take(2).copied().collect(),
            Op::Switch => self.cases(terminator).map(|case| case.1).chain(terminator.word(1)).collect(),
            _ => Vec::new(),
        }
    }

    fn add(&mut self, instruction: Instruction<'a>, open: &mut Option<(Id, Function<'a>)>) -> Result<()> {
        match (instruction.op, instruction.words) {
            (Op::TypeInt, &[id, 64, _]) => _ = self.long.insert(id),
            (_, &[ty, id, ..]) if self.long.contains(&ty) => _ = self.long.insert(id),
            _ => {}
        }
        if self.is_debug_information(instruction) {
            return Ok(());
        }
        let Some((id, function)) = open else {
            if instruction.op == Op::Function {
                let function = Function { return_type: instruction.word(0)?, ..Function::default() };
                *open = Some((instruction.result()?, function));
                return Ok(());
            }
            return self.add_global(instruction);
        };
        match (instruction.op, function.blocks.last_mut()) {
            (Op::FunctionParameter, None) => function.parameters.push(instruction.result()?),
            (Op::Label, _) => function.blocks.push(Block { label: instruction.word(0)?, ..Block::default() }),
            (Op::FunctionEnd, _) => {
                function.blocks = self.in_structured_order(std::mem::take(&mut function.blocks))?;
                self.functions.insert(*id, std::mem::take(function));
                *open = None;
            }
            (Op::Phi, Some(block)) => block.phis.push(instruction),
            (_, Some(block)) => block.instructions.push(instruction),
            (_, None) => return Err(malformed("an instruction lies outside any block")),
        }
        Ok(())
    }

    fn is_debug_information(&self, instruction: Instruction<'_>) -> bool {
        match (instruction.op, instruction.words) {
            (Op::ExtInst | Op::ExtInstWithForwardRefsKHR, [_, _, set, ..]) => {
                self.imports.get(set).is_some_and(|name| name.starts_with("NonSemantic."))
            }
            (op, _) => matches!(op, Op::Nop | Op::Line | Op::NoLine),
        }
    }

    fn add_global(&mut self, instruction: Instruction<'a>) -> Result<()> {
        let word = |index| instruction.word(index);
        match instruction.op {
            Op::EntryPoint if word(0)? == ExecutionModel::GLCompute as u32 => {
                if self.entry_point == 0 || instruction.string(2) == "main" {
                    self.entry_point = word(1)?;
                }
            }
            Op::ExecutionMode | Op::ExecutionModeId if word(0)? == self.entry_point => {
                match ExecutionMode::from_u32(word(1)?) {
                    Some(ExecutionMode::LocalSize | ExecutionMode::LocalSizeId) => {
                        self.size_mode = Some(instruction)
                    }
                    Some(ExecutionMode::DenormPreserve) => self.keeps_subnormals |= word(2)? == 32,
                    Some(ExecutionMode::DerivativeGroupLinearKHR) => self.quads = Some(Quads::Rows),
                    Some(ExecutionMode::DerivativeGroupQuadsKHR) => self.quads = Some(Quads::Squares),
                    _ => {}
                }
            }
            Op::ExtInstImport => _ = self.imports.insert(word(0)?, instruction.string(1)),
            Op::Name => self.names.push((word(0)?, instruction.string(1))),
            Op::DecorateId if word(1)? == Decoration::CounterBuffer as u32 => {
                self.counters.insert(word(2)?, word(0)?);
            }
            Op::Decorate => _ = self.decorations.insert((word(0)?, None, word(1)?), word(2).unwrap_or(0)),
            Op::MemberDecorate => {
                self.decorations.insert((word(0)?, Some(word(1)?), word(2)?), word(3).unwrap_or(0));
            }
            Op::Variable => _ = self.variables.insert(instruction.result()?, instruction),
            // What a module really needs shows in its instructions, which make better errors.
            Op::Capability | Op::Extension | Op::MemoryModel | Op::EntryPoint => {}
            Op::ExecutionMode | Op::ExecutionModeId | Op::DecorateId => {}
            Op::DecorateString | Op::MemberDecorateString | Op::MemberName | Op::ModuleProcessed => {}
            Op::Source | Op::SourceContinued | Op::SourceExtension | Op::String => {}
            _ => self.declarations.push(instruction),
        }
        Ok(())
    }

    /// glslang leaves the decoration off a counter that it passes to a function, but names it `BUFFER@count`.
    fn pair_counters_by_name(&mut self) {
        let variables = || self.names.iter().filter(|(id, _)| self.variables.contains_key(id));
        let ids: HashMap<_, _> = variables().map(|(id, name)| (name.as_str(), *id)).collect();
        for (counter, name) in variables() {
            if let Some(&buffer) = name.strip_suffix("@count").and_then(|name| ids.get(name)) {
                self.counters.entry(*counter).or_insert(buffer);
            }
        }
    }

    /// Reverse post-order. The search enters a header's merge block and continue target first, so they
    /// come out last, which is where the core needs them to bring lanes back together.
    fn in_structured_order(&self, blocks: Vec<Block<'a>>) -> Result<Vec<Block<'a>>> {
        let entry = blocks.first().map(|block| block.label);
        let count = blocks.len();
        let mut unvisited: HashMap<_, _> = blocks.into_iter().map(|block| (block.label, block)).collect();
        if unvisited.len() != count {
            return Err(malformed("a label is defined twice"));
        }
        let mut order = Vec::new();
        let mut path: Vec<(Option<Block<'a>>, Vec<Id>)> = vec![(None, entry.into_iter().collect())];
        while let Some((_, to_visit)) = path.last_mut() {
            match to_visit.pop().map(|label| unvisited.remove(&label)) {
                Some(Some(block)) => {
                    let mut next =
                        block.instructions.last().map_or(Vec::new(), |&last| self.successors(last));
                    match block.instructions.iter().nth_back(1).map(|merge| (merge.op, merge.words)) {
                        Some((Op::LoopMerge, &[merge, continuing, ..])) => next.extend([continuing, merge]),
                        Some((Op::SelectionMerge, &[merge, ..])) => next.push(merge),
                        _ => {}
                    }
                    path.push((Some(block), next));
                }
                Some(None) => {}
                None => order.extend(path.pop().and_then(|(block, _)| block)),
            }
        }
        order.reverse();
        Ok(order)
    }
}
