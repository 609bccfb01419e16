//! The shader compiler: a compute shader in SPIR-V, DXIL or DXBC in, the GPU's machine code out.
//!
//! Each folder of `frontend` is the only module that knows its language. It inlines every call and breaks
//! every vector, matrix and structure into the scalars of `ir`. `passes` tidy that up, and `backend` gives it
//! registers.

mod backend;
pub mod container;
mod error;
mod frontend;
mod ir;
mod passes;

use lumasim_isa::shader::Interface;

pub use error::CompileError;

/// A shader, ready for the GPU.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CompiledShader {
    /// The machine code, which [`Program::decode`](lumasim_isa::shader::Program::decode) reads.
    pub code: Vec<u8>,
    /// The group size and the resources, as the code declares them.
    pub interface: Interface,
}

/// Compiles the compute entry point of a SPIR-V module, or of a [`container`] of DXIL or DXBC.
///
/// Any bytes are safe to pass: the time and memory that compiling takes are bounded. The module is not
/// validated in full, so some invalid ones compile, to a valid program.
pub fn compile(blob: &[u8]) -> Result<CompiledShader, CompileError> {
    let mut shader = frontend::translate(blob)?;
    passes::optimise(&mut shader)?;
    let program = backend::generate(shader)?;
    Ok(CompiledShader { code: program.encode()?, interface: program.interface().clone() })
}
