//! The runtime's side of each descriptor heap.

use std::collections::BTreeMap;

use lumasim_driver::ddi::{Handle, HeapId};

use crate::error::{BindingError, Result};
use crate::vocabulary::{DescriptorHeapDesc, DescriptorHeapType, DescriptorId, ObjectId, Viewed};

/// The runtime's side of a descriptor heap.
#[derive(Debug)]
pub(crate) struct HeapState {
    pub desc: DescriptorHeapDesc,
    ddi: HeapId,
    /// Up to the last slot that was written.
    slots: Vec<Viewed>,
}

impl HeapState {
    pub fn new(desc: DescriptorHeapDesc, ddi: HeapId) -> Self {
        Self { desc, ddi, slots: Vec::new() }
    }

    pub fn handle(&self, index: u32) -> Handle {
        Handle { heap: self.ddi, index }
    }

    pub fn get(&self, index: u32) -> &Viewed {
        self.slots.get(index as usize).unwrap_or(&Viewed::Uninitialized)
    }

    #[inline]
    pub fn set(&mut self, index: u32, viewed: Viewed) {
        if self.slots.len() <= index as usize {
            self.slots.resize(index as usize + 1, Viewed::Uninitialized);
        }
        self.slots[index as usize] = viewed;
    }
}

impl DeviceBindings {
    /// The heap of `first`, if it is of the `needed` type and has `count` slots from there on.
    #[inline]
    pub(crate) fn heap(
        &mut self,
        first: DescriptorId,
        count: u32,
        needed: DescriptorHeapType,
    ) -> Result<&mut HeapState, BindingError> {
        let heap = self.heaps.get_mut(&first.heap).ok_or(BindingError::StaleHandle)?;
        let (index, DescriptorHeapDesc { heap_type: actual, num_descriptors: available, .. }) =
            (first.index, heap.desc);
        ensure!(actual == needed, BindingError::HeapType { needed, actual });
        ensure!(
            index.saturating_add(count) <= available,
            BindingError::OutsideHeap { index, count, available }
        );
        Ok(heap)
    }
}

/// What a device keeps for views and dispatches.
#[derive(Debug, Default)]
pub(crate) struct DeviceBindings {
    pub heaps: BTreeMap<ObjectId, HeapState>,
}
