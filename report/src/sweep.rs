//! The designs of a sweep, and the choice of those that a page holds.

use serde::Serialize;

/// A plot is full long before this, and a sweep may have fifteen times as many.
pub(crate) const MOST_SHOWN: usize = 20_000;

/// One row of a sweep: a design on one path.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Design<'a> {
    /// The value of each varied key.
    pub values: &'a [String],
    /// The camera path, or what a trace has in its place.
    pub path: &'a str,
    /// Its results.
    #[serde(flatten)]
    pub figures: Figures<'a>,
    /// Whether it is on the Pareto front of latency, energy and area. A shard cannot tell.
    pub pareto: Option<bool>,
}

/// What a design achieves.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Figures<'a> {
    /// The mean latency.
    pub latency_ms: f64,
    /// The energy a frame, with standby.
    pub total_energy_mj: f64,
    /// The GPU's area.
    pub area_mm2: f64,
    /// Whether it holds the source's frame rate.
    pub keeps_up: bool,
    /// The highest frame rate.
    pub max_fps: f64,
    /// What limits that rate.
    pub bottleneck: &'a str,
}

/// At most [`MOST_SHOWN`] designs: the front first, then an even sample of the others.
pub(crate) fn shown<'a>(designs: &[Design<'a>]) -> Vec<Design<'a>> {
    let (front, others): (Vec<_>, Vec<_>) = designs.iter().partition(|design| design.pareto == Some(true));
    let mut shown: Vec<Design<'a>> = sample(&front, MOST_SHOWN).collect();
    shown.extend(sample(&others, MOST_SHOWN - shown.len()));
    shown
}

/// One item of each of `most` equal stretches. Its place in the stretch varies, since a fixed step could
/// fall in with the period of an axis and hide all but one of its values.
fn sample<T: Copy>(items: &[T], most: usize) -> impl Iterator<Item = T> {
    let count = most.min(items.len()) as u64;
    let edge = move |stretch: u64| stretch * items.len() as u64 / count;
    (0..count).map(move |stretch| {
        let scatter = stretch.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
        items[(edge(stretch) + scatter % (edge(stretch + 1) - edge(stretch))) as usize]
    })
}
