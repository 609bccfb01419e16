//! The pipeline: a producer that submits frames as they arrive, and a consumer that takes the results.

use std::collections::VecDeque;
use std::fmt;
use std::ops::RangeInclusive;
use std::time::Duration;

use super::plan::{Kind, Plan};
use super::slot::Slot;
use super::{CameraOptions, CameraPath, CodedFrame};
use crate::d3d12::{
    self, ColorSpace, CommandListType, CommandQueue, CpuThread, CpuWork, Device, Fence, FenceFlags,
    FrameStart,
};

/// The frames in flight. It does not depend on the host's threads, or the results would.
const MOST_IN_FLIGHT: u64 = 4;
/// Larger pictures have fewer in flight, to bound memory: this is four frames of 1080p and a little.
const PIXELS_IN_FLIGHT: u64 = 9_000_000;
const FPS_RANGE: RangeInclusive<f64> = 0.001..=1_000_000.0;

/// Why a pipeline cannot take or give a frame.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum CameraError {
    #[error("the {path} path is not available: {reason}")]
    Unsupported { path: CameraPath, reason: String },
    #[error("a frame rate of {fps} is not between {} and {}", FPS_RANGE.start(), FPS_RANGE.end())]
    FrameRate { fps: f64 },
    #[error(transparent)]
    Runtime(#[from] d3d12::Error),
}

/// A decoded frame.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frame {
    /// Its place in the stream, from 0.
    pub index: u64,
    /// The width in pixels.
    pub width: u32,
    /// The height in pixels.
    pub height: u32,
    /// `width` by `height` luma bytes, then `⌈height/2⌉` rows of `⌈width/2⌉` UV pairs.
    pub nv12: Vec<u8>,
    /// What the values mean.
    pub color_space: ColorSpace,
    /// The MCUs that were missing or corrupt, and that the decoder concealed.
    pub damaged_mcus: u64,
}

/// A queue, and the fence that it sets to `n + 1` when it has finished frame `n`.
struct Stage {
    queue: CommandQueue,
    done: Fence,
}

/// A camera pipeline on one device. [`Device::report`] gives its cost.
///
/// After each [`Self::push`], call [`Self::pop_ready`] until it gives nothing. At the end of the stream
/// do the same with [`Self::pop`].
pub struct Camera {
    device: Device,
    path: CameraPath,
    options: CameraOptions,
    stages: Vec<Stage>,
    consumer: CpuThread,
    /// Set to `n + 1` when the consumer is done with frame `n`.
    consumed: Fence,
    /// Each slot with the index of its frame, oldest first.
    in_flight: VecDeque<(u64, Slot)>,
    idle: VecDeque<(u64, Slot)>,
    pushed: u64,
    frame: Frame,
}

impl Camera {
    /// Makes a pipeline. Whether the device can take this path shows at the first frame.
    pub fn new(device: &Device, path: CameraPath, options: CameraOptions) -> Result<Self, CameraError> {
        if !FPS_RANGE.contains(&options.fps) {
            return Err(CameraError::FrameRate { fps: options.fps });
        }
        let color_space = options.color_space;
        Ok(Self {
            device: device.clone(),
            path,
            options,
            stages: Vec::new(),
            consumer: device.create_cpu_thread("consumer")?,
            consumed: device.create_fence(0, FenceFlags::empty())?,
            in_flight: VecDeque::new(),
            idle: VecDeque::new(),
            pushed: 0,
            frame: Frame { index: 0, width: 0, height: 0, nv12: Vec::new(), color_space, damaged_mcus: 0 },
        })
    }

