//! The highest frame rate, and what sets it.

use lumasim_isa::activity::Engine;

use super::build::engine_time;
use crate::Time;
use crate::machine::{Ledger, Machine};

pub(super) struct Bottleneck<'a> {
    pub name: &'static str,
    pub cause: &'a str,
    pub busy: Time,
}

/// The busiest engine or thread. A queue is always a little busier than its engine, so it is named only
/// when it spends a good part of its time elsewhere.
pub(super) fn bottleneck(machine: &Machine) -> Bottleneck<'_> {
    let engines = Engine::ALL.into_iter().zip(&machine.ledger.engines).map(|(engine, ledger)| {
        let cause =
            engine_time(ledger).iter().max_by(|a, b| a.1.total_cmp(&b.1)).map_or("", |(cause, _)| cause);
        Bottleneck { name: engine.name(), cause, busy: ledger.busy + ledger.waking }
    });
    let actors = |threads: bool, name| {
        let actors = machine.actors.iter().filter(move |actor| actor.is_thread == threads);
        actors.map(move |actor| Bottleneck { name, cause: &actor.name, busy: actor.busy })
    };
    let unit =
        engines.chain(actors(true, "cpu")).filter(|unit| unit.busy > Time(0)).max_by_key(|unit| unit.busy);
    let unit = unit.unwrap_or(Bottleneck { name: "none", cause: "", busy: Time(0) });
    match actors(false, "queue").max_by_key(|queue| queue.busy) {
        Some(queue) if queue.busy.ps() > 1.5 * unit.busy.ps() => queue,
        Some(queue) => Bottleneck { busy: unit.busy.max(queue.busy), ..unit },
        None => unit,
    }
}

/// Frames cannot come faster than the bottleneck takes them, nor faster than they were seen to.
pub(super) fn max_fps(flat_out: &Ledger, bottleneck_busy: Time) -> f64 {
    let frames = &flat_out.frames;
    let (start, end) = flat_out.window.unwrap_or_default();
    let period_ps = match frames.count {
        0 => (end - start).ps(),
        1 => bottleneck_busy.ps(),
        count => {
            let seen = (frames.last_end - frames.first_end).ps() / (count - 1) as f64;
            seen.max(bottleneck_busy.ps() / count as f64)
        }
    };
    if period_ps > 0.0 { 1e12 / period_ps } else { 0.0 }
}
