//! Why a shader does not compile.

use lumasim_isa::shader::CodeError;

use crate::container::ContainerError;

/// Why a shader does not compile.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "the messages explain the variants")]
pub enum CompileError {
    #[error("the shader is not little-endian SPIR-V, nor a container of DXIL or DXBC")]
    UnknownFormat,
    #[error("malformed shader: {0}")]
    Container(#[from] ContainerError),
    #[error("the shader has no compute entry point")]
    NoEntryPoint,
    #[error("malformed {language}: {problem}{}", instruction.as_ref().map_or(String::new(), |name| format!(" (at {name})")))]
    Malformed { language: &'static str, problem: &'static str, instruction: Option<String> },
    #[error("the shader uses {0}, which is not supported")]
    Unsupported(String),
    #[error("the shader is too large: {0}")]
    TooLarge(&'static str),
    #[error(transparent)]
    Limit(#[from] CodeError),
}

impl CompileError {
    /// Names the instruction at fault, unless the error names one already.
    pub(crate) fn at(mut self, name: impl FnOnce() -> String) -> Self {
        if let Self::Malformed { instruction, .. } = &mut self {
            instruction.get_or_insert_with(name);
        }
        self
    }

    pub(crate) fn in_language(mut self, name: &'static str) -> Self {
        if let Self::Malformed { language, .. } = &mut self {
            *language = name;
        }
        self
    }
}

pub(crate) type Result<T> = std::result::Result<T, CompileError>;

pub(crate) fn malformed(problem: &'static str) -> CompileError {
    CompileError::Malformed { language: "shader", problem, instruction: None }
}

pub(crate) fn unsupported(what: impl Into<String>) -> CompileError {
    CompileError::Unsupported(what.into())
}
