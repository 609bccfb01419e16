//! What one run costs, and what holds it back.

use lumasim_timing::Report;

use super::words::{count, figure, grouped, largest_parts, place};
use super::{Answer, least};
use crate::Run;

/// Of several devices, the answer is about the slowest.
pub(crate) fn bottleneck(devices: &[Run<'_>]) -> Answer {
    let working = devices.iter().filter(|run| run.report.max_fps > 0.0 && unit(run.report).is_some());
    let slowest = least(working, |run| run.report.max_fps);
    let Some((run, unit)) = slowest.and_then(|run| Some((run, unit(run.report)?))) else {
        return Answer::new("The trace gives the hardware no work, so it has no bottleneck.", []);
    };
    let device = if devices.len() > 1 { format!(" of {}", run.name) } else { String::new() };
    let headline = format!("The bottleneck{device} is {unit}. The trace takes {}.", cost(run.report));
    let slowest = (devices.len() > 1).then(|| {
        format!("These figures are those of the slowest of {}.", count(devices.len() as u64, "device"))
    });
    Answer::new(headline, [spending(run.report), limit(run.report), late_frames(run), slowest])
}

pub(super) fn cost(report: &Report) -> String {
    let basis = if report.frames > 0 { "a frame" } else { "in all" };
    format!("{} ms and {} mJ {basis}", figure(report.latency_ms), figure(report.energy_mj))
}

pub(super) fn spending(report: &Report) -> Option<String> {
    let time = largest_parts(report.latency.iter(), 0.0, "ms")?;
    let energy = largest_parts(report.energy.iter(), 0.0, "mJ");
    Some(format!("It spends {time}.{}", energy.map_or(String::new(), |parts| format!(" It uses {parts}."))))
}

pub(super) fn limit(report: &Report) -> Option<String> {
    let (rate, unit) = (figure(report.max_fps), unit(report)?);
    let things = if report.frames > 0 { "frames" } else { "runs" };
    let cause = cause(report).map_or(String::new(), |cause| format!(", whose pace is set by {cause}"));
    Some(format!("It could sustain {rate} {things} a second, limited by {unit}{cause}."))
}

pub(super) fn late_frames(run: &Run<'_>) -> Option<String> {
    let Report { frames, frames_over_budget: late, budget_ms, .. } = *run.report;
    let (share, name) = (format!("{} of {}", grouped(late), count(frames, "frame")), &run.name);
    (late > 0).then(|| format!("On {name}, the {budget_ms} ms budget is missed in {share}."))
}

fn unit(report: &Report) -> Option<String> {
    let Report { bottleneck, bottleneck_cause: name, .. } = report;
    match bottleneck.as_str() {
        "none" => None,
        "cpu" => Some(format!("the CPU thread “{name}”")),
        "queue" => Some(format!("the queue “{name}”")),
        engine => Some(place(engine).to_owned()),
    }
}

/// What an engine that is the bottleneck spends most time on.
fn cause(report: &Report) -> Option<&'static str> {
    report.engines.iter().find(|&(name, _)| name == report.bottleneck)?;
    Some(match report.bottleneck_cause.as_str() {
        "compute" => "its own arithmetic or port width",
        "memory_latency" => "the latency of memory",
        "translation" => "page walks and descriptor fetches",
        "l0" => "the bandwidth of system memory",
        "l1" => "the bandwidth of local memory",
        "link" => "the bandwidth of the link",
        "contention" => "others' use of the same memory",
        _ => return None,
    })
}
