//! What a sweep runs, a clip or a trace: once for all the designs that have the same caps.

use std::path::Path;
use std::sync::mpsc;

use anyhow::{Result, ensure};
use lumasim::camera::{CameraError, CameraPath};
use lumasim::d3d12::{Device, DeviceBuilder};
use lumasim::trace::{Trace, TraceErrorKind};
use lumasim::{Profile, Report};
use rayon::ThreadPool;

use super::Args;
use super::bank::Bank;
use super::recorder::CameraRecorder;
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
    input: Input,
    names: Vec<String>,
    own_profile: Profile,
}

impl<'a> Workload<'a> {
    pub fn open(args: &'a Args) -> Result<Self> {
        let Some(path) =
            args.input.as_deref().filter(|path| path.is_file() && lumasim_traces::is_trace(path))
        else {
            let paths = args.path.unwrap_or(PathChoice::All).paths();
            let names = paths.iter().map(CameraPath::to_string).collect();
            return Ok(Self { args, input: Input::Clip(paths), names, own_profile: Profile::default() });
        };
        ensure!(
            args.path.is_none() && args.fps.is_none() && args.frames.is_none(),
            "{} is a trace, which has its path, pace and frames in it: leave out --path, --fps and --frames",
            path.display()
        );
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
        Ok(Self { args, input: Input::Trace(trace), names, own_profile })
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
        let input = self.args.input.as_deref();
        input.is_none_or(|path| path != Path::new("-") && (path.is_file() || path.is_dir() || !path.exists()))
    }

    pub fn run(&self, profiles: &[Profile], pool: &ThreadPool) -> Result<Vec<PathReports>> {
        match &self.input {
            Input::Clip(paths) => self.run_clip(paths, profiles, pool),
            Input::Trace(trace) => self.run_trace(trace, profiles, pool).map_err(replay::with_status),
        }
    }

    fn run_clip(
        &self,
        paths: &[CameraPath],
        profiles: &[Profile],
        pool: &ThreadPool,
    ) -> Result<Vec<PathReports>> {
        let mut feed = Feed::open(self.args.input.as_deref(), self.args.frames)?;
        let workers = DeviceBuilder::workers_for(self.args.model.threads());
        let mut lanes = Vec::new();
        for &path in paths {
            let builder = Device::builder().profile(profiles[0].clone()).workers(workers.clone());
            let recorder = CameraRecorder::new(builder, path, self.args.fps)?;
            lanes.push(Ok((recorder, Bank::new(pool, profiles))));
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
        let (sender, events) = mpsc::channel();
        let replay = trace.replay().profile(profiles[0].clone()).threads(self.args.model.threads());
        let mut replay = replay.without_pixels().configure(move |device, builder| {
            let sender = sender.clone();
            builder.divert_events(move |event| drop(sender.send((device, event.clone()))))
        });
        let mut banks: Vec<_> = self.names.iter().map(|_| Bank::new(pool, profiles)).collect();
        let mut deliver = || {
            for (device, event) in events.try_iter() {
                if let Some(bank) = banks.get_mut(device) {
                    bank.feed([event]);
                }
            }
        };
        interrupt::catch();
        let mut progress = Progress::new(None);
        loop {
            interrupt::check()?;
            match replay.step() {
                Ok(None) => break,
                Ok(Some(step)) if step.is_frame => progress.step(),
                Ok(Some(_)) => {}
                Err(error) if error.kind() == TraceErrorKind::MissingCap => {
                    return Ok(vec![Err(error.to_string()); self.names.len()]);
                }
                Err(error) => return Err(error.into()),
            }
            deliver();
        }
        let (summary, failed_checks) = replay.finish_leniently()?;
        deliver();
        failed_checks.iter().for_each(terminal::warn);
        for reason in summary.devices.iter().filter_map(|device| device.removed.as_ref()) {
            terminal::warn(format_args!("a device was removed, and its figures end there: {reason}"));
        }
        Ok(banks.into_iter().map(|bank| Ok(bank.finish())).collect())
    }
}
