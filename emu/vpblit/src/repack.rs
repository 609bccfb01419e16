//! The short cut for a job that only repacks NV12, YUY2 or AYUV as NV12: bytes go from tile to tile
//! without being unpacked. It takes whole 2x2 blocks, and leaves an odd edge to the general route.

use std::ops::Range;

use lumasim_isa::blit::{BlitInput, BlitJob, BlitWork, ColorMatrix, Turn};
use lumasim_isa::{Format, Plane, Rect, Simd, Span};
use lumasim_mmu::{JobMemory, PageFault};

use crate::geometry::{STRIP_ROWS, clip, intersect};
use crate::kernels::{self, Sink, prefetch};

/// The most pixels in a piece.
const PIECE_PIXELS: u32 = 256;
/// A picture this large would push the source out of the host's caches, and not stay in them itself.
const UNCACHED_PIXELS: u32 = 1 << 20;

/// The columns of a plane that the short cut moves.
struct Lane {
    plane: Plane,
    columns: Range<u32>,
    /// The plane's first row that it moves.
    top: u32,
    pixel_bytes: u32,
    shift_y: u32,
}

impl Lane {
    fn new(plane: Plane, rect: Rect, pixel_bytes: u32, shift_y: u32) -> Self {
        let columns = rect.left * pixel_bytes..rect.right * pixel_bytes;
        Self { plane, columns, top: rect.top >> shift_y, pixel_bytes, shift_y }
    }

    /// How many pixels are contiguous in memory from the lane's pixel `x` on.
    fn run_from(&self, x: u32) -> u32 {
        let run = self.plane.run_bytes();
        (run - (self.columns.start + x * self.pixel_bytes) % run) / self.pixel_bytes
    }

    /// The distance in memory from the start of a row to its pixel `x`.
    fn offset(&self, x: u32) -> usize {
        let x_offset = |x| self.plane.x_offset(self.columns.start + x * self.pixel_bytes);
        (x_offset(x) - x_offset(0)) as usize
    }

    /// The transfer for the lane's pixel `rows`, and where each of the plane's rows starts in it.
    fn band(&self, rows: &Range<u32>) -> (Span, [usize; STRIP_ROWS as usize]) {
        let rows = self.top + (rows.start >> self.shift_y)..self.top + (rows.end >> self.shift_y);
        let band = self.plane.band(self.columns.clone(), rows.clone());
        let mut starts = [0; _];
        starts.iter_mut().zip(rows).for_each(|(start, y)| *start = band.index(self.columns.start, y));
        (band.span, starts)
    }
}

/// Pixels of a row that are contiguous in every lane, and their offset in each.
struct Piece {
    pixels: usize,
    offsets: [usize; 4],
}

impl Piece {
    const EMPTY: Self = Self { pixels: 0, offsets: [0; 4] };
}

pub struct Repacker {
    format: Format,
    region: Rect,
    /// The output's luma and chroma, then the source's planes.
    lanes: Vec<Lane>,
    pieces: Vec<Piece>,
    bypasses_caches: bool,
    simd: Simd,
}

/// The bytes of a pixel in the source's first plane, if the general route would do nothing to this input
/// but take the mean of its chroma.
fn plain_pixel_bytes(job: &BlitJob, input: &BlitInput) -> Option<u32> {
    let BlitInput { source, destination, siting, .. } = *input;
    let plain = job.output.format == Format::NV12
        && (input.turn, input.matrix, input.blend) == (Turn::NONE, ColorMatrix::IDENTITY, None)
        && input.field.is_none()
        && (source.width(), source.height()) == (destination.width(), destination.height())
        && intersect(destination, job.target) == Some(destination)
        && (source.left | source.top | destination.left | destination.top) % 2 == 0;
    let pixel_bytes = match input.surface.format {
        Format::NV12 if siting == job.siting => 1,
        Format::YUY2 if siting.left == job.siting.left && !job.siting.top => 2,
        Format::AYUV | Format::XYUV if !job.siting.left && !job.siting.top => 4,
        _ => return None,
    };
    plain.then_some(pixel_bytes)
}

impl Repacker {
    /// `None` if the job needs the general route.
    pub fn new(job: &BlitJob, simd: Simd) -> Option<Self> {
        let [input] = job.inputs.as_slice() else { return None };
        let pixel_bytes = plain_pixel_bytes(job, input)?;
        let even = |rect: Rect| Rect { right: rect.right & !1, bottom: rect.bottom & !1, ..rect };
        let (source, region) = (even(input.source), even(input.destination));
        let outputs =
            job.output.planes.iter().zip(0..).map(|(&plane, index)| Lane::new(plane, region, 1, index));
        let inputs = input.surface.planes.iter().zip(0..);
        let inputs = inputs.map(|(&plane, index)| Lane::new(plane, source, pixel_bytes, index));
        let lanes: Vec<_> = outputs.chain(inputs).collect();
        let splits_pairs = lanes.iter().any(|lane| lane.plane.run_bytes() < 2 * lane.pixel_bytes);
        if splits_pairs || region.width() == 0 || region.height() == 0 {
            return None;
        }
        let pieces = pieces(&lanes, region.width());
        // A tiled output is for another engine, which reads it at once.
        let bypasses_caches =
            lanes[0].plane.is_row_major() && region.width() * region.height() >= UNCACHED_PIXELS;
        Some(Self { format: input.surface.format, region, lanes, pieces, bypasses_caches, simd })
    }

