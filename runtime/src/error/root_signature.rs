//! The rules that a root signature can break.

use super::sampler::SamplerRule;
use crate::vocabulary::{DescriptorRangeType as Type, Register};

pub(crate) const MAX_WORDS: u64 = 64;

pub(crate) const MAX_STATIC_SAMPLERS: usize = 2032;

/// The rule that a root signature breaks.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum RootSignatureRule {
    #[error("it costs {words} words, and the limit is {MAX_WORDS}")]
    TooLarge { words: u64 },
    #[error("parameter {parameter}: {rule}")]
    Parameter { parameter: usize, rule: &'static str },
    #[error("{range_type:?} register {} of space {} is bound twice", register.number, register.space)]
    Overlap { range_type: Type, register: Register },
    #[error("register space {space:#x} is reserved")]
    ReservedSpace { space: u32 },
    #[error("it has {count} static samplers, and the limit is {MAX_STATIC_SAMPLERS}")]
    TooManySamplers { count: usize },
    #[error("static sampler {index}: {rule}")]
    StaticSampler { index: usize, rule: SamplerRule },
}
