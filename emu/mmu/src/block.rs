//! A run of host memory, and who keeps it alive.

use std::fmt::Debug;
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use crate::shadow::Shadow;

#[derive(Debug)]
pub(crate) struct Block {
    /// The host addresses, whose provenance is exposed.
    pub range: Range<usize>,
    /// What frees the memory. `None` if a program has lent it.
    _owner: Option<Box<dyn Debug + Send + Sync + UnwindSafe + RefUnwindSafe>>,
    /// Whether the system's notes of written pages are ours to take.
    pub may_watch_pages: bool,
    /// Set once a capture follows the block.
    pub shadow: OnceLock<Mutex<Shadow>>,
}

impl Block {
    pub fn lent(base: *mut u8, len: usize) -> Self {
        let start = base.expose_provenance();
        Self { range: start..start + len, _owner: None, may_watch_pages: false, shadow: OnceLock::new() }
    }

    pub fn owned(
        base: *mut u8,
        len: usize,
        owner: impl Debug + Send + Sync + UnwindSafe + RefUnwindSafe + 'static,
    ) -> Self {
        Self { _owner: Some(Box::new(owner)), may_watch_pages: true, ..Self::lent(base, len) }
    }

    /// Take a lease first: one that ends locks this too.
    pub fn shadow(&self) -> Option<MutexGuard<'_, Shadow>> {
        Some(self.shadow.get()?.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
