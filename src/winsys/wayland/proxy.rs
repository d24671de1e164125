//! Objects of the protocol, whose events go to a queue of ours.

use std::ffi::{c_int, c_void};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use wayland_sys::client::{WaylandClient, wl_proxy};
use wayland_sys::common::{wl_argument, wl_interface, wl_message};

use super::connection::Queue;
use super::protocol::DISPLAY_SYNC;

/// Stands where a request's signature has the object that it makes.
pub const NEW_OBJECT: wl_argument = wl_argument { o: std::ptr::null() };

pub fn int(value: i32) -> wl_argument {
    wl_argument { i: value }
}

/// What an event means to us: a number to note, if any.
///
/// # Safety
/// The arguments are those of the event with this opcode.
pub type Listener = unsafe fn(u32, *const wl_argument) -> Option<u32>;

struct Inbox {
    listener: Listener,
    note: AtomicU32,
}

pub struct Proxy {
    queue: Arc<Queue>,
    raw: *mut wl_proxy,
    kind: Kind,
    inbox: Option<Arc<Inbox>>,
}

enum Kind {
    /// Another name for an object that is not this value's to destroy.
    Wrapper,
    /// With the request that destroys it, if its interface has one.
    Object(Option<u32>),
}

// SAFETY: libwayland guards a proxy with its display's lock.
unsafe impl Send for Proxy {}
// SAFETY: as above.
unsafe impl Sync for Proxy {}

unsafe extern "C" fn dispatch(
    inbox: *const c_void,
    _: *mut c_void,
    opcode: u32,
    _: *const wl_message,
    arguments: *const wl_argument,
) -> c_int {
    // SAFETY: the inbox outlives its proxy, and the rest comes from libwayland.
    unsafe {
        let inbox = &*inbox.cast::<Inbox>();
        (inbox.listener)(opcode, arguments).inspect(|&note| inbox.note.store(note, Ordering::Relaxed));
    }
    0
}

impl Proxy {
    fn client(&self) -> &'static WaylandClient {
        self.queue.connection.library.client
    }

    /// What is made through the result belongs to `queue` from the start, whichever thread reads the socket.
    ///
    /// # Safety
    /// `object` is a live proxy of the queue's connection.
    pub unsafe fn wrap(object: *mut wl_proxy, queue: &Arc<Queue>) -> Option<Self> {
        let client = queue.connection.library.client;
        // SAFETY: the caller vouches for the object.
        let raw = unsafe { (client.wl_proxy_create_wrapper)(object) };
        (!raw.is_null()).then(|| {
            // SAFETY: the wrapper is new, and of the queue's connection.
            unsafe { (client.wl_proxy_set_queue)(raw, queue.raw) };
            Self { queue: queue.clone(), raw, kind: Kind::Wrapper, inbox: None }
        })
    }

    pub fn display(queue: &Arc<Queue>) -> Option<Self> {
        queue.connection.check().ok()?;
        // SAFETY: the check has passed, and a display is a proxy.
        unsafe { Self::wrap(queue.connection.display.cast(), queue) }
    }

    /// An object that hears one event once the compositor has done all that was asked so far.
    pub fn sync(queue: &Arc<Queue>) -> Option<Self> {
        let (display, callback) = (Self::display(queue)?, queue.connection.library.callback);
        // SAFETY: the connection was just checked, and the arguments are the request's.
        unsafe { display.create(DISPLAY_SYNC, &mut [NEW_OBJECT], callback, None) }.map(Self::noting_events)
    }

    pub fn raw(&self) -> *mut wl_proxy {
        self.raw
    }

    /// # Safety
    /// The connection has passed its check, the object is alive, and the arguments fit the request.
    pub unsafe fn send(&self, opcode: u32, arguments: &mut [wl_argument]) {
        // SAFETY: the caller vouches for all.
        unsafe { (self.client().wl_proxy_marshal_array)(self.raw, opcode, arguments.as_mut_ptr()) }
    }

    /// Sends a request that makes an object, of which we use the first version.
    ///
    /// # Safety
    /// As for `send`. `destructor` is a request of the new object's that has no arguments.
    pub unsafe fn create(
        &self,
        opcode: u32,
        arguments: &mut [wl_argument],
        interface: &'static wl_interface,
        destructor: Option<u32>,
    ) -> Option<Self> {
        let construct = &self.client().wl_proxy_marshal_array_constructor_versioned;
        // SAFETY: the caller vouches for all.
        let raw = unsafe { construct(self.raw, opcode, arguments.as_mut_ptr(), interface, 1) };
        (!raw.is_null()).then(|| Self { queue: self.queue.clone(), raw, kind: Kind::Object(destructor), inbox: None })
    }

    /// # Safety
    /// The object is new, and the listener is for its interface.
    pub unsafe fn listening(mut self, listener: Listener) -> Self {
        let inbox = Arc::as_ptr(self.inbox.insert(Arc::new(Inbox { listener, note: AtomicU32::new(0) })));
        // SAFETY: the inbox is dropped after the proxy is destroyed, and the queue's owner does not wait meanwhile.
        unsafe { (self.client().wl_proxy_add_dispatcher)(self.raw, dispatch, inbox.cast(), std::ptr::null_mut()) };
        self
    }

    /// For a new callback or buffer, which has only one kind of event.
    pub fn noting_events(self) -> Self {
        // SAFETY: the listener reads no arguments.
        unsafe { self.listening(|_, _| Some(1)) }
    }

    /// The last number that the listener gave, unless that was zero.
    pub fn note(&self) -> Option<u32> {
        self.inbox.as_ref().map(|inbox| inbox.note.load(Ordering::Relaxed)).filter(|&note| note != 0)
    }

    pub fn has_heard(&self) -> bool {
        self.note().is_some()
    }

    pub fn forget_events(&self) {
        self.inbox.iter().for_each(|inbox| inbox.note.store(0, Ordering::Relaxed));
    }
}

impl Drop for Proxy {
    fn drop(&mut self) {
        let connection = &self.queue.connection;
        if !connection.lease.is_valid() {
            return;
        }
        // SAFETY: the display is there, and this is the proxy's last use.
        unsafe {
            match self.kind {
                Kind::Wrapper => (self.client().wl_proxy_wrapper_destroy)(self.raw),
                Kind::Object(destructor) => {
                    if let (Some(opcode), Ok(())) = (destructor, connection.check()) {
                        self.send(opcode, &mut []);
                    }
                    (self.client().wl_proxy_destroy)(self.raw);
                }
            }
        }
    }
}
