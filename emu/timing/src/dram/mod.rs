//! DRAM: a command-level controller, and what its counts cost in time and energy.

mod channel;
mod constraints;
mod cost;

use self::channel::{Channel, Request};
pub(crate) use self::cost::DramCost;
use crate::profile::keys::DramConfig;
use lumasim_isa::Access;

/// The size of a DRAM request.
pub(crate) const LINE_BYTES: u64 = 64;

/// What a request takes on average, in a stream that keeps the controller's queues full.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct LineRates {
    /// Cycles for which the memory is taken, with row misses, turnarounds and refreshes.
    pub cycles: f64,
    /// Rows opened.
    pub activates: f64,
    /// Cycles that ranks spend with a row open, summed over all ranks.
    pub open_rank_cycles: f64,
}

/// Serves requests for these lines, given as offsets in the pool, as fast as the memory takes them.
pub(crate) fn measure(config: &DramConfig, lines: &[(Access, u64)]) -> LineRates {
    if lines.is_empty() {
        return LineRates::default();
    }
    let mut streams = vec![Vec::new(); config.channels];
    for &(access, offset) in lines {
        let (channel, request) = locate(config, access, offset);
        streams[channel].push(request);
    }
    // A refresh costs much if it falls on the rank in use and little otherwise. A short sample can keep
    // in step with the refreshes, so it is served once with each rank first in line.
    let (mut cycles, mut activates, mut open_rank_cycles) = (0, 0, 0);
    for first_rank in 0..config.ranks {
        let mut slowest = 0;
        for stream in streams.iter().filter(|stream| !stream.is_empty()) {
            let served = Channel::new(config, first_rank).serve(stream);
            slowest = slowest.max(served.cycles);
            activates += served.activates;
            open_rank_cycles += served.open_rank_cycles;
        }
        cycles += slowest;
    }
    let per_line = |count: u64| count as f64 / (lines.len() * config.ranks) as f64;
    LineRates {
        cycles: per_line(cycles),
        activates: per_line(activates),
        open_rank_cycles: per_line(open_rank_cycles),
    }
}

/// Splits an address. With the channel's bits taken out, the rest are, from the lowest: offset in the
/// line, bank group, column, bank, rank, row.
fn locate(config: &DramConfig, access: Access, offset: u64) -> (usize, Request) {
    fn take(bits: &mut u64, values: u64) -> u64 {
        let field = *bits & (values - 1);
        *bits >>= values.trailing_zeros();
        field
    }
    let mut bits = offset;
    let low = take(&mut bits, config.interleave_bytes);
    let channel = take(&mut bits, config.channels as u64) as usize;
    bits = (bits * config.interleave_bytes + low) / LINE_BYTES;
    let group = take(&mut bits, config.bank_groups as u64) as usize;
    take(&mut bits, config.row_bytes / LINE_BYTES);
    let bank = take(&mut bits, config.banks_per_group as u64) as usize;
    let rank = take(&mut bits, config.ranks as u64) as usize;
    let bank = (rank * config.bank_groups + group) * config.banks_per_group + bank;
    (channel, Request { row: bits as u32, bank: bank as u8, access })
}
