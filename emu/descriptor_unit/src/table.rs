//! Descriptor fetch: from a program's slot and index to a view that suits its declaration.

use foldhash::HashMap;
use lumasim_isa::compute::Binding;
use lumasim_isa::descriptor::{
    BufferView, DESCRIPTOR_BYTES, Descriptor, DescriptorBits, Elements, Problem, Sampler, TexelLayout,
    TextureView, ViewClass,
};
use lumasim_isa::shader::{Dimension, RegisterClass, Resource, Slot, SlotKind};
use lumasim_isa::waves::LINE_BYTES;
use lumasim_isa::{Format, VirtAddr};
use lumasim_mmu::JobMemory;

use crate::UnitError;
use crate::buffer::Buffer;
use crate::bus::Route;
use crate::findings::Findings;
use crate::image::Image;
use crate::traffic::Views;
use crate::typed::{Storage, Typed};

/// The decoded descriptors that are kept. This bounds the host's memory; it is not the modelled cache.
const KEPT_ENTRIES: usize = 4096;

/// What a shader's accesses to a resource go to.
#[derive(Debug)]
pub enum View {
    /// Loads give zero and stores are dropped: a null descriptor, or one that the shader cannot use.
    Nothing,
    Buffer(Buffer),
    Constants(Vec<u8>),
    Typed(Typed),
    Sampler(Sampler),
}

/// A descriptor in use.
#[derive(Debug)]
pub struct Entry {
    pub view: View,
    pub data: Route,
    pub counter: Route,
    resource: Resource,
    /// Where in a heap it lies.
    address: Option<VirtAddr>,
    /// Lookups that are not yet in the table's `views`.
    uses: u64,
}

#[derive(Debug)]
pub struct Table<'a> {
    slots: &'a [Slot],
    bindings: &'a [Binding],
    entries: Vec<Entry>,
    known: HashMap<Resource, usize>,
    /// Each slot's last index and entry.
    recent: Vec<Option<(u32, usize)>>,
    /// Each slot's last index in the running group.
    in_group: Vec<Option<u32>>,
    views: Views,
}

impl<'a> Table<'a> {
    pub fn new(slots: &'a [Slot], bindings: &'a [Binding]) -> Result<Self, UnitError> {
        if slots.len() != bindings.len() {
            return Err(UnitError::Bindings { bindings: bindings.len(), slots: slots.len() });
        }
        Ok(Self::empty(slots, bindings))
    }

    fn empty(slots: &'a [Slot], bindings: &'a [Binding]) -> Self {
        let (recent, in_group) = (vec![None; slots.len()], vec![None; slots.len()]);
        let (entries, known, views) = (Vec::with_capacity(slots.len()), HashMap::default(), Views::default());
        Self { slots, bindings, entries, known, recent, in_group, views }
    }

    /// One with the same bindings, which has looked nothing up.
    pub fn fork(&self) -> Self {
        Self::empty(self.slots, self.bindings)
    }

    pub fn slots(&self) -> usize {
        self.slots.len()
    }

    /// Only unordered access views take stores.
    #[inline(always)]
    pub fn is_writable(&self, resource: Resource) -> bool {
        self.slots[usize::from(resource.slot)].class == RegisterClass::UnorderedAccess
    }

    #[inline(always)]
    pub fn look_up(
        &mut self,
        resource: Resource,
        memory: &JobMemory,
        findings: &mut Findings<'_>,
    ) -> Result<&mut Entry, UnitError> {
        let index = match self.recent[usize::from(resource.slot)] {
            Some((recent, index)) if recent == resource.index => index,
            _ => self.find(resource, memory, findings)?,
        };
        let last = self.in_group[usize::from(resource.slot)].replace(resource.index);
        self.views.switches += u64::from(last.is_some_and(|last| last != resource.index));
        let entry = &mut self.entries[index];
        entry.uses += 1;
        Ok(entry)
    }

    pub fn end_group(&mut self) {
        self.in_group.fill(None);
    }

