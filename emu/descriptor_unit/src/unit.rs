//! The unit as the shader core sees it.

use lumasim_isa::Simd;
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
use crate::buffer::{Memo, by_word, wraps};
use crate::bus::Bus;
use crate::findings::Findings;
use crate::memory::{Changes, Draft, Memory};
use crate::places::Places;
use crate::sampler::{Corners, Filtering};
use crate::table::{Entry, Table, View};
use crate::texel::{self, Texel};
use crate::traffic::{Kind, Recorder, Totals, Views};
use crate::typed::{Storage, Typed};

/// The instructions whose last places are kept.
const MEMOS: usize = 13;

/// The resources of one dispatch.
#[derive(Debug)]
pub struct DescriptorUnit<'a> {
    table: Table<'a>,
    bus: Bus<'a>,
    findings: Findings<'a>,
    totals: Totals,
    /// By the instruction's index.
    memos: [Memo; MEMOS],
    /// Made for the first sample.
    corners: Option<Box<Corners>>,
}

/// What a [fork](DescriptorUnit::fork) has done. An old one can be given to the next fork, which reuses its room.
#[derive(Debug, Default)]
pub struct Outcome {
    draft: Draft,
    recorder: Recorder,
    views: Views,
    findings: Vec<(Resource, Problem)>,
}

impl Outcome {
    /// The host memory that its writes take.
    pub fn size(&self) -> usize {
        self.draft.size()
    }
}

impl<'a> DescriptorUnit<'a> {
    /// Binds the root arguments of `dispatch` to the `slots` of its program.
    pub fn new(
        dispatch: &'a Dispatch,
        slots: &'a [Slot],
        memory: &'a mut JobMemory,
        simd: Simd,
    ) -> Result<Self, UnitError> {
        Ok(Self {
            table: Table::new(slots, &dispatch.bindings)?,
            bus: Bus { memory: Memory::Direct(memory), recorder: Recorder::default(), simd },
            findings: Findings::new(slots, dispatch.findings),
            totals: Totals::default(),
            memos: [Memo::NONE; MEMOS],
            corners: None,
        })
    }

