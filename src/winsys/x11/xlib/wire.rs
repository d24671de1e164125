//! Puts our requests among the program's, without making it wait for a picture that is still being drawn.
//!
//! Posting a parcel takes its sequence numbers at once and holds back its bytes. Xlib's buffer stays empty, so looking
//! for events costs nothing. The bytes go out from Xlib's before-flush hook ahead of the program's next request, or
//! from the courier when the picture is ready, whichever comes first.
//!
//! libxcb can take the socket from an Xlib with an empty buffer and call no hook. The numbers then lapse, and the parcel
//! takes new ones. So for the first picture, and for good once the program is seen to use libxcb on the connection, a
//! no-op waits in the buffer, which makes the hook run in that case too.
//!
//! Everything is done under Xlib's lock and nothing through libxcb: the two together deadlock under `XLockDisplay`.

use std::collections::VecDeque;
use std::ffi::{c_int, c_ulong, c_void};
use std::ops::RangeInclusive;
use std::os::fd::RawFd;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use x11rb::protocol::xproto::{GET_INPUT_FOCUS_REQUEST, NO_OPERATION_REQUEST};

use super::courier::Courier;
use super::ffi::{AsyncHandler, Display, IO_ERROR, Packet, Xlib};
use super::socket;
use crate::winsys::lease;
use crate::winsys::x11::link::{Link, Parcel, Progress};

/// Another thread of the program may read an error long after the replies that followed it.
const PARCELS_REMEMBERED: usize = 64;

pub struct Wire {
    display: *mut Display,
    pub xlib: &'static Xlib,
    pub courier: Courier,
    socket: RawFd,
    /// The bits that all of this client's resource numbers share, and the mask of the rest.
    own_ids: (u32, u32),
    closed: AtomicBool,
    /// That of the last process to name the display in a call.
    generation: AtomicU32,
    /// Never held across a call to Xlib, whose hooks take it.
    state: Mutex<State>,
}

// SAFETY: the display is used under its own lock. Without one there is no courier, and Xlib's rule of one thread at a
// time binds the program.
unsafe impl Send for Wire {}
// SAFETY: as above.
unsafe impl Sync for Wire {}

#[derive(Default)]
struct State {
    /// With the sequence number of its last request.
    held: Option<(Parcel, c_ulong)>,
    sent: VecDeque<(RangeInclusive<c_ulong>, Arc<Progress>)>,
    /// Where we have made Xlib's buffer end, a word early. Xlib resets that whenever libxcb takes the socket.
    mark: usize,
    /// The last request that `activity` accounts for.
    counted: c_ulong,
    activity: u64,
    has_held_back: bool,
    shared_with_xcb: bool,
}

/// Xlib's lock on the display.
struct Locked<'a>(&'a Wire);

impl Wire {
    /// # Safety
    /// The display stays open until `close`.
    pub unsafe fn new(display: *mut Display, xlib: &'static Xlib) -> Arc<Wire> {
        Arc::new_cyclic(|wire| Wire {
            display,
            xlib,
            courier: Courier::new(wire.clone()),
            // SAFETY: the display is open, and these never change.
            socket: unsafe { (*display).fd },
            // SAFETY: as above.
            own_ids: unsafe { ((*display).resource_base as u32, (*display).resource_mask as u32) },
            closed: AtomicBool::new(false),
            generation: lease::generation().into(),
            state: Mutex::default(),
        })
    }

    /// Has Xlib pass us the replies and errors of our requests.
    ///
    /// # Safety
    /// The wire lives until `close`.
    pub unsafe fn listen(&self) {
        let Some(_locked) = self.lock() else { return };
        // SAFETY: we hold the lock.
        unsafe {
            let (next, data) = ((*self.display).async_handlers, std::ptr::from_ref(self).cast());
            (*self.display).async_handlers = Box::into_raw(Box::new(AsyncHandler { next, handler: on_response, data }));
        }
    }

    /// For `XCloseDisplay` to call, once it has waited for the server.
    pub fn close(&self) {
        self.courier.dismiss(|| {
            // SAFETY: the display is still open. A program may close it while holding the lock that the courier awaits.
            unsafe { (self.xlib.XUnlockDisplay)(self.display) }
        });
        self.closed.store(true, Ordering::Release);
        // SAFETY: no other thread may use a display that is closing, and `listen` made our record from a box.
        unsafe {
            let mut place = &raw mut (*self.display).async_handlers;
            while let Some(record) = (*place).as_mut() {
                if record.data == std::ptr::from_ref(self).cast() {
                    *place = Box::from_raw(record).next;
                    break;
                }
                place = &raw mut record.next;
            }
        }
        let _forgotten = std::mem::take(&mut *self.state());
    }

    /// The display while it is open.
    pub fn display(&self) -> Option<*mut Display> {
        (!self.closed.load(Ordering::Acquire)).then_some(self.display)
    }