    /// Submits the next frame. Its size and sampling may differ from the last one's.
    pub fn push(&mut self, coded: &CodedFrame) -> Result<(), CameraError> {
        let (index, kind) = (self.pushed, Kind::of(coded.headers()));
        let former = self.idle.pop_front();
        let free_at = former.as_ref().map_or(0, |(frame, _)| frame + 1);
        let mut slot = match former.filter(|(_, slot)| slot.plan.kind == kind) {
            Some((_, slot)) => slot,
            None => {
                self.idle.retain(|(_, slot)| slot.plan.kind == kind);
                let plan = Plan::new(&self.device, self.path, &self.options, kind)?;
                Slot::new(&self.device, plan, self.options.color_space)?
            }
        };
        let seconds = |frames: u64| Duration::from_secs_f64(frames as f64 / self.options.fps);
        self.device.begin_frame(index, FrameStart::at(seconds(index), seconds(1)))?;
        self.consumed.wait(free_at)?;
        let bytes = slot.load(&self.device, coded)?;
        self.device.model_cpu_work(CpuWork::Copy { bytes })?;

        let mut before: Option<Fence> = None;
        for list in &slot.lists {
            let Stage { queue, done } = self.stage(list.kind())?;
            if let Some(fence) = before.replace(done.clone()) {
                queue.wait(&fence, index + 1)?;
            }
            queue.execute(&[list])?;
            queue.signal(done, index + 1)?;
        }
        self.in_flight.push_back((index, slot));
        self.pushed += 1;
        Ok(())
    }

    /// The oldest frame, if the pipeline is full. The frames behind it go on decoding meanwhile.
    pub fn pop_ready(&mut self) -> Result<Option<&mut Frame>, CameraError> {
        let area = |rect: d3d12::Rect| u64::from(rect.width()) * u64::from(rect.height());
        let pixels = self
            .in_flight
            .back()
            .map_or(1, |(_, slot)| area(slot.plan.kind.picture).max(area(slot.plan.output)));
        let depth = (PIXELS_IN_FLIGHT / pixels).clamp(2, MOST_IN_FLIGHT);
        if (self.in_flight.len() as u64) < depth { Ok(None) } else { self.pop() }
    }

    /// The oldest frame, if any is in flight. Its buffer is used again, unless the caller takes it.
    pub fn pop(&mut self) -> Result<Option<&mut Frame>, CameraError> {
        let Some((index, slot)) = self.in_flight.pop_front() else { return Ok(None) };
        self.device.set_cpu_thread(Some(&self.consumer))?;
        self.consume(index, &slot)?;
        self.device.set_cpu_thread(None)?;
        self.idle.push_back((index, slot));
        Ok(Some(&mut self.frame))
    }

    fn consume(&mut self, index: u64, slot: &Slot) -> d3d12::Result<()> {
        let last = slot.lists[slot.lists.len() - 1].kind();
        self.stage(last)?.done.wait(index + 1)?;
        let frame = &mut self.frame;
        (frame.index, frame.width, frame.height) = (index, slot.region.width, slot.region.height);
        frame.damaged_mcus = slot.damaged_mcus()?;
        // A row-major texture is what the consumer wants as it stands. A staging buffer is not.
        let repacks = self.path == CameraPath::Staging;
        if repacks || self.options.keep_pixels {
            frame.nv12.clear();
            // Keeping the pixels must not change the cost, so only a repacking is charged, below.
            slot.result.show_frame(&slot.region, Some(&mut |piece| frame.nv12.extend_from_slice(piece)))?;
        } else {
            slot.result.record_frame(&slot.region)?;
        }
        if repacks {
            self.device.model_cpu_work(CpuWork::Copy { bytes: frame.nv12.len() as u64 })?;
        }
        self.device.end_frame(index)?;
        self.consumed.signal(index + 1)
    }

    /// The stage for lists of this type, made at its first use.
    fn stage(&mut self, kind: CommandListType) -> d3d12::Result<&Stage> {
        let known = self.stages.iter().position(|stage| stage.queue.kind() == kind);
        if known.is_none() {
            let (queue, done) =
                (self.device.create_command_queue(kind)?, self.device.create_fence(0, FenceFlags::empty())?);
            self.stages.push(Stage { queue, done });
        }
        Ok(&self.stages[known.unwrap_or(self.stages.len() - 1)])
    }
}

/// Frames still in flight use resources that are about to go, which would remove the device.
impl Drop for Camera {
    fn drop(&mut self) {
        if !self.in_flight.is_empty() {
            self.stages.iter().for_each(|stage| drop(stage.queue.wait_idle()));
        }
    }
}

impl fmt::Debug for Camera {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Camera")
            .field("path", &self.path)
            .field("pushed", &self.pushed)
            .finish_non_exhaustive()
    }
}
