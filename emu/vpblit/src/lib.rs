//! The video processor: draws scaled, turned and colour-converted inputs over a background.
//!
//! A job runs as strips of 16 output rows, each a slice of the activity record. In a strip, every input
//! (`stream`) tops up its `line_buffer`, filters it (`resampler`) onto each of the output's sample grids,
//! converts and blends it (`painter`) into the `canvas`, which is then packed (`fields`) and stored. All
//! arithmetic is integer, in `kernels`.
//!
//! The camera's job, a change of format to NV12 and nothing else, takes a short cut through `repack`
//! that gives the same bytes.

mod canvas;
mod compositor;
mod fields;
mod geometry;
mod kernels;
mod line_buffer;
mod painter;
mod repack;
mod resampler;
mod stream;
mod taps;
mod validate;

use lumasim_isa::activity::Work;
use lumasim_isa::blit::{BlitJob, BlitWork};
use lumasim_isa::{Access, Simd};
use lumasim_mmu::{Footprint, JobMemory};

use crate::compositor::Compositor;
use crate::repack::Repacker;
pub use crate::validate::BlitError;

/// Checks a job, which may be garbage, and names the memory that it can touch.
pub fn footprint(job: &BlitJob) -> Result<Footprint, BlitError> {
    validate::job(job)?;
    let output = Footprint::default().with_surface(Access::Write, &job.output);
    Ok(job.inputs.iter().fold(output, |all, input| all.with_surface(Access::Read, &input.surface)))
}

/// Runs a job on the memory of its [`footprint`].
pub fn run(job: &BlitJob, memory: &mut JobMemory, simd: Simd) -> Result<(), BlitError> {
    validate::job(job)?;
    let repacker = Repacker::new(job, simd);
    let regions = match &repacker {
        Some(repacker) => geometry::margins(job.target, repacker.region()),
        None => vec![job.target],
    };
    let compositors = regions.into_iter().map(|region| Compositor::new(job, region, memory, simd));
    let mut compositors = compositors.collect::<Result<Vec<_>, _>>()?;
    for rows in geometry::strips(job.target) {
        let mut work = BlitWork::default();
        if let Some(repacker) = &repacker {
            repacker.strip(&rows, memory, &mut work)?;
        }
        for compositor in &mut compositors {
            compositor.strip(&rows, memory, &mut work)?;
        }
        memory.end_slice(Work::Blit(work));
    }
    Ok(())
}
