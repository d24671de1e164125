//! Pages of machine code, which are never writable and executable at once.

#[cfg(target_arch = "aarch64")]
unsafe extern "C" {
    /// From the compiler's runtime. The instruction cache does not see stores by itself.
    fn __clear_cache(start: *mut libc::c_void, end: *mut libc::c_void);
}

/// Other cores may have fetched what was at these addresses before. Where the kernel refuses, they rely on the
/// interrupts and system calls that come between.
#[cfg(target_arch = "aarch64")]
fn synchronize_cores() {
    const REGISTER: libc::c_int = 1 << 6;
    const SYNC_CORE: libc::c_int = 1 << 5;
    // SAFETY: membarrier takes only integers, and touches no memory.
    let membarrier = |command: libc::c_int| unsafe { libc::syscall(libc::SYS_membarrier, command, 0, 0) } == 0;
    _ = membarrier(SYNC_CORE) || (membarrier(REGISTER) && membarrier(SYNC_CORE));
}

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
            #[cfg(target_arch = "aarch64")]
            {
                __clear_cache(start, start.byte_add(length));
                synchronize_cores();
            }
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
