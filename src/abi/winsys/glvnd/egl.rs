//! libglvnd's interface to EGL vendors.

use std::ffi::{c_char, c_int, c_void};
use std::sync::OnceLock;

use khronos_egl::{self as tokens, Attrib, Boolean, Enum, Int, Time};

use super::{find, get_proc_address, stubs};
use crate::abi::winsys::egl::{eglGetDisplay, eglGetPlatformDisplay};
use crate::abi::winsys::{Function, exports};
use crate::winsys::Handle;
use crate::winsys::egl::{BAD_DEVICE, PLATFORM_EXTENSIONS};

type Vendor = Handle;
type Find = unsafe extern "C" fn(Handle) -> Vendor;

/// The members that every version has.
#[repr(C)]
pub struct Exports {
    thread_init: unsafe extern "C" fn(),
    _current_things: [Function; 5],
    fetch_dispatch_entry: unsafe extern "C" fn(Vendor, c_int) -> Function,
    set_error: unsafe extern "C" fn(Int),
    set_last_vendor: unsafe extern "C" fn(Vendor) -> Boolean,
    vendor_of_display: Find,
    vendor_of_device: Find,
}

/// The members that a vendor must fill in. The optional ones follow, and stay null.
#[repr(C)]
pub struct Imports {
    get_platform_display: unsafe extern "C" fn(Enum, *mut c_void, *const Attrib) -> Handle,
    get_supports_api: extern "C" fn(Enum) -> Boolean,
    get_vendor_string: extern "C" fn(c_int) -> *const c_char,
    get_proc_address: unsafe extern "C" fn(*const c_char) -> Function,
    get_dispatch_address: unsafe extern "C" fn(*const c_char) -> Function,
    set_dispatch_index: unsafe extern "C" fn(*const c_char, c_int),
}

/// No stub is handed out before this is set.
static GLVND: OnceLock<&Exports> = OnceLock::new();

/// Also makes `eglGetError` ask this vendor.
///
/// # Safety
/// `vendor` is one of libglvnd's.
unsafe fn fetch(vendor: Vendor, index: c_int) -> Function {
    let glvnd = GLVND.wait();
    // SAFETY: the caller vouches for the vendor, and the index is libglvnd's own.
    unsafe {
        (index >= 0 && (glvnd.set_last_vendor)(vendor) != 0).then(|| (glvnd.fetch_dispatch_entry)(vendor, index))?
    }
}

/// Calls the vendor of a display or device. If it has none, or that lacks the function, the error is `missing`.
fn dispatch<T: Default>(find: Find, object: Handle, missing: Int, call: impl Fn(Vendor) -> Option<T>) -> T {
    let glvnd = GLVND.wait();
    // SAFETY: libglvnd only compares the handle with those that it knows.
    unsafe {
        (glvnd.thread_init)();
        Some(find(object)).filter(|&vendor| vendor != Handle::NULL).and_then(call).unwrap_or_else(|| {
            (glvnd.set_error)(missing);
            T::default()
        })
    }
}

fn by_display<T: Default>(display: Handle, call: impl Fn(Vendor) -> Option<T>) -> T {
    dispatch(GLVND.wait().vendor_of_display, display, tokens::BAD_DISPLAY, call)
}

fn by_device<T: Default>(device: Handle, call: impl Fn(Vendor) -> Option<T>) -> T {
    dispatch(GLVND.wait().vendor_of_device, device, BAD_DEVICE, call)
}

stubs! { call;
    eglCreateSyncKHR(display: Handle, kind: Enum, list: *const Int) -> Handle { by_display(display, call) }
    eglDestroySyncKHR(display: Handle, sync: Handle) -> Boolean { by_display(display, call) }
    eglClientWaitSyncKHR(display: Handle, sync: Handle, flags: Int, timeout: Time) -> Int { by_display(display, call) }
    eglWaitSyncKHR(display: Handle, sync: Handle, flags: Int) -> Int { by_display(display, call) }
    eglGetSyncAttribKHR(display: Handle, sync: Handle, attribute: Int, value: *mut Int) -> Boolean { by_display(display, call) }
    eglDestroyImageKHR(display: Handle, image: Handle) -> Boolean { by_display(display, call) }
    eglQueryDisplayAttribEXT(display: Handle, attribute: Int, value: *mut Attrib) -> Boolean { by_display(display, call) }
    eglQueryDeviceAttribEXT(device: Handle, attribute: Int, value: *mut Attrib) -> Boolean { by_device(device, call) }
    eglQueryDeviceStringEXT(device: Handle, name: Int) -> *const c_char { by_device(device, call) }

    eglSwapBuffersWithDamageKHR(display: Handle, surface: Handle, rectangles: *const Int, count: Int) -> Boolean {
        by_display(display, call)
    }

    eglSwapBuffersWithDamageEXT(display: Handle, surface: Handle, rectangles: *const Int, count: Int) -> Boolean {
        by_display(display, call)
    }

    eglCreateImageKHR(display: Handle, context: Handle, target: Enum, buffer: Handle, list: *const Int) -> Handle {
        by_display(display, call)
    }

    eglCreatePlatformWindowSurfaceEXT(display: Handle, config: Handle, window: Handle, list: *const Int) -> Handle {
        by_display(display, call)
    }

    eglCreatePlatformPixmapSurfaceEXT(display: Handle, config: Handle, pixmap: Handle, list: *const Int) -> Handle {
        by_display(display, call)
    }
}

unsafe extern "C" fn get_dispatch_address(name: *const c_char) -> Function {
    // SAFETY: libglvnd passes a name that ends in zero.
    unsafe { find(STUBS, name) }?.address
}

unsafe extern "C" fn set_dispatch_index(name: *const c_char, index: c_int) {
    // SAFETY: libglvnd passes a name that ends in zero.
    unsafe { find(STUBS, name) }.inspect(|stub| stub.set_index(index));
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
    const PLATFORMS: c_int = 0;
    if name == PLATFORMS { PLATFORM_EXTENSIONS.as_ptr() } else { std::ptr::null() }
}

exports! {
    fn __egl_Main(version: u32, exports: *const Exports, _vendor: Vendor, imports: *mut Imports) -> Boolean {
        let understood = version >> 16 == 0;
        if understood {
            GLVND.get_or_init(|| &*exports);
            imports.write(Imports {
                get_platform_display,
                get_supports_api,
                get_vendor_string,
                get_proc_address,
                get_dispatch_address,
                set_dispatch_index,
            });
        }
        understood.into()
    }
}
