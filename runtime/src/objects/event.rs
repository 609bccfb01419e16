//! Events, for host threads that wait for fences.

use std::sync::{Arc, Condvar, Mutex};
use std::time::Duration;

use crate::device::lock;

/// What a thread blocks on until some fences have reached their values. Clones refer to the same one, and
/// it stays set.
#[derive(Clone, Debug)]
pub struct FenceEvent(Arc<(Mutex<bool>, Condvar)>);

impl FenceEvent {
    pub(crate) fn new() -> Self {
        Self(Arc::default())
    }

    pub(crate) fn set(&self) {
        *lock(&self.0.0) = true;
        self.0.1.notify_all();
    }

    /// Whether it is set.
    pub fn is_set(&self) -> bool {
        *lock(&self.0.0)
    }

    /// Blocks until it is set.
    pub fn wait(&self) {
        drop(self.0.1.wait_while(lock(&self.0.0), |set| !*set));
    }

    /// Blocks until it is set or the host's time is up, and tells whether it is set.
    pub fn wait_timeout(&self, timeout: Duration) -> bool {
        drop(self.0.1.wait_timeout_while(lock(&self.0.0), timeout, |set| !*set));
        self.is_set()
    }
}
