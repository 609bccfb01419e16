//! Cameras and traces whose activity is collected, to be timed under other profiles than their own.

use std::sync::mpsc::{self, Receiver};

use lumasim::Profile;
use lumasim::camera::{Camera, CameraError, CameraOptions, CameraPath, CodedFrame};
use lumasim::d3d12::{Device, DeviceBuilder};
use lumasim::trace::Trace;
use lumasim_timing::Event;

use crate::cli::interrupt;
use crate::cli::terminal::{self, Progress};

/// A camera pipeline that runs just as in `lumasim camera`.
pub struct CameraRecorder {
    camera: Camera,
    device: Device,
    events: Receiver<Event>,
    damaged_frames: u64,
}

impl CameraRecorder {
    pub fn new(
        builder: DeviceBuilder,
        path: CameraPath,
        options: CameraOptions,
    ) -> Result<Self, CameraError> {
        let (builder, events) = builder.divert_events_to_channel();
        let device = builder.build()?;
        let camera = Camera::new(&device, path, options.keep_pixels(false))?;
        Ok(Self { camera, device, events, damaged_frames: 0 })
    }

    /// Takes a frame, and returns the events that have come about since the last call.
    pub fn push(&mut self, coded: &CodedFrame) -> Result<Vec<Event>, CameraError> {
        self.camera.push(coded)?;
        while let Some(frame) = self.camera.pop_ready()? {
            self.damaged_frames += u64::from(frame.damaged_mcus > 0);
        }
        Ok(self.events.try_iter().collect())
    }

    /// Adds the last events to `sink`, and returns how many frames were damaged.
    pub fn finish(self, sink: &mut Vec<Event>) -> Result<u64, CameraError> {
        let Self { mut camera, device, events, mut damaged_frames } = self;
        while let Some(frame) = camera.pop()? {
            damaged_frames += u64::from(frame.damaged_mcus > 0);
        }
        drop(camera);
        device.with_simulator(|_| ())?;
        sink.extend(events.try_iter());
        Ok(damaged_frames)
    }
}

/// Replays a trace, and hands `sink` each event with the index of its device.
pub fn record_trace(
    trace: &Trace,
    profile: Profile,
    threads: usize,
    mut progress: Option<Progress>,
    mut sink: impl FnMut(usize, Event),
) -> anyhow::Result<()> {
    let (sender, events) = mpsc::channel();
    let replay = trace.replay().profile(profile).threads(threads);
    let mut replay = replay.without_pixels().configure(move |device, builder| {
        let sender = sender.clone();
        builder.divert_events(move |event| drop(sender.send((device, event.clone()))))
    });
    let mut deliver = || events.try_iter().for_each(|(device, event)| sink(device, event));
    while let Some(step) = replay.step()? {
        interrupt::check()?;
        progress.iter_mut().filter(|_| step.is_frame).for_each(Progress::step);
        deliver();
    }
    let (summary, failed_checks) = replay.finish_leniently()?;
    deliver();
    failed_checks.iter().for_each(terminal::warn);
    for reason in summary.devices.iter().filter_map(|device| device.removed.as_ref()) {
        terminal::warn(format_args!("a device was removed, and its figures end there: {reason}"));
    }
    Ok(())
}
