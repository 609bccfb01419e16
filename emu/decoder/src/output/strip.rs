//! The general way out: any sampling to any format, through planes of samples.
//!
//! Every component is stretched to the frame's size by repeating samples, and chroma is then reduced
//! by the rounded mean. So a frame gives the same NV12 directly as through YUY2 or AYUV.

use std::ops::Range;

use lumasim_isa::Format;

use super::pack;
use super::target::Target;
use crate::block::Block;
use crate::geometry::{Geometry, Share};
use crate::kernels::Kernels;

/// The samples of some MCUs of one MCU row, with the fields woven.
#[derive(Debug, Default)]
pub struct Strip {
    /// The frame's columns that it covers, as far as the picture goes.
    columns: Range<usize>,
    mcus: usize,
    planes: [Vec<u8>; 3],
    /// Two rows of the frame, each with three components at full size.
    lines: [[Vec<u8>; 3]; 2],
    /// A row each of reduced Cb and Cr.
    means: [Vec<u8>; 2],
    /// Those two, interleaved.
    chroma: Vec<u8>,
    /// A row of a packed format.
    pixels: Vec<u8>,
}

/// The blocks in a row of a plane. They are transformed in pairs.
fn pitch(blocks: usize) -> usize {
    blocks.next_multiple_of(2)
}

/// Stores a row in each of the planes after the first.
fn write_chroma<const N: usize>(target: &mut Target, x: usize, y: usize, rows: [&[u8]; N]) {
    for (plane, row) in target.chroma.iter_mut().flatten().zip(rows) {
        plane.write(x, y, row);
    }
}

impl Strip {
    /// Makes room for the MCUs in `columns`.
    pub fn cover(&mut self, geometry: &Geometry, columns: Range<usize>) {
        self.mcus = columns.len();
        self.columns =
            columns.start * geometry.mcu_width()..geometry.width.min(columns.end * geometry.mcu_width());
        for (plane, share) in self.planes.iter_mut().zip(&geometry.shares) {
            plane.resize(pitch(self.mcus * share.h) * share.v * 64 * geometry.fields, 0);
        }
        let width = self.columns.len().next_multiple_of(2);
        self.lines.as_flattened_mut().iter_mut().for_each(|line| line.resize(width, 0));
        self.means.iter_mut().for_each(|means| means.resize(width / 2, 0));
        self.chroma.resize(width, 0);
        self.pixels.resize(4 * width, 0);
    }

    /// Transforms one field's `blocks`, which become zero, with each component's `quantisers`.
    #[inline(always)]
    pub fn transform(
        &mut self,
        kernels: impl Kernels,
        geometry: &Geometry,
        field: usize,
        blocks: &mut [Block],
        quantisers: &[Block],
    ) {
        for ((plane, &share), table) in self.planes.iter_mut().zip(&geometry.shares).zip(quantisers) {
            let (plane, tables) = (plane.as_chunks_mut::<8>().0, kernels.quantisers([table; 2]));
            let across = self.mcus * share.h;
            for down in 0..share.v {
                let mcus = blocks.chunks_exact_mut(geometry.mcu_blocks).take(self.mcus);
                let mut row = mcus.flat_map(|mcu| &mut mcu[share.first + down * share.h..][..share.h]);
                let (mut at, mut spare) = ((8 * down * geometry.fields + field) * pitch(across), Block::ZERO);
                while let Some(left) = row.next() {
                    let samples = kernels.transform([left, row.next().unwrap_or(&mut spare)], &tables);
                    for (y, samples) in kernels.side_by_side(samples).iter().enumerate() {
                        let start = at + y * geometry.fields * pitch(across);
                        plane[start..start + 2].as_flattened_mut().copy_from_slice(samples);
                    }
                    at += 2;
                }
            }
        }
    }

    /// Writes the samples, which are R, G and B if `rgb`.
    #[inline(always)]
    pub fn write(&mut self, geometry: &Geometry, rgb: bool, target: &mut Target) {
        let (x, padded) = (self.columns.start, self.chroma.len());
        let width = padded.min(target.width - x);
        let (rows, last) = (target.rows.len(), geometry.height - 1 - target.rows.start);
        for y in 0..rows.next_multiple_of(2) {
            self.load_line(geometry, rgb, y % 2, y.min(last));
            match target.format {
                Format::NV12 if y % 2 == 1 => {
                    self.reduce_chroma(0, 1);
                    write_chroma(target, x, y / 2, [&self.chroma]);
                }
                Format::I420 if y % 2 == 1 => {
                    self.reduce_chroma(0, 1);
                    write_chroma(target, x / 2, y / 2, [&self.means[0], &self.means[1]]);
                }
                Format::YUY2 | Format::I422 => self.reduce_chroma(y % 2, y % 2),
                _ => {}
            }
            let [luma, cb, cr] = &self.lines[y % 2];
            match target.format {
                _ if y == rows => {}
                Format::NV12 | Format::I420 | Format::Y800 => target.first.write(x, y, &luma[..width]),
                Format::I422 => {
                    target.first.write(x, y, &luma[..width]);
                    write_chroma(target, x / 2, y, [&self.means[0], &self.means[1]]);
                }
                Format::I444 => {
                    target.first.write(x, y, &luma[..width]);
                    write_chroma(target, x, y, [&cb[..width], &cr[..width]]);
                }
                Format::YUY2 => {
                    pack::interleave(luma, &self.chroma, &mut self.pixels);
                    target.first.write(2 * x, y, &self.pixels[..2 * padded]);
                }
                _ => {
                    pack::ayuv([luma, cb, cr], &mut self.pixels);
                    target.first.write(4 * x, y, &self.pixels[..4 * width]);
                }
            }
        }
    }

    /// Fills `self.lines[line]` with the strip's row `y` as YCbCr.
    #[inline(always)]
    fn load_line(&mut self, geometry: &Geometry, rgb: bool, line: usize, y: usize) {
        let width = self.columns.len();
        for (index, row) in self.lines[line].iter_mut().enumerate() {
            let Some(&Share { h, v, .. }) = geometry.shares.get(index) else {
                row.fill(128);
                continue;
            };
            let pitch = 8 * pitch(h * self.mcus);
            pack::stretch(
                &self.planes[index][y * v / geometry.max_v * pitch..][..pitch],
                h,
                geometry.max_h,
                row,
            );
            let edge = row[width - 1];
            row[width..].fill(edge);
        }
        if rgb {
            pack::rgb_to_ycbcr(self.lines[line].each_mut().map(Vec::as_mut_slice));
        }
    }

    /// Fills `self.means` and `self.chroma` with the means of two lines.
    #[inline(always)]
    fn reduce_chroma(&mut self, upper: usize, lower: usize) {
        for (index, means) in (1..).zip(&mut self.means) {
            pack::mean_of_squares(&self.lines[upper][index], &self.lines[lower][index], means);
        }
        pack::interleave(&self.means[0], &self.means[1], &mut self.chroma);
    }
}
