//! Structured flow and subroutines. Blocks keep the program's order, in which lanes meet where a construct ends.

use std::collections::HashMap;

use lumasim_isa::shader::Comparison;

use super::Translator;
use super::tokens::Instruction;
use super::tokens::Opcode::{self, *};
use crate::error::{Result, malformed, unsupported};
use crate::frontend::MAX_CALL_DEPTH;
use crate::ir::{self, Exit, Number};

/// Direct3D's limit on the nesting of constructs.
const MAX_NESTING: usize = 64;

enum Construct {
    /// `otherwise` is `None` once the `else` has begun.
    If { otherwise: Option<ir::Label>, end: ir::Label },
    /// Lanes that continue wait at the latch, so that all start the next turn together.
    Loop { start: ir::Label, latch: ir::Label, end: ir::Label },
    /// The label of each `case` and `default`, by its place in the routine.
    Switch { cases: HashMap<usize, ir::Label>, end: ir::Label },
}

/// One call that is being inlined.
struct Routine<'a> {
    instructions: &'a [Instruction<'a>],
    /// The constructs that have begun, innermost last.
    open: Vec<Construct>,
    after: ir::Label,
}

impl Routine<'_> {
    /// Where a `break`, a `continue` or a `ret` goes.
    fn target(&self, opcode: Opcode) -> Result<ir::Label> {
        let find = |construct: &Construct| match (opcode, construct) {
            (Break | Breakc, Construct::Loop { end, .. } | Construct::Switch { end, .. }) => Some(*end),
            (Continue | Continuec, Construct::Loop { latch, .. }) => Some(*latch),
            _ => None,
        };
        match opcode {
            Ret | Retc => Ok(self.after),
            _ => {
                self.open.iter().rev().find_map(find).ok_or(malformed("an instruction lies outside any loop"))
            }
        }
    }
}

