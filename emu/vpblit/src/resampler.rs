//! The scaler: brings one source channel onto one of the output's grids, vertically and then horizontally.

use std::ops::Range;

use lumasim_isa::blit::{BlitInput, Parity, Siting};
use lumasim_isa::{Rect, Simd};

use crate::geometry::Grid;
use crate::kernels::{self, RowFilter, Sample};
use crate::line_buffer::{Ring, Window};
use crate::taps::{Axis, Mapping, TAP_GROUP, Taps};

#[derive(Clone)]
pub struct Resampler {
    horizontal: RowFilter,
    vertical: Taps,
    copies: bool,
    /// The vertical filter's result.
    line: Vec<Sample>,
    /// The horizontal filter's result.
    row: Vec<Sample>,
}

fn axes(rect: Rect, grid: Grid, siting: Siting, field: Option<Parity>) -> [Axis; 2] {
    [
        Axis { pixels: rect.left..rect.right, shift: grid.shift_x, cosited: siting.left, field: None },
        Axis { pixels: rect.top..rect.bottom, shift: grid.shift_y, cosited: siting.top, field },
    ]
}

impl Resampler {
    /// From the input's grid `from` to the `visible` part of the output's grid `to`, which has `siting`.
    pub fn new(input: &BlitInput, from: Grid, to: Grid, siting: Siting, visible: Rect) -> Self {
        let mut sides = axes(input.source, from, input.siting, input.field);
        if input.turn.transpose {
            sides.reverse();
        }
        let ([from_x, from_y], [to_x, to_y]) = (sides, axes(input.destination, to, siting, None));
        let mapping = |from, to, mirror| Mapping { from, to, mirror, scaler: input.scaler };
        let horizontal = Taps::new(&mapping(from_x, to_x, input.turn.mirror_x), to.columns(visible));
        let vertical = Taps::new(&mapping(from_y, to_y, input.turn.mirror_y), to.rows(visible));
        let (copies, row) = (horizontal.is_copy(), vec![0; horizontal.outputs.len()]);
        let horizontal = RowFilter::new(horizontal);
        let line = vec![0; horizontal.along.len() + TAP_GROUP];
        Self { horizontal, vertical, copies, line, row }
    }

    /// The source samples that these output rows read.
    pub fn window(&self, rows: Range<u32>) -> Window {
        Window { along: self.horizontal.along.clone(), lines: self.vertical.sources(rows) }
    }

    /// What a row costs.
    pub fn multiplies(&self) -> u64 {
        self.vertical.multiplies * self.horizontal.along.len() as u64
            + self.horizontal.taps.multiplies * self.row.len() as u64
    }

    /// Output row `y`.
    pub fn row<'a>(&'a mut self, ring: &'a Ring, y: u32, simd: Simd) -> &'a [Sample] {
        let (first, weights) = self.vertical.filter(y);
        let source = |tap: usize| {
            &ring.line(first + tap as u32)[(self.horizontal.along.start - ring.origin) as usize..]
        };
        let line = if weights.len() == 1 {
            source(0)
        } else {
            kernels::filter_lines(simd, source, weights, &mut self.line[..self.horizontal.along.len()]);
            &self.line
        };
        if self.copies {
            return &line[..self.row.len()];
        }
        self.horizontal.apply(simd, line, &mut self.row);
        &self.row
    }
}
