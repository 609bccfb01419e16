//! Serialised root signatures.

mod library;
mod meaning;
mod words;

pub use self::words::{BlobParameter, RootSignatureBlob, RootSignatureVersion};
