//! Where each frame lies among a trace's calls.

use std::collections::VecDeque;

use lumasim_runtime::d3d12::FrameStart;
use lumasim_runtime::hooks::ObjectId;

use crate::calls::CoreCall;
use crate::entry::pace;
use crate::error::{Result, TraceError};
use crate::file::Trace;
use crate::info::Origin;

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
    /// Set if the trace was trimmed already.
    pub origin: Option<Origin>,
    pub cut_off: Option<TraceError>,
}

/// A frame that has begun and not ended.
struct Open {
    mark: (ObjectId, u64),
    start: u64,
    pace: FrameStart,
    /// How many frames had been read back when it began.
    first_read: usize,
}

impl Survey {
    pub fn of(trace: &Trace) -> Result<Self> {
        let (mut read, mut marked, mut open) = (Vec::<Span>::new(), Vec::new(), VecDeque::<Open>::new());
        let (mut origin, mut last_read_pace) = (None, None);
        let mut reader = trace.reader()?;
        while let Some(entry) = reader.next()? {
            let number = entry.label.number;
            match entry.core().filter(|_| entry.outcome.error.is_none()) {
                Some(&CoreCall::BeginFrame { device, frame, start: pace }) => {
                    open.push_back(Open {
                        mark: (device, frame),
                        start: number,
                        pace,
                        first_read: read.len(),
                    });
                }
                // It is taken to be the oldest frame's.
                Some(CoreCall::ReadFrame { .. }) => {
                    let after_last = read.last().map_or(0, |last| last.delivery + 1);
                    let start = open.front().map_or(after_last, |oldest| oldest.start);
                    last_read_pace = open.front().and_then(|oldest| pace(oldest.pace));
                    read.push(Span { start, delivery: number, end: number });
                }
                Some(&CoreCall::EndFrame { device, frame }) => {
                    let position = open.iter().position(|open| open.mark == (device, frame));
                    let Some(Open { start, pace: own_pace, first_read, .. }) =
                        position.and_then(|at| open.remove(at))
                    else {
                        continue;
                    };
                    read[first_read..]
                        .iter_mut()
                        .filter(|span| span.start == start)
                        .for_each(|span| span.end = number);
                    // Other cameras' frames of the same moment are not read, and go with the one that is.
                    if let Some(last) = read.last_mut().filter(|last| last.start < start)
                        && pace(own_pace).is_some_and(|own| Some(own) == last_read_pace)
                    {
                        (last.delivery, last.end) = (number, number);
                    }
                    marked.push(Span { start, delivery: number, end: number });
                }
                Some(&CoreCall::Trimmed { first, end, of }) => origin = Some(Origin { first, end, of }),
                _ => {}
            }
        }
        Ok(Self { frames: if read.is_empty() { marked } else { read }, origin, cut_off: reader.cut_off() })
    }
}
