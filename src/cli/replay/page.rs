//! What `lumasim replay --report` shows.

use lumasim::trace::Summary;
use lumasim_report::{Page, Run, count};

/// `start` is the command's kind of page, such as [`Page::replay`].
pub fn page<'a>(
    start: fn(&str, Vec<Run<'a>>) -> Page<'a>,
    subject: &str,
    summary: &'a Summary,
    failed_checks: &[String],
) -> Page<'a> {
    let devices = || (1..).map(|number| format!("device {number}")).zip(&summary.devices);
    let runs = devices().map(|(name, device)| Run {
        name,
        profile: &device.profile,
        report: &device.report,
        timeline: device.timeline.as_ref(),
    });
    let removals = devices().filter_map(|(name, device)| {
        Some(format!("The figures of {name} end where it was removed: {}", device.removed.as_ref()?))
    });
    let frames = (summary.frames > 0).then(|| count(summary.frames, "frame"));
    start(subject, runs.collect())
        .facts(frames.into_iter().chain((summary.calls > 0).then(|| count(summary.calls, "call"))))
        .failures(failed_checks)
        .warnings(removals)
        .warnings(&summary.warnings)
}
