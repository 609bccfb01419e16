//! The kinds of query, and their results.

use lumasim_isa::decode::DecodeStatus;
use serde::{Deserialize, Serialize};

use super::list_type::{COMPUTE_LISTS, CommandListType};

/// What a query measures.
#[doc(alias("D3D12_QUERY_TYPE", "D3D12_QUERY_HEAP_TYPE"))]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum QueryType {
    /// The samples that passed the depth test, in 8 bytes. Only draws make any.
    Occlusion = 0,
    /// The simulated time at which the queue got this far, in 8 bytes, in nanoseconds.
    Timestamp = 2,
    /// Eleven counts of 8 bytes. The last is that of compute shader threads, and only draws raise the others.
    PipelineStatistics = 3,
    /// Two counts of 8 bytes, of stream output. Only draws raise them.
    SoStatistics = 4,
    /// How a frame's decoding went: see [`DecodeStatistics`].
    VideoDecodeStatistics = 8,
}

impl QueryType {
    /// The size of a result.
    pub const fn size(self) -> u64 {
        match self {
            Self::Occlusion | Self::Timestamp => 8,
            Self::PipelineStatistics => 88,
            Self::SoStatistics => 16,
            Self::VideoDecodeStatistics => DecodeStatistics::SIZE,
        }
    }

    /// Whether it measures what lies between its beginning and its end. The others only end.
    pub(crate) const fn has_beginning(self) -> bool {
        !matches!(self, Self::Timestamp | Self::VideoDecodeStatistics)
    }

    /// Whether a list of this kind can make it.
    pub(crate) fn suits(self, list: CommandListType) -> bool {
        match self {
            Self::Timestamp => true,
            Self::PipelineStatistics => COMPUTE_LISTS.contains(&list),
            Self::Occlusion | Self::SoStatistics => list == CommandListType::Direct,
            Self::VideoDecodeStatistics => list == CommandListType::VideoDecode,
        }
    }
}

/// A resolved [`QueryType::VideoDecodeStatistics`] query.
#[doc(alias = "D3D12_QUERY_DATA_VIDEO_DECODE_STATISTICS")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DecodeStatistics {
    /// The MCUs that were missing or corrupt, and were concealed.
    #[doc(alias = "NumMacroblocksAffected")]
    pub damaged_mcus: u64,
}

impl DecodeStatistics {
    /// The size of one in a buffer.
    pub const SIZE: u64 = 32;

    /// Reads one from the start of resolved data. `None` if that is too short.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        Some(Self { damaged_mcus: DecodeStatus::from_bytes(*bytes.first_chunk()?).damaged_mcus })
    }
}
