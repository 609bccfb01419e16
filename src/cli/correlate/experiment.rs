//! A table's cases, run once and ready to be timed under any number of profiles.

use anyhow::{Context, Result};
use lumasim::Profile;
use lumasim::camera::Clip;
use lumasim::d3d12::Device;
use lumasim_timing::{Ensemble, Event};
use rayon::prelude::*;

use super::table::{Case, Subject, Table};
use crate::cli::sweep::recorder::CameraRecorder;
use crate::cli::{interrupt, terminal};

/// The model's figure for each case and metric.
pub type Figures = Vec<Vec<f64>>;

pub struct Experiment {
    pub table: Table,
    /// For each case. A walk's event is large and quick to make, so it is not kept.
    events: Vec<Vec<Event>>,
}

impl Experiment {
    pub fn new(table: Table, profile: &Profile) -> Result<Self> {
        let events = each_case(&table, |_, case| record(case, profile))?;
        Ok(Self { table, events })
    }

    /// The figures under each profile. All must have the caps of the one that the cases were run on.
    pub fn time(&self, profiles: &[Profile]) -> Result<Vec<Figures>> {
        let by_case: Vec<Vec<Vec<f64>>> = each_case(&self.table, |index, case| {
            let profiles: Vec<_> =
                profiles.iter().map(|base| profile_for(case, base)).collect::<Result<_>>()?;
            let mut ensemble = Ensemble::new(&profiles);
            match &case.subject {
                Subject::Clip { .. } => self.events[index].iter().for_each(|event| ensemble.feed(event)),
                Subject::Walk(walk) => ensemble.feed(&walk.event()?),
            }
            let figures = |report| self.table.metrics.iter().map(|metric| (metric.of)(&report)).collect();
            Ok(ensemble.reports().map(figures).collect())
        })?;
        Ok((0..profiles.len())
            .map(|profile| by_case.iter().map(|case| case[profile].clone()).collect())
            .collect())
    }
}

/// Runs `body` on all cases side by side. The error is that of the first case with one.
fn each_case<T: Send>(table: &Table, body: impl Fn(usize, &Case) -> Result<T> + Sync) -> Result<Vec<T>> {
    let results = table.cases.par_iter().enumerate().map(|(index, case)| {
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

fn record(case: &Case, base: &Profile) -> Result<Vec<Event>> {
    let Subject::Clip { file, path } = &case.subject else { return Ok(Vec::new()) };
    let mut clip = Clip::open(file)?;
    let builder = Device::builder().profile(profile_for(case, base)?).threads(1);
    let mut recorder = CameraRecorder::new(builder, *path, clip.fps())?;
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
