//! Pages of machine code, which are never writable and executable at once.

pub struct Executable {
    start: *mut libc::c_void,
    length: usize,
}

// SAFETY: the pages are read-only from the end of `new` until they are unmapped.
unsafe impl Send for Executable {}
// SAFETY: as above.
unsafe impl Sync for Executable {}

impl Executable {
    /// `None` if the process may not have executable memory, or has run out of it.
    pub fn new(code: &[u8]) -> Option<Executable> {
        use libc::{MAP_ANONYMOUS, MAP_FAILED, MAP_POPULATE, MAP_PRIVATE, PROT_EXEC, PROT_READ, PROT_WRITE};
        let (length, flags) = (code.len(), MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE);
        // SAFETY: a new anonymous mapping touches nothing else.
        let start = unsafe { libc::mmap(std::ptr::null_mut(), length, PROT_READ | PROT_WRITE, flags, -1, 0) };
        if start == MAP_FAILED {
            return None;
        }
        let pages = Executable { start, length };
        // SAFETY: the mapping is ours, writable, and at least `length` long.
        unsafe {
            start.cast::<u8>().copy_from_nonoverlapping(code.as_ptr(), length);
            (libc::mprotect(start, length, PROT_READ | PROT_EXEC) == 0).then_some(pages)
        }
    }

    pub fn start(&self) -> *const u8 {
        self.start.cast()
    }
}

impl Drop for Executable {
    fn drop(&mut self) {
        // SAFETY: the mapping is ours, and whoever runs the code borrows it.
        unsafe { libc::munmap(self.start, self.length) };
    }
}
