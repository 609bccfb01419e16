//! The rules of heaps.

use lumasim_driver::ddi::{CpuPageProperty, HeapDesc, HeapFlags, HeapType, MemoryPool};

use super::allocation::{MULTISAMPLE_ALIGNMENT, PLACEMENT_ALIGNMENT};
use crate::error::{HeapError, Result};

pub(crate) fn validate_heap_size(desc: &HeapDesc) -> Result<(), HeapError> {
    let alignment = desc.alignment;
    ensure!(desc.size_in_bytes > 0, HeapError::Empty);
    ensure!(
        [0, PLACEMENT_ALIGNMENT, MULTISAMPLE_ALIGNMENT].contains(&alignment),
        HeapError::Alignment { alignment }
    );
    Ok(())
}

pub(crate) fn validate_heap(heap_type: HeapType, flags: HeapFlags, uma: bool) -> Result<(), HeapError> {
    let local = matches!(heap_type, HeapType::Custom(_, MemoryPool::L1));
    let unmappable = matches!(heap_type, HeapType::Custom(CpuPageProperty::NotAvailable, _));
    ensure!(!local || (unmappable && !uma), HeapError::Properties { heap_type });

    let broken = |rule| HeapError::Flags { heap_type, flags, rule };
    let (shared, cross_adapter) =
        (flags.contains(HeapFlags::SHARED), flags.contains(HeapFlags::SHARED_CROSS_ADAPTER));
    let deny_all =
        HeapFlags::DENY_BUFFERS | HeapFlags::DENY_RT_DS_TEXTURES | HeapFlags::DENY_NON_RT_DS_TEXTURES;
    ensure!(HeapFlags::all().contains(flags), broken("some bits are unknown"));
    ensure!(!flags.contains(deny_all), broken("it could hold nothing"));
    ensure!(shared || !cross_adapter, broken("SHARED_CROSS_ADAPTER needs SHARED"));
    ensure!(
        !(shared && heap_type.is_cpu_visible()),
        broken("a shared heap is not CPU-visible; open an existing heap")
    );
    ensure!(!(cross_adapter && local), broken("a cross-adapter heap is in L0"));
    ensure!(
        heap_type.is_cpu_visible() || !flags.contains(HeapFlags::ALLOW_WRITE_WATCH),
        broken("ALLOW_WRITE_WATCH needs a CPU-visible heap")
    );
    Ok(())
}

/// A rule for heaps that are not a committed resource's.
pub(crate) fn check_not_displayed(&HeapDesc { heap_type, flags, .. }: &HeapDesc) -> Result<(), HeapError> {
    let rule = "only a committed resource can be displayed";
    ensure!(!flags.contains(HeapFlags::ALLOW_DISPLAY), HeapError::Flags { heap_type, flags, rule });
    Ok(())
}
