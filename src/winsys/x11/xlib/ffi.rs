//! The parts of Xlib that we use, among them those that `Xlibint.h` offers to extensions.

use std::ffi::{c_char, c_int, c_long, c_uint, c_ulong, c_void};

use once_cell::sync::Lazy;
use x11_dl::xlib::{Bool, Screen, XExtCodes, XVisualInfo};

/// The start of `struct _XDisplay`. Extension libraries have these offsets compiled in, so they never move.
#[repr(C)]
pub struct Display {
    _extension_data: [usize; 2],
    pub fd: c_int,
    _versions: [c_int; 3],
    _vendor: usize,
    pub resource_base: c_ulong,
    pub resource_mask: c_ulong,
    _resource_id: c_ulong,
    _resource_shift: c_int,
    pub resource_alloc: unsafe extern "C" fn(*mut Display) -> c_ulong,
    pub byte_order: c_int,
    _bitmap_unit_and_pad: [c_int; 2],
    pub bitmap_bit_order: c_int,
    pub nformats: c_int,
    pub pixmap_format: *const ScreenFormat,
    _release: [c_int; 2],
    _event_queue: [usize; 2],
    _qlen: c_int,
    /// The sequence number of the last reply, error or event.
    pub last_request_read: c_ulong,
    /// The sequence number of the last request.
    pub request: c_ulong,
    _last_req: usize,
    pub buffer: usize,
    pub bufptr: usize,
    /// Equal to `buffer` while libxcb has the socket.
    pub bufmax: usize,
    _max_request_size: c_uint,
    _db: usize,
    pub synchandler: Option<unsafe extern "C" fn(*mut Display) -> c_int>,
    pub display_name: *const c_char,
    pub default_screen: c_int,
    pub nscreens: c_int,
    pub screens: *const Screen,
    _motion_buffer: c_ulong,
    pub flags: c_ulong,
    _keycodes: [c_int; 2],
    _keymaps: [usize; 2],
    _keysyms_per_keycode: c_int,
    _defaults_and_scratch: [usize; 3],
    _ext_number: c_int,
    _ext_procs: usize,
    _event_converters: [usize; 256],
    _lock_meaning_and_lock: [usize; 2],
    pub async_handlers: *mut AsyncHandler,
    _bigreq_size: c_ulong,
    /// To lock and to unlock. Null unless `XInitThreads` came first, as it always does since Xlib 1.8.
    pub lock_fns: *const [unsafe extern "C" fn(*mut Display); 2],
}

/// In `Display::flags`.
pub const IO_ERROR: c_ulong = 1;

#[repr(C)]
pub struct ScreenFormat {
    _extension_data: usize,
    pub depth: c_int,
    pub bits_per_pixel: c_int,
    pub scanline_pad: c_int,
}

/// Sees replies that nobody waits for, and errors before the program does.
#[repr(C)]
pub struct AsyncHandler {
    pub next: *mut AsyncHandler,
    pub handler: unsafe extern "C" fn(*mut Display, *const u8, *const u8, c_int, *const c_void) -> Bool,
    pub data: *const c_void,
}

type CloseHook = unsafe extern "C" fn(*mut Display, *mut XExtCodes) -> c_int;
type FlushHook = unsafe extern "C" fn(*mut Display, *mut XExtCodes, *const c_char, c_long);
pub type EventHook = unsafe extern "C" fn(*mut Display, *mut c_void, *mut c_void) -> Bool;

/// A reply with no tail, or an error.
pub type Packet = [u32; 8];

/// Declares the few functions that we need. Looking up all of Xlib's would delay the first frame.
macro_rules! xlib_functions {
    ($($name:ident($($parameter:ty),*) -> $result:ty;)*) => {
        #[allow(non_snake_case)]
        pub struct Xlib {
            $(pub $name: unsafe extern "C" fn($($parameter),*) -> $result,)*
        }

        pub static XLIB: Lazy<Option<Xlib>> = Lazy::new(|| {
            // SAFETY: the names end in zero, the library stays loaded, and each type is that in Xlib's headers.
            unsafe {
                let library = libc::dlopen(c"libX11.so.6".as_ptr(), libc::RTLD_LAZY).as_mut()?;
                Some(Xlib {$(
                    $name: std::mem::transmute::<*mut c_void, Option<unsafe extern "C" fn($($parameter),*) -> $result>>(
                        libc::dlsym(library, concat!(stringify!($name), "\0").as_ptr().cast()),
                    )?,
                )*})
            }
        });
    };
}

xlib_functions! {
    XAddExtension(*mut Display) -> *mut XExtCodes;
    XESetBeforeFlush(*mut Display, c_int, FlushHook) -> Option<FlushHook>;
    XESetCloseDisplay(*mut Display, c_int, CloseHook) -> Option<CloseHook>;
    XESetWireToEvent(*mut Display, c_int, EventHook) -> Option<EventHook>;
    XGetVisualInfo(*mut Display, c_long, *mut XVisualInfo, *mut c_int) -> *mut XVisualInfo;
    XLockDisplay(*mut Display) -> ();
    XUnlockDisplay(*mut Display) -> ();
    _XError(*mut Display, *mut Packet) -> c_int;
    _XEventsQueued(*mut Display, c_int) -> c_int;
    _XFlush(*mut Display) -> ();
    _XGetRequest(*mut Display, u8, usize) -> *mut c_void;
    _XReply(*mut Display, *mut Packet, c_int, Bool) -> c_int;
    _XSend(*mut Display, *const c_char, c_long) -> ();
}
