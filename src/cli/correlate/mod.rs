//! `lumasim correlate`.

mod algebra;
mod ambiguity;
mod experiment;
mod fit;
mod kernel;
mod metric;
mod page;
mod results;
mod sheet;
mod table;

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use experiment::Experiment;
use fit::Fit;
use lumasim::Profile;
use lumasim_media::AtomicFile;
use results::{Correlation, Fitted};
use table::{Subject, Table};

use super::exit::Status;
use super::model::ModelArgs;
use super::report::{Others, PageArgs};
use super::{interrupt, terminal};

const EXAMPLES: &str = "\
A table is TSV or CSV with a header, and has one of three sets of columns:
  file [path], and any of cycles, decode_ms, vpblit_ms, copy_ms, shader_ms, latency_ms, energy_mj,
      total_energy_mj, max_fps; the file is a clip or a trace
  streams, pitch, width, height, tile_width, tile_height [load], and any of time_us, energy_uj,
      io_energy_uj, read_latency_ns
  kernel, footprint_bytes, groups, group_size [groups_per_sm, stride_bytes, loads], and any of gb_per_s,
      latency_cycles, cycles_per_load, cycles
A header may give another unit, as in `Latency (us)`. `n/a` and `-` stand for no measurement.
A column named as a profile key sets that key for each row.

Examples:
  lumasim correlate cycles.tsv --profile fpga --report errors.html
  lumasim correlate board.csv --fit decoder.cycles_per_symbol,decoder.transform_cycles_per_block -o board.toml";

/// Compare the model with a table of measurements, or fit a profile to them
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The measurements; file names in it are relative to its folder
    table: PathBuf,
    /// Search for the values of these keys that fit best, and write that profile
    #[arg(long, value_name = "KEY,...", value_delimiter = ',')]
    fit: Vec<String>,
    /// Where the fitted profile goes [default: standard output]
    #[arg(short, long, value_name = "OUT.toml", requires = "fit")]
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
    let profile = args.model.profile()?;
    let keys = fit_keys(args, &profile)?;
    let output = args.output.as_deref().filter(|&path| path != Path::new("-"));
    let table_name = || args.table.display().to_string();
    let table = Table::read(&args.table).with_context(table_name)?;
    let report = args.page.create(Others { inputs: &inputs(args, &table), outputs: &[("-o", output)] })?;
    let file = output.map(AtomicFile::create).transpose()?;
    interrupt::catch();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(args.model.threads()).build()?;
    let results = pool.install(|| correlate(&args.table, table, &profile, &keys));
    let (results, profile) = results.with_context(table_name)?;

    let toml = results.fit.as_ref().map(|fit| &fit.toml);
    if let Some((mut file, toml)) = file.zip(toml) {
        file.write_all(toml.as_bytes()).context("cannot write the fitted profile")?;
        file.commit()?;
    }
    report.write(|| page::page(&results, &profile))?;
    match toml.filter(|_| output.is_none()) {
        _ if args.json => terminal::print_json(&results)?,
        Some(toml) => {
            terminal::tell(&results);
            terminal::print(toml)?;
        }
        None => terminal::print(&results)?,
    }
    Ok(Status::Done)
}

/// The files that no output may replace. A fit may update the profile that it starts from.
fn inputs<'a>(args: &'a Args, table: &'a Table) -> Vec<Option<&'a Path>> {
    let clips = table.cases.iter().map(|case| match &case.subject {
        Subject::Clip { file, .. } | Subject::Trace(file) => Some(file.as_path()),
        Subject::Walk { .. } | Subject::Kernel(_) => None,
    });
    let profile = args.model.profile.as_deref().filter(|&profile| args.output.as_deref() != Some(profile));
    clips.chain([Some(args.table.as_path()), profile]).collect()
}

fn fit_keys(args: &Args, profile: &Profile) -> Result<Vec<String>> {
    let mut keys: Vec<String> = Vec::new();
    for key in args.fit.iter().map(|key| key.trim().to_owned()) {
        fit::start_value(profile, &key)?;
        ensure!(!keys.contains(&key), "--fit names `{key}` twice");
        keys.push(key);
    }
    Ok(keys)
}

/// The results, and the profile that gave them.
fn correlate(
    path: &Path,
    table: Table,
    profile: &Profile,
    keys: &[String],
) -> Result<(Correlation, Profile)> {
    let experiment = Experiment::new(table, profile)?;
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let compare = |profile: &Profile| {
        let figures = experiment.time(std::slice::from_ref(profile), &experiment.table.all())?;
        anyhow::Ok(Correlation::new(&name, profile.name(), &experiment.table, &figures[0]))
    };
    let before = compare(profile)?;
    if keys.is_empty() {
        return Ok((before, profile.clone()));
    }
    let cases = experiment.table.all();
    let fit = Fit { experiment: &experiment, cases, base: profile, keys, note: name.to_string() };
    let (fitted, idle) = fit.run()?;
    let held_out = fit.held_out(keys.len() - idle.len())?;
    let metrics_held_out =
        held_out.map(|figures| Correlation::new("", "", &experiment.table, &figures).metrics);
    if metrics_held_out.is_none() {
        terminal::warn("the table has too few rows to leave any out, so nothing tests the fit");
    }
    for key in idle {
        terminal::warn(format_args!("`{key}` changes none of the table's figures, and is left as it was"));
    }
    let fitted = fitted.with_name(format!("{}-fitted", profile.name()));
    let values = keys.iter().map(|key| Ok((key.clone(), fitted.get(key)?.value))).collect::<Result<_>>()?;
    let fit =
        Fitted { values, metrics_before: before.metrics, metrics_held_out, toml: fitted.to_commented_toml() };
    Ok((Correlation { fit: Some(fit), ..compare(&fitted)? }, fitted))
}
