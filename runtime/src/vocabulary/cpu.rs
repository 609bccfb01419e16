//! What a program says of its CPU side.

use std::time::Duration;

use serde::{Deserialize, Serialize};

/// Work that the modelled CPU does besides submitting and waiting, which are counted by themselves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum CpuWork {
    /// A copy within system memory.
    Copy {
        /// Its size.
        bytes: u64,
    },
    /// Arithmetic.
    Compute {
        /// Its length on the profile's CPU.
        cycles: u64,
    },
}

/// When a frame's latency starts to count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FrameStart {
    pub(crate) arrival_ns: Option<u64>,
    pub(crate) period_ns: Option<u64>,
}

impl FrameStart {
    /// At once.
    pub const NOW: Self = Self { arrival_ns: None, period_ns: None };

    /// At `arrival` after the device was made, from a source whose next frame comes `period` later. The
    /// thread sleeps until then. If it is late, that counts as latency.
    pub fn at(arrival: Duration, period: Duration) -> Self {
        let nanos = |time: Duration| Some(u64::try_from(time.as_nanos()).unwrap_or(u64::MAX));
        Self { arrival_ns: nanos(arrival), period_ns: nanos(period) }
    }
}
