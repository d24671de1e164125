//! Memory to hand the server pictures in.

use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};
use std::sync::atomic::Ordering;
use std::sync::{Arc, Weak};

use x11rb::protocol::shm::{AttachFdRequest, DetachRequest};
use x11rb::protocol::xproto::GetInputFocusRequest;

use super::Server;
use super::link::Request;

/// Mapped memory, which the server also maps if it can.
pub struct Staging {
    server: Weak<Server>,
    pub address: *mut u8,
    pub length: usize,
    pub segment: Option<Segment>,
}

#[derive(Clone, Copy)]
pub struct Segment {
    pub id: u32,
    /// That of the MIT-SHM extension.
    pub opcode: u8,
}

// SAFETY: the mapping belongs to this value, whose users take turns with its contents.
unsafe impl Send for Staging {}
// SAFETY: as above.
unsafe impl Sync for Staging {}

impl Staging {
    pub fn new(server: &Arc<Server>, length: usize) -> Option<Self> {
        let shared = server.shared_memory_opcode().and_then(|opcode| Some((opcode, memory_file(length)?)));
        let (flags, descriptor) = match &shared {
            Some((_, file)) => (libc::MAP_SHARED, file.as_raw_fd()),
            None => (libc::MAP_PRIVATE | libc::MAP_ANONYMOUS, -1),
        };
        // SAFETY: a new mapping, at an address of the kernel's choice.
        let address = unsafe {
            libc::mmap(std::ptr::null_mut(), length, libc::PROT_READ | libc::PROT_WRITE, flags, descriptor, 0)
        };
        if address == libc::MAP_FAILED {
            return None;
        }
        let attach = |(opcode, shm_fd)| {
            let id = server.link.new_id()?;
            let request = Request::of_extension(AttachFdRequest { shmseg: id, shm_fd, read_only: true }, opcode);
            let progress = server.exchange(vec![request, Request::core(GetInputFocusRequest)]);
            (!progress.refused.load(Ordering::Relaxed)).then_some(Segment { id, opcode })
        };
        Some(Self { server: Arc::downgrade(server), address: address.cast(), length, segment: shared.and_then(attach) })
    }

    /// # Safety
    /// Nothing writes to the memory while the result is in use.
    pub unsafe fn bytes(&self) -> &[u8] {
        // SAFETY: the mapping is this long, and the caller vouches for the rest.
        unsafe { std::slice::from_raw_parts(self.address, self.length) }
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        if let (Some(Segment { id, opcode }), Some(server)) = (self.segment, self.server.upgrade()) {
            server.send_later(Request::of_extension(DetachRequest { shmseg: id }, opcode));
        }
        // SAFETY: this is the mapping that `new` made, and nothing refers to it any more.
        unsafe { libc::munmap(self.address.cast(), self.length) };
    }
}

fn memory_file(length: usize) -> Option<OwnedFd> {
    // SAFETY: the name ends in zero.
    let descriptor = unsafe { libc::memfd_create(c"frisket-frame".as_ptr(), libc::MFD_CLOEXEC) };
    // SAFETY: the descriptor is new, so nothing else owns it.
    let file = std::fs::File::from((descriptor >= 0).then(|| unsafe { OwnedFd::from_raw_fd(descriptor) })?);
    file.set_len(length as u64).ok().map(|()| file.into())
}
