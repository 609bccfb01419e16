//! DRAM: a command-level controller, and what its counts cost in time and energy.

mod address;
mod alike;
mod channel;
mod constraints;
mod cost;
mod estimate;
mod meter;
mod outline;
mod pacer;
mod rest;

pub(crate) use self::address::AddressOrder;
pub(crate) use self::cost::{DramCost, DramCounts};
pub(crate) use self::meter::{Coverage, Meter};
pub(crate) use self::pacer::{Paced, Pacer};
pub(crate) use self::rest::{DramTiming, Rest};

/// The unit in which engines move data. A DRAM request is one line or several.
pub(crate) const LINE_BYTES: u64 = 64;

/// What a line takes on average, in a stream that keeps the controller's queues full.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct LineRates {
    /// Cycles for which the memory is taken, with row misses, turnarounds and refreshes.
    pub cycles: f64,
    /// Requests for a line that is read, and for one that is written.
    pub bursts: [f64; 2],
    /// Rows opened.
    pub activates: f64,
    /// Cycles that ranks spend with a row open, summed over all ranks.
    pub open_rank_cycles: f64,
}
