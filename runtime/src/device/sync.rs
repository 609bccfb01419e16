//! Locking.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// A panic in one call must not turn every later call, and every drop, into a panic too.
#[inline]
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
