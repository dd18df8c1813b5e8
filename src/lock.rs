//! Locks a mutex, also after a thread has panicked while it held the lock.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// A panic is reported by its own thread, so the other threads need not panic too.
#[inline]
pub(crate) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
