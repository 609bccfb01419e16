//! One choice of the calls to keep. Objects are always made and released as they were; what goes is work.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::ops::{Range, RangeInclusive};
use std::time::Duration;

use lumasim_runtime::d3d12::FrameStart;
use lumasim_runtime::hooks::ObjectId;

use super::survey::{Span, Survey};
use crate::calls::CoreCall as C;
use crate::entry::{Entry, Outcome, pace};
use crate::error::Result;
use crate::file::{Reader, Trace};

/// All ranges are of call numbers.
#[derive(Clone, Debug)]
pub(super) struct Cut {
    /// Between the program's set-up and the chosen frames: neither work nor fences stay.
    gap: Range<u64>,
    /// From here on work is for later frames and goes.
    work_end: u64,
    /// Whether that work's fences stay. They cost CPU time, but the chosen frames may wait on them.
    later_fences: bool,
    reads: RangeInclusive<u64>,
    marks: RangeInclusive<u64>,
    last: u64,
    pub earlier_frames: usize,
}

/// What a cut keeps besides the chosen frames.
#[derive(Clone, Copy)]
pub(super) enum Extra {
    Nothing,
    /// The fences of later frames that are in flight.
    Fences,
    /// Those, and the work of the first frame and of this many frames on either side.
    Frames(usize),
}

/// A command list's content, known by the call that opened it.
type Recording = u64;

impl Cut {
    pub fn new(survey: &Survey, chosen: Range<usize>, extra: Extra) -> Self {
        let (margin, first_frame) = match extra {
            Extra::Nothing | Extra::Fences => (0, false),
            Extra::Frames(margin) => (margin, true),
        };
        let frames = &survey.frames;
        let (first, last) = (frames[chosen.start], frames[chosen.end - 1]);
        let start_after =
            |span: &Span| frames.iter().map(|later| later.start).find(|&start| start > span.start);
        let setup_end =
            if first_frame { start_after(&frames[0]).unwrap_or(u64::MAX) } else { frames[0].start };
        let gap = setup_end..frames[chosen.start.saturating_sub(margin)].start;
        let is_last = chosen.end == frames.len();
        let earlier = frames[..chosen.start].iter().filter(|span| !gap.contains(&span.start));
        Self {
            work_end: frames
                .get((chosen.end - 1).saturating_add(margin))
                .and_then(start_after)
                .unwrap_or(u64::MAX),
            reads: chosen.start.checked_sub(1).map_or(0, |before| frames[before].delivery + 1)..=if is_last {
                u64::MAX
            } else {
                last.delivery
            },
            marks: first.start..=start_after(&last).map_or(last.delivery, |next| next - 1),
            last: if is_last { u64::MAX } else { last.end },
            later_fences: !matches!(extra, Extra::Nothing),
            earlier_frames: earlier.count(),
            gap,
        }
    }

    /// Starts on the calls that stay.
    pub fn read(&self, trace: &Trace) -> Result<CutReader> {
        let filter = Filter::new(self.clone(), self.executed_recordings(trace)?);
        Ok(CutReader { reader: trace.reader()?, filter, queued: VecDeque::new(), is_made_up: false })
    }

    fn keeps_work(&self, number: u64) -> bool {
        number < self.work_end && !self.gap.contains(&number)
    }

    /// A list that is recorded once may be executed for every frame.
    fn executed_recordings(&self, trace: &Trace) -> Result<HashSet<Recording>> {
        let (mut current, mut executed) = (HashMap::new(), HashSet::new());
        let mut reader = trace.reader()?;
        while let Some(entry) = reader.next()?.filter(|entry| entry.label.number <= self.last) {
            match entry.core() {
                Some(&(C::CreateCommandList { list, .. } | C::ResetCommandList { list, .. })) => {
                    current.insert(list, entry.label.number);
                }
                Some(C::ExecuteCommandLists { lists, .. }) if self.keeps_work(entry.label.number) => {
                    executed.extend(lists.iter().filter_map(|list| current.get(list)));
                }
                _ => {}
            }
        }
        Ok(executed)
    }
}

/// Reads the calls that a cut keeps. They have their numbers in the whole trace.
pub(crate) struct CutReader {
    reader: Reader,
    filter: Filter,
    /// The calls to give before reading on, and whether each is made up.
    queued: VecDeque<(Entry, bool)>,
    is_made_up: bool,
}

impl CutReader {
    pub fn next(&mut self) -> Result<Option<Entry>> {
        while self.queued.is_empty() {
            let Some(mut entry) =
                self.reader.next()?.filter(|entry| entry.label.number <= self.filter.cut.last)
            else {
                return Ok(None);
            };
            let label = entry.label;
            let made_up = |call: C| (Entry { label, call: call.into(), outcome: Outcome::default() }, true);
            self.queued.extend(self.filter.bridge(label.number).into_iter().map(made_up));
            if self.filter.keeps(&mut entry) {
                self.queued.push_back((entry, false));
            }
        }
        Ok(self.queued.pop_front().map(|(entry, is_made_up)| {
            self.is_made_up = is_made_up;
            entry
        }))
    }

    /// The payload of the latest call.
    pub fn payload(&mut self) -> Result<&[u8]> {
        if self.is_made_up { Ok(&[]) } else { self.reader.payload() }
    }
}

