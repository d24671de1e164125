//! libglvnd's interface to GLX vendors.

use std::ffi::{CStr, c_char, c_int, c_uint, c_ulong, c_void};
use std::sync::OnceLock;

use x11_dl::xlib::{Bool, Display, XVisualInfo};

use super::{find, get_proc_address, stubs};
use crate::abi::winsys::{Function, exports};
use crate::winsys::Handle;
use crate::winsys::glx::tokens::{BAD_CONTEXT, NO_EXTENSION};

type Vendor = Handle;
type Add = unsafe extern "C" fn(*mut Display, Handle, Vendor) -> c_int;
type Remove = unsafe extern "C" fn(*mut Display, Handle);
type Find = unsafe extern "C" fn(*mut Display, Handle) -> Vendor;

#[repr(C)]
pub struct Exports {
    vendor_of_screen: unsafe extern "C" fn(*mut Display, c_int) -> Vendor,
    current_vendor: unsafe extern "C" fn() -> Vendor,
    fetch_dispatch_entry: unsafe extern "C" fn(Vendor, c_int) -> Function,
    _current_context: Function,
    add_context: Add,
    _remove_context: Remove,
    _vendor_of_context: Function,
    add_config: Add,
    _remove_config: Remove,
    vendor_of_config: Find,
    add_drawable: Add,
    remove_drawable: Remove,
    vendor_of_drawable: Find,
}

/// The members that a vendor must fill in. The optional ones follow, and stay null.
#[repr(C)]
pub struct Imports {
    is_screen_supported: extern "C" fn(*mut Display, c_int) -> Bool,
    get_proc_address: unsafe extern "C" fn(*const c_char) -> Function,
    get_dispatch_address: unsafe extern "C" fn(*const c_char) -> Function,
    set_dispatch_index: unsafe extern "C" fn(*const c_char, c_int),
}

/// With the vendor that we are.
static GLVND: OnceLock<(&Exports, Vendor)> = OnceLock::new();

/// No stub is handed out before this is set.
fn glvnd() -> &'static Exports {
    GLVND.wait().0
}

/// # Safety
/// `vendor` is null, or one of libglvnd's.
unsafe fn fetch(vendor: Vendor, index: c_int) -> Function {
    // SAFETY: the caller vouches for the vendor, and the index is libglvnd's own.
    (vendor != Handle::NULL && index >= 0).then(|| unsafe { (glvnd().fetch_dispatch_entry)(vendor, index) })?
}

/// An object that belongs to nobody comes to us, so that the program gets the usual error.
///
/// # Safety
/// The display is open.
unsafe fn owner(find: Find, display: *mut Display, object: Handle) -> Vendor {
    // SAFETY: the caller vouches for the display.
    Some(unsafe { find(display, object) }).filter(|&vendor| vendor != Handle::NULL).unwrap_or(GLVND.wait().1)
}

/// Has a vendor make an object, and tells libglvnd whose it is.
///
/// # Safety
/// The display is open, and `vendor` is null or one of libglvnd's.
unsafe fn create(add: Add, display: *mut Display, vendor: Vendor, make: impl Fn(Vendor) -> Option<Handle>) -> Handle {
    // SAFETY: the caller vouches for both.
    make(vendor).filter(|&made| made != Handle::NULL && unsafe { add(display, made, vendor) } == 0).unwrap_or_default()
}

