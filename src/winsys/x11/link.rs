//! What a connection to an X server must do for us, whichever library it belongs to.

use std::io::IoSlice;
use std::ops::Range;
use std::os::fd::{OwnedFd, RawFd};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

use x11rb::x11_utils::TryParse;

use super::staging::Staging;
use crate::raster::Ticket;

/// Any thread may call these. Each may wait for the program's lock on its display, so the caller must hold no lock that
/// a thread in that state could want. The errors of our requests never reach the program.
pub trait Link: Send + Sync {
    fn socket(&self) -> RawFd;

    /// A resource number that no client's window or pixmap can have.
    fn new_id(&self) -> Option<u32>;

    /// The parcel reaches the server after the program's earlier requests and before its later ones.
    fn post(&self, parcel: Parcel);

    /// Takes in the replies that have arrived.
    fn poll(&self);

    /// Waits until the server has done all that was asked of it.
    fn sync(&self);

    /// What to call, on any thread, once the picture of a posted parcel is drawn.
    fn bell(&self) -> Box<dyn FnOnce() + Send>;

    /// A count that grows when the program makes requests, or hears that a window has changed. `None` if the program
    /// does that out of our sight.
    fn activity(&self) -> Option<u64>;

    /// Whether the program made a resource through this connection.
    fn is_own(&self, id: u32) -> bool;

    /// Whether it is closed, or is still in the hands of the process that this one was forked from.
    fn is_lost(&self) -> bool;
}

pub struct Request {
    head: Vec<u8>,
    /// The bytes that follow the head.
    pixels: Option<(Arc<Staging>, Range<usize>)>,
    pub file: Option<OwnedFd>,
}

impl Request {
    pub fn core(request: impl x11rb::x11_utils::Request) -> Self {
        Self::of_extension(request, 0)
    }

    pub fn of_extension(request: impl x11rb::x11_utils::Request, opcode: u8) -> Self {
        let (head, mut files) = request.serialize(opcode);
        Self { head, pixels: None, file: files.pop() }
    }

    /// Appends part of a picture, which need not be drawn yet.
    pub fn with_pixels(mut self, staging: &Arc<Staging>, range: Range<usize>) -> Self {
        let words = (self.head.len() + range.len()).div_ceil(4) as u16;
        self.head[2..4].copy_from_slice(&words.to_ne_bytes());
        Self { pixels: Some((staging.clone(), range)), ..self }
    }

    /// # Safety
    /// Its pixels are drawn, and stay as they are while the result is in use.
    pub unsafe fn bytes(&self) -> [IoSlice<'_>; 3] {
        // SAFETY: the caller vouches that nothing writes them.
        let pixels =
            self.pixels.as_ref().map_or(&[][..], |(staging, range)| unsafe { &staging.memory.bytes()[range.clone()] });
        [&self.head, pixels, &[0; 3][..pixels.len().wrapping_neg() % 4]].map(IoSlice::new)
    }
}

/// Requests that travel together. Only the last has a reply.
pub struct Parcel {
    pub requests: Vec<Request>,
    /// Passes once their pixels are drawn.
    pub drawing: Ticket,
    pub progress: Arc<Progress>,
}

#[derive(Default)]
pub struct Progress {
    /// Set a moment before the parcel's ticket passes.
    pub drawn: AtomicBool,
    /// Whether any request met with an error.
    pub refused: AtomicBool,
    /// `None` inside if the last request did.
    pub reply: OnceLock<Option<Vec<u8>>>,
}

impl Progress {
    pub fn parse_reply<T: TryParse>(&self) -> Option<T> {
        T::try_parse(self.reply.get()?.as_ref()?).ok().map(|(reply, _)| reply)
    }
}
