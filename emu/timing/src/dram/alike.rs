//! Channels that are given much the same requests, as by any job that moves whole rows or tiles.

use lumasim_isa::Access;

use super::channel::{Channel, Request};
use super::estimate::WINDOW;
use super::meter::Spent;
use super::outline::Outline;
use crate::profile::keys::DramConfig;

/// The share by which each count of two streams may differ.
const TOLERANCE: f64 = 0.01;
/// In a shorter stream one turn of the bus or one refresh more would weigh too much.
const LEAST_REQUESTS: usize = 8 * WINDOW;

/// What a channel's whole stream adds up to.
#[derive(Clone, Copy, Default)]
struct Totals {
    bound: f64,
    misses: f64,
    writes: f64,
    /// From reading to writing, or back.
    turns: f64,
    requests: f64,
}

impl Totals {
    fn of(config: &DramConfig, stream: &[Request]) -> Self {
        let mut rows = vec![None; config.banks()];
        let writes = stream.iter().filter(|request| request.access == Access::Write).count() as f64;
        let turns = stream.array_windows().filter(|[last, next]| last.access != next.access).count() as f64;
        let mut totals = Self { writes, turns, requests: stream.len() as f64, ..Self::default() };
        for window in stream.chunks(WINDOW) {
            let Outline { bound, misses, .. } = Outline::of(config, window, &mut rows);
            (totals.bound, totals.misses) = (totals.bound + bound, totals.misses + f64::from(misses));
        }
        totals
    }

    fn is_like(self, other: Self) -> bool {
        let counts =
            |Self { bound, misses, writes, turns, requests }| [bound, misses, writes, turns, requests];
        counts(self).into_iter().zip(counts(other)).all(|(a, b)| (a - b).abs() <= TOLERANCE * a)
    }
}

/// What a stream takes with every request through the controller.
fn simulate(config: &DramConfig, stream: &[Request]) -> Spent {
    let mut channel = Channel::new(config);
    channel.offer(stream);
    channel.drain().spent()
}

/// What each stream takes, in any order. Of those that are alike only the hardest is simulated.
pub(super) fn serve(config: &DramConfig, streams: &[Vec<Request>]) -> Vec<Spent> {
    if streams.len() == 1 || streams.iter().any(|stream| stream.len() < LEAST_REQUESTS) {
        return streams.iter().map(|stream| simulate(config, stream)).collect();
    }
    let mut streams: Vec<_> = streams.iter().map(|stream| (Totals::of(config, stream), stream)).collect();
    streams.sort_by(|a, b| b.0.bound.total_cmp(&a.0.bound));
    let mut simulated: Vec<(Totals, Spent)> = Vec::new();
    let spend = |(totals, stream): (Totals, &Vec<Request>)| {
        let Some(&(known, spent)) = simulated.iter().find(|(known, _)| known.is_like(totals)) else {
            let spent = simulate(config, stream);
            simulated.push((totals, spent));
            return spent;
        };
        let share = totals.bound / known.bound;
        Spent {
            cycles: spent.cycles * share,
            activates: spent.activates * totals.misses / known.misses,
            open_rank_cycles: spent.open_rank_cycles * share,
        }
    };
    streams.into_iter().map(spend).collect()
}
