//! What `lumasim replay --report` shows.

use lumasim::trace::{Summary, TraceError};
use lumasim_report::{Page, Run, count};

pub fn page<'a>(trace: &str, summary: &'a Summary, failed_checks: &[TraceError]) -> Page<'a> {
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
    Page::replay(trace, runs.collect())
        .facts(frames.into_iter().chain([count(summary.calls, "call")]))
        .warnings(failed_checks)
        .warnings(removals)
        .warnings(&summary.warnings)
}
