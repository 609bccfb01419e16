//! The shader engine: joins the shader core to the descriptor unit.

mod programs;
mod rounds;

use lumasim_descriptor_unit::{DescriptorUnit, UnitError, clear, resolve};
use lumasim_isa::activity::Work;
use lumasim_isa::compute::{ComputeJob, Dispatch};
use lumasim_isa::shader::{CodeError, MAX_CODE_BYTES};
use lumasim_mmu::{Footprint, JobMemory, PageFault};
use lumasim_shader_core::{DispatchError, Scheduler, Watchdog};

pub(crate) use self::programs::Programs;
use crate::engines::Engines;

/// Why a job of the shader engine ended early.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "the messages say it")]
pub enum ComputeError {
    #[error(transparent)]
    Fault(#[from] PageFault),
    #[error("a shader of {bytes} bytes is over the limit of {MAX_CODE_BYTES}")]
    CodeSize { bytes: u64 },
    #[error(transparent)]
    Code(#[from] CodeError),
    #[error(transparent)]
    Unit(UnitError),
    #[error(transparent)]
    Watchdog(Watchdog),
}

impl From<UnitError> for ComputeError {
    fn from(error: UnitError) -> Self {
        match error {
            UnitError::Fault(fault) => Self::Fault(fault),
            other => Self::Unit(other),
        }
    }
}

/// The memory that a job may touch. A shader finds its addresses as it runs, so it may touch any.
pub fn footprint(job: &ComputeJob) -> Result<Footprint, ComputeError> {
    match job {
        ComputeJob::Dispatch(_) => Ok(Footprint::everything()),
        ComputeJob::Clear(job) => Ok(clear::footprint(job)?),
        ComputeJob::Resolve(job) => Ok(resolve::footprint(job)?),
    }
}

/// Runs a job.
pub(crate) fn run(job: &ComputeJob, memory: &mut JobMemory, engines: &Engines) -> Result<(), ComputeError> {
    match job {
        ComputeJob::Dispatch(job) => dispatch(job, memory, engines),
        ComputeJob::Clear(job) => Ok(clear::run(job, memory)?),
        ComputeJob::Resolve(job) => Ok(resolve::run(job, memory)?),
    }
}

fn dispatch(job: &Dispatch, memory: &mut JobMemory, engines: &Engines) -> Result<(), ComputeError> {
    if job.code.len > MAX_CODE_BYTES as u64 {
        return Err(ComputeError::CodeSize { bytes: job.code.len });
    }
    let mut code = vec![0; job.code.len as usize];
    memory.read(job.code.start, &mut code)?;
    memory.end_slice(Work::Copy { bytes: job.code.len });
    let prepared = engines.programs.prepare(code)?;
    let mut unit = DescriptorUnit::new(job, &prepared.program().interface().slots, memory, engines.simd)?;
    let mut core = Scheduler::new(&prepared, job.groups, engines.caps.watchdog_instructions, engines.simd);
    match rounds::run(&mut core, &mut unit, &engines.workers) {
        Ok(()) => Ok(unit.finish(core.finish())?),
        Err(DispatchError::Port(error)) => Err(error.into()),
        Err(DispatchError::Watchdog(watchdog)) => Err(ComputeError::Watchdog(watchdog)),
    }
}
