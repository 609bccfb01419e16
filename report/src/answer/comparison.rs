//! Which camera path wins, by how much, and why.

use lumasim_timing::Report;

use super::bottleneck::{cost, late_frames, limit, spending};
use super::words::{figure, largest_parts, list, percent};
use super::{Answer, least};
use crate::Run;

/// The fastest path is set against the slowest, where the reasons show most.
pub(crate) fn comparison(paths: &[Run<'_>]) -> Answer {
    let mut ranked: Vec<&Run<'_>> = paths.iter().collect();
    ranked.sort_by(|a, b| a.report.latency_ms.total_cmp(&b.report.latency_ms));
    let point = |run: &Run<'_>| (run.report.latency_ms, run.report.energy_mj);
    let (best, between, worst) = match &ranked[..] {
        [] => return Answer::new("No path ran.", []),
        [only] => {
            let headline = format!("The {} path takes {}.", only.name, cost(only.report));
            return Answer::new(headline, [spending(only.report), limit(only.report), late_frames(only)]);
        }
        [first, others @ ..] if others.iter().all(|other| point(other) == point(first)) => {
            let headline = format!("The paths tie at {}.", cost(first.report));
            return Answer::new(headline, [spending(first.report), limit(first.report)]);
        }
        [best, between @ .., worst] => (*best, between, *worst),
    };
    let thriftiest = least(&ranked, |run| run.report.energy_mj).filter(|run| run.name != best.name);
    let verdict = if thriftiest.is_some() { "is fastest" } else { "wins" };
    let headline = format!("The {} path {verdict}: {} than {}.", best.name, lead(best, worst), worst.name);
    let thriftiest = thriftiest.map(|run| {
        format!("The {} path uses least energy: {} than {}.", run.name, lead(run, best), best.name)
    });
    let between = between.iter().map(|run| format!("{} than {}", lead(best, run), run.name));
    let standing = [list(between).map(|leads| format!("It takes {leads}.")), limit(best.report)];
    let standing = Some(standing.into_iter().flatten().collect::<Vec<_>>().join(" "));
    let late = ranked.iter().map(|run| late_frames(run));
    Answer::new(headline, [why(best.report, worst.report), standing, thriftiest].into_iter().chain(late))
}

/// As in `1.20 ms (30%) less latency and 0.500 mJ (20%) more energy a frame`.
fn lead(run: &Run<'_>, other: &Run<'_>) -> String {
    let gap = |of: fn(&Report) -> f64, unit: &str| {
        let (own, other) = (of(run.report), of(other.report));
        let (gap, side) = ((own - other).abs(), if own < other { "less" } else { "more" });
        if gap == 0.0 {
            "no more".into()
        } else {
            format!("{} {unit} ({}) {side}", figure(gap), percent(gap, other))
        }
    };
    let (latency, energy) = (gap(|report| report.latency_ms, "ms"), gap(|report| report.energy_mj, "mJ"));
    format!("{latency} latency and {energy} energy a frame")
}

fn why(best: &Report, worst: &Report) -> Option<String> {
    let time = trade(best.latency.iter(), worst.latency.iter(), "ms");
    let energy = trade(best.energy.iter(), worst.energy.iter(), "mJ");
    let sentences =
        [time.map(|trade| format!("It {trade}.")), energy.map(|trade| format!("In energy it {trade}."))];
    sentences.into_iter().flatten().reduce(|first, second| format!("{first} {second}"))
}

/// The parts in which `own` is lower than `other`, and those in which it is higher.
fn trade<I: Iterator<Item = (&'static str, f64)>>(own: I, other: I, unit: &str) -> Option<String> {
    let savings: Vec<_> = own.zip(other).map(|((label, own), (_, other))| (label, other - own)).collect();
    let largest = savings.iter().map(|(_, saving)| saving.abs()).fold(0.0, f64::max);
    let side =
        |sign: f64| largest_parts(savings.iter().map(|&(label, by)| (label, sign * by)), largest, unit);
    match (side(1.0), side(-1.0)) {
        (Some(saved), Some(lost)) => Some(format!("saves {saved}, but adds {lost}")),
        (saved, lost) => {
            saved.map(|saved| format!("saves {saved}")).or(lost.map(|lost| format!("adds {lost}")))
        }
    }
}
