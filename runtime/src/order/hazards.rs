//! The debug layer's checks for missing barriers, missing fences and wrong barrier layouts.

use std::collections::HashMap;

use super::{Clock, JobName, Use};
use crate::capture::ObjectId;
use crate::command_list::{BarrierLayout, Transition};
use crate::debug::{InfoQueue, Severity};
use crate::device::Labels;
use crate::error::MessageId;

message_ids! {
    OBJECT_ACCESSED_WHILE_STILL_IN_USE = 1047,
    INCOMPATIBLE_BARRIER_LAYOUT = 1334,
    LUMASIM_MISSING_BARRIER = 100_001,
    LUMASIM_MISSING_FENCE = 100_002,
}

/// An access that the CPU has not waited for.
#[derive(Debug)]
struct Earlier {
    job: JobName,
    used: Use,
    /// Whether its own queue has had a barrier for it since.
    behind_barrier: bool,
}

#[derive(Debug, Default)]
pub(super) struct Hazards {
    accesses: Vec<Earlier>,
    /// The layout of each subresource, for the textures that have one.
    pub layouts: HashMap<ObjectId, Vec<BarrierLayout>>,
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
            self.check_layout(job, used, info, labels);
            for earlier in self.accesses.iter().filter(|earlier| earlier.used.conflicts(used)) {
                let (id, remedy) = if earlier.job.queue != job.queue {
                    if clock.has_seen(earlier.job.queue, earlier.job.serial) {
                        continue;
                    }
                    (MessageId::LUMASIM_MISSING_FENCE, "fence")
                } else if earlier.behind_barrier
                    || (used.usage == earlier.used.usage && used.usage.is_self_ordered())
                {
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
                (earlier.job.queue, earlier.used.range, earlier.used.usage)
                    != (job.queue, used.range, used.usage)
            });
            self.accesses.push(Earlier { job, used, behind_barrier: false });
        }
    }

    pub fn barrier(
        &mut self,
        queue: ObjectId,
        transition: &Transition,
        info: &mut InfoQueue,
        labels: &Labels,
    ) {
        for earlier in self.accesses.iter_mut().filter(|earlier| earlier.job.queue == queue) {
            earlier.behind_barrier |=
                transition.resource.is_none_or(|resource| resource == earlier.used.object);
        }
        let (Some(texture), Some((before, after))) = (transition.resource, transition.layouts) else {
            return;
        };
        let Some(layouts) = self.layouts.get_mut(&texture) else { return };
        let chosen =
            transition.subresource.map_or(0..layouts.len(), |index| index as usize..index as usize + 1);
        let layouts = &mut layouts[chosen];
        if let Some(actual) =
            layouts.iter().find(|&&actual| before != BarrierLayout::Undefined && actual != before)
        {
            let (queue, texture) = (labels.get(queue), labels.get(texture));
            let text = format!(
                "a barrier on {queue} takes {texture} to be in layout {before:?}, but it is in {actual:?}"
            );
            info.push(Severity::Error, MessageId::INCOMPATIBLE_BARRIER_LAYOUT, text);
        }
        layouts.fill(after);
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

    fn check_layout(&self, job: JobName, used: &Use, info: &mut InfoQueue, labels: &Labels) {
        let (Some(index), Some(layouts)) = (used.subresource, self.layouts.get(&used.object)) else { return };
        let (actual, allowed) = (layouts[index as usize], used.usage.layouts());
        if !allowed.contains(&actual) {
            let (job, texture) = (job.describe(labels), labels.get(used.object));
            let text = format!(
                "{job} needs subresource {index} of {texture} in layout {:?}, but it is in {actual:?}: add a barrier",
                allowed[0]
            );
            info.push(Severity::Error, MessageId::INCOMPATIBLE_BARRIER_LAYOUT, text);
        }
    }
}
