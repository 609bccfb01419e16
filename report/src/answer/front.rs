//! The designs of a sweep that are worth building.

use std::collections::BTreeMap;

use super::words::{count, figure, grouped, list, percent};
use super::{Answer, least};
use crate::{Design, Figures};

pub(crate) fn front(keys: &[String], designs: &[Design<'_>]) -> Answer {
    let on_front = designs.iter().filter(|design| design.pareto == Some(true)).count() as u64;
    if on_front == 0 && designs.iter().any(|design| design.pareto.is_some()) {
        let all = count(designs.len() as u64, "design");
        return Answer::new(
            format!("Of {all}, none both holds the frame rate and meets what is expected."),
            [],
        );
    }
    let candidates = || designs.iter().filter(|design| design.pareto != Some(false));
    let fastest = least(candidates(), |design| design.figures.latency_ms);
    let Some((fastest, thriftiest)) =
        fastest.zip(least(candidates(), |design| design.figures.total_energy_mj))
    else {
        return Answer::new("No design has figures.", []);
    };
    let (all, (fast, thrifty)) =
        (count(designs.len() as u64, "design"), (fastest.figures, thriftiest.figures));
    let one_point = point(fast) == point(thrifty);
    let headline = match on_front {
        0 => format!("This shard has {all}. Merge all shards to find the Pareto front."),
        1 => format!("Of {all}, one alone is on the Pareto front: {}.", point(fast)),
        _ if one_point => {
            format!(
                "{} of {all} are on the Pareto front. The best in time and energy takes {}.",
                grouped(on_front),
                point(fast)
            )
        }
        _ => format!(
            "{} of {all} are on the Pareto front, from {} to {}.",
            grouped(on_front),
            point(fast),
            point(thrifty)
        ),
    };
    let ends = if one_point {
        format!("{} is {}.", if on_front > 1 { "It" } else { "The best" }, name(keys, fastest))
    } else {
        let saving = percent(fast.total_energy_mj - thrifty.total_energy_mj, fast.total_energy_mj);
        let (delay, fastest) = (figure(thrifty.latency_ms - fast.latency_ms), name(keys, fastest));
        let thriftiest = name(keys, thriftiest);
        format!(
            "The fastest is {fastest}. The lowest in energy is {thriftiest}: it saves {saving} for {delay} ms more."
        )
    };
    let smallest = least(candidates(), |design| design.figures.area_mm2)
        .filter(|small| small.figures.area_mm2 < fast.area_mm2);
    let smallest = smallest.map(|small| {
        let [own, other] = [small.figures.area_mm2, fast.area_mm2].map(figure);
        format!("The smallest is {}, with {own} mm² against {other} for the fastest.", name(keys, small))
    });
    let levers = [
        lever(keys, designs, "Latency", "ms", |figures| figures.latency_ms),
        lever(keys, designs, "Energy", "mJ", |figures| figures.total_energy_mj),
    ];
    let levers = levers.into_iter().flatten().reduce(|first, second| format!("{first} {second}"));
    Answer::new(headline, [Some(ends), smallest, levers])
}

fn point(figures: Figures<'_>) -> String {
    format!("{} ms and {} mJ", figure(figures.latency_ms), figure(figures.total_energy_mj))
}

fn name(keys: &[String], design: &Design<'_>) -> String {
    let settings = list(keys.iter().zip(design.values).map(|(key, value)| format!("{key}={value}")));
    settings.map_or(design.path.to_owned(), |settings| format!("{} with {settings}", design.path))
}

/// The axis, the path among them, over whose values the mean of a figure moves most.
fn lever(
    keys: &[String],
    designs: &[Design<'_>],
    title: &str,
    unit: &str,
    of: fn(&Figures<'_>) -> f64,
) -> Option<String> {
    let names = keys.iter().map(String::as_str).chain(["the path"]);
    let axes = names.enumerate().filter_map(|(axis, name)| {
        let mut sums: BTreeMap<&str, (f64, f64)> = BTreeMap::new();
        for design in designs {
            let (sum, count) =
                sums.entry(design.values.get(axis).map_or(design.path, |value| value)).or_default();
            (*sum, *count) = (*sum + of(&design.figures), *count + 1.0);
        }
        let means = || sums.iter().map(|(&value, (sum, count))| (value, sum / count));
        let (low, high) = (least(means(), |mean| mean.1)?, least(means(), |mean| -mean.1)?);
        (low.1 < high.1).then_some((name, low, high))
    });
    let (name, low, high) = least(axes, |(_, low, high)| low.1 - high.1)?;
    let [low, high] = [low, high].map(|(value, mean)| format!("{} {unit} with {value}", figure(mean)));
    Some(format!("{title} depends most on {name}: its mean runs from {low} to {high}."))
}
