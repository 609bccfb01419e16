//! Fences as the device's state knows them, and the CPU's waits for them.

use lumasim_driver::ddi::Fence as DriverFence;

use super::state::{Callback, State};
use crate::error::{Error, FenceError, Result};
use crate::tracking::{Waiter, report_findings};
use crate::vocabulary::{ObjectId, WaitFor};

/// A fence as the order tracker and the driver know it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Timeline {
    pub id: ObjectId,
    pub ddi: DriverFence,
}

impl Timeline {
    pub fn new(state: &mut State, id: ObjectId, value: u64) -> Result<Self> {
        let timeline = Self { id, ddi: state.driver.create_fence().map_err(Error::driver)? };
        if value != 0 {
            timeline.signal(state, value)?;
        }
        Ok(timeline)
    }

    pub fn value(self, state: &State) -> Result<u64> {
        state.driver.fence_value(self.ddi).map_err(Error::driver)
    }

    /// A signal by the CPU.
    pub fn signal(self, state: &mut State, value: u64) -> Result<()> {
        state.polled.clear();
        state.order.cpu_signal(self.id, value);
        state.order.advance(&mut state.info, &state.labels);
        state.driver.signal(self.ddi, value).map_err(Error::driver)?;
        state.after_signal()
    }

    /// The fence is gone. Unless a signal is still to come, that ends its waits, as on Windows.
    pub fn abandon(self, state: &mut State) {
        if state.order.monitors.is_awaited(self.id) && !state.order.has_stalled_signal(self.id) {
            // It fails only on a removed device, whose waits have ended.
            let _ = state.guarded(|state| self.signal(state, u64::MAX));
        }
    }

    /// A wait of the modelled CPU, for a value that must have been signalled.
    pub fn wait(self, state: &mut State, value: u64) -> Result<()> {
        let reached = self.value(state)?;
        if reached < value {
            let (fence, stalls) = (state.labels.get(self.id), state.order.stalls(&state.labels));
            return Err(FenceError::NeverSignalled { fence, value, reached, stalls }.into());
        }
        state.charge_copies()?;
        let milestone = state.driver.milestone(self.ddi, value);
        state.driver.note_wait(milestone).map_err(Error::driver)?;
        self.complete(state, value)
    }

    /// A wait of the host only, for a value that will be reached.
    pub fn complete(self, state: &mut State, value: u64) -> Result<()> {
        let milestone = state.driver.milestone(self.ddi, value);
        state.driver.complete(milestone).map_err(Error::driver)?;
        state.order.cpu_wait(self.id, value);
        state.after_wait()
    }
}

impl State {
    /// Starts a wait of the CPU, whose signals may come later.
    pub fn begin_wait(
        &mut self,
        fences: &[(Timeline, u64)],
        wait_for: WaitFor,
        callback: Callback,
    ) -> Result<()> {
        let watch = |&(fence, value): &(Timeline, u64)| {
            Ok((
                self.driver.arm(fence.ddi, value).map_err(Error::driver)?,
                self.order.monitors.watch(fence.id, value),
            ))
        };
        let watches = fences.iter().map(watch).collect::<Result<_>>()?;

        self.callbacks.push((Waiter { watches, wait_for }, callback));
        self.after_signal()
    }

    /// Ends a wait that is due: the modelled CPU waits for its signals, and the host for the work before them.
    fn finish_wait(&mut self, waiter: Waiter) -> Result<()> {
        self.charge_copies()?;
        let mut satisfied = false;
        for (ticket, monitor) in waiter.watches {
            match (self.driver.disarm(ticket), self.order.monitors.unwatch(monitor)) {
                (Some(milestone), Some(clock)) if !satisfied => {
                    self.driver.note_wait(milestone).map_err(Error::driver)?;
                    self.driver.complete(milestone).map_err(Error::driver)?;
                    self.order.cpu_learns(&clock);
                    satisfied = waiter.wait_for == WaitFor::Any;
                }
                _ => {}
            }
        }
        self.after_wait()
    }

    /// Finishes the waits that signals have made due, within the call that did so. A replay
    /// then finishes them at the same point.
    pub fn after_signal(&mut self) -> Result<()> {
        while let Some(index) =
            self.callbacks.iter().position(|(waiter, _)| waiter.is_due(&self.order.monitors))
        {
            let (waiter, callback) = self.callbacks.remove(index);
            self.due_callbacks.push(callback);
            self.finish_wait(waiter)?;
        }
        Ok(())
    }

    /// Collects what finished jobs have reported.
    fn after_wait(&mut self) -> Result<()> {
        self.waited = true;
        let (findings, lost) = self.driver.take_findings();
        report_findings(&mut self.info, findings, lost);
        self.exchange_files()
    }
}
