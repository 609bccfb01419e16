//! The unit as the shader core sees it.

use lumasim_isa::activity::Work;
use lumasim_isa::compute::Dispatch;
use lumasim_isa::descriptor::{Problem, Reduction};
use lumasim_isa::shader::{
    Atomic, AtomicTarget, BufferAccess, LANES, Lanes, Mask, Port, Resource, Sample, Site, Slot, TexelAccess,
    TextureSize,
};
use lumasim_isa::waves::{CoreWork, WaveWork};
use lumasim_mmu::JobMemory;

use crate::UnitError;
use crate::buffer::{by_word, wraps};
use crate::bus::Bus;
use crate::findings::Findings;
use crate::places::Places;
use crate::sampler::Filtering;
use crate::table::{Entry, Table, View};
use crate::texel::{self, Texel};
use crate::traffic::{Recorder, Totals, Views};
use crate::typed::{Storage, Typed};

/// The resources of one dispatch.
#[derive(Debug)]
pub struct DescriptorUnit<'a> {
    table: Table<'a>,
    bus: Bus<'a>,
    findings: Findings<'a>,
    totals: Totals,
}

impl<'a> DescriptorUnit<'a> {
    /// Binds the root arguments of `dispatch` to the `slots` of its program.
    pub fn new(
        dispatch: &'a Dispatch,
        slots: &'a [Slot],
        memory: &'a mut JobMemory,
    ) -> Result<Self, UnitError> {
        Ok(Self {
            table: Table::new(slots, &dispatch.bindings)?,
            bus: Bus { memory, recorder: Recorder::default() },
            findings: Findings::new(slots, dispatch.findings),
            totals: Totals::default(),
        })
    }

    /// Ends the record, with what the core did, and stores the findings.
    pub fn finish(mut self, core: CoreWork) -> Result<(), UnitError> {
        self.totals.absorb(&mut self.bus.recorder);
        let ((memory, aligned), views) = (self.totals.finish(), self.table.views());
        let (extents, descriptors) = (views.extents(), views.descriptors());
        Views::log(&extents, memory.grid.first_bytes, self.bus.memory);
        let work = WaveWork { core, memory, aligned, extents, descriptors };
        self.bus.memory.end_slice(Work::Waves(Box::new(work)));
        Ok(self.findings.store(self.bus.memory)?)
    }

    /// Starts an instruction on `resource`.
    #[inline]
    fn begin(&mut self, resource: Resource) -> Result<Instruction<'_, 'a>, UnitError> {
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
        self.bus.recorder.count_texels(places.mask().0.count_ones());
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
            View::Buffer(buffer) => op.bus.read_constants(&mut op.entry.data, buffer.base + start, inside)?,
            View::Constants(constants) => {
                inside.copy_from_slice(&constants[start as usize..][..inside.len()])
            }
            _ => {}
        }
        Ok(())
    }

    fn load(&mut self, access: &BufferAccess<'_>, data: &mut [Lanes]) -> Result<(), UnitError> {
        if wraps(access) {
            return by_word(access, |index, word| self.load(word, &mut data[index..=index]));
        }
        let mut op = self.begin(access.buffer)?;
        let places = op.buffer_places(access);
        Ok(op.bus.gather(&mut op.entry.data, &places, data)?)
    }

    fn store(&mut self, access: &BufferAccess<'_>, data: &[Lanes]) -> Result<(), UnitError> {
        if wraps(access) {
            return by_word(access, |index, word| self.store(word, &data[index..=index]));
        }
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
            let mut filtering = Filtering { bus, route: &mut entry.data, view, image, sampler: &sampler };
            for lane in sample.mask.lanes() {
                set_lane(texel, lane, filtering.lane(sample, lane)?);
            }
            bus.recorder.end_sample(sample.mask.0.count_ones());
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
        if op.writable {
            op.bus.update(&mut op.entry.data, &places, len, |lane, found| {
                old[lane] = found;
                atomic.apply(lane, found)
            })?;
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
        // The wave adds up its steps, and makes one request.
        op.bus.update(
            &mut op.entry.counter,
            &Places::new([counter.0; LANES], 4, Mask(1)),
            4,
            |_, count| {
                let advance = |count: u32, lane: usize| {
                    old[lane] = count;
                    count.wrapping_add(step[lane])
                };
                mask.lanes().fold(count as u32, advance).into()
            },
        )?;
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

    #[inline]
    fn announce(&mut self, site: Site) {
        self.bus.recorder.announce(site);
    }

    fn end_group(&mut self, group: u64) {
        self.table.end_group();
        self.bus.recorder.end_group(group);
        if self.bus.recorder.is_full() {
            self.totals.absorb(&mut self.bus.recorder);
        }
    }
}
