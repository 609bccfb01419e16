//! What can go wrong with decoding, and with queries.

use lumasim_driver::ddi::{DecodeProfile, ResourceDesc, VideoDecodeValidationFlags as Reasons};

use crate::vocabulary::{Diagnostic, JpegError, MessageId, QueryType};

message_ids! {
    CREATEQUERY_HEAP_INVALID_PARAMETERS = 729,
    BEGIN_END_QUERY_INVALID_PARAMETERS = 731,
    RESOLVE_QUERY_DATA_INVALID_PARAMETERS = 733,
    CREATE_VIDEO_DECODER_UNSUPPORTED = 1102,
    VIDEO_DECODE_FRAME_INVALID_ARGUMENT = 1110,
}

/// A decode command or query that breaks a rule.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum DecodeError {
    #[error("decode profile {profile} is not supported")]
    UnknownProfile { profile: DecodeProfile },
    #[error(transparent)]
    Headers(JpegError),
    #[error("the picture needs decode profile {needed}, but the decoder has {profile}")]
    WrongProfile { profile: DecodeProfile, needed: DecodeProfile },
    #[error("the decoder cannot write a {output}: {reasons}")]
    Unsupported { output: ResourceDesc, reasons: Reasons },
    #[error("a picture of {width}x{height} does not fit array slice {array_slice} of a {output}")]
    Output { width: u32, height: u32, output: ResourceDesc, array_slice: u32 },
    #[error(
        "a bitstream of {size} bytes at offset {offset} must start at a multiple of 256 and lie in its {buffer}"
    )]
    Bitstream { offset: u64, size: u64, buffer: ResourceDesc },
    #[error("a query heap cannot be empty")]
    EmptyQueryHeap,
    #[error("query {index} is none of the heap's {count}")]
    QueryIndex { index: u32, count: u32 },
    #[error("a decode statistics query must follow a decode_frame that has no query yet")]
    NothingToQuery,
    #[error("{kind:?} query {index} cannot be used so: {rule}")]
    Query { kind: QueryType, index: u32, rule: &'static str },
    #[error("{count} queries from {first} cannot be resolved to offset {offset} of a {buffer}: {rule}")]
    Resolve { first: u32, count: u32, offset: u64, buffer: ResourceDesc, rule: &'static str },
}

impl Diagnostic for DecodeError {
    fn message_id(&self) -> MessageId {
        match self {
            Self::UnknownProfile { .. } => MessageId::CREATE_VIDEO_DECODER_UNSUPPORTED,
            Self::EmptyQueryHeap => MessageId::CREATEQUERY_HEAP_INVALID_PARAMETERS,
            Self::QueryIndex { .. } | Self::Query { .. } | Self::NothingToQuery => {
                MessageId::BEGIN_END_QUERY_INVALID_PARAMETERS
            }
            Self::Resolve { .. } => MessageId::RESOLVE_QUERY_DATA_INVALID_PARAMETERS,
            _ => MessageId::VIDEO_DECODE_FRAME_INVALID_ARGUMENT,
        }
    }
}
