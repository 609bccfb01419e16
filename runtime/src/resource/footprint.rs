//! Copy footprints: how a texture's subresources lie in a buffer. That is not the texture's own layout.

use lumasim_driver::ddi::{Dimension, ResourceDesc, Subresource};
use lumasim_isa::{Format, VirtAddr};
use serde::{Deserialize, Serialize};

use super::{Grid, ResourceError, check_subresources, validate_desc};
use crate::capture::CoreCall;
use crate::device::Device;
use crate::error::Result;

/// One subresource's worth of rows in a buffer.
#[doc(alias = "D3D12_PLACED_SUBRESOURCE_FOOTPRINT")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Footprint {
    /// Where the first row starts: a multiple of 512.
    pub offset: u64,
    /// The texel format. A plane of a planar format has a typeless one, such as `R8G8_TYPELESS`.
    pub format: Format,
    /// Texels across.
    pub width: u32,
    /// Rows a slice.
    pub height: u32,
    /// Slices.
    pub depth: u32,
    /// The distance between rows: a multiple of 256.
    pub row_pitch: u32,
}

impl Footprint {
    pub(crate) const PITCH_ALIGNMENT: u32 = 256;
    pub(crate) const OFFSET_ALIGNMENT: u64 = 512;

    /// The bytes from its first to the end of its last row's texels, if it has any.
    pub(crate) fn span(&self, row_bytes: u64) -> Option<u64> {
        let rows = (u64::from(self.height) * u64::from(self.depth)).checked_sub(1)?;
        rows.checked_mul(self.row_pitch.into())?.checked_add(row_bytes)
    }
}

/// A footprint, and the part of it that holds texels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SubresourceFootprint {
    /// What a copy is given.
    pub footprint: Footprint,
    /// Rows a slice.
    pub num_rows: u32,
    /// The bytes of a row without its padding.
    pub row_size_in_bytes: u64,
}

/// The answer of [`Device::copyable_footprints`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct CopyableFootprints {
    /// One for each subresource asked for.
    pub subresources: Vec<SubresourceFootprint>,
    /// The bytes from the base offset to the last texel.
    pub total_bytes: u64,
}

impl Device {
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
            || CoreCall::GetCopyableFootprints { device: self.id(), desc: *desc, first, count, base_offset };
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

/// A footprint, and the bytes that its last row counts for. Both planes of a YUV format go by the luma
/// rows, which matters for NV11.
fn lay_out(desc: &ResourceDesc, at: Subresource, offset: u64) -> (SubresourceFootprint, u64) {
    if desc.dimension == Dimension::Buffer {
        let narrow = |bytes: u64| u32::try_from(bytes).unwrap_or(u32::MAX);
        let (width, row_pitch) = (narrow(desc.width), narrow(desc.width.next_multiple_of(256)));
        let footprint = Footprint { offset, format: Format::UNKNOWN, width, height: 1, depth: 1, row_pitch };
        return (SubresourceFootprint { footprint, num_rows: 1, row_size_in_bytes: desc.width }, desc.width);
    }
    let grid = Grid::of_subresource(desc, at);
    let widest =
        if desc.format.is_yuv() { Grid::of_subresource(desc, Subresource { plane: 0, ..at }) } else { grid };
    let alignment = Footprint::PITCH_ALIGNMENT * if desc.format.plane_count() > 1 { 2 } else { 1 };
    let (Grid { format, width, height, depth }, row_pitch) =
        (grid, widest.row_bytes().next_multiple_of(alignment));
    let footprint = Footprint { offset, format, width, height, depth, row_pitch };
    let row_size_in_bytes = grid.row_bytes().into();
    (SubresourceFootprint { footprint, num_rows: height, row_size_in_bytes }, widest.row_bytes().into())
}
