//! The lock-free containers, each use of which is one step for the model in the tests.

use std::sync::Arc;

use arc_swap::{ArcSwap, Guard};
use crossbeam_deque::{Steal, Stealer, Worker};
use crossbeam_queue::SegQueue;

use super::threading::interleave;
use crate::topology::Unit;

/// The owner's end of a deque.
pub(super) struct Deque(Worker<Unit>);

impl Deque {
    pub fn new() -> Self {
        Self(Worker::new_lifo())
    }

    pub fn far_end(&self) -> FarEnd {
        FarEnd(self.0.stealer())
    }

    pub fn push(&self, unit: Unit) {
        interleave();
        self.0.push(unit);
    }

    /// The unit that was pushed last.
    pub fn pop(&self) -> Option<Unit> {
        interleave();
        self.0.pop()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// The thieves' end of a deque.
pub(super) struct FarEnd(Stealer<Unit>);

impl FarEnd {
    /// The unit that was pushed first.
    pub fn steal(&self) -> Option<Unit> {
        interleave();
        std::iter::repeat_with(|| self.0.steal()).find(|it| !it.is_retry()).and_then(Steal::success)
    }

    pub fn len(&self) -> usize {
        interleave();
        self.0.len()
    }
}

pub(super) struct Queue<T>(SegQueue<T>);

impl<T> Queue<T> {
    pub fn new() -> Self {
        Self(SegQueue::new())
    }

    pub fn push(&self, item: T) {
        interleave();
        self.0.push(item);
    }

    pub fn pop(&self) -> Option<T> {
        interleave();
        self.0.pop()
    }

    pub fn len(&self) -> usize {
        interleave();
        self.0.len()
    }
}

/// A value that one thread replaces and all read.
#[derive(Default)]
pub(super) struct Notice<T>(ArcSwap<T>);

impl<T> Notice<T> {
    pub fn post(&self, value: T) {
        interleave();
        self.0.store(Arc::new(value));
    }

    pub fn read(&self) -> Guard<Arc<T>> {
        interleave();
        self.0.load()
    }
}
