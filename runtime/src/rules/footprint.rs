//! Where a subresource lies in a buffer.

use lumasim_driver::ddi::{Dimension, ResourceDesc, Subresource};
use lumasim_isa::Format;

use crate::vocabulary::{Footprint, Grid, SubresourceFootprint};

/// A footprint, and the bytes that its last row counts for. Both planes of a YUV format go by the luma
/// rows, which matters for NV11.
pub(crate) fn lay_out(desc: &ResourceDesc, at: Subresource, offset: u64) -> (SubresourceFootprint, u64) {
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
    (SubresourceFootprint { footprint, num_rows: grid.rows(), row_size_in_bytes }, widest.row_bytes().into())
}
