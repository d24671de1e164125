//! GLX.

use std::ffi::{c_char, c_int, c_uint, c_ulong};
use std::sync::Arc;
use std::sync::atomic::Ordering;

use x11_dl::xlib::{Bool, Display, XVisualInfo};

use super::{Function, aliases, attributes, exports, proc_address};
use crate::abi::client::write;
use crate::abi::entry::Command;
use crate::abi::signatures as gl;
use crate::gl::enums::*;
use crate::winsys::Handle;
use crate::winsys::glx::drawables::{self, Kind};
use crate::winsys::glx::{self, Config, Error, Result, configs, renderer, tokens};
use crate::winsys::x11::{Glyph, Host};

/// An X resource.
type Id = usize;

/// The protocol's numbers for the requests, which Xlib prints with an error.
#[derive(Clone, Copy)]
enum Request {
    CreateContext = 3,
    DestroyContext = 4,
    MakeCurrent = 5,
    IsDirect = 6,
    CopyContext = 10,
    SwapBuffers = 11,
    UseXFont = 12,
    CreateGlxPixmap = 13,
    VendorPrivate = 16,
    GetConfigs = 21,
    CreatePixmap = 22,
    DestroyPixmap = 23,
    CreateNewContext = 24,
    CreatePbuffer = 27,
    DestroyPbuffer = 28,
    GetDrawableAttributes = 29,
    ChangeDrawableAttributes = 30,
    CreateWindow = 31,
    DestroyWindow = 32,
    CreateContextAttribs = 34,
}

/// Runs a request. Its error goes to the program's X error handler, and the result is then zero.
///
/// # Safety
/// `display` is null, or open.
unsafe fn request<T: Default>(
    display: *mut Display,
    request: Request,
    body: impl FnOnce(&Arc<Host>) -> Result<T>,
) -> T {
    // SAFETY: the caller vouches for the display.
    let Some(host) = (unsafe { Host::of(display) }) else { return T::default() };
    body(&host).map_err(|error| error.report(&host, request as u8)).unwrap_or_default()
}

/// # Safety
/// `list` is null, or readable up to its terminating zero.
unsafe fn pairs(list: *const c_int) -> Vec<(i32, i32)> {
    // SAFETY: the caller vouches for the list.
    unsafe { attributes(list, 0, |_| true) }.collect()
}

fn config(host: &Host, handle: Handle) -> Result<Config> {
    Config::from_handle(host, handle).ok_or(Error::GlxConfig)
}

fn visual_config(host: &Host, visual: Option<&XVisualInfo>) -> Result<Config> {
    let config = |visual: &XVisualInfo| {
        Config::from_visual(host, visual.visualid as u32, Some(std::ptr::from_ref(visual).addr()))
    };
    visual.and_then(config).ok_or(Error::Value)
}

/// For the program to free with `XFree`; null if there are none.
///
/// # Safety
/// `count` is null, or writable.
unsafe fn config_array(configs: Vec<Config>, count: *mut c_int) -> *mut Handle {
    // SAFETY: the array is null or has room for every handle, and the caller vouches for `count`.
    unsafe {
        let array =
            if configs.is_empty() { std::ptr::null_mut() } else { libc::calloc(configs.len(), size_of::<Handle>()) };
        write(array.cast(), configs.iter().map(Config::handle));
        write(count, [if array.is_null() { 0 } else { configs.len() as c_int }]);
        array.cast()
    }
}

/// # Safety
/// `to` is null, or writable.
unsafe fn answer(value: Option<c_int>, to: *mut c_int) -> c_int {
    // SAFETY: the caller vouches for `to`.
    unsafe { write(to, value) };
    if value.is_some() { tokens::SUCCESS } else { tokens::BAD_ATTRIBUTE }
}

/// Each screen has one renderer, number 0.
///
/// # Safety
/// `display` is null, or open.
unsafe fn has_renderer(display: *mut Display, screen: c_int, number: c_int) -> bool {
    // SAFETY: the caller vouches for the display.
    number == 0 && unsafe { Host::of(display) }.is_some_and(|host| renderer::is_on(&host, screen as usize))
}

