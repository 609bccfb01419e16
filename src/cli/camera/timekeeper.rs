//! A path's timing model on a thread of its own. The first frames take it as long as dozens of later ones, and
//! the engines can go on meanwhile. No result depends on it, as the camera reads no timestamps.

use std::io;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread::{self, JoinHandle};

use lumasim::d3d12::DeviceBuilder;
use lumasim_timing::{Event, Simulator};

/// About four frames, so that the thread is seldom woken.
const BATCH_EVENTS: usize = 48;
/// The batches by which it may fall behind.
const MOST_BATCHES: usize = 8;

pub struct Timekeeper {
    events: Receiver<Event>,
    batch: Vec<Event>,
    batches: SyncSender<Vec<Event>>,
    thread: JoinHandle<Simulator>,
}

impl Timekeeper {
    /// Has `simulator` time the device that `builder` makes, in place of that one's own.
    pub fn start(mut simulator: Simulator, builder: DeviceBuilder) -> io::Result<(Self, DeviceBuilder)> {
        let (batches, waiting) = mpsc::sync_channel::<Vec<Event>>(MOST_BATCHES);
        let thread = thread::Builder::new().name("lumasim-timing".into()).spawn(move || {
            waiting.iter().flatten().for_each(|event| simulator.feed(&event));
            simulator
        })?;
        let (builder, events) = builder.divert_events_to_channel();
        Ok((Self { events, batch: Vec::new(), batches, thread }, builder))
    }

    /// Hands on what the device has done, once that is enough.
    pub fn catch_up(&mut self) {
        self.batch.extend(self.events.try_iter());
        if self.batch.len() >= BATCH_EVENTS {
            // It fails only after a panic, which `end` passes on.
            let _ = self.batches.send(std::mem::take(&mut self.batch));
        }
    }

    /// Hands on the rest. What it returns waits for the model.
    pub fn end(self) -> impl FnOnce() -> Simulator {
        let Self { events, mut batch, batches, thread } = self;
        batch.extend(events.try_iter());
        let _ = batches.send(batch);
        move || thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}
