//! The vendor interfaces of libglvnd, through which a system's own libGL and libEGL can hand their calls to us.
//!
//! Its variables make us the only vendor in a process, so extension functions need no dispatch: they are ours.

use std::ffi::{CStr, c_char, c_int, c_void};

use khronos_egl::{self as tokens, Attrib, Boolean, Enum};
use x11_dl::xlib::{Bool, Display};

use super::egl::{eglGetDisplay, eglGetPlatformDisplay};
use super::{Function, exports, proc_address};
use crate::winsys::Handle;

/// The members that a vendor must fill in. The optional ones follow, and stay null.
#[repr(C)]
pub struct GlxImports {
    is_screen_supported: extern "C" fn(*mut Display, c_int) -> Bool,
    get_proc_address: unsafe extern "C" fn(*const c_char) -> Function,
    get_dispatch_address: unsafe extern "C" fn(*const c_char) -> Function,
    set_dispatch_index: extern "C" fn(*const c_char, c_int),
}

/// Like `GlxImports`.
#[repr(C)]
pub struct EglImports {
    get_platform_display: unsafe extern "C" fn(Enum, *mut c_void, *const Attrib) -> Handle,
    get_supports_api: extern "C" fn(Enum) -> Boolean,
    get_vendor_string: extern "C" fn(c_int) -> *const c_char,
    get_proc_address: unsafe extern "C" fn(*const c_char) -> Function,
    get_dispatch_address: unsafe extern "C" fn(*const c_char) -> Function,
    set_dispatch_index: extern "C" fn(*const c_char, c_int),
}

extern "C" fn is_screen_supported(_: *mut Display, _: c_int) -> Bool {
    1
}

extern "C" fn set_dispatch_index(_: *const c_char, _: c_int) {}

unsafe extern "C" fn get_proc_address(name: *const c_char) -> Function {
    // SAFETY: libglvnd passes a name that ends in zero.
    unsafe { proc_address(name) }
}

/// libglvnd has to see configs and contexts come and go, so older names for those calls lead back to its own.
unsafe extern "C" fn glx_dispatch_address(name: *const c_char) -> Function {
    // SAFETY: libglvnd passes a name that ends in zero, and is itself loaded.
    unsafe {
        let core = match CStr::from_ptr(name).to_bytes() {
            b"glXChooseFBConfigSGIX" => c"glXChooseFBConfig",
            b"glXCreateContextWithConfigSGIX" => c"glXCreateNewContext",
            b"glXMakeCurrentReadSGI" => c"glXMakeContextCurrent",
            other => return proc_address(name).filter(|_| other.starts_with(b"glX")),
        };
        let library = libc::dlopen(c"libGLX.so.0".as_ptr(), libc::RTLD_LAZY | libc::RTLD_NOLOAD).as_mut()?;
        std::mem::transmute::<*mut c_void, Function>(libc::dlsym(library, core.as_ptr()))
    }
}

unsafe extern "C" fn egl_dispatch_address(name: *const c_char) -> Function {
    // SAFETY: libglvnd passes a name that ends in zero.
    unsafe { proc_address(name).filter(|_| CStr::from_ptr(name).to_bytes().starts_with(b"egl")) }
}

unsafe extern "C" fn get_platform_display(platform: Enum, native: *mut c_void, list: *const Attrib) -> Handle {
    // SAFETY: the arguments are the program's own.
    unsafe {
        if platform == tokens::NONE as Enum {
            eglGetDisplay(native)
        } else {
            eglGetPlatformDisplay(platform, native, list)
        }
    }
}

extern "C" fn get_supports_api(api: Enum) -> Boolean {
    matches!(api, tokens::OPENGL_API | tokens::OPENGL_ES_API).into()
}

extern "C" fn get_vendor_string(name: c_int) -> *const c_char {
    const PLATFORM_EXTENSIONS: c_int = 0;
    let platforms = c"EGL_EXT_platform_device EGL_EXT_platform_x11 EGL_KHR_platform_x11 EGL_MESA_platform_surfaceless";
    if name == PLATFORM_EXTENSIONS { platforms.as_ptr() } else { std::ptr::null() }
}

exports! {
    fn __glx_Main(version: u32, _exports: Handle, _vendor: Handle, imports: *mut GlxImports) -> Bool {
        let understood = version >> 16 == 1;
        if understood {
            let get_dispatch_address = glx_dispatch_address;
            imports.write(GlxImports { is_screen_supported, get_proc_address, get_dispatch_address, set_dispatch_index });
        }
        understood.into()
    }

    fn __egl_Main(version: u32, _exports: Handle, _vendor: Handle, imports: *mut EglImports) -> Boolean {
        let understood = version >> 16 == 0;
        if understood {
            imports.write(EglImports {
                get_platform_display,
                get_supports_api,
                get_vendor_string,
                get_proc_address,
                get_dispatch_address: egl_dispatch_address,
                set_dispatch_index,
            });
        }
        understood.into()
    }
}
