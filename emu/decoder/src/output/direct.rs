//! The short way out, for what cameras send: samples go from the IDCT straight into the surface.

use std::ops::Range;

use lumasim_isa::{Format, Plane, Surface};

use super::pack;
use super::target::{PlaneRows, Target};
use crate::block::Block;
use crate::geometry::Geometry;
use crate::kernels::{Kernels, Rows};

#[derive(Clone, Copy, Debug)]
enum Conversion {
    Yuy2From422,
    Nv12From422,
    Nv12From420,
}

/// Writes MCUs of 16 pixels across that lie wholly inside the picture's columns.
#[derive(Debug)]
pub struct Direct {
    conversion: Conversion,
    /// For each plane, the offset in a row of each such MCU.
    offsets: Vec<Vec<usize>>,
}

/// How many MCUs ahead the surface is fetched into the host's cache.
const PREFETCH_MCUS: usize = 8;

impl Direct {
    /// The writer for a YCbCr picture, if its sampling and the surface have one.
    pub fn new(geometry: &Geometry, surface: &Surface) -> Option<Self> {
        let sampling: Vec<_> = geometry.shares.iter().map(|share| (share.h, share.v)).collect();
        let (conversion, bytes) = match (&sampling[..], surface.format) {
            ([(2, 1), (1, 1), (1, 1)], Format::YUY2) => (Conversion::Yuy2From422, 32),
            ([(2, 1), (1, 1), (1, 1)], Format::NV12) => (Conversion::Nv12From422, 16),
            ([(2, 2), (1, 1), (1, 1)], Format::NV12) => (Conversion::Nv12From420, 16),
            _ => return None,
        };
        let offsets = |plane: &Plane| {
            (0..geometry.width as u32 / 16).map(|x| plane.x_offset(x * bytes) as usize).collect()
        };
        let fits = surface.planes.iter().all(|plane| plane.run_bytes() >= bytes);
        fits.then(|| Self { conversion, offsets: surface.planes.iter().map(offsets).collect() })
    }

    /// The MCUs of a row that it can write.
    pub fn mcus(&self) -> usize {
        self.offsets[0].len()
    }

    /// Transforms the `blocks` of the MCUs in `columns`, which become zero, to an even number of rows.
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
        let Target { first, chroma, .. } = target;
        let (offsets, chroma_offsets) = (&self.offsets[0], &self.offsets[self.offsets.len() - 1]);
        match (self.conversion, chroma) {
            (Conversion::Nv12From420, Some(second)) => {
                for (x, [y0, y1, y2, y3, cb, cr]) in columns.zip(blocks.as_chunks_mut().0) {
                    prefetch(kernels, first, offsets, x, 4);
                    prefetch(kernels, second, chroma_offsets, x, 4);
                    let upper = kernels.side_by_side(kernels.transform([y0, y1], &luma_tables));
                    first.store(offsets[x], 0, &upper);
                    let lower = kernels.side_by_side(kernels.transform([y2, y3], &luma_tables));
                    first.store(offsets[x], 8, &lower);
                    let chroma = kernels.interleaved(kernels.transform([cb, cr], &chroma_tables));
                    second.store(chroma_offsets[x], 0, &chroma);
                }
            }
            (Conversion::Nv12From422, Some(second)) => {
                for (x, [y0, y1, cb, cr]) in columns.zip(blocks.as_chunks_mut().0) {
                    prefetch(kernels, first, offsets, x, 4);
                    prefetch(kernels, second, chroma_offsets, x, 4);
                    first.store(
                        offsets[x],
                        0,
                        &kernels.side_by_side(kernels.transform([y0, y1], &luma_tables)),
                    );
                    let chroma = kernels.interleaved(kernels.transform([cb, cr], &chroma_tables));
                    second.store(chroma_offsets[x], 0, &halve(chroma));
                }
            }
            _ => {
                for (x, [y0, y1, cb, cr]) in columns.zip(blocks.as_chunks_mut().0) {
                    prefetch(kernels, first, offsets, x, 2);
                    let luma = kernels.transform([y0, y1], &luma_tables);
                    first.store(
                        offsets[x],
                        0,
                        &kernels.yuy2(luma, kernels.transform([cb, cr], &chroma_tables)),
                    );
                }
            }
        }
    }
}

/// Fetches the cache lines of a later MCU, once for the `period` MCUs that share them.
#[inline(always)]
fn prefetch(kernels: impl Kernels, plane: &PlaneRows, offsets: &[usize], x: usize, period: usize) {
    if let Some(offset) = offsets.get(x + PREFETCH_MCUS).filter(|_| x.is_multiple_of(period)) {
        for start in plane.starts {
            kernels.prefetch(&plane.bytes[start + offset]);
        }
    }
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
