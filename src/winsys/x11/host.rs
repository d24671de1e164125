//! The program's own Xlib connection.

use std::ffi::{CStr, c_char, c_int, c_long, c_ulong};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use once_cell::sync::Lazy;
use x11_dl::xlib::{self, Display, XErrorEvent, XExtCodes, XVisualInfo};

use super::Server;
use crate::host::say;
use crate::winsys::handles::{Handle, Table};

type ErrorHandler = Option<unsafe extern "C" fn(*mut Display, *mut XErrorEvent) -> c_int>;
type CloseHook = unsafe extern "C" fn(*mut Display, *mut XExtCodes) -> c_int;

/// Declares the few functions that we need. Looking up all of Xlib's would delay the first frame.
macro_rules! xlib_functions {
    ($($name:ident($($parameter:ty),*) -> $result:ty;)*) => {
        #[allow(non_snake_case)]
        struct Xlib {
            $($name: unsafe extern "C" fn($($parameter),*) -> $result,)*
        }

        static XLIB: Lazy<Option<Xlib>> = Lazy::new(|| {
            // SAFETY: the names end in zero, the library stays loaded, and each type is that in Xlib's headers.
            unsafe {
                let library = libc::dlopen(c"libX11.so.6".as_ptr(), libc::RTLD_LAZY).as_mut()?;
                Some(Xlib {$(
                    $name: std::mem::transmute::<*mut libc::c_void, Option<unsafe extern "C" fn($($parameter),*) -> $result>>(
                        libc::dlsym(library, concat!(stringify!($name), "\0").as_ptr().cast()),
                    )?,
                )*})
            }
        });
    };
}

xlib_functions! {
    XAddExtension(*mut Display) -> *mut XExtCodes;
    XDefaultScreen(*mut Display) -> c_int;
    XDisplayString(*mut Display) -> *const c_char;
    XESetCloseDisplay(*mut Display, c_int, CloseHook) -> Option<CloseHook>;
    XGetVisualInfo(*mut Display, c_long, *mut XVisualInfo, *mut c_int) -> *mut XVisualInfo;
    XLastKnownRequestProcessed(*mut Display) -> c_ulong;
    XNextRequest(*mut Display) -> c_ulong;
    XSetErrorHandler(ErrorHandler) -> ErrorHandler;
    XSync(*mut Display, c_int) -> c_int;
}

static OPEN: Table<Host> = Table::new();

pub struct Host {
    /// The address of the `Display`.
    pub handle: Handle,
    pub default_screen: usize,
    pub(in crate::winsys) server: Arc<Server>,
    xlib: &'static Xlib,
    closed: AtomicBool,
}

impl Host {
    /// # Safety
    /// `display` is null, or an open Xlib display.
    pub unsafe fn of(display: *mut Display) -> Option<Arc<Host>> {
        let handle = Handle(display.expose_provenance());
        if let known @ Some(_) = OPEN.get(handle) {
            return known;
        }
        let xlib = XLIB.as_ref().filter(|_| !display.is_null())?;
        // SAFETY: the display is open, so it has a name, and it owns the extension record.
        unsafe {
            let name = CStr::from_ptr((xlib.XDisplayString)(display)).to_string_lossy();
            let server =
                Server::connect(&name).map_err(|why| say(format_args!("cannot connect to X display {name}: {why}")));
            let (server, default_screen) = (server.ok()?, (xlib.XDefaultScreen)(display) as usize);
            (xlib.XESetCloseDisplay)(display, (xlib.XAddExtension)(display).as_ref()?.extension, on_close);
            // If two threads get here at once, a second record would never learn that the display has closed.
            let host = Host { handle, default_screen, server, xlib, closed: AtomicBool::new(false) };
            Some(OPEN.get_or_insert(handle, &Arc::new(host)))
        }
    }

    /// The host behind a handle, while its display is open.
    pub fn find(handle: Handle) -> Option<Arc<Host>> {
        OPEN.get(handle)
    }

    pub fn is_closed(&self) -> bool {
        self.closed.load(Ordering::Acquire)
    }

    fn display(&self) -> Option<*mut Display> {
        (!self.is_closed()).then(|| std::ptr::with_exposed_provenance_mut(self.handle.0))
    }

    /// Waits until the server has done all that the program asked of it.
    pub fn sync(&self) {
        // SAFETY: the display is open.
        self.display().map(|display| unsafe { (self.xlib.XSync)(display, 0) });
    }

    /// Like `sync`, but free when the program has asked for nothing new.
    pub fn catch_up(&self) {
        // SAFETY: the display is open.
        let behind = self.display().is_some_and(|display| unsafe {
            (self.xlib.XNextRequest)(display).wrapping_sub((self.xlib.XLastKnownRequestProcessed)(display)) > 1
        });
        if behind {
            self.sync();
        }
    }

    /// For the program to free with `XFree`.
    pub fn visual_info(&self, screen: usize, visual: u32) -> *mut XVisualInfo {
        // SAFETY: the display is open, and zeros are a valid template.
        self.display().map_or(std::ptr::null_mut(), |display| unsafe {
            let mut template = XVisualInfo { visualid: visual.into(), screen: screen as c_int, ..std::mem::zeroed() };
            (self.xlib.XGetVisualInfo)(display, xlib::VisualIDMask | xlib::VisualScreenMask, &mut template, &mut 0)
        })
    }

    /// Calls the program's error handler, as if the server had refused a request.
    pub fn report(&self, error_code: u8, request_code: u8, minor_code: u8) {
        let Some(display) = self.display() else { return };
        // The request that this sends gives the error a serial number of its own, which toolkits match on.
        self.sync();
        // SAFETY: the display is open, and the handler is put back before it gets a complete event.
        unsafe {
            let serial = (self.xlib.XLastKnownRequestProcessed)(display);
            let handler = (self.xlib.XSetErrorHandler)(None);
            (self.xlib.XSetErrorHandler)(handler);
            let mut event =
                XErrorEvent { type_: 0, display, resourceid: 0, serial, error_code, request_code, minor_code };
            handler.map(|handler| handler(display, &mut event));
        }
    }
}

extern "C" fn on_close(display: *mut Display, _: *mut XExtCodes) -> c_int {
    let _ = std::panic::catch_unwind(|| {
        let _mode = crate::host::FloatMode::enter();
        if let Some(host) = OPEN.remove(Handle(display.addr())) {
            host.closed.store(true, Ordering::Release);
            crate::winsys::glx::forget_closed_displays();
        }
    });
    0
}
