//! Buffers and textures.

use std::sync::Arc;

use lumasim_driver::ddi::{HeapDesc, ResourceDesc};

use super::heap::Heap;
use crate::device::{Device, Object};
use crate::error::Result;
use crate::rules::ResourceInfo;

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
    pub info: ResourceInfo,
    /// The heap of a placed resource, which it keeps alive.
    pub _heap: Option<Heap>,
}

object!(Resource, |resource| resource.0.object);

impl Resource {
    /// What it was made from, with the real number of mip levels and the alignment that was chosen.
    #[doc(alias("GetDesc", "GetDesc2"))]
    pub fn desc(&self) -> ResourceDesc {
        self.info().desc
    }

    /// The description of its heap, unless it is reserved.
    #[doc(alias = "GetHeapProperties")]
    pub fn heap_desc(&self) -> Option<HeapDesc> {
        self.info().heap
    }

    /// The address of a buffer's first byte, as the records of an indirect dispatch need it. A texture has
    /// none.
    #[doc(alias = "GetGPUVirtualAddress")]
    pub fn gpu_virtual_address(&self) -> u64 {
        if self.info().texture().is_some() { 0 } else { self.info().address().0 }
    }

    /// The distance between the rows of its first plane, if it is a row-major texture.
    pub fn row_pitch(&self) -> Option<u32> {
        let plane = self.info().texture()?.plane(0, 0, 0, 0);
        plane.is_row_major().then_some(plane.pitch)
    }

    #[inline]
    pub(crate) fn info(&self) -> &ResourceInfo {
        &self.0.info
    }
}

impl Device {
    /// What the rules need to know of a resource, if this device made it.
    #[inline]
    pub(crate) fn own<'a>(&self, resource: &'a Resource) -> Result<&'a ResourceInfo> {
        self.owns(resource.object()).map(|()| resource.info())
    }
}
