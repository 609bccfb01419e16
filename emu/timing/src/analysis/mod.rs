//! What can be counted from a job's record before it is known when the job runs.
//!
//! Each stage depends on a few profile keys only, so designs that agree on those can share it.

mod cache;
mod pipeline;
mod residency;
mod sampler;
mod stages;
mod traffic;
mod translation;

use lumasim_isa::activity::JobRecord;

pub(crate) use self::residency::Warmth;
pub(crate) use self::sampler::Sampler;
pub(crate) use self::stages::{Analysis, Places, Stages, intern};
pub(crate) use self::traffic::{SliceTraffic, Traffic};
pub(crate) use self::translation::Misses;
use self::translation::Translated;
use crate::dram::LineRates;

/// What one design's stages found in one job.
#[derive(Clone, Copy)]
pub(crate) struct Counts<'a> {
    pub record: &'a JobRecord,
    pub traffic: &'a Traffic,
    pub decode_cycles: &'a [f64],
    pub translated: &'a Translated,
    pub rates: [LineRates; 2],
    /// Those of single lines at random. Zero unless the job is a dispatch that has such.
    pub scattered_rates: [LineRates; 2],
    pub warmth: &'a [Warmth],
}
