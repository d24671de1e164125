//! A connection through libxcb, which understands the same names and credentials as Xlib.
//!
//! The program's requests go by another connection, so a picture is on the window by the time it has been posted.

use std::mem::ManuallyDrop;
use std::os::fd::{AsRawFd, RawFd};
use std::sync::Arc;
use std::sync::atomic::Ordering;

use x11rb::connection::{Connection, RequestConnection};
use x11rb::protocol::xproto::GetInputFocusReply;
use x11rb::xcb_ffi::{self, XCBConnection};

use super::Server;
use super::link::{self, Link, Parcel};

struct Xcb {
    connection: ManuallyDrop<XCBConnection>,
    generation: u32,
}

impl Server {
    /// The one that `DISPLAY` names.
    pub fn connect() -> Option<Arc<Server>> {
        let name = std::env::var("DISPLAY").ok()?;
        xcb_ffi::load_libxcb().ok()?;
        let (connection, default_screen) = XCBConnection::connect(None).ok()?;
        let setup = connection.setup().clone();
        let link = Xcb { connection: ManuallyDrop::new(connection), generation: link::generation() };
        Some(Server::new(Arc::new(link), setup, &name, default_screen))
    }
}

impl Xcb {
    fn exchange(&self, mut parcel: Parcel) -> Option<Vec<u8>> {
        (!self.is_lost()).then_some(())?;
        parcel.drawing.wait();
        let question = parcel.requests.pop()?;
        let mut sent = Vec::new();
        for mut request in parcel.requests {
            let files = request.file.take().into_iter().collect();
            // SAFETY: the pixels are drawn, and their buffer is not reused before the reply.
            sent.push(self.connection.send_request_without_reply(&unsafe { request.bytes() }, files).ok()?);
        }
        // SAFETY: as above.
        let bytes = unsafe { question.bytes() };
        // The reply is taken raw, so any type will do.
        let reply = self.connection.send_request_with_reply::<GetInputFocusReply>(&bytes, Vec::new()).ok()?.raw_reply();
        let refused = reply.is_err() || sent.into_iter().any(|request| request.check().is_err());
        parcel.progress.refused.store(refused, Ordering::Relaxed);
        // Some events come unasked, and would pile up.
        while let Ok(Some(_)) = self.connection.poll_for_raw_event() {}
        reply.ok().map(|reply| reply.to_vec())
    }
}

impl Link for Xcb {
    fn socket(&self) -> RawFd {
        self.connection.as_raw_fd()
    }

    fn new_id(&self) -> Option<u32> {
        (!self.is_lost()).then(|| self.connection.generate_id().ok())?
    }

    fn post(&self, parcel: Parcel) {
        let progress = parcel.progress.clone();
        let _ = progress.reply.set(self.exchange(parcel));
    }

    fn poll(&self) {}

    fn sync(&self) {}

    fn bell(&self) -> Box<dyn FnOnce() + Send> {
        Box::new(|| ())
    }

    fn activity(&self) -> Option<u64> {
        None
    }

    fn is_own(&self, _id: u32) -> bool {
        false
    }

    fn is_lost(&self) -> bool {
        let mut socket = libc::pollfd { fd: self.socket(), events: libc::POLLRDHUP, revents: 0 };
        // Writing to a server that has gone would raise SIGPIPE.
        // SAFETY: the count is that of the records.
        let has_hung_up = unsafe { libc::poll(&mut socket, 1, 0) } > 0;
        self.generation != link::generation() || has_hung_up || self.connection.has_error().is_some()
    }
}

impl Drop for Xcb {
    fn drop(&mut self) {
        // Disconnecting shuts the socket down, for the parent of a fork too.
        if self.generation == link::generation() {
            // SAFETY: this is its last use.
            unsafe { ManuallyDrop::drop(&mut self.connection) };
        }
    }
}
