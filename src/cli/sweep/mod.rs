//! `lumasim sweep`.

mod bank;
mod grid;
mod page;
pub mod recorder;
mod results;
mod workload;

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use grid::{Axis, Grid, Shard};
use lumasim::Profile;
use lumasim_isa::Caps;
use lumasim_media::AtomicFile;
use results::{Outcome, Row, Sweep};
use workload::Workload;

use super::camera::PathChoice;
use super::exit::{Status, check_failed};
use super::model::ModelArgs;
use super::report::{Others, PageArgs};
use super::{terminal, values};

/// The designs timed at once. More than this many run the input again, so that memory stays bounded.
const DESIGNS_A_PASS: usize = 512;

const EXAMPLES: &str = "\
Examples:
  lumasim sweep clip.avi --vary decoder.clock_mhz=150,300,600 --vary mmu.tlb_entries=16,128 -o designs.csv
  lumasim sweep run.trace --vary profile=discrete,integrated,mine.toml
  parallel lumasim sweep clip.avi --vary link.gb_per_s=1,2,4,8 --shard {}/2 -o part{}.csv ::: 1 2
  lumasim sweep --merge part1.csv part2.csv -o designs.csv --report designs.html";

/// Time a clip or trace on every combination of some profile values, and mark the best designs
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Anything that `camera` or `replay` reads [default: a built-in 1080p sample]
    input: Option<PathBuf>,
    /// A profile key and its values, or `profile` and whole profiles; can be repeated
    #[arg(long, value_name = "KEY=A,B,C", value_parser = Axis::parse, required_unless_present = "merge")]
    vary: Vec<Axis>,
    /// The camera path to run [default: all]
    #[arg(long)]
    path: Option<PathChoice>,
    /// The camera's frames a second [default: the container's, or 30]
    #[arg(long, value_name = "N", value_parser = values::frame_rate)]
    fps: Option<f64>,
    /// Stop a clip after this many frames
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    frames: Option<u64>,
    /// Run only part K of N, counted from 1
    #[arg(long, value_name = "K/N", value_parser = Shard::parse)]
    shard: Option<Shard>,
    /// Run nothing, but join the files of all shards and mark the Pareto front
    #[arg(long, value_name = "CSV", num_args = 1.., conflicts_with_all = ["input", "vary", "shard"])]
    merge: Vec<PathBuf>,
    /// Write the rows to this file [default: standard output]
    #[arg(short, long, value_name = "OUT.csv")]
    output: Option<PathBuf>,
    /// Print JSON instead of text
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    page: PageArgs,
    #[command(flatten)]
    model: ModelArgs,
}

pub fn run(args: &Args) -> Result<Status> {
    let output = args.output.as_deref().filter(|&path| path != Path::new("-"));
    let inputs = args.input.iter().chain(&args.model.profile).chain(&args.merge).map(PathBuf::as_path);
    let inputs: Vec<_> = inputs.chain(args.vary.iter().flat_map(Axis::profiles)).map(Some).collect();
    let report = args.page.create(Others { inputs: &inputs, outputs: &[("-o", output)] })?;
    // Made first, so that a long sweep does not end at a folder that is not there.
    let file = output.map(AtomicFile::create).transpose()?;
    let (sweep, profiles) =
        if args.merge.is_empty() { simulate(args)? } else { (Sweep::merge(&args.merge)?, Vec::new()) };
    let csv = sweep.to_csv()?;
    if let Some(mut file) = file {
        file.write_all(&csv).context("cannot write the rows")?;
        file.commit()?;
    }
    report.write(|| page::page(args, &sweep, &profiles))?;
    match output {
        _ if args.json => terminal::print_json(&sweep)?,
        Some(_) => terminal::print(&sweep)?,
        None => terminal::print(String::from_utf8_lossy(&csv))?,
    }
    Ok(Status::Done)
}

/// The rows, and the profiles that they start from.
fn simulate(args: &Args) -> Result<(Sweep, Vec<Profile>)> {
    let (workload, shard) = (Workload::open(args)?, args.shard.unwrap_or(Shard::WHOLE));
    let grid = Grid::new(&args.vary, shard, &args.model, workload.own_profile())?;
    let groups = group_by_caps(&grid)?;
    let passes: Vec<&[u64]> = groups.iter().flat_map(|(_, designs)| designs.chunks(DESIGNS_A_PASS)).collect();
    ensure!(
        passes.len() <= 1 || workload.is_stored(),
        "these designs need the input {} times, and a pipe can be read once: save it to a file",
        passes.len()
    );
    let pool = rayon::ThreadPoolBuilder::new().num_threads(args.model.threads()).build()?;
    let paths = workload.path_names();
    let mut sweep = Sweep { keys: args.vary.iter().map(|axis| axis.key.clone()).collect(), rows: Vec::new() };
    for designs in passes {
        let profiles: Vec<_> = designs.iter().map(|&design| grid.profile(design)).collect::<Result<_>>()?;
        for (path, reports) in workload.run(&profiles, &pool)?.iter().enumerate() {
            sweep.rows.extend(designs.iter().enumerate().map(|(index, &design)| {
                let per_design = paths.len() as u64;
                let (row, rows) = (design * per_design + path as u64 + 1, grid.total * per_design);
                let report = reports.as_ref().map(|reports| &reports[index]).map_err(String::as_str);
                Row { values: grid.values(design), outcome: Outcome::new(paths[path], report, row, rows) }
            }));
        }
    }
    sweep.rows.sort_by_key(|row| row.outcome.row);
    check_support(&sweep, shard)?;
    if shard.is_whole() {
        sweep.mark_front();
    }
    let profiles = page::base_profiles(&grid, &sweep.keys)?;
    Ok((sweep, profiles))
}

/// Designs with the same caps do the same work, so one run serves them all.
fn group_by_caps(grid: &Grid<'_>) -> Result<Vec<(Caps, Vec<u64>)>> {
    let mut groups: Vec<(Caps, Vec<u64>)> = Vec::new();
    for design in grid.designs.clone() {
        let caps = grid.profile(design)?.caps();
        match groups.iter_mut().rfind(|(known, _)| *known == caps) {
            Some((_, designs)) => designs.push(design),
            None => groups.push((caps, vec![design])),
        }
    }
    Ok(groups)
}

/// Warns of rows with no figures. A whole sweep with no others has failed.
fn check_support(sweep: &Sweep, shard: Shard) -> Result<()> {
    let empty: Vec<_> = sweep.rows.iter().filter(|row| row.outcome.latency_ms.is_none()).collect();
    let Some(Row { outcome: Outcome { path, bottleneck_cause: reason, .. }, .. }) = empty.first() else {
        return Ok(());
    };
    if empty.len() == sweep.rows.len() && shard.is_whole() {
        return Err(check_failed(anyhow!("no design can take the {path} path: {reason}")));
    }
    terminal::warn(format_args!(
        "{} row(s) have no figures; the {path} path is not available: {reason}",
        empty.len()
    ));
    Ok(())
}
