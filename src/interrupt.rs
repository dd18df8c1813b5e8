//! Lets long work on one thread be cancelled, with no flag passed through every call.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::{Error, Result};

thread_local! {
    static FLAG: RefCell<Option<Arc<AtomicBool>>> = const { RefCell::new(None) };
}

/// Runs `work`. Once `flag` is set, the loading of a model or of families and the drawing of graphs
/// on this thread end with [`ErrorKind::Cancelled`](crate::ErrorKind). Runs have flags of their own.
pub fn interruptible<T>(flag: &Arc<AtomicBool>, work: impl FnOnce() -> T) -> T {
    struct Restore(Option<Arc<AtomicBool>>);
    impl Drop for Restore {
        fn drop(&mut self) {
            FLAG.set(self.0.take());
        }
    }
    let _outer = Restore(FLAG.replace(Some(flag.clone())));
    work()
}

pub(crate) fn check() -> Result<()> {
    let is_set =
        FLAG.with_borrow(|flag| flag.as_ref().is_some_and(|it| it.load(Ordering::Relaxed)));
    if is_set { Err(Error::cancelled()) } else { Ok(()) }
}
