//! The rules that a sampler can break.

/// The rule that a sampler breaks.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum SamplerRule {
    #[error("a LOD bias of {bias} is not from -16 to 15.99")]
    Bias { bias: f32 },
    #[error("{min} to {max} is no range of LODs")]
    LodRange { min: f32, max: f32 },
    #[error("an anisotropy of {anisotropy} is over 16")]
    Anisotropy { anisotropy: u32 },
    #[error("a comparison filter needs a comparison function")]
    NoComparison,
    #[error(
        "non-normalised coordinates need equal min and mag filters, a point mip filter, no comparison, \
         LODs of 0, and clamp or border along u and v"
    )]
    NonNormalized,
}
