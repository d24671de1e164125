//! Whether a connection to a window system is still ours to use.
//!
//! Neither libxcb nor libwayland says when the program disconnects, and both free the connection then. But they close
//! its socket too, and no later file has that one's inode.

use std::os::fd::RawFd;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

pub struct Lease {
    pub socket: RawFd,
    identity: (libc::dev_t, libc::ino_t),
    generation: AtomicU32,
}

fn identity(socket: RawFd) -> Option<(libc::dev_t, libc::ino_t)> {
    // SAFETY: zeros are a valid record, and `fstat` takes any descriptor.
    unsafe {
        let mut status = std::mem::zeroed();
        (libc::fstat(socket, &mut status) == 0).then_some((status.st_dev, status.st_ino))
    }
}

impl Lease {
    pub fn new(socket: RawFd) -> Option<Self> {
        Some(Self { socket, identity: identity(socket)?, generation: generation().into() })
    }

    pub fn is_closed(&self) -> bool {
        identity(self.socket) != Some(self.identity)
    }

    /// Whether it is open, and not in the hands of the process that this one was forked from.
    pub fn is_valid(&self) -> bool {
        self.generation.load(Ordering::Relaxed) == generation() && !self.is_closed()
    }

    /// A forked child keeps off its parent's connection until it names the display in a call, as a daemon would.
    pub fn take_over(&self) {
        self.generation.store(generation(), Ordering::Relaxed);
    }
}

static FORKS: AtomicU32 = AtomicU32::new(0);

/// Differs between a process and the children that it forks from now on.
pub fn generation() -> u32 {
    extern "C" fn count() {
        FORKS.fetch_add(1, Ordering::Relaxed);
    }
    static COUNTING: AtomicBool = AtomicBool::new(false);
    if !COUNTING.load(Ordering::Relaxed) && !COUNTING.swap(true, Ordering::Relaxed) {
        // SAFETY: the handler lives as long as the library, which is never unloaded.
        unsafe { libc::pthread_atfork(None, None, Some(count)) };
    }
    FORKS.load(Ordering::Relaxed)
}