    pub fn take_over(&self) {
        self.generation.store(lease::generation(), Ordering::Relaxed);
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn lock(&self) -> Option<Locked<'_>> {
        (!self.is_lost()).then(|| {
            // SAFETY: the display is open.
            unsafe { (*self.display).lock_fns.as_ref().map(|[lock, _]| lock(self.display)) };
            Locked(self)
        })
    }

    /// Catches up with what the program has done. Without Xlib's lock the values may be stale, which does no harm.
    fn observe(&self) -> MutexGuard<'_, State> {
        let mut state = self.state();
        // SAFETY: the callers have seen the display open.
        let (request, end) = unsafe {
            ((&raw const (*self.display).request).read_volatile(), (&raw const (*self.display).bufmax).read_volatile())
        };
        let lost_socket = state.mark != 0 && state.mark != end;
        if lost_socket {
            (state.mark, state.shared_with_xcb) = (0, true);
        }
        // With no mark, libxcb's requests go unseen.
        state.activity += u64::from(state.mark == 0 || request != state.counted);
        state.counted = request;
        state
    }

    pub fn note_window_event(&self) {
        self.state().activity += 1;
    }

    /// Writes the held parcel, unless its numbers have lapsed. `None` if the connection is broken.
    ///
    /// # Safety
    /// The display is open. The caller has Xlib's lock, and flushes a request of Xlib's before it lets go, which tells
    /// libxcb of ours.
    pub unsafe fn write_held(&self) -> Option<()> {
        let mut state = self.observe();
        let is_numbered = state.mark != 0;
        let Some((parcel, last)) = state.held.take_if(|_| is_numbered) else { return Some(()) };
        while state.sent.len() >= PARCELS_REMEMBERED && state.sent[0].1.reply.get().is_some() {
            state.sent.pop_front();
        }
        state.sent.push_back((last + 1 - parcel.requests.len() as c_ulong..=last, parcel.progress));
        drop(state);
        parcel.drawing.wait();
        parcel.requests.iter().try_for_each(|request| {
            // SAFETY: the pixels are drawn, and their buffer is not reused before the reply.
            socket::write(self.socket, &mut unsafe { request.bytes() }, request.file.as_ref())
        })
    }

    fn holds_drawn_parcel(&self) -> bool {
        self.state().held.as_ref().is_some_and(|(parcel, _)| parcel.progress.drawn.load(Ordering::Acquire))
    }

    /// Sends the held parcel if its picture is ready.
    pub fn deliver(&self) {
        if let Some(locked) = self.holds_drawn_parcel().then(|| self.lock()).flatten()
            && self.holds_drawn_parcel()
        {
            locked.send_held();
        }
    }

    /// Finishes the held picture, without keeping the program's other threads from the display meanwhile.
    pub fn finish_drawing(&self) {
        let drawing = self.state().held.as_ref().map(|(parcel, _)| parcel.drawing);
        drawing.unwrap_or_default().wait();
    }

    /// Hands an error to the program, as if the server had refused a request.
    pub fn raise(&self, code: u8, major_opcode: u8, minor_opcode: u8) {
        self.finish_drawing();
        let Some(locked) = self.lock() else { return };
        // This gives the error a sequence number of its own, which toolkits match on.
        let Some(sequence) = locked.round_trip() else { return };
        let ([low, high], [minor_low, minor_high]) =
            ((sequence as u16).to_ne_bytes(), u16::from(minor_opcode).to_ne_bytes());
        let mut error = Packet::default();
        error[0] = u32::from_ne_bytes([0, code, low, high]);
        error[2] = u32::from_ne_bytes([minor_low, minor_high, major_opcode, 0]);
        // SAFETY: we hold the lock, and the packet is whole.
        unsafe { (self.xlib._XError)(self.display, &mut error) };
    }
}

