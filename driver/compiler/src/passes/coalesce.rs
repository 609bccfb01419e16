//! Joins neighbours: blocks that always run together, and accesses to adjacent members of one element.

use std::collections::HashMap;
use std::mem;

use lumasim_isa::shader::{BufferAccess, Field, Op, ResourceOp, Slot};

use super::simplify::is_pure;
use crate::ir::{Exit, Operation, Shader, Statement, Word};

/// Moves the statements of each straight run of blocks to its last, leaving the others empty.
pub(super) fn join_blocks(shader: &mut Shader) {
    for index in 1..shader.blocks.len() {
        let [earlier, later] = &mut shader.blocks[index - 1..=index] else { continue };
        if matches!(earlier.exit, Exit::Jump(_)) && later.predecessors == [index - 1] && later.phis.is_empty()
        {
            earlier.statements.append(&mut later.statements);
            later.statements = mem::take(&mut earlier.statements);
        }
    }
}

pub(super) fn join_accesses(shader: &mut Shader) {
    for block in &mut shader.blocks {
        let loads_joined = join_loads(mem::take(&mut block.statements));
        block.statements = join_stores(loads_joined, &shader.interface.slots);
    }
}

/// The field that is `first`, then `second`.
fn joined(first: Field, second: Field) -> Option<Field> {
    let bytes = first.bytes + second.bytes;
    let adjacent = first.offset.checked_add(first.bytes.into()) == Some(second.offset);
    (adjacent && first.bytes.is_multiple_of(4) && u32::from(bytes) <= BufferAccess::MAX_BYTES)
        .then_some(Field { offset: first.offset, bytes })
}

fn as_load(statement: &mut Statement) -> Option<(u16, &mut Field)> {
    match &mut statement.operation {
        Operation::Machine(Op::Resource {
            slot,
            op: ResourceOp::Load(field) | ResourceOp::LoadConstants(field),
        }) => Some((*slot, field)),
        _ => None,
    }
}

fn as_store(statement: &mut Statement) -> Option<(u16, &mut Field)> {
    match &mut statement.operation {
        Operation::Machine(Op::Resource { slot, op: ResourceOp::Store(field) }) => Some((*slot, field)),
        _ => None,
    }
}

/// Lets a load do the work of later ones, up to the next effect.
fn join_loads(statements: Vec<Statement>) -> Vec<Statement> {
    let mut kept: Vec<Statement> = Vec::new();
    let mut open: HashMap<(u16, Vec<Word>), usize> = HashMap::new();
    for mut statement in statements {
        if let Some((slot, &mut field)) = as_load(&mut statement) {
            let key = (slot, statement.operands.clone());
            if let Some(earlier) = open.get(&key).map(|&index| &mut kept[index])
                && let Some((_, earlier_field)) = as_load(earlier)
                && let Some(both) = joined(*earlier_field, field)
            {
                *earlier_field = both;
                earlier.results.append(&mut statement.results);
                continue;
            }
            open.insert(key, kept.len());
        } else if statement.has_effect() {
            open = HashMap::new();
        }
        kept.push(statement);
    }
    kept
}

/// Lets a store do the work of the one before it, if only pure statements lie between them.
fn join_stores(statements: Vec<Statement>, slots: &[Slot]) -> Vec<Statement> {
    /// The operands that say which element.
    const PLACE: usize = 3;
    let mut kept = Vec::new();
    let mut held: Option<Statement> = None;
    for mut statement in statements {
        if matches!(statement.operation, Operation::Machine(op) if is_pure(op, slots)) {
            kept.push(statement);
        } else if let Some((slot, &mut field)) = as_store(&mut statement)
            && let Some(earlier) = &mut held
            && earlier.operands.starts_with(&statement.operands[..PLACE])
            && let Some((earlier_slot, earlier_field)) = as_store(earlier)
            && let Some(both) = joined(*earlier_field, field).filter(|_| slot == earlier_slot)
        {
            *earlier_field = both;
            earlier.operands.extend(&statement.operands[PLACE..]);
        } else if as_store(&mut statement).is_some() {
            kept.extend(held.replace(statement));
        } else {
            kept.extend(held.take().into_iter().chain([statement]));
        }
    }
    kept.extend(held);
    kept
}
