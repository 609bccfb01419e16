//! The discrete-event simulation: threads and queues that run operations in order, meet at fences, take
//! turns on engines and share the memories.

mod counter;
mod engines;
mod fabric;
mod frames;
mod ledger;
mod program;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, VecDeque};
use std::sync::Arc;

use lumasim_isa::activity::Engine;

use self::counter::{CounterState, Waiter};
use self::fabric::Fabric;
use self::ledger::LoggedSignal;
pub(crate) use self::ledger::{Activity, DispatchLedger, EngineLedger, Ledger, Log, LoggedSpan};
pub(crate) use self::program::Program;
use self::program::{Counter, Edit, Op};
use crate::Time;
use crate::design::Design;
use crate::plan::{Plan, Usage};

/// The weight of operations that may pile up while time waits for a silent thread: some 15 MB. Past it the
/// thread is taken to be asleep, so that one which never exits cannot make memory grow.
const MAX_BACKLOG: usize = 1 << 18;

type ActorId = usize;

/// Whether frames come when the program says, or as fast as they are taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pace {
    Source,
    FlatOut,
}

/// A CPU thread or a GPU queue.
#[derive(Clone, Debug)]
pub(crate) struct Actor {
    pub name: Arc<str>,
    pub is_thread: bool,
    /// The time that it has spent on anything but waiting.
    pub busy: Time,
    ops: VecDeque<Op>,
    /// Whether it has run out of operations.
    drained: bool,
    /// Whether more operations may come, so that time cannot go on without them.
    expected: bool,
    /// What it is doing, and since when.
    doing: Option<(Activity, Time)>,
    /// The program's name for the jobs that it runs now.
    label: Option<Arc<str>>,
    frame: Option<u64>,
    /// Whether it began `frame` itself. Otherwise a thread works on the frame that it last waited for.
    began_frame: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Machine {
    pub design: Arc<Design>,
    pace: Pace,
    pub now: Time,
    pub actors: Vec<Actor>,
    pub ledger: Ledger,
    ready: VecDeque<ActorId>,
    /// Threads that are drained and expected.
    silent: BTreeSet<ActorId>,
    timers: BinaryHeap<Reverse<(Time, ActorId)>>,
    counters: BTreeMap<Counter, CounterState>,
    /// For each engine, the job that has it and then those in line.
    lines: [VecDeque<(ActorId, Arc<Plan>)>; Engine::ALL.len()],
    fabric: Fabric,
    backlog: usize,
}

impl Machine {
    pub fn new(design: Arc<Design>, pace: Pace) -> Self {
        Self {
            design,
            pace,
            now: Time(0),
            actors: Vec::new(),
            ledger: Ledger::default(),
            ready: VecDeque::new(),
            silent: BTreeSet::new(),
            timers: BinaryHeap::new(),
            counters: BTreeMap::new(),
            lines: Default::default(),
            fabric: Fabric::default(),
            backlog: 0,
        }
    }

    /// Extends the program, and runs as far as it is known.
    pub fn extend(&mut self, edits: &[Edit]) {
        edits.iter().for_each(|edit| self.apply(edit));
        self.run(MAX_BACKLOG);
    }

    /// Runs until nothing more can happen.
    pub fn finished(mut self) -> Self {
        self.actors.iter_mut().for_each(|actor| actor.expected = false);
        self.silent.clear();
        self.run(0);
        self
    }

    /// A finished copy, whose ledger has little of the past.
    pub fn ahead(&self) -> Self {
        let copy = Self {
            design: self.design.clone(),
            actors: self.actors.clone(),
            ledger: self.ledger.carried_forward(),
            ready: self.ready.clone(),
            silent: BTreeSet::new(),
            timers: self.timers.clone(),
            counters: self.counters.clone(),
            lines: self.lines.clone(),
            fabric: self.fabric.clone(),
            ..*self
        };
        copy.finished()
    }

    /// The threads and queues that wait for a fence.
    pub fn blocked(&self) -> usize {
        self.counters.values().map(|counter| counter.waiters.len()).sum()
    }

    fn apply(&mut self, edit: &Edit) {
        match *edit {
            Edit::Add { ref name, is_thread } => self.actors.push(Actor {
                name: name.clone(),
                is_thread,
                busy: Time(0),
                ops: VecDeque::new(),
                drained: true,
                expected: false,
                doing: None,
                label: None,
                frame: None,
                began_frame: false,
            }),
            Edit::Push(id, ref op) => {
                self.backlog += op.weight();
                self.actors[id].ops.push_back(op.clone());
                if std::mem::take(&mut self.actors[id].drained) {
                    self.silent.remove(&id);
                    self.ready.push_back(id);
                }
            }
            Edit::Expect(id, expected) => {
                self.actors[id].expected = expected;
                if expected && self.actors[id].drained {
                    self.silent.insert(id);
                } else {
                    self.silent.remove(&id);
                }
            }
        }
    }

