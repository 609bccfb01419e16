//! The debug layer's checks for missing barriers and missing fences.

use super::clock::{Clock, JobName};
use super::conditions::BarrierStep;
use super::info_queue::InfoQueue;
use super::labels::Labels;
use crate::vocabulary::{BarrierAccess, BarrierSync, MessageId, ObjectId, Scopes, Severity, Use};

message_ids! {
    OBJECT_ACCESSED_WHILE_STILL_IN_USE = 1047,

    LUMASIM_MISSING_BARRIER = 100_001,
    LUMASIM_MISSING_FENCE = 100_002,
}

/// An access that the CPU has not waited for.
#[derive(Debug)]
struct Earlier {
    job: JobName,
    used: Use,
    /// The stages of its own queue that barriers since have made wait for it.
    held_back: BarrierSync,
    /// The accesses that they have made its writes visible to.
    visible_to: BarrierAccess,
}

impl Earlier {
    /// Barriers form chains: one that waits for a stage that is held back waits for the access too.
    fn pass(&mut self, Scopes { sync, access }: Scopes) {
        if sync.0.expanded().intersects(self.used.usage.sync() | self.held_back) {
            let flushed = !self.held_back.is_empty() && !self.visible_to.is_empty()
                || access.0.expanded().contains(self.used.usage.access());
            self.held_back |= sync.1.expanded();
            if flushed {
                self.visible_to |= access.1.expanded();
            }
        }
    }

    /// Whether an access that conflicts with it may follow it on its queue.
    fn is_ordered_before(&self, later: &Use) -> bool {
        let needs_data = self.used.usage.writes() && self.used.object == later.object;
        self.used.usage.is_ordered_before(later.usage)
            || self.held_back.contains(later.usage.sync())
                && (!needs_data || self.visible_to.contains(later.usage.access()))
    }
}

#[derive(Debug, Default)]
pub(crate) struct Hazards {
    accesses: Vec<Earlier>,
}

impl Hazards {
    /// Checks a job, which its queue starts knowing `clock`, against the accesses before it.
    pub fn job(
        &mut self,
        job: JobName,
        clock: &Clock,
        uses: Vec<Use>,
        info: &mut InfoQueue,
        labels: &Labels,
    ) {
        let mut reported = Vec::new();
        for used in &uses {
            for earlier in self.accesses.iter().filter(|earlier| earlier.used.conflicts(used)) {
                let (id, remedy) = if earlier.job.queue != job.queue {
                    if clock.has_seen(earlier.job.queue, earlier.job.serial) {
                        continue;
                    }
                    (MessageId::LUMASIM_MISSING_FENCE, "fence")
                } else if earlier.is_ordered_before(used) {
                    continue;
                } else {
                    (MessageId::LUMASIM_MISSING_BARRIER, "barrier")
                };
                let pair = (earlier.job.queue, earlier.job.serial, used.object);
                if !reported.contains(&pair) {
                    reported.push(pair);
                    let (this, object) = (job.describe(labels), labels.get(used.object));
                    let other = format!("{} {}", earlier.job.describe(labels), earlier.used.verb());
                    let text = format!(
                        "{this} {} {object}, which {other}, with no {remedy} between them",
                        used.verb()
                    );
                    info.push(Severity::Error, id, text);
                }
            }
        }
        for used in uses {
            // What is ordered after this job is ordered after the queue's earlier ones too.
            self.accesses.retain(|earlier| {
                let key = |used: &Use| (used.range, used.usage, used.part);
                (earlier.job.queue, key(&earlier.used)) != (job.queue, key(&used))
            });
            self.accesses.push(Earlier {
                job,
                used,
                held_back: BarrierSync::empty(),
                visible_to: BarrierAccess::empty(),
            });
        }
    }

    pub fn barrier(&mut self, queue: ObjectId, barrier: &BarrierStep) {
        let covered = |earlier: &&mut Earlier| earlier.job.queue == queue && barrier.covers(&earlier.used);
        self.accesses.iter_mut().filter(covered).for_each(|earlier| earlier.pass(barrier.scopes));
    }

    pub fn cpu_access(
        &self,
        used: &Use,
        stalled: impl Iterator<Item = (JobName, Use)>,
        info: &mut InfoQueue,
        labels: &Labels,
    ) {
        // The CPU may prepare the input of a stalled job and then release it with a signal.
        let stalled = stalled.filter(|_| !used.usage.writes());
        let mut unfinished = self.accesses.iter().map(|earlier| (earlier.job, earlier.used)).chain(stalled);
        if let Some((job, other)) = unfinished.find(|(_, other)| other.conflicts(used)) {
            let (object, job) = (labels.get(used.object), job.describe(labels));
            let text = format!(
                "the CPU {} {object}, which {job} {}, without waiting for a fence",
                used.verb(),
                other.verb()
            );
            info.push(Severity::Error, MessageId::OBJECT_ACCESSED_WHILE_STILL_IN_USE, text);
        }
    }

    pub fn retire(&mut self, cpu: &Clock) {
        self.accesses.retain(|earlier| !cpu.has_seen(earlier.job.queue, earlier.job.serial));
    }
}
