//! Sharing heaps and fences between adapters, and memory between processes.

use std::fs::File;
use std::sync::{Arc, Mutex, Weak};

use lumasim_driver::HostMemory;
use lumasim_driver::ddi::{HeapDesc, HeapFlags, HeapType};

use crate::capture::{CoreCall, ObjectId};
use crate::device::{Device, Object, lock};
use crate::error::{Error, Result};
use crate::fence::{Fence, FenceFlags, FenceInner, new_fence};
use crate::heap::{Heap, HeapError, HeapInner, PLACEMENT_ALIGNMENT, register_heap, shared_block};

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
        let call = |handle| CoreCall::CreateSharedHandle { object: owner.id, handle };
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

    pub(crate) fn join_peers(&self) {
        let value = {
            let mut peers = lock(&self.0.peers.0);
            peers.members.push(Arc::downgrade(&self.0));
            peers.value
        };
        self.device().inspect(|state| state.shared_fences.0.push((Arc::downgrade(&self.0), value)));
    }
}

/// The copies of one fence on several devices.
#[derive(Debug)]
pub(crate) struct FencePeers(Mutex<Peers>);

#[derive(Debug)]
struct Peers {
    value: u64,
    members: Vec<Weak<FenceInner>>,
}

impl FencePeers {
    pub fn new(value: u64) -> Self {
        Self(Mutex::new(Peers { value, members: Vec::new() }))
    }
}

/// A device's shared fences, each with the last value that its peers know of.
#[derive(Debug, Default)]
pub(crate) struct SharedFences(Vec<(Weak<FenceInner>, u64)>);

impl Device {
    /// Opens a heap of this device, or a cross-adapter heap of another.
    #[doc(alias = "OpenSharedHandle")]
    pub fn open_shared_heap(&self, handle: &SharedHandle) -> Result<Heap> {
        let call = |heap| CoreCall::OpenSharedHeap { device: self.id(), handle: handle.id(), heap };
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
        let call = |fence| CoreCall::OpenSharedFence { device: self.id(), handle: handle.id(), fence };
        let (object, (original, timeline)) = self.create(call, &[], |state, id| {
            let Target::Fence(original) = &handle.0.1 else {
                Err(HeapError::WrongHandle { expected: "fence" })?
            };
            let cross_adapter = original.0.flags.contains(FenceFlags::SHARED_CROSS_ADAPTER);
            ensure!(cross_adapter || self.owns(&original.0.object).is_ok(), HeapError::NotCrossAdapter);
            let value = lock(&original.0.peers.0).value;
            Ok((original, new_fence(state, id, value)?))
        })?;
        Ok(Fence::assemble(object, timeline, original.0.flags, original.0.peers.clone()))
    }

    /// Passes new values of this device's shared fences to their peers, as an operating system does. That
    /// can unblock a peer's queues, whose signals are then passed on in turn.
    pub(crate) fn relay_shared_fences(&self) {
        let mut devices = vec![self.clone()];
        while let Some(device) = devices.pop() {
            for (fence, value) in device.changed_fences() {
                let members: Vec<_> = {
                    let mut peers = lock(&fence.peers.0);
                    peers.value = value;
                    peers.members.iter().filter_map(Weak::upgrade).collect()
                };
                for peer in members.iter().filter(|peer| !Arc::ptr_eq(peer, &fence)) {
                    peer.object.device.inspect(|state| {
                        let known = state
                            .shared_fences
                            .0
                            .iter_mut()
                            .filter(|(weak, _)| weak.as_ptr() == Arc::as_ptr(peer));
                        known.for_each(|entry| entry.1 = value);
                        // A removed peer reports that in its own calls.
                        let _ = state.guarded(|state| peer.timeline.signal(state, value));
                    });
                    devices.push(peer.object.device.clone());
                }
            }
        }
    }

    /// The shared fences whose value has changed, once the work before their signals is done.
    fn changed_fences(&self) -> Vec<(Arc<FenceInner>, u64)> {
        self.inspect(|state| {
            let (mut fences, mut changed) = (std::mem::take(&mut state.shared_fences.0), Vec::new());
            fences.retain_mut(|(weak, known)| {
                let Some(fence) = weak.upgrade() else { return false };
                let value = state.guarded(|state| fence.timeline.value(state)).unwrap_or(*known);
                if value != *known && state.guarded(|state| fence.timeline.complete(state, value)).is_ok() {
                    *known = value;
                    changed.push((fence, value));
                }
                true
            });
            state.shared_fences.0 = fences;
            changed
        })
    }

