//! What the numbers that a program holds stand for: GPU addresses and descriptor handles.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use lumasim_com::{Fault, Result};

use super::Device;
use crate::abi::{CPU_DESCRIPTOR_HANDLE, GPU_DESCRIPTOR_HANDLE};
use crate::rt;

/// Numbers that no two registrations share, even on different devices.
fn next_key() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

fn read<T>(lock: &RwLock<T>) -> RwLockReadGuard<'_, T> {
    lock.read().unwrap_or_else(PoisonError::into_inner)
}

fn write<T>(lock: &RwLock<T>) -> RwLockWriteGuard<'_, T> {
    lock.write().unwrap_or_else(PoisonError::into_inner)
}

/// The living buffers, by their first address and a key. Placed buffers may overlap.
#[derive(Default)]
pub struct Buffers {
    by_start: BTreeMap<(u64, u64), rt::Resource>,
    /// No buffer that starts further back than this can hold an address.
    longest: u64,
}

/// The first slots of the living descriptor heaps. A handle is a heap's key above the bytes of its slot.
#[derive(Default)]
pub struct DescriptorHeaps(BTreeMap<u64, (rt::CpuDescriptorHandle, rt::GpuDescriptorHandle)>);

impl DescriptorHeaps {
    pub const INCREMENT: u32 = 32;
    const KEY_SHIFT: u32 = 32;

    fn find(&self, handle: u64) -> Option<(rt::CpuDescriptorHandle, rt::GpuDescriptorHandle)> {
        let (cpu, gpu) = self.0.get(&(handle >> Self::KEY_SHIFT))?;
        let (bytes, index) = (handle as u32, handle as u32 / Self::INCREMENT);
        bytes.is_multiple_of(Self::INCREMENT).then(|| (cpu.offset(index), gpu.offset(index)))
    }
}

impl Device {
    pub fn add_buffer(&self, buffer: &rt::Resource) -> (u64, u64) {
        let (key, mut buffers) = ((buffer.gpu_virtual_address(), next_key()), write(&self.buffers));
        buffers.longest = buffers.longest.max(buffer.desc().width);
        buffers.by_start.insert(key, buffer.clone());
        key
    }

    pub fn remove_buffer(&self, key: (u64, u64)) {
        let _dropped_after_the_lock = write(&self.buffers).by_start.remove(&key);
    }

    /// A buffer that holds an address, and the offset in it. Of several, one with the `wanted` flags that
    /// also holds `len` bytes there is preferred.
    pub fn buffer_at(
        &self,
        address: u64,
        len: u64,
        wanted: rt::ResourceFlags,
    ) -> Result<(rt::Resource, u64)> {
        let buffers = read(&self.buffers);
        let near = buffers.by_start.range((address.saturating_sub(buffers.longest), 0)..=(address, u64::MAX));
        let places = near.rev().map(|(&(start, _), buffer)| (buffer, address - start));
        let mut holders = places.filter(|(buffer, offset)| *offset < buffer.desc().width).peekable();
        let nearest = holders.peek().copied();
        let best = holders.find(|(buffer, offset)| {
            buffer.desc().flags.contains(wanted) && offset + len <= buffer.desc().width
        });
        let (buffer, offset) = best.or(nearest).ok_or(Fault::Invalid("a GPU address lies in no buffer"))?;
        Ok((buffer.clone(), offset))
    }

    /// Gives the handle of the heap's first slot.
    pub fn add_descriptor_heap(&self, heap: &rt::DescriptorHeap) -> u64 {
        let key = next_key();
        write(&self.descriptor_heaps).0.insert(key, (heap.cpu_handle(0), heap.gpu_handle(0)));
        key << DescriptorHeaps::KEY_SHIFT
    }

    pub fn remove_descriptor_heap(&self, first: u64) {
        write(&self.descriptor_heaps).0.remove(&(first >> DescriptorHeaps::KEY_SHIFT));
    }

    /// A handle that names no slot becomes the null one, which the runtime refuses.
    pub fn cpu_handle(&self, handle: CPU_DESCRIPTOR_HANDLE) -> rt::CpuDescriptorHandle {
        read(&self.descriptor_heaps)
            .find(handle.ptr as u64)
            .map_or(rt::CpuDescriptorHandle::NULL, |found| found.0)
    }

    pub fn gpu_handle(&self, handle: GPU_DESCRIPTOR_HANDLE) -> rt::GpuDescriptorHandle {
        read(&self.descriptor_heaps).find(handle.ptr).map_or(rt::GpuDescriptorHandle::NULL, |found| found.1)
    }
}
