//! The unit as the shader core sees it.

use lumasim_isa::activity::Work;
use lumasim_isa::compute::{Dispatch, WaveWork};
use lumasim_isa::descriptor::{Problem, Reduction};
use lumasim_isa::shader::{
    Atomic, AtomicTarget, Batch, BufferAccess, LANES, Lanes, Mask, Port, Resource, Sample, Slot, TexelAccess,
    TextureSize,
};
use lumasim_mmu::JobMemory;

use crate::UnitError;
use crate::bus::Bus;
use crate::findings::Findings;
use crate::places::Places;
use crate::sampler::Filtering;
use crate::table::{Entry, Table, View};
use crate::texel::{self, Texel};
use crate::typed::{Storage, Typed};

/// Slices double in length after this many, so a record grows with the logarithm of a dispatch's size.
const SLICES_PER_DOUBLING: u32 = 128;

/// The resources of one dispatch.
#[derive(Debug)]
pub struct DescriptorUnit<'a> {
    table: Table<'a>,
    bus: Bus<'a>,
    findings: Findings<'a>,
    /// The core's work since the last slice.
    pending: Batch,
    pending_batches: u64,
    slices: u32,
}

impl<'a> DescriptorUnit<'a> {
    /// Binds the root arguments of `dispatch` to the `slots` of its program.
    pub fn new(
        dispatch: &'a Dispatch,
        slots: &'a [Slot],
        memory: &'a mut JobMemory,
        line_buffer_bytes: u64,
    ) -> Result<Self, UnitError> {
        Ok(Self {
            table: Table::new(slots, &dispatch.bindings)?,
            bus: Bus::new(memory, line_buffer_bytes),
            findings: Findings::new(slots, dispatch.findings),
            pending: Batch::default(),
            pending_batches: 0,
            slices: 0,
        })
    }

    /// Ends the record and stores the findings.
    pub fn finish(mut self) -> Result<(), UnitError> {
        if self.pending_batches > 0 || self.slices == 0 {
            self.end_slice();
        }
        Ok(self.findings.store(self.bus.memory)?)
    }

    fn end_slice(&mut self) {
        let Batch { waves, instructions } = std::mem::take(&mut self.pending);
        let descriptors = self.table.end_slice(self.bus.memory);
        let (lines, texels) = (self.bus.take_requests(), std::mem::take(&mut self.bus.texels));
        self.bus.memory.end_slice(Work::Waves(WaveWork { waves, instructions, lines, texels, descriptors }));
        (self.pending_batches, self.slices) = (0, self.slices + 1);
    }

    /// Starts an instruction on `resource`.
    #[inline]
    fn begin(&mut self, resource: Resource) -> Result<Instruction<'_, 'a>, UnitError> {
        self.bus.begin_instruction();
        let writable = self.table.is_writable(resource);
        let entry = self.table.look_up(resource, self.bus.memory, &mut self.findings)?;
        Ok(Instruction { resource, writable, entry, bus: &mut self.bus, findings: &mut self.findings })
    }
}

/// What one wave instruction works with.
struct Instruction<'unit, 'a> {
    resource: Resource,
    writable: bool,
    entry: &'unit mut Entry,
    bus: &'unit mut Bus<'a>,
    findings: &'unit mut Findings<'a>,
}

impl Instruction<'_, '_> {
    #[inline]
    fn buffer_places(&mut self, access: &BufferAccess<'_>) -> Places {
        let View::Buffer(buffer) = &self.entry.view else { return Places::NONE };
        let (places, problem) = buffer.places(access);
        self.report(problem);
        places
    }

    #[inline]
    fn texel_places(&mut self, access: &TexelAccess<'_>) -> Places {
        let View::Typed(view) = &self.entry.view else { return Places::NONE };
        let (places, problem) = view.places(access);
        self.report(problem);
        self.bus.texels += u64::from(places.mask().0.count_ones());
        places
    }

    #[inline]
    fn report(&mut self, problem: Option<Problem>) {
        if let Some(problem) = problem {
            self.findings.report(self.resource, problem);
        }
    }
}

#[inline]
fn set_lane(registers: &mut [Lanes; 4], lane: usize, texel: Texel) {
    for (register, value) in registers.iter_mut().zip(texel) {
        register[lane] = value;
    }
}

