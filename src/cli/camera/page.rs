//! What `lumasim camera --report` shows.

use lumasim::Profile;
use lumasim_report::{Page, Run, count};
use lumasim_timing::Timeline;

use super::results::Results;

/// `timelines` has an entry for each of the results' paths.
pub fn page<'a>(results: &'a Results, profile: &'a Profile, timelines: &'a [Option<Timeline>]) -> Page<'a> {
    let Results { input, frames, damaged_frames, width, height, .. } = results;
    let runs = results.paths.iter().zip(timelines).map(|((path, report), timeline)| Run {
        name: path.to_string(),
        profile,
        report,
        timeline: timeline.as_ref(),
    });
    let fps = (results.fps * 1000.0).round() / 1000.0;
    let damage = (*damaged_frames > 0)
        .then(|| format!("The decoder concealed damage in {} of {frames}.", count(*damaged_frames, "frame")));
    let unsupported = results
        .unsupported_paths
        .iter()
        .map(|(path, why)| format!("The {path} path is not available: {why}."));
    let too_slow = results.paths.iter().filter(|(_, report)| !report.keeps_up).map(|(path, _)| {
        format!("The {path} path cannot keep up with {fps} fps, so its latency grows with the clip's length.")
    });
    Page::camera(input, runs.collect())
        .facts(
            [count(*frames, "frame"), format!("{width}×{height}"), format!("{fps} fps")]
                .into_iter()
                .chain(results.remarks()),
        )
        .failures(&results.failed_checks)
        .warnings(results.warnings.iter().cloned().chain(damage).chain(unsupported).chain(too_slow))
}