/// # Safety
/// `to` is null, or has room for the attribute's values.
unsafe fn renderer_integers(exists: bool, attribute: c_int, to: *mut c_uint) -> Bool {
    // SAFETY: the caller vouches for `to`.
    renderer::integers(attribute).filter(|_| exists).map(|values| unsafe { write(to, values) }).is_some().into()
}

fn renderer_string(exists: bool, attribute: c_int) -> *const c_char {
    renderer::string(attribute).filter(|_| exists).map_or(std::ptr::null(), |text| text.as_ptr())
}

/// Runs `work` with bitmaps read from plain rows of bytes. The attribute stack is of no use here, since it may be full.
fn with_plain_unpacking(work: impl FnOnce()) {
    const MODES: [(c_uint, c_int); 5] = [
        (GL_UNPACK_LSB_FIRST, 0),
        (GL_UNPACK_ROW_LENGTH, 0),
        (GL_UNPACK_SKIP_ROWS, 0),
        (GL_UNPACK_SKIP_PIXELS, 0),
        (GL_UNPACK_ALIGNMENT, 1),
    ];
    let get = |name| {
        let mut value = 0;
        // SAFETY: each of these names has one value.
        unsafe { gl::glGetIntegerv::run((name, &raw mut value)) };
        value
    };
    // SAFETY: the commands take no pointers.
    let set = |buffer, modes: [_; 5]| unsafe {
        gl::glBindBuffer::run((GL_PIXEL_UNPACK_BUFFER, buffer));
        modes.into_iter().for_each(|mode| gl::glPixelStorei::run(mode));
    };
    let (buffer, modes) = (get(GL_PIXEL_UNPACK_BUFFER_BINDING) as c_uint, MODES.map(|(name, _)| (name, get(name))));
    set(0, MODES);
    work();
    set(buffer, modes);
}

/// Goes through the entry points, so that lists behave as if the program had made the calls.
fn compile_glyphs(glyphs: &[Glyph], first_list: c_uint) {
    with_plain_unpacking(|| {
        for (Glyph { width, height, origin, advance, bits }, list) in glyphs.iter().zip(first_list..=c_uint::MAX) {
            // SAFETY: with plain unpacking, the bitmap reads exactly its glyph's bits.
            unsafe {
                gl::glNewList::run((list, GL_COMPILE));
                // If the list was refused, as number zero is, the bitmap would be drawn.
                if glx::is_compiling_list() {
                    gl::glBitmap::run((*width, *height, origin[0], origin[1], *advance, 0.0, bits.as_ptr()));
                    gl::glEndList::run(());
                }
            }
        }
    });
}

