//! Functions, blocks and branches. Phis and return values go through locals.

use std::collections::HashMap;

use lumasim_isa::shader::Comparison;

use super::bitcode::{Function, Id, Instruction, Terminator, Type};
use super::order::{Step, order};
use super::values::Value;
use super::{Frame, Translator};
use crate::error::{Result, malformed, unsupported};
use crate::frontend::MAX_CALL_DEPTH;
use crate::ir::{Builder, Exit, Label, Local, Word};

/// Where paths leave a value for the block in which they meet.
#[derive(Default)]
struct Meeting {
    /// The local, and the first value left in it, which all others must be like.
    held: Option<(Local, Value)>,
}

impl Meeting {
    fn leave(&mut self, builder: &mut Builder, value: Value) -> Result<()> {
        let words = value.words(builder);
        let (local, first) =
            self.held.get_or_insert_with(|| (builder.local(words.len() as u32), value.clone()));
        first.check_alike(&value)?;
        (0..).zip(words).for_each(|(offset, word)| builder.write(*local, offset, Word::ZERO, word));
        Ok(())
    }

    fn take(&self, builder: &mut Builder) -> Option<Value> {
        let ((local, first), mut offsets) = (self.held.as_ref()?, 0..);
        Some(first.with_words(|| builder.read(*local, offsets.next().unwrap_or(0), Word::ZERO)))
    }
}

/// One call that is being inlined.
struct Call {
    /// For each block, its label.
    labels: Vec<Label>,
    /// For each block, where a jump to it goes. Once a header has begun, that is its latch.
    targets: Vec<Label>,
    phis: HashMap<Id, Meeting>,
    /// For each block, the phis that it feeds, with their values.
    feeds: HashMap<usize, Vec<(Id, Id)>>,
    result: Meeting,
    after: Label,
}

impl Translator<'_> {
    pub(super) fn call(&mut self, callee: Id, arguments: &[Id], result: &Type) -> Result<Value> {
        let name = self.module.names.get(&callee).map_or("a function without a name", String::as_str);
        if self.module.functions.contains_key(&callee) {
            let arguments = arguments.iter().map(|&id| self.value(id)).collect::<Result<_>>()?;
            self.inline(callee, arguments)
        } else if name.starts_with("dx.op.") {
            self.intrinsic(name, arguments, result).map_err(|error| error.at(|| name.into()))
        } else if ["llvm.dbg.", "llvm.lifetime."].iter().any(|hint| name.starts_with(hint)) {
            Ok(Value::NONE)
        } else {
            Err(unsupported(name))
        }
    }

    /// Translates a function's body in place, and returns its result.
    pub(super) fn inline(&mut self, function: Id, arguments: Vec<Value>) -> Result<Value> {
        let function = self.module.functions.get(&function).ok_or(malformed("a function has no body"))?;
        if self.frames.len() == MAX_CALL_DEPTH {
            return Err(unsupported(format!("recursion, or calls over {MAX_CALL_DEPTH} deep")));
        } else if arguments.len() != function.parameters {
            return Err(malformed("a call has the wrong number of arguments"));
        }
        let successors: Vec<_> = function.blocks.iter().map(|block| block.terminator.targets()).collect();
        self.builder.spend(successors.iter().map(|targets| 4 + 4 * targets.len()).sum())?;
        let (steps, mut call) = (order(&successors)?, self.prepare(function)?);
        let latch =
            |&step| if let Step::Latch(header) = step { Some((header, self.builder.label())) } else { None };
        let latches: HashMap<_, _> = steps.iter().filter_map(latch).collect();
        self.frames.push(Frame { function, values: (function.first..).zip(arguments).collect() });
        self.builder.end(Exit::Jump(call.labels[0]));
        for step in steps {
            match step {
                Step::Block(index) if self.builder.begin(call.labels[index]) => {
                    call.targets[index] = latches.get(&index).copied().unwrap_or(call.labels[index]);
                    self.block(function, index, &mut call)?;
                }
                Step::Block(_) => {}
                Step::Latch(header) => {
                    self.builder.begin(latches[&header]);
                    self.builder.end(Exit::Jump(call.labels[header]));
                }
            }
        }
        self.frames.pop();
        self.builder.begin(call.after);
        Ok(call.result.take(&mut self.builder).unwrap_or(Value::NONE))
    }

    fn prepare(&mut self, function: &Function) -> Result<Call> {
        let mut feeds: HashMap<_, Vec<_>> = HashMap::new();
        for phi in function.blocks.iter().flat_map(|block| &block.phis) {
            self.builder.spend(1 + phi.inputs.len())?;
            phi.inputs
                .iter()
                .for_each(|&(value, from)| feeds.entry(from).or_default().push((phi.result, value)));
        }
        let labels: Vec<_> = function.blocks.iter().map(|_| self.builder.label()).collect();
        let (phis, result, after) = (HashMap::new(), Meeting::default(), self.builder.label());
        Ok(Call { targets: labels.clone(), labels, phis, feeds, result, after })
    }

    fn bind(&mut self, id: Id, value: Value) {
        self.frames.last_mut().map(|frame| frame.values.insert(id, value));
    }

    fn block(&mut self, function: &Function, index: usize, call: &mut Call) -> Result<()> {
        let block = &function.blocks[index];
        for phi in &block.phis {
            let value = call.phis.get(&phi.result).and_then(|meeting| meeting.take(&mut self.builder));
            self.bind(phi.result, value.ok_or(malformed("a phi has no value for the way into its block"))?);
            self.builder.spend(1)?;
        }
        for Instruction { result, operation } in &block.instructions {
            self.builder.spend(1)?;
            let value = self.execute(operation)?;
            result.iter().for_each(|&id| self.bind(id, value.clone()));
        }
        // A phi's local is read only where its block starts, so feeding one that is not entered is harmless.
        for (phi, id) in call.feeds.remove(&index).unwrap_or_default() {
            let (value, meeting) = (self.value(id)?, call.phis.entry(phi).or_default());
            // An undefined pointer or handle has no scalars, and nothing for the others to be like.
            if !matches!(&value, Value::Data(numbers) if numbers.is_empty()) {
                meeting.leave(&mut self.builder, value)?;
            }
        }
        self.terminate(&block.terminator, call)
    }

    fn terminate(&mut self, terminator: &Terminator, call: &mut Call) -> Result<()> {
        let exit = match *terminator {
            Terminator::Jump(target) => Exit::Jump(call.targets[target]),
            Terminator::Branch { condition, then, otherwise } => {
                let condition = self.number(condition)?.low();
                Exit::Branch { condition, then: call.targets[then], otherwise: call.targets[otherwise] }
            }
            Terminator::Switch { selector, ref cases, default } => {
                let selector = self.number(selector)?;
                for &(value, target) in cases {
                    let value = self.number(value)?;
                    let matches = self.builder.compare(Comparison::Eq, selector, value);
                    self.builder.leave_if(matches.low(), call.targets[target]);
                }
                Exit::Jump(call.targets[default])
            }
            Terminator::Return(value) => {
                if let Some(value) = value {
                    let value = self.value(value)?;
                    call.result.leave(&mut self.builder, value)?;
                }
                Exit::Jump(call.after)
            }
            Terminator::Unreachable => Exit::End,
        };
        self.builder.end(exit);
        Ok(())
    }
}
