//! Which jobs are known to come before which, by vector clocks over queues and fences.
//!
//! The emulated GPU happens to run jobs in a fixed order, so a forgotten fence or barrier still gives the
//! same bytes on every run. Real hardware would not, and this module finds those mistakes.

use std::collections::{BTreeMap, HashMap, VecDeque};

use super::clock::{Clock, JobName};
use super::conditions::{BarrierStep, Conditions};
use super::hazards::Hazards;
use super::info_queue::InfoQueue;
use super::labels::Labels;
use super::monitors::{MonitorId, Monitors};
use crate::vocabulary::{CommandListType, ObjectId, Severity, Use};

/// What a queue is given to do.
#[derive(Debug)]
pub(crate) enum Step {
    /// The start of a submission, with what the CPU knew by then. It is a barrier for everything.
    Begin(Clock, CommandListType),
    /// The end of a submission, at which states decay.
    End,
    Job(JobName, Vec<Use>),
    Barrier(BarrierStep),
    Wait(ObjectId, u64, MonitorId),
    Signal(ObjectId, u64),
}

#[derive(Debug, Default)]
struct QueueOrder {
    submitted: u64,
    /// Steps behind a wait that nothing has signalled yet, that wait first.
    stalled: VecDeque<Step>,
    clock: Clock,
    /// Known from its first submission on.
    kind: Option<CommandListType>,
}

/// The order of one device's work.
#[derive(Debug, Default)]
pub(crate) struct Order {
    cpu: Clock,
    queues: BTreeMap<ObjectId, QueueOrder>,
    pub monitors: Monitors,
    pub conditions: Conditions,
    /// Each object's last job on each queue.
    last_uses: HashMap<ObjectId, BTreeMap<ObjectId, JobName>>,
    hazards: Hazards,
}

impl Order {
    pub fn forget(&mut self, object: ObjectId) {
        self.queues.remove(&object);
        self.monitors.forget(object);
        self.last_uses.remove(&object);
        self.conditions.forget(object);
    }

    /// Starts a submission. The caller adds its steps and then calls [`Self::advance`].
    pub fn begin(&mut self, queue: ObjectId, kind: CommandListType) {
        self.push(queue, Step::Begin(self.cpu.clone(), kind));
    }

    pub fn push_wait(&mut self, queue: ObjectId, fence: ObjectId, value: u64) {
        let monitor = self.monitors.watch(fence, value);
        self.push(queue, Step::Wait(fence, value, monitor));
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
        self.monitors.signal(fence, value, &self.cpu);
        self.prune();
    }

    /// The CPU has seen a fence reach a value.
    pub fn cpu_wait(&mut self, fence: ObjectId, value: u64) {
        self.monitors.proof(fence, value).into_iter().for_each(|proof| self.cpu.join(proof));
        self.prune();
    }

    /// The CPU has seen these jobs to be done.
    pub fn cpu_learns(&mut self, done: &Clock) {
        self.cpu.join(done);
        self.prune();
    }

    /// Takes every step that no wait holds up, and reports what they do wrong.
    pub fn advance(&mut self, info: &mut InfoQueue, labels: &Labels) {
        let mut moved = true;
        while std::mem::take(&mut moved) {
            for (&id, queue) in &mut self.queues {
                let is_free = |step: &Step, monitors: &Monitors| !matches!(*step, Step::Wait(.., monitor) if !monitors.is_met(monitor));
                while let Some(step) = queue.stalled.pop_front_if(|step| is_free(step, &self.monitors)) {
                    moved = true;
                    let kind = queue.kind.unwrap_or(CommandListType::Direct);
                    match step {
                        Step::Begin(cpu, kind) => {
                            queue.clock.join(&cpu);
                            queue.kind = Some(kind);
                            self.hazards.barrier(id, &BarrierStep::EVERYTHING);
                        }
                        Step::End => self.conditions.end_submission(id, kind),
                        Step::Job(job, uses) => {
                            if info.enabled {
                                for (rule, text) in uses
                                    .iter()
                                    .filter_map(|used| self.conditions.use_by(id, kind, used, labels))
                                {
                                    info.push(
                                        Severity::Error,
                                        rule,
                                        format_args!("{} {text}", job.describe(labels)),
                                    );
                                }
                                self.hazards.job(job, &queue.clock, uses, info, labels);
                            }
                            queue.clock.advance(job);
                        }
                        Step::Barrier(barrier) => {
                            self.hazards.barrier(id, &barrier);
                            if let Some((rule, text)) = self.conditions.barrier(id, &barrier, labels) {
                                info.push(
                                    Severity::Error,
                                    rule,
                                    format_args!("a barrier on {} {text}", labels.get(id)),
                                );
                            }
                        }
                        Step::Wait(.., monitor) => {
                            queue.clock.join(&self.monitors.unwatch(monitor).unwrap_or_default())
                        }
                        Step::Signal(fence, value) => self.monitors.signal(fence, value, &queue.clock),
                    }
                }
            }
        }
    }

    pub fn is_stalled(&self) -> bool {
        self.queues.values().any(|queue| !queue.stalled.is_empty())
    }

    pub fn has_stalled_signal(&self, fence: ObjectId) -> bool {
        self.queues
            .values()
            .flat_map(|queue| &queue.stalled)
            .any(|step| matches!(*step, Step::Signal(of, _) if of == fence))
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
            Step::Wait(fence, value, _) => {
                Some(format!("{} waits for {} to reach {value}", labels.get(queue), labels.get(*fence)))
            }
            _ => None,
        };
        self.queues.iter().filter_map(describe).collect()
    }

    /// Drops what the CPU knows to be done: every later submission inherits that knowledge.
    fn prune(&mut self) {
        self.monitors.prune(&self.cpu);
        self.hazards.retire(&self.cpu);
    }
}
