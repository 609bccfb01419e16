//! The routing of jobs to engines.

use std::panic::{AssertUnwindSafe, catch_unwind};

use lumasim_isa::activity::{Engine, JobRecord};
use lumasim_isa::copy::CopyJob;
use lumasim_isa::packet::Job;
use lumasim_isa::{Caps, Simd};
use lumasim_mmu::{Footprint, JobMemory};

use crate::compute::Programs;
use crate::workers::Workers;
use crate::{EngineError, compute, copy_engine};

/// What the engines are built with.
pub(crate) struct Engines {
    pub caps: Caps,
    pub simd: Simd,
    pub workers: Workers,
    pub programs: Programs,
}

pub(crate) fn engine_of(job: &Job) -> Engine {
    match job {
        Job::Decode(_) => Engine::Decoder,
        Job::Blit(_) => Engine::VpBlit,
        Job::Copy(_) => Engine::Copy,
        Job::Compute(_) => Engine::Shader,
        Job::MoveData(_) | Job::WriteData(_) => Engine::CommandProcessor,
    }
}

/// Checks a job and names the memory that it may touch.
pub(crate) fn footprint(job: &Job) -> Result<Footprint, EngineError> {
    Ok(match job {
        Job::Decode(job) => lumasim_decoder::footprint(job)?,
        Job::Blit(job) => lumasim_vpblit::footprint(job)?,
        Job::Copy(job) => copy_engine::footprint(job)?,
        Job::Compute(job) => compute::footprint(job)?,
        Job::MoveData(copy) => copy_engine::footprint(&CopyJob::Linear(*copy))?,
        Job::WriteData(words) => copy_engine::words_footprint(words),
    })
}

impl Engines {
    /// Runs a job. A panic would otherwise abort the process from a worker, or leave its waiter hanging.
    pub fn run(&self, job: &Job, mut memory: JobMemory) -> Result<JobRecord, EngineError> {
        catch_unwind(AssertUnwindSafe(|| self.route(job, &mut memory))).unwrap_or_else(|panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
            Err(EngineError::Panic(text.to_owned()))
        })?;
        Ok(memory.finish())
    }

    fn route(&self, job: &Job, memory: &mut JobMemory) -> Result<(), EngineError> {
        match job {
            Job::Decode(job) => lumasim_decoder::run(job, memory, self.simd)?,
            Job::Blit(job) => lumasim_vpblit::run(job, memory, self.simd)?,
            Job::Copy(job) => copy_engine::run(job, memory)?,
            Job::Compute(job) => compute::run(job, memory, self)?,
            Job::MoveData(copy) => copy_engine::run(&CopyJob::Linear(*copy), memory)?,
            Job::WriteData(words) => copy_engine::write_words(words, memory)?,
        }
        Ok(())
    }
}
