//! The fence monitors. Each remembers that its fence has reached a value, even if it is rewound afterwards.

use std::collections::{BTreeMap, HashMap, VecDeque};

use lumasim_isa::VirtAddr;
use lumasim_isa::packet::FenceValue;
use lumasim_timing::{FenceId, QueueId};

/// A value of a fence between two of its rewinds. The timing model gets each such stretch as a fence of its
/// own, which only rises, so a wait ends there whichever of the two simulated time brings first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Milestone {
    pub(crate) fence: FenceId,
    pub(crate) value: u64,
}

/// A monitor that the CPU has armed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ticket(u64);

#[derive(Debug)]
struct Monitor {
    wanted: FenceValue,
    met: Option<Milestone>,
    /// What its ring is stalled on, once it has come to the wait.
    stalled_on: Option<Milestone>,
}

#[derive(Debug, Default)]
pub(crate) struct Monitors {
    rewinds: HashMap<VirtAddr, u16>,
    /// One for each wait in a ring, in the ring's order.
    rings: BTreeMap<QueueId, VecDeque<Monitor>>,
    cpu: BTreeMap<Ticket, Monitor>,
    tickets: u64,
}

impl Monitors {
    pub fn milestone(&self, FenceValue { fence, value }: FenceValue) -> Milestone {
        let rewinds = self.rewinds.get(&fence).copied().unwrap_or(0);
        Milestone { fence: FenceId(fence.0 | u64::from(rewinds) << 48), value }
    }

    fn monitor(&self, wanted: FenceValue, current: u64) -> Monitor {
        Monitor { wanted, met: (current >= wanted.value).then(|| self.milestone(wanted)), stalled_on: None }
    }

    pub fn arm_ring(&mut self, queue: QueueId, wanted: FenceValue, current: u64) {
        let monitor = self.monitor(wanted, current);
        self.rings.entry(queue).or_default().push_back(monitor);
    }

    pub fn forget_ring(&mut self, queue: QueueId) {
        self.rings.remove(&queue);
    }

    pub fn arm_cpu(&mut self, wanted: FenceValue, current: u64) -> Ticket {
        self.tickets += 1;
        self.cpu.insert(Ticket(self.tickets), self.monitor(wanted, current));
        Ticket(self.tickets)
    }

    /// Frees the monitor, and tells where it was met, if it was.
    pub fn disarm_cpu(&mut self, ticket: Ticket) -> Option<Milestone> {
        self.cpu.remove(&ticket)?.met
    }

    /// A fence goes from `before` to a new value. Returns that milestone, and those in earlier stretches
    /// of the fence that stalled rings now stop waiting for.
    pub fn set(&mut self, before: u64, set: FenceValue) -> (Milestone, Vec<Milestone>) {
        if set.value < before {
            let rewinds = self.rewinds.entry(set.fence).or_default();
            *rewinds = rewinds.wrapping_add(1);
        }
        let (now, mut earlier) = (self.milestone(set), Vec::new());
        for monitor in self.rings.values_mut().flatten().chain(self.cpu.values_mut()) {
            let FenceValue { fence, value } = monitor.wanted;
            if monitor.met.is_none() && fence == set.fence && value <= set.value {
                monitor.met = Some(Milestone { value, ..now });
                earlier.extend(monitor.stalled_on.filter(|stall| stall.fence != now.fence));
            }
        }
        earlier.sort_by_key(|milestone| milestone.value);
        (now, earlier)
    }

    /// A ring comes to a wait, and gets a monitor unless one was armed for it. Returns what it waits for.
    pub fn reach(&mut self, queue: QueueId, wanted: FenceValue, current: u64) -> Milestone {
        let (unarmed, milestone) = (self.monitor(wanted, current), self.milestone(wanted));
        let monitors = self.rings.entry(queue).or_default();
        let mut monitor = monitors.pop_front_if(|first| first.wanted == wanted).unwrap_or(unarmed);
        let awaited = *monitor.stalled_on.insert(monitor.met.unwrap_or(milestone));
        monitors.push_front(monitor);
        awaited
    }

    /// Whether a ring may take its next packet.
    pub fn release(&mut self, queue: QueueId) -> bool {
        let Some(monitors) = self.rings.get_mut(&queue) else { return true };
        monitors.pop_front_if(|first| first.stalled_on.is_some() && first.met.is_some());
        monitors.front().is_none_or(|first| first.stalled_on.is_none())
    }
}
