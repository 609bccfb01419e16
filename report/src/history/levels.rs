//! Power and bandwidth over time. A span's energy and bytes are spread evenly over its length.

use std::collections::BTreeMap;

use lumasim_timing::Timeline;
use lumasim_timing::timeline::Span;

use super::ends_ns;

/// Each counter's name, with the moments at which it changes and its value from then on.
pub(super) fn levels(timeline: &Timeline) -> BTreeMap<String, Vec<(i64, f64)>> {
    // For each moment, the change of the level and of the number of spans under way.
    let mut changes: BTreeMap<_, BTreeMap<i64, (f64, i64)>> = BTreeMap::new();
    for span in &timeline.spans {
        let (start, end) = ends_ns(span);
        for (counter, amount) in amounts(timeline, span).filter(|&(_, amount)| amount > 0.0 && start < end) {
            for (moment, sign) in [(start, 1), (end, -1)] {
                let (level, spans) = changes.entry(counter).or_default().entry(moment).or_default();
                (*level, *spans) = (*level + sign as f64 * amount / (end - start) as f64, *spans + sign);
            }
        }
    }
    let counters = changes.into_iter().map(|(((quantity, unit), name), changes)| {
        let steps = changes.into_iter().scan((0.0, 0), |(level, spans), (moment, change)| {
            *spans += change.1;
            // Sums of floats do not come back to exactly zero.
            *level = if *spans == 0 { 0.0 } else { *level + change.0 };
            Some((moment, *level))
        });
        (format!("{quantity} {name} ({unit})"), steps.collect())
    });
    counters.collect()
}

type Counter<'a> = ((&'static str, &'static str), &'a str);

/// In each counter's unit times nanoseconds.
fn amounts<'a>(timeline: &'a Timeline, span: &Span) -> impl Iterator<Item = (Counter<'a>, f64)> {
    let track = &timeline.tracks[span.track];
    let own = if track.kind == "engine" { track.name.as_str() } else { "cpu" };
    let energies = [(own, span.energy_mj), ("memory", span.memory_mj), ("link", span.link_mj)];
    let traffic = [("l0", span.l0_bytes), ("l1", span.l1_bytes), ("link", span.link_bytes)];
    let power = energies.map(|(name, mj)| ((("power", "mW"), name), mj * 1e9));
    power.into_iter().chain(traffic.map(|(name, bytes)| ((("bandwidth", "GB/s"), name), bytes as f64)))
}
