//! A connection through libxcb: the program's, or one of our own, which understands the same names and credentials as
//! Xlib.
//!
//! The program's requests are out of our sight, so a picture is on the window by the time it has been posted.

use std::ffi::{c_int, c_void};
use std::mem::ManuallyDrop;
use std::os::fd::{AsRawFd, RawFd};
use std::sync::Arc;
use std::sync::atomic::Ordering;

use x11rb::connection::{Connection, RequestConnection};
use x11rb::protocol::xproto::GetInputFocusReply;
use x11rb::xcb_ffi::{self, XCBConnection};
use x11rb_protocol::parse_display::parse_display;

use super::Server;
use super::link::{Link, Parcel};
use crate::winsys::handles::{Handle, Table};
use crate::winsys::lease::Lease;
use crate::winsys::library;

struct Xcb {
    connection: ManuallyDrop<XCBConnection>,
    lease: Arc<Lease>,
    is_own: bool,
}

/// The program's connections. A server outlasts its EGL displays, since it holds the requests that free their resources.
static BORROWED: Table<(Arc<Server>, Arc<Lease>)> = Table::new();

impl Server {
    /// The one that `DISPLAY` names.
    pub fn connect() -> Option<Arc<Server>> {
        let name = std::env::var("DISPLAY").ok()?;
        xcb_ffi::load_libxcb().ok()?;
        let (connection, default_screen) = XCBConnection::connect(None).ok()?;
        Xcb::serve(connection, true, &name, default_screen).map(|(server, _)| server)
    }

    /// The one behind a connection of the program's.
    ///
    /// # Safety
    /// `raw` is an `xcb_connection_t` that has not been disconnected, though it may have failed.
    pub(in crate::winsys) unsafe fn borrow(raw: *mut c_void) -> Option<(Arc<Server>, Arc<Lease>)> {
        let handle = Handle(raw.addr());
        BORROWED.remove_where(|(_, lease)| lease.is_closed());
        if let Some((server, lease)) = BORROWED.get(handle).as_deref() {
            lease.take_over();
            return (!server.is_lost()).then(|| (server.clone(), lease.clone()));
        }
        xcb_ffi::load_libxcb().ok()?;
        let has_error = library::symbol(c"libxcb.so.1", c"xcb_connection_has_error")?;
        // SAFETY: the function has this type. A connection without an error has a setup, and the lease tells when the
        // program has freed it.
        let connection = unsafe {
            let has_error: unsafe extern "C" fn(*mut c_void) -> c_int = std::mem::transmute(has_error);
            (has_error(raw) == 0).then(|| XCBConnection::from_raw_xcb_connection(raw, false))?.ok()?
        };
        // EGL_EXT_platform_xcb takes the default screen from `DISPLAY`, which may be about another server.
        let named = parse_display(None).ok().map(|display| usize::from(display.screen));
        let default_screen = named.filter(|&screen| screen < connection.setup().roots.len()).unwrap_or(0);
        Xcb::serve(connection, false, "", default_screen)
            .inspect(|made| _ = BORROWED.insert(handle, made.clone().into()))
    }
}

impl Xcb {
    fn serve(connection: XCBConnection, is_own: bool, name: &str, screen: usize) -> Option<(Arc<Server>, Arc<Lease>)> {
        let (setup, lease) = (connection.setup().clone(), Arc::new(Lease::new(connection.as_raw_fd())?));
        let link = Xcb { connection: ManuallyDrop::new(connection), lease: lease.clone(), is_own };
        Some((Server::new(Arc::new(link), setup, name, screen), lease))
    }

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
        // An error that is not taken stays in the connection.
        let errors = sent.into_iter().filter_map(|request| request.check().err()).count();
        parcel.progress.refused.store(reply.is_err() || errors > 0, Ordering::Relaxed);
        // Some events come unasked, and would pile up.
        while self.is_own && matches!(self.connection.poll_for_raw_event(), Ok(Some(_))) {}
        reply.ok().map(|reply| reply.to_vec())
    }
}

impl Link for Xcb {
    fn socket(&self) -> RawFd {
        self.lease.socket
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
        !self.lease.is_valid() || has_hung_up || self.connection.has_error().is_some()
    }
}

impl Drop for Xcb {
    fn drop(&mut self) {
        // Disconnecting our own shuts the socket down, for the parent of a fork too. The program's is not touched.
        if !self.is_own || self.lease.is_valid() {
            // SAFETY: this is its last use.
            unsafe { ManuallyDrop::drop(&mut self.connection) };
        }
    }
}
