//! The rules of copies between images.

use lumasim_driver::ddi::{ByteExtent, ImageBox, Images, ResourceDesc};
use lumasim_isa::{Format, MAX_SIDE, Plane, Rect, Texture, VirtRange};

use super::resource_info::ResourceInfo;
use crate::error::{CopyError, Result};
use crate::vocabulary::{Footprint, Grid, TexelBox, Usage, Use};

/// One end of a texture copy, in a resource that has such a place.
pub(crate) struct CopyEnd<'a> {
    resource: &'a ResourceInfo,
    pub images: Images,
    pub grid: Grid,
    /// Of all of it.
    pub used: Use,
}

impl<'a> CopyEnd<'a> {
    pub fn subresource(resource: &'a ResourceInfo, index: u32, usage: Usage) -> Result<Self, CopyError> {
        let found = resource.images(index).zip(resource.use_subresource(index, usage));
        let missing = CopyError::Subresource { target: usage.writes(), resource: resource.desc, index };
        found.map(|((images, grid), used)| Self { resource, images, grid, used }).ok_or(missing)
    }

    pub fn footprint(
        buffer: &'a ResourceInfo,
        footprint: Footprint,
        usage: Usage,
    ) -> Result<Self, CopyError> {
        let broken = |rule| CopyError::Footprint { target: usage.writes(), footprint, rule };
        let Footprint { offset, format, width, height, depth, row_pitch } = footprint;
        ensure!(format.plane_count() == 1, broken("its format must have one plane"));
        let sized = Rect::of_size(width, height).fits(MAX_SIDE, MAX_SIDE)
            && (1..=Texture::MAX_LAYERS.into()).contains(&depth);
        ensure!(sized, broken("it must have the size of a texture"));
        ensure!(
            offset.is_multiple_of(Footprint::OFFSET_ALIGNMENT),
            broken("its offset must be a multiple of 512")
        );
        let grid = if format.is_block_compressed() {
            Grid::new(format, width, height, depth)
        } else {
            Grid { format, width, height, depth }
        };
        let row_bytes = grid.row_bytes();
        let pitched = row_pitch.is_multiple_of(Footprint::PITCH_ALIGNMENT)
            && (row_bytes..=Plane::MAX_PITCH).contains(&row_pitch);
        ensure!(pitched, broken("its pitch must be a multiple of 256 that holds a row, and at most 1 MiB"));
        let range = footprint.span(row_bytes.into()).and_then(|len| buffer.buffer_range(offset, len));
        let range = range.ok_or(broken("it must lie in a buffer"))?;
        let images = Images::Footprint { start: range.start, row_pitch, row_bytes, rows: grid.rows() };
        Ok(Self { resource: buffer, images, grid, used: buffer.use_range(range, usage) })
    }

    /// A box in bytes, its size, and the use of it.
    fn locate(&self, region: TexelBox) -> Result<(ImageBox, ByteExtent, Use), CopyError> {
        let outside =
            CopyError::Region { target: self.used.usage.writes(), region, whole: self.grid.whole() };
        let (corner, size) = self.grid.locate(&region).ok_or(outside)?;
        let used = match self.images {
            Images::Subresource { .. } => self.resource.within(self.used, region),
            Images::Footprint { start, row_pitch, rows, .. } => {
                let at = |[x, y, z]: ByteExtent| {
                    (u64::from(z) * u64::from(rows) + u64::from(y)) * u64::from(row_pitch) + u64::from(x)
                };
                Use {
                    range: VirtRange::new(start + at(corner), at([size[0], size[1] - 1, size[2] - 1])),
                    ..self.used
                }
            }
        };
        Ok((ImageBox { images: self.images, corner }, size, used))
    }

    /// Whether the two name the same texels by the same coordinates.
    fn is_same_place(&self, other: &Self) -> bool {
        let pitch = |end: &Self| {
            if let Images::Footprint { row_pitch, rows, .. } = end.images {
                Some((row_pitch, rows))
            } else {
                None
            }
        };
        let place = |end: &Self| (end.used.object, end.used.subresource, end.used.range.start, pitch(end));
        place(self) == place(other)
    }
}

/// A valid copy of a box.
pub(crate) struct BoxCopy {
    /// The target, the source and the size.
    pub boxes: (ImageBox, ImageBox, ByteExtent),
    pub uses: Vec<Use>,
}

/// The copy of `region` to `corner`, or `None` if the region is empty.
pub(crate) fn box_copy(
    to: &CopyEnd<'_>,
    corner: [u32; 3],
    from: &CopyEnd<'_>,
    region: Option<TexelBox>,
) -> Result<Option<BoxCopy>, CopyError> {
    let alike = are_copyable(from.grid.format, to.grid.format)
        && from.resource.desc.sample_count == to.resource.desc.sample_count;
    ensure!(alike, CopyError::Formats { from: from.grid.format, to: to.grid.format });
    let region = region.unwrap_or(from.grid.whole());
    if region.is_empty() {
        return Ok(None);
    }
    let region = from.grid.padded(region);
    let landing = to.grid.landing(corner, &from.grid, region);
    let ((source, size, read), (target, _, written)) = (from.locate(region)?, to.locate(landing)?);
    let overlap = if to.is_same_place(from) { region.overlaps(&landing) } else { written.conflicts(&read) };
    ensure!(!overlap, CopyError::Overlap);
    Ok(Some(BoxCopy { boxes: (target, source, size), uses: vec![read, written] }))
}

/// Checks that all of one resource can be copied to another.
pub(crate) fn check_same_shape(target: &ResourceDesc, source: &ResourceDesc) -> Result<(), CopyError> {
    let agree = are_copyable(source.format, target.format);
    let in_blocks = source.format.is_block_compressed() != target.format.is_block_compressed();
    let shape = |d: &ResourceDesc| {
        let side = if in_blocks && d.format.is_block_compressed() { 4 } else { 1 };
        let size = |mip: u16| [d.width, d.height.into()].map(|length| (length >> mip).max(1).div_ceil(side));
        (d.dimension, d.depth_or_array_size, d.sample_count, Vec::from_iter((0..d.mip_levels).map(size)))
    };
    ensure!(
        agree && shape(source) == shape(target),
        CopyError::Mismatch { from: (*source).into(), to: (*target).into() }
    );
    Ok(())
}

/// Beside those of one family, a compressed format goes with texels of the size of its blocks.
fn are_copyable(a: Format, b: Format) -> bool {
    let holds = |plain: Format, packed: Format| match plain.typeless() {
        Format::R32_TYPELESS => packed == Format::R9G9B9E5_SHAREDEXP,
        Format::R32G32B32A32_TYPELESS | Format::R32G32_TYPELESS | Format::R16G16B16A16_TYPELESS => {
            packed.is_block_compressed() && packed.planes()[0].unit_bytes == plain.planes()[0].unit_bytes
        }
        _ => false,
    };
    a.typeless() == b.typeless() || holds(a, b) || holds(b, a)
}
