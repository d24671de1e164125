//! The allocation behind one or more images.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr::NonNull;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use crate::host::reserve;

/// An allocation failed, or its size was past what we can address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfMemory;

impl OutOfMemory {
    /// Fails while memory is so short that the small allocations of new work might not be had.
    #[inline]
    pub fn check() -> Result<(), OutOfMemory> {
        if reserve::refill() { Ok(()) } else { Err(OutOfMemory) }
    }
}

/// Zeroed bytes on a cache-line boundary, with the tickets of the last queued work that used them.
pub struct Memory {
    allocation: NonNull<u8>,
    layout: Layout,
    last_use: AtomicU64,
    last_write: AtomicU64,
    /// Reads by work that devices have recorded and not yet queued.
    pub recorded_reads: AtomicUsize,
}

// SAFETY: the bytes are plain data with no thread affinity, reached only through raw pointers. The queue's tickets
// order the accesses; a program that races two contexts on one image gets mixed texels, never a stray address.
unsafe impl Send for Memory {}
// SAFETY: as above.
unsafe impl Sync for Memory {}

const LINE: usize = 64;

impl Memory {
    /// The allocation has a spare cache line at its end, since kernels read texels in pairs.
    pub fn new(bytes: usize) -> Result<Memory, OutOfMemory> {
        // Aligning by hand keeps calloc's untouched pages, which an aligned allocation would write to.
        let size = bytes.checked_add(2 * LINE).ok_or(OutOfMemory)?;
        let layout = Layout::from_size_align(size, 8).map_err(|_| OutOfMemory)?;
        OutOfMemory::check()?;
        // SAFETY: the size is not zero. This may fail, so it goes past the reserve.
        let allocation = NonNull::new(unsafe { System.alloc_zeroed(layout) }).ok_or(OutOfMemory)?;
        Ok(Memory {
            allocation,
            layout,
            last_use: AtomicU64::new(0),
            last_write: AtomicU64::new(0),
            recorded_reads: AtomicUsize::new(0),
        })
    }

    #[inline]
    pub fn base(&self) -> *mut u8 {
        self.allocation.as_ptr().map_addr(|address| address.next_multiple_of(LINE))
    }

    pub fn note_use(&self, ticket: u64, writes: bool) {
        self.last_use.fetch_max(ticket, Ordering::Relaxed);
        if writes {
            self.last_write.fetch_max(ticket, Ordering::Relaxed);
        }
    }

    pub fn last_use(&self) -> u64 {
        self.last_use.load(Ordering::Relaxed)
    }

    pub fn last_write(&self) -> u64 {
        self.last_write.load(Ordering::Relaxed)
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        // SAFETY: allocated in `new` with this layout.
        unsafe { System.dealloc(self.allocation.as_ptr(), self.layout) };
    }
}

impl From<std::collections::TryReserveError> for OutOfMemory {
    fn from(_: std::collections::TryReserveError) -> OutOfMemory {
        OutOfMemory
    }
}
