//! The frame rate that a clip's first timestamps show.

use crate::FrameRate;

/// Many files have been through a container that counts milliseconds, whatever their own tick.
const FINEST_TRUSTED_SECONDS: f64 = 1e-3;
/// An interval is regular if it is within this factor of the usual one. It takes in a clock whose
/// intervals are 2 and 3 ticks by turns, and leaves out the gap of a dropped frame.
const REGULAR: f64 = 1.501;

/// The rate at which frames come while none is dropped. `times` and `tick` are in seconds. `None` unless
/// two of the times rise.
pub(super) fn measure(times: &[f64], tick: f64, stated: Option<FrameRate>) -> Option<FrameRate> {
    let mut intervals: Vec<_> =
        times.windows(2).map(|pair| pair[1] - pair[0]).filter(|&gap| gap > 0.0).collect();
    // The first frame often waits for the sound, or for the sensor to settle.
    if intervals.len() > 1 {
        intervals.remove(0);
    }
    let mut sorted = intervals.clone();
    sorted.sort_by(f64::total_cmp);
    let (low, high) = (*sorted.get(sorted.len() / 4)?, sorted[(sorted.len() - 1) * 3 / 4]);
    if high > 8.0 * low {
        // Frames come in bursts, and only the mean says anything.
        return FrameRate::from_fps(1.0 / mean(&intervals));
    }
    let near = |usual: f64| move |gap: &f64| (usual / REGULAR..=usual * REGULAR).contains(gap);
    let around = |usual: f64| -> Vec<_> { sorted.iter().copied().filter(near(usual)).collect() };
    let usual = mean(&around(low));
    let regular = around(usual);
    // Within a run of regular intervals the timestamps' errors cancel, but for those at its ends.
    let runs = intervals.split(|gap| !near(usual)(gap)).filter(|run| !run.is_empty()).count();
    let error = (regular.last()? - regular[0]).max(tick.min(FINEST_TRUSTED_SECONDS));
    roundest(mean(&regular), error * runs as f64 / regular.len() as f64, stated)
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The likeliest rate whose period is within `doubt` of `period`.
fn roundest(period: f64, doubt: f64, stated: Option<FrameRate>) -> Option<FrameRate> {
    let is_usual = |rate: &FrameRate| matches!(rate.ratio(), (_, 1 | 1001));
    let measured = FrameRate::from_fps(1.0 / period);
    let whole = FrameRate::new((1.0 / period).round() as u64, 1);
    let ntsc = FrameRate::new((1.001 / period).round() as u64 * 1000, 1001);
    let half = FrameRate::new((2.0 / period).round() as u64, 2);
    let candidates = [stated.filter(is_usual), measured.filter(is_usual), whole, ntsc, half, stated];
    let fits = |rate: &FrameRate| (1.0 / rate.fps() - period).abs() <= doubt.min(period / 16.0) * 1.001;
    candidates.into_iter().flatten().find(fits).or(measured)
}
