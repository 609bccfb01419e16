//! Heaps.

use std::sync::Arc;

use lumasim_driver::HostMemory;
use lumasim_driver::ddi::{CpuPageProperty, HeapDesc, HeapFlags, HeapType, MemoryInfo, MemoryPool};
use lumasim_isa::{Pool, VirtRange};

use crate::device::{Device, Object, State};
use crate::error::{DeviceError, Error, Result};
use crate::rules::{PLACEMENT_ALIGNMENT, check_not_displayed, validate_heap, validate_heap_size};
use crate::vocabulary::ObjectId;

/// Memory to place resources in. It lives as long as any of them.
#[doc(alias = "ID3D12Heap")]
#[derive(Clone, Debug)]
pub struct Heap(pub(crate) Arc<HeapInner>);

#[derive(Debug)]
pub(crate) struct HeapInner {
    pub object: Object,
    pub desc: HeapDesc,
    pub range: VirtRange,
    /// The memory, if other adapters can map it too.
    pub block: Option<HostMemory>,
}

object!(Heap, |heap| heap.0.object);

impl Heap {
    /// What it was made from.
    #[doc(alias = "GetDesc")]
    pub fn desc(&self) -> HeapDesc {
        self.0.desc
    }
}

impl Device {
    /// Makes a heap of zero bytes.
    #[doc(alias = "CreateHeap")]
    pub fn create_heap(&self, desc: &HeapDesc) -> Result<Heap> {
        let call = |heap| call!(create_heap { device: self.id(), heap, desc: *desc });
        let (object, (range, block)) = self.create(call, &[], |state, id| {
            validate_heap_size(desc)?;
            validate_heap(desc.heap_type, desc.flags, self.is_uma())?;
            state.tolerate(check_not_displayed(desc))?;
            let block = desc
                .flags
                .contains(HeapFlags::SHARED_CROSS_ADAPTER)
                .then(|| shared_block(desc.size_in_bytes));
            let block = block.transpose()?;
            let range = match &block {
                Some(block) => state.driver.open_heap(block.clone()).map_err(Error::driver)?,
                None => allocate_heap(state, desc)?,
            };
            state.start_residency(range.start, desc.flags)?;
            Ok((register_heap(state, id, range), block))
        })?;
        Ok(Heap(Arc::new(HeapInner { object, desc: *desc, range, block })))
    }
}

/// As on Windows, a conformant device puts in system memory what the GPU's own has no room for.
pub(crate) fn allocate_heap(state: &mut State, desc: &HeapDesc) -> Result<VirtRange> {
    /// Page tables are always in the GPU's memory, so one part in so many is left for them.
    const RESERVE: u64 = 64;
    let MemoryInfo { budget, usage, .. } = state.driver.memory_info(MemoryPool::L1);
    let is_local = matches!(desc.heap_type, HeapType::Default | HeapType::Custom(_, MemoryPool::L1));
    let fits = desc.size_in_bytes <= (budget - budget / RESERVE).saturating_sub(usage);
    let spills = state.conformant && is_local && budget > 0 && !fits;
    let system =
        HeapDesc::new(desc.size_in_bytes, HeapType::Custom(CpuPageProperty::NotAvailable, MemoryPool::L0));
    state.driver.create_heap(if spills { &system } else { desc }).map_err(Error::driver)
}

pub(crate) fn register_heap(state: &mut State, id: ObjectId, range: VirtRange) -> VirtRange {
    state.register(id, "heap", move |state| {
        state.destroy_heap(range.start);
        state.files.remove(&id);
    });
    range
}

/// Zeroed system memory of at least `size` bytes that belongs to no adapter.
pub(crate) fn shared_block(size: u64) -> Result<HostMemory> {
    let no_memory = |cause: &dyn std::fmt::Display| DeviceError::OutOfMemory {
        cause: format!("{size} shared bytes: {cause}"),
    };
    ensure!(size <= Pool::MAX_BYTES, no_memory(&"more than a pool can have"));
    let block = HostMemory::anonymous(size.next_multiple_of(PLACEMENT_ALIGNMENT) as usize);
    Ok(block.map_err(|error| no_memory(&error))?)
}
