//! When the frames in flight arrived.

use std::collections::VecDeque;
use std::time::Duration;

use lumasim_runtime::d3d12::FrameStart;
use lumasim_runtime::hooks::ObjectId;

use crate::calls::CoreCall;
use crate::entry::pace;

/// It bounds the work for a program that never ends its frames.
const MOST_OPEN: usize = 1024;

#[derive(Default)]
pub(super) struct Arrivals {
    first: Option<FrameStart>,
    open: VecDeque<((ObjectId, u64), FrameStart)>,
}

impl Arrivals {
    pub fn note(&mut self, call: &CoreCall) {
        match *call {
            CoreCall::BeginFrame { device, frame, start } if self.open.len() < MOST_OPEN => {
                self.first.get_or_insert(start);
                self.open.push_back(((device, frame), start));
            }
            CoreCall::EndFrame { device, frame } => self.open.retain(|(mark, _)| *mark != (device, frame)),
            _ => {}
        }
    }

    /// The arrival of the oldest frame in flight, which a read is taken to be of, after that of the first
    /// frame of all. It is given once for each frame.
    pub fn take_oldest(&mut self) -> Option<Duration> {
        let start = std::mem::replace(&mut self.open.front_mut()?.1, FrameStart::NOW);
        pace(start)?.0.checked_sub(pace(self.first?)?.0)
    }
}
