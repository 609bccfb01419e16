//! System memory that belongs to no device, and the heaps that are opened on it.

use std::fs::File;
use std::ptr::NonNull;
use std::sync::{Arc, Mutex, Weak};

use lumasim_driver::HostMemory;
use lumasim_driver::ddi::{HeapDesc, HeapFlags, HeapType};
use same_file::Handle as FileHandle;

use super::heap::{Heap, HeapInner, register_heap, shared_block};
use crate::device::{Device, Exposed, FileMirror, Reach, lock, watch};
use crate::error::{Error, HeapError, Result};
use crate::rules::PLACEMENT_ALIGNMENT;

/// System memory that belongs to no device: the safe stand-in for a raw address. Clones share it.
#[derive(Clone, Debug)]
pub struct SharedMemory(Arc<Memory>);

#[derive(Debug)]
struct Memory {
    block: HostMemory,
    file: Option<Arc<FileMirror>>,
    /// Whether it can change with no call.
    is_exposed: bool,
    /// The heaps on it whose devices are being captured.
    recorded: Recorded,
}

type Recorded = Arc<Mutex<Vec<Weak<HeapInner>>>>;

/// The files that are in use, so that all mappings of one file are one memory.
static FILES: Mutex<Vec<(Weak<FileMirror>, Recorded)>> = Mutex::new(Vec::new());

impl SharedMemory {
    /// `size` zero bytes, which must be a multiple of 65536.
    pub fn new(size: u64) -> Result<Self> {
        check_size(size)?;
        Ok(Self::of_block(shared_block(size)?, false))
    }

    /// Memory that follows a file, which is open for reading and writing and whose size is a multiple of
    /// 65536. All mappings of one file in a process share their memory.
    ///
    /// The memory and the file exchange their changes at each access through this type, each submission,
    /// signal and wait, and at the end. So other processes may use the file between those, and a capture has
    /// what they wrote. If the file has shrunk, the call fails.
    pub fn map_file(file: &File) -> Result<Self> {
        let size = file.metadata().map_err(HeapError::file)?.len();
        check_size(size)?;
        let handle = file.try_clone().and_then(FileHandle::from_file).map_err(HeapError::file)?;
        FileMirror::check_writable(&handle).map_err(HeapError::file)?;
        let mut files = lock(&FILES);
        files.retain(|(mirror, _)| mirror.strong_count() > 0);
        let known = files.iter().find_map(|(mirror, recorded)| {
            let same =
                |mirror: &Arc<FileMirror>| mirror.file == handle && mirror.memory.size() as u64 == size;
            Some((mirror.upgrade().filter(same)?, recorded.clone()))
        });
        let (mirror, recorded) = match known {
            Some(known) => known,
            None => {
                let mirror = Arc::new(FileMirror::new(handle, shared_block(size)?).map_err(HeapError::file)?);
                let recorded = Recorded::default();
                files.push((Arc::downgrade(&mirror), recorded.clone()));
                (mirror, recorded)
            }
        };
        Ok(Self(Arc::new(Memory {
            block: mirror.memory.clone(),
            file: Some(mirror),
            is_exposed: true,
            recorded,
        })))
    }

    /// Memory that the program lends. A capture has what the program writes to it.
    ///
    /// # Safety
    /// The `len` bytes at `start` stay valid for reads and writes until this, its clones and the heaps on it
    /// are dropped and the jobs that use them are done. The program orders its own accesses with those jobs'
    /// by fences, and holds no Rust reference to the bytes during a call of this API.
    #[allow(unsafe_code, reason = "physical memory")]
    pub unsafe fn from_raw_parts(start: NonNull<u8>, len: usize) -> Self {
        // SAFETY: the caller promises what `lent` needs.
        Self::of_block(unsafe { HostMemory::lent(start, len) }, true)
    }

    fn of_block(block: HostMemory, is_exposed: bool) -> Self {
        Self(Arc::new(Memory { block, file: None, is_exposed, recorded: Arc::default() }))
    }

    /// The size in bytes.
    pub fn size(&self) -> u64 {
        self.0.block.size() as u64
    }

