//! The room that resources take in a heap.

use lumasim_driver::ddi::{Ddi, ResourceDesc};
use lumasim_isa::VirtAddr;

use crate::vocabulary::AllocationInfo;

/// What heap sizes are rounded up to, and what most resources are aligned to.
pub(crate) const PLACEMENT_ALIGNMENT: u64 = 64 << 10;
pub(crate) const SMALL_ALIGNMENT: u64 = 4 << 10;

pub(crate) const MULTISAMPLE_ALIGNMENT: u64 = 4 << 20;

pub(crate) fn placement_alignment(desc: &ResourceDesc) -> u64 {
    match desc.alignment {
        0 if desc.sample_count > 1 => MULTISAMPLE_ALIGNMENT,
        0 => PLACEMENT_ALIGNMENT,
        stated => stated,
    }
}

/// For one valid description.
pub(crate) fn allocation_info(driver: &dyn Ddi, desc: &ResourceDesc) -> AllocationInfo {
    let alignment = placement_alignment(desc);
    let size_in_bytes = driver.place(desc, VirtAddr(0)).range.len.next_multiple_of(alignment);
    AllocationInfo { size_in_bytes, alignment, offsets: vec![0] }
}
