//! The share of a sweep that has one input.

use std::path::Path;

use anyhow::{Result, ensure};
use lumasim_isa::Caps;
use rayon::ThreadPool;

use super::Args;
use super::grid::{Grid, Shard};
use super::results::{Outcome, Row, Spread};
use super::scene::Scene;
use super::workload::Workload;

/// The designs timed at once. More than this many run the input again, so that memory stays bounded.
const DESIGNS_A_PASS: usize = 512;
/// The same with `--uncertainty`, where each design has a machine for every draw.
const UNCERTAIN_DESIGNS_A_PASS: usize = 64;

pub struct Part<'a> {
    workload: Workload<'a>,
    pub grid: Grid<'a>,
    /// Designs with the same caps in the same scene do the same work, so one run serves them all.
    passes: Vec<(Scene, Vec<u64>)>,
}

impl<'a> Part<'a> {
    pub fn new(args: &'a Args, file: Option<&'a Path>, shard: Shard) -> Result<Self> {
        let workload = Workload::open(args, file)?;
        let grid = Grid::new(&args.vary, shard, &args.model, workload.own_profile())?;
        let most = if args.uncertainty { UNCERTAIN_DESIGNS_A_PASS } else { DESIGNS_A_PASS };
        let mut passes: Vec<(Caps, Scene, Vec<u64>)> = Vec::new();
        for design in grid.designs.clone() {
            let scene = grid.scene(design, Scene { fps: args.fps, ..Scene::default() })?;
            let caps = grid.profile(design)?.caps();
            match passes.iter_mut().rfind(|pass| pass.1 == scene && pass.0 == caps) {
                Some((.., designs)) if designs.len() < most => designs.push(design),
                _ => passes.push((caps, scene, vec![design])),
            }
        }
        ensure!(
            passes.len() <= 1 || workload.is_stored(),
            "these designs need the input {} times, and a pipe can be read once: save it to a file",
            passes.len()
        );
        Ok(Self {
            workload,
            grid,
            passes: passes.into_iter().map(|(_, scene, designs)| (scene, designs)).collect(),
        })
    }

    /// Over all shards.
    pub fn rows(&self) -> u64 {
        self.grid.total * self.workload.path_names().len() as u64
    }

    /// This shard's rows. Of the `rows` of the whole sweep, so many come `before` this part.
    pub fn run(&self, args: &Args, pool: &ThreadPool, before: u64, rows: u64) -> Result<Vec<Row>> {
        let paths = self.workload.path_names();
        let input =
            self.workload.file.filter(|_| args.inputs.len() > 1).map(|file| file.display().to_string());
        let mut all = Vec::new();
        for (scene, designs) in &self.passes {
            let profiles: Vec<_> =
                designs.iter().map(|&design| self.grid.profile(design)).collect::<Result<_>>()?;
            for (path, reports) in self.workload.run(*scene, &profiles, pool)?.iter().enumerate() {
                for (index, &design) in designs.iter().enumerate() {
                    let row = before + design * paths.len() as u64 + path as u64 + 1;
                    let report = reports.as_ref().map(|reports| &reports[index]).map_err(String::as_str);
                    let as_expected = report.map_or(Ok(None), |report| args.expect.holds(report))?;
                    all.push(Row {
                        values: input.iter().cloned().chain(self.grid.values(design)).collect(),
                        outcome: Outcome { as_expected, ..Outcome::new(paths[path], report, row, rows) },
                        uncertainty: report
                            .ok()
                            .and_then(|report| report.uncertainty.as_ref())
                            .map(Spread::from),
                    });
                }
            }
        }
        Ok(all)
    }
}
