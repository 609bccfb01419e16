//! The rules of the CPU's access to resources.

use lumasim_driver::ddi::{ByteExtent, Dimension, HeapType, ImageBox, TextureLayout};
use lumasim_isa::VirtRange;

use super::resource_info::ResourceInfo;
use crate::error::{MapError, Result};
use crate::vocabulary::{TexelBox, Usage, Use};

impl ResourceInfo {
    /// Checks that the CPU can reach a subresource in some way.
    pub fn check_reachable(&self, index: u32) -> Result<(), MapError> {
        let (heap_type, count) = (self.heap.map(|heap| heap.heap_type), self.desc.subresource_count());
        ensure!(heap_type.is_some_and(HeapType::is_cpu_visible), MapError::NotCpuVisible { heap_type });
        ensure!(index < count, MapError::Subresource { index, count });
        Ok(())
    }

    /// Checks a map that gives no pointer.
    pub fn check_mappable(&self, index: u32) -> Result<(), MapError> {
        self.check_reachable(index)?;
        let mipped_volume = self.desc.dimension == Dimension::Texture3D && self.desc.mip_levels > 1;
        ensure!(!mipped_volume, MapError::OpaqueLayout);
        Ok(())
    }

    /// Checks that no edge of a box lies outside its subresource, even if the box is empty.
    pub fn check_box_edges(&self, index: u32, region: Option<TexelBox>) -> Result<(), MapError> {
        let Some((region, (_, grid))) = region.filter(TexelBox::is_empty).zip(self.images(index)) else {
            return Ok(());
        };
        let whole = grid.whole();
        let inside =
            region.right <= whole.right && region.bottom <= whole.bottom && region.back <= whole.back;
        ensure!(inside, MapError::Region { region, whole, writing: false });
        Ok(())
    }

    /// The addresses that a map of a subresource gives: from its start to the resource's end.
    pub fn mapped_range(&self, index: u32) -> Result<VirtRange, MapError> {
        self.check_reachable(index)?;
        let known = matches!(self.desc.layout, TextureLayout::RowMajor | TextureLayout::StandardSwizzle64Kb);
        ensure!(known || self.desc.layout_guid.row_alignment().is_some(), MapError::OpaqueLayout);
        let whole = self.placement.range;
        let start = self.images(index).map_or(whole.start, |(images, _)| images.range(0..1).start);
        Ok(VirtRange::new(start, whole.end().0 - start.0))
    }

    /// A box that the CPU reads or writes, in bytes, with its size and the use of it. `None` if it is empty.
    pub fn cpu_box(
        &self,
        index: u32,
        region: Option<TexelBox>,
        usage: Usage,
    ) -> Result<Option<(ImageBox, ByteExtent, Use)>, MapError> {
        self.check_reachable(0)?;
        let single_sampled = self.texture().is_some_and(|texture| texture.samples == 1);
        let count = if single_sampled { self.desc.subresource_count() } else { 0 };
        let (images, grid) =
            self.images(index).filter(|_| single_sampled).ok_or(MapError::Subresource { index, count })?;
        let (whole, writing) = (grid.whole(), usage.writes());
        let region = region.unwrap_or(whole);
        if region.is_empty() {
            return Ok(None);
        }
        let (corner, size) = grid.locate(&region).ok_or(MapError::Region { region, whole, writing })?;
        let used = Use {
            subresource: Some(index),
            ..self.use_range(images.range(region.front..region.back), usage)
        };
        Ok(Some((ImageBox { images, corner }, size, self.within(used, region))))
    }
}
