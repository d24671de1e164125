//! The opaque values that stand for objects in the C interfaces.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use parking_lot::Mutex;

/// Has the size and the calling convention of the pointer that C declares. Zero is null.
#[repr(transparent)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Handle(pub usize);

impl Handle {
    pub const NULL: Handle = Handle(0);

    /// Never repeats, and is aligned like a pointer, for programs that keep flags in the low bits. libglvnd tells vendors'
    /// handles apart by value, so each is an address that nothing else in the process can have.
    pub fn fresh() -> Handle {
        const BLOCK_BYTES: usize = 1 << 20;
        static UNUSED: Mutex<Range<usize>> = Mutex::new(0..0);
        let mut unused = UNUSED.lock();
        if unused.is_empty() {
            *unused = reserve(BLOCK_BYTES);
        }
        unused.start += SPACING;
        Handle(unused.start - SPACING)
    }
}

const SPACING: usize = 16;

/// Takes addresses for good, and no memory.
fn reserve(bytes: usize) -> Range<usize> {
    let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
    // SAFETY: a new mapping, at an address of the kernel's choice.
    let start = unsafe { libc::mmap(std::ptr::null_mut(), bytes, libc::PROT_READ, flags, -1, 0) };
    let (start, bytes) = match start {
        libc::MAP_FAILED => (Box::into_raw(Box::new(0_u128)).addr(), SPACING),
        _ => (start.addr(), bytes),
    };
    start..start + bytes
}

/// Handles for things that are known by small numbers, and last as long as the process.
pub struct Numbered(Mutex<BTreeMap<usize, Handle>>);

impl Numbered {
    pub const fn new() -> Self {
        Self(Mutex::new(BTreeMap::new()))
    }

    pub fn handle(&self, number: usize) -> Handle {
        *self.0.lock().entry(number).or_insert_with(Handle::fresh)
    }

    pub fn number(&self, handle: Handle) -> Option<usize> {
        self.0.lock().iter().find(|(_, known)| **known == handle).map(|(number, _)| *number)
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

    pub fn get(&self, handle: Handle) -> Option<Arc<T>> {
        self.0.lock().get(&handle).cloned()
    }

    pub fn remove(&self, handle: Handle) -> Option<Arc<T>> {
        self.0.lock().remove(&handle)
    }

    pub fn all(&self) -> Vec<Arc<T>> {
        self.0.lock().values().cloned().collect()
    }

    pub fn remove_where(&self, unwanted: impl Fn(&T) -> bool) {
        let all = self.0.lock().clone();
        all.into_iter().filter(|(_, object)| unwanted(object)).for_each(|(handle, _)| drop(self.remove(handle)));
    }
}
