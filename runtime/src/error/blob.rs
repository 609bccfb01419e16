//! What can be wrong with a serialised root signature.

use crate::vocabulary::{Diagnostic, HResult, MessageId};

message_ids! {
    CREATE_ROOT_SIGNATURE_BLOB_NOT_FOUND = 696,
    CREATE_ROOT_SIGNATURE_DESERIALIZE_FAILED = 697,
}

/// Bytes that are no serialised root signature.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum BlobError {
    #[error("{0}")]
    Container(String),
    #[error("the blob holds no root signature")]
    NoRootSignature,
    #[error("the root signature is cut short")]
    CutShort,
    #[error("the root signature's version is {0}, and only 1 to 3 are known")]
    Version(u32),
    #[error("{number} is no {what}")]
    Unknown { what: &'static str, number: u32 },
    #[error("the flags {0:#x} are unknown, or contradict each other")]
    Flags(u32),
    #[error("the static sampler at s{register} has an unknown filter, address mode, comparison or flag")]
    Sampler { register: u32 },
    #[error("the library declares no root signature named {0:?}")]
    NoSubobject(String),
}

impl Diagnostic for BlobError {
    fn message_id(&self) -> MessageId {
        match self {
            Self::NoRootSignature => MessageId::CREATE_ROOT_SIGNATURE_BLOB_NOT_FOUND,
            _ => MessageId::CREATE_ROOT_SIGNATURE_DESERIALIZE_FAILED,
        }
    }

    fn hresult(&self) -> HResult {
        if *self == Self::NoRootSignature { HResult::E_FAIL } else { HResult::E_INVALIDARG }
    }
}
