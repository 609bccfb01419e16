//! The kinds of queue and command list.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The kind of a queue, and of the lists that it runs.
#[doc(alias = "D3D12_COMMAND_LIST_TYPE")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum CommandListType {
    /// Clears, dispatches and copies.
    Direct = 0,
    /// Dispatches and copies.
    Compute = 2,
    /// Copies.
    Copy = 3,
    /// Decoding and its queries.
    VideoDecode = 4,
    /// Video processing.
    VideoProcess = 5,
}

impl fmt::Display for CommandListType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Direct => "direct",
            Self::Compute => "compute",
            Self::Copy => "copy",
            Self::VideoDecode => "video decode",
            Self::VideoProcess => "video process",
        })
    }
}

/// The lists that can dispatch.
pub(crate) const COMPUTE_LISTS: &[CommandListType] = &[CommandListType::Direct, CommandListType::Compute];

/// The lists that can copy.
pub(crate) const COPYING_LISTS: &[CommandListType] =
    &[CommandListType::Direct, CommandListType::Compute, CommandListType::Copy];

pub(crate) const ALL_LISTS: &[CommandListType] = {
    use CommandListType::{Compute, Copy, Direct, VideoDecode, VideoProcess};
    &[Direct, Compute, Copy, VideoDecode, VideoProcess]
};
