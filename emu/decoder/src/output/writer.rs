//! The choice between the short way out and the general one.

use std::ops::Range;

use lumasim_isa::Simd;
use lumasim_isa::decode::DecodeJob;

use super::direct::Direct;
use super::strip::Strip;
use super::target::Target;
use crate::block::Block;
use crate::geometry::Geometry;
use crate::kernels::{self, Kernels, Task};

/// Transforms a frame's blocks, which become zero, and writes their samples.
#[derive(Debug)]
pub struct Writer<'a> {
    geometry: &'a Geometry,
    rgb: bool,
    direct: Option<Direct>,
    strip: &'a mut Strip,
    simd: Simd,
}

impl<'a> Writer<'a> {
    /// Prepares for a valid job.
    pub fn new(job: &DecodeJob, geometry: &'a Geometry, strip: &'a mut Strip, simd: Simd) -> Self {
        let rgb = job.frame.picture.rgb;
        let direct = Direct::new(geometry, &job.output).filter(|_| !rgb);
        Self { geometry, rgb, direct, strip, simd }
    }

    /// Writes the MCUs in `columns` of a frame of one field.
    pub fn write_mcus(
        &mut self,
        mut columns: Range<usize>,
        mut blocks: &mut [Block],
        quantisers: &[Block],
        target: &mut Target,
    ) {
        let is_inside = target.rows.start + self.geometry.strip_height() <= self.geometry.height;
        if let Some(direct) = self.direct.as_ref().filter(|_| is_inside) {
            let inside = columns.start..direct.mcus().min(columns.end);
            let (now, later) = blocks.split_at_mut(inside.len() * self.geometry.mcu_blocks);
            (columns.start, blocks) = (inside.end, later);
            kernels::dispatch(
                self.simd,
                WriteDirect { direct, columns: inside, blocks: now, quantisers, target },
            );
        }
        if !columns.is_empty() {
            self.fill_strip(columns, 0, blocks, quantisers);
            self.write_fields(target);
        }
    }

    /// Takes in a whole MCU row of one `field`.
    pub fn add_field(&mut self, field: usize, blocks: &mut [Block], quantisers: &[Block]) {
        self.fill_strip(0..self.geometry.mcus_across, field, blocks, quantisers);
    }

    /// Writes the fields that were added, woven.
    pub fn write_fields(&mut self, target: &mut Target) {
        let Self { geometry, rgb, .. } = *self;
        kernels::dispatch(self.simd, WriteStrip { strip: self.strip, geometry, rgb, target });
    }

    fn fill_strip(
        &mut self,
        columns: Range<usize>,
        field: usize,
        blocks: &mut [Block],
        quantisers: &[Block],
    ) {
        self.strip.cover(self.geometry, columns);
        kernels::dispatch(
            self.simd,
            FillStrip { strip: self.strip, geometry: self.geometry, field, blocks, quantisers },
        );
    }
}

struct WriteDirect<'a, 'b> {
    direct: &'a Direct,
    columns: Range<usize>,
    blocks: &'a mut [Block],
    quantisers: &'a [Block],
    target: &'a mut Target<'b>,
}

impl Task for WriteDirect<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run(self, kernels: impl Kernels) {
        self.direct.write(kernels, self.columns, self.blocks, self.quantisers, self.target);
    }
}

struct FillStrip<'a> {
    strip: &'a mut Strip,
    geometry: &'a Geometry,
    field: usize,
    blocks: &'a mut [Block],
    quantisers: &'a [Block],
}

impl Task for FillStrip<'_> {
    type Output = ();

    #[inline(always)]
    fn run(self, kernels: impl Kernels) {
        self.strip.transform(kernels, self.geometry, self.field, self.blocks, self.quantisers);
    }
}

struct WriteStrip<'a, 'b> {
    strip: &'a mut Strip,
    geometry: &'a Geometry,
    rgb: bool,
    target: &'a mut Target<'b>,
}

impl Task for WriteStrip<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run(self, _: impl Kernels) {
        self.strip.write(self.geometry, self.rgb, self.target);
    }
}
