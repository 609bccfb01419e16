//! Turns a wave's resource instructions into calls of the port.

use lumasim_isa::shader::{
    AtomicTarget, BufferAccess, Field, Gradients, Header, Instruction, LANES, Lanes, Mask, Port, Register,
    Resource, ResourceOp, Sample, SlotKind, TexelAccess,
};

use crate::memory::{AtomicOperands, write_old_values};
use crate::registers::Registers;
use crate::watchdog::Effort;

const MAX_WORDS: usize = BufferAccess::MAX_BYTES as usize / 4;

/// The core's side of the port.
pub(crate) struct Requests<'a> {
    header: &'a Header,
    /// Data on its way between the port and the registers, which are not adjacent.
    data: [Lanes; MAX_WORDS],
}

impl<'a> Requests<'a> {
    pub fn new(header: &'a Header) -> Self {
        Self { header, data: [[0; LANES]; MAX_WORDS] }
    }

    /// Serves the active lanes, and returns the watchdog's ticks for that.
    ///
    /// The port takes one descriptor, and one constant offset or queried level, a call. So lanes that agree
    /// on those go together, the set with the lowest lane first.
    pub fn serve<P: Port>(
        &mut self,
        port: &mut P,
        registers: &mut Registers,
        slot: u16,
        op: ResourceOp,
        instruction: &Instruction,
    ) -> Result<u64, P::Error> {
        let (uniform_operands, effort) = match op {
            ResourceOp::LoadConstants(_) | ResourceOp::Size => (2, Effort::Vector),
            ResourceOp::Sample { .. } | ResourceOp::SampleGradients { .. } => (2, Effort::Texel),
            ResourceOp::LoadTexel | ResourceOp::StoreTexel | ResourceOp::TexelAtomic { .. } => {
                (1, Effort::Texel)
            }
            _ => (1, Effort::Function),
        };
        let (mut rest, mut ticks) = (registers.active().0, 0);
        while rest != 0 {
            let (lanes, uniform) =
                self.narrow(registers, Mask(rest), &instruction.operands[..uniform_operands]);
            let resource = Resource { slot, index: uniform[0] };
            self.call(port, registers, resource, uniform[1], op, instruction)?;
            rest &= !lanes.0;
            ticks += 2 + effort.extra_ticks(lanes.0.count_ones());
        }
        Ok(ticks)
    }

    /// Activates those of `lanes` that agree with the lowest on `operands`. Returns them and their values.
    fn narrow(&self, registers: &mut Registers, lanes: Mask, operands: &[Register]) -> (Mask, [u32; 2]) {
        registers.activate(lanes);
        let mut values = [0; 2];
        for (&operand, value) in operands.iter().zip(&mut values) {
            *value = self.constant(operand).unwrap_or_else(|| {
                let (value, alike) = registers.leading_value(operand);
                registers.activate(alike);
                value
            });
        }
        (registers.active(), values)
    }

