//! The findings of one dispatch.

use std::collections::HashSet;
use std::mem::{Discriminant, discriminant};

use lumasim_isa::descriptor::{Finding, FindingLog, Problem};
use lumasim_isa::shader::{Resource, Slot};
use lumasim_mmu::{JobMemory, PageFault};

/// Keeps the first problem of each kind for each slot, so that a million bad threads make one message.
#[derive(Debug)]
pub struct Findings<'a> {
    slots: &'a [Slot],
    log: Option<FindingLog>,
    seen: HashSet<(u16, Discriminant<Problem>)>,
    found: Vec<(Resource, Problem)>,
}

impl<'a> Findings<'a> {
    pub fn new(slots: &'a [Slot], log: Option<FindingLog>) -> Self {
        Self { slots, log, seen: HashSet::new(), found: Vec::new() }
    }

    #[inline]
    pub fn report(&mut self, Resource { slot, index }: Resource, problem: Problem) {
        if self.log.is_some() && self.seen.insert((slot, discriminant(&problem))) {
            self.found.push((Resource { slot, index }, problem));
        }
    }

    /// One for some later groups.
    pub fn fork(&self) -> Self {
        Self::new(self.slots, self.log)
    }

    /// What a fork has found, in order.
    pub fn into_found(self) -> Vec<(Resource, Problem)> {
        self.found
    }

    /// Appends to the log. The stores are not recorded, so they cost no time or energy.
    pub fn store(&self, memory: &mut JobMemory) -> Result<(), PageFault> {
        let Some(FindingLog(base)) = self.log else { return Ok(()) };
        let mut count = [0; 4];
        memory.read_unlogged(base, &mut count)?;
        let count = u32::from_le_bytes(count);
        for (place, &(Resource { slot, index }, problem)) in (count..FindingLog::CAPACITY).zip(&self.found) {
            let finding = Finding { slot: self.slots[usize::from(slot)], index, problem };
            memory.write_unlogged(base + FindingLog::offset(place), &finding.to_bytes())?;
        }
        memory.write_unlogged(base, &count.saturating_add(self.found.len() as u32).to_le_bytes())
    }
}
