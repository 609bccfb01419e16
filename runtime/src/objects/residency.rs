//! Residency, which is counted for each heap.

use lumasim_isa::VirtAddr;

use super::heap::Heap;
use super::resource::Resource;
use crate::device::{Device, Object};
use crate::error::{Error, Result};
use crate::vocabulary::{MessageId, Severity};

impl Device {
    /// Lowers the count of a resource's heap, which starts at 1. At 0 the heap leaves the GPU's page tables.
    /// Its content is kept, but a job that touches it is a page fault.
    #[doc(alias = "Evict")]
    pub fn evict(&self, resource: &Resource) -> Result<()> {
        self.count_residency(resource.object(), resource.info().heap_address(), false)
    }

    /// Raises the count that [`Self::evict`] lowers.
    #[doc(alias = "MakeResident")]
    pub fn make_resident(&self, resource: &Resource) -> Result<()> {
        self.count_residency(resource.object(), resource.info().heap_address(), true)
    }

    /// [`Self::evict`] for a heap.
    pub fn evict_heap(&self, heap: &Heap) -> Result<()> {
        self.count_residency(heap.object(), heap.0.range.start, false)
    }

    /// [`Self::make_resident`] for a heap.
    pub fn make_heap_resident(&self, heap: &Heap) -> Result<()> {
        self.count_residency(heap.object(), heap.0.range.start, true)
    }

    fn count_residency(&self, object: &Object, heap: VirtAddr, resident: bool) -> Result<()> {
        self.call(
            || call!(set_residency { device: self.id(), resource: object.id, resident }),
            |state| {
                self.owns(object)?;
                let before = state.residency.get(&heap).copied().unwrap_or(1);
                let Some(after) = before.checked_add_signed(if resident { 1 } else { -1 }) else {
                    let text = format!(
                        "{} is evicted more often than it was made resident",
                        state.labels.get(object.id)
                    );
                    state.info.push(Severity::Error, MessageId::EVICT_UNDERFLOW, text);
                    return Ok(());
                };
                if before.min(after) == 0 {
                    state.driver.set_resident(heap, resident).map_err(Error::driver)?;
                }
                state.residency.insert(heap, after);
                Ok(())
            },
        )
    }
}