stubs! { call;
    glXChooseFBConfigSGIX(display: *mut Display, screen: c_int, list: *const c_int, count: *mut c_int) -> *mut Handle {
        let vendor = (glvnd().vendor_of_screen)(display, screen);
        let configs = call(vendor).unwrap_or_default();
        for index in 0..count.as_ref().filter(|_| !configs.is_null()).map_or(0, |&count| count as usize) {
            (glvnd().add_config)(display, configs.add(index).read(), vendor);
        }
        configs
    }

    glXGetFBConfigFromVisualSGIX(display: *mut Display, visual: *const XVisualInfo) -> Handle {
        let vendor = visual.as_ref().map(|visual| (glvnd().vendor_of_screen)(display, visual.screen));
        create(glvnd().add_config, display, vendor.unwrap_or_default(), call)
    }

    glXGetFBConfigAttribSGIX(display: *mut Display, config: Handle, attribute: c_int, value: *mut c_int) -> c_int {
        call(owner(glvnd().vendor_of_config, display, config)).unwrap_or(NO_EXTENSION)
    }

    glXGetVisualFromFBConfigSGIX(display: *mut Display, config: Handle) -> *mut XVisualInfo {
        call(owner(glvnd().vendor_of_config, display, config)).unwrap_or_default()
    }

    glXCreateContextWithConfigSGIX(display: *mut Display, config: Handle, kind: c_int, share: Handle, direct: Bool) -> Handle {
        create(glvnd().add_context, display, owner(glvnd().vendor_of_config, display, config), call)
    }

    glXCreateContextAttribsARB(display: *mut Display, config: Handle, share: Handle, direct: Bool, list: *const c_int) -> Handle {
        create(glvnd().add_context, display, owner(glvnd().vendor_of_config, display, config), call)
    }

    glXCreateGLXPixmapWithConfigSGIX(display: *mut Display, config: Handle, pixmap: Handle) -> Handle {
        create(glvnd().add_drawable, display, owner(glvnd().vendor_of_config, display, config), call)
    }

    glXCreateGLXPbufferSGIX(display: *mut Display, config: Handle, width: c_int, height: c_int, list: *const c_int) -> Handle {
        create(glvnd().add_drawable, display, owner(glvnd().vendor_of_config, display, config), call)
    }

    glXDestroyGLXPbufferSGIX(display: *mut Display, pbuffer: Handle) -> () {
        call(owner(glvnd().vendor_of_drawable, display, pbuffer));
        (glvnd().remove_drawable)(display, pbuffer)
    }

    glXQueryGLXPbufferSGIX(display: *mut Display, pbuffer: Handle, attribute: c_int, value: *mut c_uint) -> () {
        call(owner(glvnd().vendor_of_drawable, display, pbuffer));
    }

    glXSelectEventSGIX(display: *mut Display, drawable: Handle, mask: c_ulong) -> () {
        call(owner(glvnd().vendor_of_drawable, display, drawable));
    }

    glXGetSelectedEventSGIX(display: *mut Display, drawable: Handle, mask: *mut c_ulong) -> () {
        call(owner(glvnd().vendor_of_drawable, display, drawable));
    }

    glXSwapIntervalEXT(display: *mut Display, drawable: Handle, interval: c_int) -> () {
        call(owner(glvnd().vendor_of_drawable, display, drawable));
    }

    glXSwapIntervalMESA(interval: c_int) -> c_int { call((glvnd().current_vendor)()).unwrap_or(BAD_CONTEXT) }
    glXSwapIntervalSGI(interval: c_int) -> c_int { call((glvnd().current_vendor)()).unwrap_or(BAD_CONTEXT) }
    glXGetSwapIntervalMESA() -> c_uint { call((glvnd().current_vendor)()).unwrap_or(0) }

    glXQueryRendererIntegerMESA(display: *mut Display, screen: c_int, number: c_int, attribute: c_int, to: *mut c_uint) -> Bool {
        call((glvnd().vendor_of_screen)(display, screen)).unwrap_or(0)
    }

    glXQueryRendererStringMESA(display: *mut Display, screen: c_int, number: c_int, attribute: c_int) -> *const c_char {
        call((glvnd().vendor_of_screen)(display, screen)).unwrap_or_default()
    }

    glXQueryCurrentRendererIntegerMESA(attribute: c_int, to: *mut c_uint) -> Bool { call((glvnd().current_vendor)()).unwrap_or(0) }
    glXQueryCurrentRendererStringMESA(attribute: c_int) -> *const c_char { call((glvnd().current_vendor)()).unwrap_or_default() }
}

extern "C" fn is_screen_supported(_: *mut Display, _: c_int) -> Bool {
    1
}

/// libglvnd keeps track of what is current, so older names for those calls lead back to its own.
unsafe extern "C" fn get_dispatch_address(name: *const c_char) -> Function {
    // SAFETY: libglvnd passes a name that ends in zero, and is itself loaded.
    unsafe {
        let core = match CStr::from_ptr(name).to_bytes() {
            b"glXMakeCurrentReadSGI" => c"glXMakeContextCurrent",
            b"glXGetCurrentReadDrawableSGI" => c"glXGetCurrentReadDrawable",
            b"glXGetCurrentDisplayEXT" => c"glXGetCurrentDisplay",
            _ => return find(STUBS, name)?.address,
        };
        let mut glvnd_file: libc::Dl_info = std::mem::zeroed();
        (libc::dladdr(glvnd().current_vendor as *const c_void, &mut glvnd_file) != 0).then_some(())?;
        let library = libc::dlopen(glvnd_file.dli_fname, libc::RTLD_LAZY | libc::RTLD_NOLOAD).as_mut()?;
        std::mem::transmute::<*mut c_void, Function>(libc::dlsym(library, core.as_ptr()))
    }
}

unsafe extern "C" fn set_dispatch_index(name: *const c_char, index: c_int) {
    // SAFETY: libglvnd passes a name that ends in zero.
    unsafe { find(STUBS, name) }.inspect(|stub| stub.set_index(index));
}

exports! {
    fn __glx_Main(version: u32, exports: *const Exports, vendor: Vendor, imports: *mut Imports) -> Bool {
        let understood = version >> 16 == 1;
        if understood {
            GLVND.get_or_init(|| (&*exports, vendor));
            imports.write(Imports { is_screen_supported, get_proc_address, get_dispatch_address, set_dispatch_index });
        }
        understood.into()
    }
}
