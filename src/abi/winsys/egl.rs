//! EGL.

use std::ffi::{c_char, c_void};

use khronos_egl::{self as tokens, Attrib, Boolean, Enum, Error, Int, Time};

use super::{Function, aliases, attributes, exports, proc_address};
use crate::abi::client::write;
use crate::winsys::egl::{self, Config, Display, Kind, LAST_ERROR, Platform, Result, display};
use crate::winsys::{Handle, wayland};

/// Sets the thread's error from the outcome of `body`. After an error the result is zero.
fn run<T: Default>(body: impl FnOnce() -> Result<T>) -> T {
    // This one stays if the body panics.
    LAST_ERROR.set(tokens::BAD_ALLOC);
    let outcome = body();
    LAST_ERROR.set(outcome.as_ref().map_or_else(|error| error.native(), |_| tokens::SUCCESS));
    outcome.unwrap_or_default()
}

fn succeed(body: impl FnOnce() -> Result<()>) -> Boolean {
    run(|| body().map(|()| tokens::TRUE))
}

fn with_device<T: Default>(device: Handle, body: impl FnOnce() -> Result<T>) -> T {
    if device == *egl::DEVICE {
        return run(body);
    }
    LAST_ERROR.set(egl::BAD_DEVICE);
    T::default()
}

/// # Safety
/// `list` is null, or readable up to its `EGL_NONE`.
unsafe fn pairs<T: Copy + TryInto<i64>>(list: *const T) -> Vec<(Int, Int)> {
    // SAFETY: the caller vouches for the list.
    unsafe { attributes(list, tokens::NONE, |_| true) }.collect()
}

/// # Safety
/// `to` is null, or writable.
unsafe fn answer<T>(value: impl IntoIterator<Item = T>, to: *mut T) -> Result<()> {
    // SAFETY: the caller vouches for `to`.
    unsafe { write(to, value) };
    if to.is_null() { Err(Error::BadParameter) } else { Ok(()) }
}

/// # Safety
/// `count` is null or writable, and `to` is null or has room for `room` handles.
unsafe fn list_configs(configs: Vec<Config>, to: *mut Handle, room: Int, count: *mut Int) -> Result<()> {
    let listed = if to.is_null() { configs.len() } else { configs.len().min(room.max(0) as usize) };
    // SAFETY: the caller vouches for both.
    unsafe { answer([listed as Int], count).map(|()| write(to, configs[..listed].iter().map(Config::handle))) }
}

/// GBM's displays, like Wayland's, start with the address of something in their library; Xlib's does not.
///
/// # Safety
/// `native` points to a display of some platform.
unsafe fn is_foreign(native: *mut c_void) -> bool {
    // SAFETY: every kind of display holds at least one word, and `dladdr` takes any address.
    unsafe { libc::dladdr(native.cast::<*const c_void>().read(), &mut std::mem::zeroed()) != 0 }
}

/// # Safety
/// `native` is null, or a display of the platform.
unsafe fn platform_display(platform: Enum, native: *mut c_void, wishes: &[(Int, Int)]) -> Result<Handle> {
    // SAFETY: the caller vouches for `native`.
    unsafe { Platform::new(platform, Handle(native.expose_provenance()), wishes) }.map(egl::get_display)
}

/// # Safety
/// `rectangles` is null, or holds `count` groups of four.
unsafe fn swap_with_damage(handle: Handle, surface: Handle, rectangles: *const Int, count: Int) -> Result<()> {
    let display = display(handle)?;
    let damage = match count {
        0 => &[],
        // SAFETY: the caller vouches for the rectangles.
        1.. if !rectangles.is_null() && rectangles.is_aligned() => unsafe {
            std::slice::from_raw_parts(rectangles.cast(), count as usize)
        },
        _ => return Err(Error::BadParameter),
    };
    display.swap_buffers(surface, damage)
}

