//! Memory to hand the server pictures in.

use std::sync::atomic::Ordering;
use std::sync::{Arc, Weak};

use x11rb::protocol::shm::{AttachFdRequest, DetachRequest};
use x11rb::protocol::xproto::GetInputFocusRequest;

use super::Server;
use super::link::Request;
use crate::raster::PlainTiles;
use crate::winsys::mapping::{Mapping, memory_file};
use crate::winsys::surface::Size;

/// Mapped memory, which the server also maps if it can.
pub struct Staging {
    server: Weak<Server>,
    /// Of the pictures that it takes.
    pub size: Size,
    pub memory: Mapping,
    pub plain_tiles: Arc<PlainTiles>,
    pub segment: Option<Segment>,
}

#[derive(Clone, Copy)]
pub struct Segment {
    pub id: u32,
    /// That of the MIT-SHM extension.
    pub opcode: u8,
}

impl Staging {
    pub fn new(server: &Arc<Server>, size: Size, length: usize) -> Option<Self> {
        let shared = server.shared_memory_opcode().and_then(|opcode| Some((opcode, memory_file(length)?)));
        let memory = Mapping::new(length, shared.as_ref().map(|(_, file)| file))?;
        let attach = |(opcode, shm_fd)| {
            let id = server.link.new_id()?;
            let request = Request::of_extension(AttachFdRequest { shmseg: id, shm_fd, read_only: true }, opcode);
            let progress = server.exchange(vec![request, Request::core(GetInputFocusRequest)]);
            (!progress.refused.load(Ordering::Relaxed)).then_some(Segment { id, opcode })
        };
        let plain_tiles = Arc::new(PlainTiles::new(size.0, size.1));
        Some(Self { server: Arc::downgrade(server), size, memory, plain_tiles, segment: shared.and_then(attach) })
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        if let (Some(Segment { id, opcode }), Some(server)) = (self.segment, self.server.upgrade()) {
            server.send_later(Request::of_extension(DetachRequest { shmseg: id }, opcode));
        }
    }
}
