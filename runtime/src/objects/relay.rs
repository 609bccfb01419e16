//! Passing the values of shared fences from one device to another, as an operating system does.

use std::sync::{Arc, Weak};

use super::fence::FenceInner;
use crate::device::{Device, lock};

impl Device {
    /// Passes new values of this device's shared fences to their peers. That can unblock a peer's queues,
    /// whose signals are then passed on in turn.
    pub(crate) fn relay_shared_fences(&self) {
        let mut devices = vec![self.clone()];
        while let Some(device) = devices.pop() {
            for (fence, value) in device.changed_fences() {
                let members: Vec<_> = {
                    let mut peers = lock(&fence.peers);
                    peers.value = value;
                    peers.members.iter().filter_map(Weak::upgrade).collect()
                };
                for peer in members.iter().filter(|peer| !Arc::ptr_eq(peer, &fence)) {
                    peer.object.device.accept(peer, value);
                    devices.push(peer.object.device.clone());
                }
            }
        }
    }

    /// Sets one of its fences to a peer's value.
    fn accept(&self, fence: &Arc<FenceInner>, value: u64) {
        self.inspect(|state| {
            let known = state
                .shared_fences
                .iter_mut()
                .filter(|(weak, _)| std::ptr::addr_eq(weak.as_ptr(), Arc::as_ptr(fence)));
            known.for_each(|entry| entry.1 = value);
            // A removed device reports that in its own calls.
            let _ =
                state.guarded(|state| self.publish(state).and_then(|()| fence.timeline.signal(state, value)));
            self.0.session.with_pointers(|pointers, _| pointers.settle());
        });
    }

    /// The shared fences whose value has changed, once the work before their signals is done.
    fn changed_fences(&self) -> Vec<(Arc<FenceInner>, u64)> {
        self.inspect(|state| {
            let (mut fences, mut changed) = (std::mem::take(&mut state.shared_fences), Vec::new());
            fences.retain_mut(|(weak, known)| {
                let Some(fence) = weak.upgrade().and_then(|any| any.downcast::<FenceInner>().ok()) else {
                    return false;
                };
                let value = state.guarded(|state| fence.timeline.value(state)).unwrap_or(*known);
                if value != *known && state.guarded(|state| fence.timeline.complete(state, value)).is_ok() {
                    *known = value;
                    changed.push((fence, value));
                }
                true
            });
            state.shared_fences = fences;
            changed
        })
    }
}
