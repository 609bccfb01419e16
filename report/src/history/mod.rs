//! A run's timeline in its two forms: packed for the page, and as events for Perfetto.

mod arrows;
mod levels;
mod packed;
mod trace_events;

use lumasim_timing::timeline::Span;
pub(crate) use packed::pack;
pub(crate) use trace_events::write_trace_events;

/// Both forms count whole nanoseconds.
fn ns(us: f64) -> i64 {
    (us * 1e3).round() as i64
}

/// Rounding the ends, and not the length, keeps neighbours from overlapping.
fn ends_ns(span: &Span) -> (i64, i64) {
    // Simulated time is whole picoseconds. Going back to those undoes the rounding of the sum.
    let [start, length] = [span.start_us, span.duration_us].map(|us| (us * 1e6).round());
    (ns(start * 1e-6), ns((start + length) * 1e-6))
}

/// The program's own name for a span, or else its kind.
fn title(span: &Span) -> &str {
    span.label.as_deref().unwrap_or(span.name)
}
