//! What the devices of one process share.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Mutex, OnceLock};

use lumasim_runtime::Workers;
use lumasim_runtime::d3d12::{Device, DeviceBuilder};
use lumasim_traces::api::{Capture, TraceError};

use super::link::Link;
use super::{exit, lock};
use crate::message::{DeviceNumber, Message};
use crate::settings::Settings;

/// The traces of a run's processes become one, in which no two objects may have one number.
const IDS_PER_PROCESS: u64 = 1_000_000_000_000;

static FIRST: OnceLock<Process> = OnceLock::new();

pub(super) struct Process {
    id: u32,
    /// The state of a forked copy, which has neither these worker threads nor a right to these files.
    forked: OnceLock<Box<Process>>,
    pub link: Link,
    /// The devices that the program has not released.
    pub devices: Mutex<BTreeMap<DeviceNumber, Device>>,
    devices_made: AtomicU64,
    workers: OnceLock<Workers>,
    pub capture: Mutex<Option<(PathBuf, Capture)>>,
    capture_failed: AtomicBool,
}

impl Process {
    pub fn current() -> &'static Self {
        let mut process = FIRST.get_or_init(|| {
            exit::register();
            Self::new()
        });
        while process.id != std::process::id() {
            process = process.forked.get_or_init(|| Box::new(Self::new()));
        }
        process
    }

    /// Like [`Self::current`], but it starts nothing.
    pub fn existing() -> Option<&'static Self> {
        let mut chain = std::iter::successors(FIRST.get(), |process| process.forked.get().map(Box::as_ref));
        chain.find(|process| process.id == std::process::id())
    }

    fn new() -> Self {
        Self {
            id: std::process::id(),
            forked: OnceLock::new(),
            link: Link::connect(),
            devices: Mutex::default(),
            devices_made: AtomicU64::new(0),
            workers: OnceLock::new(),
            capture: Mutex::default(),
            capture_failed: AtomicBool::new(false),
        }
    }

    pub fn is_current(&self) -> bool {
        self.id == std::process::id()
    }

    /// The next device's number, and its builder with the threads and the capture that all devices share.
    pub fn prepare(&self, settings: &Settings) -> Result<(DeviceNumber, DeviceBuilder), TraceError> {
        let workers = self.workers.get_or_init(|| DeviceBuilder::workers_for(settings.threads));
        let mut builder = Device::builder().profile(settings.profile.clone()).workers(workers.clone());
        let mut capture = lock(&self.capture);
        if let Some(path) = self.capture_path(settings).filter(|_| capture.is_none()) {
            let created = Capture::create(&path).inspect_err(|error| self.capture_has_failed(error))?;
            created.as_ref().skip_ids(self.link.number.map_or(0, |number| number - 1) * IDS_PER_PROCESS);
            *capture = Some((path, created.eager()));
        }
        if let Some((_, capture)) = &*capture {
            builder = builder.capture(capture);
        }
        Ok((DeviceNumber(self.devices_made.fetch_add(1, Ordering::Relaxed)), builder))
    }

    fn capture_path(&self, settings: &Settings) -> Option<PathBuf> {
        let path = settings.capture.clone()?;
        if self.link.is_under_run { Some(path.join(self.link.number?.to_string())) } else { Some(path) }
    }

    /// Puts all calls so far in the file.
    pub fn flush_capture(&self) {
        lock(&self.capture).iter().for_each(|(_, capture)| capture.flush());
        self.check_capture();
    }

    pub fn check_capture(&self) {
        let error = lock(&self.capture).as_ref().and_then(|(_, capture)| capture.check().err());
        error.inspect(|error| self.capture_has_failed(error));
    }

    pub fn capture_has_failed(&self, error: &TraceError) {
        let is_news = !self.capture_failed.swap(true, Ordering::Relaxed);
        if is_news && !self.link.send(&Message::CaptureFailed(error.to_string())) {
            self.link.print(&error.to_string());
        }
    }

    /// Whether the trace has every call that was flushed.
    pub fn capture_is_sound(&self) -> bool {
        !self.capture_failed.load(Ordering::Relaxed)
    }
}