impl Port for DescriptorUnit<'_> {
    type Error = UnitError;

    fn load_constants(&mut self, buffer: Resource, offset: u32, bytes: &mut [u8]) -> Result<(), UnitError> {
        bytes.fill(0);
        let mut op = self.begin(buffer)?;
        let (start, end) = (u64::from(offset), u64::from(offset) + bytes.len() as u64);
        let size = match &op.entry.view {
            View::Buffer(buffer) => buffer.limit(),
            View::Constants(constants) => constants.len() as u64,
            _ => return Ok(()),
        };
        op.report((end > size).then_some(Problem::PastBytes { start, end, size }));
        let inside = &mut bytes[..size.min(end).saturating_sub(start) as usize];
        match &op.entry.view {
            _ if inside.is_empty() => {}
            View::Buffer(buffer) => op.bus.read(&mut op.entry.data, buffer.base + start, inside)?,
            View::Constants(constants) => {
                inside.copy_from_slice(&constants[start as usize..][..inside.len()])
            }
            _ => {}
        }
        Ok(())
    }

    fn load(&mut self, access: &BufferAccess<'_>, data: &mut [Lanes]) -> Result<(), UnitError> {
        let mut op = self.begin(access.buffer)?;
        let places = op.buffer_places(access);
        Ok(op.bus.gather(&mut op.entry.data, &places, data)?)
    }

    fn store(&mut self, access: &BufferAccess<'_>, data: &[Lanes]) -> Result<(), UnitError> {
        let mut op = self.begin(access.buffer)?;
        if op.writable {
            let places = op.buffer_places(access);
            op.bus.scatter(&mut op.entry.data, &places, data)?;
        }
        Ok(())
    }

    fn load_texel(&mut self, access: &TexelAccess<'_>, texel: &mut [Lanes; 4]) -> Result<(), UnitError> {
        let mut op = self.begin(access.texture)?;
        let places = op.texel_places(access);
        op.bus.gather(&mut op.entry.data, &places, texel)?;
        if let View::Typed(view) = &op.entry.view {
            *texel = view.decode(texel, [access.position[0], access.position[1]]);
            for lane in Mask(access.mask.0 & !places.mask().0).lanes() {
                set_lane(texel, lane, view.substitute([0; 4]));
            }
        }
        Ok(())
    }

    fn store_texel(&mut self, access: &TexelAccess<'_>, texel: &[Lanes; 4]) -> Result<(), UnitError> {
        let mut op = self.begin(access.texture)?;
        let places = op.texel_places(access);
        if let View::Typed(view) = &op.entry.view
            && op.writable
            && view.layout.compression.is_none()
        {
            op.bus.scatter(&mut op.entry.data, &places, &texel::encode(view.layout, texel))?;
        }
        Ok(())
    }

    fn sample(&mut self, sample: &Sample<'_>, texel: &mut [Lanes; 4]) -> Result<(), UnitError> {
        *texel = [[0; LANES]; 4];
        let mut op = self.begin(sample.sampler)?;
        let View::Sampler(sampler) = op.entry.view else { return Ok(()) };
        let compares = sampler.filter.reduction == Reduction::Comparison;
        op.report((compares != sample.reference.is_some()).then_some(Problem::SamplerMode));

        let Instruction { entry, bus, .. } = self.begin(sample.texture)?;
        if let View::Typed(view @ Typed { storage: Storage::Image(image), .. }) = &entry.view {
            let mut filtering = Filtering { bus, streams: &mut entry.data, view, image, sampler: &sampler };
            for lane in sample.mask.lanes() {
                set_lane(texel, lane, filtering.lane(sample, lane)?);
            }
        }
        Ok(())
    }

    fn atomic(
        &mut self,
        target: &AtomicTarget<'_>,
        atomic: &Atomic<'_>,
        old: &mut [u64; LANES],
    ) -> Result<(), UnitError> {
        *old = [0; LANES];
        let mut op = self.begin(match target {
            AtomicTarget::Buffer(access) => access.buffer,
            AtomicTarget::Texel(access) => access.texture,
        })?;
        let places = match target {
            AtomicTarget::Buffer(access) => op.buffer_places(access),
            AtomicTarget::Texel(access) => op.texel_places(access),
        };
        let len = if atomic.wide { 8 } else { 4 };
        for (lane, at, _) in places.lanes().filter(|place| op.writable && place.2 == len) {
            old[lane] = op.bus.update(&mut op.entry.data, at, len, |old| atomic.apply(lane, old))?;
        }
        Ok(())
    }

    fn count(
        &mut self,
        buffer: Resource,
        mask: Mask,
        step: &Lanes,
        old: &mut Lanes,
    ) -> Result<(), UnitError> {
        *old = [0; LANES];
        let mut op = self.begin(buffer)?;
        let View::Buffer(view) = op.entry.view else { return Ok(()) };
        let Some(counter) = view.counter.filter(|_| op.writable) else {
            op.report(Some(Problem::NoCounter));
            return Ok(());
        };
        op.bus.update(&mut op.entry.counter, counter, 4, |count| {
            let advance = |count: u32, lane: usize| {
                old[lane] = count;
                count.wrapping_add(step[lane])
            };
            mask.lanes().fold(count as u32, advance).into()
        })?;
        Ok(())
    }

    fn buffer_length(&mut self, buffer: Resource, stride: u32) -> Result<u32, UnitError> {
        Ok(match &self.begin(buffer)?.entry.view {
            View::Buffer(view) => view.length(stride),
            _ => 0,
        })
    }

    fn texture_size(&mut self, texture: Resource, level: u32) -> Result<TextureSize, UnitError> {
        Ok(match &self.begin(texture)?.entry.view {
            View::Typed(view) => view.size(level),
            _ => TextureSize::default(),
        })
    }

    fn end_batch(&mut self, batch: Batch) -> Result<(), UnitError> {
        self.pending.waves = self.pending.waves.saturating_add(batch.waves);
        self.pending.instructions += batch.instructions;
        self.pending_batches += 1;
        if self.pending_batches.ilog2() >= self.slices / SLICES_PER_DOUBLING {
            self.end_slice();
        }
        Ok(())
    }
}
