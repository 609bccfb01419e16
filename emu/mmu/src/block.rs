//! A run of host memory, and who keeps it alive.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use memmap2::MmapRaw;

use crate::shadow::Shadow;

#[derive(Debug)]
pub(crate) struct Block {
    /// The host addresses, whose provenance is exposed.
    pub range: Range<usize>,
    /// `None` for memory that a program has lent.
    pub map: Option<MmapRaw>,
    /// Set once a capture follows the block.
    pub shadow: OnceLock<Mutex<Shadow>>,
}

impl Block {
    pub fn new(base: *mut u8, len: usize, map: Option<MmapRaw>) -> Self {
        let start = base.expose_provenance();
        Self { range: start..start + len, map, shadow: OnceLock::new() }
    }

    /// Take a lease first: one that ends locks this too.
    pub fn shadow(&self) -> Option<MutexGuard<'_, Shadow>> {
        Some(self.shadow.get()?.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