    /// The part of the output that it writes.
    pub fn region(&self) -> Rect {
        self.region
    }

    /// Moves the region's part of a strip.
    pub fn strip(
        &self,
        rows: &Range<u32>,
        memory: &mut JobMemory,
        work: &mut BlitWork,
    ) -> Result<(), PageFault> {
        let Some(rect) = clip(self.region, rows) else { return Ok(()) };
        work.source_pixels += rect.width() * rect.height();
        work.output_pixels += rect.width() * rect.height();
        let rows = rect.top - self.region.top..rect.bottom - self.region.top;
        match self.format {
            Format::NV12 => (0..2).try_for_each(|plane| self.copy(plane, &rows, memory)),
            Format::YUY2 => self.split::<2>(&rows, memory),
            _ => self.split::<4>(&rows, memory),
        }
    }

    /// The pieces, each with the next. A strip is done a tile at a time, and the host's own prefetcher does
    /// not follow from one tile to the next.
    fn pieces_and_next(&self) -> impl Iterator<Item = (&Piece, &Piece)> {
        self.pieces.iter().zip(self.pieces.iter().skip(1).chain([&Piece::EMPTY]))
    }

    fn copy(&self, plane: usize, rows: &Range<u32>, memory: &mut JobMemory) -> Result<(), PageFault> {
        let [(write, to), (read, from)] = [plane, plane + 2].map(|lane| self.lanes[lane].band(rows));
        memory.access([read], [write], |[source], output| {
            Sink::lend(output, self.bypasses_caches, |[mut output]| {
                for (&Piece { pixels, offsets }, next) in self.pieces_and_next() {
                    for (to, from) in to.iter().zip(from).take(rows.len() >> plane) {
                        prefetch(source, from + next.offsets[plane + 2], next.pixels);
                        output.write(to + offsets[plane], &source[from + offsets[plane + 2]..][..pixels]);
                    }
                }
            });
        })
    }

    fn split<const PIXEL_BYTES: usize>(
        &self,
        rows: &Range<u32>,
        memory: &mut JobMemory,
    ) -> Result<(), PageFault> {
        let [(luma, luma_rows), (chroma, chroma_rows), (read, source_rows)] =
            [0, 1, 2].map(|lane| self.lanes[lane].band(rows));
        let split = |source: &[u8], [mut luma, mut chroma]: [Sink; 2]| {
            let [upper, lower, means] = &mut [[0; PIECE_PIXELS as usize]; 3];
            kernels::with_simd(
                self.simd,
                #[inline(always)]
                || {
                    for (&Piece { pixels, offsets: [luma_x, chroma_x, source_x, _] }, next) in
                        self.pieces_and_next()
                    {
                        let (upper, lower, means) =
                            (&mut upper[..pixels], &mut lower[..pixels], &mut means[..pixels]);
                        for pair in 0..rows.len() / 2 {
                            let from = |y: usize| {
                                prefetch(source, source_rows[y] + next.offsets[2], next.pixels * PIXEL_BYTES);
                                &source[source_rows[y] + source_x..][..pixels * PIXEL_BYTES]
                            };
                            let source = [from(2 * pair), from(2 * pair + 1)];
                            match PIXEL_BYTES {
                                2 => kernels::split_yuy2(self.simd, source, [upper, lower], means),
                                _ => kernels::split_ayuv(self.simd, source, [upper, lower], means),
                            }
                            luma.write(luma_rows[2 * pair] + luma_x, upper);
                            luma.write(luma_rows[2 * pair + 1] + luma_x, lower);
                            chroma.write(chroma_rows[pair] + chroma_x, means);
                        }
                    }
                },
            );
        };
        memory.access([read], [luma, chroma], |[source], outputs| {
            Sink::lend(outputs, self.bypasses_caches, |outputs| split(source, outputs));
        })
    }
}

fn pieces(lanes: &[Lane], width: u32) -> Vec<Piece> {
    let (mut pieces, mut x) = (Vec::new(), 0);
    while x < width {
        let pixels = lanes.iter().map(|lane| lane.run_from(x)).fold(PIECE_PIXELS.min(width - x), u32::min);
        let offsets = std::array::from_fn(|lane| lanes.get(lane).map_or(0, |lane| lane.offset(x)));
        pieces.push(Piece { pixels: pixels as usize, offsets });
        x += pixels;
    }
    pieces
}
