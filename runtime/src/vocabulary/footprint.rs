//! Copy footprints: how a texture's subresources lie in a buffer. That is not the texture's own layout.

use lumasim_isa::Format;
use serde::{Deserialize, Serialize};

/// The heap that some resources need, when placed one after the other.
#[doc(alias("D3D12_RESOURCE_ALLOCATION_INFO", "D3D12_RESOURCE_ALLOCATION_INFO1"))]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AllocationInfo {
    /// The size of all, a multiple of the alignment.
    pub size_in_bytes: u64,
    /// The largest alignment.
    pub alignment: u64,
    /// Where each resource starts.
    pub offsets: Vec<u64>,
}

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
    /// Texels down. A compressed format has one row for every four.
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
        let rows = self.format.planes().first().map_or(self.height, |shape| shape.rows(self.height));
        let rows = (u64::from(rows) * u64::from(self.depth)).checked_sub(1)?;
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

/// The answer of [`Device::copyable_footprints`](crate::d3d12::Device::copyable_footprints).
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct CopyableFootprints {
    /// One for each subresource asked for.
    pub subresources: Vec<SubresourceFootprint>,
    /// The bytes from the base offset to the last texel.
    pub total_bytes: u64,
}
