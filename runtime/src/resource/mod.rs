//! Buffers and textures.

mod allocation;
mod error;
mod footprint;
mod mapping;
mod region;
mod rules;

use std::sync::Arc;

pub use allocation::AllocationInfo;
pub use error::ResourceError;
pub use footprint::{CopyableFootprints, Footprint, SubresourceFootprint};
use lumasim_driver::ddi::{
    Dimension, HeapDesc, HeapFlags, HeapType, Images, LayoutSupport, Placement, ResourceDesc, ResourceFlags,
    TextureLayout,
};
use lumasim_isa::{Texture, VirtAddr, VirtRange};
pub use mapping::{FrameRegion, MapError, Mapping, PlaneRegion};
pub(crate) use region::Grid;
pub use region::TexelBox;
pub use rules::pad_to_layout;
pub(crate) use rules::{check_subresources, guid_support, validate_desc};

use crate::capture::{CoreCall, ObjectId};
use crate::command_list::BarrierLayout;
use crate::device::{Device, Object, State};
use crate::error::{Error, Result};
use crate::heap::{Heap, validate_heap};
use crate::order::{Usage, Use};

/// A buffer or texture. Clones refer to the same one.
///
/// As in Direct3D, command lists and views do not keep it alive. Dropping the last clone before the CPU
/// has waited for the GPU's last use of it removes the device.
#[doc(alias = "ID3D12Resource")]
#[derive(Clone, Debug)]
pub struct Resource(pub(crate) Arc<ResourceInner>);

#[derive(Debug)]
pub(crate) struct ResourceInner {
    pub object: Object,
    /// With the real number of mip levels.
    pub desc: ResourceDesc,
    pub placement: Placement,
    pub backing: Backing,
    /// What its GUID layout is good for, if it has one.
    support: Option<LayoutSupport>,
}

/// The memory behind a resource.
#[derive(Debug)]
pub(crate) enum Backing {
    Committed(HeapDesc),
    Placed { heap: Heap, offset: u64 },
    Reserved,
}

impl Device {
    /// Makes a resource, of zero bytes, in a heap of its own. A buffer ignores `initial_layout`.
    #[doc(alias("CreateCommittedResource", "CreateCommittedResource4"))]
    pub fn create_committed_resource(
        &self,
        heap_type: HeapType,
        heap_flags: HeapFlags,
        desc: &ResourceDesc,
        initial_layout: BarrierLayout,
    ) -> Result<Resource> {
        let device = self.id();
        let call = |resource| CoreCall::CreateCommittedResource {
            device,
            resource,
            heap_type,
            heap_flags,
            desc: *desc,
            initial_layout,
        };
        self.create_resource(call, desc, initial_layout, |state, desc| {
            validate_heap(heap_type, heap_flags, self.is_uma())?;
            let heap = HeapDesc::new(allocation::info(&*state.driver, desc).size_in_bytes, heap_type)
                .with_flags(heap_flags);
            rules::check_heap(desc, &heap)?;
            let range = state.driver.create_heap(&heap).map_err(Error::driver)?;
            Ok((range.start, Backing::Committed(heap)))
        })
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
        let device = self.id();
        let call = |resource| CoreCall::CreatePlacedResource {
            device,
            resource,
            heap: heap.id(),
            offset,
            desc: *desc,
            initial_layout,
        };
        self.create_resource(call, desc, initial_layout, |state, desc| {
            self.owns(&heap.0.object)?;
            rules::check_heap(desc, &heap.0.desc)?;
            let (alignment, heap_size) = (allocation::alignment(desc), heap.0.desc.size_in_bytes);
            let size = state.driver.place(desc, VirtAddr(0)).range.len;
            ensure!(offset.is_multiple_of(alignment), ResourceError::HeapOffset { offset, alignment });
            ensure!(
                offset.saturating_add(size) <= heap_size,
                ResourceError::OutsideHeap { offset, size, heap_size }
            );
            Ok((heap.0.range.start + offset, Backing::Placed { heap: heap.clone(), offset }))
        })
    }

    /// Makes a resource that has addresses and no memory. There is no call to map its tiles, so an
    /// access to it is a page fault.
    #[doc(alias("CreateReservedResource", "CreateReservedResource2"))]
    pub fn create_reserved_resource(
        &self,
        desc: &ResourceDesc,
        initial_layout: BarrierLayout,
    ) -> Result<Resource> {
        let call = |resource| CoreCall::CreateReservedResource {
            device: self.id(),
            resource,
            desc: *desc,
            initial_layout,
        };
        self.create_resource(call, desc, initial_layout, |state, desc| {
            let layout = desc.layout;
            let tiled =
                matches!(layout, TextureLayout::UndefinedSwizzle64Kb | TextureLayout::StandardSwizzle64Kb);
            let rule = "a reserved texture needs a 64 KiB swizzle";
            ensure!(tiled || desc.dimension == Dimension::Buffer, ResourceError::Layout { layout, rule });
            let size = allocation::info(&*state.driver, desc).size_in_bytes;
            Ok((state.driver.reserve(size).map_err(Error::driver)?.start, Backing::Reserved))
        })
    }

    /// Takes a resource's heap out of the GPU's page tables. Its content is kept, but a job that touches
    /// it before [`Self::make_resident`] is a page fault.
    #[doc(alias = "Evict")]
    pub fn evict(&self, resource: &Resource) -> Result<()> {
        self.set_resident(resource, false)
    }

