//! Address space that is held back, and given up when one of our small allocations would fail.
//!
//! Rust ends the process if an ordinary `Box` or `Vec` cannot be had. So commands that take much memory ask `refill`
//! first and report GL_OUT_OF_MEMORY, while work that has already begun draws on the reserve. Its pages are never
//! touched, so they cost nothing until then.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::c_void;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

const SLICE_BYTES: usize = 8 << 20;

static SLICES: [AtomicPtr<c_void>; 4] = [const { AtomicPtr::new(null_mut()) }; 4];

/// Takes back what was given up, as far as there is room. Returns whether enough is held to start more work.
#[inline]
pub fn refill() -> bool {
    // Slices are given up from the first, and taken from the last.
    !SLICES[0].load(Relaxed).is_null() || SLICES.iter().rev().take_while(|slot| fill(slot)).count() >= SLICES.len() / 2
}

#[cold]
fn fill(slot: &AtomicPtr<c_void>) -> bool {
    if !slot.load(Relaxed).is_null() {
        return true;
    }
    // Writable, so that it counts under every kind of limit.
    let (access, kind) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
    // SAFETY: a new anonymous mapping touches nothing else.
    let slice = unsafe { libc::mmap(null_mut(), SLICE_BYTES, access, kind, -1, 0) };
    if slice != libc::MAP_FAILED {
        release(slot.swap(slice, Relaxed));
    }
    slice != libc::MAP_FAILED
}

/// Returns whether there was a slice.
fn release(slice: *mut c_void) -> bool {
    // SAFETY: it was swapped out of its slot, so it is ours alone, and nothing is ever stored in it.
    !slice.is_null() && unsafe { libc::munmap(slice, SLICE_BYTES) } == 0
}

#[inline(always)]
fn persist(bytes: usize, allocate: impl Fn() -> *mut u8) -> *mut u8 {
    let block = allocate();
    if block.is_null() { retry(bytes, &allocate) } else { block }
}

/// Larger requests come from callers that can fail, or that have asked `can_map`.
#[cold]
fn retry(bytes: usize, allocate: &dyn Fn() -> *mut u8) -> *mut u8 {
    let freed = SLICES.iter().filter(|slot| bytes <= SLICE_BYTES && release(slot.swap(null_mut(), Relaxed)));
    freed.map(|_| allocate()).find(|block| !block.is_null()).unwrap_or(null_mut())
}

struct WithReserve;

#[global_allocator]
static ALLOCATOR: WithReserve = WithReserve;

// SAFETY: every block comes from the system's allocator and goes back to it.
unsafe impl GlobalAlloc for WithReserve {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        persist(layout.size(), || unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        persist(layout.size(), || unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        // SAFETY: the caller's promise, and a failed attempt leaves the block as it was.
        persist(bytes, || unsafe { System.realloc(block, layout, bytes) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(block, layout) }
    }
}
