//! Copy commands.

use lumasim_driver::ddi::ImageBox;

use super::list::CommandList;
use crate::error::{CommandError, CopyError, Result};
use crate::objects::Resource;
use crate::rules::{BoxCopy, CopyEnd, box_copy, check_same_shape};
use crate::vocabulary::{ALL_LISTS, COPYING_LISTS, Footprint, Location, Place, TexelBox, Usage};

/// One end of a texture copy.
#[doc(alias = "D3D12_TEXTURE_COPY_LOCATION")]
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum CopyLocation<'a> {
    /// A subresource of a texture, by its index.
    Subresource(&'a Resource, u32),
    /// Rows in a buffer.
    Footprint(&'a Resource, Footprint),
}

impl CopyLocation<'_> {
    fn resource(&self) -> &Resource {
        let (Self::Subresource(resource, _) | Self::Footprint(resource, _)) = self;
        resource
    }

    fn recorded(&self) -> Location {
        match *self {
            Self::Subresource(resource, index) => Location::Subresource { resource: resource.id(), index },
            Self::Footprint(resource, footprint) => {
                Location::Footprint { resource: resource.id(), footprint }
            }
        }
    }

    fn check(&self, usage: Usage) -> Result<CopyEnd<'_>, CopyError> {
        match *self {
            Self::Subresource(texture, index) => CopyEnd::subresource(texture.info(), index, usage),
            Self::Footprint(buffer, footprint) => CopyEnd::footprint(buffer.info(), footprint, usage),
        }
    }
}

impl CommandList {
    /// Copies `len` bytes between buffers.
    #[doc(alias = "CopyBufferRegion")]
    pub fn copy_buffer_region(
        &mut self,
        target: &Resource,
        target_offset: u64,
        source: &Resource,
        source_offset: u64,
        len: u64,
    ) -> Result<()> {
        let call = |list| {
            call!(copy_buffer_region {
                list,
                target: target.id(),
                target_offset,
                source: source.id(),
                source_offset,
                len
            })
        };
        self.record("CopyBufferRegion", COPYING_LISTS, call, |list, state| {
            list.check_ends(target, source)?;
            let end = |buffer: &Resource, offset, usage: Usage| {
                let outside =
                    CopyError::BufferRange { target: usage.writes(), resource: buffer.desc(), offset, len };
                buffer.info().use_aligned(offset, len, 1, usage).ok_or(outside)
            };
            let (to, from) = (
                end(target, target_offset, Usage::CopyDest)?,
                end(source, source_offset, Usage::CopySource)?,
            );
            ensure!(!to.conflicts(&from), CopyError::Overlap);
            state.driver.copy_buffer(&mut list.content.commands, to.range.start, from.range);
            list.add_job("CopyBufferRegion", vec![from, to]);
            Ok(())
        })
    }

    /// Copies a box of texels, or all of `source`, so that its first corner lands on `corner` (x, y, z).
    /// An empty box copies nothing. The two may be in one subresource if they do not overlap.
    #[doc(alias = "CopyTextureRegion")]
    pub fn copy_texture_region(
        &mut self,
        target: CopyLocation<'_>,
        corner: [u32; 3],
        source: CopyLocation<'_>,
        region: Option<TexelBox>,
    ) -> Result<()> {
        let call = |list| {
            call!(copy_texture_region {
                list,
                target: target.recorded(),
                corner,
                source: source.recorded(),
                region
            })
        };
        self.record("CopyTextureRegion", COPYING_LISTS, call, |list, state| {
            list.check_ends(target.resource(), source.resource())?;
            let (to, from) = (target.check(Usage::CopyDest)?, source.check(Usage::CopySource)?);
            if let Some(BoxCopy { boxes, uses }) = box_copy(&to, corner, &from, region)? {
                state.driver.copy_boxes(&mut list.content.commands, &[boxes]);
                list.add_job("CopyTextureRegion", uses);
            }
            Ok(())
        })
    }

    /// Copies all of a resource to one of the same shape. Their layouts may differ.
    #[doc(alias = "CopyResource")]
    pub fn copy_resource(&mut self, target: &Resource, source: &Resource) -> Result<()> {
        let call = |list| call!(copy_resource { list, target: target.id(), source: source.id() });
        self.record("CopyResource", COPYING_LISTS, call, |list, state| {
            list.check_ends(target, source)?;
            let (target, source) = (target.info(), source.info());
            check_same_shape(&target.desc, &source.desc)?;
            let to = target.use_range(target.placement.range, Usage::CopyDest);
            let from = source.use_range(source.placement.range, Usage::CopySource);
            ensure!(!to.conflicts(&from), CopyError::Overlap);
            if source.texture().is_none() {
                state.driver.copy_buffer(&mut list.content.commands, to.range.start, from.range);
                list.add_job("CopyResource", vec![from, to]);
                return Ok(());
            }
            let (mut boxes, mut uses) = (Vec::new(), Vec::new());
            for index in 0..source.desc.subresource_count() {
                let to = CopyEnd::subresource(target, index, Usage::CopyDest)?;
                let from = CopyEnd::subresource(source, index, Usage::CopySource)?;
                let [target, source] =
                    [to.images, from.images].map(|images| ImageBox { images, corner: [0; 3] });
                boxes.push((target, source, [from.grid.row_bytes(), from.grid.rows(), from.grid.depth]));
                uses.extend([from.used, to.used]);
            }
            uses.sort_by_key(|used| used.usage.writes());
            state.driver.copy_boxes(&mut list.content.commands, &boxes);
            list.add_job("CopyResource", uses);
            Ok(())
        })
    }

    /// Stores 32-bit words, each at an aligned offset of a buffer, in order with the list's copies.
    #[doc(alias = "WriteBufferImmediate")]
    pub fn write_buffer_immediate(&mut self, words: &[(&Resource, u64, u32)]) -> Result<()> {
        let recorded =
            |&(buffer, offset, value): &(&Resource, u64, u32)| (Place { buffer: buffer.id(), offset }, value);
        let call = |list| {
            call!(write_buffer_immediate { list, words: words.iter().map(recorded).collect::<Vec<_>>() })
        };
        self.record("WriteBufferImmediate", ALL_LISTS, call, |list, state| {
            let (mut stores, mut uses) = (Vec::new(), Vec::new());
            for &(buffer, offset, value) in words {
                let buffer = list.device().own(buffer)?;
                let used = buffer.use_aligned(offset, 4, 4, Usage::CopyDest).filter(|_| !buffer.is_upload());
                let used = used.ok_or(CommandError::Immediate { offset })?;
                stores.push((used.range.start, value));
                uses.push(used);
            }
            state.driver.write_words(&mut list.content.commands, &stores);
            list.add_job("WriteBufferImmediate", uses);
            Ok(())
        })
    }

    fn check_ends(&self, target: &Resource, source: &Resource) -> Result<()> {
        self.device().own(source)?;
        ensure!(!self.device().own(target)?.is_upload(), CopyError::UploadTarget);
        Ok(())
    }
}
