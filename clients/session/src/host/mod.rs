//! The side of `run`: it sets the program's environment, and listens to each of its processes.

#[cfg(windows)]
pub(crate) mod dll_path;
mod listener;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{self, Path, PathBuf};
use std::process::Command;
use std::{fs, io};

use listener::Listener;
pub use listener::{DeviceOutcome, ProcessOutcome};
use lumasim_timing::Profile;
use tempfile::TempDir;

use crate::channel::{OWNER, Presence, Receiver};
use crate::settings;

const PROFILE_FILE: &str = "profile.toml";
/// Different warnings after these are dropped.
const MAX_WARNINGS: usize = 100;

/// What the program's devices are to be like.
#[derive(Clone, Debug, Default)]
pub struct HostOptions {
    /// The hardware.
    pub profile: Profile,
    /// Host threads; zero means one a core.
    pub threads: usize,
    /// The pace at which frames are taken to arrive.
    pub fps: Option<f64>,
    /// An empty folder in which each process leaves a trace.
    pub captures: Option<PathBuf>,
    /// Whether to keep each device's timeline.
    pub timelines: bool,
    /// Whether to find how far the profile's assumed values can move each device's figures.
    pub uncertainty: bool,
}

/// A session, and the temporary folder through which it is held.
#[derive(Debug)]
pub struct Host {
    options: HostOptions,
    listeners: Vec<Listener>,
    outcome: Outcome,
    // Declared before `folder`, so that it closes first.
    _presence: Presence,
    folder: TempDir,
}

/// What a program did.
#[derive(Debug, Default)]
pub struct Outcome {
    /// The processes that used a library, in the order in which they began to.
    pub processes: Vec<ProcessOutcome>,
    /// How often each unsupported call was made.
    pub unsupported: BTreeMap<String, u64>,
    /// What the libraries had to say, each with how often.
    pub warnings: Vec<(String, u64)>,
    /// Why figures or traces are not whole.
    pub errors: Vec<String>,
}

impl Host {
    /// Makes the session's folder.
    pub fn create(mut options: HostOptions) -> io::Result<Self> {
        options.captures = options.captures.map(path::absolute).transpose()?;
        let folder = tempfile::Builder::new().prefix("lumasim-").tempdir()?;
        fs::write(folder.path().join(PROFILE_FILE), options.profile.to_toml())?;
        let _presence = Presence::hold(&folder.path().join(OWNER))?.seen_by_wine();
        Ok(Self { options, listeners: Vec::new(), outcome: Outcome::default(), _presence, folder })
    }

    /// A folder that lasts as long as the session. Names that are numbers are taken.
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// Makes `command` and all that it starts part of the session.
    pub fn enrol(&self, command: &mut Command) {
        let HostOptions { threads, fps, captures, .. } = &self.options;
        let variables: [(&str, Option<OsString>); _] = [
            (settings::SESSION, Some(self.folder().into())),
            (settings::PROFILE, Some(self.folder().join(PROFILE_FILE).into())),
            (settings::SET, None),
            (settings::THREADS, Some(threads.to_string().into())),
            (settings::FPS, fps.map(|fps| fps.to_string().into())),
            (settings::CAPTURE, captures.as_ref().map(Into::into)),
        ];
        for (name, value) in variables {
            match value {
                Some(value) => command.env(name, value),
                None => command.env_remove(name),
            };
        }
    }

    /// Times what has arrived, and returns whether anything had. The program stalls unless this is called.
    pub fn poll(&mut self) -> bool {
        while let number = self.listeners.len() as u64 + 1
            && let Some(receiver) = Receiver::find(self.folder.path(), number)
        {
            let capture = self.options.captures.as_ref().map(|folder| folder.join(number.to_string()));
            self.listeners.push(Listener::new(receiver, capture, &self.options));
        }
        self.listeners.iter_mut().fold(false, |any, listener| listener.poll(&mut self.outcome) | any)
    }

    /// The name of a process that uses a library and has not ended, if there is one.
    pub fn running(&self) -> Option<&str> {
        self.listeners.iter().find(|listener| listener.is_running()).map(Listener::program)
    }

    /// Takes the rest, as far as it has come, and ends the traces.
    pub fn finish(&mut self) -> Outcome {
        self.poll();
        for listener in std::mem::take(&mut self.listeners) {
            let process = listener.finish(&mut self.outcome);
            self.outcome.processes.push(process);
        }
        std::mem::take(&mut self.outcome)
    }
}

impl Outcome {
    fn warn(&mut self, text: &str) {
        if let Some((_, count)) = self.warnings.iter_mut().find(|(known, _)| known == text) {
            *count += 1;
        } else if self.warnings.len() < MAX_WARNINGS {
            self.warnings.push((text.to_owned(), 1));
        }
    }
}