impl Locked<'_> {
    /// Queues a request that has no arguments, and gives its sequence number.
    fn request(&self, opcode: u8) -> Option<c_ulong> {
        let Wire { display, xlib, .. } = *self.0;
        drop(self.0.observe());
        // SAFETY: we hold the lock.
        let sequence = unsafe { (xlib._XGetRequest)(display, opcode, 4).as_ref().map(|_| (*display).request) }?;
        self.0.state().counted = sequence;
        Some(sequence)
    }

    /// Leaves Xlib with the socket and an empty buffer, and any held parcel with valid numbers.
    fn clear_the_way(&self) -> Option<()> {
        let Wire { display, xlib, .. } = *self.0;
        // SAFETY: we hold the lock. A flush may let go of it for a while, hence the loop.
        unsafe {
            loop {
                drop(self.0.observe());
                if (*display).flags & IO_ERROR != 0 {
                    return None;
                } else if (*display).bufptr != (*display).buffer {
                    (xlib._XSend)(display, std::ptr::null(), 0);
                } else if (*display).bufmax == (*display).buffer {
                    (xlib._XFlush)(display);
                } else {
                    break;
                }
            }
            let mut state = self.0.state();
            if state.mark == 0 {
                (*display).bufmax -= 4;
                state.mark = (*display).bufmax;
                if let Some((parcel, _)) = state.held.take() {
                    self.hold(&mut state, parcel);
                }
            }
        }
        Some(())
    }

    /// The way must be clear.
    fn hold(&self, state: &mut State, parcel: Parcel) {
        // SAFETY: we hold the lock.
        let last = unsafe { &mut (*self.0.display).request };
        *last += parcel.requests.len() as c_ulong;
        (state.counted, state.held) = (*last, Some((parcel, *last)));
    }

    /// Leaves the way clear and nothing held.
    fn send_held(&self) -> Option<()> {
        let is_holding = || self.0.state().held.is_some();
        loop {
            if is_holding() {
                // If the server has gone, Xlib is left to find that out in a call of the program's.
                // SAFETY: we hold the lock, and `clear_the_way` flushes the request that follows.
                unsafe { self.0.write_held() }?;
                self.request(NO_OPERATION_REQUEST)?;
            }
            self.clear_the_way()?;
            if !is_holding() {
                return Some(());
            }
        }
    }

    fn round_trip(&self) -> Option<c_ulong> {
        self.send_held();
        let sequence = self.request(GET_INPUT_FOCUS_REQUEST)?;
        // SAFETY: we hold the lock, and the request has a reply with no tail.
        unsafe { (self.0.xlib._XReply)(self.0.display, &mut Packet::default(), 0, 1) };
        Some(sequence)
    }
}

impl Drop for Locked<'_> {
    fn drop(&mut self) {
        // SAFETY: we hold the lock.
        unsafe { (*self.0.display).lock_fns.as_ref().map(|[_, unlock]| unlock(self.0.display)) };
    }
}

impl Link for Wire {
    fn socket(&self) -> RawFd {
        self.socket
    }

    fn new_id(&self) -> Option<u32> {
        // SAFETY: this is `XAllocID` under the lock and `SyncHandle` after it, as in any call that makes a resource.
        unsafe {
            let id = self.lock().map(|_locked| ((*self.display).resource_alloc)(self.display))?;
            (*self.display).synchandler.map(|handler| handler(self.display));
            Some(id as u32)
        }
    }

    fn post(&self, parcel: Parcel) {
        self.finish_drawing();
        let progress = parcel.progress.clone();
        let is_drawn = || progress.drawn.load(Ordering::Acquire);
        let Some(locked) = self.lock().filter(|locked| locked.send_held().is_some()) else {
            return drop(progress.reply.set(None));
        };
        locked.hold(&mut self.state(), parcel);
        // SAFETY: we hold the lock.
        let allows_threads = unsafe { !(*self.display).lock_fns.is_null() };
        // The bell may have rung before there was anything to deliver, so the last look comes after the courier starts.
        if is_drawn() || !allows_threads || !self.courier.start() || is_drawn() {
            locked.send_held();
        } else {
            let mut state = self.state();
            let watches_for_xcb = !std::mem::replace(&mut state.has_held_back, true) || state.shared_with_xcb;
            drop(state);
            watches_for_xcb.then(|| locked.request(NO_OPERATION_REQUEST));
        }
    }

    fn poll(&self) {
        const AFTER_READING: c_int = 1;
        // SAFETY: we hold the lock.
        self.lock().map(|_locked| unsafe { (self.xlib._XEventsQueued)(self.display, AFTER_READING) });
    }

    fn sync(&self) {
        self.finish_drawing();
        self.lock().map(|locked| locked.round_trip());
    }

    fn bell(&self) -> Box<dyn FnOnce() + Send> {
        self.courier.bell()
    }

    fn activity(&self) -> Option<u64> {
        (!self.is_lost()).then(|| self.observe().activity)
    }

    fn is_own(&self, id: u32) -> bool {
        id & !self.own_ids.1 == self.own_ids.0
    }

    fn is_lost(&self) -> bool {
        self.display().is_none() || self.generation.load(Ordering::Relaxed) != lease::generation()
    }
}

/// Returns whether the reply or error was ours.
unsafe extern "C" fn on_response(
    display: *mut Display,
    _: *const u8,
    bytes: *const u8,
    length: c_int,
    wire: *const c_void,
) -> c_int {
    // SAFETY: Xlib holds its lock and passes the whole packet, and `close` removes this handler before the wire goes.
    let (sequence, packet, wire) = unsafe {
        ((*display).last_request_read, std::slice::from_raw_parts(bytes, length as usize), &*wire.cast::<Wire>())
    };
    let state = wire.state();
    let Some((numbers, progress)) = state.sent.iter().rfind(|(numbers, _)| numbers.contains(&sequence)) else {
        return 0;
    };
    let is_error = packet.first() == Some(&0);
    progress.refused.fetch_or(is_error, Ordering::Relaxed);
    if sequence == *numbers.end() {
        let _ = progress.reply.set((!is_error).then(|| packet.to_vec()));
    }
    1
}
