//! What is behind a display: an X server, a Wayland compositor, or nothing.

use std::sync::Arc;

use khronos_egl::{Enum, Error, Int};
use parking_lot::Mutex;

use super::configs::Windows;
use super::{DEVICE, Result};
use crate::winsys::Handle;
use crate::winsys::lease::Lease;
use crate::winsys::wayland::Compositor;
use crate::winsys::x11::{Host, Server, Visual};

pub const PLATFORM_X11: Enum = 0x31d5;
const PLATFORM_X11_SCREEN: Int = 0x31d6;
pub const PLATFORM_WAYLAND: Enum = 0x31d8;
const PLATFORM_XCB: Enum = 0x31dc;
const PLATFORM_XCB_SCREEN: Int = 0x31de;
const PLATFORM_SURFACELESS: Enum = 0x31dd;
const PLATFORM_DEVICE: Enum = 0x313f;

pub const PLATFORM_EXTENSIONS: &std::ffi::CStr =
    c"EGL_EXT_platform_device EGL_EXT_platform_wayland EGL_EXT_platform_x11 EGL_EXT_platform_xcb \
      EGL_KHR_platform_wayland EGL_KHR_platform_x11 EGL_MESA_platform_surfaceless";

/// Each handle is the address of the program's connection, or null for one of our own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Platform {
    /// With the screen, if one was named.
    X11(Handle, Option<usize>),
    Xcb(Handle, Option<usize>),
    Wayland(Handle),
    /// X11 if there is a server to reach, else surfaceless.
    Any,
    Surfaceless,
    Device,
}

pub(super) enum Native {
    None,
    X11(Route, Visual),
    Wayland(Compositor),
}

/// The way to an X server.
pub(super) enum Route {
    Xlib(Arc<Host>),
    Xcb(Arc<Server>, Arc<Lease>),
    Own(Mutex<Arc<Server>>),
}

fn pointer<T>(handle: Handle) -> *mut T {
    std::ptr::with_exposed_provenance_mut(handle.0)
}

impl Platform {
    /// # Safety
    /// For the xcb platform, `native` is null or an `xcb_connection_t`.
    pub unsafe fn new(name: Enum, native: Handle, attributes: &[(Int, Int)]) -> Result<Self> {
        let screen = match (name, attributes) {
            (PLATFORM_X11, &[(PLATFORM_X11_SCREEN, screen @ 0..)])
            | (PLATFORM_XCB, &[(PLATFORM_XCB_SCREEN, screen @ 0..)]) => Some(screen as usize),
            (PLATFORM_X11 | PLATFORM_XCB | PLATFORM_WAYLAND | PLATFORM_SURFACELESS | PLATFORM_DEVICE, [_, ..]) => {
                return Err(Error::BadAttribute);
            }
            _ => None,
        };
        // SAFETY: the caller vouches for the connection.
        let route = || unsafe { Self::Xcb(native, None).route() };
        let is_missing = |screen| screen > 0 && route().is_some_and(|route| screen >= route.server().screens());
        Ok(match (name, native) {
            (PLATFORM_X11, _) => Self::X11(native, screen),
            (PLATFORM_XCB, _) if screen.is_some_and(is_missing) => return Err(Error::BadAttribute),
            (PLATFORM_XCB, _) => Self::Xcb(native, screen),
            (PLATFORM_WAYLAND, _) => Self::Wayland(native),
            (PLATFORM_SURFACELESS, Handle::NULL) => Self::Surfaceless,
            (PLATFORM_DEVICE, device) if device == *DEVICE => Self::Device,
            _ => return Err(Error::BadParameter),
        })
    }

    /// # Safety
    /// The program's connection is open.
    unsafe fn route(self) -> Option<Route> {
        match self {
            Self::Any | Self::X11(Handle::NULL, _) | Self::Xcb(Handle::NULL, _) => {
                Some(Route::Own(Server::connect()?.into()))
            }
            // SAFETY: the caller vouches for the display.
            Self::X11(display, _) => unsafe { Host::of(pointer(display)) }.map(Route::Xlib),
            Self::Xcb(connection, _) => {
                // SAFETY: the caller vouches for the connection.
                unsafe { Server::borrow(pointer(connection)) }.map(|(server, lease)| Route::Xcb(server, lease))
            }
            Self::Wayland(_) | Self::Surfaceless | Self::Device => None,
        }
    }

    /// # Safety
    /// The program's connection is open.
    pub(super) unsafe fn connect(self) -> Option<Native> {
        let x11 = |screen: Option<usize>| {
            // SAFETY: the caller vouches for the connection.
            let route = unsafe { self.route() }?;
            let server = route.server();
            Some(Native::X11(route, *server.visuals(screen.unwrap_or(server.default_screen)).first()?))
        };
        match self {
            Self::X11(_, screen) | Self::Xcb(_, screen) => x11(screen),
            // SAFETY: the caller vouches for the display.
            Self::Wayland(display) => unsafe { Compositor::connect(pointer(display)) }.map(Native::Wayland),
            Self::Any => x11(None).or(Some(Native::None)),
            Self::Surfaceless | Self::Device => Some(Native::None),
        }
    }
}

impl Route {
    pub fn server(&self) -> Arc<Server> {
        match self {
            Self::Xlib(host) => host.server.clone(),
            Self::Xcb(server, _) => server.clone(),
            Self::Own(own) => {
                let mut server = own.lock().clone();
                // This process may be a forked child, or the server may have been started anew.
                if let Some(fresh) = server.is_lost().then(Server::connect).flatten() {
                    (*own.lock(), server) = (fresh.clone(), fresh);
                }
                server
            }
        }
    }
}

impl Native {
    pub fn host(&self) -> Option<&Arc<Host>> {
        if let Self::X11(Route::Xlib(host), _) = self { Some(host) } else { None }
    }

    fn lease(&self) -> Option<&Lease> {
        match self {
            Self::X11(Route::Xcb(_, lease), _) => Some(lease),
            Self::Wayland(compositor) => compositor.lease(),
            _ => None,
        }
    }

    /// Whether the program has closed its connection.
    pub fn is_closed(&self) -> bool {
        self.host().is_some_and(|host| host.is_closed()) || self.lease().is_some_and(Lease::is_closed)
    }

    /// For calls that show a forked child to be using its parent's connection.
    pub fn take_over(&self) {
        self.host().iter().for_each(|host| host.take_over());
        self.lease().iter().for_each(|lease| lease.take_over());
    }

    pub fn windows(&self) -> Windows {
        match self {
            Self::None => Windows::None,
            Self::X11(_, visual) => Windows::X11 { visual: visual.id, depth: visual.depth },
            Self::Wayland(_) => Windows::Wayland,
        }
    }
}
