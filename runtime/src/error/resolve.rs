//! What can go wrong with a resolve.

use lumasim_driver::ddi::ResourceDesc;
use lumasim_isa::Format;

use super::copy::side;
use crate::vocabulary::{Diagnostic, MessageId, TexelBox};

message_ids! {
    RESOLVESUBRESOURCE_INVALID_SUBRESOURCE_INDEX = 877,
    RESOLVESUBRESOURCE_INVALID_FORMAT = 878,
    RESOLVESUBRESOURCE_INVALID_SAMPLE_COUNT = 880,
    RESOLVESUBRESOURCEREGION_INVALID_RECT = 1050,
}

/// A resolve that cannot be made. Where `target` is false, the fault is in the source.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum ResolveError {
    #[error("the {} is a {resource}, and has no 2D subresource {index}", side(*target))]
    Subresource { target: bool, resource: ResourceDesc, index: u32 },
    #[error("a resolve goes from several samples to one, and its {} has {samples}", side(*target))]
    Samples { target: bool, samples: u32 },
    #[error("a resolve cannot be made in {format}: {rule}")]
    Format { format: Format, rule: &'static str },
    #[error("box {region} does not lie in the {width}x{height} {} of a resolve", side(*target))]
    Region { target: bool, region: TexelBox, width: u32, height: u32 },
}

impl Diagnostic for ResolveError {
    fn message_id(&self) -> MessageId {
        match self {
            Self::Subresource { .. } => MessageId::RESOLVESUBRESOURCE_INVALID_SUBRESOURCE_INDEX,
            Self::Samples { .. } => MessageId::RESOLVESUBRESOURCE_INVALID_SAMPLE_COUNT,
            Self::Format { .. } => MessageId::RESOLVESUBRESOURCE_INVALID_FORMAT,
            Self::Region { .. } => MessageId::RESOLVESUBRESOURCEREGION_INVALID_RECT,
        }
    }
}
