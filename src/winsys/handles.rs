//! The opaque values that stand for objects in the C interfaces.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use parking_lot::Mutex;

/// Has the size and the calling convention of the pointer that C declares. Zero is null.
#[repr(transparent)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Handle(pub usize);

impl Handle {
    pub const NULL: Handle = Handle(0);

    /// Never repeats, and is aligned like a pointer, for programs that keep flags in the low bits.
    pub fn fresh() -> Handle {
        static NEXT: AtomicUsize = AtomicUsize::new(0x10_0000);
        Handle(NEXT.fetch_add(16, Ordering::Relaxed))
    }
}

/// Objects by handle. None is dropped while the table is locked.
pub struct Table<T>(Mutex<BTreeMap<Handle, Arc<T>>>);

impl<T> Table<T> {
    pub const fn new() -> Self {
        Self(Mutex::new(BTreeMap::new()))
    }

    pub fn insert(&self, handle: Handle, object: Arc<T>) -> Handle {
        let replaced = self.0.lock().insert(handle, object);
        drop(replaced);
        handle
    }

    pub fn get_or_insert(&self, handle: Handle, object: &Arc<T>) -> Arc<T> {
        self.0.lock().entry(handle).or_insert_with(|| object.clone()).clone()
    }

    pub fn get(&self, handle: Handle) -> Option<Arc<T>> {
        self.0.lock().get(&handle).cloned()
    }

    pub fn remove(&self, handle: Handle) -> Option<Arc<T>> {
        self.0.lock().remove(&handle)
    }

    pub fn any(&self, test: impl Fn(&T) -> bool) -> bool {
        self.0.lock().values().any(|object| test(object))
    }

    pub fn remove_where(&self, unwanted: impl Fn(&T) -> bool) {
        let all = self.0.lock().clone();
        all.into_iter().filter(|(_, object)| unwanted(object)).for_each(|(handle, _)| drop(self.remove(handle)));
    }
}
