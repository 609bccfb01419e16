//! Surface addressing: where each byte of a picture lies, for row-major and tiled layouts alike.

use std::ops::Range;

use borsh::{BorshDeserialize, BorshSerialize};
use serde::{Deserialize, Serialize};

use crate::{Format, MAX_SIDE, Span, VirtAddr, VirtRange};

/// A surface that the hardware cannot address.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "the messages say it")]
pub enum SurfaceError {
    #[error("swizzle mask {x_mask:#x} does not fit a tile of 2^{tile_bits} bytes (at most 2^16)")]
    Swizzle { tile_bits: u8, x_mask: u16 },
    #[error("a plane of {rows} rows of {row_bytes} bytes cannot have a pitch of {pitch}")]
    Pitch { row_bytes: u32, rows: u32, pitch: u32 },
    #[error("a surface of {width}x{height} is empty or over {MAX_SIDE} a side")]
    Size { width: u32, height: u32 },
    #[error("the planes do not match a {width}x{height} {format} surface")]
    Planes { format: Format, width: u32, height: u32 },
}

/// A rectangle of texels. `right` and `bottom` lie just outside it.
#[doc(alias = "D3D12_RECT")]
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, BorshSerialize, BorshDeserialize,
)]
#[serde(deny_unknown_fields)]
pub struct Rect {
    /// The first column.
    pub left: u32,
    /// The first row.
    pub top: u32,
    /// The column after the last.
    pub right: u32,
    /// The row after the last.
    pub bottom: u32,
}

impl Rect {
    /// A rectangle of this size at the origin.
    pub const fn of_size(width: u32, height: u32) -> Self {
        Self { left: 0, top: 0, right: width, bottom: height }
    }

    /// The width, or zero if it is inside out.
    pub const fn width(self) -> u32 {
        self.right.saturating_sub(self.left)
    }

    /// The height, or zero if it is inside out.
    pub const fn height(self) -> u32 {
        self.bottom.saturating_sub(self.top)
    }

    /// Whether it has texels and they all lie in a picture of this size.
    pub const fn fits(self, width: u32, height: u32) -> bool {
        self.width() > 0 && self.height() > 0 && self.right <= width && self.bottom <= height
    }
}

/// The order of bytes in a tile of `1 << tile_bits` bytes: the bits of x, in bytes, go to the set bits of
/// `x_mask`, and those of y to the others. Tiles follow each other left to right, then down.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, BorshSerialize, BorshDeserialize)]
pub struct Swizzle {
    /// The base-2 logarithm of the tile's size.
    pub tile_bits: u8,
    /// The address bits that come from x.
    pub x_mask: u16,
}

impl Swizzle {
    /// Row-major, which is a tile of one byte.
    pub const ROW_MAJOR: Self = Self { tile_bits: 0, x_mask: 0 };
    /// The layout that the engines prefer: 4 KiB tiles of 16 rows of 256 bytes.
    pub const NATIVE: Self = Self { tile_bits: 12, x_mask: 0xff };

    /// Direct3D's 64 KiB standard swizzle for a 2D texture whose texels have `unit_bytes` bytes.
    pub const fn standard(unit_bytes: u32) -> Self {
        let x_mask = match unit_bytes {
            1 => 0xaa0f,
            2 | 4 => 0xaa8f,
            _ => 0xaacf,
        };
        Self { tile_bits: 16, x_mask }
    }

    /// Checks that the mask fits the tile.
    pub fn validate(self) -> Result<(), SurfaceError> {
        let Self { tile_bits, x_mask } = self;
        let fits = tile_bits <= 16 && u32::from(x_mask) >> tile_bits == 0;
        fits.then_some(()).ok_or(SurfaceError::Swizzle { tile_bits, x_mask })
    }

    /// A tile's width in bytes.
    #[inline]
    pub const fn tile_width(self) -> u32 {
        1 << self.x_mask.count_ones()
    }

    /// A tile's height in rows.
    #[inline]
    pub const fn tile_height(self) -> u32 {
        1 << self.y_mask().count_ones()
    }

    #[inline]
    const fn y_mask(self) -> u32 {
        ((1 << self.tile_bits) - 1) & !(self.x_mask as u32)
    }
}

