//! What `lumasim sweep --report` shows.

use std::collections::BTreeSet;

use anyhow::Result;
use lumasim::Profile;
use lumasim_report::{Design, Figures, Page, count};

use super::Args;
use super::axis::{Axis, PROFILE_KEY};
use super::grid::Grid;
use super::results::{Row, Sweep};
use super::scene::Scene;

/// One design for each whole profile that the sweep starts from. The page marks the keys that vary.
pub fn base_profiles(grid: &Grid<'_>, axes: &[Axis]) -> Result<Vec<Profile>> {
    let axis = axes.iter().position(|axis| axis.key == PROFILE_KEY);
    let mut seen = BTreeSet::new();
    let is_new = |&design: &u64| seen.insert(axis.map(|axis| grid.values(design).swap_remove(axis)));
    grid.designs.clone().filter(is_new).map(|design| grid.profile(design)).collect()
}

pub fn page<'a>(args: &Args, sweep: &'a Sweep, profiles: &'a [Profile]) -> Page<'a> {
    let subject = match &args.inputs[..] {
        [] if args.merge.is_empty() => "the built-in sample".to_owned(),
        [] => count(args.merge.len() as u64, "merged shard"),
        [input] => input.display().to_string(),
        inputs => count(inputs.len() as u64, "input"),
    };
    let work: Vec<&str> =
        sweep.keys.iter().map(String::as_str).filter(|key| Scene::changes_work(key)).collect();
    let fronts = (!work.is_empty()).then(|| format!("a front for each {}", work.join(" and ")));
    let designs: Vec<_> = sweep.rows.iter().filter_map(design).collect();
    let left_out = sweep.rows.iter().find(|row| design(row).is_none()).map(|Row { outcome, .. }| {
        let rows = count((sweep.rows.len() - designs.len()) as u64, "design");
        format!("Left out: {rows}. The {} path is not available: {}.", outcome.path, outcome.bottleneck_cause)
    });
    Page::sweep(&subject, &sweep.keys, &designs)
        .facts([format!("varying {}", sweep.keys.join(", "))])
        .facts(fronts)
        .warnings(left_out.into_iter().chain(sweep.notes()))
        .profiles(profiles)
}

fn design(Row { values, outcome, .. }: &Row) -> Option<Design<'_>> {
    let figures = Figures {
        latency_ms: outcome.latency_ms?,
        total_energy_mj: outcome.total_energy_mj.or(outcome.energy_mj)?,
        area_mm2: outcome.area_mm2.unwrap_or_default(),
        keeps_up: outcome.keeps_up != Some(false),
        max_fps: outcome.max_fps?,
        bottleneck: &outcome.bottleneck,
    };
    Some(Design { values, path: &outcome.path, figures, pareto: outcome.pareto })
}
