//! The form of `Map` that gives a pointer.

use std::ops::Range;
use std::ptr::NonNull;

use lumasim_driver::ddi::HeapFlags;
use lumasim_driver::{HostMemory, Watcher};

use super::mapping::Mapping;
use super::resource::Resource;
use crate::device::{Exposed, Reach, watch};
use crate::error::{Error, Result};
use crate::vocabulary::FrameRegion;

/// A resource's bytes as the host's memory, from the start of one subresource to the resource's end.
/// Dropping it is `Unmap`.
///
/// The bytes are consecutive, and stay where they are as long as the resource lives. Any thread and any
/// system call may use them. As on a real GPU, the program orders its accesses with the GPU's by fences:
/// nothing checks that, and the modelled CPU is not charged. A capture holds the bytes that have changed at
/// each submission, each signal that may release work, and unmapping.
#[derive(Debug)]
pub struct PointerMapping {
    mapping: Mapping,
    memory: HostMemory,
    /// The offset of its first byte in `memory`.
    start: usize,
}

impl Resource {
    /// Maps what [`Self::map`] does. `read` has the offsets that the program may read, if not all: a capture
    /// has the hashes of what the GPU writes there.
    #[doc(alias = "Map")]
    pub fn map_pointer(&self, subresource: u32, read: Option<Range<u64>>) -> Result<PointerMapping> {
        let (device, recorded) = (self.device(), read.clone());
        let call = |mapping| {
            call!(map_pointer { resource: self.id(), mapping, subresource }).with_optional("range", recorded)
        };
        let watcher = match self.heap_desc() {
            Some(heap) if heap.flags.contains(HeapFlags::ALLOW_WRITE_WATCH) => Watcher::Program,
            _ if device.is_capturing() => Watcher::Capture,
            _ => Watcher::Nobody,
        };
        let (mapping, (memory, start)) = self.map_with(call, subresource, |state, range| {
            let (memory, start) = state.driver.host_memory(range.start, watcher).map_err(Error::driver)?;
            if device.is_capturing() {
                watch(&memory)?;
                device.publish(state)?;
            }
            Ok((memory, start))
        })?;
        if device.is_capturing() {
            let (id, len) = (mapping.object.id, mapping.size());
            let read = if self.info().is_upload() { 0..0 } else { read.unwrap_or(0..len) };
            let read = read.start.min(len) as usize..read.end.min(len) as usize;
            let reach = Reach::Mapping { device: device.id(), address: mapping.range.start, read };
            let exposed = Exposed { memory: memory.clone(), range: start..start + len as usize, reach };
            device.inspect(|state| {
                // Bytes that a job may still be writing are recorded once the program has waited for it.
                let fresh = state.order.unfinished_use(self.id()).is_none().then_some(id);
                device.0.session.with_pointers(|pointers, recorder| {
                    pointers.add(id, exposed);
                    if fresh.is_some() {
                        pointers.record_reads(device.id(), fresh, &state.clocked, recorder);
                    }
                });
            });
        }
        Ok(PointerMapping { mapping, memory, start })
    }
}

impl PointerMapping {
    /// Its first byte.
    pub fn as_ptr(&self) -> NonNull<u8> {
        self.memory.pointer(self.start)
    }

    /// The distance of its first byte from the start of the resource.
    pub fn offset(&self) -> u64 {
        self.mapping.offset()
    }

    /// Its size in bytes.
    pub fn size(&self) -> u64 {
        self.mapping.size()
    }

    /// Makes a picture one of the capture's frames: see [`Mapping::record_frame`].
    pub fn record_frame(&self, region: &FrameRegion) -> Result<()> {
        self.mapping.record_frame(region)
    }

    /// The same bytes, to be copied.
    #[doc(hidden)]
    pub fn as_mapping(&self) -> &Mapping {
        &self.mapping
    }

    /// Does what a program's stores through the pointer would, once the jobs on those bytes are done.
    #[doc(hidden)]
    pub fn store(&self, offset: u64, bytes: &[u8]) -> Result<()> {
        self.mapping.locate(offset, bytes.len() as u64)?;
        self.memory.write_as_program(self.start + offset as usize, bytes);
        Ok(())
    }

    /// The same for its loads.
    #[doc(hidden)]
    pub fn load(&self, offset: u64, len: u64) -> Result<Vec<u8>> {
        self.mapping.locate(offset, len)?;
        Ok(self.memory.read(self.start + offset as usize, len as usize, <[u8]>::to_vec).unwrap_or_default())
    }
}
