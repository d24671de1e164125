//! EGL 1.5, on the X11, surfaceless and device platforms.

mod configs;
mod contexts;
mod images;
mod surfaces;
mod syncs;

use std::cell::Cell;
use std::ffi::{CStr, CString};
use std::sync::Arc;

use khronos_egl::{self as egl, Enum, Error, Int};
use once_cell::sync::Lazy;
use parking_lot::Mutex;

pub use self::configs::Config;
pub use self::contexts::{bind_api, bound_api, current, release_thread, wait_client, wait_native};
pub use self::images::find_image;
pub use self::surfaces::Kind;

use super::handles::{Handle, Table};
use super::x11::{Host, Server, Visual};
use crate::gl::SharedImage;
use crate::gl::features::is_offered;

pub type Result<T> = std::result::Result<T, Error>;

pub const PLATFORM_X11: Enum = 0x31d5;
pub const PLATFORM_X11_SCREEN: Int = 0x31d6;
pub const PLATFORM_SURFACELESS: Enum = 0x31dd;
pub const PLATFORM_DEVICE: Enum = 0x313f;
pub const DEVICE_ATTRIBUTE: Int = 0x322c;
pub const BAD_DEVICE: Int = 0x322b;

/// The one device: this computer's processors.
pub static DEVICE: Lazy<Handle> = Lazy::new(Handle::fresh);

