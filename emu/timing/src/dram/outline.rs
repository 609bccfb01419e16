//! What can be told of a window of requests without scheduling them.

use lumasim_isa::Access;

use super::channel::Request;
use crate::profile::keys::DramConfig;

/// Windows that agree in this take about the same multiple of their bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Signature([u32; 6]);

#[derive(Clone, Copy, Debug)]
pub(super) struct Outline {
    pub signature: Signature,
    /// The cycles that its busiest bank, bank group or bus needs, a stretch at a time.
    pub bound: f64,
    /// The requests that are for another row than their bank's last.
    pub misses: u32,
}

/// A logarithm with `1 << bits` steps an octave.
fn step(value: u32, bits: u32) -> u32 {
    let dropped = value.checked_ilog2().unwrap_or(0).saturating_sub(bits);
    (dropped << bits) + (value >> dropped)
}

impl Outline {
    /// `rows` has the last row of each bank, and is brought up to date.
    pub fn of(config: &DramConfig, window: &[Request], rows: &mut [Option<u32>]) -> Self {
        let group_shift = config.banks_per_group.ilog2();
        let rank_shift = group_shift + config.bank_groups.ilog2();
        let [short, long] = [config.t_ccd_s, config.t_ccd_l].map(|gap| gap.max(config.burst_cycles) as u32);
        let row_cycle = (config.t_ras + config.t_rp) as u32;
        let (mut banks, mut groups) = (vec![0; rows.len()], vec![0; rows.len() >> group_shift]);
        let (mut bound, mut misses, mut writes, mut turns) = (0, 0, 0, 0);
        let (mut group_changes, mut rank_changes, mut last) = (0, 0, window[0]);
        // The controller reorders about as far as its queues reach.
        for stretch in window.chunks(2 * config.queue_entries) {
            banks.fill(0);
            groups.fill(0);
            for &request in stretch {
                let bank = usize::from(request.bank);
                let miss = rows[bank].replace(request.row) != Some(request.row);
                banks[bank] += if miss { row_cycle } else { long };
                groups[bank >> group_shift] += long;
                misses += u32::from(miss);
                writes += u32::from(request.access == Access::Write);
                turns += u32::from(request.access != last.access);
                group_changes += u32::from((request.bank ^ last.bank) >> group_shift != 0);
                rank_changes += u32::from((request.bank ^ last.bank) >> rank_shift != 0);
                last = request;
            }
            bound += banks.iter().chain(&groups).copied().fold(stretch.len() as u32 * short, u32::max);
        }
        let signature = Signature([
            step(bound, 3),
            step(misses + 4, 1),
            (writes + 128) / 256,
            step(turns / 4, 0),
            step(group_changes / 16, 0),
            step(rank_changes / 16, 0),
        ]);
        Self { signature, bound: bound.into(), misses }
    }
}