    /// Undoes [`Self::evict`].
    #[doc(alias = "MakeResident")]
    pub fn make_resident(&self, resource: &Resource) -> Result<()> {
        self.set_resident(resource, true)
    }

    pub(crate) fn set_resident(&self, resource: &Resource, resident: bool) -> Result<()> {
        self.call(
            || CoreCall::SetResidency { device: self.id(), resource: resource.id(), resident },
            |state| {
                self.owns(&resource.0.object)?;
                let heap = VirtAddr(resource.address().0 - resource.heap_offset());
                state.driver.set_resident(heap, resident).map_err(Error::driver)
            },
        )
    }

    fn create_resource(
        &self,
        call: impl FnOnce(ObjectId) -> CoreCall,
        desc: &ResourceDesc,
        initial_layout: BarrierLayout,
        find_memory: impl FnOnce(&mut State, &ResourceDesc) -> Result<(VirtAddr, Backing)>,
    ) -> Result<Resource> {
        let (object, (desc, placement, backing, support)) = self.create(call, &[], |state, id| {
            let desc = validate_desc(&*state.driver, desc)?;
            let support = (desc.layout == TextureLayout::Guid)
                .then(|| guid_support(&*state.driver, &desc))
                .transpose()?;
            let (address, backing) = find_memory(state, &desc)?;
            let placement = state.driver.place(&desc, address);
            let owns_memory = !matches!(backing, Backing::Placed { .. });
            state.register(id, desc, move |state| {
                if owns_memory {
                    state.driver.destroy_heap(address);
                }
            });
            state.resources.insert(id, placement.range);
            if placement.texture.is_some() && !desc.flags.contains(ResourceFlags::ALLOW_SIMULTANEOUS_ACCESS) {
                state.order.add_texture(id, desc.subresource_count(), initial_layout);
            }
            Ok((desc, placement, backing, support))
        })?;
        Ok(Resource(Arc::new(ResourceInner { object, desc, placement, backing, support })))
    }
}

impl Resource {
    /// What it was made from, with the real number of mip levels.
    #[doc(alias("GetDesc", "GetDesc2"))]
    pub fn desc(&self) -> ResourceDesc {
        self.0.desc
    }

    /// The description of its heap, unless it is reserved.
    #[doc(alias = "GetHeapProperties")]
    pub fn heap_desc(&self) -> Option<HeapDesc> {
        match &self.0.backing {
            Backing::Committed(desc) => Some(*desc),
            Backing::Placed { heap, .. } => Some(heap.desc()),
            Backing::Reserved => None,
        }
    }

    /// Sets what messages call it.
    #[doc(alias = "SetName")]
    pub fn set_name(&self, name: &str) {
        self.0.object.set_name(name);
    }

    pub(crate) fn id(&self) -> ObjectId {
        self.0.object.id
    }

    pub(crate) fn device(&self) -> &Device {
        &self.0.object.device
    }

    pub(crate) fn address(&self) -> VirtAddr {
        self.0.placement.range.start
    }

    pub(crate) fn heap_offset(&self) -> u64 {
        if let Backing::Placed { offset, .. } = self.0.backing { offset } else { 0 }
    }

    /// Its images, unless it is a buffer.
    pub(crate) fn texture(&self) -> Option<Texture> {
        self.0.placement.texture
    }

    /// Checks that its GUID layout, if it has one, is good for a use.
    pub(crate) fn require_support(&self, needed: impl Into<LayoutSupport>) -> Result<(), ResourceError> {
        let needed = needed.into();
        let supported = self.0.support.is_none_or(|support| support.contains(needed));
        ensure!(supported, ResourceError::UnsupportedUse { guid: self.0.desc.layout_guid, needed });
        Ok(())
    }

    /// The addresses of `len` bytes at `offset`, if it is a buffer and they lie inside it.
    pub(crate) fn buffer_range(&self, offset: u64, len: u64) -> Option<VirtRange> {
        let inside = self.texture().is_none() && offset.checked_add(len)? <= self.0.desc.width;
        inside.then(|| VirtRange::new(self.address() + offset, len))
    }

    /// A subresource and its shape, if this is a texture and the index is in range.
    pub(crate) fn images(&self, index: u32) -> Option<(Images, Grid)> {
        let (texture, subresource) = (self.texture()?, self.0.desc.subresource(index)?);
        Some((Images::Subresource { texture, subresource }, Grid::of_subresource(&self.0.desc, subresource)))
    }

    /// A use of some of its addresses.
    pub(crate) fn use_range(&self, range: VirtRange, usage: Usage) -> Use {
        Use { object: self.id(), usage, range, subresource: None }
    }

    /// A use of a subresource of a texture, if there is such a one.
    pub(crate) fn use_subresource(&self, index: u32, usage: Usage) -> Option<Use> {
        let (images, grid) = self.images(index)?;
        Some(Use { subresource: Some(index), ..self.use_range(images.range(0..grid.depth), usage) })
    }

    /// The uses of all planes of one mip level of one array slice.
    pub(crate) fn use_image(&self, mip: u32, array_slice: u32, usage: Usage) -> impl Iterator<Item = Use> {
        let index = move |plane| self.0.desc.subresource_index(mip, array_slice, plane);
        (0..self.0.desc.format.plane_count())
            .filter_map(move |plane| self.use_subresource(index(plane), usage))
    }
}
