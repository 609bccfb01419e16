//! Why a shader does not compile.

use lumasim_isa::shader::CodeError;

/// Why a shader does not compile.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "the messages explain the variants")]
pub enum CompileError {
    #[error("the shader is not little-endian SPIR-V")]
    NotSpirv,
    #[error("the shader is DXBC or DXIL; only SPIR-V is supported")]
    Dxil,
    #[error("the shader has no compute entry point")]
    NoEntryPoint,
    #[error("malformed SPIR-V: {problem}{}", instruction.as_ref().map_or(String::new(), |name| format!(" (at {name})")))]
    Malformed { problem: &'static str, instruction: Option<String> },
    #[error("the shader uses {0}, which is not supported")]
    Unsupported(String),
    #[error("the shader is too large: {0}")]
    TooLarge(&'static str),
    #[error(transparent)]
    Limit(#[from] CodeError),
}

pub(crate) type Result<T> = std::result::Result<T, CompileError>;

pub(crate) fn malformed(problem: &'static str) -> CompileError {
    CompileError::Malformed { problem, instruction: None }
}

pub(crate) fn unsupported(what: impl Into<String>) -> CompileError {
    CompileError::Unsupported(what.into())
}
