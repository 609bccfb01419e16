//! What a sweep runs, a clip or a trace: once for all the designs that have the same caps.

use std::path::Path;

use anyhow::{Result, bail, ensure};
use lumasim::camera::{CameraError, CameraPath};
use lumasim::d3d12::{Device, DeviceBuilder};
use lumasim::trace::{Trace, TraceError, TraceErrorKind};
use lumasim::{Profile, Report};
use rayon::ThreadPool;

use super::Args;
use super::bank::Bank;
use super::recorder::{CameraRecorder, record_trace};
use super::scene::Scene;
use crate::cli::camera::PathChoice;
use crate::cli::feed::Feed;
use crate::cli::terminal::{self, Progress};
use crate::cli::{interrupt, replay};

/// Each device of a trace has a machine for every design, and a trace needs few bytes to ask for one.
const MOST_DEVICES: usize = 16;

/// For one path, a report for each design, or why they cannot take it.
pub type PathReports = Result<Vec<Report>, String>;

enum Input {
    Clip(&'static [CameraPath]),
    /// Its devices take the place of paths.
    Trace(Trace),
}

pub struct Workload<'a> {
    args: &'a Args,
    /// `None` for the built-in sample.
    pub file: Option<&'a Path>,
    input: Input,
    names: Vec<String>,
    own_profile: Profile,
}

impl<'a> Workload<'a> {
    pub fn open(args: &'a Args, file: Option<&'a Path>) -> Result<Self> {
        let Some(path) = file.filter(|path| path.is_file() && lumasim_traces::is_trace(path)) else {
            let paths = args.path.unwrap_or(PathChoice::All).paths();
            let names = paths.iter().map(CameraPath::to_string).collect();
            return Ok(Self {
                args,
                file,
                input: Input::Clip(paths),
                names,
                own_profile: Profile::default(),
            });
        };
        ensure!(
            args.path.is_none() && args.fps.is_none() && args.frames.is_none(),
            "{} is a trace, which has its path, pace and frames in it: leave out --path, --fps and --frames",
            path.display()
        );
        if let Some(axis) = args.vary.iter().find(|axis| Scene::KEYS.contains(&&*axis.key)) {
            bail!(
                "{} is a trace, whose work is fixed: `{}` can be varied for a clip only",
                path.display(),
                axis.key
            );
        }
        let trace = Trace::open(path)?;
        let names = match lumasim_traces::info(&trace)?.profiles.len() {
            1 => vec!["trace".to_owned()],
            devices => (1..=devices).map(|device| format!("device {device}")).collect(),
        };
        ensure!(
            (1..=MOST_DEVICES).contains(&names.len()),
            "{} makes {} devices, and a sweep takes 1 to {MOST_DEVICES}",
            path.display(),
            names.len()
        );
        let own_profile = trace.profile()?.unwrap_or_default();
        Ok(Self { args, file, input: Input::Trace(trace), names, own_profile })
    }

    /// The profile that applies without `--profile`.
    pub fn own_profile(&self) -> Profile {
        self.own_profile.clone()
    }

    pub fn path_names(&self) -> Vec<&str> {
        self.names.iter().map(String::as_str).collect()
    }

    /// Whether it can be run more than once, which a pipe cannot.
    pub fn is_stored(&self) -> bool {
        self.file
            .is_none_or(|path| path != Path::new("-") && (path.is_file() || path.is_dir() || !path.exists()))
    }

    pub fn run(&self, scene: Scene, profiles: &[Profile], pool: &ThreadPool) -> Result<Vec<PathReports>> {
        match &self.input {
            Input::Clip(paths) => self.run_clip(paths, scene, profiles, pool),
            Input::Trace(trace) => self.run_trace(trace, profiles, pool).map_err(replay::with_status),
        }
    }

    fn run_clip(
        &self,
        paths: &[CameraPath],
        scene: Scene,
        profiles: &[Profile],
        pool: &ThreadPool,
    ) -> Result<Vec<PathReports>> {
        let mut feed = Feed::open(self.file, self.args.frames)?;
        let workers = DeviceBuilder::workers_for(self.args.model.threads());
        let mut lanes = Vec::new();
        for &path in paths {
            let builder = Device::builder().profile(profiles[0].clone()).workers(workers.clone());
            let recorder = CameraRecorder::new(builder, path, scene.options())?;
            lanes.push(Ok((recorder, Bank::new(pool, profiles, self.args.uncertainty))));
        }
        while let Some(coded) = feed.next_frame()? {
            for lane in &mut lanes {
                let Ok((recorder, bank)) = lane else { continue };
                match recorder.push(&coded) {
                    Err(CameraError::Unsupported { reason, .. }) => *lane = Err(reason),
                    events => bank.feed(events?),
                }
            }
        }
        let mut damaged = 0;
        let reports = lanes.into_iter().map(|lane| match lane {
            Ok((recorder, mut bank)) => {
                let mut events = Vec::new();
                damaged = recorder.finish(&mut events)?;
                bank.feed(events);
                Ok(Ok(bank.finish()))
            }
            Err(reason) => Ok(Err(reason)),
        });
        let reports = reports.collect();
        if damaged > 0 {
            terminal::warn(format_args!("{} has {damaged} damaged frame(s)", feed.name));
        }
        reports
    }

    fn run_trace(&self, trace: &Trace, profiles: &[Profile], pool: &ThreadPool) -> Result<Vec<PathReports>> {
        let mut banks: Vec<_> =
            self.names.iter().map(|_| Bank::new(pool, profiles, self.args.uncertainty)).collect();
        let deliver = |device: usize, event| {
            if let Some(bank) = banks.get_mut(device) {
                bank.feed([event]);
            }
        };
        interrupt::catch();
        let (threads, progress) = (self.args.model.threads(), Progress::new(None));
        if let Err(error) = record_trace(trace, profiles[0].clone(), threads, Some(progress), deliver) {
            let lacks_cap = error.downcast_ref().map(TraceError::kind) == Some(TraceErrorKind::MissingCap);
            return if lacks_cap { Ok(vec![Err(error.to_string()); self.names.len()]) } else { Err(error) };
        }
        Ok(banks.into_iter().map(|bank| Ok(bank.finish())).collect())
    }
}