    /// The views used so far.
    pub fn views(&mut self) -> &mut Views {
        for entry in self.entries.iter_mut().filter(|entry| entry.uses > 0) {
            let reaches = [&mut entry.data, &mut entry.counter].map(|route| std::mem::take(&mut route.reach));
            self.views.add(entry.resource, reaches, entry.address, std::mem::take(&mut entry.uses));
        }
        &mut self.views
    }

    fn find(
        &mut self,
        resource: Resource,
        memory: &JobMemory,
        findings: &mut Findings<'_>,
    ) -> Result<usize, UnitError> {
        if self.entries.len() > KEPT_ENTRIES {
            self.views();
            self.entries.clear();
            self.known.clear();
            self.recent.fill(None);
        }
        let slot = usize::from(resource.slot);
        let overrun = overrun(&self.bindings[slot], resource.index);
        overrun.into_iter().for_each(|problem| findings.report(resource, problem));
        // All bad indices share an entry, as do those of a static sampler, or a shader could make billions.
        let is_shared = overrun.is_some() || matches!(self.bindings[slot], Binding::Inline(_));
        let key = Resource { index: if is_shared { u32::MAX } else { resource.index }, ..resource };
        let index = *self.known.entry(key).or_insert(self.entries.len());
        if index == self.entries.len() {
            let binding = if overrun.is_some() { &Binding::Unset } else { &self.bindings[slot] };
            let mut report = |problem| findings.report(resource, problem);
            self.entries.push(fetch(&self.slots[slot], binding, key, memory, &mut report)?);
        }
        self.recent[slot] = Some((resource.index, index));
        Ok(index)
    }
}

/// Why a binding has no descriptor at `index`.
fn overrun(binding: &Binding, index: u32) -> Option<Problem> {
    match *binding {
        Binding::Unset => Some(Problem::ArgumentUnset),
        Binding::Table { in_range, .. } if index >= in_range => Some(Problem::PastRange(in_range)),
        Binding::Table { in_heap, .. } => (index >= in_heap).then_some(Problem::PastHeap(in_heap)),
        Binding::Inline(_) => None,
        _ => (index > 0).then_some(Problem::PastRange(1)),
    }
}

pub fn decode(bits: DescriptorBits) -> Result<Descriptor, UnitError> {
    Descriptor::decode(bits).map_err(|error| UnitError::Descriptor { bits, error })
}

fn fetch(
    slot: &Slot,
    binding: &Binding,
    resource: Resource,
    memory: &JobMemory,
    report: &mut impl FnMut(Problem),
) -> Result<Entry, UnitError> {
    let mut view_of = |bits| {
        let view = view(slot, decode(bits)?, report);
        Ok::<_, UnitError>(view.map_err(&mut *report).unwrap_or(View::Nothing))
    };
    let (view, address) = match *binding {
        Binding::Unset => (View::Nothing, None),
        Binding::Root(base) => {
            let base = base.min(VirtAddr::LIMIT);
            (View::Buffer(Buffer { base, size: None, stride: None, counter: None }), None)
        }
        Binding::Constants(ref words) => {
            (View::Constants(words.iter().flat_map(|word| word.to_le_bytes()).collect()), None)
        }
        Binding::Inline(bits) => (view_of(bits)?, None),
        Binding::Table { first, .. } => {
            let address = first + u64::from(resource.index) * DESCRIPTOR_BYTES as u64;
            let mut bytes = [0; DESCRIPTOR_BYTES];
            memory.read_unlogged(address, &mut bytes)?;
            (view_of(DescriptorBits::from_bytes(&bytes))?, Some(address))
        }
    };
    let skew = match view {
        View::Buffer(Buffer { base, .. })
        | View::Typed(Typed { storage: Storage::Buffer { base, .. }, .. }) => base.0 % LINE_BYTES,
        _ => 0,
    };
    let (data, counter) = (Route::new(skew), Route::default());
    Ok(Entry { view, data, counter, resource, address, uses: 0 })
}