    /// Makes a CPU-visible, cross-adapter heap of memory that exists already.
    #[doc(alias = "OpenExistingHeapFromAddress")]
    pub fn open_existing_heap_from_address(&self, memory: &SharedMemory) -> Result<Heap> {
        let SharedMemory { block, recorded } = memory;
        // A capture needs the content once. A second heap on the same memory refers to the first.
        let same_memory_as = lock(recorded).iter().find_map(Weak::upgrade).map(|heap| heap.object.id);
        let snapshot = |bytes: &[u8]| {
            bytes[..bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)].to_vec()
        };
        let content =
            (self.is_capturing() && same_memory_as.is_none()).then(|| block.read(0, block.size(), snapshot));

        let size = memory.size();
        let call = |heap| CoreCall::OpenExistingHeap { device: self.id(), heap, size, same_memory_as };
        let (object, range) = self.create(call, &content.flatten().unwrap_or_default(), |state, id| {
            let range = state.driver.open_heap(block.clone()).map_err(Error::driver)?;
            Ok(register_heap(state, id, range))
        })?;
        let desc = HeapDesc::new(size, HeapType::SYSTEM)
            .with_flags(HeapFlags::SHARED | HeapFlags::SHARED_CROSS_ADAPTER);
        let heap = Arc::new(HeapInner { object, desc, range, block: Some(block.clone()) });
        if self.is_capturing() {
            lock(recorded).push(Arc::downgrade(&heap));
        }
        Ok(Heap(heap))
    }

    /// Makes a heap of a whole file: see [`SharedMemory::map_file`].
    #[doc(alias = "OpenExistingHeapFromFileMapping")]
    pub fn open_existing_heap_from_file_mapping(&self, file: &File) -> Result<Heap> {
        self.open_existing_heap_from_address(&SharedMemory::map_file(file)?)
    }
}

/// System memory that belongs to no device: the safe stand-in for a raw address. Clones share it.
#[derive(Clone, Debug)]
pub struct SharedMemory {
    block: HostMemory,
    /// The heaps on it whose devices are being captured.
    recorded: Arc<Mutex<Vec<Weak<HeapInner>>>>,
}

impl SharedMemory {
    /// `size` zero bytes, which must be a multiple of 65536.
    pub fn new(size: u64) -> Result<Self> {
        check_size(size)?;
        Ok(Self { block: shared_block(size)?, recorded: Arc::default() })
    }

    /// Maps a file that is open for reading and writing, and whose size is a multiple of 65536.
    ///
    /// Other processes may map or read it too. They must order their accesses with the GPU's, and must
    /// not shrink the file. A capture does not see their writes.
    pub fn map_file(file: &File) -> Result<Self> {
        let failed = |error: std::io::Error| HeapError::FileMapping { cause: error.to_string() };
        check_size(file.metadata().map_err(failed)?.len())?;
        Ok(Self { block: HostMemory::from_file(file).map_err(failed)?, recorded: Arc::default() })
    }

    /// The size in bytes.
    pub fn size(&self) -> u64 {
        self.block.size() as u64
    }

    /// Copies the bytes at `offset` to `bytes`.
    pub fn read(&self, offset: u64, bytes: &mut [u8]) -> Result<()> {
        let len = bytes.len();
        let copied = self.block.read(offset as usize, len, |memory| bytes.copy_from_slice(memory));
        copied.ok_or_else(|| self.out_of_range(offset, len))?;
        let heap = lock(&self.recorded).iter().find_map(Weak::upgrade);
        if let Some(heap) = heap {
            let call = || CoreCall::ReadExistingHeap { heap: heap.object.id, offset, len: len as u64 };
            // The read is done whatever the state of that heap's device.
            let _ = heap.object.device.call_reading(call, |_| Ok(&*bytes));
        }
        Ok(())
    }

    /// Copies `bytes` to `offset`.
    pub fn write(&self, offset: u64, bytes: &[u8]) -> Result<()> {
        let copied = self.block.write(offset as usize, bytes.len(), |memory| memory.copy_from_slice(bytes));
        copied.ok_or_else(|| self.out_of_range(offset, bytes.len()))?;
        let heap = lock(&self.recorded).iter().find_map(Weak::upgrade);
        if let Some(heap) = heap {
            let call = || CoreCall::WriteExistingHeap { heap: heap.object.id, offset };
            // The write is done whatever the state of that heap's device.
            let _ = heap.object.device.call_writing(call, bytes, |_| Ok(()));
        }
        Ok(())
    }

    /// The memory of a heap that was opened from some, for a replay.
    pub(crate) fn of(heap: &Heap) -> Option<Self> {
        Some(Self { block: heap.0.block.clone()?, recorded: Arc::default() })
    }

    fn out_of_range(&self, offset: u64, len: usize) -> Error {
        HeapError::OutOfRange { offset, len: len as u64, size: self.size() }.into()
    }
}

fn check_size(size: u64) -> Result<(), HeapError> {
    ensure!(size > 0 && size.is_multiple_of(PLACEMENT_ALIGNMENT), HeapError::ExistingSize { size });
    Ok(())
}
