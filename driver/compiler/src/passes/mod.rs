//! The optimiser. Front ends inline naively and keep everything in variables; this undoes the cost.

mod coalesce;
mod dominance;
mod locals;
mod promote;
mod prune;
mod simplify;

use crate::error::Result;
use crate::ir::Shader;

/// Leaves only machine operations.
pub(crate) fn optimise(shader: &mut Shader) -> Result<()> {
    // The first round shows some array indices to be constants, so the second promotes more.
    for _ in 0..2 {
        promote::promote(shader)?;
        simplify::simplify(shader);
    }
    locals::place(shader)?;
    prune::remove_dead_code(shader);
    coalesce::join_blocks(shader);
    coalesce::join_accesses(shader);
    prune::remove_unused_slots(shader);
    Ok(())
}
