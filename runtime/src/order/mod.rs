//! Which jobs are known to come before which, by vector clocks over queues and fences.
//!
//! The emulated GPU happens to run jobs in a fixed order, so a forgotten fence or barrier still gives the
//! same bytes on every run. Real hardware would not, and this module finds those mistakes.

mod hazards;
mod usage;

use std::collections::{BTreeMap, HashMap, VecDeque};

use hazards::Hazards;
pub(crate) use usage::{Usage, Use};

use crate::capture::ObjectId;
use crate::command_list::{BarrierLayout, Transition};
use crate::debug::InfoQueue;
use crate::device::Labels;

/// A fence that is never waited for keeps only this many signals.
const MAX_SIGNALS: usize = 4096;

/// For each queue, how many of its jobs are known to be done.
#[derive(Clone, Debug, Default)]
pub(crate) struct Clock(BTreeMap<ObjectId, u64>);

impl Clock {
    fn join(&mut self, other: &Self) {
        for (&queue, &serial) in &other.0 {
            let known = self.0.entry(queue).or_default();
            *known = serial.max(*known);
        }
    }

    fn has_seen(&self, queue: ObjectId, serial: u64) -> bool {
        self.0.get(&queue).is_some_and(|&known| known >= serial)
    }

    fn includes(&self, other: &Self) -> bool {
        other.0.iter().all(|(&queue, &serial)| self.has_seen(queue, serial))
    }
}

/// One execution of a recorded command.
#[derive(Clone, Copy, Debug)]
pub(crate) struct JobName {
    pub command: &'static str,
    pub queue: ObjectId,
    /// Its place among the queue's jobs, from 1.
    pub serial: u64,
}

impl JobName {
    pub fn describe(&self, labels: &Labels) -> String {
        format!("{} (job {} of {})", self.command, self.serial, labels.get(self.queue))
    }
}

/// What a queue is given to do.
#[derive(Debug)]
pub(crate) enum Step {
    /// The start of a submission, with what the CPU knew by then. It is a barrier for everything.
    Begin(Clock),
    Job(JobName, Vec<Use>),
    Barrier(Transition),
    Wait(ObjectId, u64),
    Signal(ObjectId, u64),
}

#[derive(Debug, Default)]
struct QueueOrder {
    submitted: u64,
    /// Steps behind a wait that nothing has signalled yet, that wait first.
    stalled: VecDeque<Step>,
    clock: Clock,
}

#[derive(Debug, Default)]
struct FenceOrder {
    value: u64,
    /// A wait for this value or less teaches nothing that the CPU does not know.
    settled: u64,
    signals: VecDeque<(u64, Clock)>,
}

impl FenceOrder {
    fn signal(&mut self, value: u64, clock: Clock) {
        if value < self.value {
            *self = Self::default();
        }
        self.value = value;
        if self.signals.len() == MAX_SIGNALS {
            self.signals.pop_front();
        }
        self.signals.push_back((value, clock));
    }

    /// Adds to `clock` what a finished wait for `value` proves.
    fn teach(&self, value: u64, clock: &mut Clock) {
        if let Some((_, known)) = self.signals.iter().find(|signal| value > self.settled && signal.0 >= value)
        {
            clock.join(known);
        }
    }
}

/// The order of one device's work.
#[derive(Debug, Default)]
pub(crate) struct Order {
    cpu: Clock,
    queues: BTreeMap<ObjectId, QueueOrder>,
    fences: HashMap<ObjectId, FenceOrder>,
    /// Each object's last job on each queue.
    last_uses: HashMap<ObjectId, BTreeMap<ObjectId, JobName>>,
    hazards: Hazards,
}

impl Order {
    /// Starts to follow the barrier layouts of a texture.
    pub fn add_texture(&mut self, texture: ObjectId, subresources: u32, layout: BarrierLayout) {
        self.hazards.layouts.insert(texture, vec![layout; subresources as usize]);
    }

    pub fn forget(&mut self, object: ObjectId) {
        self.queues.remove(&object);
        self.fences.remove(&object);
        self.last_uses.remove(&object);
        self.hazards.layouts.remove(&object);
    }

