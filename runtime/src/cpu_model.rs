//! What a program tells the timing model about its CPU side. Host time is never measured.

use std::time::Duration;

use lumasim_timing::{CpuOp, ThreadId, Time};
use serde::{Deserialize, Serialize};

use crate::capture::CoreCall;
use crate::device::{Device, Object};
use crate::error::{Error, Result};

/// Work that the modelled CPU does besides submitting and waiting, which are counted by themselves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum CpuWork {
    /// A copy within system memory.
    Copy {
        /// Its size.
        bytes: u64,
    },
    /// Arithmetic.
    Compute {
        /// Its length on the profile's CPU.
        cycles: u64,
    },
}

/// When a frame's latency starts to count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FrameStart {
    arrival_ns: Option<u64>,
    period_ns: Option<u64>,
}

impl FrameStart {
    /// At once.
    pub const NOW: Self = Self { arrival_ns: None, period_ns: None };

    /// At `arrival` after the device was made, from a source whose next frame comes `period` later. The
    /// thread sleeps until then. If it is late, that counts as latency.
    pub fn at(arrival: Duration, period: Duration) -> Self {
        let nanos = |time: Duration| Some(u64::try_from(time.as_nanos()).unwrap_or(u64::MAX));
        Self { arrival_ns: nanos(arrival), period_ns: nanos(period) }
    }
}

/// A thread of the modelled CPU, such as the consumer of a pipeline. It is not a host thread.
///
/// Simulated time cannot pass a thread that has nothing to do yet, so drop it when its work is over.
#[derive(Debug)]
pub struct CpuThread {
    object: Object,
    thread: ThreadId,
}

impl Device {
    /// Starts a modelled thread.
    pub fn create_cpu_thread(&self, name: &str) -> Result<CpuThread> {
        let call = |thread| CoreCall::CreateCpuThread { device: self.id(), thread, name: name.to_owned() };
        let (object, thread) = self.create(call, &[], |state, id| {
            state.threads_made += 1;
            let thread = ThreadId(state.threads_made);
            state.driver.note(CpuOp::Spawn { thread, name: name.to_owned() }).map_err(Error::driver)?;
            state.register(id, "CPU thread", move |state| {
                let former = state.driver.switch_thread(thread);
                // A removed device has no timing to tell.
                let _ = state.guarded(|state| state.driver.note(CpuOp::Exit).map_err(Error::driver));
                state.driver.switch_thread(if former == thread { ThreadId::default() } else { former });
            });
            Ok(thread)
        })?;
        Ok(CpuThread { object, thread })
    }

    /// Chooses the modelled thread that makes the following calls. `None` is the main thread.
    pub fn set_cpu_thread(&self, thread: Option<&CpuThread>) -> Result<()> {
        let call =
            || CoreCall::SetCpuThread { device: self.id(), thread: thread.map(|thread| thread.object.id) };
        self.call(call, |state| {
            thread.map(|thread| self.owns(&thread.object)).transpose()?;
            state.driver.switch_thread(thread.map_or(ThreadId::default(), |thread| thread.thread));
            Ok(())
        })
    }

    /// Charges work to the current modelled thread. Reads and writes of a mapping cost nothing by
    /// themselves, as they stand for the use of a pointer.
    pub fn model_cpu_work(&self, work: CpuWork) -> Result<()> {
        let op = match work {
            CpuWork::Copy { bytes } => CpuOp::Copy { bytes },
            CpuWork::Compute { cycles } => CpuOp::Compute { cycles },
        };
        self.note(|| CoreCall::ModelCpuWork { device: self.id(), work }, op)
    }

    /// Marks the start of a frame. Several frames can be under way.
    pub fn begin_frame(&self, frame: u64, start: FrameStart) -> Result<()> {
        let time = |nanos: Option<u64>| nanos.map(|nanos| Time(nanos.saturating_mul(1000)));
        let op = CpuOp::BeginFrame { frame, arrival: time(start.arrival_ns), period: time(start.period_ns) };
        self.note(|| CoreCall::BeginFrame { device: self.id(), frame, start }, op)
    }

    /// Marks the moment at which a frame is in its consumer's hands.
    pub fn end_frame(&self, frame: u64) -> Result<()> {
        self.note(|| CoreCall::EndFrame { device: self.id(), frame }, CpuOp::EndFrame { frame })
    }

    fn note(&self, describe: impl FnOnce() -> CoreCall, op: CpuOp) -> Result<()> {
        self.call(describe, |state| state.driver.note(op).map_err(Error::driver))
    }
}
