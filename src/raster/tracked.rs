//! A value that knows whether it may have changed.

use std::cell::Cell;
use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicU64, Ordering};

/// Any mutable access gives it a new version, so a device compares only what a caller has touched.
#[derive(Clone, Default)]
pub struct Tracked<T> {
    value: T,
    version: Cell<Option<u64>>,
}

impl<T> Tracked<T> {
    /// Whether this is another version than `seen`, which then becomes this one.
    #[inline]
    pub(super) fn is_news(&self, seen: &mut Option<u64>) -> bool {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        if self.version.get().is_none() {
            self.version.set(Some(NEXT.fetch_add(1, Ordering::Relaxed)));
        }
        std::mem::replace(seen, self.version.get()) != self.version.get()
    }
}

impl<T> Deref for Tracked<T> {
    type Target = T;
    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> DerefMut for Tracked<T> {
    fn deref_mut(&mut self) -> &mut T {
        self.version.set(None);
        &mut self.value
    }
}
