//! The MJPEG decode engine.
//!
//! A frame goes through three stages, one MCU row at a time: `entropy` turns the bits of each scan into
//! coefficient blocks, the IDCT in `kernels` turns those into samples, and `output` packs the samples into the surface.
//! `pipeline` drives them and writes the activity record. Progressive and multi-scan pictures take the
//! same road, with all their scans advancing together, so no whole-frame buffer exists.

mod block;
mod damage;
mod entropy;
mod field;
mod geometry;
mod kernels;
mod output;
mod pipeline;

use lumasim_isa::decode::{DecodeJob, DecodeStatus, FORMATS, FrameError};
use lumasim_isa::{Access, Format, Rect, Simd, SurfaceError, VirtRange};
use lumasim_mmu::{Footprint, JobMemory, PageFault};

/// Why a job was refused or stopped. Damaged entropy-coded data is no error: it is concealed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "the messages say it")]
pub enum DecodeError {
    #[error(transparent)]
    Frame(#[from] FrameError),
    #[error(transparent)]
    Surface(#[from] SurfaceError),
    #[error("the decoder cannot write {0}")]
    Format(Format),
    #[error("a {}x{} frame does not fit a {}x{} surface", frame.0, frame.1, surface.0, surface.1)]
    Fit { frame: (u32, u32), surface: (u32, u32) },
    #[error(transparent)]
    Fault(#[from] PageFault),
}

/// Checks a job, which may be garbage, and names the memory that it can touch.
pub fn footprint(job: &DecodeJob) -> Result<Footprint, DecodeError> {
    validate(job)?;
    let status = job.status.map(|address| VirtRange::new(address, DecodeStatus::BYTES as u64));
    let written = job.output.planes.iter().map(|plane| plane.range()).chain(status);
    let read = Footprint::default().with(Access::Read, job.bitstream);
    Ok(written.fold(read, |footprint, range| footprint.with(Access::Write, range)))
}

/// Decodes the job's frame into its surface and stores its status.
pub fn run(job: &DecodeJob, memory: &mut JobMemory, simd: Simd) -> Result<(), DecodeError> {
    validate(job)?;
    let status = pipeline::decode(job, memory, simd)?;
    if let Some(address) = job.status {
        memory.write(address, &status.to_bytes())?;
    }
    Ok(())
}

fn validate(job: &DecodeJob) -> Result<(), DecodeError> {
    let DecodeJob { frame, output, .. } = job;
    frame.validate(job.bitstream.len)?;
    if !FORMATS.contains(&output.format) {
        return Err(DecodeError::Format(output.format));
    }
    output.validate()?;
    let (width, height) = frame.size();
    if !Rect::of_size(width, height).fits(output.width, output.height) {
        return Err(DecodeError::Fit { frame: (width, height), surface: (output.width, output.height) });
    }
    Ok(())
}
