//! The rows of the output surface that one MCU row covers.

use std::ops::Range;

use lumasim_isa::{Format, Plane, Surface};
use lumasim_mmu::{JobMemory, PageFault};

use crate::geometry::Geometry;

/// Two fields of four blocks down.
const MAX_STRIP_HEIGHT: usize = 64;

/// The written part of one plane, in memory.
#[derive(Debug)]
pub struct PlaneRows<'a> {
    /// The plane.
    pub plane: &'a Plane,
    /// The bytes from the start of the first row.
    pub bytes: &'a mut [u8],
    /// Where each row starts in `bytes`.
    pub starts: &'a [usize],
}

impl PlaneRows<'_> {
    /// Stores those of the `rows` that exist, from row `top` on, at `offset` from their starts.
    #[inline(always)]
    pub fn store<const N: usize, const R: usize>(&mut self, offset: usize, top: usize, rows: &[[u8; N]; R]) {
        let bytes = &mut self.bytes[offset..];
        for (y, row) in rows.iter().enumerate() {
            let Some(&start) = self.starts.get(top + y) else { return };
            *bytes[start..].first_chunk_mut().expect("the band holds the row") = *row;
        }
    }

    /// Stores `source` in row `y`, from the byte column `x` on.
    pub fn write(&mut self, mut x: usize, y: usize, mut source: &[u8]) {
        let (row, run) = (self.starts[y], self.plane.run_bytes() as usize);
        while !source.is_empty() {
            let (now, later) = source.split_at(source.len().min(run - (x & (run - 1))));
            let start = row + self.plane.x_offset(x as u32) as usize;
            self.bytes[start..start + now.len()].copy_from_slice(now);
            (x, source) = (x + now.len(), later);
        }
    }
}

/// Where an MCU row goes. A frame of odd size is written one pixel larger where the surface has room,
/// with its edge repeated, so that later 2x2 means agree with the engine's own.
#[derive(Debug)]
pub struct Target<'a> {
    /// The surface's format.
    pub format: Format,
    /// The pixels to write across.
    pub width: usize,
    /// The frame's rows to write.
    pub rows: Range<usize>,
    /// The only plane, or the luma of NV12.
    pub first: PlaneRows<'a>,
    /// The chroma of NV12.
    pub chroma: Option<PlaneRows<'a>>,
}

impl Target<'_> {
    /// Runs `body` on the part of `surface` that MCU row `row` covers, and logs it as written.
    pub fn write(
        memory: &mut JobMemory,
        surface: &Surface,
        geometry: &Geometry,
        row: usize,
        body: impl FnOnce(&mut Target),
    ) -> Result<(), PageFault> {
        let width = geometry.width.next_multiple_of(2).min(surface.width as usize);
        let height = geometry.height.next_multiple_of(2).min(surface.height as usize);
        let rows = row * geometry.strip_height()..height.min((row + 1) * geometry.strip_height());
        let (format, planes) = (surface.format, &surface.planes);
        let mut starts = [[0; MAX_STRIP_HEIGHT]; 2];
        let mut bands =
            planes.iter().zip(format.planes()).zip(&mut starts).map(|((plane, shape), starts)| {
                let rows = shape.rows(rows.start as u32)..shape.rows(rows.end as u32);
                let band = plane.band(0..shape.row_bytes(width as u32), rows.clone());
                let starts = &mut starts[..rows.len()];
                starts.iter_mut().zip(rows).for_each(|(start, y)| *start = band.index(0, y));
                (band.span, &*starts)
            });
        let ((span, starts), chroma) = (bands.next().expect("the surface was validated"), bands.next());
        let run = |bytes: &mut [u8], chroma_bytes: Option<&mut [u8]>| {
            let first = PlaneRows { plane: &planes[0], bytes, starts };
            let chroma = chroma_bytes.zip(chroma).map(|(bytes, (_, starts))| PlaneRows {
                plane: &planes[1],
                bytes,
                starts,
            });
            body(&mut Target { format, width, rows: rows.clone(), first, chroma });
        };
        match chroma {
            Some((second, _)) => {
                memory.access([], [span, second], |[], [luma, chroma]| run(luma, Some(chroma)))
            }
            None => memory.access([], [span], |[], [pixels]| run(pixels, None)),
        }
    }
}
