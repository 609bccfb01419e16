//! The shader engine: joins the shader core to the descriptor unit.

use lumasim_isa::compute::ComputeJob;
use lumasim_isa::{Caps, Simd};
use lumasim_mmu::{Footprint, JobMemory, PageFault};

/// Why a job of the shader engine ended early.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ComputeError {
    /// The MMU refused an access.
    #[error(transparent)]
    Fault(#[from] PageFault),
    /// The engine has no unit for the job.
    #[error("the shader engine cannot run this job")]
    Unsupported,
}

/// The memory that a job may touch.
pub fn footprint(_job: &ComputeJob) -> Result<Footprint, ComputeError> {
    Ok(Footprint::everything())
}

/// Runs a job.
pub fn run(
    _job: &ComputeJob,
    _memory: &mut JobMemory,
    _caps: &Caps,
    _simd: Simd,
) -> Result<(), ComputeError> {
    Err(ComputeError::Unsupported)
}
