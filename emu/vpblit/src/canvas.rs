//! One strip of the output, unpacked, while the inputs are drawn on it.

use std::ops::Range;

use lumasim_isa::blit::{AlphaFill, BlitJob};
use lumasim_isa::{Access, Rect, Simd, Surface};
use lumasim_mmu::{JobMemory, PageFault};

use crate::fields::{ALPHA, Field, fields, has_filler};
use crate::geometry::{Grid, STRIP_ROWS};
use crate::kernels::{self, Sample};

struct Channel {
    field: Field,
    columns: Range<u32>,
    background: Sample,
    samples: Vec<Sample>,
}

impl Channel {
    fn place(&self, y: u32, columns: &Range<u32>) -> Range<usize> {
        let row = (y % (STRIP_ROWS >> self.field.grid.shift_y)) as usize;
        let start = row * self.columns.len() + (columns.start - self.columns.start) as usize;
        start..start + columns.len()
    }
}

pub struct Canvas<'a> {
    output: &'a Surface,
    /// The channels that are written.
    channels: Vec<Channel>,
    /// Whether a pixel's bytes are not all written, so that the hardware must read them first.
    merges: bool,
    row: Vec<u8>,
}

impl<'a> Canvas<'a> {
    pub fn new(job: &'a BlitJob, region: Rect) -> Self {
        let mut fields = fields(job.output.format);
        let (mut background, filler) = (job.background, has_filler(job.output.format));
        if filler {
            background[ALPHA] = u16::MAX;
        }
        let merges = job.alpha_fill == AlphaFill::Keep && fields.len() > ALPHA && !filler;
        if merges {
            fields.truncate(ALPHA);
        }
        let channels = fields.into_iter().zip(background).map(|(field, background)| {
            let columns = field.grid.columns(region);
            let samples = vec![0; columns.len() * (STRIP_ROWS >> field.grid.shift_y) as usize];
            Channel { field, columns, background: kernels::centre(background), samples }
        });
        Self { output: &job.output, channels: channels.collect(), merges, row: Vec::new() }
    }

    /// The grid of each channel.
    pub fn grids(&self) -> Vec<Grid> {
        self.channels.iter().map(|channel| channel.field.grid).collect()
    }

    /// Starts a strip with the background.
    pub fn clear(&mut self) {
        self.channels.iter_mut().for_each(|channel| channel.samples.fill(channel.background));
    }

    /// Part of row `y` of a channel, in the samples of its grid.
    pub fn row_mut(&mut self, channel: usize, y: u32, columns: &Range<u32>) -> &mut [Sample] {
        let channel = &mut self.channels[channel];
        let place = channel.place(y, columns);
        &mut channel.samples[place]
    }

    /// Packs the strip, which covers `rect`, into the output.
    pub fn store(&mut self, rect: Rect, memory: &mut JobMemory, simd: Simd) -> Result<(), PageFault> {
        for (index, (plane, shape)) in self.output.planes.iter().zip(self.output.format.planes()).enumerate()
        {
            let grid = Grid { shift_x: shape.shift_x, shift_y: shape.shift_y };
            let (units, rows) = (grid.columns(rect), grid.rows(rect));
            let columns = units.start * shape.unit_bytes..units.end * shape.unit_bytes;
            let band = plane.band(columns.clone(), rows.clone());
            if self.merges {
                memory.log(Access::Read, band.span);
            }
            self.row.resize(columns.len(), 0);
            memory.access([], [band.span], |[], [bytes]| {
                for y in rows {
                    band.read_row(bytes, y, &mut self.row);
                    for channel in self.channels.iter().filter(|channel| channel.field.plane == index) {
                        let skip = channel.columns.start * channel.field.word_bytes - columns.start;
                        let samples = &channel.samples[channel.place(y, &channel.columns)];
                        kernels::pack(simd, channel.field, samples, &mut self.row[skip as usize..]);
                    }
                    band.write_row(bytes, y, &self.row);
                }
            })?;
        }
        Ok(())
    }
}
