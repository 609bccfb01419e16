//! The host's memory mappings that stand in for DRAM.
#![allow(unsafe_code, reason = "physical memory")]

use std::io;
use std::ops::Range;
use std::ptr::NonNull;
use std::sync::{Arc, Mutex};

use crate::block::Block;
use crate::lease::{Claim, Lease, Piece};
use crate::shadow::Shadow;
use crate::written_pages::WrittenPages;

/// Comparing a smaller block with its shadow takes less time than asking the system what was written.
const MIN_PAGE_WATCH_BYTES: usize = 256 << 10;

/// Who asks the system which pages of a block were written. Asking clears the answer, so only one can.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Watcher {
    /// Nobody does.
    Nobody,
    /// [`HostMemory::take_changes`].
    Capture,
    /// The program, through `GetWriteWatch`.
    Program,
}

/// A block of host memory that one or more GPUs use as physical memory. Clones share it.
#[derive(Clone, Debug)]
pub struct HostMemory(Arc<Block>);

impl HostMemory {
    /// `len` zero bytes. The host provides the pages as they are first touched.
    pub fn anonymous(len: usize) -> io::Result<Self> {
        Self::for_watcher(len, Watcher::Nobody)
    }

    /// The same, for memory whose written pages `watcher` will ask the system about.
    #[cfg(windows)]
    pub fn for_watcher(len: usize, watcher: Watcher) -> io::Result<Self> {
        let pages = crate::written_pages::PrivatePages::allocate(len, watcher != Watcher::Nobody)?;
        let mut block = Block::owned(pages.start(), len, pages);
        block.may_watch_pages = watcher == Watcher::Capture;
        Ok(Self(Arc::new(block)))
    }

    /// The same. Only Windows must know beforehand who will ask which pages were written.
    #[cfg(not(windows))]
    pub fn for_watcher(len: usize, _: Watcher) -> io::Result<Self> {
        let map = memmap2::MmapMut::map_anon(len)?;
        // Frames are megabytes long, so huge pages save most of the host's page faults and TLB misses.
        // It is only a hint: a kernel without them refuses it.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        let map = memmap2::MmapRaw::from(map);
        Ok(Self(Arc::new(Block::owned(map.as_mut_ptr(), len, map))))
    }

    /// Memory that a program lends.
    ///
    /// # Safety
    /// The `len` bytes stay valid for reads and writes until all clones, and all jobs that use them, are gone.
    pub unsafe fn lent(start: NonNull<u8>, len: usize) -> Self {
        Self(Arc::new(Block::lent(start.as_ptr(), len)))
    }

    /// The size in bytes.
    pub fn size(&self) -> usize {
        self.0.range.len()
    }

    /// The byte at `offset`. Accesses through it take no lease, so its user must order them with jobs.
    pub fn pointer(&self, offset: usize) -> NonNull<u8> {
        NonNull::new(std::ptr::with_exposed_provenance_mut(self.0.range.start + offset))
            .expect("a block is not at 0")
    }

    /// Runs `reader` on `len` bytes at `offset`, after the jobs that write them. `None` if out of range.
    pub fn read<T>(&self, offset: usize, len: usize, reader: impl FnOnce(&[u8]) -> T) -> Option<T> {
        let piece = self.piece(offset, len)?;
        Some(reader(Lease::acquire(Claim::single(piece.clone(), false)).bytes(piece.range())))
    }

    /// Runs `writer` on `len` bytes at `offset`, after the jobs that use them. `None` if out of range.
    pub fn write<T>(&self, offset: usize, len: usize, writer: impl FnOnce(&mut [u8]) -> T) -> Option<T> {
        let piece = self.piece(offset, len)?;
        Some(writer(Lease::acquire(Claim::single(piece.clone(), true)).bytes_mut(piece.range())))
    }

    /// Stores `bytes` as [`Self::write`] would, but so that they count among [`Self::take_changes`].
    pub fn write_as_program(&self, offset: usize, bytes: &[u8]) -> Option<()> {
        let piece = self.piece(offset, bytes.len())?;
        let mut lease = Lease::acquire(Claim::single(piece.clone(), true));
        lease.stop_mirroring();
        lease.bytes_mut(piece.range()).copy_from_slice(bytes);
        Some(())
    }

    /// Waits for the jobs that may write it.
    pub fn settle(&self) {
        self.whole(|_| ());
    }

    /// Starts to tell the writes through [`Self::pointer`] from all others. Returns whether that is new.
    pub fn watch(&self) -> io::Result<bool> {
        if self.0.shadow.get().is_some() {
            return Ok(false);
        }
        let worthwhile = self.0.may_watch_pages && self.size() >= MIN_PAGE_WATCH_BYTES;
        self.whole(|memory| {
            let pages = worthwhile.then(|| WrittenPages::new(memory)).flatten();
            Ok(self.0.shadow.set(Mutex::new(Shadow::new(memory, pages)?)).is_ok())
        })
    }

    /// Shows `visit` each run of bytes that has changed through a pointer since the last call, with its
    /// offset. It must not touch the block.
    pub fn take_changes(&self, visit: &mut dyn FnMut(usize, &[u8])) {
        self.whole(|memory| self.0.shadow().map(|mut shadow| shadow.take_changes(memory, visit)));
    }

    /// Shows `visit` what else has been written `within` a range since the last call, as of the last
    /// [`Self::take_changes`]. With `all` it takes the whole range to have been.
    pub fn take_produced(&self, within: Range<usize>, all: bool, visit: &mut dyn FnMut(usize, &[u8])) {
        let within = within.start..within.end.min(self.size());
        if let Some(mut shadow) = self.0.shadow().filter(|_| !within.is_empty()) {
            if all {
                shadow.mark_produced(within.clone());
            }
            shadow.take_produced(within, visit);
        }
    }

    fn whole<T>(&self, reader: impl FnOnce(&[u8]) -> T) -> T {
        self.read(0, self.size(), reader).expect("a block holds its own size")
    }

    pub(crate) fn piece(&self, offset: usize, len: usize) -> Option<Piece> {
        Piece::new(&self.0, offset, len)
    }
}

/// Equal if they are the same memory.
impl PartialEq for HostMemory {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}