thread_local! {
    pub static LAST_ERROR: Cell<Int> = const { Cell::new(egl::SUCCESS) };
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Platform {
    /// With the address of the program's `Display`, which may be null, and the screen if one was named.
    X11(Handle, Option<usize>),
    /// X11 if there is a server to reach, else surfaceless.
    Any,
    Surfaceless,
    Device,
}

struct Entry {
    handle: Handle,
    platform: Platform,
    initialized: Option<Arc<Display>>,
}

/// EGL never frees a display's handle.
static DISPLAYS: Mutex<Vec<Entry>> = Mutex::new(Vec::new());

/// A display between `eglInitialize` and `eglTerminate`.
pub struct Display {
    handle: Handle,
    native: Option<Native>,
    contexts: Table<contexts::Context>,
    surfaces: Table<surfaces::Surface>,
    syncs: Table<crate::raster::Ticket>,
    images: Table<SharedImage>,
}

struct Native {
    route: Route,
    visual: Visual,
}

/// The way to an X server.
enum Route {
    Program(Arc<Host>),
    Own(Mutex<Arc<Server>>),
}

impl Route {
    fn server(&self) -> Arc<Server> {
        match self {
            Self::Program(host) => host.server.clone(),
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

pub fn get_display(platform: Platform) -> Handle {
    let mut displays = DISPLAYS.lock();
    displays.iter().find(|entry| entry.platform == platform).map(|entry| entry.handle).unwrap_or_else(|| {
        let handle = Handle::fresh();
        displays.push(Entry { handle, platform, initialized: None });
        handle
    })
}

fn with_entry<T>(handle: Handle, action: impl FnOnce(&mut Entry) -> Result<T>) -> Result<T> {
    action(DISPLAYS.lock().iter_mut().find(|entry| entry.handle == handle).ok_or(Error::BadDisplay)?)
}

/// Gives the host behind the address of an Xlib display.
type Opener<'a> = &'a dyn Fn(Handle) -> Option<Arc<Host>>;

fn connect(display: Handle, screen: Option<usize>, open: Opener) -> Option<Native> {
    let route =
        if display == Handle::NULL { Route::Own(Server::connect()?.into()) } else { Route::Program(open(display)?) };
    let server = route.server();
    Some(Native { visual: *server.visuals(screen.unwrap_or(server.default_screen)).first()?, route })
}

pub fn initialize(handle: Handle, open: Opener) -> Result<()> {
    // A new Xlib display may have the address of one that was closed without `eglTerminate`.
    let is_usable = |display: &Arc<Display>| display.host().is_none_or(|host| !host.is_closed());
    let is_ready = |entry: &Entry| entry.initialized.as_ref().is_some_and(is_usable);
    // The list is not locked while we connect, since that waits for a thread that has locked its Xlib display.
    let native = match with_entry(handle, |entry| Ok((!is_ready(entry)).then_some(entry.platform)))? {
        None => return display(handle).map(|display| display.take_over()),
        Some(Platform::X11(display, screen)) => Some(connect(display, screen, open).ok_or(Error::NotInitialized)?),
        Some(Platform::Any) => connect(Handle::NULL, None, open),
        Some(Platform::Surfaceless | Platform::Device) => None,
    };
    let display = Display {
        handle,
        native,
        contexts: Table::new(),
        surfaces: Table::new(),
        syncs: Table::new(),
        images: Table::new(),
    };
    with_entry(handle, |entry| Ok((!is_ready(entry)).then(|| entry.initialized.replace(Arc::new(display))))).map(drop)
}

pub fn terminate(handle: Handle) -> Result<()> {
    with_entry(handle, |entry| Ok(entry.initialized.take())).map(drop)
}

pub fn display(handle: Handle) -> Result<Arc<Display>> {
    with_entry(handle, |entry| entry.initialized.clone().ok_or(Error::NotInitialized))
}

/// Those that need an extension of GL's follow the cap on its version.
static DISPLAY_EXTENSIONS: Lazy<CString> = Lazy::new(|| {
    let mut list = String::from(
        "EGL_KHR_create_context EGL_KHR_fence_sync EGL_KHR_get_all_proc_addresses EGL_KHR_no_config_context \
         EGL_KHR_surfaceless_context EGL_KHR_wait_sync EGL_EXT_create_context_robustness EGL_KHR_context_flush_control",
    );
    if is_offered("GL_ARB_framebuffer_sRGB") {
        list += " EGL_KHR_gl_colorspace";
    }
    if is_offered("GL_OES_EGL_image") {
        list += " EGL_KHR_image_base EGL_KHR_gl_renderbuffer_image EGL_KHR_gl_texture_2D_image \
                 EGL_KHR_gl_texture_3D_image EGL_KHR_gl_texture_cubemap_image";
    }
    CString::new(list).unwrap_or_default()
});

pub fn string(handle: Handle, name: Int) -> Result<&'static CStr> {
    if handle != Handle::NULL || !matches!(name, egl::EXTENSIONS | egl::VERSION) {
        display(handle)?;
    }
    Ok(match name {
        egl::VENDOR => c"Frisket",
        egl::VERSION => c"1.5 Frisket",
        egl::CLIENT_APIS => c"OpenGL OpenGL_ES",
        egl::EXTENSIONS if handle == Handle::NULL => {
            c"EGL_EXT_client_extensions EGL_EXT_device_base EGL_EXT_device_enumeration EGL_EXT_device_query \
              EGL_EXT_platform_base EGL_EXT_platform_device EGL_EXT_platform_x11 \
              EGL_KHR_client_get_all_proc_addresses EGL_KHR_platform_x11 EGL_MESA_platform_surfaceless"
        }
        egl::EXTENSIONS => &DISPLAY_EXTENSIONS,
        _ => return Err(Error::BadParameter),
    })
}

impl Display {
    fn host(&self) -> Option<&Arc<Host>> {
        match &self.native.as_ref()?.route {
            Route::Program(host) => Some(host),
            Route::Own(_) => None,
        }
    }

    /// For calls that show a forked child to be using its parent's Xlib display.
    fn take_over(&self) {
        self.host().iter().for_each(|host| host.take_over());
    }

    fn visual(&self) -> Option<Visual> {
        self.native.as_ref().map(|native| native.visual)
    }

    pub fn has_windows(&self) -> bool {
        self.native.is_some()
    }

    pub fn configs(&self) -> Vec<Config> {
        configs::all(self.visual()).collect()
    }

    pub fn choose_configs(&self, attributes: &[(Int, Int)]) -> Result<Vec<Config>> {
        configs::choose(self.visual(), attributes).ok_or(Error::BadAttribute)
    }

    pub fn config(&self, handle: Handle) -> Result<Config> {
        configs::all(self.visual()).find(|config| config.handle() == handle).ok_or(Error::BadConfig)
    }
}
