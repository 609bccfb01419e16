//! A device of the program.

use std::borrow::Cow;
use std::fmt;
use std::ops::Deref;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use lumasim_runtime::d3d12::{Device, DeviceBuilder, FrameStart};

use lumasim_timing::{Event, QueueOp};

use super::lock;
use super::process::Process;
use crate::message::{DeviceNumber, Message, News};
use crate::settings::{SessionError, Settings};

/// The interface through which a program uses a device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Api {
    /// Direct3D 12.
    Direct3D,
    /// VA-API.
    Va,
}

/// A device that is reported on. Drop it after the objects that were made from it, or never.
pub struct SessionDevice {
    device: Device,
    fps: Option<f64>,
    // Declared after `device`, so that the device's release is recorded before the capture is flushed.
    reporter: Reporter,
}

struct Reporter {
    process: &'static Process,
    number: DeviceNumber,
}

impl SessionDevice {
    pub(super) fn open(
        process: &'static Process,
        api: Api,
        configure: impl FnOnce(DeviceBuilder) -> DeviceBuilder,
    ) -> Result<Self, SessionError> {
        let settings = Settings::from_environment()?;
        let (number, builder) = process.prepare(&settings)?;
        let builder = relay(builder, process, number, api);
        process.link.send(&Message::Opened { device: number, profile: settings.profile.to_toml() });
        let reporter = Reporter { process, number };
        let device = configure(builder).build()?;
        lock(&process.devices).insert(number, device.clone());
        process.flush_capture();
        Ok(Self { device, fps: settings.fps, reporter })
    }

    /// When the frame of this number, counted from 0, is taken to arrive.
    pub fn frame_start(&self, frame: u64) -> FrameStart {
        let after =
            |frames: f64, fps: f64| Duration::try_from_secs_f64(frames / fps).unwrap_or(Duration::MAX);
        self.fps.map_or(FrameStart::NOW, |fps| FrameStart::at(after(frame as f64, fps), after(1.0, fps)))
    }
}

/// Has the device tell `run` what it does. Both probes run under the device's lock.
fn relay(builder: DeviceBuilder, process: &'static Process, number: DeviceNumber, api: Api) -> DeviceBuilder {
    let tell = move |news: News<'_>| process.link.send(&Message::Device(number, news));
    // Each job that is issued comes back in an event, once the program has waited.
    let backlog = Arc::new(AtomicUsize::new(0));
    let taken = backlog.clone();
    let builder = builder.watch_jobs(move || {
        if taken.fetch_add(1, Ordering::Relaxed) == 0 {
            tell(News::Backlog);
        }
    });
    let probe = move |event: &Event| {
        let jobs = event.released.iter().filter(|(_, op)| matches!(op, QueueOp::Job(_))).count();
        let left = backlog.load(Ordering::Relaxed).saturating_sub(jobs);
        backlog.store(left, Ordering::Relaxed);
        tell(News::Event { event: Cow::Borrowed(event), ends_backlog: left == 0 });
        process.check_capture();
    };
    match api {
        // Its timestamps need a timing model in the program's own process.
        Api::Direct3D => builder.watch_events(probe),
        Api::Va => builder.divert_events(probe),
    }
}

/// Lets a device's work finish, so that all of its events are sent.
pub(super) fn settle(process: &Process, number: DeviceNumber, device: &Device) {
    // It fails only if the device is removed.
    let _ = device.with_simulator(|_| ());
    if let Some(reason) = device.removed_reason()
        && !process.link.send(&Message::Device(number, News::Removed(reason.to_string())))
    {
        process.link.print(&format!("the device was removed: {reason}"));
    }
}

impl Deref for SessionDevice {
    type Target = Device;

    fn deref(&self) -> &Device {
        &self.device
    }
}

impl Drop for SessionDevice {
    fn drop(&mut self) {
        let Reporter { process, number } = self.reporter;
        if process.is_current() {
            settle(process, number, &self.device);
            lock(&process.devices).remove(&number);
        }
    }
}

impl Drop for Reporter {
    fn drop(&mut self) {
        if self.process.is_current() {
            self.process.link.send(&Message::Device(self.number, News::Closed));
            self.process.flush_capture();
        }
    }
}

impl fmt::Debug for SessionDevice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.device.fmt(f)
    }
}
