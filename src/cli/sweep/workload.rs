//! What a sweep runs: once for all the designs that have the same caps.

use std::path::Path;

use anyhow::Result;
use lumasim::camera::{CameraError, CameraPath};
use lumasim::d3d12::{Device, DeviceBuilder};
use lumasim::{Profile, Report};
use rayon::ThreadPool;

use super::Args;
use super::bank::Bank;
use super::recorder::CameraRecorder;
use crate::cli::camera::PathChoice;
use crate::cli::feed::Feed;
use crate::cli::terminal;

/// For one path, a report for each design, or why they cannot take it.
pub type PathReports = Result<Vec<Report>, String>;

pub struct Workload<'a> {
    args: &'a Args,
    paths: &'static [CameraPath],
}

impl<'a> Workload<'a> {
    pub fn open(args: &'a Args) -> Result<Self> {
        Ok(Self { args, paths: args.path.unwrap_or(PathChoice::All).paths() })
    }

    /// The profile that applies without `--profile`.
    pub fn own_profile(&self) -> Profile {
        Profile::default()
    }

    pub fn path_names(&self) -> Vec<&'static str> {
        self.paths.iter().map(|path| path.name()).collect()
    }

    /// Whether it can be run more than once, which a pipe cannot.
    pub fn is_stored(&self) -> bool {
        let input = self.args.input.as_deref();
        input.is_none_or(|path| path != Path::new("-") && (path.is_file() || path.is_dir() || !path.exists()))
    }

    pub fn run(&self, profiles: &[Profile], pool: &ThreadPool) -> Result<Vec<PathReports>> {
        let mut feed = Feed::open(self.args.input.as_deref(), self.args.frames)?;
        let workers = DeviceBuilder::workers_for(self.args.model.threads());
        let mut lanes = Vec::new();
        for &path in self.paths {
            let builder = Device::builder().profile(profiles[0].clone()).workers(workers.clone());
            let recorder = CameraRecorder::new(builder, path, self.args.fps.or(Some(feed.fps)))?;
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
        let finish = |lane: Result<(CameraRecorder, Bank<'_>), String>| match lane {
            Ok((recorder, mut bank)) => {
                let mut events = Vec::new();
                damaged = recorder.finish(&mut events)?;
                bank.feed(events);
                Ok(Ok(bank.finish()))
            }
            Err(reason) => Ok(Err(reason)),
        };
        let reports = lanes.into_iter().map(finish).collect();
        if damaged > 0 {
            terminal::warn(format_args!("{} has {damaged} damaged frame(s)", feed.name));
        }
        reports
    }
}
