//! One process of the program, as `run` hears of it.

use std::collections::BTreeMap;
use std::path::PathBuf;

use lumasim_timing::{Profile, Report, Simulator, Timeline};
use lumasim_traces::api::Trace;

use super::{HostOptions, Outcome};
use crate::channel::Receiver;
use crate::message::{DeviceNumber, Message, News, VERSION};

/// A process that has not ended by the end of the session is heard for this many more segments.
const LAST_SEGMENTS: usize = 16;

/// What one process did.
#[derive(Debug, Default)]
pub struct ProcessOutcome {
    /// The name of its executable.
    pub program: String,
    /// Its devices, in the order of their making.
    pub devices: Vec<DeviceOutcome>,
    /// Its trace, if one was asked for and could be written.
    pub capture: Option<PathBuf>,
}

/// What one device did.
#[derive(Debug)]
pub struct DeviceOutcome {
    /// Its hardware.
    pub profile: Profile,
    /// Why it was removed, if it was.
    pub removed: Option<String>,
    /// Its time and energy.
    pub report: Report,
    /// What happened when, if that was asked for.
    pub timeline: Option<Timeline>,
    /// Whether its process ended with jobs under way, which the figures then lack.
    pub has_backlog: bool,
}

#[derive(Debug)]
pub(super) struct Listener {
    receiver: Receiver,
    state: State,
}

#[derive(Debug, Default)]
struct State {
    program: String,
    capture: Option<PathBuf>,
    timelines: bool,
    uncertainty: bool,
    live: BTreeMap<DeviceNumber, Live>,
    ended: BTreeMap<DeviceNumber, DeviceOutcome>,
    /// Why the rest of the channel cannot be understood.
    garbled: Option<String>,
}

#[derive(Debug)]
struct Live {
    profile: Profile,
    simulator: Simulator,
    removed: Option<String>,
    has_backlog: bool,
}

impl Listener {
    pub fn new(receiver: Receiver, capture: Option<PathBuf>, options: &HostOptions) -> Self {
        let HostOptions { timelines, uncertainty, .. } = *options;
        Self { receiver, state: State { capture, timelines, uncertainty, ..State::default() } }
    }

    pub fn program(&self) -> &str {
        &self.state.program
    }

    pub fn is_running(&self) -> bool {
        self.receiver.has_sender()
    }

    pub fn poll(&mut self, outcome: &mut Outcome) -> bool {
        if self.state.garbled.is_some() {
            return false;
        }
        let received = self.receiver.receive(&mut |message| self.state.take(message, outcome));
        if let Err(error) = &received {
            self.state.garbled.get_or_insert_with(|| error.to_string());
        }
        if self.state.garbled.is_some() {
            self.receiver.hang_up();
        }
        received.unwrap_or(false)
    }

    pub fn finish(mut self, outcome: &mut Outcome) -> ProcessOutcome {
        let segments = if self.is_running() { LAST_SEGMENTS } else { usize::MAX };
        let _ = (0..segments).all(|_| self.poll(outcome));
        let State { program, capture, live, mut ended, garbled, .. } = self.state;
        if let Some(cause) = garbled {
            let advice = "install the program and its libraries again, from one build";
            outcome.errors.push(format!("cannot understand the libraries in {program} ({cause}): {advice}"));
        } else if self.receiver.is_broken() {
            let cause = "it could not write to the temporary folder";
            outcome.errors.push(format!("the figures of {program} end early: {cause}"));
        }
        ended.extend(live.into_iter().map(|(number, device)| (number, device.end())));
        let capture = capture.filter(|path| path.exists()).filter(|path| {
            let sealed = Trace::seal(path);
            sealed.map_err(|error| outcome.errors.push(format!("no trace of {program}: {error}"))).is_ok()
        });
        ProcessOutcome { program, devices: ended.into_values().collect(), capture }
    }
}

impl State {
    fn take(&mut self, message: Message<'_>, outcome: &mut Outcome) {
        match message {
            _ if self.garbled.is_some() => {}
            Message::Hello { version, program } => {
                self.program = program;
                self.garbled = (version != VERSION).then(|| format!("they are of version {version}"));
            }
            Message::Opened { device, profile } => match Profile::from_toml(&profile) {
                Ok(profile) => {
                    drop(self.live.insert(device, Live::new(profile, self.timelines, self.uncertainty)))
                }
                Err(error) => self.garbled = Some(error.to_string()),
            },
            Message::Device(number, news) => match (self.live.get_mut(&number), news) {
                (Some(device), News::Backlog) => device.has_backlog = true,
                (Some(device), News::Event { event, ends_backlog }) => {
                    device.simulator.feed(&event);
                    device.has_backlog &= !ends_backlog;
                }
                (Some(device), News::Removed(reason)) => device.removed = Some(reason),
                (Some(_), News::Closed) => {
                    self.ended.extend(self.live.remove(&number).map(|device| (number, device.end())));
                }
                (None, _) => {}
            },
            Message::Unsupported(call) => *outcome.unsupported.entry(call.into_owned()).or_default() += 1,
            Message::Warning(text) => outcome.warn(&text),
            Message::CaptureFailed(error) => {
                self.capture = None;
                outcome.errors.push(format!("no trace of {}: {error}", self.program));
            }
        }
    }
}

impl Live {
    fn new(profile: Profile, timeline: bool, uncertainty: bool) -> Self {
        let simulator = Simulator::new(&profile);
        let simulator = if timeline { simulator.with_timeline() } else { simulator };
        let simulator = if uncertainty { simulator.with_uncertainty() } else { simulator };
        Self { profile, simulator, removed: None, has_backlog: false }
    }

    fn end(self) -> DeviceOutcome {
        let Self { profile, simulator, removed, has_backlog } = self;
        let has_backlog = has_backlog && removed.is_none();
        DeviceOutcome {
            profile,
            removed,
            report: simulator.report(),
            timeline: simulator.timeline(),
            has_backlog,
        }
    }
}
