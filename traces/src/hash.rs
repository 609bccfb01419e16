//! The one hash of the format.

use std::fmt;

use borsh::{BorshDeserialize, BorshSerialize};
use twox_hash::XxHash3_128;

/// XXH3-128 with no seed, as `xxhsum -H2` prints it. It guards against accidents, not against forgery,
/// and is fast enough for every frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, BorshSerialize, BorshDeserialize)]
pub(crate) struct Hash(pub u128);

impl Hash {
    pub fn of(bytes: &[u8]) -> Self {
        Self(XxHash3_128::oneshot(bytes))
    }

    pub fn parse(text: &str) -> Option<Self> {
        let mut bytes = [0; 16];
        hex::decode_to_slice(text, &mut bytes).ok().map(|()| Self(u128::from_be_bytes(bytes)))
    }
}

/// The same for bytes that come in pieces.
#[derive(Default)]
pub(crate) struct Hasher(Option<XxHash3_128>);

impl Hasher {
    pub fn write(&mut self, piece: &[u8]) {
        if !piece.is_empty() {
            self.0.get_or_insert_with(XxHash3_128::new).write(piece);
        }
    }

    /// `None` if there were no bytes.
    pub fn finish(self) -> Option<Hash> {
        self.0.map(|hasher| Hash(hasher.finish_128()))
    }
}

impl fmt::Display for Hash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", self.0)
    }
}
