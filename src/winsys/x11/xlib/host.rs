//! The displays that the program has shown us, and our hooks in them.

use std::ffi::{CStr, c_char, c_int, c_long, c_void};
use std::panic::catch_unwind;
use std::sync::{Arc, OnceLock};

use x11_dl::xlib::{self, Bool, XExtCodes, XVisualInfo};
use x11rb::protocol::xproto::{Depth, Format, Screen, Setup, Visualtype};

use super::ffi::{Display, EventHook, XLIB};
use super::wire::Wire;
use crate::host::FloatMode;
use crate::winsys::handles::{Handle, Table};
use crate::winsys::x11::Server;
use crate::winsys::x11::link::Link;

/// The events that tell a program of a new size.
const WINDOW_EVENTS: [c_int; 2] = [xlib::ConfigureNotify, xlib::Expose];

static OPEN: Table<Host> = Table::new();

pub struct Host {
    /// The address of the `Display`.
    pub handle: Handle,
    pub(in crate::winsys) server: Arc<Server>,
    wire: Arc<Wire>,
    /// What converted each of `WINDOW_EVENTS` before us.
    converters: [OnceLock<Option<EventHook>>; 2],
}

impl Host {
    /// # Safety
    /// `display` is null, or an open Xlib display.
    pub unsafe fn of(display: *mut xlib::Display) -> Option<Arc<Host>> {
        let (handle, display) = (Handle(display.expose_provenance()), display.cast::<Display>());
        if let Some(known) = OPEN.get(handle) {
            known.take_over();
            return Some(known);
        }
        let xlib = XLIB.as_ref().filter(|_| !display.is_null())?;
        // SAFETY: the display is open. Its lock keeps other threads from using a host that has no hooks yet, and
        // `OPEN` keeps the wire until it is closed.
        unsafe {
            (xlib.XLockDisplay)(display);
            let host = OPEN.get(handle).or_else(|| {
                let extension = (xlib.XAddExtension)(display).as_ref()?.extension;
                let (wire, name) =
                    (Wire::new(display, xlib), CStr::from_ptr((*display).display_name).to_string_lossy());
                let server = Server::new(wire.clone(), describe(display), &name, (*display).default_screen as usize);
                let host = Arc::new(Host { handle, server, wire, converters: Default::default() });
                OPEN.insert(handle, host.clone());
                host.wire.listen();
                (xlib.XESetCloseDisplay)(display, extension, on_close);
                (xlib.XESetBeforeFlush)(display, extension, before_flush);
                for (index, hook) in [on_window_event::<0>, on_window_event::<1>].into_iter().enumerate() {
                    let _ = host.converters[index].set((xlib.XESetWireToEvent)(display, WINDOW_EVENTS[index], hook));
                }
                Some(host)
            });
            (xlib.XUnlockDisplay)(display);
            host
        }
    }

    /// The host behind a handle, while its display is open.
    pub fn find(handle: Handle) -> Option<Arc<Host>> {
        OPEN.get(handle)
    }

    /// Those that this process uses.
    pub(super) fn wires() -> impl Iterator<Item = Arc<Wire>> {
        OPEN.all().into_iter().map(|host| host.wire.clone()).filter(|wire| !wire.is_lost())
    }

    /// A forked child keeps off its parent's connection until it names the display in a call, as a daemon would.
    pub fn take_over(&self) {
        self.wire.take_over();
    }

    pub fn is_closed(&self) -> bool {
        self.wire.display().is_none()
    }

    /// For the program to free with `XFree`.
    pub fn visual_info(&self, screen: usize, visual: u32) -> *mut XVisualInfo {
        // SAFETY: the display is open, and zeros are a valid template.
        self.wire.display().map_or(std::ptr::null_mut(), |display| unsafe {
            let mut template = XVisualInfo { visualid: visual.into(), screen: screen as c_int, ..std::mem::zeroed() };
            (self.wire.xlib.XGetVisualInfo)(display, xlib::VisualIDMask | xlib::VisualScreenMask, &mut template, &mut 0)
        })
    }

    /// Calls the program's error handler, as if the server had refused a request.
    pub fn report(&self, error_code: u8, request_code: u8, minor_code: u8) {
        self.wire.raise(error_code, request_code, minor_code);
    }
}

/// What the server said of its screens and formats when the display was opened.
///
/// # Safety
/// The display is open.
unsafe fn describe(display: *mut Display) -> Setup {
    unsafe fn each<'a, T: 'a>(first: *const T, count: c_int) -> impl Iterator<Item = &'a T> {
        // SAFETY: each of Xlib's arrays has the length that is stored with it.
        (0..count as usize).map(move |index| unsafe { &*first.add(index) })
    }
    let visual = |visual: &xlib::Visual| Visualtype {
        visual_id: visual.visualid as u32,
        class: (visual.class as u8).into(),
        red_mask: visual.red_mask as u32,
        green_mask: visual.green_mask as u32,
        blue_mask: visual.blue_mask as u32,
        ..Default::default()
    };
    // SAFETY: none of these changes while the display is open.
    unsafe {
        let depth = |depth: &xlib::Depth| Depth {
            depth: depth.depth as u8,
            visuals: each(depth.visuals, depth.nvisuals).map(visual).collect(),
        };
        let screens = each((*display).screens, (*display).nscreens).map(|screen| Screen {
            root: screen.root as u32,
            root_visual: (*screen.root_visual).visualid as u32,
            root_depth: screen.root_depth as u8,
            allowed_depths: each(screen.depths, screen.ndepths).map(depth).collect(),
            ..Default::default()
        });
        let formats = each((*display).pixmap_format, (*display).nformats).map(|format| Format {
            depth: format.depth as u8,
            bits_per_pixel: format.bits_per_pixel as u8,
            scanline_pad: format.scanline_pad as u8,
        });
        Setup {
            image_byte_order: ((*display).byte_order as u8).into(),
            bitmap_format_bit_order: ((*display).bitmap_bit_order as u8).into(),
            pixmap_formats: formats.collect(),
            roots: screens.collect(),
            ..Default::default()
        }
    }
}

/// # Safety
/// Only for Xlib to call.
unsafe extern "C" fn before_flush(display: *mut Display, _: *mut XExtCodes, _: *const c_char, _: c_long) {
    let handle = Handle(display.addr());
    // SAFETY: Xlib holds its lock, and is about to flush.
    let _ = catch_unwind(|| OPEN.get(handle).map(|host| unsafe { host.wire.write_held() }));
}

unsafe extern "C" fn on_window_event<const INDEX: usize>(
    display: *mut Display,
    event: *mut c_void,
    packet: *mut c_void,
) -> Bool {
    let Some(host) = OPEN.get(Handle(display.addr())) else { return 0 };
    host.wire.note_window_event();
    // SAFETY: the arguments are Xlib's own.
    host.converters[INDEX].get().copied().flatten().map_or(0, |convert| unsafe { convert(display, event, packet) })
}

extern "C" fn on_close(display: *mut Display, _: *mut XExtCodes) -> c_int {
    let handle = Handle(display.addr());
    let _ = catch_unwind(|| {
        let _mode = FloatMode::enter();
        if let Some(host) = OPEN.get(handle) {
            host.wire.close();
            OPEN.remove(handle);
            crate::winsys::glx::forget_closed_displays();
        }
    });
    0
}
