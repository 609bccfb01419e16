//! Sharing heaps and fences between devices.

use std::sync::Arc;

use lumasim_driver::ddi::HeapFlags;

use super::fence::{Fence, new_fence};
use super::heap::{Heap, HeapInner, register_heap};
use crate::device::{Device, Object, lock};
use crate::error::{Error, HeapError, Result};
use crate::vocabulary::{FenceFlags, ObjectId};

/// A heap or fence that another device can open. It keeps that object alive.
#[derive(Clone, Debug)]
pub struct SharedHandle(Arc<(Object, Target)>);

#[derive(Debug)]
enum Target {
    Heap(Heap),
    Fence(Fence),
}

impl SharedHandle {
    fn new(owner: &Object, shared: bool, target: Target) -> Result<Self> {
        let call = |handle| call!(create_shared_handle { object: owner.id, handle });
        let (object, ()) = owner.device.create(call, &[], |state, id| {
            ensure!(shared, HeapError::NotShared);
            state.register(id, "shared handle", |_| ());
            Ok(())
        })?;
        Ok(Self(Arc::new((object, target))))
    }

    fn id(&self) -> ObjectId {
        self.0.0.id
    }
}

impl Heap {
    /// A handle for [`Device::open_shared_heap`].
    #[doc(alias = "CreateSharedHandle")]
    pub fn create_shared_handle(&self) -> Result<SharedHandle> {
        SharedHandle::new(
            &self.0.object,
            self.0.desc.flags.contains(HeapFlags::SHARED),
            Target::Heap(self.clone()),
        )
    }
}

impl Fence {
    /// A handle for [`Device::open_shared_fence`].
    #[doc(alias = "CreateSharedHandle")]
    pub fn create_shared_handle(&self) -> Result<SharedHandle> {
        SharedHandle::new(
            &self.0.object,
            self.0.flags.contains(FenceFlags::SHARED),
            Target::Fence(self.clone()),
        )
    }
}

impl Device {
    /// Opens a heap of this device, or a cross-adapter heap of another.
    #[doc(alias = "OpenSharedHandle")]
    pub fn open_shared_heap(&self, handle: &SharedHandle) -> Result<Heap> {
        let call = |heap| call!(open_shared_heap { device: self.id(), handle: handle.id(), heap });
        let (object, (original, range)) = self.create(call, &[], |state, id| {
            let Target::Heap(original) = &handle.0.1 else {
                Err(HeapError::WrongHandle { expected: "heap" })?
            };
            if self.owns(&original.0.object).is_ok() {
                let keep = original.clone();
                state.register(id, "heap", move |_| drop(keep));
                return Ok((original, original.0.range));
            }
            let block = original.0.block.clone().ok_or(HeapError::NotCrossAdapter)?;
            let range = state.driver.open_heap(block).map_err(Error::driver)?;
            Ok((original, register_heap(state, id, range)))
        })?;
        Ok(Heap(Arc::new(HeapInner {
            object,
            desc: original.0.desc,
            range,
            block: original.0.block.clone(),
        })))
    }

    /// Opens a fence of this device, or a cross-adapter fence of another.
    ///
    /// Each device keeps its own simulated time. In it, another device's signal counts as one that the CPU
    /// makes at that point of the program.
    #[doc(alias = "OpenSharedHandle")]
    pub fn open_shared_fence(&self, handle: &SharedHandle) -> Result<Fence> {
        let call = |fence| call!(open_shared_fence { device: self.id(), handle: handle.id(), fence });
        let (object, (original, timeline)) = self.create(call, &[], |state, id| {
            let Target::Fence(original) = &handle.0.1 else {
                Err(HeapError::WrongHandle { expected: "fence" })?
            };
            let cross_adapter = original.0.flags.contains(FenceFlags::SHARED_CROSS_ADAPTER);
            ensure!(cross_adapter || self.owns(&original.0.object).is_ok(), HeapError::NotCrossAdapter);
            let value = lock(&original.0.peers).value;
            Ok((original, new_fence(state, id, value)?))
        })?;
        Ok(Fence::assemble(object, timeline, original.0.flags, original.0.peers.clone()))
    }
}
