//! The copy engine.

use lumasim_isa::activity::Work;
use lumasim_isa::copy::{CopyJob, Corner, LinearCopy, RectCopy};
use lumasim_isa::{Access, Band, Span, SurfaceError, VirtAddr, VirtRange};
use lumasim_mmu::{Footprint, JobMemory, PageFault};

/// The bytes of a linear copy that make one slice.
const SLICE_BYTES: u64 = 64 << 10;
/// The rows of a rectangle that make one slice: one row of native tiles.
const STRIP_ROWS: u32 = 16;

/// A copy that cannot be made.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum CopyError {
    #[error(transparent)]
    Fault(#[from] PageFault),
    #[error(transparent)]
    Surface(#[from] SurfaceError),
    #[error("{rows} rows of {row_bytes} bytes at ({x}, {y}) are empty or do not fit their plane")]
    OutsidePlane { x: u32, y: u32, row_bytes: u32, rows: u32 },
}

pub(crate) fn footprint(job: &CopyJob) -> Result<Footprint, CopyError> {
    let both = |footprint: Footprint, source, target| {
        footprint.with(Access::Read, source).with(Access::Write, target)
    };
    match job {
        CopyJob::Linear(LinearCopy { source, target }) => {
            Ok(both(Footprint::default(), *source, VirtRange::new(*target, source.len)))
        }
        CopyJob::Rects(rects) => rects.iter().try_fold(Footprint::default(), |footprint, rect| {
            Ok(both(footprint, extent(rect, &rect.source)?, extent(rect, &rect.target)?))
        }),
    }
}

/// Checks one end of a rectangle copy, and gives its addresses.
fn extent(rect: &RectCopy, corner: &Corner) -> Result<VirtRange, CopyError> {
    let (&RectCopy { row_bytes, rows, .. }, &Corner { plane, x, y }) = (rect, corner);
    plane.validate()?;
    let fits = |start: u32, len: u32, limit: u32| len > 0 && start.saturating_add(len) <= limit;
    if !fits(x, row_bytes, plane.row_bytes) || !fits(y, rows, plane.rows) {
        return Err(CopyError::OutsidePlane { x, y, row_bytes, rows });
    }
    Ok(strip(corner, row_bytes, 0, rows).span.range())
}

fn strip(corner: &Corner, row_bytes: u32, top: u32, bottom: u32) -> Band {
    corner.plane.band(corner.x..corner.x + row_bytes, corner.y + top..corner.y + bottom)
}

/// Runs a job that [`footprint`] has accepted.
pub(crate) fn run(job: &CopyJob, memory: &mut JobMemory) -> Result<(), CopyError> {
    match job {
        CopyJob::Linear(copy) => copy_linear(copy, memory)?,
        CopyJob::Rects(rects) => rects.iter().try_for_each(|rect| copy_rect(rect, memory))?,
    }
    Ok(())
}

fn copy_linear(copy: &LinearCopy, memory: &mut JobMemory) -> Result<(), PageFault> {
    for done in (0..copy.source.len).step_by(SLICE_BYTES as usize) {
        let bytes = SLICE_BYTES.min(copy.source.len - done);
        let [source, target] =
            [copy.source.start, copy.target].map(|at| Span::linear(at + done, bytes as u32));
        memory.access([source], [target], |[source], [target]| target.copy_from_slice(source))?;
        memory.end_slice(Work::Copy { bytes });
    }
    Ok(())
}

fn copy_rect(rect: &RectCopy, memory: &mut JobMemory) -> Result<(), PageFault> {
    let mut row = vec![0; rect.row_bytes as usize];
    for top in (0..rect.rows).step_by(STRIP_ROWS as usize) {
        let bottom = rect.rows.min(top + STRIP_ROWS);
        let [source, target] =
            [&rect.source, &rect.target].map(|end| strip(end, rect.row_bytes, top, bottom));
        memory.access([source.span], [target.span], |[from], [to]| {
            for y in top..bottom {
                source.read_row(from, rect.source.y + y, &mut row);
                target.write_row(to, rect.target.y + y, &row);
            }
        })?;
        memory.end_slice(Work::Copy { bytes: u64::from(rect.row_bytes) * u64::from(bottom - top) });
    }
    Ok(())
}

pub(crate) fn words_footprint(words: &[(VirtAddr, u32)]) -> Footprint {
    let add = |footprint: Footprint, &(address, _)| footprint.with(Access::Write, VirtRange::new(address, 4));
    words.iter().fold(Footprint::default(), add)
}

pub(crate) fn write_words(words: &[(VirtAddr, u32)], memory: &mut JobMemory) -> Result<(), PageFault> {
    words.iter().try_for_each(|&(address, word)| memory.write(address, &word.to_le_bytes()))?;
    memory.end_slice(Work::Copy { bytes: 4 * words.len() as u64 });
    Ok(())
}