/// What a pass over the calls remembers.
struct Filter {
    cut: Cut,
    executed: HashSet<Recording>,
    /// The lists whose present content goes.
    skipped_lists: HashSet<ObjectId>,
    /// Those of them whose reset goes too.
    closed_lists: HashSet<ObjectId>,
    /// The queues that work went to before the gap.
    busy_queues: BTreeSet<ObjectId>,
    /// The last value that each fence got in the gap.
    signals: BTreeMap<ObjectId, u64>,
    /// The fence values that the CPU set after the chosen frames' work, to let later frames go on.
    releases: HashSet<(ObjectId, u64)>,
    marks: HashSet<(ObjectId, u64)>,
    /// The first chosen frame's arrival, which becomes time zero.
    origin: Option<Duration>,
    /// Whether the latest read stays, if no frame has begun or ended since. CPU work then goes with it.
    consuming: Option<bool>,
}

impl Filter {
    fn new(cut: Cut, executed: HashSet<Recording>) -> Self {
        let (skipped_lists, closed_lists, busy_queues, signals, releases, marks) = Default::default();
        Self {
            cut,
            executed,
            skipped_lists,
            closed_lists,
            busy_queues,
            signals,
            releases,
            marks,
            origin: None,
            consuming: None,
        }
    }

    /// The calls that stand in for the gap's waits and signals, and go before call `number`.
    fn bridge(&self, number: u64) -> Vec<C> {
        let gap = &self.cut.gap;
        match number {
            _ if gap.is_empty() => Vec::new(),
            _ if number == gap.start => self.busy_queues.iter().map(|&queue| C::WaitIdle { queue }).collect(),
            _ if number == gap.end => {
                self.signals.iter().map(|(&fence, &value)| C::SignalFence { fence, value }).collect()
            }
            _ => Vec::new(),
        }
    }

    fn keeps(&mut self, entry: &mut Entry) -> bool {
        let number = entry.label.number;
        let (works, in_gap) = (self.cut.keeps_work(number), self.cut.gap.contains(&number));
        let sheds_fences = number >= self.cut.work_end && !self.cut.later_fences;
        if entry.reads_memory() {
            return *self.consuming.insert(self.cut.reads.contains(&number));
        }
        match entry.core() {
            Some(&C::BeginFrame { device, frame, start }) => {
                self.consuming = None;
                let kept = self.cut.marks.contains(&number);
                if kept {
                    self.marks.insert((device, frame));
                    entry.call = C::BeginFrame { device, frame, start: self.rebased(start) }.into();
                }
                kept
            }
            Some(&C::ContinueFrame { device, frame }) => self.marks.contains(&(device, frame)),
            Some(&C::EndFrame { device, frame }) => {
                self.consuming = None;
                self.marks.remove(&(device, frame))
            }
            Some(C::Trimmed { .. }) => false,
            Some(C::ModelCpuWork { .. }) => self.consuming.unwrap_or(works),
            Some(C::WriteMapped { .. } | C::WriteToSubresource { .. }) => works,
            // These have only the bytes that changed, so later frames build on them.
            Some(C::WritePointer { .. } | C::WriteExistingHeap { .. }) => number < self.cut.work_end,
            Some(&C::ExecuteCommandLists { queue, .. }) => {
                self.busy_queues.insert(queue);
                works
            }
            Some(&(C::SignalFence { fence, value } | C::QueueSignal { fence, value, .. })) if in_gap => {
                self.signals.insert(fence, value);
                false
            }
            Some(C::QueueSignal { .. } | C::QueueWait { .. }) if sheds_fences => false,
            Some(&C::SignalFence { fence, value }) if sheds_fences => {
                self.releases.insert((fence, value));
                true
            }
            Some(&C::WaitForFence { fence, value }) if self.releases.contains(&(fence, value)) => false,
            Some(C::QueueWait { .. } | C::WaitForFence { .. } | C::WaitIdle { .. }) => !in_gap,
            Some(C::GetCompletedValue { .. } | C::NotifyOnCompletion { .. } | C::Flush { .. }) => !in_gap,
            Some(&C::Release { object }) => {
                self.signals.remove(&object);
                self.busy_queues.remove(&object);
                true
            }
            Some(&C::CreateCommandList { list, .. }) => {
                self.open_recording(list, number);
                true
            }
            Some(&C::ResetCommandList { list, .. }) => {
                let kept = self.open_recording(list, number);
                if !kept {
                    self.closed_lists.insert(list);
                }
                kept
            }
            // A list that was made open must be closed before it is reset, whatever has become of its content.
            Some(C::CloseCommandList { list }) => !self.closed_lists.remove(list),
            _ => self.skipped_lists.is_empty() || !self.records_to_skipped_list(entry),
        }
    }

    /// Decides whether the content that a list gets from now on stays.
    fn open_recording(&mut self, list: ObjectId, recording: Recording) -> bool {
        let kept = self.executed.contains(&recording) || self.cut.keeps_work(recording);
        self.skipped_lists.remove(&list);
        self.closed_lists.remove(&list);
        self.skipped_lists.extend((!kept).then_some(list));
        kept
    }

    fn records_to_skipped_list(&self, entry: &Entry) -> bool {
        entry.list().is_some_and(|list| self.skipped_lists.contains(&list))
    }

    fn rebased(&mut self, start: FrameStart) -> FrameStart {
        pace(start).map_or(start, |(arrival, period)| {
            FrameStart::at(arrival.saturating_sub(*self.origin.get_or_insert(arrival)), period)
        })
    }
}
