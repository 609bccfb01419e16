//! What can be counted from a job's record before it is known when the job runs.
//!
//! Each stage depends on a few profile keys only, so designs that agree on those can share it.

mod cache;
mod pipeline;
mod sampler;
mod traffic;
mod translation;

pub(crate) use self::pipeline::decode_cycles;
pub(crate) use self::sampler::Sampler;
pub(crate) use self::traffic::{SliceTraffic, Traffic};
pub(crate) use self::translation::{Misses, Translated, Translator, TranslatorConfig};
