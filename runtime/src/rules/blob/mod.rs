//! Serialised root signatures.

mod meaning;
mod words;

pub use self::words::{BlobParameter, RootSignatureBlob, RootSignatureVersion};
