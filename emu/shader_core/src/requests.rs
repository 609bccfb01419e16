//! Turns a wave's resource instructions into calls of the port.

use lumasim_isa::shader::{
    AtomicTarget, BufferAccess, Field, Gradients, Header, Instruction, LANES, Lanes, Mask, Port, Register,
    Resource, ResourceOp, Sample, SlotKind, TexelAccess,
};

use crate::memory::{AtomicOperands, write_old_values};
use crate::registers::Registers;
use crate::watchdog::Effort;

const MAX_WORDS: usize = BufferAccess::MAX_BYTES as usize / 4;

/// An instruction that the descriptor unit carries out for a wave's active lanes.
pub(crate) struct Request {
    slot: u16,
    op: ResourceOp,
    instruction: Instruction,
    /// Whether it is an atomic operation whose results are never used.
    pub discarded: bool,
    /// If it is a load through one descriptor, all of its access that is known beforehand.
    load: Option<PlainLoad>,
}

struct PlainLoad {
    buffer: Resource,
    element: Register,
    stride: u32,
    field: Field,
}

impl Request {
    pub fn new(
        header: &Header,
        slot: u16,
        op: ResourceOp,
        instruction: &Instruction,
        discarded: bool,
    ) -> Self {
        let constant =
            |index: usize| header.constants.get(usize::from(instruction.operands[index].0)).copied();
        let load = match (op, header.interface.slots[usize::from(slot)].kind, constant(0)) {
            (ResourceOp::Load(field), SlotKind::Buffer { stride, .. }, Some(index))
                if constant(2) == Some(0) =>
            {
                Some(PlainLoad {
                    buffer: Resource { slot, index },
                    element: instruction.operands[1],
                    stride,
                    field,
                })
            }
            _ => None,
        };
        Self { slot, op, instruction: instruction.clone(), discarded, load }
    }
}

/// The core's side of the port.
#[repr(C, align(64))]
pub(crate) struct Requests<'a> {
    /// Data on its way between the port and the registers, which are not adjacent.
    data: [Lanes; MAX_WORDS],
    header: &'a Header,
}

impl<'a> Requests<'a> {
    pub fn new(header: &'a Header) -> Self {
        Self { header, data: [[0; LANES]; MAX_WORDS] }
    }

    /// Serves the active lanes, and returns the watchdog's ticks for that.
    ///
    /// The port takes one descriptor, and one constant offset or queried level, a call. So lanes that agree
    /// on those go together, the set with the lowest lane first.
    #[inline(always)]
    pub fn serve<P: Port>(
        &mut self,
        port: &mut P,
        registers: &mut Registers,
        request: &Request,
    ) -> Result<u64, P::Error> {
        if let Some(PlainLoad { buffer, element, stride, field }) = request.load {
            let (mask, element, Field { offset, bytes }) =
                (registers.active(), registers.get(element), field);
            let access = BufferAccess {
                buffer,
                mask,
                element,
                stride,
                offset,
                lane_offset: None,
                bytes: bytes.into(),
            };
            port.load(&access, &mut self.data[..field.words()])?;
            self.deliver(registers, &request.instruction.results);
            return Ok(2 + Effort::Function.extra_ticks(mask.0.count_ones()));
        }
        let Request { slot, op, ref instruction, .. } = *request;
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
    #[inline(always)]
    fn narrow(&self, registers: &mut Registers, lanes: Mask, operands: &[Register]) -> (Mask, [u32; 2]) {
        registers.activate(lanes);
        let mut values = [0; 2];
        for (&operand, value) in operands.iter().zip(&mut values) {
            *value = match self.constant(operand) {
                Some(value) => value,
                None => {
                    let (value, alike) = registers.leading_value(operand);
                    registers.activate(alike);
                    value
                }
            };
        }
        (registers.active(), values)
    }

    /// `uniform` is the second operand, for the operations that need it alike in all lanes.
    #[inline(always)]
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

    #[inline(always)]
    fn constant(&self, register: Register) -> Option<u32> {
        self.header.constants.get(usize::from(register.0)).copied()
    }

    #[inline(always)]
    fn stride(&self, buffer: Resource) -> u32 {
        match self.header.interface.slots[usize::from(buffer.slot)].kind {
            SlotKind::Buffer { stride, .. } => stride,
            kind => unreachable!("a valid program does not take {kind:?} for a buffer"),
        }
    }

    #[inline(always)]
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

    #[inline(always)]
    fn broadcast(&mut self, words: impl IntoIterator<Item = u32>) {
        for (lanes, word) in self.data.iter_mut().zip(words) {
            *lanes = [word; LANES];
        }
    }

    #[inline(always)]
    fn collect(&mut self, registers: &Registers, operands: &[Register]) {
        for (lanes, &operand) in self.data.iter_mut().zip(operands) {
            *lanes = *registers.get(operand);
        }
    }

    #[inline(always)]
    fn deliver(&self, registers: &mut Registers, results: &[Register]) {
        for (lanes, &result) in self.data.iter().zip(results) {
            registers.set(result, lanes);
        }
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
