//! One camera's queues, threads and frames in flight: a producer that submits frames as they arrive, and a
//! consumer that takes the results.

use std::collections::VecDeque;

use super::plan::{Kind, Plan};
use super::slot::Slot;
use super::{CameraError, CameraPath, CodedFrame, Frame};
use crate::d3d12::{
    self, CommandListType, CommandQueue, CpuThread, CpuWork, DecodeStatistics, Device, Fence, FenceFlags,
    FrameStart,
};

/// A queue, and the fence that it sets to `n + 1` when it has finished frame `n`.
struct Stage {
    queue: CommandQueue,
    done: Fence,
}

/// What a consumer takes of a frame.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Take {
    Pixels,
    /// It is one of a capture's frames, but stays in emulated memory.
    Record,
    /// It is the same as another camera's.
    Nothing,
}

pub(super) struct Stream {
    device: Device,
    path: CameraPath,
    /// Its place among the device's cameras, and their number.
    place: (u64, u64),
    stages: Vec<Stage>,
    /// `None` for the first camera, which submits on the main thread.
    producer: Option<CpuThread>,
    consumer: CpuThread,
    /// Set to `n + 1` when the consumer is done with frame `n`.
    consumed: Fence,
    /// Each slot with the index of its frame, oldest first.
    in_flight: VecDeque<(u64, Slot)>,
    idle: VecDeque<(u64, Slot)>,
}

impl Stream {
    pub fn new(device: &Device, path: CameraPath, place: (u64, u64)) -> d3d12::Result<Self> {
        let thread = |role: &str| match place {
            (_, 1) => device.create_cpu_thread(role),
            (camera, _) => device.create_cpu_thread(&format!("{role} {}", camera + 1)),
        };
        Ok(Self {
            device: device.clone(),
            path,
            place,
            stages: Vec::new(),
            producer: (place.0 > 0).then(|| thread("producer")).transpose()?,
            consumer: thread("consumer")?,
            consumed: device.create_fence(0, FenceFlags::empty())?,
            in_flight: VecDeque::new(),
            idle: VecDeque::new(),
        })
    }

    /// The slots that cannot be used again yet, oldest first.
    pub fn in_flight(&self) -> &VecDeque<(u64, Slot)> {
        &self.in_flight
    }

    /// What the device calls this camera's frame `index`.
    fn mark(&self, index: u64) -> u64 {
        index * self.place.1 + self.place.0
    }

    /// Submits frame `index`. `plan` is asked only if no idle slot is of its `kind`.
    pub fn submit(
        &mut self,
        (index, start): (u64, FrameStart),
        coded: &CodedFrame,
        kind: Kind,
        plan: impl FnOnce() -> Result<Plan, CameraError>,
    ) -> Result<(), CameraError> {
        let former = self.idle.pop_front();
        let free_at = former.as_ref().map_or(0, |(frame, _)| frame + 1);
        let mut slot = match former.filter(|(_, slot)| slot.plan.kind == kind) {
            Some((_, slot)) => slot,
            None => {
                self.idle.retain(|(_, slot)| slot.plan.kind == kind);
                Slot::new(&self.device, plan()?)?
            }
        };
        if self.producer.is_some() {
            self.device.set_cpu_thread(self.producer.as_ref())?;
        }
        self.device.begin_frame(self.mark(index), start)?;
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
        if self.producer.is_some() {
            self.device.set_cpu_thread(None)?;
        }
        self.in_flight.push_back((index, slot));
        Ok(())
    }

    /// Waits for the frame that is `age` after the oldest in flight, and describes it in `frame`.
    pub fn consume(&self, age: usize, take: Take, frame: &mut Frame) -> d3d12::Result<()> {
        let (index, ref slot) = self.in_flight[age];
        self.device.set_cpu_thread(Some(&self.consumer))?;
        let last = slot.lists[slot.lists.len() - 1].kind();
        let stage = self.stages.iter().find(|stage| stage.queue.kind() == last);
        stage.expect("a frame in flight has been through its stages").done.wait(index + 1)?;
        let (width, height) = (slot.region.width, slot.region.height);
        (frame.index, frame.width, frame.height) = (index, width, height);
        frame.color_space = slot.region.color_space;
        frame.status = slot.status()?;
        frame.damaged_mcus =
            DecodeStatistics::from_bytes(&frame.status).expect("a whole result was read").damaged_mcus;
        // A row-major texture is what the consumer wants as it stands. A staging buffer is not.
        let repacks = self.path == CameraPath::Staging;
        match take {
            Take::Nothing => {}
            Take::Record if !repacks => slot.result.record_frame(&slot.region)?,
            Take::Record | Take::Pixels => {
                frame.nv12.clear();
                // Keeping the pixels must not change the cost, so only a repacking is charged, below.
                let keep = &mut |piece: &[u8]| frame.nv12.extend_from_slice(piece);
                slot.result.show_frame(&slot.region, Some(keep))?;
            }
        }
        if repacks {
            let bytes = lumasim_media::Nv12Frame::byte_count(width, height) as u64;
            self.device.model_cpu_work(CpuWork::Copy { bytes })?;
        }
        self.device.end_frame(self.mark(index))?;
        self.consumed.signal(index + 1)?;
        self.device.set_cpu_thread(None)
    }

    /// Frees the oldest slot, whose frame has been consumed.
    pub fn retire(&mut self) {
        self.idle.extend(self.in_flight.pop_front());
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
impl Drop for Stream {
    fn drop(&mut self) {
        if !self.in_flight.is_empty() {
            self.stages.iter().for_each(|stage| drop(stage.queue.wait_idle()));
        }
    }
}
