//! The room that resources take in a heap.

use lumasim_driver::ddi::{Ddi, ResourceDesc};
use lumasim_isa::VirtAddr;

use super::validate_desc;
use crate::capture::CoreCall;
use crate::device::Device;
use crate::error::Result;
use crate::heap::PLACEMENT_ALIGNMENT;

pub(super) const SMALL_ALIGNMENT: u64 = 4 << 10;
pub(super) const MULTISAMPLE_ALIGNMENT: u64 = 4 << 20;

/// The heap that some resources need, when placed one after the other.
#[doc(alias("D3D12_RESOURCE_ALLOCATION_INFO", "D3D12_RESOURCE_ALLOCATION_INFO1"))]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AllocationInfo {
    /// The size of all, a multiple of the alignment.
    pub size_in_bytes: u64,
    /// The largest alignment.
    pub alignment: u64,
    /// Where each resource starts.
    pub offsets: Vec<u64>,
}

pub(super) fn alignment(desc: &ResourceDesc) -> u64 {
    match desc.alignment {
        0 if desc.sample_count > 1 => MULTISAMPLE_ALIGNMENT,
        0 => PLACEMENT_ALIGNMENT,
        stated => stated,
    }
}

/// For one valid description.
pub(super) fn info(driver: &dyn Ddi, desc: &ResourceDesc) -> AllocationInfo {
    let alignment = alignment(desc);
    let size_in_bytes = driver.place(desc, VirtAddr(0)).range.len.next_multiple_of(alignment);
    AllocationInfo { size_in_bytes, alignment, offsets: vec![0] }
}

impl Device {
    /// The size and alignment of a heap for these resources, and their offsets in it.
    #[doc(alias("GetResourceAllocationInfo", "GetResourceAllocationInfo4"))]
    pub fn resource_allocation_info(&self, descs: &[ResourceDesc]) -> Result<AllocationInfo> {
        let call = || CoreCall::GetResourceAllocationInfo { device: self.id(), descs: descs.to_vec() };
        self.call(call, |state| {
            let round_up = |size: u64, to| size.checked_next_multiple_of(to).unwrap_or(u64::MAX);
            let (mut end, mut alignment, mut offsets) = (0, SMALL_ALIGNMENT, Vec::new());
            for desc in descs {
                let one = info(&*state.driver, &validate_desc(&*state.driver, desc)?);
                let offset = round_up(end, one.alignment);
                offsets.push(offset);
                (end, alignment) = (offset.saturating_add(one.size_in_bytes), alignment.max(one.alignment));
            }
            Ok(AllocationInfo { size_in_bytes: round_up(end, alignment), alignment, offsets })
        })
    }
}
