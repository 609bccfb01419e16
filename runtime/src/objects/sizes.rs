//! Questions about the room that resources take, in a heap or in a buffer.

use lumasim_driver::ddi::ResourceDesc;
use lumasim_isa::{Format, VirtAddr};

use crate::device::Device;
use crate::error::{ResourceError, Result};
use crate::rules::{
    SMALL_ALIGNMENT, allocation_info, check_castable, check_subresources, lay_out, validate_desc,
};
use crate::vocabulary::{AllocationInfo, CopyableFootprints, Footprint};

impl Device {
    /// The size and alignment of a heap for these resources, and their offsets in it.
    #[doc(alias("GetResourceAllocationInfo", "GetResourceAllocationInfo4"))]
    pub fn resource_allocation_info(&self, descs: &[ResourceDesc]) -> Result<AllocationInfo> {
        self.castable_allocation_info(descs, &[])
    }

    /// The same, with each resource's list of castable formats. Those at the end may be left out.
    #[doc(alias = "GetResourceAllocationInfo3")]
    pub fn castable_allocation_info(
        &self,
        descs: &[ResourceDesc],
        castable_formats: &[Vec<Format>],
    ) -> Result<AllocationInfo> {
        let call = || {
            let lists = Some(castable_formats).filter(|lists| !lists.is_empty());
            call!(get_resource_allocation_info { device: self.id(), descs })
                .with_optional("castable_formats", lists)
        };
        self.call(call, |state| {
            let round_up = |size: u64, to| size.checked_next_multiple_of(to).unwrap_or(u64::MAX);
            let (mut end, mut alignment, mut offsets) = (0, SMALL_ALIGNMENT, Vec::new());
            for (index, desc) in descs.iter().enumerate() {
                let desc = validate_desc(&*state.driver, desc)?;
                check_castable(&desc, castable_formats.get(index).map_or(&[], Vec::as_slice))?;
                let one = allocation_info(&*state.driver, &desc);
                let offset = round_up(end, one.alignment);
                offsets.push(offset);
                (end, alignment) = (offset.saturating_add(one.size_in_bytes), alignment.max(one.alignment));
            }
            Ok(AllocationInfo { size_in_bytes: round_up(end, alignment), alignment, offsets })
        })
    }

    /// Lays out `count` subresources, from `first`, in a buffer from `base_offset` on.
    #[doc(alias("GetCopyableFootprints", "GetCopyableFootprints2"))]
    pub fn copyable_footprints(
        &self,
        desc: &ResourceDesc,
        first: u32,
        count: u32,
        base_offset: u64,
    ) -> Result<CopyableFootprints> {
        let call =
            || call!(get_copyable_footprints { device: self.id(), desc: *desc, first, count, base_offset });
        self.call(call, |state| {
            let desc = validate_desc(&*state.driver, desc)?;
            let valid =
                base_offset.is_multiple_of(Footprint::OFFSET_ALIGNMENT) && base_offset < VirtAddr::LIMIT.0;
            ensure!(valid, ResourceError::BaseOffset { offset: base_offset });
            let mut end = base_offset;
            let indices = check_subresources(&desc, first, count)?;
            let subresources = indices.filter_map(|index| desc.subresource(index)).map(|at| {
                let (laid, last_row) = lay_out(&desc, at, end.next_multiple_of(Footprint::OFFSET_ALIGNMENT));
                end = laid.footprint.offset + laid.footprint.span(last_row).unwrap_or_default();
                laid
            });
            Ok(CopyableFootprints { subresources: subresources.collect(), total_bytes: end - base_offset })
        })
    }
}
