//! Making resources.

use std::sync::Arc;

use lumasim_driver::ddi::{Dimension, HeapDesc, HeapFlags, HeapType, ResourceDesc, TextureLayout};
use lumasim_isa::{Format, VirtAddr};

use super::heap::{Heap, allocate_heap};
use super::resource::{Resource, ResourceInner};
use crate::device::{Device, State};
use crate::error::{BarrierError, Error, ResourceError, Result};
use crate::rules::{
    PLACEMENT_ALIGNMENT, ResourceInfo, allocation_info, check_castable, check_clear_format, check_heap,
    check_states, check_texture_layout, check_tolerated, guid_support, placement_alignment, validate_heap,
};
use crate::vocabulary::{BarrierLayout, Call, Initial, ObjectId, ResourceOptions, ResourceStates};

/// The options of a resource that is about to be made. Its bytes start out zero, unless it is placed.
#[derive(Clone, Debug)]
#[must_use]
pub struct ResourceBuilder<'a> {
    device: &'a Device,
    desc: ResourceDesc,
    initial_layout: BarrierLayout,
    options: ResourceOptions,
}

/// The memory behind a new resource.
struct Backing {
    address: VirtAddr,
    heap: Option<HeapDesc>,
    /// The heap and the offset of a placed one.
    placed: Option<(Heap, u64)>,
}

impl Device {
    /// Starts to make a resource, in the common layout.
    pub fn resource(&self, desc: &ResourceDesc) -> ResourceBuilder<'_> {
        ResourceBuilder {
            device: self,
            desc: *desc,
            initial_layout: BarrierLayout::Common,
            options: ResourceOptions::default(),
        }
    }

    /// Makes a resource, of zero bytes, in a heap of its own. A buffer ignores `initial_layout`.
    #[doc(alias("CreateCommittedResource", "CreateCommittedResource4"))]
    pub fn create_committed_resource(
        &self,
        heap_type: HeapType,
        heap_flags: HeapFlags,
        desc: &ResourceDesc,
        initial_layout: BarrierLayout,
    ) -> Result<Resource> {
        self.resource(desc).initial_layout(initial_layout).committed(heap_type, heap_flags)
    }

    /// A committed buffer with no flags.
    pub fn create_buffer(&self, heap_type: HeapType, size: u64) -> Result<Resource> {
        self.create_committed_resource(
            heap_type,
            HeapFlags::empty(),
            &ResourceDesc::buffer(size),
            BarrierLayout::Undefined,
        )
    }

    /// Makes a resource out of part of a heap. Resources may overlap.
    #[doc(alias("CreatePlacedResource", "CreatePlacedResource3"))]
    pub fn create_placed_resource(
        &self,
        heap: &Heap,
        offset: u64,
        desc: &ResourceDesc,
        initial_layout: BarrierLayout,
    ) -> Result<Resource> {
        self.resource(desc).initial_layout(initial_layout).placed(heap, offset)
    }

    /// Makes a resource that has addresses and no memory. There is no call to map its tiles, so an
    /// access to it is a page fault.
    #[doc(alias("CreateReservedResource", "CreateReservedResource2"))]
    pub fn create_reserved_resource(
        &self,
        desc: &ResourceDesc,
        initial_layout: BarrierLayout,
    ) -> Result<Resource> {
        self.resource(desc).initial_layout(initial_layout).reserved()
    }
}

