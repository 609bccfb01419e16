//! What a program tells the timing model about its CPU side. Host time is never measured.

use lumasim_timing::{CpuOp, ThreadId, Time};

use crate::device::{Device, Object};
use crate::error::{Error, Result};
use crate::vocabulary::{Call, CpuWork, FrameStart};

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
        let call = |thread| call!(create_cpu_thread { device: self.id(), thread, name: name.to_owned() });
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
            || call!(set_cpu_thread { device: self.id(), thread: thread.map(|thread| thread.object.id) });
        self.call(call, |state| {
            thread.map(|thread| self.owns(&thread.object)).transpose()?;
            state.charge_copies()?;
            state.driver.switch_thread(thread.map_or(ThreadId::default(), |thread| thread.thread));
            Ok(())
        })
    }

    /// Charges work to the current modelled thread. A copy counts against those that mappings make
    /// just before or after it, which are otherwise charged by themselves.
    pub fn model_cpu_work(&self, work: CpuWork) -> Result<()> {
        let op = match work {
            CpuWork::Copy { bytes } => CpuOp::Copy { bytes },
            CpuWork::Compute { cycles } => CpuOp::Compute { cycles },
        };
        self.call(
            || call!(model_cpu_work { device: self.id(), work }),
            |state| {
                if let CpuWork::Copy { bytes } = work {
                    state.copies.pay(bytes);
                }
                state.driver.note(op).map_err(Error::driver)
            },
        )
    }

    /// Marks the start of a frame. Several frames can be under way.
    pub fn begin_frame(&self, frame: u64, start: FrameStart) -> Result<()> {
        let time = |nanos: Option<u64>| nanos.map(|nanos| Time(nanos.saturating_mul(1000)));
        let op = CpuOp::BeginFrame { frame, arrival: time(start.arrival_ns), period: time(start.period_ns) };
        self.note(|| call!(begin_frame { device: self.id(), frame, start }), op)
    }

    /// Says that the current thread's work from now on is for a frame that began earlier, or on another
    /// thread. Otherwise it counts for the frame that the thread last began.
    pub fn continue_frame(&self, frame: u64) -> Result<()> {
        self.note(|| call!(continue_frame { device: self.id(), frame }), CpuOp::ContinueFrame { frame })
    }

    /// Marks the moment at which a frame is in its consumer's hands.
    pub fn end_frame(&self, frame: u64) -> Result<()> {
        self.note(|| call!(end_frame { device: self.id(), frame }), CpuOp::EndFrame { frame })
    }

    fn note(&self, describe: impl FnOnce() -> Call<'static>, op: CpuOp) -> Result<()> {
        self.call(describe, |state| {
            state.charge_copies()?;
            state.driver.note(op).map_err(Error::driver)
        })
    }
}
