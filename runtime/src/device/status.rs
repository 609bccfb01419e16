//! What a device says about itself.

use lumasim_driver::ddi::{MemoryInfo, MemoryPool};
use lumasim_timing::{Profile, Report, Simulator};

use super::gate::Device;
use super::state::State;
use super::sync::lock;
use crate::error::{RemovalReason, Result};
use crate::vocabulary::Message;

impl Device {
    /// The hardware design that it emulates.
    pub fn profile(&self) -> &Profile {
        &self.0.profile
    }

    /// Whether the GPU has no memory of its own.
    #[doc(alias("D3D12_FEATURE_ARCHITECTURE", "UMA"))]
    pub fn is_uma(&self) -> bool {
        self.0.adapter.uma
    }

    /// How large a pool is, and how much of it is taken.
    #[doc(alias = "QueryVideoMemoryInfo")]
    pub fn memory_info(&self, pool: MemoryPool) -> MemoryInfo {
        self.inspect(|state| state.driver.memory_info(pool))
    }

    /// Why the device was removed, if it was. A fault in a job shows once the CPU has waited for that job.
    #[doc(alias = "GetDeviceRemovedReason")]
    pub fn removed_reason(&self) -> Option<RemovalReason> {
        self.inspect(|state| state.removed.clone())
    }

    /// Removes the device, as a fault would. Every wait ends.
    #[doc(alias = "RemoveDevice")]
    pub fn remove(&self) {
        // It fails only if the device is removed already.
        let _ = self.call(
            || call!(remove_device { device: self.id() }),
            |state| {
                state.remove_device(RemovalReason::Requested);
                Ok(())
            },
        );
    }

    /// Empties the debug layer's info queue.
    #[doc(alias("ID3D12InfoQueue", "GetMessage"))]
    pub fn take_messages(&self) -> Vec<Message> {
        self.inspect(|state| state.info.take())
    }

    /// The time and energy of everything so far. It lets all work finish that can.
    pub fn report(&self) -> Result<Report> {
        self.with_simulator(Simulator::report)
    }

    /// Lets all work finish that can, and shows the timing model to `reader`.
    #[doc(hidden)]
    pub fn with_simulator<T>(&self, reader: impl FnOnce(&Simulator) -> T) -> Result<T> {
        self.call(|| call!(flush { device: self.id() }), State::finish_all)?;
        Ok(reader(&lock(&self.0.simulator)))
    }

    /// Lets all work finish that can, with no call recorded, and tells why the device was removed, if it was.
    #[doc(hidden)]
    pub fn settle(&self) -> Option<RemovalReason> {
        // Its error is the removal.
        let _ = self.inspect(|state| state.guarded(State::finish_all));
        self.removed_reason()
    }
}
