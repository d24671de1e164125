//! Memory that holds a picture for a window system.

use std::fs::File;
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};

pub struct Mapping {
    pub address: *mut u8,
    pub length: usize,
}

// SAFETY: the mapping belongs to this value, whose users take turns with its contents.
unsafe impl Send for Mapping {}
// SAFETY: as above.
unsafe impl Sync for Mapping {}

impl Mapping {
    /// Of a file that another process may map too, or else private.
    pub fn new(length: usize, file: Option<&OwnedFd>) -> Option<Self> {
        let (flags, descriptor) = match file {
            Some(file) => (libc::MAP_SHARED, file.as_raw_fd()),
            None => (libc::MAP_PRIVATE | libc::MAP_ANONYMOUS, -1),
        };
        // SAFETY: a new mapping, at an address of the kernel's choice.
        let address = unsafe {
            libc::mmap(std::ptr::null_mut(), length, libc::PROT_READ | libc::PROT_WRITE, flags, descriptor, 0)
        };
        (address != libc::MAP_FAILED).then(|| Self { address: address.cast(), length })
    }

    /// # Safety
    /// Nothing writes to the memory while the result is in use.
    pub unsafe fn bytes(&self) -> &[u8] {
        // SAFETY: the mapping is this long, and the caller vouches for the rest.
        unsafe { std::slice::from_raw_parts(self.address, self.length) }
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: this is the mapping that `new` made, and nothing refers to it any more.
        unsafe { libc::munmap(self.address.cast(), self.length) };
    }
}

/// A file that grows past it raises SIGXFSZ, which ends the process.
fn file_size_limit() -> libc::rlim_t {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: it writes to a local.
    unsafe { libc::getrlimit(libc::RLIMIT_FSIZE, &mut limit) };
    limit.rlim_cur
}

pub fn memory_file(length: usize) -> Option<OwnedFd> {
    if length as libc::rlim_t > file_size_limit() {
        return None;
    }
    // SAFETY: the name ends in zero.
    let descriptor = unsafe { libc::memfd_create(c"frisket-frame".as_ptr(), libc::MFD_CLOEXEC) };
    // SAFETY: the descriptor is new, so nothing else owns it.
    let file = File::from((descriptor >= 0).then(|| unsafe { OwnedFd::from_raw_fd(descriptor) })?);
    file.set_len(length as u64).ok().map(|()| file.into())
}
