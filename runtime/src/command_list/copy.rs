//! Copy commands.

use lumasim_driver::ddi::{HeapType, ImageBox, Images, ResourceDesc};
use lumasim_isa::{Format, MAX_SIDE, Plane, Rect, Texture};

use super::CommandList;
use super::CommandListType::{self, Compute, Copy, Direct};
use crate::capture::{CoreCall, Location};
use crate::error::{Diagnostic, MessageId, Result};
use crate::order::{Usage, Use};
use crate::resource::{Footprint, Grid, Resource, TexelBox};

const COPYING_LISTS: &[CommandListType] = &[Direct, Compute, Copy];

message_ids! {
    COPYBUFFERREGION_DSTRANGEOUTOFBOUNDS = 841,
    COPYBUFFERREGION_SRCRANGEOUTOFBOUNDS = 844,
    COPYTEXTUREREGION_INVALIDDSTSUBRESOURCE = 850,
    COPYTEXTUREREGION_INVALIDDSTPLACEMENT = 856,
    COPYTEXTUREREGION_DSTREGIONOUTOFBOUNDS = 858,
    COPYTEXTUREREGION_INVALIDSRCSUBRESOURCE = 863,
    COPYTEXTUREREGION_INVALIDSRCPLACEMENT = 869,
    COPYTEXTUREREGION_SRCREGIONOUTOFBOUNDS = 871,
    COPYTEXTUREREGION_FORMATMISMATCH = 874,
    COPYRESOURCE_INVALIDDSTRESOURCE = 944,
    COPY_ON_SAME_SUBRESOURCE = 998,
}

/// A copy that cannot be made. Where `target` is false, the fault is in the source.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum CopyError {
    #[error("the {} is a {resource}, and has no {len} bytes at offset {offset}", side(*target))]
    BufferRange { target: bool, resource: ResourceDesc, offset: u64, len: u64 },
    #[error("the {} is a {resource}, and has no texture subresource {index}", side(*target))]
    Subresource { target: bool, resource: ResourceDesc, index: u32 },
    #[error("the {} cannot have {footprint:?}: {rule}", side(*target))]
    Footprint { target: bool, footprint: Footprint, rule: &'static str },
    #[error("box {region} of the {} is empty, splits a pixel pair, or does not lie in {whole}", side(*target))]
    Region { target: bool, region: TexelBox, whole: TexelBox },
    #[error("{from} cannot be copied to {to}: the formats must be of one family, with as many samples")]
    Formats { from: Format, to: Format },
    #[error(
        "a {from} cannot be copied whole to a {to}: kind, size, mips, samples and format family must agree"
    )]
    Mismatch { from: Box<ResourceDesc>, to: Box<ResourceDesc> },
    #[error("the source and the target of a copy overlap")]
    Overlap,
    #[error("the target is in an upload heap, which the GPU cannot write")]
    UploadTarget,
}

fn side(target: bool) -> &'static str {
    if target { "target" } else { "source" }
}

impl Diagnostic for CopyError {
    fn message_id(&self) -> MessageId {
        match self {
            Self::BufferRange { target: true, .. } => MessageId::COPYBUFFERREGION_DSTRANGEOUTOFBOUNDS,
            Self::BufferRange { .. } => MessageId::COPYBUFFERREGION_SRCRANGEOUTOFBOUNDS,
            Self::Subresource { target: true, .. } => MessageId::COPYTEXTUREREGION_INVALIDDSTSUBRESOURCE,
            Self::Subresource { .. } => MessageId::COPYTEXTUREREGION_INVALIDSRCSUBRESOURCE,
            Self::Footprint { target: true, .. } => MessageId::COPYTEXTUREREGION_INVALIDDSTPLACEMENT,
            Self::Footprint { .. } => MessageId::COPYTEXTUREREGION_INVALIDSRCPLACEMENT,
            Self::Region { target: true, .. } => MessageId::COPYTEXTUREREGION_DSTREGIONOUTOFBOUNDS,
            Self::Region { .. } => MessageId::COPYTEXTUREREGION_SRCREGIONOUTOFBOUNDS,
            Self::Formats { .. } => MessageId::COPYTEXTUREREGION_FORMATMISMATCH,
            Self::Mismatch { .. } | Self::UploadTarget => MessageId::COPYRESOURCE_INVALIDDSTRESOURCE,
            Self::Overlap => MessageId::COPY_ON_SAME_SUBRESOURCE,
        }
    }
}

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

/// A checked [`CopyLocation`].
struct End {
    images: Images,
    grid: Grid,
    used: Use,
    samples: u32,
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