    /// `uniform` is the second operand, for the operations that need it alike in all lanes.
    fn call<P: Port>(
        &mut self,
        port: &mut P,
        registers: &mut Registers,
        resource: Resource,
        uniform: u32,
        op: ResourceOp,
        instruction: &Instruction,
    ) -> Result<(), P::Error> {
        let Instruction { results, operands, .. } = instruction;
        match op {
            ResourceOp::LoadConstants(field) => {
                let mut bytes = [0; 4 * MAX_WORDS];
                let offset = field.offset.wrapping_add(uniform);
                port.load_constants(resource, offset, &mut bytes[..field.bytes.into()])?;
                self.broadcast(
                    bytes.as_chunks().0[..field.words()].iter().map(|word| u32::from_le_bytes(*word)),
                );
            }
            ResourceOp::Load(field) => {
                let access = self.buffer_access(registers, resource, field, operands);
                port.load(&access, &mut self.data[..field.words()])?;
            }
            ResourceOp::Store(field) => {
                self.collect(registers, &operands[3..]);
                port.store(
                    &self.buffer_access(registers, resource, field, operands),
                    &self.data[..field.words()],
                )?;
            }
            ResourceOp::LoadTexel => {
                port.load_texel(&texel_access(registers, resource, operands), self.texel())?
            }
            ResourceOp::StoreTexel => {
                self.collect(registers, &operands[5..]);
                port.store_texel(&texel_access(registers, resource, operands), self.texel())?;
            }
            ResourceOp::Atomic(atomic, _) | ResourceOp::TexelAtomic { op: atomic, .. } => {
                let target = match op {
                    ResourceOp::Atomic(_, field) => {
                        AtomicTarget::Buffer(self.buffer_access(registers, resource, field, operands))
                    }
                    _ => AtomicTarget::Texel(texel_access(registers, resource, operands)),
                };
                let mut old = [0; LANES];
                port.atomic(&target, &AtomicOperands::read(registers, instruction).atomic(atomic), &mut old)?;
                write_old_values(registers, results, &old);
                return Ok(());
            }
            ResourceOp::Sample { sampler, compare, gather } => {
                let sampler = Resource { slot: sampler, index: uniform };
                let sample = Sample { gather, ..sample(registers, resource, sampler, compare, operands) };
                port.sample(&sample, self.texel())?;
            }
            ResourceOp::SampleGradients { sampler, compare, query } => {
                let operand = |index: usize| registers.get(operands[index]);
                let steps = [[12, 13, 14], [15, 16, 17]].map(|step| step.map(operand));
                let gradients = Some(Gradients { steps, least_level: operand(11), query });
                let sampler = Resource { slot: sampler, index: uniform };
                let sample = Sample { gradients, ..sample(registers, resource, sampler, compare, operands) };
                port.sample(&sample, self.texel())?;
            }
            ResourceOp::Count => {
                port.count(resource, registers.active(), registers.get(operands[1]), &mut self.data[0])?;
            }
            ResourceOp::Length => self.broadcast([port.buffer_length(resource, self.stride(resource))?]),
            ResourceOp::Size => {
                let size = port.texture_size(resource, uniform)?;
                self.broadcast(size.extent.into_iter().chain([size.levels, size.samples]));
            }
        }
        self.deliver(registers, results);
        Ok(())
    }

    fn constant(&self, register: Register) -> Option<u32> {
        self.header.constants.get(usize::from(register.0)).copied()
    }

    fn stride(&self, buffer: Resource) -> u32 {
        match self.header.interface.slots[usize::from(buffer.slot)].kind {
            SlotKind::Buffer { stride, .. } => stride,
            kind => unreachable!("a valid program does not take {kind:?} for a buffer"),
        }
    }

    fn buffer_access<'r>(
        &self,
        registers: &'r Registers,
        buffer: Resource,
        field: Field,
        operands: &[Register],
    ) -> BufferAccess<'r> {
        BufferAccess {
            buffer,
            mask: registers.active(),
            element: registers.get(operands[1]),
            stride: self.stride(buffer),
            offset: field.offset,
            lane_offset: (self.constant(operands[2]) != Some(0)).then(|| registers.get(operands[2])),
            bytes: field.bytes.into(),
        }
    }

    fn texel(&mut self) -> &mut [Lanes; 4] {
        self.data.first_chunk_mut().expect("there is room for a texel")
    }

    fn broadcast(&mut self, words: impl IntoIterator<Item = u32>) {
        self.data.iter_mut().zip(words).for_each(|(lanes, word)| lanes.fill(word));
    }

    fn collect(&mut self, registers: &Registers, operands: &[Register]) {
        self.data.iter_mut().zip(operands).for_each(|(lanes, &operand)| *lanes = *registers.get(operand));
    }

    fn deliver(&self, registers: &mut Registers, results: &[Register]) {
        self.data.iter().zip(results).for_each(|(lanes, &result)| registers.set(result, lanes));
    }
}

fn texel_access<'r>(registers: &'r Registers, texture: Resource, operands: &[Register]) -> TexelAccess<'r> {
    let operand = |index: usize| registers.get(operands[index]);
    TexelAccess { texture, mask: registers.active(), position: [1, 2, 3].map(operand), level: operand(4) }
}

/// What all sampling instructions have in common.
fn sample<'r>(
    registers: &'r Registers,
    texture: Resource,
    sampler: Resource,
    compare: bool,
    operands: &[Register],
) -> Sample<'r> {
    let operand = |index: usize| registers.get(operands[index]);
    Sample {
        texture,
        sampler,
        mask: registers.active(),
        position: [2, 3, 4, 5].map(operand),
        level: operand(6),
        gradients: None,
        offset: [7, 8, 9].map(operand),
        reference: compare.then(|| operand(10)),
        gather: None,
    }
}
