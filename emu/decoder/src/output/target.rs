//! The rows of the output surface that one MCU row covers.

use std::ops::Range;

use lumasim_isa::{Format, Plane, Surface};
use lumasim_mmu::{JobMemory, PageFault};

use crate::geometry::Geometry;

/// The written part of one plane, in memory.
#[derive(Debug)]
pub struct PlaneRows<'a> {
    /// The plane.
    pub plane: &'a Plane,
    /// The bytes from the start of the first row.
    pub bytes: &'a mut [u8],
    /// The plane's row that they start with.
    top: u32,
}

impl PlaneRows<'_> {
    /// Stores `source` in row `y`, from the byte column `x` on.
    pub fn write(&mut self, mut x: usize, y: usize, mut source: &[u8]) {
        let row = (self.plane.y_offset(self.top + y as u32) - self.plane.y_offset(self.top)) as usize;
        let run = self.plane.run_bytes() as usize;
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
    /// The only plane, or that of luma.
    pub first: PlaneRows<'a>,
    /// The planes after it: NV12's one, or Cb and Cr.
    pub chroma: [Option<PlaneRows<'a>>; 2],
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
        let (format, planes, top) = (surface.format, &surface.planes, rows.start as u32);
        let span = |index: usize| {
            let shape = format.planes()[index];
            planes[index]
                .band(0..shape.row_bytes(width as u32), shape.rows(top)..shape.rows(rows.end as u32))
                .span
        };
        let run = |bytes: &mut [&mut [u8]]| {
            let mut planes = bytes
                .iter_mut()
                .zip(planes)
                .zip(format.planes())
                .map(|((bytes, plane), shape)| PlaneRows { plane, bytes, top: shape.rows(top) });
            let first = planes.next().expect("a valid surface has a plane");
            body(&mut Target {
                format,
                width,
                rows: rows.clone(),
                first,
                chroma: [planes.next(), planes.next()],
            });
        };
        match planes.len() {
            1 => memory.access([], [0].map(span), |[], mut bytes| run(&mut bytes)),
            2 => memory.access([], [0, 1].map(span), |[], mut bytes| run(&mut bytes)),
            _ => memory.access([], [0, 1, 2].map(span), |[], mut bytes| run(&mut bytes)),
        }
    }
}
