//! What the machine has done so far.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use lumasim_isa::VirtAddr;
use lumasim_isa::activity::Engine;

use super::frames::{Account, Frames};
use crate::Time;
use crate::dram::{DramTiming, Rest};
use crate::operation::Operations;
use crate::plan::{Limits, Plan, Usage};

/// What a stretch of time is spent on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Activity {
    Job(Engine),
    /// An engine leaves the gated state.
    PowerUp(Engine),
    /// A queue answers its doorbell or fence.
    Dispatch,
    Submit,
    Copy,
    Compute,
    /// A thread wakes from a fence.
    WakeUp,
}

impl Activity {
    pub const COUNT: usize = Engine::ALL.len() + 6;

    /// Its place in a latency breakdown.
    pub fn index(self) -> usize {
        let after_jobs = match self {
            Self::Job(engine) => return engine as usize,
            Self::PowerUp(_) => 0,
            Self::Dispatch => 1,
            Self::Submit => 2,
            Self::Copy => 3,
            Self::Compute => 4,
            Self::WakeUp => 5,
        };
        Engine::ALL.len() + after_jobs
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct EngineLedger {
    pub jobs: u64,
    pub busy: Time,
    pub wake_ups: u64,
    pub waking: Time,
    /// Powered and without work, up to the start of its last job.
    pub idle: Time,
    pub last_end: Option<Time>,
    pub limits: Limits,
    pub operations: Operations,
}

/// When a memory has been in use.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct MemoryLedger {
    /// The jobs and copies that are using it.
    users: u32,
    /// When it last gained its first user or lost its last. `None` before any.
    pub since: Option<Time>,
    /// The time with a user.
    pub in_use: Time,
    /// The pauses between those times.
    pub rest: Rest,
}

impl MemoryLedger {
    /// Adds a user, and returns the picoseconds for which that waits for the memory to wake.
    pub(super) fn enter(&mut self, timing: &DramTiming, now: Time) -> f64 {
        self.users += 1;
        if self.users > 1 {
            return 0.0;
        }
        let Some(since) = self.since.replace(now) else { return timing.exit_ps(timing.asleep(Time(1))) };
        let rest = timing.rest(now - since);
        self.rest.add(rest);
        timing.exit_ps(rest)
    }

    pub(super) fn leave(&mut self, now: Time) {
        self.users -= 1;
        if self.users == 0 {
            self.in_use += now - self.since.replace(now).unwrap_or(now);
        }
    }
}

/// The jobs of one name on one engine.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct NamedLedger {
    pub jobs: u64,
    pub busy: Time,
    pub usage: Usage,
}

/// A dispatch that has ended.
#[derive(Clone, Debug)]
pub(crate) struct DispatchLedger {
    pub index: u64,
    pub name: Option<Arc<str>>,
    pub busy: Time,
    pub plan: Arc<Plan>,
}

/// A finished activity, kept for a timeline.
#[derive(Clone, Debug)]
pub(crate) struct LoggedSpan {
    pub actor: usize,
    pub activity: Activity,
    pub frame: Option<u64>,
    pub label: Option<Arc<str>>,
    pub start: Time,
    pub end: Time,
    pub usage: Option<Box<Usage>>,
}

/// A signal that woke a waiter.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LoggedSignal {
    pub from: usize,
    pub to: usize,
    /// `None` for a doorbell.
    pub fence: Option<(u64, u64)>,
    pub sent: Time,
    pub seen: Time,
}

/// The history of a run, up to a limit.
#[derive(Clone, Debug, Default)]
pub(crate) struct Log {
    pub spans: Vec<LoggedSpan>,
    pub signals: Vec<LoggedSignal>,
    /// Each frame's number, start and end.
    pub frames: Vec<(u64, Time, Time)>,
}

impl Log {
    /// Over 10,000 camera frames, in some 30 MB.
    const MAX_ENTRIES: usize = 400_000;

    pub fn is_full(&self) -> bool {
        self.spans.len() + self.signals.len() + self.frames.len() >= Self::MAX_ENTRIES
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Ledger {
    pub engines: [EngineLedger; Engine::ALL.len()],
    pub memories: [MemoryLedger; 2],
    pub usage: Usage,
    /// `None` stands for the names that came after there were too many.
    pub named: BTreeMap<(Option<Arc<str>>, Engine), NamedLedger>,
    /// The longest, by their time and then the earliest first.
    pub dispatches: BTreeMap<(Reverse<Time>, u64), DispatchLedger>,
    pub dispatch_count: u64,
    pub timestamps: BTreeMap<VirtAddr, Time>,
    /// The whole run as one frame, for a program that marks none.
    pub unframed: Account,
    pub frames: Frames,
    /// From the first arrival or work to the last work or the end of the last frame's period.
    pub window: Option<(Time, Time)>,
    pub log: Option<Log>,
}

impl Ledger {
    const MAX_NAMES: usize = 256;
    const MAX_DISPATCHES: usize = 1000;

    /// One with only what the future depends on, and so nothing that grows with the run.
    pub(super) fn carried_forward(&self) -> Self {
        Self { engines: self.engines, memories: self.memories, ..Self::default() }
    }

    pub(super) fn book_name(&mut self, name: Arc<str>, engine: Engine, busy: Time, usage: &Usage) {
        let key = (Some(name), engine);
        let fits = self.named.len() < Self::MAX_NAMES || self.named.contains_key(&key);
        let named = self.named.entry(if fits { key } else { (None, engine) }).or_default();
        named.jobs += 1;
        named.busy += busy;
        named.usage.add(usage);
    }

    pub(super) fn book_dispatch(&mut self, name: Option<Arc<str>>, busy: Time, plan: Arc<Plan>) {
        let index = self.dispatch_count;
        self.dispatch_count += 1;
        self.dispatches.insert((Reverse(busy), index), DispatchLedger { index, name, busy, plan });
        if self.dispatches.len() > Self::MAX_DISPATCHES {
            self.dispatches.pop_last();
        }
    }

    pub(super) fn cover(&mut self, start: Time, end: Time) {
        let (first, last) = self.window.unwrap_or((start, end));
        self.window = Some((first.min(start), last.max(end)));
    }

    /// The accounts that work on `frame` goes to.
    pub(super) fn accounts(&mut self, frame: Option<u64>) -> impl Iterator<Item = &mut Account> {
        frame.and_then(|frame| self.frames.account(frame)).into_iter().chain([&mut self.unframed])
    }

    pub(super) fn open_log(&mut self) -> Option<&mut Log> {
        self.log.as_mut().filter(|log| !log.is_full())
    }
}
