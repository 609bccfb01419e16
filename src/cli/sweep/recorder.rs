//! A camera whose activity is collected, to be timed under other profiles than its own.

use std::sync::mpsc::{self, Receiver};

use lumasim::camera::{Camera, CameraError, CameraOptions, CameraPath, CodedFrame};
use lumasim::d3d12::{Device, DeviceBuilder};
use lumasim_timing::Event;

/// A camera pipeline that runs just as in `lumasim camera`.
pub struct CameraRecorder {
    camera: Camera,
    device: Device,
    events: Receiver<Event>,
    damaged_frames: u64,
}

impl CameraRecorder {
    pub fn new(builder: DeviceBuilder, path: CameraPath, fps: Option<f64>) -> Result<Self, CameraError> {
        let (sender, events) = mpsc::channel();
        // Events that come after the receiver has gone are of no interest.
        let device = builder.divert_events(move |event| drop(sender.send(event.clone()))).build()?;
        let options = CameraOptions::default().keep_pixels(false).timestamps(fps.is_none());
        let camera = Camera::new(&device, path, fps.map_or(options, |fps| options.fps(fps)))?;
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
