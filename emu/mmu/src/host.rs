//! The host's memory mappings that stand in for DRAM.
#![allow(unsafe_code, reason = "file mapping")]

use std::fs::File;
use std::io;
use std::sync::Arc;

use memmap2::{MmapMut, MmapRaw};

use crate::lease::{Claim, Lease, Piece};

/// A block of host memory that one or more GPUs use as physical memory. Clones share it.
#[derive(Clone, Debug)]
pub struct HostMemory(Arc<MmapRaw>);

impl HostMemory {
    /// `len` zero bytes. The host provides the pages as they are first touched.
    pub fn anonymous(len: usize) -> io::Result<Self> {
        let map = MmapMut::map_anon(len)?;
        // Frames are megabytes long, so huge pages save most of the host's page faults and TLB misses.
        // It is only a hint: a kernel without them refuses it.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        Ok(Self(Arc::new(map.into())))
    }

    /// A shared, writable mapping of all of `file`.
    pub fn from_file(file: &File) -> io::Result<Self> {
        // SAFETY: leases cannot reach other processes, so as with any shared memory the caller must order
        // their accesses and must not shrink the file. The mapping holds only plain bytes.
        let map = unsafe { MmapMut::map_mut(file) }?;
        Ok(Self(Arc::new(map.into())))
    }

    /// The size in bytes.
    pub fn size(&self) -> usize {
        self.0.len()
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

    pub(crate) fn piece(&self, offset: usize, len: usize) -> Option<Piece> {
        Piece::new(&self.0, offset, len)
    }
}