impl<'a> Translator<'a> {
    /// Notes the subroutines, and returns the main program, which comes before them.
    pub(super) fn split_routines(
        &mut self,
        mut program: &'a [Instruction<'a>],
    ) -> Result<&'a [Instruction<'a>]> {
        while let Some(start) = program.iter().rposition(|instruction| instruction.opcode == Label) {
            let mut words = program[start].words;
            self.routines.insert(words.operand()?.number()?, &program[start + 1..]);
            program = &program[..start];
        }
        Ok(program)
    }

    pub(super) fn inline(&mut self, instructions: &'a [Instruction<'a>]) -> Result<()> {
        if self.depth > MAX_CALL_DEPTH {
            return Err(unsupported(format!("recursion, or calls over {MAX_CALL_DEPTH} deep")));
        }
        self.depth += 1;
        let mut routine = Routine { instructions, open: Vec::new(), after: self.builder.label() };
        for (position, &instruction) in instructions.iter().enumerate() {
            self.builder.spend(1 + instruction.words.0.len())?;
            self.step(position, &mut routine).map_err(|error| error.at(|| instruction.name()))?;
            if routine.open.len() > MAX_NESTING {
                return Err(malformed("constructs nest over 64 deep"));
            }
        }
        if !routine.open.is_empty() {
            return Err(malformed("a construct has no end"));
        }
        self.depth -= 1;
        self.go_on_at(routine.after);
        Ok(())
    }

    fn step(&mut self, position: usize, routine: &mut Routine<'a>) -> Result<()> {
        let instruction = routine.instructions[position];
        match instruction.opcode {
            If => {
                let (otherwise, end) = (self.builder.label(), self.builder.label());
                self.leave_on(instruction, false, otherwise)?;
                routine.open.push(Construct::If { otherwise: Some(otherwise), end });
            }
            Loop => {
                let [start, latch, end] = [(); 3].map(|()| self.builder.label());
                self.go_on_at(start);
                routine.open.push(Construct::Loop { start, latch, end });
            }
            Switch => routine.open.push(self.switch(routine.instructions, position)?),
            Else | Case | Default => match (instruction.opcode, routine.open.last_mut()) {
                (Else, Some(Construct::If { otherwise: otherwise @ Some(_), end })) => {
                    self.builder.end(Exit::Jump(*end));
                    otherwise.take().map(|otherwise| self.builder.begin(otherwise));
                }
                (Case | Default, Some(Construct::Switch { cases, .. })) if cases.contains_key(&position) => {
                    self.go_on_at(cases[&position]);
                }
                _ => return Err(malformed("an instruction lies outside its construct")),
            },
            EndIf | EndLoop | EndSwitch => self.close(instruction.opcode, routine.open.pop())?,
            Break | Continue | Ret => {
                self.builder.end(Exit::Jump(routine.target(instruction.opcode)?));
                let nowhere = self.builder.label();
                self.builder.begin(nowhere);
            }
            Breakc | Continuec | Retc => {
                self.leave_on(instruction, true, routine.target(instruction.opcode)?)?
            }
            Call | Callc => self.call(instruction)?,
            _ => self.execute(instruction)?,
        }
        Ok(())
    }

    fn go_on_at(&mut self, label: ir::Label) {
        self.builder.end(Exit::Jump(label));
        self.builder.begin(label);
    }

    fn close(&mut self, opcode: Opcode, construct: Option<Construct>) -> Result<()> {
        match (opcode, construct) {
            (EndIf, Some(Construct::If { otherwise, end })) => self.go_on_at(otherwise.unwrap_or(end)),
            (EndSwitch, Some(Construct::Switch { end, .. })) => self.go_on_at(end),
            (EndLoop, Some(Construct::Loop { start, latch, end })) => {
                self.go_on_at(latch);
                self.builder.end(Exit::Jump(start));
                self.builder.begin(end);
            }
            _ => return Err(malformed("an instruction lies outside its construct")),
        }
        Ok(())
    }

    /// The first component of the first operand.
    fn selector(&mut self, mut instruction: Instruction<'_>) -> Result<Number> {
        Ok(Number::uint(self.read(&instruction.words.operand()?)?[0]))
    }

    /// Sends the lanes in which the instruction's test has this `outcome` to `target`.
    fn leave_on(&mut self, instruction: Instruction<'_>, outcome: bool, target: ir::Label) -> Result<()> {
        let (condition, rest) = (self.selector(instruction)?.low(), self.builder.label());
        let if_not_zero = instruction.control(18, 1) == 1;
        let (then, otherwise) = if if_not_zero == outcome { (target, rest) } else { (rest, target) };
        self.builder.end(Exit::Branch { condition, then, otherwise });
        self.builder.begin(rest);
        Ok(())
    }

    /// Branches to the cases of the `switch` at `position`.
    fn switch(&mut self, instructions: &[Instruction<'_>], position: usize) -> Result<Construct> {
        let (selector, end) = (self.selector(instructions[position])?, self.builder.label());
        let (mut cases, mut default, mut depth) = (HashMap::new(), end, 0);
        for (position, &instruction) in instructions.iter().enumerate().skip(position + 1) {
            self.builder.spend(1)?;
            match (instruction.opcode, depth) {
                (Switch, _) => depth += 1,
                (EndSwitch, 0) => break,
                (EndSwitch, _) => depth -= 1,
                (Default, 0) => default = *cases.entry(position).or_insert(self.builder.label()),
                (Case, 0) => {
                    let (value, label) = (self.selector(instruction)?, self.builder.label());
                    let matches = self.builder.compare(Comparison::Eq, selector, value);
                    self.builder.leave_if(matches.low(), label);
                    cases.insert(position, label);
                }
                _ => {}
            }
        }
        self.builder.end(Exit::Jump(default));
        let nowhere = self.builder.label();
        self.builder.begin(nowhere);
        Ok(Construct::Switch { cases, end })
    }

    fn call(&mut self, instruction: Instruction<'_>) -> Result<()> {
        let skip = self.builder.label();
        if instruction.opcode == Callc {
            self.leave_on(instruction, false, skip)?;
        }
        let label = instruction.operands()?.last().ok_or(malformed("an operand is missing"))?.number()?;
        self.inline(self.routines.get(&label).ok_or(malformed("a label is not defined"))?)?;
        self.go_on_at(skip);
        Ok(())
    }
}
