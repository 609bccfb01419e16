//! The front ends, one a language. None knows another: what they share is in `ir`.

mod dxbc;
mod dxil;
mod spirv;

use crate::container::{self, Container};
use crate::error::{CompileError, Result};
use crate::ir::Shader;

const MAX_BLOB_BYTES: usize = 16 << 20;

/// Bounds the recursion of the compiler, and so refuses that of a shader.
const MAX_CALL_DEPTH: usize = 32;

/// Direct3D's number for a compute shader, in the upper half of a program's version.
const COMPUTE_STAGE: u32 = 5;

pub(crate) fn translate(blob: &[u8]) -> Result<Shader> {
    let (language, shader) = if blob.len() > MAX_BLOB_BYTES {
        return Err(CompileError::TooLarge("over 16 MiB"));
    } else if blob.starts_with(&spirv::MAGIC) {
        ("SPIR-V", spirv::translate(blob))
    } else if blob.starts_with(&container::MAGIC) {
        let container = Container::parse(blob)?;
        match [*b"DXIL", *b"SHEX", *b"SHDR"].map(|name| container.part(name)) {
            [Some(part), ..] => ("DXIL", dxil::translate(part)),
            [_, Some(part), _] | [.., Some(part)] => ("DXBC", dxbc::translate(part)),
            _ => return Err(CompileError::NoEntryPoint),
        }
    } else {
        return Err(CompileError::UnknownFormat);
    };
    shader.map_err(|error| error.in_language(language))
}

/// Declares an enum of a language's operations, and `from_number`. Numbers run on from the last one given.
macro_rules! opcodes {
    ($(#[$meta:meta])* $name:ident { $($variant:ident $(= $number:literal)?),* $(,)? }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum $name { $($variant $(= $number)?),* }

        impl $name {
            pub fn from_number(number: u32) -> Option<Self> {
                const ALL: &[$name] = &[$($name::$variant),*];
                ALL.binary_search_by_key(&number, |&op| op as u32).ok().map(|index| ALL[index])
            }
        }
    };
}

use opcodes;
