//! Where each frame lies among a trace's calls.

use std::collections::VecDeque;

use lumasim_runtime::hooks::ObjectId;

use crate::calls::CoreCall;
use crate::error::{Result, TraceError};
use crate::file::Trace;

/// A frame's calls, by their numbers. Those of other frames in flight lie between them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    /// Its `begin_frame`, or else the call after the frame before it.
    pub start: u64,
    /// Its `read_frame`.
    pub delivery: u64,
    /// Its `end_frame`, or else its delivery.
    pub end: u64,
}

pub(super) struct Survey {
    /// The frames that are read back. If there are none, those that are marked.
    pub frames: Vec<Span>,
    pub cut_off: Option<TraceError>,
}

/// A frame that has begun and not ended.
struct Open {
    mark: (ObjectId, u64),
    start: u64,
    /// How many frames had been read back when it began.
    first_read: usize,
}

impl Survey {
    pub fn of(trace: &Trace) -> Result<Self> {
        let (mut read, mut marked, mut open) = (Vec::<Span>::new(), Vec::new(), VecDeque::<Open>::new());
        let mut reader = trace.reader()?;
        while let Some(entry) = reader.next()? {
            let number = entry.label.number;
            match entry.core().filter(|_| entry.outcome.error.is_none()) {
                Some(&CoreCall::BeginFrame { device, frame, .. }) => {
                    open.push_back(Open { mark: (device, frame), start: number, first_read: read.len() });
                }
                // It is taken to be the oldest frame's.
                Some(CoreCall::ReadFrame { .. }) => {
                    let after_last = read.last().map_or(0, |last| last.delivery + 1);
                    let start = open.front().map_or(after_last, |oldest| oldest.start);
                    read.push(Span { start, delivery: number, end: number });
                }
                Some(&CoreCall::EndFrame { device, frame }) => {
                    let position = open.iter().position(|open| open.mark == (device, frame));
                    let Some(Open { start, first_read, .. }) = position.and_then(|at| open.remove(at)) else {
                        continue;
                    };
                    read[first_read..]
                        .iter_mut()
                        .filter(|span| span.start == start)
                        .for_each(|span| span.end = number);
                    marked.push(Span { start, delivery: number, end: number });
                }
                _ => {}
            }
        }
        Ok(Self { frames: if read.is_empty() { marked } else { read }, cut_off: reader.cut_off() })
    }
}
