//! Turns the locals that are only indexed by constants into values.
//!
//! A word that a block reads before writing it becomes a phi, which asks each predecessor for the word in
//! turn. Most of those phis are trivial, and the next pass removes them.

use std::collections::HashMap;

use crate::error::{CompileError, Result};
use crate::ir::{Local, Operation, Phi, Shader, Statement, Value, Values, Word};

const MAX_PHI_INPUTS: usize = 1 << 20;

/// One word of a local, in one block.
type Cell = (usize, Local, u32);

#[derive(Default)]
struct Cells {
    /// What each cell holds so far; once its block is done, what it holds at the end.
    latest: HashMap<Cell, Word>,
    /// The phis that have no inputs yet.
    open: Vec<(Cell, Value)>,
}

impl Cells {
    fn read(&mut self, cell: Cell, values: &mut Values) -> Word {
        *self.latest.entry(cell).or_insert_with(|| {
            let phi = values.fresh();
            self.open.push((cell, phi));
            Word::Value(phi)
        })
    }
}

pub(super) fn promote(shader: &mut Shader) -> Result<()> {
    let mut indexed = vec![false; shader.locals.len()];
    for statement in shader.statements() {
        if let Operation::Read(local, _) | Operation::Write(local, _) = statement.operation {
            indexed[local.0] |= statement.operands[0].constant().is_none();
        }
    }
    let mut cells = Cells::default();
    for (index, block) in shader.blocks.iter_mut().enumerate() {
        block.statements.retain_mut(|statement| {
            let (Operation::Read(local, offset) | Operation::Write(local, offset)) = statement.operation
            else {
                return true;
            };
            let Some(base) = statement.operands[0].constant().filter(|_| !indexed[local.0]) else {
                return true;
            };
            let cell = (index, local, base.wrapping_add(offset));
            match statement.results.first() {
                Some(&result) => *statement = Statement::copy(result, cells.read(cell, &mut shader.values)),
                None => _ = cells.latest.insert(cell, statement.operands[1]),
            }
            !statement.results.is_empty()
        });
    }
    close_phis(shader, cells)
}

fn close_phis(shader: &mut Shader, mut cells: Cells) -> Result<()> {
    let mut total = 0;
    while let Some(((index, local, word), result)) = cells.open.pop() {
        let block = &mut shader.blocks[index];
        total += block.predecessors.len();
        if total > MAX_PHI_INPUTS {
            return Err(CompileError::TooLarge("too many variables live across too many branches"));
        }
        let inputs =
            block.predecessors.iter().map(|&from| cells.read((from, local, word), &mut shader.values));
        block.phis.push(Phi { result, inputs: inputs.collect() });
    }
    Ok(())
}
