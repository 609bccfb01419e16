//! What a shader declares: its resources and its shared memory.

use lumasim_isa::shader::{Dimension, Slot, SlotKind};

use super::{Builder, Descriptor};
use crate::error::{CompileError, Result, malformed};

impl Builder {
    /// The kind of a raw buffer whose elements are its bytes.
    pub const RAW_BUFFER: SlotKind = SlotKind::Buffer { stride: 1, maybe_raw: true };

    pub fn new_slot(&mut self, slot: Slot) -> Result<u16> {
        let slots = &mut self.interface.slots;
        let number = u16::try_from(slots.len()).map_err(|_| CompileError::TooLarge("its resources"))?;
        slots.push(slot);
        Ok(number)
    }

    /// The number of an equal slot, or else of a new one.
    pub fn slot(&mut self, slot: Slot) -> Result<u16> {
        self.spend(self.interface.slots.len() / 64)?;
        let known = self.interface.slots.iter().position(|&other| other == slot);
        known.map_or_else(|| self.new_slot(slot), |number| Ok(number as u16))
    }

    pub fn kind(&self, descriptor: Descriptor) -> SlotKind {
        self.interface.slots[usize::from(descriptor.slot)].kind
    }

    pub fn dimension(&self, texture: Descriptor) -> Result<Dimension> {
        match self.kind(texture) {
            SlotKind::Texels(dimension) => Ok(dimension),
            _ => Err(malformed("an operand is not a texture or a typed buffer")),
        }
    }

    /// The address of so many new bytes of shared memory.
    pub fn shared(&mut self, bytes: u32) -> u32 {
        let start = self.interface.shared_bytes;
        self.interface.shared_bytes = start.saturating_add(bytes);
        start
    }
}
