//! EGL 1.5, on the X11, xcb, Wayland, surfaceless and device platforms.

mod configs;
mod contexts;
mod images;
mod platforms;
mod surfaces;
mod syncs;

use std::cell::Cell;
use std::ffi::{CStr, CString};
use std::sync::Arc;

use khronos_egl::{self as egl, Error, Int};
use once_cell::sync::Lazy;
use parking_lot::Mutex;

pub use self::configs::Config;
pub use self::contexts::{bind_api, bound_api, current, release_thread, wait_client, wait_native};
pub use self::images::find_image;
pub use self::platforms::{PLATFORM_EXTENSIONS, PLATFORM_WAYLAND, PLATFORM_X11, Platform};
pub use self::surfaces::Kind;

use self::platforms::Native;
use super::handles::{Handle, Table};
use crate::gl::SharedImage;
use crate::gl::features::is_offered;
use crate::raster::Ticket;

pub type Result<T> = std::result::Result<T, Error>;

pub const DEVICE_ATTRIBUTE: Int = 0x322c;
pub const BAD_DEVICE: Int = 0x322b;

/// The one device: this computer's processors.
pub static DEVICE: Lazy<Handle> = Lazy::new(Handle::fresh);

thread_local! {
    pub static LAST_ERROR: Cell<Int> = const { Cell::new(egl::SUCCESS) };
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
    platform: Platform,
    native: Native,
    contexts: Table<contexts::Context>,
    surfaces: Table<surfaces::Surface>,
    syncs: Table<Ticket>,
    images: Table<SharedImage>,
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

/// # Safety
/// The connection that the display was made from is open.
pub unsafe fn initialize(handle: Handle) -> Result<()> {
    // A new connection may have the address of one that was closed without `eglTerminate`.
    let is_ready = |entry: &Entry| entry.initialized.as_ref().is_some_and(|display| !display.native.is_closed());
    // The list is not locked while we connect, since that waits for a thread that has locked its Xlib display.
    let Some(platform) = with_entry(handle, |entry| Ok((!is_ready(entry)).then_some(entry.platform)))? else {
        return display(handle).map(|display| display.native.take_over());
    };
    let display = Display {
        handle,
        platform,
        // SAFETY: the caller vouches for the connection.
        native: unsafe { platform.connect() }.ok_or(Error::NotInitialized)?,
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

static CLIENT_EXTENSIONS: Lazy<CString> = Lazy::new(|| {
    let general = "EGL_EXT_client_extensions EGL_EXT_device_base EGL_EXT_device_enumeration EGL_EXT_device_query \
                   EGL_EXT_platform_base EGL_KHR_client_get_all_proc_addresses ";
    CString::new([general.as_bytes(), PLATFORM_EXTENSIONS.to_bytes()].concat()).unwrap_or_default()
});

/// Those that need an extension of GL's follow the cap on its version.
static DISPLAY_EXTENSIONS: Lazy<CString> = Lazy::new(|| {
    let mut list = String::from(
        "EGL_KHR_create_context EGL_KHR_fence_sync EGL_KHR_get_all_proc_addresses EGL_KHR_no_config_context \
         EGL_KHR_surfaceless_context EGL_KHR_wait_sync EGL_EXT_create_context_robustness EGL_KHR_context_flush_control \
         EGL_EXT_buffer_age EGL_EXT_swap_buffers_with_damage EGL_KHR_swap_buffers_with_damage",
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
        egl::EXTENSIONS if handle == Handle::NULL => &CLIENT_EXTENSIONS,
        egl::EXTENSIONS => &DISPLAY_EXTENSIONS,
        _ => return Err(Error::BadParameter),
    })
}

impl Display {
    pub fn configs(&self) -> Vec<Config> {
        configs::all(self.native.windows()).collect()
    }

    pub fn choose_configs(&self, attributes: &[(Int, Int)]) -> Result<Vec<Config>> {
        configs::choose(self.native.windows(), attributes).ok_or(Error::BadAttribute)
    }

    pub fn config(&self, handle: Handle) -> Result<Config> {
        configs::all(self.native.windows()).find(|config| config.handle() == handle).ok_or(Error::BadConfig)
    }
}
