//! What can go wrong with a copy.

use lumasim_driver::ddi::ResourceDesc;
use lumasim_isa::Format;

use crate::vocabulary::{Diagnostic, Footprint, MessageId, TexelBox};

message_ids! {
    COPYBUFFERREGION_DSTRANGEOUTOFBOUNDS = 841,
    COPYBUFFERREGION_SRCRANGEOUTOFBOUNDS = 844,
    COPYTEXTUREREGION_INVALIDDSTSUBRESOURCE = 850,
    COPYTEXTUREREGION_INVALIDDSTPLACEMENT = 856,
    COPYTEXTUREREGION_DSTREGIONOUTOFBOUNDS = 858,
    COPYTEXTUREREGION_INVALIDSRCSUBRESOURCE = 863,
    COPYTEXTUREREGION_INVALIDSRCPLACEMENT = 869,
    COPYTEXTUREREGION_SRCREGIONOUTOFBOUNDS = 871,
    COPYTEXTUREREGION_FORMATMISMATCH = 874,
    COPYRESOURCE_INVALIDDSTRESOURCE = 944,
    COPY_ON_SAME_SUBRESOURCE = 998,
}

/// A copy that cannot be made. Where `target` is false, the fault is in the source.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum CopyError {
    #[error("the {} is a {resource}, and has no {len} bytes at offset {offset}", side(*target))]
    BufferRange { target: bool, resource: ResourceDesc, offset: u64, len: u64 },
    #[error("the {} is a {resource}, and has no texture subresource {index}", side(*target))]
    Subresource { target: bool, resource: ResourceDesc, index: u32 },
    #[error("the {} cannot have {footprint:?}: {rule}", side(*target))]
    Footprint { target: bool, footprint: Footprint, rule: &'static str },
    #[error("box {region} of the {} splits a pixel pair or a block, or does not lie in {whole}", side(*target))]
    Region { target: bool, region: TexelBox, whole: TexelBox },
    #[error("{from} cannot be copied to {to}: the formats must be of one family, with as many samples")]
    Formats { from: Format, to: Format },
    #[error(
        "a {from} cannot be copied whole to a {to}: kind, size, mips, samples and format family must agree"
    )]
    Mismatch { from: Box<ResourceDesc>, to: Box<ResourceDesc> },
    #[error("the source and the target of a copy overlap")]
    Overlap,
    #[error("the target is in an upload heap, which the GPU cannot write")]
    UploadTarget,
}

pub(super) fn side(target: bool) -> &'static str {
    if target { "target" } else { "source" }
}

impl Diagnostic for CopyError {
    fn message_id(&self) -> MessageId {
        match self {
            Self::BufferRange { target: true, .. } => MessageId::COPYBUFFERREGION_DSTRANGEOUTOFBOUNDS,
            Self::BufferRange { .. } => MessageId::COPYBUFFERREGION_SRCRANGEOUTOFBOUNDS,
            Self::Subresource { target: true, .. } => MessageId::COPYTEXTUREREGION_INVALIDDSTSUBRESOURCE,
            Self::Subresource { .. } => MessageId::COPYTEXTUREREGION_INVALIDSRCSUBRESOURCE,
            Self::Footprint { target: true, .. } => MessageId::COPYTEXTUREREGION_INVALIDDSTPLACEMENT,
            Self::Footprint { .. } => MessageId::COPYTEXTUREREGION_INVALIDSRCPLACEMENT,
            Self::Region { target: true, .. } => MessageId::COPYTEXTUREREGION_DSTREGIONOUTOFBOUNDS,
            Self::Region { .. } => MessageId::COPYTEXTUREREGION_SRCREGIONOUTOFBOUNDS,
            Self::Formats { .. } => MessageId::COPYTEXTUREREGION_FORMATMISMATCH,
            Self::Mismatch { .. } | Self::UploadTarget => MessageId::COPYRESOURCE_INVALIDDSTRESOURCE,
            Self::Overlap => MessageId::COPY_ON_SAME_SUBRESOURCE,
        }
    }
}
