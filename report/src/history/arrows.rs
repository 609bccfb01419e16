//! Signals as arrows between spans. Viewers draw no arrow from a bare moment.

use lumasim_timing::Timeline;

use super::{ends_ns, ns};

/// From the last work before a signal to the first work after it.
pub(super) struct Arrow {
    /// The index of a span. Where a queue signals, it is a job on an engine's track.
    pub from: usize,
    pub to: usize,
    /// The fence and its value. `None` for a doorbell or the start of a thread.
    pub fence: Option<(u64, u64)>,
}

pub(super) fn arrows(timeline: &Timeline) -> Vec<Arrow> {
    let mut issued = vec![Vec::new(); timeline.tracks.len()];
    for (index, span) in timeline.spans.iter().enumerate() {
        issued[span.issuer].push((ends_ns(span).0, index));
    }
    let split = |track: usize, us: f64| {
        issued[track].split_at(issued[track].partition_point(|&(start, _)| start < ns(us)))
    };
    let arrows = timeline.flows.iter().filter_map(|flow| {
        let (before, after) = (split(flow.from_track, flow.from_us).0, split(flow.to_track, flow.from_us).1);
        Some(Arrow { from: before.last()?.1, to: after.first()?.1, fence: flow.fence })
    });
    arrows.collect()
}
