//! What a wait for a fence proves about the jobs before it.

use std::collections::{HashMap, VecDeque};

use super::clock::Clock;
use crate::vocabulary::ObjectId;

/// A fence that is never waited for keeps only this many signals.
const MAX_SIGNALS: usize = 4096;

/// A watch for a fence to reach a value. Once it has, a rewind of the fence changes nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct MonitorId(u64);

#[derive(Debug, Default)]
struct FenceOrder {
    value: u64,
    /// A wait for this value or less teaches nothing that the CPU does not know.
    settled: u64,
    signals: VecDeque<(u64, Clock)>,
    unmet: Vec<(MonitorId, u64)>,
}

#[derive(Debug, Default)]
pub(crate) struct Monitors {
    fences: HashMap<ObjectId, FenceOrder>,
    /// Each with the jobs before the signal that met it.
    met: HashMap<MonitorId, Clock>,
    made: u64,
}

impl Monitors {
    pub fn signal(&mut self, fence: ObjectId, value: u64, clock: &Clock) {
        let fence = self.fences.entry(fence).or_default();
        if value < fence.value {
            (fence.settled, fence.signals) = Default::default();
        }
        fence.value = value;
        if fence.signals.len() == MAX_SIGNALS {
            fence.signals.pop_front();
        }
        fence.signals.push_back((value, clock.clone()));
        let met = fence.unmet.extract_if(.., |&mut (_, wanted)| wanted <= value);
        self.met.extend(met.map(|(monitor, _)| (monitor, clock.clone())));
    }

    pub fn value(&self, fence: ObjectId) -> u64 {
        self.fences.get(&fence).map_or(0, |fence| fence.value)
    }

    /// The jobs that are done once a fence that has reached `value` is seen to have.
    pub fn proof(&self, fence: ObjectId, value: u64) -> Option<&Clock> {
        let fence = self.fences.get(&fence).filter(|fence| value > fence.settled)?;
        fence.signals.iter().find(|signal| signal.0 >= value).map(|(_, clock)| clock)
    }

    pub fn watch(&mut self, fence: ObjectId, value: u64) -> MonitorId {
        self.made += 1;
        let (monitor, order) = (MonitorId(self.made), self.fences.entry(fence).or_default());
        if order.value < value {
            order.unmet.push((monitor, value));
        } else {
            self.met.insert(monitor, self.proof(fence, value).cloned().unwrap_or_default());
        }
        monitor
    }

    pub fn is_met(&self, monitor: MonitorId) -> bool {
        self.met.contains_key(&monitor)
    }

    /// Ends a watch, and gives what it proves if it was met.
    pub fn unwatch(&mut self, monitor: MonitorId) -> Option<Clock> {
        self.met.remove(&monitor).or_else(|| {
            self.fences.values_mut().for_each(|fence| fence.unmet.retain(|unmet| unmet.0 != monitor));
            None
        })
    }

    pub fn is_awaited(&self, fence: ObjectId) -> bool {
        self.fences.get(&fence).is_some_and(|fence| !fence.unmet.is_empty())
    }

    /// A fence that is gone stays as long as a signal may still meet a watch on it.
    pub fn forget(&mut self, fence: ObjectId) {
        if !self.is_awaited(fence) {
            self.fences.remove(&fence);
        }
    }

    /// Drops the signals that prove no more than the CPU knows.
    pub fn prune(&mut self, cpu: &Clock) {
        for fence in self.fences.values_mut() {
            while let Some((value, _)) = fence.signals.pop_front_if(|(_, clock)| cpu.includes(clock)) {
                fence.settled = value;
            }
        }
    }
}
