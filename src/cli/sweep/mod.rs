//! `lumasim sweep`.

mod axis;
mod bank;
mod file;
mod front;
mod grid;
mod page;
mod part;
pub mod recorder;
mod results;
mod scene;
mod text;
mod workload;

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use axis::Axis;
use grid::Shard;
use lumasim::Profile;
use lumasim_media::AtomicFile;
use part::Part;
use results::{Outcome, Row, Sweep};
use scene::INPUT_KEY;

use super::camera::PathChoice;
use super::exit::{Status, check_failed};
use super::gate::ExpectArgs;
use super::model::ModelArgs;
use super::report::{BOUND_FIELDS, Others, PageArgs};
use super::{terminal, values};

const EXAMPLES: &str = "\
Examples:
  lumasim sweep clip.avi --vary decoder.clock_mhz=150,300,600 --vary mmu.tlb_entries=16,128 -o designs.csv
  lumasim sweep a.avi b.avi --vary decoder.clock_mhz=100..800:100 --vary streams=1,4 --expect 'latency_ms<=8'
  lumasim sweep run.trace --vary profile=discrete,integrated,mine.toml
  parallel lumasim sweep clip.avi --vary link.gb_per_s=1,2,4,8 --shard {}/2 -o part{}.csv ::: 1 2
  lumasim sweep --merge part1.csv part2.csv -o designs.csv --report designs.html";

/// Time a clip or trace on every combination of some profile values, and mark the best designs
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Anything that `camera` or `replay` reads [default: a built-in 1080p sample]
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// A profile key, `profile`, `fps`, `size` or `streams`, with values or ranges such as 100..800:100 and
    /// 16..256:x2; can be repeated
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
    /// Give each row the range that assumed values allow, and say whether the front holds across it
    #[arg(long)]
    uncertainty: bool,
    /// Run only part K of N, counted from 1
    #[arg(long, value_name = "K/N", value_parser = Shard::parse)]
    shard: Option<Shard>,
    /// Run nothing, but join the files of all shards and mark the Pareto front
    #[arg(long, value_name = "CSV", num_args = 1.., conflicts_with_all = ["inputs", "vary", "shard", "uncertainty"])]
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
    expect: ExpectArgs,
    #[command(flatten)]
    model: ModelArgs,
}

pub fn run(args: &Args) -> Result<Status> {
    let output = args.output.as_deref().filter(|&path| path != Path::new("-"));
    let inputs = args.inputs.iter().chain(&args.model.profile).chain(&args.merge).map(PathBuf::as_path);
    let inputs: Vec<_> = inputs.chain(args.vary.iter().flat_map(Axis::profiles)).map(Some).collect();
    let report = args.page.create(Others { inputs: &inputs, outputs: &[("-o", output)] })?;
    // Made first, so that a long sweep does not end at a folder that is not there.
    let file = output.map(AtomicFile::create).transpose()?;
    let (mut sweep, profiles) =
        if args.merge.is_empty() { simulate(args)? } else { (merge(args)?, Vec::new()) };
    let is_whole = args.shard.is_none_or(Shard::is_whole);
    if is_whole {
        sweep.mark_front();
    }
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
    if output.is_none() && !args.json && is_whole {
        sweep.notes().for_each(|note| terminal::tell(format_args!("{note}\n")));
    }
    if is_whole && !args.expect.is_empty() && sweep.rows.iter().all(|row| row.outcome.pareto != Some(true)) {
        return Err(check_failed(anyhow!("no design both holds the frame rate and meets every --expect")));
    }
    Ok(Status::Done)
}

/// A file has only its columns for `--expect` to look at.
fn merge(args: &Args) -> Result<Sweep> {
    let columns = file::COLUMNS
        .into_iter()
        .filter(|name| !["path", "pareto", "bottleneck", "bottleneck_cause"].contains(name));
    args.expect.validate_among(&columns.map(String::from).collect::<Vec<_>>())?;
    let mut sweep = Sweep::merge(&args.merge)?;
    for Row { outcome, .. } in sweep.rows.iter_mut().filter(|row| row.outcome.latency_ms.is_some()) {
        outcome.as_expected = [outcome.as_expected, args.expect.holds(outcome)?].into_iter().flatten().min();
    }
    Ok(sweep)
}

/// The rows, and the profiles that they start from.
fn simulate(args: &Args) -> Result<(Sweep, Vec<Profile>)> {
    args.expect.validate(if args.uncertainty { &BOUND_FIELDS } else { &[] })?;
    let varies_fps = args.vary.iter().any(|axis| axis.key == "fps");
    ensure!(!varies_fps || args.fps.is_none(), "`fps` is varied: leave out --fps");
    let shard = args.shard.unwrap_or(Shard::WHOLE);
    let files =
        args.inputs.iter().map(|input| Some(input.as_path())).chain(args.inputs.is_empty().then_some(None));
    let parts: Vec<Part<'_>> = files.map(|file| Part::new(args, file, shard)).collect::<Result<_>>()?;
    let rows = parts.iter().map(Part::rows).fold(0, u64::saturating_add);

    let pool = rayon::ThreadPoolBuilder::new().num_threads(args.model.threads()).build()?;
    let keys =
        (parts.len() > 1).then_some(INPUT_KEY).into_iter().chain(args.vary.iter().map(|axis| &*axis.key));
    let mut sweep = Sweep { keys: keys.map(String::from).collect(), rows: Vec::new(), ranking: None };
    let mut before = 0;
    for part in &parts {
        sweep.rows.extend(part.run(args, &pool, before, rows)?);
        before += part.rows();
    }
    sweep.rows.sort_by_key(|row| row.outcome.row);
    check_support(&sweep, shard)?;
    Ok((sweep, page::base_profiles(&parts[0].grid, &args.vary)?))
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
