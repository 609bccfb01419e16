//! Vector clocks over the queues' jobs.

use std::collections::BTreeMap;

use super::labels::Labels;
use crate::vocabulary::ObjectId;

/// For each queue, how many of its jobs are known to be done.
#[derive(Clone, Debug, Default)]
pub(crate) struct Clock(BTreeMap<ObjectId, u64>);

impl Clock {
    pub fn join(&mut self, other: &Self) {
        for (&queue, &serial) in &other.0 {
            let known = self.0.entry(queue).or_default();
            *known = serial.max(*known);
        }
    }

    pub fn advance(&mut self, job: JobName) {
        self.0.insert(job.queue, job.serial);
    }

    pub fn has_seen(&self, queue: ObjectId, serial: u64) -> bool {
        self.0.get(&queue).is_some_and(|&known| known >= serial)
    }

    pub fn includes(&self, other: &Self) -> bool {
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
