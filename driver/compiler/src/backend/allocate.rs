//! Register allocation by linear scan. Writes touch only active lanes, so each lane can be treated as a
//! thread of its own, however the wave diverges.

use std::collections::HashMap;

use lumasim_isa::shader::{Instruction, MAX_REGISTERS, Op, Register};

use super::Line;
use crate::error::{CompileError, Result};
use crate::ir::{Value, Word};

pub(super) struct Allocation {
    pub instructions: Vec<Instruction>,
    pub constants: Vec<u32>,
    pub registers: u32,
}

pub(super) fn allocate(lines: &[Line], values: usize) -> Result<Allocation> {
    let mut file = RegisterFile::new(lines, values)?;
    let loop_ends = loop_ends(lines);
    let mut instructions = Vec::new();
    for (position, line) in lines.iter().enumerate() {
        if let Some(end) = loop_ends[position] {
            file.keep_all_until(end);
        }
        let operands = line.operands.iter().map(|&word| file.register(word)).collect::<Result<_>>()?;
        // An instruction reads before it writes, so a result may take the register of an operand.
        file.release(position, |value| !line.results.contains(&value));
        let results =
            line.results.iter().map(|&value| file.register(Word::Value(value))).collect::<Result<_>>()?;
        file.release(position, |_| true);
        instructions.push(Instruction { op: line.op, results, operands });
    }
    Ok(Allocation { instructions, registers: file.holders.len() as u32, constants: file.constants })
}

/// For each line, the last line that jumps back to it.
fn loop_ends(lines: &[Line]) -> Vec<Option<usize>> {
    let mut ends = vec![None; lines.len()];
    for (position, line) in lines.iter().enumerate() {
        if let Op::Jump(target) | Op::Branch { target, .. } = line.op
            && target as usize <= position
        {
            ends[target as usize] = Some(position);
        }
    }
    ends
}

struct RegisterFile {
    constants: Vec<u32>,
    assigned: HashMap<Word, Register>,
    /// For each register, the value in it.
    holders: Vec<Option<Value>>,
    free: Vec<Register>,
    /// For each value, the last line that needs it.
    ends: Vec<usize>,
    /// For each line, the registers to look at there.
    due: Vec<Vec<Register>>,
}

impl RegisterFile {
    fn new(lines: &[Line], values: usize) -> Result<Self> {
        let mut file = Self {
            constants: Vec::new(),
            assigned: HashMap::new(),
            holders: Vec::new(),
            free: Vec::new(),
            ends: vec![0; values],
            due: vec![Vec::new(); lines.len()],
        };
        for (position, line) in lines.iter().enumerate() {
            for word in line.operands.iter().copied().chain(line.results.iter().copied().map(Word::Value)) {
                match word {
                    Word::Value(value) => file.ends[value.index()] = position,
                    Word::Constant(_) => _ = file.register(word)?,
                }
            }
        }
        Ok(file)
    }

    fn register(&mut self, word: Word) -> Result<Register> {
        if let Some(&register) = self.assigned.get(&word) {
            return Ok(register);
        }
        let register = self.free.pop().map_or_else(|| self.grow(), Ok)?;
        self.assigned.insert(word, register);
        self.holders[usize::from(register.0)] = word.value();
        match word {
            Word::Constant(bits) => self.constants.push(bits),
            Word::Value(value) => self.due[self.ends[value.index()]].push(register),
        }
        Ok(register)
    }

    fn grow(&mut self) -> Result<Register> {
        if self.holders.len() == MAX_REGISTERS as usize {
            return Err(CompileError::TooLarge("it needs more registers than the core has"));
        }
        self.holders.push(None);
        Ok(Register(self.holders.len() as u16 - 1))
    }

    /// What is live on entry to a loop is needed again on every turn.
    fn keep_all_until(&mut self, end: usize) {
        for value in self.holders.iter().flatten() {
            self.ends[value.index()] = self.ends[value.index()].max(end);
        }
    }

    /// Frees the registers of the values that end at `position`, as far as `may` allows.
    fn release(&mut self, position: usize, may: impl Fn(Value) -> bool) {
        for register in std::mem::take(&mut self.due[position]) {
            let holder = &mut self.holders[usize::from(register.0)];
            match *holder {
                Some(value) if self.ends[value.index()] > position || !may(value) => {
                    self.due[self.ends[value.index()]].push(register);
                }
                _ => {
                    *holder = None;
                    self.free.push(register);
                }
            }
        }
    }
}
