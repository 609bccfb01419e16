//! Commands that take their arguments from buffers.

use serde::{Deserialize, Serialize};

/// One member of the records of an indirect dispatch. Members are packed in their order.
#[doc(alias = "D3D12_INDIRECT_ARGUMENT_DESC")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the variants explain their fields")]
pub enum IndirectArgument {
    /// Three 32-bit group counts. It is the last member.
    Dispatch,
    /// `count` words for the root constants of `parameter`, from word `first` on.
    Constants { parameter: u32, first: u32, count: u32 },
    /// It takes no room: word `first` of the root constants of `parameter` gets the record's index.
    IncrementingConstant { parameter: u32, first: u32 },
    /// The 64-bit GPU virtual address for a root constant buffer view.
    Cbv { parameter: u32 },
    /// The same for a root shader resource view.
    Srv { parameter: u32 },
    /// The same for a root unordered access view.
    Uav { parameter: u32 },
}

/// The layout of the records of an indirect dispatch.
#[doc(alias = "D3D12_COMMAND_SIGNATURE_DESC")]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct CommandSignatureDesc {
    /// The distance between records: a multiple of 4.
    pub byte_stride: u32,
    /// The members.
    pub arguments: Vec<IndirectArgument>,
}

impl CommandSignatureDesc {
    /// Records of these members, `byte_stride` apart.
    pub fn new(byte_stride: u32, arguments: impl Into<Vec<IndirectArgument>>) -> Self {
        Self { byte_stride, arguments: arguments.into() }
    }
}

/// The value of a 64-bit predicate at which work is skipped.
#[doc(alias = "D3D12_PREDICATION_OP")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum PredicationOp {
    /// Zero.
    EqualZero = 0,
    /// Any other.
    NotEqualZero = 1,
}
