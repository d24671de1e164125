//! GLX 1.4. Every context is direct, and the server's own GLX, if it has one, lends only its error numbers.

pub mod configs;
mod contexts;
pub mod drawables;
mod errors;
pub mod renderer;
pub mod tokens;

use std::ffi::{CStr, CString};
use std::ops::Range;

use once_cell::sync::Lazy;

pub use self::configs::Config;
pub use self::contexts::{copy_context, create_context, current, destroy_context, find_context, make_current, release};
pub use self::errors::{Error, Result, codes};

use self::tokens::{EXTENSIONS, VENDOR, VERSION};
use super::context::{self, System};
use super::x11::{Glyph, Host};

/// The last space is for programs that search for a name and a space.
static EXTENSION_LIST: Lazy<CString> = Lazy::new(|| {
    let mut list = String::from(
        "GLX_ARB_create_context GLX_ARB_create_context_profile GLX_ARB_get_proc_address GLX_ARB_multisample \
         GLX_EXT_create_context_es2_profile GLX_EXT_create_context_es_profile GLX_EXT_swap_control \
         GLX_EXT_visual_info GLX_EXT_visual_rating GLX_MESA_query_renderer GLX_MESA_swap_control \
         GLX_SGI_make_current_read GLX_SGI_swap_control GLX_SGIX_fbconfig GLX_SGIX_pbuffer \
         GLX_ARB_create_context_robustness GLX_ARB_context_flush_control ",
    );
    if configs::offers_srgb() {
        list += "GLX_ARB_framebuffer_sRGB GLX_EXT_framebuffer_sRGB ";
    }
    CString::new(list).unwrap_or_default()
});

pub fn string(name: i32) -> Option<&'static CStr> {
    match name {
        VENDOR => Some(c"Frisket"),
        VERSION => Some(c"1.4"),
        EXTENSIONS => Some(&EXTENSION_LIST),
        _ => None,
    }
}

pub(super) fn forget_closed_displays() {
    drawables::forget_closed();
    contexts::forget_closed();
}

pub fn swap_interval() -> Option<u32> {
    context::current_surface(System::Glx).map(|surface| surface.swap_interval())
}

/// `None` if nothing is current.
pub fn set_swap_interval(interval: u32) -> Option<()> {
    context::current_surface(System::Glx).map(|surface| surface.set_swap_interval(interval))
}

pub fn wait_gl() {
    context::with_current_gl(|gl| gl.finish());
}

pub fn wait_x() {
    if let (Some(host), Some(surface)) = (Host::find(current().display), context::current_surface(System::Glx)) {
        host.server.sync();
        surface.take_in_native_drawing();
    }
}

pub fn is_compiling_list() -> bool {
    context::with_current_gl(|gl| gl.is_compiling()) == Some(true)
}

/// Runs `work` as if no list were open. GLX has an error for `glXUseXFont` inside one, which would end a program that
/// has no handler for it.
pub fn outside_any_list(work: impl FnOnce()) {
    let Some(open) = context::with_current_gl(|gl| gl.suspend_list()) else { return };
    work();
    context::with_current_gl(|gl| gl.resume_list(open));
}

pub fn glyphs(host: &Host, font: u32, codes: Range<i32>) -> Result<Vec<Glyph>> {
    host.server.glyphs(font, codes).ok_or(Error::Font)
}