fn create_fence(handle: Handle, kind: Enum, wishes: &[(Int, Int)], bad_kind: Error) -> Handle {
    run(|| match (display(handle)?, kind as Int, wishes) {
        (display, tokens::SYNC_FENCE, []) => display.create_fence(),
        (_, tokens::SYNC_FENCE, _) => Err(Error::BadAttribute),
        _ => Err(bad_kind),
    })
}

exports! {
    fn eglGetProcAddress(name: *const c_char) -> Function { run(|| Ok(proc_address(name))) }
    fn eglGetError() -> Int { LAST_ERROR.replace(tokens::SUCCESS) }

    fn eglGetDisplay(native: *mut c_void) -> Handle {
        let headless = std::env::var("EGL_PLATFORM").is_ok_and(|platform| platform == "surfaceless" || platform == "device");
        run(|| match native.is_null() {
            true => Ok(egl::get_display(if headless { Platform::Surfaceless } else { Platform::Any })),
            false if wayland::is_display(native) => platform_display(egl::PLATFORM_WAYLAND, native, &[]),
            false if is_foreign(native) => Ok(Handle::NULL),
            false => platform_display(egl::PLATFORM_X11, native, &[]),
        })
    }

    fn eglGetPlatformDisplay(platform: Enum, native: *mut c_void, list: *const Attrib) -> Handle {
        run(|| platform_display(platform, native, &pairs(list)))
    }

    fn eglGetPlatformDisplayEXT(platform: Enum, native: *mut c_void, list: *const Int) -> Handle {
        run(|| platform_display(platform, native, &pairs(list)))
    }

    fn eglInitialize(handle: Handle, major: *mut Int, minor: *mut Int) -> Boolean {
        succeed(|| {
            egl::initialize(handle)?;
            write(major, [1]);
            write(minor, [5]);
            Ok(())
        })
    }

    fn eglTerminate(handle: Handle) -> Boolean { succeed(|| egl::terminate(handle)) }
    fn eglQueryString(handle: Handle, name: Int) -> *const c_char { run(|| Ok(egl::string(handle, name)?.as_ptr())) }

    fn eglGetConfigs(handle: Handle, to: *mut Handle, room: Int, count: *mut Int) -> Boolean {
        succeed(|| list_configs(display(handle)?.configs(), to, room, count))
    }

    fn eglChooseConfig(handle: Handle, list: *const Int, to: *mut Handle, room: Int, count: *mut Int) -> Boolean {
        succeed(|| list_configs(display(handle)?.choose_configs(&pairs(list))?, to, room, count))
    }

    fn eglGetConfigAttrib(handle: Handle, config: Handle, attribute: Int, value: *mut Int) -> Boolean {
        succeed(|| answer([display(handle)?.config(config)?.attribute(attribute).ok_or(Error::BadAttribute)?], value))
    }

    fn eglBindAPI(api: Enum) -> Boolean { succeed(|| egl::bind_api(api)) }
    fn eglQueryAPI() -> Enum { run(|| Ok(egl::bound_api())) }

    fn eglCreateContext(handle: Handle, config: Handle, share: Handle, list: *const Int) -> Handle {
        run(|| display(handle)?.create_context(config, share, attributes(list, tokens::NONE, |_| true)))
    }

    fn eglDestroyContext(handle: Handle, context: Handle) -> Boolean { succeed(|| display(handle)?.destroy_context(context)) }

    fn eglQueryContext(handle: Handle, context: Handle, attribute: Int, value: *mut Int) -> Boolean {
        succeed(|| answer([display(handle)?.query_context(context, attribute)?], value))
    }

    fn eglMakeCurrent(handle: Handle, draw: Handle, read: Handle, context: Handle) -> Boolean {
        succeed(|| Display::make_current(handle, draw, read, context))
    }

    fn eglGetCurrentDisplay() -> Handle { run(|| Ok(egl::current().display)) }
    fn eglGetCurrentContext() -> Handle { run(|| Ok(egl::current().context)) }

    fn eglGetCurrentSurface(which: Int) -> Handle {
        run(|| match which {
            tokens::DRAW => Ok(egl::current().draw),
            tokens::READ => Ok(egl::current().read),
            _ => Err(Error::BadParameter),
        })
    }

    fn eglReleaseThread() -> Boolean { succeed(egl::release_thread) }
    fn eglWaitClient() -> Boolean { succeed(egl::wait_client) }
    fn eglWaitNative(engine: Int) -> Boolean { succeed(|| egl::wait_native(engine)) }

    fn eglCreateWindowSurface(handle: Handle, config: Handle, window: usize, list: *const Int) -> Handle {
        run(|| display(handle)?.create_surface(Kind::Window, config, window, &pairs(list)))
    }

    fn eglCreatePixmapSurface(handle: Handle, config: Handle, pixmap: usize, list: *const Int) -> Handle {
        run(|| display(handle)?.create_surface(Kind::Pixmap, config, pixmap, &pairs(list)))
    }

    fn eglCreatePbufferSurface(handle: Handle, config: Handle, list: *const Int) -> Handle {
        run(|| display(handle)?.create_surface(Kind::Pbuffer, config, 0, &pairs(list)))
    }

    fn eglCreatePlatformWindowSurface(handle: Handle, config: Handle, window: *const c_void, list: *const Attrib) -> Handle {
        run(|| display(handle)?.create_platform_surface(Kind::Window, config, window, &pairs(list)))
    }

    fn eglCreatePlatformWindowSurfaceEXT(handle: Handle, config: Handle, window: *const c_void, list: *const Int) -> Handle {
        run(|| display(handle)?.create_platform_surface(Kind::Window, config, window, &pairs(list)))
    }

    fn eglCreatePlatformPixmapSurface(handle: Handle, config: Handle, pixmap: *const c_void, list: *const Attrib) -> Handle {
        run(|| display(handle)?.create_platform_surface(Kind::Pixmap, config, pixmap, &pairs(list)))
    }

    fn eglCreatePlatformPixmapSurfaceEXT(handle: Handle, config: Handle, pixmap: *const c_void, list: *const Int) -> Handle {
        run(|| display(handle)?.create_platform_surface(Kind::Pixmap, config, pixmap, &pairs(list)))
    }

    // The only client buffers that EGL defines are OpenVG's.
    fn eglCreatePbufferFromClientBuffer(handle: Handle, _kind: Enum, _buffer: Handle, _config: Handle, _list: *const Int) -> Handle {
        run(|| display(handle).and(Err(Error::BadParameter)))
    }

    fn eglDestroySurface(handle: Handle, surface: Handle) -> Boolean { succeed(|| display(handle)?.destroy_surface(surface)) }

    fn eglQuerySurface(handle: Handle, surface: Handle, attribute: Int, value: *mut Int) -> Boolean {
        succeed(|| answer(display(handle)?.query_surface(surface, attribute)?, value))
    }

    fn eglSurfaceAttrib(handle: Handle, surface: Handle, attribute: Int, value: Int) -> Boolean {
        succeed(|| display(handle)?.set_surface_attribute(surface, attribute, value))
    }

    fn eglSwapBuffers(handle: Handle, surface: Handle) -> Boolean { succeed(|| display(handle)?.swap_buffers(surface, &[])) }

    fn eglSwapBuffersWithDamageKHR(handle: Handle, surface: Handle, rectangles: *const Int, count: Int) -> Boolean {
        succeed(|| swap_with_damage(handle, surface, rectangles, count))
    }

    fn eglSwapInterval(handle: Handle, interval: Int) -> Boolean { succeed(|| display(handle)?.set_swap_interval(interval)) }

    fn eglCopyBuffers(handle: Handle, surface: Handle, pixmap: usize) -> Boolean {
        succeed(|| display(handle)?.copy_buffers(surface, pixmap))
    }

    fn eglBindTexImage(handle: Handle, surface: Handle, buffer: Int) -> Boolean {
        succeed(|| display(handle)?.bind_texture(surface, buffer, true))
    }

    fn eglReleaseTexImage(handle: Handle, surface: Handle, buffer: Int) -> Boolean {
        succeed(|| display(handle)?.bind_texture(surface, buffer, false))
    }

    fn eglCreateImage(handle: Handle, context: Handle, target: Enum, buffer: usize, list: *const Attrib) -> Handle {
        run(|| display(handle)?.create_image(context, target, buffer, &pairs(list)))
    }

    fn eglCreateImageKHR(handle: Handle, context: Handle, target: Enum, buffer: usize, list: *const Int) -> Handle {
        run(|| display(handle)?.create_image(context, target, buffer, &pairs(list)))
    }

    fn eglDestroyImage(handle: Handle, image: Handle) -> Boolean { succeed(|| display(handle)?.destroy_image(image)) }

    fn eglCreateSync(handle: Handle, kind: Enum, list: *const Attrib) -> Handle {
        create_fence(handle, kind, &pairs(list), Error::BadParameter)
    }

    fn eglCreateSyncKHR(handle: Handle, kind: Enum, list: *const Int) -> Handle {
        create_fence(handle, kind, &pairs(list), Error::BadAttribute)
    }

    fn eglDestroySync(handle: Handle, fence: Handle) -> Boolean { succeed(|| display(handle)?.destroy_fence(fence)) }

    fn eglClientWaitSync(handle: Handle, fence: Handle, _flags: Int, timeout: Time) -> Int {
        run(|| display(handle)?.wait_for_fence(fence, timeout))
    }

    fn eglWaitSync(handle: Handle, fence: Handle, flags: Int) -> Boolean {
        succeed(|| display(handle)?.queue_behind_fence(fence, flags))
    }

    fn eglWaitSyncKHR(handle: Handle, fence: Handle, flags: Int) -> Int { eglWaitSync(handle, fence, flags) as Int }

    fn eglGetSyncAttrib(handle: Handle, fence: Handle, attribute: Int, value: *mut Attrib) -> Boolean {
        succeed(|| answer([display(handle)?.query_fence(fence, attribute)? as Attrib], value))
    }

    fn eglGetSyncAttribKHR(handle: Handle, fence: Handle, attribute: Int, value: *mut Int) -> Boolean {
        succeed(|| answer([display(handle)?.query_fence(fence, attribute)?], value))
    }

    fn eglQueryDevicesEXT(room: Int, to: *mut Handle, count: *mut Int) -> Boolean {
        succeed(|| match to.is_null() || room > 0 {
            true => answer([1], count).map(|()| write(to, [*egl::DEVICE])),
            false => Err(Error::BadParameter),
        })
    }

    fn eglQueryDeviceAttribEXT(device: Handle, _attribute: Int, _value: *mut Attrib) -> Boolean {
        with_device(device, || Err(Error::BadAttribute))
    }

    fn eglQueryDeviceStringEXT(device: Handle, name: Int) -> *const c_char {
        with_device(device, || (name == tokens::EXTENSIONS).then_some(c"EGL_MESA_device_software".as_ptr()).ok_or(Error::BadParameter))
    }

    fn eglQueryDisplayAttribEXT(handle: Handle, attribute: Int, value: *mut Attrib) -> Boolean {
        succeed(|| match (display(handle)?, attribute) {
            (_, egl::DEVICE_ATTRIBUTE) => answer([egl::DEVICE.0], value),
            _ => Err(Error::BadAttribute),
        })
    }
}

aliases! {
    fn eglWaitGL() -> Boolean = eglWaitClient;
    fn eglSwapBuffersWithDamageEXT(handle: Handle, surface: Handle, rectangles: *const Int, count: Int) -> Boolean = eglSwapBuffersWithDamageKHR;
    fn eglDestroyImageKHR(handle: Handle, image: Handle) -> Boolean = eglDestroyImage;
    fn eglDestroySyncKHR(handle: Handle, fence: Handle) -> Boolean = eglDestroySync;
    fn eglClientWaitSyncKHR(handle: Handle, fence: Handle, flags: Int, timeout: Time) -> Int = eglClientWaitSync;
}
