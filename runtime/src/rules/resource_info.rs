//! What the rules need to know of a resource that exists.

use lumasim_driver::ddi::{
    HeapDesc, HeapType, Images, LayoutSupport, Placement, ResourceDesc, ResourceFlags,
};
use lumasim_isa::{Format, Rect, Texture, VirtAddr, VirtRange};

use crate::error::{ResourceError, Result};
use crate::vocabulary::{Grid, ObjectId, TexelBox, Usage, Use};

#[derive(Debug)]
pub(crate) struct ResourceInfo {
    pub id: ObjectId,
    /// With the real number of mip levels, and the alignment that was chosen.
    pub desc: ResourceDesc,
    pub placement: Placement,
    /// `None` if it is reserved.
    pub heap: Option<HeapDesc>,
    pub heap_offset: u64,
    /// What its GUID layout is good for, if it has one.
    pub support: Option<LayoutSupport>,
    /// If there are any, the formats beside its own that its views may have.
    pub castable_formats: Vec<Format>,
}

impl ResourceInfo {
    pub fn address(&self) -> VirtAddr {
        self.placement.range.start
    }

    pub fn heap_address(&self) -> VirtAddr {
        VirtAddr(self.address().0 - self.heap_offset)
    }

    /// Its images, unless it is a buffer.
    pub fn texture(&self) -> Option<Texture> {
        self.placement.texture
    }

    /// Whether it is in an upload heap, which the GPU cannot write.
    pub fn is_upload(&self) -> bool {
        self.heap.is_some_and(|heap| heap.heap_type == HeapType::Upload)
    }

    /// Checks that its GUID layout, if it has one, is good for a use.
    pub fn require_support(&self, needed: impl Into<LayoutSupport>) -> Result<(), ResourceError> {
        let needed = needed.into();
        let supported = self.support.is_none_or(|support| support.contains(needed));
        ensure!(supported, ResourceError::UnsupportedUse { guid: self.desc.layout_guid, needed });
        Ok(())
    }

    /// The addresses of `len` bytes at `offset`, if it is a buffer and they lie inside it.
    pub fn buffer_range(&self, offset: u64, len: u64) -> Option<VirtRange> {
        let inside = self.texture().is_none() && offset.checked_add(len)? <= self.desc.width;
        inside.then(|| VirtRange::new(self.address() + offset, len))
    }

    /// A subresource and its shape, if this is a texture and the index is in range.
    pub fn images(&self, index: u32) -> Option<(Images, Grid)> {
        let (texture, subresource) = (self.texture()?, self.desc.subresource(index)?);
        Some((Images::Subresource { texture, subresource }, Grid::of_subresource(&self.desc, subresource)))
    }

    /// A use of some of its addresses.
    pub fn use_range(&self, range: VirtRange, usage: Usage) -> Use {
        Use::new(self.id, usage, range)
    }

    /// A use of `len` bytes at `offset`, if it is a buffer that has them and the offset is so aligned.
    pub fn use_aligned(&self, offset: u64, len: u64, alignment: u64, usage: Usage) -> Option<Use> {
        let range = self.buffer_range(offset, len).filter(|_| offset.is_multiple_of(alignment))?;
        Some(self.use_range(range, usage))
    }

    /// A use of a subresource of a texture, if there is such a one.
    pub fn use_subresource(&self, index: u32, usage: Usage) -> Option<Use> {
        let (images, grid) = self.images(index)?;
        Some(Use { subresource: Some(index), ..self.use_range(images.range(0..grid.depth), usage) })
    }

    /// Narrows a use of a subresource to a box, if the texture allows its parts to be used at the same time.
    pub fn within(&self, used: Use, part: TexelBox) -> Use {
        let simultaneous = self.desc.flags.contains(ResourceFlags::ALLOW_SIMULTANEOUS_ACCESS);
        Use { part: simultaneous.then_some(part), ..used }
    }

    /// The uses of a rectangle in all planes of one mip level of one array slice.
    pub fn use_image(
        &self,
        mip: u32,
        array_slice: u32,
        rect: Rect,
        usage: Usage,
    ) -> impl Iterator<Item = Use> {
        let planes = self.desc.format.planes();
        (0..).zip(planes).filter_map(move |(plane, shape)| {
            let used = self.use_subresource(self.desc.subresource_index(mip, array_slice, plane), usage)?;
            let (x, y) = if planes.len() > 1 { (1 << shape.shift_x, 1 << shape.shift_y) } else { (1, 1) };
            let part =
                TexelBox::flat(rect.left / x, rect.top / y, rect.right.div_ceil(x), rect.bottom.div_ceil(y));
            Some(self.within(used, part))
        })
    }
}
