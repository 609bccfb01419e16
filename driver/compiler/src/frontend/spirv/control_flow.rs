//! Functions, blocks and branches. Phis and return values go through locals.

use std::collections::HashMap;

use lumasim_isa::shader::Comparison;
use spirv::Op;

use super::instruction::{Id, Instruction};
use super::module::Block;
use super::pointers::Pointer;
use super::{Translator, Value};
use crate::error::{Result, malformed, unsupported};
use crate::frontend::MAX_CALL_DEPTH;
use crate::ir::{Exit, Label};

/// One call that is being inlined.
struct Call {
    labels: HashMap<Id, Label>,
    /// The local of each phi.
    phis: HashMap<Id, Pointer>,
    /// For each block, the phis that it feeds, with their values.
    feeds: HashMap<Id, Vec<(Id, Id)>>,
    result: Pointer,
    after: Label,
}

impl Call {
    fn label(&self, id: Id) -> Result<Label> {
        self.labels.get(&id).copied().ok_or(malformed("a branch to something that is not a block"))
    }
}

impl<'a> Translator<'a> {
    /// Translates a function's body in place, and returns its result.
    pub(super) fn inline(&mut self, function: Id, arguments: Vec<Value>) -> Result<Value> {
        let function = self.module.functions.get(&function).ok_or(malformed("a function is missing"))?;
        let entry = function.blocks.first().ok_or(malformed("a function has no body"))?;
        if self.frames.len() == MAX_CALL_DEPTH {
            return Err(unsupported(format!("recursion, or calls over {MAX_CALL_DEPTH} deep")));
        } else if arguments.len() != function.parameters.len() {
            return Err(malformed("a call has the wrong number of arguments"));
        }
        let call = self.prepare(&function.blocks, function.return_type)?;
        self.frames.push(function.parameters.iter().copied().zip(arguments).collect());
        self.builder.end(Exit::Jump(call.label(entry.label)?));
        for block in &function.blocks {
            if self.builder.begin(call.label(block.label)?) {
                self.block(block, &call)?;
            }
        }
        self.frames.pop();
        self.builder.begin(call.after);
        self.load(&call.result)
    }

    fn prepare(&mut self, blocks: &[Block<'_>], return_type: Id) -> Result<Call> {
        let result = self.temporary(self.ty(return_type)?);
        let after = self.builder.label();
        let mut call =
            Call { labels: HashMap::new(), phis: HashMap::new(), feeds: HashMap::new(), result, after };
        for block in blocks {
            self.builder.spend(1)?;
            call.labels.insert(block.label, self.builder.label());
            for phi in &block.phis {
                self.builder.spend(4 + phi.words.len())?;
                call.phis.insert(phi.result()?, self.temporary(self.ty(phi.word(0)?)?));
                for &[value, parent] in phi.rest(2).as_chunks().0 {
                    call.feeds.entry(parent).or_default().push((phi.result()?, value));
                }
            }
        }
        Ok(call)
    }

    fn block(&mut self, block: &Block<'a>, call: &Call) -> Result<()> {
        for phi in &block.phis {
            let value = self.load(&call.phis[&phi.result()?])?;
            self.bind(phi.result()?, value)?;
        }
        let (&terminator, body) = block.instructions.split_last().ok_or(malformed("a block is empty"))?;
        for (position, &instruction) in body.iter().enumerate() {
            self.builder.spend(1 + instruction.words.len())?;
            let done = match instruction.op {
                Op::FunctionCall => self.call(instruction),
                Op::FConvert if self.is_f32tof16(&body[position..]) => self.f32tof16(instruction),
                _ => self.execute(instruction),
            };
            done.map_err(|error| instruction.locate(error))?;
        }
        // A phi's local is read only where its block starts, so feeding one that is not entered is harmless.
        for &(phi, value) in call.feeds.get(&block.label).into_iter().flatten() {
            let value = self.value(value)?;
            self.store(&call.phis[&phi], value)?;
        }
        self.terminate(terminator, call).map_err(|error| terminator.locate(error))
    }

    fn call(&mut self, instruction: Instruction<'_>) -> Result<()> {
        let arguments = instruction.rest(3).iter().map(|&id| self.value(id)).collect::<Result<_>>()?;
        let result = self.inline(instruction.word(2)?, arguments)?;
        self.bind(instruction.result()?, result)
    }

    fn terminate(&mut self, instruction: Instruction<'a>, call: &Call) -> Result<()> {
        let label = |index| call.label(instruction.word(index)?);
        let exit = match instruction.op {
            Op::Branch => Exit::Jump(label(0)?),
            Op::BranchConditional => {
                let condition = self.number(instruction.word(0)?)?.low();
                Exit::Branch { condition, then: label(1)?, otherwise: label(2)? }
            }
            Op::Switch => {
                self.test_cases(instruction, call)?;
                Exit::Jump(label(1)?)
            }
            Op::ReturnValue => {
                let value = self.value(instruction.word(0)?)?;
                self.store(&call.result, value)?;
                Exit::Jump(call.after)
            }
            Op::Return => Exit::Jump(call.after),
            Op::Unreachable => Exit::End,
            _ => return Err(instruction.unsupported()),
        };
        self.builder.end(exit);
        Ok(())
    }

    /// Branches to each case in turn, and leaves the builder where none has matched.
    fn test_cases(&mut self, switch: Instruction<'a>, call: &Call) -> Result<()> {
        let selector = self.number(switch.word(0)?)?;
        for (value, target) in self.module.cases(switch) {
            self.builder.spend(1)?;
            let condition = self.builder.compare(Comparison::Eq, selector, selector.with_bits(value)).low();
            self.builder.leave_if(condition, call.label(target)?);
        }
        Ok(())
    }
}