    /// Starts a submission. The caller adds its steps and then calls [`Self::advance`].
    pub fn begin(&mut self, queue: ObjectId) {
        self.push(queue, Step::Begin(self.cpu.clone()));
    }

    pub fn push(&mut self, queue: ObjectId, step: Step) {
        self.queues.entry(queue).or_default().stalled.push_back(step);
    }

    pub fn push_job(&mut self, queue: ObjectId, command: &'static str, uses: Vec<Use>) {
        let order = self.queues.entry(queue).or_default();
        order.submitted += 1;
        let job = JobName { command, queue, serial: order.submitted };
        for used in &uses {
            self.last_uses.entry(used.object).or_default().insert(queue, job);
        }
        order.stalled.push_back(Step::Job(job, uses));
    }

    /// The CPU sets a fence. The caller then calls [`Self::advance`].
    pub fn cpu_signal(&mut self, fence: ObjectId, value: u64) {
        self.fences.entry(fence).or_default().signal(value, self.cpu.clone());
        self.prune();
    }

    /// The CPU has seen a fence reach a value.
    pub fn cpu_wait(&mut self, fence: ObjectId, value: u64) {
        self.fences.entry(fence).or_default().teach(value, &mut self.cpu);
        self.prune();
    }

    /// Takes every step that no wait holds up, and reports what they do wrong.
    pub fn advance(&mut self, info: &mut InfoQueue, labels: &Labels) {
        let mut moved = true;
        while std::mem::take(&mut moved) {
            for (&id, queue) in &mut self.queues {
                let fences = &mut self.fences;
                while let Some(step) = queue.stalled.pop_front_if(|step| !is_unsatisfied(fences, step)) {
                    moved = true;
                    match step {
                        Step::Begin(cpu) => {
                            queue.clock.join(&cpu);
                            self.hazards.barrier(id, &Transition::GLOBAL, info, labels);
                        }
                        Step::Job(job, uses) => {
                            if info.enabled {
                                self.hazards.job(job, &queue.clock, uses, info, labels);
                            }
                            queue.clock.0.insert(id, job.serial);
                        }
                        Step::Barrier(transition) => self.hazards.barrier(id, &transition, info, labels),
                        Step::Wait(fence, value) => {
                            fences.entry(fence).or_default().teach(value, &mut queue.clock)
                        }
                        Step::Signal(fence, value) => {
                            fences.entry(fence).or_default().signal(value, queue.clock.clone())
                        }
                    }
                }
            }
        }
    }

    /// A job that uses `object` and that the CPU has not waited for.
    pub fn unfinished_use(&self, object: ObjectId) -> Option<JobName> {
        self.last_uses.get(&object)?.values().copied().find(|job| !self.cpu.has_seen(job.queue, job.serial))
    }

    /// Reports a CPU access that races with a job.
    pub fn cpu_access(&self, used: &Use, info: &mut InfoQueue, labels: &Labels) {
        if info.enabled {
            let stalled = self.queues.values().flat_map(|queue| &queue.stalled).flat_map(|step| match step {
                Step::Job(job, uses) => uses.iter().map(|used| (*job, *used)).collect(),
                _ => Vec::new(),
            });
            self.hazards.cpu_access(used, stalled, info, labels);
        }
    }

    /// In words, each queue that is held up by a wait.
    pub fn stalls(&self, labels: &Labels) -> Vec<String> {
        let describe = |(&queue, order): (&ObjectId, &QueueOrder)| match order.stalled.front()? {
            Step::Wait(fence, value) => {
                Some(format!("{} waits for {} to reach {value}", labels.get(queue), labels.get(*fence)))
            }
            _ => None,
        };
        self.queues.iter().filter_map(describe).collect()
    }

    /// Drops what the CPU knows to be done: every later submission inherits that knowledge.
    fn prune(&mut self) {
        for fence in self.fences.values_mut() {
            while let Some((value, _)) = fence.signals.pop_front_if(|(_, clock)| self.cpu.includes(clock)) {
                fence.settled = value;
            }
        }
        self.hazards.retire(&self.cpu);
    }
}

fn is_unsatisfied(fences: &HashMap<ObjectId, FenceOrder>, step: &Step) -> bool {
    matches!(step, Step::Wait(fence, value) if fences.get(fence).map_or(0, |fence| fence.value) < *value)
}