    fn run(&mut self, max_backlog: usize) {
        loop {
            while let Some(id) = self.ready.pop_front() {
                self.resume(id);
            }
            if !self.silent.is_empty() && self.backlog <= max_backlog {
                return;
            }
            let alarm = self.timers.peek().map(|&Reverse((time, _))| time);
            if let Some((id, plan)) = self.fabric.run(&mut self.now, alarm) {
                self.end_run(id, &plan);
            } else if let Some(Reverse((_, id))) = self.timers.pop() {
                self.ring(id);
            } else {
                return;
            }
        }
    }

    /// Runs an actor's operations until one takes time.
    fn resume(&mut self, id: ActorId) {
        while let Some(op) = self.actors[id].ops.pop_front() {
            self.backlog -= op.weight();
            if !self.execute(id, op) {
                return;
            }
        }
        self.actors[id].drained = true;
        if self.actors[id].expected {
            self.silent.insert(id);
        }
    }

    /// Starts an operation, and returns whether it is already over.
    fn execute(&mut self, id: ActorId, op: Op) -> bool {
        match op {
            Op::Spend(activity, time) => {
                self.spend(id, activity, time);
                return false;
            }
            Op::Run(plan) => {
                self.request(id, plan);
                return false;
            }
            Op::SleepUntil(time) if self.pace == Pace::Source && time > self.now => {
                self.timers.push(Reverse((time, id)));
                return false;
            }
            Op::SleepUntil(_) => {}
            Op::Wait(counter, value, wake) => return self.wait(counter, Waiter { actor: id, value, wake }),
            Op::Signal(counter, value) => self.signal(id, counter, value),
            Op::Label(frame) => self.actors[id].frame = frame,
            Op::Name(name) => self.actors[id].label = name,
            Op::Timestamp(slot) => drop(self.ledger.timestamps.insert(slot, self.now)),
            Op::Begin { frame, arrival, period } => {
                if let Some(arrival) = arrival {
                    self.ledger.frames.arrive(arrival, period.unwrap_or_default());
                }
                let start = arrival.filter(|_| self.pace == Pace::Source).unwrap_or(self.now);
                self.ledger.frames.begin(frame, start);
                self.ledger.cover(start, start + period.unwrap_or_default());
                (self.actors[id].frame, self.actors[id].began_frame) = (Some(frame), true);
            }
            Op::Continue(frame) => (self.actors[id].frame, self.actors[id].began_frame) = (Some(frame), true),
            Op::End(frame) => {
                let (start, end) = (self.ledger.frames.end(frame, self.now, self.design.budget), self.now);
                self.ledger.cover(start, end);
                if let Some(log) = self.ledger.open_log() {
                    log.frames.push((frame, start, end));
                }
            }
        }
        true
    }

    fn spend(&mut self, id: ActorId, activity: Activity, time: Time) {
        self.actors[id].doing = Some((activity, self.now));
        self.timers.push(Reverse((self.now + time, id)));
    }

    fn ring(&mut self, id: ActorId) {
        match self.close(id, None) {
            Some(Activity::PowerUp(engine)) => self.start_job(engine),
            _ => self.ready.push_back(id),
        }
    }

    fn wait(&mut self, counter: Counter, waiter: Waiter) -> bool {
        let state = self.counters.entry(counter).or_default();
        if state.value < waiter.value {
            state.waiters.push(waiter);
            return false;
        }
        let frame = state.frame_at(waiter.value);
        self.adopt(waiter.actor, frame);
        true
    }

    fn signal(&mut self, id: ActorId, counter: Counter, value: u64) {
        let (frame, sent) = (self.actors[id].frame, self.now);
        for Waiter { actor, wake, .. } in self.counters.entry(counter).or_default().signal(value, frame) {
            self.adopt(actor, frame);
            let activity = if self.actors[actor].is_thread { Activity::WakeUp } else { Activity::Dispatch };
            self.spend(actor, activity, wake);
            if let Some(log) = self.ledger.open_log() {
                let fence = if let Counter::Fence(fence) = counter { Some((fence.0, value)) } else { None };
                log.signals.push(LoggedSignal { from: id, to: actor, fence, sent, seen: sent + wake });
            }
        }
    }

    /// A thread with no frame of its own in hand goes on with the one that it waited for.
    fn adopt(&mut self, id: ActorId, frame: Option<u64>) {
        let actor = &mut self.actors[id];
        let has_own = actor.began_frame && actor.frame.is_some_and(|own| self.ledger.frames.is_open(own));
        if actor.is_thread && !has_own {
            (actor.frame, actor.began_frame) = (frame, false);
        }
    }

    /// Books what an actor has been doing.
    fn close(&mut self, id: ActorId, usage: Option<&Usage>) -> Option<Activity> {
        let actor = &mut self.actors[id];
        let ((activity, start), frame, end) = (actor.doing.take()?, actor.frame, self.now);
        actor.busy += end - start;
        self.ledger.accounts(frame).for_each(|account| account.book(activity, start, end));
        if end > start {
            self.ledger.cover(start, end);
            if let Some(log) = self.ledger.open_log() {
                let usage = usage.copied().map(Box::new);
                let label = self.actors[id].label.clone().filter(|_| matches!(activity, Activity::Job(_)));
                log.spans.push(LoggedSpan { actor: id, activity, frame, label, start, end, usage });
            }
        }
        Some(activity)
    }
}
