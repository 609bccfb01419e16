//! The process's GPU, as the driver uses it.

mod decode;
mod frames;
mod memory;
mod process;
mod queues;

use std::collections::VecDeque;

pub use decode::DecodeSlot;
pub use frames::{Origin, Pace, Stream};
use lumasim_runtime::d3d12::{Device, FrameStart, VideoDecoder, VideoProcessor};
use lumasim_session::Api;
pub use memory::{Layout, Memory, Planes, Size};
pub use process::Layer;

use crate::error::Result;

pub struct Hardware {
    device: Device,
    queues: queues::Queues,
    decoders: Vec<VideoDecoder>,
    /// The latest ones, oldest first.
    processors: VecDeque<VideoProcessor>,
    /// Programs make and destroy an image for each frame, so a few are kept, oldest first.
    spare: VecDeque<Memory>,
    /// Last, as its pace may own the session's device, which must outlast the other objects.
    frames: frames::Frames,
}

impl Hardware {
    /// On the device that the environment describes. The user has been told why if there is none.
    pub fn of_session() -> Option<Self> {
        let session = lumasim_session::open_device(Api::Va, |builder| builder).ok()?;
        let device = Device::clone(&session);
        Some(Self::on(&device, Box::new(move |index| session.frame_start(index))))
    }

    pub fn on(device: &Device, pace: Pace) -> Self {
        let (queues, decoders, processors, spare) = Default::default();
        let is_paced = pace(0) != FrameStart::NOW;
        Self {
            device: device.clone(),
            queues,
            decoders,
            processors,
            spare,
            frames: frames::Frames::new(pace, is_paced),
        }
    }

    /// The longest side of a picture that the decoder takes.
    pub fn max_decode_side(&self) -> u32 {
        self.device.profile().caps().decoder.max_side
    }

    pub fn max_layers(&self) -> usize {
        self.device.max_video_process_inputs() as usize
    }

    /// Waits for all work, and lets go of what was kept for later.
    pub fn rest(&mut self) -> Result {
        self.queues.wait_idle()?;
        self.spare.clear();
        self.frames.rest(&self.device)
    }
}
