//! From the intermediate form to a program.

mod allocate;
mod linearise;

use lumasim_isa::shader::{Header, Op, Program};

use crate::error::Result;
use crate::ir::{Shader, Value, Word};

/// An instruction that has no registers yet. Several may write one value.
struct Line {
    op: Op,
    results: Vec<Value>,
    operands: Vec<Word>,
}

pub(crate) fn generate(mut shader: Shader) -> Result<Program> {
    let lines = linearise::linearise(&mut shader);
    let allocate::Allocation { instructions, constants, registers } =
        allocate::allocate(&lines, shader.values.count())?;
    let Shader { interface, private_words, table, modes, .. } = shader;
    Ok(Program::new(Header { interface, registers, constants, private_words, table, modes }, instructions)?)
}