impl ResourceBuilder<'_> {
    /// Sets a texture's layout, for enhanced barriers.
    pub fn initial_layout(mut self, layout: BarrierLayout) -> Self {
        (self.initial_layout, self.options.initial_state) = (layout, None);
        self
    }

    /// Sets its state instead, for legacy barriers.
    pub fn initial_state(mut self, states: ResourceStates) -> Self {
        self.options.initial_state = Some(states);
        self
    }

    /// Lets its views have these formats and its own, and no others. Their texels must have the size of its
    /// texels or, if it is compressed, of its blocks.
    #[doc(alias = "pCastableFormats")]
    pub fn castable_formats(mut self, formats: &[Format]) -> Self {
        self.options.castable_formats = formats.to_vec();
        self
    }

    /// Gives the format of its optimised clear value, which is checked. All clears cost alike here.
    #[doc(alias = "D3D12_CLEAR_VALUE")]
    pub fn optimized_clear_format(mut self, format: Format) -> Self {
        self.options.optimized_clear_format = Some(format);
        self
    }

    /// Makes it in a heap of its own.
    pub fn committed(self, heap_type: HeapType, heap_flags: HeapFlags) -> Result<Resource> {
        let call = |resource| {
            call!(create_committed_resource { device: self.device.id(), resource, heap_type, heap_flags })
        };
        self.make(call, |state, desc| {
            validate_heap(heap_type, heap_flags, self.device.is_uma())?;
            let heap = HeapDesc::new(allocation_info(&*state.driver, desc).size_in_bytes, heap_type)
                .with_flags(heap_flags);
            check_heap(desc, &heap)?;
            self.check_start(state, desc, Some(heap))?;
            let address = allocate_heap(state, &heap)?.start;
            state.start_residency(address, heap_flags)?;
            Ok(Backing { address, heap: Some(heap), placed: None })
        })
    }

    /// Makes it out of part of a heap.
    pub fn placed(self, heap: &Heap, offset: u64) -> Result<Resource> {
        let call = |resource| {
            call!(create_placed_resource { device: self.device.id(), resource, heap: heap.id(), offset })
        };
        self.make(call, |state, desc| {
            self.device.owns(heap.object())?;
            check_heap(desc, &heap.desc())?;
            let (alignment, heap_size) = (desc.alignment, heap.desc().size_in_bytes);
            // Direct3D takes a heap's alignment of zero for 64 KiB, and the Rust API for whatever is needed.
            let most = heap.desc().alignment.max(if state.conformant { PLACEMENT_ALIGNMENT } else { 0 });
            let rule = "it is more than its heap's";
            ensure!(!(1..alignment).contains(&most), ResourceError::Alignment { alignment, rule });
            let size = state.driver.place(desc, VirtAddr(0)).range.len;
            ensure!(offset.is_multiple_of(alignment), ResourceError::HeapOffset { offset, alignment });
            ensure!(
                offset.saturating_add(size) <= heap_size,
                ResourceError::OutsideHeap { offset, size, heap_size }
            );
            self.check_start(state, desc, Some(heap.desc()))?;
            Ok(Backing {
                address: heap.0.range.start + offset,
                heap: Some(heap.desc()),
                placed: Some((heap.clone(), offset)),
            })
        })
    }

    /// Makes it with addresses and no memory.
    pub fn reserved(self) -> Result<Resource> {
        self.make(
            |resource| call!(create_reserved_resource { device: self.device.id(), resource }),
            |state, desc| {
                let layout = desc.layout;
                let tiled = matches!(
                    layout,
                    TextureLayout::UndefinedSwizzle64Kb | TextureLayout::StandardSwizzle64Kb
                );
                let rule = "a reserved texture needs a 64 KiB swizzle";
                ensure!(tiled || desc.dimension == Dimension::Buffer, ResourceError::Layout { layout, rule });
                self.check_start(state, desc, None)?;
                let size = allocation_info(&*state.driver, desc).size_in_bytes;
                Ok(Backing {
                    address: state.driver.reserve(size).map_err(Error::driver)?.start,
                    heap: None,
                    placed: None,
                })
            },
        )
    }

    /// Checks the layout or state that it starts in.
    fn check_start(&self, state: &mut State, desc: &ResourceDesc, heap: Option<HeapDesc>) -> Result<()> {
        match self.options.initial_state {
            Some(states) => Ok(check_states(desc, heap, states)?),
            None if desc.dimension == Dimension::Buffer => {
                let (layout, rule) = (self.initial_layout, "a buffer has no layout");
                let has_none = matches!(layout, BarrierLayout::Undefined | BarrierLayout::Common);
                ensure!(
                    has_none || !state.conformant,
                    BarrierError::LayoutFlags { layout, flags: desc.flags, rule }
                );
                Ok(())
            }
            None => state.tolerate(check_texture_layout(desc, self.initial_layout)),
        }
    }

    fn make(
        &self,
        call: impl FnOnce(ObjectId) -> Call<'static>,
        find_memory: impl FnOnce(&mut State, &ResourceDesc) -> Result<Backing>,
    ) -> Result<Resource> {
        let options = Some(&self.options).filter(|&options| *options != ResourceOptions::default());
        let call = |id| {
            call(id)
                .with("desc", self.desc)
                .with("initial_layout", self.initial_layout)
                .with_optional("options", options.cloned())
        };
        let (object, (info, heap)) = self.device.create(call, &[], |state, id| {
            let mut desc = state.accept_desc(&self.desc)?;
            check_castable(&desc, &self.options.castable_formats)?;
            desc.alignment = placement_alignment(&desc);
            state.tolerate(check_tolerated(&desc))?;
            self.options
                .optimized_clear_format
                .map(|format| check_clear_format(&desc, format))
                .transpose()?;
            let support = (desc.layout == TextureLayout::Guid)
                .then(|| guid_support(&*state.driver, &desc))
                .transpose()?;
            let Backing { address, heap, placed } = find_memory(state, &desc)?;
            let (placement, owns_memory) = (state.driver.place(&desc, address), placed.is_none());
            state.register(id, desc, move |state| {
                if owns_memory {
                    state.destroy_heap(address);
                }
            });
            state.resources.insert(id, placement.range);
            if state.info.enabled {
                let initial =
                    self.options.initial_state.map_or(Initial::Layout(self.initial_layout), Initial::States);
                state.order.conditions.add(id, &desc, initial);
            }
            let (heap_offset, castable_formats) =
                (placed.as_ref().map_or(0, |placed| placed.1), self.options.castable_formats.clone());
            let info = ResourceInfo { id, desc, placement, heap, heap_offset, support, castable_formats };
            Ok((info, placed.map(|placed| placed.0)))
        })?;
        Ok(Resource(Arc::new(ResourceInner { object, info, _heap: heap })))
    }
}
