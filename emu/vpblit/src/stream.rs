//! One input on its way to the canvas.
//!
//! Each of the output's grids gets a pass of its own, which resamples just the source channels that it
//! needs, straight from their grids. So chroma is filtered once, and never by way of 4:4:4.

use std::ops::Range;

use lumasim_isa::blit::{AlphaFill, BlitInput, BlitJob, BlitWork};
use lumasim_isa::{Rect, Simd};
use lumasim_mmu::{JobMemory, PageFault};

use crate::canvas::Canvas;
use crate::fields::{ALPHA, Field, has_filler, source_fields};
use crate::geometry::{Grid, clip, hull, strips};
use crate::line_buffer::{LineBuffer, Window};
use crate::painter::Painter;
use crate::resampler::Resampler;

/// The work for one of the output's grids.
struct Pass {
    grid: Grid,
    /// The output's channels that it draws.
    channels: Vec<usize>,
    /// For each source channel that it reads.
    resamplers: [Option<Resampler>; 4],
}

impl Pass {
    fn new(job: &BlitJob, input: &BlitInput, grid: Grid, channels: Vec<usize>, visible: Rect) -> Self {
        let reads = |source: usize| match source {
            ALPHA => input.blend.is_some() || channels.contains(&ALPHA),
            _ => channels.iter().any(|&channel| channel != ALPHA && input.matrix.gains[channel][source] != 0),
        };
        let mut resamplers: [Option<Resampler>; 4] = Default::default();
        let fields = source_fields(input.surface.format);
        for (source, field) in fields.iter().enumerate().filter(|&(source, _)| reads(source)) {
            let twin = (0..source).filter(|&other| fields[other].grid == field.grid);
            let twin = twin.filter_map(|other| resamplers[other].clone()).next();
            resamplers[source] =
                twin.or_else(|| Some(Resampler::new(input, field.grid, grid, job.siting, visible)));
        }
        Self { grid, channels, resamplers }
    }
}

pub struct Stream<'a> {
    input: &'a BlitInput,
    fields: Vec<Field>,
    visible: Rect,
    passes: Vec<Pass>,
    /// For each source plane that is read.
    buffers: [Option<LineBuffer>; 3],
    painter: Painter,
}

impl<'a> Stream<'a> {
    /// Input `index` of the job, over the `visible` part of a canvas whose channels have these `grids`.
    pub fn new(job: &'a BlitJob, index: usize, visible: Rect, grids: &[Grid], simd: Simd) -> Self {
        let input = &job.inputs[index];
        let gives_alpha = job.alpha_fill == AlphaFill::Input(index as u8) && !has_filler(job.output.format);
        let drawn: Vec<_> = (0..grids.len()).filter(|&channel| channel != ALPHA || gives_alpha).collect();
        let groups = drawn.chunk_by(|&a, &b| grids[a] == grids[b]);
        let passes =
            groups.map(|group| Pass::new(job, input, grids[group[0]], group.into(), visible)).collect();
        let fields = source_fields(input.surface.format);
        let painter = Painter::new(input, fields.len(), simd);
        let mut this = Self { input, fields, visible, passes, buffers: Default::default(), painter };
        this.buffers = [0, 1, 2].map(|plane| this.line_buffer(plane));
        this
    }

    /// Each source channel of `plane` that a pass reads, with that pass and its resampler.
    fn readers(&self, plane: usize) -> impl Iterator<Item = (usize, &Pass, &Resampler)> {
        let channels = (0..self.fields.len()).filter(move |&channel| self.fields[channel].plane == plane);
        channels.flat_map(|channel| {
            self.passes
                .iter()
                .filter_map(move |pass| Some((channel, pass, pass.resamplers[channel].as_ref()?)))
        })
    }

    /// The units of `plane` that `rect` of the output is made from.
    fn window(&self, plane: usize, rect: Rect) -> Option<Window> {
        let windows = self.readers(plane).map(|(channel, pass, resampler)| {
            let shape = self.input.surface.format.planes()[plane];
            resampler.window(pass.grid.rows(rect)).units(
                self.fields[channel],
                shape,
                self.input.turn.transpose,
            )
        });
        windows.reduce(|a, b| Window { along: hull(a.along, b.along), lines: hull(a.lines, b.lines) })
    }

    fn line_buffer(&self, plane: usize) -> Option<LineBuffer> {
        let windows = strips(self.visible).filter_map(|rows| self.window(plane, clip(self.visible, &rows)?));
        let Window { along, lines } = windows.max_by_key(|window| window.lines.len())?;
        let mut buffer = LineBuffer::new(self.input, plane, along, lines.len() as u32);
        self.readers(plane).for_each(|(channel, ..)| buffer.keep(channel, self.fields[channel]));
        Some(buffer)
    }

    /// Draws the input's part of a strip.
    pub fn draw(
        &mut self,
        rows: &Range<u32>,
        canvas: &mut Canvas,
        memory: &mut JobMemory,
        work: &mut BlitWork,
    ) -> Result<(), PageFault> {
        let Some(rect) = clip(self.visible, rows) else { return Ok(()) };
        let simd = self.painter.simd;
        for plane in 0..self.buffers.len() {
            if let (Some(window), Some(buffer)) = (self.window(plane, rect), &mut self.buffers[plane]) {
                let pixels = buffer.advance(window.lines, memory, simd)?;
                work.source_pixels += if plane == 0 { pixels } else { 0 };
            }
        }
        let rings =
            [0, 1, 2, ALPHA].map(|channel| self.buffers.iter().flatten().find_map(|b| b.ring(channel)));
        for pass in &mut self.passes {
            let columns = pass.grid.columns(rect);
            for y in pass.grid.rows(rect) {
                let mut sources = [None; 4];
                for ((source, resampler), ring) in sources.iter_mut().zip(&mut pass.resamplers).zip(rings) {
                    if let (Some(resampler), Some(ring)) = (resampler, ring) {
                        work.multiplies += resampler.multiplies();
                        *source = Some(resampler.row(ring, y, simd));
                    }
                }
                for &channel in &pass.channels {
                    work.multiplies +=
                        self.painter.paint(channel, sources, canvas.row_mut(channel, y, &columns));
                }
            }
        }
        Ok(())
    }
}