    /// A unit for some later groups, which can run beside other forks as it changes no memory.
    pub fn fork(&self, Outcome { mut draft, .. }: Outcome) -> DescriptorUnit<'_> {
        draft.reset(self.table.slots());
        let memory = Memory::Drafted { job: self.bus.memory.job(), draft, slot: 0 };
        let bus = Bus { memory, recorder: self.totals.recorder(), simd: self.bus.simd };
        DescriptorUnit {
            table: self.table.fork(),
            bus,
            findings: self.findings.fork(),
            totals: Totals::default(),
            memos: [Memo::NONE; MEMOS],
            corners: None,
        }
    }

    /// Ends a fork.
    pub fn into_outcome(mut self) -> Outcome {
        let Memory::Drafted { draft, .. } = self.bus.memory else { return Outcome::default() };
        let (views, findings) = (std::mem::take(self.table.views()), self.findings.into_found());
        Outcome { draft, recorder: self.bus.recorder, views, findings }
    }

    /// Takes over what forks that ran side by side have done, in order, as far as it is what their groups would
    /// have done in turn and `accept` agrees. Returns how many that is.
    pub fn join(
        &mut self,
        outcomes: &mut [Outcome],
        mut accept: impl FnMut(usize) -> bool,
    ) -> Result<usize, UnitError> {
        let Memory::Direct(memory) = &mut self.bus.memory else { return Ok(0) };
        self.totals.absorb(&mut self.bus.recorder);
        let mut changes = Changes::default();
        for (place, outcome) in outcomes.iter_mut().enumerate() {
            if !outcome.draft.holds_after(&changes) || !accept(place) {
                return Ok(place);
            }
            outcome.draft.apply(memory, &mut changes)?;
            self.totals.absorb(&mut outcome.recorder);
            self.table.views().join(&outcome.views);
            outcome
                .findings
                .drain(..)
                .for_each(|(resource, problem)| self.findings.report(resource, problem));
        }
        Ok(outcomes.len())
    }

    /// Ends the record, with what the core did, and stores the findings. A fork has no record of its own.
    pub fn finish(mut self, core: CoreWork) -> Result<(), UnitError> {
        let Memory::Direct(job) = self.bus.memory else { return Ok(()) };
        self.totals.absorb(&mut self.bus.recorder);
        let ((memory, aligned), views) = (self.totals.finish(), self.table.views());
        let (extents, descriptors) = (views.extents(), views.descriptors());
        Views::log(&extents, memory.grid.first_bytes, job);
        job.end_slice(Work::Waves(Box::new(WaveWork { core, memory, aligned, extents, descriptors })));
        Ok(self.findings.store(job)?)
    }

    /// Starts an instruction on `resource`.
    #[inline(always)]
    fn begin(&mut self, resource: Resource) -> Result<Instruction<'_, 'a>, UnitError> {
        Ok(self.begin_with_memo(resource)?.0)
    }

    #[inline(always)]
    fn begin_with_memo(&mut self, resource: Resource) -> Result<(Instruction<'_, 'a>, &mut Memo), UnitError> {
        let memo = &mut self.memos[self.bus.recorder.site().instruction as usize % MEMOS];
        self.bus.memory.go_through(resource.slot);
        let writable = self.table.is_writable(resource);
        let entry = self.table.look_up(resource, self.bus.memory.job(), &mut self.findings)?;
        Ok((
            Instruction { resource, writable, entry, bus: &mut self.bus, findings: &mut self.findings },
            memo,
        ))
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
    #[inline(always)]
    fn buffer_places<'memo>(&mut self, access: &BufferAccess<'_>, memo: &'memo mut Memo) -> &'memo Places {
        let View::Buffer(buffer) = &self.entry.view else { return const { &Places::NONE } };
        let problem = buffer.places(self.bus.simd, access, memo);
        self.report(problem);
        &memo.places
    }

    #[inline(always)]
    fn texel_places(&mut self, access: &TexelAccess<'_>) -> Places {
        let View::Typed(view) = &self.entry.view else { return Places::NONE };
        let (places, problem) = view.places(self.bus.simd, access);
        self.report(problem);
        self.bus.recorder.count_texels(places.mask().0.count_ones());
        places
    }

    #[inline(always)]
    fn gather(&mut self, places: &Places, registers: &mut [Lanes]) -> Result<(), UnitError> {
        self.bus.gather(&mut self.entry.data, places, registers)?;
        self.bus.recorder.end_access(Kind::Read, self.entry.data.skew);
        Ok(())
    }

    #[inline(always)]
    fn scatter(&mut self, places: &Places, registers: &[Lanes]) -> Result<(), UnitError> {
        self.bus.scatter(&mut self.entry.data, places, registers)?;
        self.bus.recorder.end_access(Kind::Write, self.entry.data.skew);
        Ok(())
    }

    #[inline(always)]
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
        if wraps(self.bus.simd, access) {
            return by_word(access, |index, word| self.load(word, &mut data[index..=index]));
        }
        self.bus.simd.run(
            #[inline(always)]
            || {
                let (mut op, memo) = self.begin_with_memo(access.buffer)?;
                let places = op.buffer_places(access, memo);
                op.gather(places, data)
            },
        )
    }

    fn store(&mut self, access: &BufferAccess<'_>, data: &[Lanes]) -> Result<(), UnitError> {
        if wraps(self.bus.simd, access) {
            return by_word(access, |index, word| self.store(word, &data[index..=index]));
        }
        self.bus.simd.run(
            #[inline(always)]
            || {
                let (mut op, memo) = self.begin_with_memo(access.buffer)?;
                if op.writable {
                    let places = op.buffer_places(access, memo);
                    op.scatter(places, data)?;
                }
                Ok(())
            },
        )
    }

    fn load_texel(&mut self, access: &TexelAccess<'_>, texel: &mut [Lanes; 4]) -> Result<(), UnitError> {
        self.bus.simd.run(
            #[inline(always)]
            || {
                let mut op = self.begin(access.texture)?;
                let places = op.texel_places(access);
                op.gather(&places, texel)?;
                if let View::Typed(view) = &op.entry.view {
                    *texel = view.decode(texel, [access.position[0], access.position[1]]);
                    for lane in Mask(access.mask.0 & !places.mask().0).lanes() {
                        set_lane(texel, lane, view.substitute([0; 4]));
                    }
                }
                Ok(())
            },
        )
    }

    fn store_texel(&mut self, access: &TexelAccess<'_>, texel: &[Lanes; 4]) -> Result<(), UnitError> {
        self.bus.simd.run(
            #[inline(always)]
            || {
                let mut op = self.begin(access.texture)?;
                let places = op.texel_places(access);
                if let View::Typed(view) = &op.entry.view
                    && op.writable
                    && view.layout.compression.is_none()
                {
                    op.scatter(&places, &texel::encode(view.layout, texel))?;
                }
                Ok(())
            },
        )
    }

    fn sample(&mut self, sample: &Sample<'_>, texel: &mut [Lanes; 4]) -> Result<(), UnitError> {
        self.bus.simd.run(
            #[inline(always)]
            || {
                *texel = [[0; LANES]; 4];
                let mut op = self.begin(sample.sampler)?;
                let View::Sampler(sampler) = op.entry.view else { return Ok(()) };
                let compares = sampler.filter.reduction == Reduction::Comparison;
                op.report((compares != sample.reference.is_some()).then_some(Problem::SamplerMode));

                let mut corners = self.corners.take().unwrap_or_default();
                let Instruction { entry, bus, .. } = self.begin(sample.texture)?;
                if let View::Typed(view @ Typed { storage: Storage::Image(image), .. }) = &entry.view {
                    let mut filtering =
                        Filtering { bus, route: &mut entry.data, view, image, sampler: &sampler };
                    if !filtering.wave(sample, &mut corners, texel)? {
                        for lane in sample.mask.lanes() {
                            set_lane(texel, lane, filtering.lane(sample, lane)?);
                        }
                    }
                    bus.recorder.end_sample(sample.mask.0.count_ones());
                }
                self.corners = Some(corners);
                Ok(())
            },
        )
    }

    fn atomic(
        &mut self,
        target: &AtomicTarget<'_>,
        atomic: &Atomic<'_>,
        old: &mut [u64; LANES],
    ) -> Result<(), UnitError> {
        self.bus.simd.run(
            #[inline(always)]
            || {
                *old = [0; LANES];
                let (mut op, memo) = self.begin_with_memo(match target {
                    AtomicTarget::Buffer(access) => access.buffer,
                    AtomicTarget::Texel(access) => access.texture,
                })?;
                let places = match target {
                    AtomicTarget::Buffer(access) => op.buffer_places(access, memo),
                    AtomicTarget::Texel(access) => &op.texel_places(access),
                };
                if op.writable {
                    op.bus.update(&mut op.entry.data, places, atomic, old)?;
                    op.bus.recorder.end_access(Kind::Atomic, op.entry.data.skew);
                }
                Ok(())
            },
        )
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
        op.bus.update_counter(
            &mut op.entry.counter,
            &Places::new([counter.0; LANES], 4, Mask(1)),
            |count| {
                mask.lanes().fold(count, |count, lane| {
                    old[lane] = count;
                    count.wrapping_add(step[lane])
                })
            },
        )?;
        op.bus.recorder.end_access(Kind::Atomic, 0);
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
        if self.bus.recorder.is_full() && matches!(self.bus.memory, Memory::Direct(_)) {
            self.totals.absorb(&mut self.bus.recorder);
        }
    }

    #[inline]
    fn has_given_up(&self) -> bool {
        matches!(&self.bus.memory, Memory::Drafted { draft, .. } if draft.is_void)
    }
}