    /// Copies the bytes at `offset` to `bytes`.
    pub fn read(&self, offset: u64, bytes: &mut [u8]) -> Result<()> {
        let len = bytes.len();
        self.take_in_writes()?;
        let copied = self.0.block.read(offset as usize, len, |memory| bytes.copy_from_slice(memory));
        copied.ok_or_else(|| self.out_of_range(offset, len))?;
        if let Some(heap) = self.recorded_heap() {
            let call = || call!(read_existing_heap { heap: heap.object.id, offset, len });
            // The read is done whatever the state of that heap's device.
            let _ = heap.object.device.call_with_data(call, &[], |_| Ok(()), |_, (), reader| reader(bytes));
        }
        Ok(())
    }

    /// Copies `bytes` to `offset`.
    pub fn write(&self, offset: u64, bytes: &[u8]) -> Result<()> {
        self.take_in_writes()?;
        let copied = self.0.block.write(offset as usize, bytes.len(), |memory| memory.copy_from_slice(bytes));
        copied.ok_or_else(|| self.out_of_range(offset, bytes.len()))?;
        if let Some(heap) = self.recorded_heap() {
            let call = || call!(write_existing_heap { heap: heap.object.id, offset });
            // The write is done whatever the state of that heap's device.
            let _ = heap.object.device.call_with_data(call, bytes, |_| Ok(()), |_, (), _| {});
        }
        self.exchange()
    }

    fn exchange(&self) -> Result<()> {
        Ok(self.0.file.iter().try_for_each(|file| file.exchange()).map_err(HeapError::file)?)
    }

    /// Takes in, and records, what was written with no call.
    fn take_in_writes(&self) -> Result<()> {
        self.exchange()?;
        if let Some(heap) = self.recorded_heap() {
            heap.object.device.0.session.with_pointers(|pointers, recorder| pointers.record_writes(recorder));
        }
        Ok(())
    }

    fn recorded_heap(&self) -> Option<Arc<HeapInner>> {
        lock(&self.0.recorded).iter().find_map(Weak::upgrade)
    }

    fn out_of_range(&self, offset: u64, len: usize) -> Error {
        HeapError::OutOfRange { offset, len: len as u64, size: self.size() }.into()
    }
}

fn check_size(size: u64) -> Result<(), HeapError> {
    ensure!(size > 0 && size.is_multiple_of(PLACEMENT_ALIGNMENT), HeapError::ExistingSize { size });
    Ok(())
}

impl Device {
    /// Makes a CPU-visible, cross-adapter heap of memory that exists already.
    #[doc(alias = "OpenExistingHeapFromAddress")]
    pub fn open_existing_heap_from_address(&self, memory: &SharedMemory) -> Result<Heap> {
        let (Memory { block, file, is_exposed, recorded }, size) = (&*memory.0, memory.size());
        check_size(size)?;
        memory.take_in_writes()?;
        let is_watched = *is_exposed && self.is_capturing();
        if is_watched {
            watch(block)?;
        }
        // A capture needs the content once. A second heap on the same memory refers to the first.
        let same_memory_as = memory.recorded_heap().map(|heap| heap.object.id);
        let snapshot = |bytes: &[u8]| {
            bytes[..bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)].to_vec()
        };
        let content =
            (self.is_capturing() && same_memory_as.is_none()).then(|| block.read(0, block.size(), snapshot));
        let call = |heap| call!(open_existing_heap { device: self.id(), heap, size, same_memory_as });
        let (object, range) = self.create(call, &content.flatten().unwrap_or_default(), |state, id| {
            let range = state.driver.open_heap(block.clone()).map_err(Error::driver)?;
            state.files.extend(file.clone().map(|file| (id, file)));
            Ok(register_heap(state, id, range))
        })?;
        if is_watched {
            let exposed =
                Exposed { memory: block.clone(), range: 0..block.size(), reach: Reach::ExistingHeap };
            self.0.session.with_pointers(|pointers, _| pointers.add(object.id, exposed));
        }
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
