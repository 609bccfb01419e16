//! The frames that reports count. One begins when a picture arrives, coded or uploaded, and ends when the
//! program takes that picture or one that was made from it.
//!
//! At a set pace, the modelled CPU sleeps until each arrival. A program that reads its file ahead would then
//! sleep through the pictures that it has under way, which a live source never causes. So arrivals have the
//! main thread to themselves, and all else is done by a consumer.

use lumasim_runtime::d3d12::{self, ColorSpace, CpuThread, Device, Fence, FenceFlags, FrameStart};

use super::{Hardware, Memory, Size};
use crate::error::Result;

/// Simulated time cannot pass an idle thread, so a consumer goes once so many pictures have come unused.
const MOST_UNUSED: u64 = 64;

/// When the picture with an index arrives.
pub type Pace = Box<dyn Fn(u64) -> FrameStart + Send>;

/// Pictures that arrive one after another. It holds the next one's index.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stream(Option<u64>);

/// The arrival that a picture comes from.
#[derive(Debug)]
pub struct Origin {
    /// Its number among the arrivals of all streams, from 1.
    arrival: u64,
    start: FrameStart,
    /// The frame that has begun, until it ends or passes to another picture.
    frame: Option<u64>,
}

impl Origin {
    /// For a picture that is made from this one, and takes its frame over.
    pub fn pass_on(&mut self) -> Self {
        Self { frame: self.frame.take(), ..*self }
    }
}

/// A count that one modelled thread raises, and the other waits for.
struct Baton {
    fence: Fence,
    awaited: u64,
}

impl Baton {
    fn new(device: &Device, value: u64) -> d3d12::Result<Self> {
        Ok(Self { fence: device.create_fence(value, FenceFlags::empty())?, awaited: 0 })
    }

    fn wait(&mut self, value: u64) -> d3d12::Result<()> {
        if value > self.awaited {
            self.fence.wait(value)?;
            self.awaited = value;
        }
        Ok(())
    }
}

struct Consumer {
    thread: CpuThread,
    arrived: Baton,
    /// Keeps an arrival behind the takes that the program made before it.
    taken: Baton,
    takes: u64,
    /// The arrivals since it last used a picture.
    unused: u64,
}

pub(super) struct Frames {
    is_paced: bool,
    begun: u64,
    /// The frame that work was last said to continue, if none has begun since.
    current: Option<u64>,
    arrivals: u64,
    /// The highest index so far, at which a new stream joins.
    latest: u64,
    /// While there is one, it is the current thread but for arrivals.
    consumer: Option<Consumer>,
    pace: Pace,
}

impl Frames {
    pub fn new(pace: Pace, is_paced: bool) -> Self {
        Self { is_paced, begun: 0, current: None, arrivals: 0, latest: 0, consumer: None, pace }
    }

    pub fn rest(&mut self, device: &Device) -> Result {
        if self.consumer.is_some() {
            device.set_cpu_thread(None)?;
            self.consumer = None;
        }
        Ok(())
    }

    /// Makes sure that there is a consumer, if frames are paced.
    fn consumer(&mut self, device: &Device) -> Result<Option<&mut Consumer>> {
        if self.is_paced && self.consumer.is_none() {
            let (arrived, taken) = (Baton::new(device, self.arrivals)?, Baton::new(device, 0)?);
            let thread = device.create_cpu_thread("consumer")?;
            device.set_cpu_thread(Some(&thread))?;
            self.consumer = Some(Consumer { thread, arrived, taken, takes: 0, unused: 0 });
        }
        Ok(self.consumer.as_mut())
    }

    fn begin(&mut self, device: &Device, start: FrameStart) -> Result<u64> {
        device.begin_frame(self.begun, start)?;
        (self.begun, self.current) = (self.begun + 1, None);
        Ok(self.begun - 1)
    }
}

impl Hardware {
    /// Begins a frame with the stream's next picture, which `submit` hands to the GPU.
    pub fn arrive(
        &mut self,
        stream: &mut Stream,
        submit: impl FnOnce(&mut Self) -> Result,
    ) -> Result<Origin> {
        let frames = &mut self.frames;
        let (stream_is_new, index) = (stream.0.is_none(), stream.0.unwrap_or(frames.latest));
        (*stream, frames.latest) = (Stream(Some(index + 1)), frames.latest.max(index));
        if stream_is_new {
            frames.consumer(&self.device)?;
        } else if frames.consumer.as_ref().is_some_and(|consumer| consumer.unused >= MOST_UNUSED) {
            frames.rest(&self.device)?;
        }
        if let Some(consumer) = &mut frames.consumer {
            self.device.set_cpu_thread(None)?;
            consumer.unused += 1;
            consumer.taken.wait(consumer.takes)?;
        }
        let start = (frames.pace)(index);
        let frame = frames.begin(&self.device, start)?;
        let submitted = submit(self);
        self.frames.arrivals += 1;
        let arrival = self.frames.arrivals;
        if let Some(consumer) = &self.frames.consumer {
            consumer.arrived.fence.signal(arrival)?;
            self.device.set_cpu_thread(Some(&consumer.thread))?;
        }
        submitted.map(|()| Origin { arrival, start, frame: Some(frame) })
    }

    /// Comes before any use of a picture.
    pub fn await_arrival(&mut self, origin: &Origin) -> Result {
        if let Some(consumer) = self.frames.consumer(&self.device)? {
            consumer.unused = 0;
            consumer.arrived.wait(origin.arrival)?;
        }
        if let Some(frame) = origin.frame.filter(|&frame| self.frames.current != Some(frame)) {
            self.device.continue_frame(frame)?;
            self.frames.current = Some(frame);
        }
        Ok(())
    }

    /// Comes before work towards a picture that the program may take. A second picture from one arrival,
    /// such as its other field, gets a frame of its own.
    pub fn work_on(&mut self, origin: &mut Origin) -> Result {
        self.await_arrival(origin)?;
        if origin.frame.is_none() {
            origin.frame = Some(self.frames.begin(&self.device, origin.start)?);
        }
        Ok(())
    }

    /// Puts a picture in the program's hands, which ends its frame.
    pub fn take(
        &mut self,
        origin: &mut Origin,
        memory: &Memory,
        size: Size,
        color_space: ColorSpace,
    ) -> Result {
        self.work_on(origin)?;
        self.wait_written(memory)?;
        memory.record_frame(size, color_space)?;
        origin.frame.take().map(|frame| self.device.end_frame(frame)).transpose()?;
        if let Some(consumer) = &mut self.frames.consumer {
            consumer.takes += 1;
            consumer.taken.fence.signal(consumer.takes)?;
        }
        Ok(())
    }
}
