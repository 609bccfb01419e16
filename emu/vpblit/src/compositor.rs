//! The general route: any job, over one rectangle of its target.

use std::ops::Range;

use lumasim_isa::blit::{BlitJob, BlitWork};
use lumasim_isa::{Access, Rect, Simd};
use lumasim_mmu::{JobMemory, PageFault};

use crate::canvas::Canvas;
use crate::geometry::{clip, intersect};
use crate::stream::Stream;

pub struct Compositor<'a> {
    region: Rect,
    canvas: Canvas<'a>,
    streams: Vec<Stream<'a>>,
    simd: Simd,
}

impl<'a> Compositor<'a> {
    pub fn new(job: &'a BlitJob, region: Rect, memory: &JobMemory, simd: Simd) -> Result<Self, PageFault> {
        let canvas = Canvas::new(job, region);
        let mut streams = Vec::new();
        for (index, input) in job.inputs.iter().enumerate() {
            if let Some(visible) = intersect(input.destination, region) {
                // The line buffers are sized by the packet's word, so see first that the picture exists.
                input
                    .surface
                    .planes
                    .iter()
                    .try_for_each(|plane| memory.probe(plane.range(), Access::Read))?;
                streams.push(Stream::new(job, index, visible, &canvas.grids(), simd));
            }
        }
        Ok(Self { region, canvas, streams, simd })
    }

    /// Draws and stores the region's part of a strip.
    pub fn strip(
        &mut self,
        rows: &Range<u32>,
        memory: &mut JobMemory,
        work: &mut BlitWork,
    ) -> Result<(), PageFault> {
        let Some(rect) = clip(self.region, rows) else { return Ok(()) };
        self.canvas.clear();
        for stream in &mut self.streams {
            stream.draw(rows, &mut self.canvas, memory, work)?;
        }
        work.output_pixels += rect.width() * rect.height();
        self.canvas.store(rect, memory, self.simd)
    }
}
