//! The unpacked lines of one source plane that the vertical filter can reach.
//!
//! A line runs along the output's rows: it is a row of the source, or a column if that is transposed.
//! Lines stay until the strips have moved past them, so each is fetched once.

use std::ops::Range;

use lumasim_isa::blit::{BlitInput, Parity};
use lumasim_isa::{Access, Band, Plane, PlaneFormat, Simd, VirtRange};
use lumasim_mmu::{JobMemory, PageFault};

use crate::fields::Field;
use crate::geometry::coarsen;
use crate::kernels::{self, Sample};
use crate::taps::TAP_GROUP;

/// A rectangle of a plane's units or of a channel's samples, in the output's orientation.
#[derive(Clone, Debug)]
pub struct Window {
    pub along: Range<u32>,
    pub lines: Range<u32>,
}

/// The base-2 logarithms of how many samples of `field` a unit of its plane holds along a line, and
/// across lines. Only the luma of packed 4:2:2 has more than one.
fn density(field: Field, shape: PlaneFormat, transposed: bool) -> (u32, u32) {
    let shift = shape.shift_x - field.grid.shift_x;
    if transposed { (0, shift) } else { (shift, 0) }
}

impl Window {
    /// The units that hold these samples of `field`.
    pub fn units(&self, field: Field, shape: PlaneFormat, transposed: bool) -> Self {
        let (along, across) = density(field, shape, transposed);
        Self { along: coarsen(&self.along, along), lines: coarsen(&self.lines, across) }
    }
}

/// One channel's lines.
pub struct Ring {
    field: Field,
    /// The sample at the start of each line.
    pub origin: u32,
    len: usize,
    lines: u32,
    samples: Vec<Sample>,
}

impl Ring {
    fn start(&self, line: u32) -> usize {
        (line % self.lines) as usize * self.len
    }

    /// A line, with enough after it for the horizontal filter's padding taps.
    pub fn line(&self, line: u32) -> &[Sample] {
        &self.samples[self.start(line)..][..self.len + TAP_GROUP]
    }

    fn line_mut(&mut self, line: u32) -> &mut [Sample] {
        let start = self.start(line);
        &mut self.samples[start..][..self.len]
    }
}

pub struct LineBuffer {
    plane: Plane,
    shape: PlaneFormat,
    transposed: bool,
    /// With a field, windows count its rows alone.
    parity: Option<Parity>,
    /// The units that the rings hold.
    held: Window,
    capacity: u32,
    rings: [Option<Ring>; 4],
    bytes: Vec<u8>,
    /// A band of columns before and after it is transposed.
    turning: [Vec<Sample>; 2],
}

impl LineBuffer {
    /// A buffer for `capacity` lines of the units `along` of one of the input's planes, with no channels yet.
    pub fn new(input: &BlitInput, plane: usize, along: Range<u32>, capacity: u32) -> Self {
        let (held, rings) = (Window { along, lines: 0..0 }, Default::default());
        Self {
            plane: input.surface.planes[plane],
            shape: input.surface.format.planes()[plane],
            transposed: input.turn.transpose,
            parity: input.field,
            held,
            capacity,
            rings,
            bytes: Vec::new(),
            turning: Default::default(),
        }
    }

    /// Has `channel` unpacked from now on.
    pub fn keep(&mut self, channel: usize, field: Field) {
        let (along, across) = density(field, self.shape, self.transposed);
        let (len, lines) = (self.held.along.len() << along, self.capacity << across);
        let origin = self.held.along.start << along;
        self.rings[channel].get_or_insert_with(|| Ring {
            field,
            origin,
            len,
            lines,
            samples: vec![0; len * lines as usize + TAP_GROUP],
        });
    }

    pub fn ring(&self, channel: usize) -> Option<&Ring> {
        self.rings[channel].as_ref()
    }

    /// Fetches those of the unit `lines` that it lacks, and returns how many pixels they cover.
    pub fn advance(
        &mut self,
        lines: Range<u32>,
        memory: &mut JobMemory,
        simd: Simd,
    ) -> Result<u32, PageFault> {
        let held = std::mem::replace(&mut self.held.lines, lines.clone());
        let before = lines.start..lines.end.min(held.start);
        let after = lines.start.max(held.end)..lines.end;
        let mut units = 0;
        for missing in [before, after].into_iter().filter(|missing| !missing.is_empty()) {
            units += missing.len() * self.held.along.len();
            self.fetch(missing, memory, simd)?;
        }
        Ok((units as u32) << (self.shape.shift_x + self.shape.shift_y))
    }

    fn fetch(&mut self, lines: Range<u32>, memory: &mut JobMemory, simd: Simd) -> Result<(), PageFault> {
        let along = self.held.along.clone();
        let (units, rows) = if self.transposed { (lines, along) } else { (along, lines) };
        let columns = units.start * self.shape.unit_bytes..units.end * self.shape.unit_bytes;
        self.bytes.resize(columns.len() * rows.len(), 0);
        let places = rows.clone().zip(self.bytes.chunks_mut(columns.len()));
        match self.parity {
            None => read_band(memory, &self.plane.band(columns.clone(), rows.clone()), places)?,
            // A transfer for each row, so that the other field's are not fetched.
            Some(parity) => {
                for (y, place) in places.map(|(y, place)| (2 * y + parity as u32, place)) {
                    read_band(memory, &self.plane.band(columns.clone(), y..y + 1), [(y, place)].into_iter())?;
                }
            }
        }
        for ring in self.rings.iter_mut().flatten() {
            let field = ring.field;
            if self.transposed {
                let words = columns.start / field.word_bytes..columns.end / field.word_bytes;
                let [unpacked, turned] = &mut self.turning;
                unpacked.resize(words.len() * rows.len(), 0);
                turned.resize(unpacked.len(), 0);
                kernels::unpack(simd, field, &self.bytes, unpacked);
                kernels::transpose(simd, unpacked, words.len(), turned);
                for (line, column) in words.zip(turned.chunks(rows.len())) {
                    ring.line_mut(line).copy_from_slice(column);
                }
            } else {
                for (line, row) in rows.clone().zip(self.bytes.chunks(columns.len())) {
                    kernels::unpack(simd, field, row, ring.line_mut(line));
                }
            }
        }
        Ok(())
    }
}

/// Copies a band's rows out of memory. A band of columns spans its whole plane, so on scattered pages
/// it is read a run at a time, not through a bounce buffer.
fn read_band<'a>(
    memory: &mut JobMemory,
    band: &Band,
    rows: impl Iterator<Item = (u32, &'a mut [u8])>,
) -> Result<(), PageFault> {
    let VirtRange { start, len } = band.span.range();
    let direct = memory.view(band.span.range())?;
    for (y, row) in rows {
        if direct.len() as u64 == len {
            band.read_row(direct, y, row);
        } else {
            for (place, index) in band.runs(y) {
                memory.read_unlogged(start + index as u64, &mut row[place])?;
            }
        }
    }
    memory.log(Access::Read, band.span);
    Ok(())
}
