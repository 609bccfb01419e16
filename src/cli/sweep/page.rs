//! What `lumasim sweep --report` shows.

use std::collections::BTreeSet;

use anyhow::Result;
use lumasim::Profile;
use lumasim_report::{Design, Figures, Page, count};

use super::Args;
use super::grid::Grid;
use super::results::{Row, Sweep};

/// One design for each whole profile that the sweep starts from. The page marks the keys that vary.
pub fn base_profiles(grid: &Grid<'_>, keys: &[String]) -> Result<Vec<Profile>> {
    let axis = keys.iter().position(|key| key == "profile");
    let mut seen = BTreeSet::new();
    let is_new = |&design: &u64| seen.insert(axis.map(|axis| grid.values(design).swap_remove(axis)));
    grid.designs.clone().filter(is_new).map(|design| grid.profile(design)).collect()
}

pub fn page<'a>(args: &Args, sweep: &'a Sweep, profiles: &'a [Profile]) -> Page<'a> {
    let subject = match &args.input {
        Some(input) => input.display().to_string(),
        None if args.merge.is_empty() => "the built-in sample".to_owned(),
        None => count(args.merge.len() as u64, "merged shard"),
    };
    let designs: Vec<_> = sweep.rows.iter().filter_map(design).collect();
    let left_out = sweep.rows.iter().find(|row| design(row).is_none()).map(|Row { outcome, .. }| {
        let rows = count((sweep.rows.len() - designs.len()) as u64, "design");
        format!("Left out: {rows}. The {} path is not available: {}.", outcome.path, outcome.bottleneck_cause)
    });
    Page::sweep(&subject, &sweep.keys, &designs)
        .facts([format!("varying {}", sweep.keys.join(", "))])
        .warnings(left_out)
        .profiles(profiles)
}

fn design(Row { values, outcome }: &Row) -> Option<Design<'_>> {
    let figures = Figures {
        latency_ms: outcome.latency_ms?,
        energy_mj: outcome.energy_mj?,
        max_fps: outcome.max_fps?,
        bottleneck: &outcome.bottleneck,
    };
    Some(Design { values, path: &outcome.path, figures, pareto: outcome.pareto == Some(true) })
}