    fn check(&self, usage: Usage) -> Result<End, CopyError> {
        let target = usage.writes();
        match *self {
            Self::Subresource(resource, index) => {
                let found = resource.images(index).zip(resource.use_subresource(index, usage));
                let ((images, grid), used) =
                    found.ok_or(CopyError::Subresource { target, resource: resource.desc(), index })?;
                Ok(End { images, grid, used, samples: resource.0.desc.sample_count })
            }
            Self::Footprint(buffer, footprint) => {
                let broken = |rule| CopyError::Footprint { target, footprint, rule };
                let Footprint { offset, format, width, height, depth, row_pitch } = footprint;
                ensure!(format.plane_count() == 1, broken("its format must have one plane"));
                let sized = Rect::of_size(width, height).fits(MAX_SIDE, MAX_SIDE)
                    && (1..=Texture::MAX_LAYERS.into()).contains(&depth);
                ensure!(sized, broken("it must have the size of a texture"));
                ensure!(
                    offset.is_multiple_of(Footprint::OFFSET_ALIGNMENT),
                    broken("its offset must be a multiple of 512")
                );
                let grid = Grid { format, width, height, depth };
                let row_bytes = grid.row_bytes();
                let pitched = row_pitch.is_multiple_of(Footprint::PITCH_ALIGNMENT)
                    && (row_bytes..=Plane::MAX_PITCH).contains(&row_pitch);
                ensure!(
                    pitched,
                    broken("its pitch must be a multiple of 256 that holds a row, and at most 1 MiB")
                );
                let range = footprint.span(row_bytes.into()).and_then(|len| buffer.buffer_range(offset, len));
                let range = range.ok_or(broken("it must lie in a buffer"))?;
                let images = Images::Footprint { start: range.start, row_pitch, row_bytes, rows: height };
                Ok(End { images, grid, used: buffer.use_range(range, usage), samples: 1 })
            }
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
        let call = |list| CoreCall::CopyBufferRegion {
            list,
            target: target.id(),
            target_offset,
            source: source.id(),
            source_offset,
            len,
        };
        self.record("CopyBufferRegion", COPYING_LISTS, call, |list, state| {
            list.check_ends(target, source)?;
            let end = |buffer: &Resource, offset, usage: Usage| {
                let outside =
                    CopyError::BufferRange { target: usage.writes(), resource: buffer.desc(), offset, len };
                buffer.buffer_range(offset, len).map(|range| buffer.use_range(range, usage)).ok_or(outside)
            };
            let (to, from) = (
                end(target, target_offset, Usage::CopyDest)?,
                end(source, source_offset, Usage::CopySource)?,
            );
            ensure!(!to.conflicts(&from), CopyError::Overlap);
            state.driver.copy_buffer(&mut list.commands, to.range.start, from.range);
            list.add_job("CopyBufferRegion", vec![from, to], None);
            Ok(())
        })
    }

    /// Copies a box of texels, or all of `source`, so that its first corner lands on `corner` (x, y, z).
    #[doc(alias = "CopyTextureRegion")]
    pub fn copy_texture_region(
        &mut self,
        target: CopyLocation<'_>,
        corner: [u32; 3],
        source: CopyLocation<'_>,
        region: Option<TexelBox>,
    ) -> Result<()> {
        let call = |list| CoreCall::CopyTextureRegion {
            list,
            target: target.recorded(),
            corner,
            source: source.recorded(),
            region,
        };
        self.record("CopyTextureRegion", COPYING_LISTS, call, |list, state| {
            list.check_ends(target.resource(), source.resource())?;
            let (to, from) = (target.check(Usage::CopyDest)?, source.check(Usage::CopySource)?);
            let alike =
                from.grid.format.typeless() == to.grid.format.typeless() && from.samples == to.samples;
            ensure!(alike, CopyError::Formats { from: from.grid.format, to: to.grid.format });
            ensure!(!to.used.conflicts(&from.used), CopyError::Overlap);
            let locate = |end: &End, region: TexelBox| {
                let outside =
                    CopyError::Region { target: end.used.usage.writes(), region, whole: end.grid.whole() };
                end.grid
                    .locate(&region)
                    .map(|(corner, size)| (ImageBox { images: end.images, corner }, size))
                    .ok_or(outside)
            };
            let region = region.unwrap_or(from.grid.whole());
            let ((source, size), (target, _)) =
                (locate(&from, region)?, locate(&to, region.moved_to(corner))?);
            state.driver.copy_boxes(&mut list.commands, &[(target, source, size)]);
            list.add_job("CopyTextureRegion", vec![from.used, to.used], None);
            Ok(())
        })
    }

    /// Copies all of a resource to one of the same shape. Their layouts may differ.
    #[doc(alias = "CopyResource")]
    pub fn copy_resource(&mut self, target: &Resource, source: &Resource) -> Result<()> {
        let call = |list| CoreCall::CopyResource { list, target: target.id(), source: source.id() };
        self.record("CopyResource", COPYING_LISTS, call, |list, state| {
            list.check_ends(target, source)?;
            let shape = |d: ResourceDesc| {
                (
                    d.dimension,
                    d.width,
                    d.height,
                    d.depth_or_array_size,
                    d.mip_levels,
                    d.sample_count,
                    d.format.typeless(),
                )
            };
            let mismatch = || CopyError::Mismatch { from: source.desc().into(), to: target.desc().into() };
            ensure!(shape(source.desc()) == shape(target.desc()), mismatch());
            let to = target.use_range(target.0.placement.range, Usage::CopyDest);
            let from = source.use_range(source.0.placement.range, Usage::CopySource);
            ensure!(!to.conflicts(&from), CopyError::Overlap);
            if source.texture().is_none() {
                state.driver.copy_buffer(&mut list.commands, to.range.start, from.range);
                list.add_job("CopyResource", vec![from, to], None);
                return Ok(());
            }
            let (mut boxes, mut uses) = (Vec::new(), Vec::new());
            for index in 0..source.0.desc.subresource_count() {
                let to = CopyLocation::Subresource(target, index).check(Usage::CopyDest)?;
                let from = CopyLocation::Subresource(source, index).check(Usage::CopySource)?;
                let [target, source] =
                    [to.images, from.images].map(|images| ImageBox { images, corner: [0; 3] });
                boxes.push((target, source, [from.grid.row_bytes(), from.grid.height, from.grid.depth]));
                uses.extend([from.used, to.used]);
            }
            state.driver.copy_boxes(&mut list.commands, &boxes);
            list.add_job("CopyResource", uses, None);
            Ok(())
        })
    }

    fn check_ends(&self, target: &Resource, source: &Resource) -> Result<()> {
        self.device().owns(&target.0.object)?;
        self.device().owns(&source.0.object)?;
        ensure!(
            target.heap_desc().is_none_or(|heap| heap.heap_type != HeapType::Upload),
            CopyError::UploadTarget
        );
        Ok(())
    }
}
