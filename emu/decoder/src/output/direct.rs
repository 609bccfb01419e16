//! The short way out, for what cameras send: samples go from the IDCT straight into the surface.

use std::ops::Range;

use lumasim_isa::{Format, Plane, Surface, prefetch};

use super::pack;
use super::target::Target;
use crate::block::Block;
use crate::geometry::Geometry;
use crate::kernels::{Kernels, Rows};

#[derive(Clone, Copy, Debug)]
enum Conversion {
    Yuy2From422,
    Nv12From422,
    Nv12From420,
}

/// How many MCUs ahead the surface is fetched into the host's cache.
const PREFETCH_MCUS: usize = 8;
const CACHE_LINE: usize = 64;

/// Where the MCUs of a row go in a plane.
#[derive(Debug)]
struct Layout {
    /// The start of each MCU's first row.
    starts: Vec<usize>,
    /// The distance between its rows.
    stride: u32,
}

impl Layout {
    /// The layout of so many `mcus`, if each one's `rows` of `bytes` are whole and evenly spaced.
    fn new(plane: &Plane, mcus: usize, bytes: u32, rows: u32) -> Option<Self> {
        let stride = plane.y_offset(1);
        let is_regular =
            plane.run_bytes() >= bytes && (0..rows).all(|y| plane.y_offset(y) == u64::from(y) * stride);
        let starts = (0..mcus as u32).map(|x| plane.x_offset(x * bytes) as usize);
        is_regular.then(|| Self { starts: starts.collect(), stride: stride as u32 })
    }

    /// Stores the `rows` of MCU `x` from row `top` on, and fetches the same rows of a later MCU.
    #[inline(always)]
    fn store<const N: usize, const R: usize>(
        &self,
        bytes: &mut [u8],
        (x, top): (usize, usize),
        rows: &[[u8; N]; R],
    ) {
        let stride = self.stride as usize;
        if let Some(later) = self.starts.get(x + PREFETCH_MCUS).filter(|_| x.is_multiple_of(CACHE_LINE / N)) {
            for y in top..top + R {
                prefetch(bytes.as_ptr().wrapping_add(later + y * stride));
            }
        }
        let bytes = &mut bytes[self.starts[x] + top * stride..][..(R - 1) * stride + N];
        for (y, row) in rows.iter().enumerate() {
            bytes[y * stride..y * stride + N].copy_from_slice(row);
        }
    }
}

/// Writes pairs of MCUs, each 16 pixels across, that lie wholly inside the picture.
#[derive(Debug)]
pub struct Direct {
    conversion: Conversion,
    /// One for each plane.
    layouts: Vec<Layout>,
}

impl Direct {
    /// The writer for a YCbCr picture, if its sampling and the surface have one.
    pub fn new(geometry: &Geometry, surface: &Surface) -> Option<Self> {
        let sampling: Vec<_> = geometry.shares.iter().map(|share| (share.h, share.v)).collect();
        let (conversion, bytes, rows) = match (&sampling[..], surface.format) {
            ([(2, 1), (1, 1), (1, 1)], Format::YUY2) => (Conversion::Yuy2From422, 32, 8),
            ([(2, 1), (1, 1), (1, 1)], Format::NV12) => (Conversion::Nv12From422, 16, 8),
            ([(2, 2), (1, 1), (1, 1)], Format::NV12) => (Conversion::Nv12From420, 16, 16),
            _ => return None,
        };
        let planes = surface.planes.iter().zip([rows, rows / 2]);
        let layouts = planes.map(|(plane, rows)| Layout::new(plane, geometry.width / 32 * 2, bytes, rows));
        Some(Self { conversion, layouts: layouts.collect::<Option<_>>()? })
    }

    /// The MCUs of a row that it can write.
    pub fn mcus(&self) -> usize {
        self.layouts[0].starts.len()
    }

    /// Transforms and writes the `blocks` of the MCUs in `columns`, which become zero. Both its ends must
    /// be even.
    #[inline(always)]
    pub fn write<K: Kernels>(
        &self,
        kernels: K,
        columns: Range<usize>,
        blocks: &mut [Block],
        quantisers: &[Block],
        target: &mut Target,
    ) {
        let luma_tables = kernels.quantisers([&quantisers[0]; 2]);
        let chroma_tables = kernels.quantisers([&quantisers[1], &quantisers[2]]);
        let (first, first_bytes) = (&self.layouts[0], &mut *target.first.bytes);
        let second = self.layouts.get(1).zip(target.chroma[0].as_mut().map(|plane| &mut *plane.bytes));
        let columns = columns.step_by(2);
        match (self.conversion, second) {
            (Conversion::Nv12From420, Some((second, second_bytes))) => {
                for (x, [left, right]) in columns.zip(blocks.as_chunks_mut().0.as_chunks_mut().0) {
                    for (x, [y0, y1, y2, y3, _, _]) in [(x, &mut *left), (x + 1, &mut *right)] {
                        let [upper, lower] = kernels.transform_twice([y0, y1, y2, y3], &luma_tables);
                        first.store(first_bytes, (x, 0), &kernels.side_by_side(upper));
                        first.store(first_bytes, (x, 8), &kernels.side_by_side(lower));
                    }
                    let [left, right] = kernels.transform_twice(chroma_of(left, right), &chroma_tables);
                    second.store(second_bytes, (x, 0), &kernels.interleaved(left));
                    second.store(second_bytes, (x + 1, 0), &kernels.interleaved(right));
                }
            }
            (Conversion::Nv12From422, Some((second, second_bytes))) => {
                for (x, [y0, y1, cb0, cr0, y2, y3, cb1, cr1]) in columns.zip(blocks.as_chunks_mut().0) {
                    let [left, right] = kernels.transform_twice([y0, y1, y2, y3], &luma_tables);
                    first.store(first_bytes, (x, 0), &kernels.side_by_side(left));
                    first.store(first_bytes, (x + 1, 0), &kernels.side_by_side(right));
                    let [left, right] = kernels.transform_twice([cb0, cr0, cb1, cr1], &chroma_tables);
                    second.store(second_bytes, (x, 0), &halve(kernels.interleaved(left)));
                    second.store(second_bytes, (x + 1, 0), &halve(kernels.interleaved(right)));
                }
            }
            _ => {
                for (x, [y0, y1, cb0, cr0, y2, y3, cb1, cr1]) in columns.zip(blocks.as_chunks_mut().0) {
                    let [left, right] = kernels.transform_twice([y0, y1, y2, y3], &luma_tables);
                    let [c0, c1] = kernels.transform_twice([cb0, cr0, cb1, cr1], &chroma_tables);
                    first.store(first_bytes, (x, 0), &kernels.yuy2(left, c0));
                    first.store(first_bytes, (x + 1, 0), &kernels.yuy2(right, c1));
                }
            }
        }
    }
}

#[inline(always)]
fn chroma_of<'a>(
    [.., cb0, cr0]: &'a mut [Block; 6],
    [.., cb1, cr1]: &'a mut [Block; 6],
) -> [&'a mut Block; 4] {
    [cb0, cr0, cb1, cr1]
}

/// The rounded mean of each two rows.
#[inline(always)]
fn halve(rows: Rows<16>) -> [[u8; 16]; 4] {
    let mut means = [[0; 16]; 4];
    for (means, [upper, lower]) in means.iter_mut().zip(rows.as_chunks().0) {
        pack::mean_of_rows(upper, lower, means);
    }
    means
}