/// Spreads the low bits of `value` over the set bits of `mask`, a run of set bits at a time.
#[inline]
fn deposit(mut value: u32, mut mask: u32) -> u32 {
    let mut result = 0;
    while mask != 0 {
        let at = mask.trailing_zeros();
        let bits = (mask >> at).trailing_ones();
        let run = (1 << bits) - 1;
        result |= (value & run) << at;
        value >>= bits;
        mask &= !(run << at);
    }
    result
}

/// A two-dimensional array of bytes in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct Plane {
    /// The address of the top left byte.
    pub base: VirtAddr,
    /// The bytes of a row that hold texels.
    pub row_bytes: u32,
    /// The rows that hold texels.
    pub rows: u32,
    /// `row_bytes` with padding: a whole number of tiles.
    pub pitch: u32,
    /// The order of bytes in a tile.
    pub swizzle: Swizzle,
}

impl Plane {
    /// The widest pitch that the address generators take.
    pub const MAX_PITCH: u32 = 1 << 20;

    /// The smallest plane with this swizzle whose pitch is a multiple of `pitch_alignment`.
    pub fn new(base: VirtAddr, row_bytes: u32, rows: u32, swizzle: Swizzle, pitch_alignment: u32) -> Self {
        let pitch = row_bytes.next_multiple_of(swizzle.tile_width().max(pitch_alignment));
        Self { base, row_bytes, rows, pitch, swizzle }
    }

    /// Checks what the other methods rely on. Engines call it on every plane that a packet brings.
    pub fn validate(&self) -> Result<(), SurfaceError> {
        self.swizzle.validate()?;
        let Self { row_bytes, rows, pitch, swizzle, .. } = *self;
        let valid = (1..=pitch).contains(&row_bytes)
            && (1..=MAX_SIDE).contains(&rows)
            && pitch <= Self::MAX_PITCH
            && pitch.is_multiple_of(swizzle.tile_width())
            && pitch.checked_mul(swizzle.tile_height()).is_some();
        valid.then_some(()).ok_or(SurfaceError::Pitch { row_bytes, rows, pitch })
    }

    /// Whether rows are stored whole, one after the other.
    #[inline]
    pub fn is_row_major(&self) -> bool {
        self.swizzle.tile_bits == 0
    }

    /// The size with all padding.
    pub fn size(&self) -> u64 {
        u64::from(self.pitch) * u64::from(self.rows.next_multiple_of(self.swizzle.tile_height()))
    }

    /// The addresses that the plane occupies.
    pub fn range(&self) -> VirtRange {
        VirtRange::new(self.base, self.size())
    }

    /// The length of the aligned pieces of a row that are contiguous in memory.
    #[inline]
    pub fn run_bytes(&self) -> u32 {
        if self.is_row_major() { Self::MAX_PITCH } else { 1 << self.swizzle.x_mask.trailing_ones() }
    }

    /// The part of a byte's offset that depends on its column `x`, in bytes.
    #[inline]
    pub fn x_offset(&self, x: u32) -> u64 {
        let tile = x >> self.swizzle.x_mask.count_ones();
        (u64::from(tile) << self.swizzle.tile_bits) + u64::from(deposit(x, self.swizzle.x_mask.into()))
    }

    /// The part of a byte's offset that depends on its row `y`.
    #[inline]
    pub fn y_offset(&self, y: u32) -> u64 {
        let top = y & !(self.swizzle.tile_height() - 1);
        u64::from(top) * u64::from(self.pitch) + u64::from(deposit(y, self.swizzle.y_mask()))
    }

    /// The distance from `base` of the byte in column `x` of row `y`.
    #[inline]
    pub fn offset(&self, x: u32, y: u32) -> u64 {
        self.x_offset(x) + self.y_offset(y)
    }

