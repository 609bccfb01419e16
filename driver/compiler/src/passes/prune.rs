//! Removes what has no bearing on the shader's effects.

use lumasim_isa::shader::{Op, ResourceOp, Slot};

use crate::ir::{Operation, Shader, Statement, Word};

pub(super) fn remove_dead_code(shader: &mut Shader) {
    let live = live_values(shader);
    for block in &mut shader.blocks {
        block.phis.retain(|phi| live[phi.result.index()]);
        block.statements.retain(|statement| {
            statement.has_effect() || statement.results.iter().any(|result| live[result.index()])
        });
        block.statements.iter_mut().for_each(|statement| trim_load(statement, &live));
    }
}

fn live_values(shader: &Shader) -> Vec<bool> {
    let mut sources: Vec<&[Word]> = vec![&[]; shader.values.count()];
    let mut needed = Vec::new();
    for block in &shader.blocks {
        block.phis.iter().for_each(|phi| sources[phi.result.index()] = &phi.inputs);
        for statement in &block.statements {
            statement.results.iter().for_each(|result| sources[result.index()] = &statement.operands);
            if statement.has_effect() {
                needed.extend(&statement.operands);
            }
        }
        needed.extend(block.exit.condition());
    }
    let mut live = vec![false; sources.len()];
    while let Some(word) = needed.pop() {
        if let Word::Value(value) = word
            && !std::mem::replace(&mut live[value.index()], true)
        {
            needed.extend(sources[value.index()]);
        }
    }
    live
}

/// Front ends load a whole structure to use one member. This drops the unused words at either end.
fn trim_load(statement: &mut Statement, live: &[bool]) {
    let Operation::Machine(Op::Resource {
        op: ResourceOp::Load(field) | ResourceOp::LoadConstants(field),
        ..
    }) = &mut statement.operation
    else {
        return;
    };
    let results = &mut statement.results;
    while results.pop_if(|result| !live[result.index()]).is_some() {
        field.bytes = 4 * results.len() as u8;
    }
    let unused = results.iter().take_while(|result| !live[result.index()]).count();
    results.drain(..unused);
    field.offset = field.offset.saturating_add(4 * unused as u32);
    field.bytes -= 4 * unused as u8;
}

/// Keeps the slots that the code uses, in order of first use, and notes how it uses them.
pub(super) fn remove_unused_slots(shader: &mut Shader) {
    let declared = std::mem::take(&mut shader.interface.slots);
    let mut numbers = vec![None; declared.len()];
    let mut renumber = |slot: &mut u16, used: &mut Vec<Slot>| {
        let old = usize::from(*slot);
        *slot = *numbers[old].get_or_insert_with(|| {
            used.push(declared[old]);
            (used.len() - 1) as u16
        });
    };
    let used = &mut shader.interface.slots;
    for statement in shader.blocks.iter_mut().flat_map(|block| &mut block.statements) {
        let Operation::Machine(Op::Resource { slot, op }) = &mut statement.operation else { continue };
        renumber(slot, used);
        match op {
            ResourceOp::Sample { sampler, .. } | ResourceOp::SampleGradients { sampler, .. } => {
                renumber(sampler, used)
            }
            ResourceOp::Count => used[usize::from(*slot)].counter = true,
            _ => used[usize::from(*slot)].written |= op.writes(),
        }
    }
}
