//! Variables that hold a resource.
//!
//! An instruction names one slot, so a request through a variable that may hold several becomes a branch for
//! each. In a loop a variable can be given a slot after the place where it is read. The shader is then
//! written again with what has been learnt, until nothing more is.

use lumasim_isa::shader::Comparison;

use super::{Builder, Descriptor, Exit, Local, Number, Word};

/// The words of a variable's local.
const SLOT: u32 = 0;
const INDEX: u32 = 1;

#[derive(Clone, Copy)]
pub(crate) struct ResourceVariable {
    number: usize,
    local: Local,
}

/// Which of a variable's slots a lane has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Choice {
    variable: usize,
    slot: Word,
}

/// What each variable has been seen to hold.
#[derive(Default)]
pub(super) struct Choices {
    slots: Vec<Vec<u16>>,
    /// For each variable that this writing of the shader has made, whether it has been read.
    read: Vec<bool>,
    /// Whether a variable has gained a slot since it was read.
    pub stale: bool,
}

impl Choices {
    pub fn for_next_writing(self) -> Self {
        Self { slots: self.slots, ..Self::default() }
    }
}

impl Builder {
    pub fn resource_variable(&mut self) -> ResourceVariable {
        let Choices { slots, read, .. } = &mut self.choices;
        read.push(false);
        slots.resize(slots.len().max(read.len()), Vec::new());
        ResourceVariable { number: read.len() - 1, local: self.local(2) }
    }

    pub fn set_resource(&mut self, variable: ResourceVariable, descriptor: Descriptor) {
        let (slot, possible) = match descriptor.choice {
            Some(Choice { variable, slot }) => (slot, self.choices.slots[variable].clone()),
            None => (Word::Constant(descriptor.slot.into()), vec![descriptor.slot]),
        };
        self.work += possible.len() * self.choices.slots[variable.number].len();
        let Choices { slots, read, stale } = &mut self.choices;
        for slot in possible {
            if !slots[variable.number].contains(&slot) {
                slots[variable.number].push(slot);
                *stale |= read[variable.number];
            }
        }
        self.write(variable.local, SLOT, Word::ZERO, slot);
        self.write(variable.local, INDEX, Word::ZERO, descriptor.index);
    }

    /// `None` if nothing has set it.
    pub fn get_resource(
        &mut self,
        ResourceVariable { number, local }: ResourceVariable,
    ) -> Option<Descriptor> {
        self.choices.read[number] = true;
        let (&first, others) = self.choices.slots[number].split_first()?;
        let several = !others.is_empty();
        let choice = several.then(|| Choice { variable: number, slot: self.read(local, SLOT, Word::ZERO) });
        let descriptor = Descriptor { slot: first, index: self.read(local, INDEX, Word::ZERO), choice };
        (usize::from(first) < self.interface.slots.len()).then_some(descriptor)
    }

    /// Lets `write` use each slot that `descriptor` may have, in the lanes that have it. Returns its `count`
    /// results.
    pub(super) fn with_slot(
        &mut self,
        descriptor: Descriptor,
        count: usize,
        mut write: impl FnMut(&mut Self, u16) -> Vec<Word>,
    ) -> Vec<Word> {
        let Some(Choice { variable, slot: chosen }) = descriptor.choice else {
            return write(self, descriptor.slot);
        };
        let (results, after) = (self.local(count as u32), self.label());
        let mut slots = self.choices.slots[variable].clone().into_iter();
        // The front end's next `spend` reports that there was too much work.
        while let Some(slot) = slots.next().filter(|_| self.spend(0).is_ok()) {
            let next = self.label();
            if slots.len() > 0 {
                let other = self.compare(Comparison::Ne, Number::uint(chosen), Number::literal(slot.into()));
                self.leave_if(other.low(), next);
            }
            for (offset, word) in (0..).zip(write(self, slot)) {
                self.write(results, offset, Word::ZERO, word);
            }
            self.end(Exit::Jump(after));
            self.begin(next);
        }
        self.begin(after);
        (0..count as u32).map(|offset| self.read(results, offset, Word::ZERO)).collect()
    }
}