exports! {
    fn glXGetProcAddress(name: *const c_char) -> Function { proc_address(name) }

    fn glXQueryExtension(display: *mut Display, error_base: *mut c_int, event_base: *mut c_int) -> Bool {
        let Some(codes) = Host::of(display).map(|host| glx::codes(&host)) else { return 0 };
        write(error_base, [codes.first_error.into()]);
        write(event_base, [codes.first_event.into()]);
        1
    }

    fn glXQueryVersion(display: *mut Display, major: *mut c_int, minor: *mut c_int) -> Bool {
        write(major, [1]);
        write(minor, [4]);
        Host::of(display).is_some().into()
    }

    fn glXGetClientString(_display: *mut Display, name: c_int) -> *const c_char {
        glx::string(name).map_or(std::ptr::null(), |text| text.as_ptr())
    }

    fn glXQueryServerString(display: *mut Display, _screen: c_int, name: c_int) -> *const c_char {
        glXGetClientString(display, name)
    }

    fn glXQueryExtensionsString(display: *mut Display, _screen: c_int) -> *const c_char {
        glXGetClientString(display, tokens::EXTENSIONS)
    }

    fn glXChooseVisual(display: *mut Display, screen: c_int, list: *const c_int) -> *mut XVisualInfo {
        let wishes: Vec<_> = attributes(list, 0, configs::takes_value).collect();
        let chosen = |host: Arc<Host>| Some(configs::choose_visual(&host, screen as usize, &wishes)?.claim_visual(&host));
        Host::of(display).and_then(chosen).unwrap_or_default()
    }

    fn glXGetConfig(display: *mut Display, visual: *const XVisualInfo, attribute: c_int, value: *mut c_int) -> c_int {
        match Host::of(display).map(|host| visual_config(&host, visual.as_ref())) {
            Some(Ok(config)) => answer(config.attribute(attribute), value),
            Some(Err(_)) if attribute == tokens::USE_GL => answer(Some(0), value),
            Some(Err(_)) => tokens::BAD_VISUAL,
            None => tokens::NO_EXTENSION,
        }
    }

    fn glXGetFBConfigs(display: *mut Display, screen: c_int, count: *mut c_int) -> *mut Handle {
        config_array(request(display, Request::GetConfigs, |host| Ok(configs::all(host, screen as usize))), count)
    }

    fn glXChooseFBConfig(display: *mut Display, screen: c_int, list: *const c_int, count: *mut c_int) -> *mut Handle {
        if list.is_null() {
            return glXGetFBConfigs(display, screen, count);
        }
        config_array(request(display, Request::GetConfigs, |host| Ok(configs::choose(host, screen as usize, &pairs(list)))), count)
    }

    fn glXGetFBConfigAttrib(display: *mut Display, handle: Handle, attribute: c_int, value: *mut c_int) -> c_int {
        const BAD_CONFIG: c_int = 9;
        match Host::of(display).map(|host| config(&host, handle)) {
            Some(Ok(config)) => answer(config.attribute(attribute), value),
            Some(Err(_)) => BAD_CONFIG,
            None => tokens::NO_EXTENSION,
        }
    }

    fn glXGetVisualFromFBConfig(display: *mut Display, handle: Handle) -> *mut XVisualInfo {
        Host::of(display).and_then(|host| Some(config(&host, handle).ok()?.claim_visual(&host))).unwrap_or_default()
    }

    fn glXGetFBConfigFromVisualSGIX(display: *mut Display, visual: *const XVisualInfo) -> Handle {
        Host::of(display).and_then(|host| Some(visual_config(&host, visual.as_ref()).ok()?.handle())).unwrap_or_default()
    }

    fn glXCreateContext(display: *mut Display, visual: *const XVisualInfo, share: Handle, _direct: Bool) -> Handle {
        request(display, Request::CreateContext, |host| glx::create_context(host, visual_config(host, visual.as_ref())?, share, &[]))
    }

    fn glXCreateNewContext(display: *mut Display, handle: Handle, render_type: c_int, share: Handle, _direct: Bool) -> Handle {
        let wishes = [(tokens::RENDER_TYPE, render_type)];
        request(display, Request::CreateNewContext, |host| glx::create_context(host, config(host, handle)?, share, &wishes))
    }

    fn glXCreateContextAttribsARB(display: *mut Display, handle: Handle, share: Handle, _direct: Bool, list: *const c_int) -> Handle {
        request(display, Request::CreateContextAttribs, |host| glx::create_context(host, config(host, handle)?, share, &pairs(list)))
    }

    fn glXDestroyContext(display: *mut Display, context: Handle) {
        if context != Handle::NULL {
            request(display, Request::DestroyContext, |_| glx::destroy_context(context))
        }
    }

    fn glXCopyContext(display: *mut Display, source: Handle, destination: Handle, mask: c_ulong) {
        request(display, Request::CopyContext, |_| glx::copy_context(source, destination, mask as u32))
    }

    fn glXIsDirect(display: *mut Display, context: Handle) -> Bool {
        request(display, Request::IsDirect, |_| glx::find_context(context).map(|_| 1))
    }

    fn glXQueryContext(_display: *mut Display, context: Handle, attribute: c_int, value: *mut c_int) -> c_int {
        glx::find_context(context).map_or(tokens::BAD_CONTEXT, |context| answer(context.attribute(attribute), value))
    }

    fn glXMakeCurrent(display: *mut Display, drawable: Id, context: Handle) -> Bool {
        glXMakeContextCurrent(display, drawable, drawable, context)
    }

    fn glXMakeContextCurrent(display: *mut Display, draw: Id, read: Id, context: Handle) -> Bool {
        // Programs let go of a context after closing its display, or name a drawable as they do; neither is worth an exit.
        if context == Handle::NULL {
            glx::release();
            return 1;
        }
        request(display, Request::MakeCurrent, |host| glx::make_current(host, draw, read, context).map(|()| 1))
    }

    fn glXGetCurrentDisplay() -> Handle { glx::current().display }
    fn glXGetCurrentContext() -> Handle { glx::current().context }
    fn glXGetCurrentDrawable() -> Id { glx::current().draw.0 }
    fn glXGetCurrentReadDrawable() -> Id { glx::current().read.0 }

    fn glXCreateWindow(display: *mut Display, handle: Handle, window: Id, _list: *const c_int) -> Id {
        request(display, Request::CreateWindow, |host| drawables::wrap(host, Kind::Window, config(host, handle)?, window))
    }

    fn glXCreatePixmap(display: *mut Display, handle: Handle, pixmap: Id, _list: *const c_int) -> Id {
        request(display, Request::CreatePixmap, |host| drawables::wrap(host, Kind::Pixmap, config(host, handle)?, pixmap))
    }

    fn glXCreateGLXPixmapWithConfigSGIX(display: *mut Display, handle: Handle, pixmap: Id) -> Id {
        glXCreatePixmap(display, handle, pixmap, std::ptr::null())
    }

    fn glXCreateGLXPixmap(display: *mut Display, visual: *const XVisualInfo, pixmap: Id) -> Id {
        request(display, Request::CreateGlxPixmap, |host| {
            drawables::wrap(host, Kind::Pixmap, visual_config(host, visual.as_ref())?, pixmap)
        })
    }

    fn glXCreatePbuffer(display: *mut Display, handle: Handle, list: *const c_int) -> Id {
        request(display, Request::CreatePbuffer, |host| drawables::create_pbuffer(host, config(host, handle)?, &pairs(list)))
    }

    fn glXCreateGLXPbufferSGIX(display: *mut Display, handle: Handle, width: c_int, height: c_int, list: *const c_int) -> Id {
        let wishes = [pairs(list), vec![(tokens::PBUFFER_WIDTH, width), (tokens::PBUFFER_HEIGHT, height)]].concat();
        request(display, Request::CreatePbuffer, |host| drawables::create_pbuffer(host, config(host, handle)?, &wishes))
    }

    fn glXDestroyWindow(display: *mut Display, window: Id) {
        request(display, Request::DestroyWindow, |host| drawables::destroy(host, Kind::Window, window))
    }

    fn glXDestroyPixmap(display: *mut Display, pixmap: Id) {
        request(display, Request::DestroyPixmap, |host| drawables::destroy(host, Kind::Pixmap, pixmap))
    }

    fn glXDestroyPbuffer(display: *mut Display, pbuffer: Id) {
        request(display, Request::DestroyPbuffer, |host| drawables::destroy(host, Kind::Pbuffer, pbuffer))
    }

    fn glXQueryDrawable(display: *mut Display, drawable: Id, attribute: c_int, value: *mut c_uint) {
        let found = |host: &Arc<Host>| Ok(drawables::find(host, drawable, None)?.attribute(attribute));
        write(value, request(display, Request::GetDrawableAttributes, found))
    }

    // Our buffers are never clobbered, so no event is ever due.
    fn glXSelectEvent(display: *mut Display, drawable: Id, mask: c_ulong) {
        request(display, Request::ChangeDrawableAttributes, |host| {
            drawables::find(host, drawable, None).map(|found| found.event_mask.store(mask as u32, Ordering::Relaxed))
        })
    }

    fn glXGetSelectedEvent(display: *mut Display, drawable: Id, mask: *mut c_ulong) {
        let found = |host: &Arc<Host>| Ok(drawables::find(host, drawable, None)?.attribute(tokens::EVENT_MASK));
        write(mask, request(display, Request::GetDrawableAttributes, found).map(c_ulong::from))
    }

    fn glXSwapBuffers(display: *mut Display, drawable: Id) {
        request(display, Request::SwapBuffers, |host| drawables::swap(host, drawable))
    }

    fn glXWaitGL() { glx::wait_gl() }
    fn glXWaitX() { glx::wait_x() }

    fn glXUseXFont(font: Id, first: c_int, count: c_int, first_list: c_int) {
        const MOST_GLYPHS: c_int = 1 << 16;
        let Some(host) = Host::find(glx::current().display) else { return };
        match glx::glyphs(&host, font as u32, first..first.saturating_add(count.min(MOST_GLYPHS))) {
            Ok(glyphs) => glx::outside_any_list(|| compile_glyphs(&glyphs, first_list as c_uint)),
            Err(error) => error.report(&host, Request::UseXFont as u8),
        }
    }

    fn glXSwapIntervalEXT(display: *mut Display, drawable: Id, interval: c_int) {
        request(display, Request::VendorPrivate, |host| {
            let interval = interval.try_into().or(Err(Error::Value))?;
            drawables::find(host, drawable, None).map(|found| found.set_swap_interval(interval)).or(Err(Error::Window))
        })
    }

    fn glXSwapIntervalMESA(interval: c_int) -> c_int {
        match interval.try_into() {
            Ok(interval) => glx::set_swap_interval(interval).map_or(tokens::BAD_CONTEXT, |()| tokens::SUCCESS),
            Err(_) => tokens::BAD_VALUE,
        }
    }

    fn glXSwapIntervalSGI(interval: c_int) -> c_int { if interval > 0 { glXSwapIntervalMESA(interval) } else { tokens::BAD_VALUE } }
    fn glXGetSwapIntervalMESA() -> c_uint { glx::swap_interval().unwrap_or(0) }

    fn glXQueryRendererIntegerMESA(display: *mut Display, screen: c_int, number: c_int, attribute: c_int, to: *mut c_uint) -> Bool {
        renderer_integers(has_renderer(display, screen, number), attribute, to)
    }

    fn glXQueryRendererStringMESA(display: *mut Display, screen: c_int, number: c_int, attribute: c_int) -> *const c_char {
        renderer_string(has_renderer(display, screen, number), attribute)
    }

    fn glXQueryCurrentRendererIntegerMESA(attribute: c_int, to: *mut c_uint) -> Bool {
        renderer_integers(glx::current().context != Handle::NULL, attribute, to)
    }

    fn glXQueryCurrentRendererStringMESA(attribute: c_int) -> *const c_char {
        renderer_string(glx::current().context != Handle::NULL, attribute)
    }
}