    /// The non-empty rectangle of byte `columns` and `rows`, which an engine moves in one transfer.
    pub fn band(&self, columns: Range<u32>, rows: Range<u32>) -> Band {
        let (last_x, last_y) = (columns.end - 1, rows.end - 1);
        let origin = self.offset(columns.start, rows.start);
        let (width, height) = (columns.end - columns.start, rows.end - rows.start);
        let (tile_width, tile_height) = (self.swizzle.tile_width(), self.swizzle.tile_height());
        let tile_rows = last_y / tile_height - rows.start / tile_height + 1;
        let (stride, count) = if tile_rows > 1 || self.is_row_major() {
            (self.pitch * tile_height, tile_rows)
        } else {
            (1 << self.swizzle.tile_bits, last_x / tile_width - columns.start / tile_width + 1)
        };
        let run = (u64::from(width) * u64::from(height)).div_ceil(count.into()) as u32;
        let extent = self.offset(last_x, last_y) + 1 - origin;
        let span = Span { start: self.base + origin, run, stride, count, extent };
        Band { plane: *self, columns, origin, span }
    }
}

/// A rectangle of a plane, and how to find its bytes in the slice that the MMU gives for its `span`.
#[derive(Clone, Debug)]
pub struct Band {
    plane: Plane,
    columns: Range<u32>,
    origin: u64,
    /// The addresses of the band.
    pub span: Span,
}

impl Band {
    /// Where the plane's byte in column `x` of row `y` lies in the band's slice.
    #[inline]
    pub fn index(&self, x: u32, y: u32) -> usize {
        (self.plane.offset(x, y) - self.origin) as usize
    }

    /// The contiguous pieces of row `y`: each one's place in the row, counted from the band's first
    /// column, and its start in the band's slice.
    #[inline]
    pub fn runs(&self, y: u32) -> impl Iterator<Item = (Range<usize>, usize)> {
        let (row, run) = (self.plane.y_offset(y), self.plane.run_bytes());
        let Range { start: first, end } = self.columns;
        let mut x = first;
        std::iter::from_fn(move || {
            let start = x;
            x = end.min((x | (run - 1)) + 1);
            (start < end).then(|| {
                let index = (row + self.plane.x_offset(start) - self.origin) as usize;
                ((start - first) as usize..(x - first) as usize, index)
            })
        })
    }

    /// Copies the band's part of row `y` from its slice `bytes` to `row`.
    #[inline]
    pub fn read_row(&self, bytes: &[u8], y: u32, row: &mut [u8]) {
        for (place, index) in self.runs(y) {
            row[place.clone()].copy_from_slice(&bytes[index..index + place.len()]);
        }
    }

    /// Copies `row` to the band's part of row `y` in its slice `bytes`.
    #[inline]
    pub fn write_row(&self, bytes: &mut [u8], y: u32, row: &[u8]) {
        for (place, index) in self.runs(y) {
            bytes[index..index + place.len()].copy_from_slice(&row[place]);
        }
    }
}

/// A picture in memory: one mip level of one array slice, with all its planes.
#[derive(Clone, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct Surface {
    /// The texel format.
    pub format: Format,
    /// The width in texels.
    pub width: u32,
    /// The height in texels.
    pub height: u32,
    /// One plane for each of the format's.
    pub planes: Vec<Plane>,
}

impl Surface {
    /// A surface whose planes follow each other from `base`, each on a 4 KiB boundary, with a pitch that
    /// is a multiple of 256.
    pub fn packed(base: VirtAddr, format: Format, width: u32, height: u32, swizzle: Swizzle) -> Self {
        let mut next = base;
        let planes = format.planes().iter().map(|shape| {
            let plane = Plane::new(next, shape.row_bytes(width), shape.rows(height), swizzle, 256);
            next = next + plane.size().next_multiple_of(4096);
            plane
        });
        Self { format, width, height, planes: planes.collect() }
    }

    /// Checks that the planes are valid and are the ones that the format and size call for.
    pub fn validate(&self) -> Result<(), SurfaceError> {
        let Self { format, width, height, .. } = *self;
        if !Rect::of_size(width, height).fits(MAX_SIDE, MAX_SIDE) {
            return Err(SurfaceError::Size { width, height });
        }
        self.planes.iter().try_for_each(Plane::validate)?;
        let wanted = format.planes().iter().map(|shape| (shape.row_bytes(width), shape.rows(height)));
        let matches = wanted.eq(self.planes.iter().map(|plane| (plane.row_bytes, plane.rows)));
        (matches && !self.planes.is_empty()).then_some(()).ok_or(SurfaceError::Planes {
            format,
            width,
            height,
        })
    }
}