/// Matches a descriptor with a declaration. Problems that leave the view usable go to `report`.
fn view(slot: &Slot, descriptor: Descriptor, report: &mut impl FnMut(Problem)) -> Result<View, Problem> {
    match descriptor {
        Descriptor::Uninitialized => Err(Problem::Uninitialized),
        Descriptor::Sampler(sampler) if slot.kind == SlotKind::Sampler => Ok(View::Sampler(sampler)),
        Descriptor::Sampler(_) => Err(Problem::Sampler),
        Descriptor::Null(class, dimension) => check_shape(slot, class, dimension).map(|()| View::Nothing),
        Descriptor::Buffer(view) => {
            check_shape(slot, view.class, Dimension::Buffer)?;
            buffer_view(slot.kind, &view, report)
        }
        Descriptor::Texture(view) => {
            let dimension = match (check_shape(slot, view.class, view.dimension), slot.kind) {
                (Err(problem @ Problem::Dimension(_)), SlotKind::Texels(declared))
                    if declared.of_one_layer() == view.dimension.of_one_layer() =>
                {
                    report(problem);
                    declared
                }
                (result, _) => result.map(|()| view.dimension)?,
            };
            texture_view(&TextureView { dimension, ..view })
        }
    }
}

fn check_shape(slot: &Slot, class: ViewClass, dimension: Dimension) -> Result<(), Problem> {
    match (slot.class, class) {
        (RegisterClass::ConstantBuffer, ViewClass::ConstantBuffer)
        | (RegisterClass::ShaderResource, ViewClass::ShaderResource)
        | (RegisterClass::UnorderedAccess, ViewClass::UnorderedAccess) => {}
        _ => return Err(Problem::Class(class)),
    }
    let declared = if let SlotKind::Texels(declared) = slot.kind { declared } else { Dimension::Buffer };
    (declared == dimension).then_some(()).ok_or(Problem::Dimension(dimension))
}

fn buffer_view(kind: SlotKind, view: &BufferView, report: &mut impl FnMut(Problem)) -> Result<View, Problem> {
    let BufferView { range, elements, mapping, counter, .. } = *view;
    let stride = match (kind, elements) {
        (SlotKind::Texels(_), _) => {
            if !matches!(elements, Elements::Typed(_)) {
                report(Problem::Elements(elements));
            }
            let layout = as_texels(elements).and_then(TexelLayout::of).ok_or(Problem::Elements(elements))?;
            let storage =
                Storage::Buffer { base: range.start, elements: range.len / u64::from(layout.bytes) };
            return Ok(View::Typed(Typed { layout, mapping, storage }));
        }
        (SlotKind::Buffer { stride: 1, .. }, Elements::Structured(_))
        | (SlotKind::Buffer { .. }, Elements::Typed(_))
        | (SlotKind::Buffer { maybe_raw: false, .. }, Elements::Raw) => {
            report(Problem::Elements(elements));
            None
        }
        (SlotKind::Buffer { stride: declared, .. }, Elements::Structured(stride)) => {
            if stride != declared {
                report(Problem::Stride(stride));
            }
            Some(stride)
        }
        (SlotKind::Buffer { .. } | SlotKind::Constants { .. }, Elements::Raw) => None,
        _ => return Err(Problem::Elements(elements)),
    };
    Ok(View::Buffer(Buffer { base: range.start, size: Some(range.len), stride, counter }))
}

/// The format in which a typed instruction sees a buffer. If it has none, that is the most words that divide
/// an element.
fn as_texels(elements: Elements) -> Option<Format> {
    let words = [
        (16, Format::R32G32B32A32_UINT),
        (12, Format::R32G32B32_UINT),
        (8, Format::R32G32_UINT),
        (4, Format::R32_UINT),
    ];
    match elements {
        Elements::Typed(format) => Some(format),
        Elements::Raw => Some(Format::R32_UINT),
        Elements::Structured(stride) => {
            words.into_iter().find(|(bytes, _)| stride % bytes == 0).map(|(_, format)| format)
        }
    }
}

fn texture_view(view: &TextureView) -> Result<View, Problem> {
    let layout = TexelLayout::of(view.format).ok_or(Problem::Feedback)?;
    Ok(View::Typed(Typed {
        layout,
        mapping: view.mapping,
        storage: Storage::Image(Image::new(view, layout)),
    }))
}