aliases! {
    fn glXGetProcAddressARB(name: *const c_char) -> Function = glXGetProcAddress;
    fn glXGetCurrentDisplayEXT() -> Handle = glXGetCurrentDisplay;
    fn glXGetCurrentReadDrawableSGI() -> Id = glXGetCurrentReadDrawable;
    fn glXMakeCurrentReadSGI(display: *mut Display, draw: Id, read: Id, context: Handle) -> Bool = glXMakeContextCurrent;
    fn glXChooseFBConfigSGIX(display: *mut Display, screen: c_int, list: *const c_int, count: *mut c_int) -> *mut Handle
        = glXChooseFBConfig;
    fn glXGetFBConfigAttribSGIX(display: *mut Display, config: Handle, attribute: c_int, value: *mut c_int) -> c_int
        = glXGetFBConfigAttrib;
    fn glXGetVisualFromFBConfigSGIX(display: *mut Display, config: Handle) -> *mut XVisualInfo = glXGetVisualFromFBConfig;
    fn glXCreateContextWithConfigSGIX(display: *mut Display, config: Handle, kind: c_int, share: Handle, direct: Bool)
        -> Handle = glXCreateNewContext;
    fn glXDestroyGLXPixmap(display: *mut Display, pixmap: Id) = glXDestroyPixmap;
    fn glXDestroyGLXPbufferSGIX(display: *mut Display, pbuffer: Id) = glXDestroyPbuffer;
    fn glXQueryGLXPbufferSGIX(display: *mut Display, pbuffer: Id, attribute: c_int, value: *mut c_uint) = glXQueryDrawable;
    fn glXSelectEventSGIX(display: *mut Display, drawable: Id, mask: c_ulong) = glXSelectEvent;
    fn glXGetSelectedEventSGIX(display: *mut Display, drawable: Id, mask: *mut c_ulong) = glXGetSelectedEvent;
}
