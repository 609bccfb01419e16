//! Windows notes the writes to memory that was allocated for it.
#![allow(unsafe_code, reason = "physical memory")]

use std::io;
use std::ops::Range;
use std::ptr::{null, with_exposed_provenance_mut};

use windows_sys::Win32::System::Memory::{
    GetWriteWatch, MEM_COMMIT, MEM_RELEASE, MEM_RESERVE, PAGE_READWRITE, ResetWriteWatch, VirtualAlloc,
    VirtualFree,
};

const MEM_WRITE_WATCH: u32 = 0x20_0000;
const WRITE_WATCH_FLAG_RESET: u32 = 1;
const MIN_PAGE_BYTES: usize = 4096;

/// Zeroed memory, by its first address. A mapping would be a file under Wine, whose pages cost even to read.
#[derive(Debug)]
pub(crate) struct PrivatePages(usize);

impl PrivatePages {
    /// `GetWriteWatch` can be asked about it if it is `watched`.
    pub fn allocate(len: usize, watched: bool) -> io::Result<Self> {
        let kind = MEM_RESERVE | MEM_COMMIT | if watched { MEM_WRITE_WATCH } else { 0 };
        // SAFETY: the system chooses the place, so no memory in use changes.
        let start = unsafe { VirtualAlloc(null(), len.max(1), kind, PAGE_READWRITE) };
        if start.is_null() { Err(io::Error::last_os_error()) } else { Ok(Self(start.expose_provenance())) }
    }

    pub fn start(&self) -> *mut u8 {
        with_exposed_provenance_mut(self.0)
    }
}

impl Drop for PrivatePages {
    fn drop(&mut self) {
        // SAFETY: the allocation is this value's, and its block, which every lease holds, is gone.
        unsafe { VirtualFree(self.start().cast(), 0, MEM_RELEASE) };
    }
}

#[derive(Debug)]
pub(crate) struct WrittenPages {
    mapping: Range<usize>,
    /// Room for the address of every page.
    found: Vec<usize>,
}

impl WrittenPages {
    /// Starts with no page written. `None` unless the memory was allocated to be watched.
    pub fn new(memory: &[u8]) -> Option<Self> {
        let start = memory.as_ptr();
        // SAFETY: the call changes no byte.
        let watched = unsafe { ResetWriteWatch(start.cast(), memory.len()) } == 0;
        let found = vec![0; memory.len().div_ceil(MIN_PAGE_BYTES)];
        watched.then(|| Self { mapping: start.addr()..start.addr() + memory.len(), found })
    }

    /// The offsets of the pages written since the last call, rising. `None` if that is not known.
    pub fn take(&mut self) -> Option<Vec<Range<usize>>> {
        let (base, len) = (self.mapping.start, self.mapping.len());
        let (mut count, mut page_bytes) = (self.found.len(), 0);
        let (start, found) = (with_exposed_provenance_mut(base), self.found.as_mut_ptr().cast());
        // SAFETY: `found` has room for `count` addresses.
        let status = unsafe {
            GetWriteWatch(WRITE_WATCH_FLAG_RESET, start, len, found, &raw mut count, &raw mut page_bytes)
        };
        let offsets = |&page: &usize| page - base..len.min(page - base + page_bytes as usize);
        (status == 0).then(|| self.found[..count].iter().map(offsets).collect())
    }
}
