//! The allocation behind one or more images.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr::NonNull;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use once_cell::race::OnceBox;

use super::Ledger;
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

/// Bytes on a cache-line boundary, with the tickets of the last queued work that used them.
pub struct Memory {
    base: *mut u8,
    allocation: NonNull<u8>,
    layout: Layout,
    /// It came from `mmap`, and not from the allocator.
    is_mapped: bool,
    last_use: AtomicU64,
    last_write: AtomicU64,
    /// Reads by work that devices have recorded and not yet queued.
    pub recorded_reads: AtomicUsize,
    ledger: OnceBox<Arc<Ledger>>,
}

// SAFETY: the bytes are plain data with no thread affinity, reached only through raw pointers. The queue's tickets
// order the accesses; a program that races two contexts on one image gets mixed texels, never a stray address.
unsafe impl Send for Memory {}
// SAFETY: as above.
unsafe impl Sync for Memory {}

const LINE: usize = 64;
const HUGE_PAGE: usize = 2 << 20;

impl Memory {
    /// It starts as zeros. The allocation has a spare cache line at its end, since kernels read texels in pairs.
    pub fn new(bytes: usize) -> Result<Memory, OutOfMemory> {
        Memory::allocate(bytes, true)
    }

    /// For what may come to be used all over. See `ask_for_huge_pages`.
    pub fn dense(bytes: usize) -> Result<Memory, OutOfMemory> {
        if bytes < HUGE_PAGE {
            return Memory::new(bytes);
        }
        OutOfMemory::check()?;
        let layout = Layout::from_size_align(bytes.checked_add(2 * HUGE_PAGE).ok_or(OutOfMemory)?, 8)
            .map_err(|_| OutOfMemory)?;
        let (access, flags) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
        // SAFETY: a new anonymous mapping touches nothing else.
        let start = unsafe { libc::mmap(std::ptr::null_mut(), layout.size(), access, flags, -1, 0) };
        let allocation = NonNull::new(start.cast()).filter(|_| start != libc::MAP_FAILED).ok_or(OutOfMemory)?;
        Ok(Memory::of(allocation, layout, true))
    }

    /// Each row of a large target is in another small page, so huge ones spare faults at first, and misses of the TLB
    /// ever after. A game's many textures, which are only sampled, measured slower in them.
    pub fn ask_for_huge_pages(&self) {
        if self.is_mapped {
            let bytes = (self.layout.size() - 2 * HUGE_PAGE + HUGE_PAGE / 2) / HUGE_PAGE * HUGE_PAGE;
            // SAFETY: the range lies in the mapping. Advice changes no byte, and may fail.
            unsafe { libc::madvise(self.base.cast(), bytes, libc::MADV_HUGEPAGE) };
        }
    }

    pub fn copy_of(bytes: &[u8]) -> Result<Memory, OutOfMemory> {
        let memory = Memory::allocate(bytes.len(), false)?;
        // SAFETY: the allocation is new, and has room for the bytes and a line after its base.
        unsafe {
            memory.base().copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
            memory.base().add(bytes.len()).write_bytes(0, LINE);
        }
        Ok(memory)
    }

    fn allocate(bytes: usize, is_zeroed: bool) -> Result<Memory, OutOfMemory> {
        // Aligning by hand keeps calloc's untouched pages, which an aligned allocation would write to.
        let size = bytes.checked_add(2 * LINE).ok_or(OutOfMemory)?;
        let layout = Layout::from_size_align(size, 8).map_err(|_| OutOfMemory)?;
        OutOfMemory::check()?;
        // SAFETY: the size is not zero. This may fail, so it goes past the reserve.
        let allocation = unsafe { if is_zeroed { System.alloc_zeroed(layout) } else { System.alloc(layout) } };
        Ok(Memory::of(NonNull::new(allocation).ok_or(OutOfMemory)?, layout, false))
    }

    fn of(allocation: NonNull<u8>, layout: Layout, is_mapped: bool) -> Memory {
        let base =
            allocation.as_ptr().map_addr(|address| address.next_multiple_of(if is_mapped { HUGE_PAGE } else { LINE }));
        let (last_use, last_write, recorded_reads, ledger) = Default::default();
        Memory { base, allocation, layout, is_mapped, last_use, last_write, recorded_reads, ledger }
    }

    #[inline]
    pub fn base(&self) -> *mut u8 {
        self.base
    }

    /// Only the sanitizer makes one.
    #[inline]
    pub fn ledger(&self) -> Option<&Arc<Ledger>> {
        self.ledger.get()
    }

    /// With no memory for one, the sanitizer only finds less.
    pub fn keep_ledger(&self, units: usize) -> Option<&Arc<Ledger>> {
        self.ledger.get_or_try_init(|| Ledger::new(units).map(|ledger| Box::new(Arc::new(ledger)))).ok()
    }

    /// For a copy that takes the place of `original`.
    pub fn inherit_ledger(&self, original: &Memory) {
        original.ledger().inspect(|&ledger| _ = self.ledger.set(Box::new(ledger.clone())));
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
        // SAFETY: it was mapped or allocated with this layout.
        unsafe {
            match self.is_mapped {
                true => _ = libc::munmap(self.allocation.as_ptr().cast(), self.layout.size()),
                false => System.dealloc(self.allocation.as_ptr(), self.layout),
            }
        }
    }
}

impl From<std::collections::TryReserveError> for OutOfMemory {
    fn from(_: std::collections::TryReserveError) -> OutOfMemory {
        OutOfMemory
    }
}
