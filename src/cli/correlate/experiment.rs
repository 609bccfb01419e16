//! A table's cases, run once and ready to be timed under any number of profiles.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use lumasim::camera::{CameraOptions, CameraPath, Clip};
use lumasim::d3d12::Device;
use lumasim::trace::Trace;
use lumasim::{Profile, Report};
use lumasim_timing::{Ensemble, Event, SurfaceWalk, WalkCost};
use rayon::prelude::*;

use super::kernel::Load;
use super::metric::{READ_LATENCY, Source};
use super::table::{Case, Subject, Table};
use crate::cli::sweep::recorder::{CameraRecorder, record_trace};
use crate::cli::{interrupt, replay, terminal};

/// The model's figure for each case and metric.
pub type Figures = Vec<Vec<f64>>;

pub struct Experiment {
    pub table: Table,
    /// For each case. A walk's event is large and quick to make, so it is not kept.
    events: Vec<Vec<Event>>,
    /// For each case, what it does if it is a kernel.
    loads: Vec<Load>,
}

impl Experiment {
    pub fn new(table: Table, profile: &Profile) -> Result<Self> {
        let (events, loads) =
            each_case(&table, &table.all(), |_, case| record(case, profile))?.into_iter().unzip();
        Ok(Self { table, events, loads })
    }

    /// The figures of some cases under each profile. All must have the caps of the one that the cases were
    /// run on.
    pub fn time(&self, profiles: &[Profile], cases: &[usize]) -> Result<Vec<Figures>> {
        let by_case: Vec<Vec<Vec<f64>>> = each_case(&self.table, cases, |index, case| {
            let profiles: Vec<_> =
                profiles.iter().map(|base| profile_for(case, base)).collect::<Result<_>>()?;
            Ok(match &case.subject {
                Subject::Walk { walk, load } => {
                    let walks = self.walk(walk, *load, &profiles)?;
                    walks.iter().map(|walk| self.figures(index, None, Some(walk))).collect()
                }
                _ => {
                    let reports = reports(&profiles, &self.events[index]);
                    reports.iter().map(|report| self.figures(index, Some(report), None)).collect()
                }
            })
        })?;
        Ok((0..profiles.len())
            .map(|profile| by_case.iter().map(|case| case[profile].clone()).collect())
            .collect())
    }

    fn figures(&self, case: usize, report: Option<&Report>, walk: Option<&WalkCost>) -> Vec<f64> {
        let figures = self.table.metrics.iter().map(|metric| match metric.source {
            Source::Report(of) => report.map(of),
            Source::Walk(of) => walk.and_then(of),
            Source::Kernel(of) => report.and_then(|report| self.loads[case].rates(report)).map(of),
        });
        figures.map(Option::unwrap_or_default).collect()
    }

    /// A walk at full speed is timed as any job is, sampling included. A job has no pace and no latency of
    /// single requests, so for those every request goes through the controller.
    fn walk(&self, walk: &SurfaceWalk, load: Option<f64>, profiles: &[Profile]) -> Result<Vec<WalkCost>> {
        if load.is_some() || self.table.metrics.iter().any(|metric| metric.name == READ_LATENCY) {
            return profiles.iter().map(|profile| Ok(walk.paced(profile, load)?)).collect();
        }
        Ok(walk.as_job(profiles)?)
    }
}

fn reports(profiles: &[Profile], events: &[Event]) -> Vec<Report> {
    let mut ensemble = Ensemble::new(profiles);
    events.iter().for_each(|event| ensemble.feed(event));
    ensemble.reports().collect()
}

/// Runs `body` on these cases side by side. The error is that of the first case with one.
fn each_case<T: Send>(
    table: &Table,
    cases: &[usize],
    body: impl Fn(usize, &Case) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let results = cases.par_iter().map(|&index| {
        let case = &table.cases[index];
        interrupt::check()?;
        body(index, case).with_context(|| format!("line {}", case.line))
    });
    results.collect::<Vec<_>>().into_iter().collect()
}

fn profile_for(case: &Case, base: &Profile) -> Result<Profile> {
    let mut profile = base.clone();
    case.settings.iter().try_for_each(|(key, value)| profile.set(key, value))?;
    Ok(profile)
}

fn record(case: &Case, base: &Profile) -> Result<(Vec<Event>, Load)> {
    let profile = profile_for(case, base)?;
    let events = match &case.subject {
        Subject::Clip { file, path } => record_clip(case, file, *path, profile)?,
        Subject::Trace(file) => record_device(file, profile)?,
        Subject::Walk { .. } => Vec::new(),
        Subject::Kernel(kernel) => return kernel.record(profile),
    };
    Ok((events, Load::default()))
}

fn record_device(file: &Path, profile: Profile) -> Result<Vec<Event>> {
    let trace = Trace::open(file)?;
    let devices = lumasim_traces::info(&trace)?.profiles.len();
    ensure!(devices == 1, "{} makes {devices} devices, and a case has one", file.display());
    let mut events = Vec::new();
    record_trace(&trace, profile, 1, None, |_, event| events.push(event)).map_err(replay::with_status)?;
    Ok(events)
}

fn record_clip(case: &Case, file: &Path, path: CameraPath, profile: Profile) -> Result<Vec<Event>> {
    let mut clip = Clip::open(file)?;
    let options = CameraOptions::default().timestamps(true);
    let mut recorder = CameraRecorder::new(Device::builder().profile(profile).threads(1), path, options)?;
    let mut events = Vec::new();
    while let Some(coded) = clip.next_frame()? {
        interrupt::check()?;
        events.extend(recorder.push(&coded)?);
    }
    let damaged = recorder.finish(&mut events)?;
    if damaged > 0 {
        terminal::warn(format_args!("line {}: {} has {damaged} damaged frame(s)", case.line, case.name));
    }
    Ok(events)
}
