//! Questions about the room that resources take, in a heap or in a buffer.

use lumasim_driver::ddi::ResourceDesc;
use lumasim_isa::{Format, VirtAddr};

use crate::device::{Device, State};
use crate::error::{ResourceError, Result};
use crate::rules::{allocation_info, check_castable, check_subresources, lay_out, validate_desc};
use crate::vocabulary::{AllocationInfo, CopyableFootprints, Footprint};

/// The most mips that the hardware addresses. Those beyond a full chain have one texel.
const MAX_MIP_LEVELS: u16 = 15;

impl State {
    /// [`validate_desc`], but for a mip chain that is too long, which Direct3D leaves to its debug layer.
    pub(super) fn accept_desc(&mut self, desc: &ResourceDesc) -> Result<ResourceDesc> {
        match validate_desc(&*self.driver, desc) {
            Err(error @ ResourceError::MipLevels { mip_levels: ..=MAX_MIP_LEVELS, most: most @ 2.. }) => {
                self.overlook(Err(error))?;
                Ok(validate_desc(&*self.driver, &desc.with_mip_levels(most))?
                    .with_mip_levels(desc.mip_levels))
            }
            checked => Ok(checked?),
        }
    }
}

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
            let (mut end, mut alignment, mut offsets) = (0, 1, Vec::new());
            for (index, desc) in descs.iter().enumerate() {
                let desc = state.accept_desc(desc)?;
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
            let desc = state.accept_desc(desc)?;
            let valid =
                base_offset.is_multiple_of(Footprint::OFFSET_ALIGNMENT) && base_offset < VirtAddr::LIMIT.0;
            state.overlook(valid.then_some(()).ok_or(ResourceError::BaseOffset { offset: base_offset }))?;
            let mut end = 0u64;
            let indices = check_subresources(&desc, first, count)?;
            let subresources = indices.filter_map(|index| desc.subresource(index)).map(|at| {
                let (mut laid, last_row) =
                    lay_out(&desc, at, end.next_multiple_of(Footprint::OFFSET_ALIGNMENT));
                end = laid.footprint.offset + laid.footprint.span(last_row).unwrap_or_default();
                laid.footprint.offset = laid.footprint.offset.wrapping_add(base_offset);
                laid
            });
            Ok(CopyableFootprints { subresources: subresources.collect(), total_bytes: end })
        })
    }
}
