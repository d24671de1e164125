//! The vendor interfaces of libglvnd, through which a system's own libGL and libEGL can hand their calls to us.
//!
//! libglvnd dispatches the core functions. For an extension function it takes a stub from one vendor, which then serves
//! them all: it finds the vendor that an argument belongs to, and tells libglvnd of the objects that come and go.

mod egl;
mod glx;

use std::ffi::{CStr, c_char, c_int};
use std::sync::atomic::{AtomicI32, Ordering};

use super::{Function, proc_address};

struct Stub {
    name: &'static str,
    address: Function,
    /// The function's place in each vendor's table.
    index: &'static AtomicI32,
}

/// Defines `STUBS`. In a body, `$call(vendor)` passes the arguments to that vendor's function, or gives `None` if it has
/// none. `fetch` must be in scope, to look in a vendor's table.
macro_rules! stubs {
    ($call:ident; $($name:ident($($argument:ident: $type:ty),*) -> $result:ty $body:block)*) => {
        static STUBS: &[$crate::abi::winsys::glvnd::Stub] = &[$({
            type Signature = unsafe extern "C" fn($($type),*) -> $result;
            static INDEX: std::sync::atomic::AtomicI32 = std::sync::atomic::AtomicI32::new(-1);
            #[allow(clippy::macro_metavars_in_unsafe)]
            unsafe extern "C" fn stub($($argument: $type),*) -> $result {
                // SAFETY: libglvnd gives the function of this name, and the arguments are the program's own.
                unsafe {
                    let $call = |vendor| {
                        let function = fetch(vendor, INDEX.load(std::sync::atomic::Ordering::Relaxed));
                        std::mem::transmute::<Function, Option<Signature>>(function).map(|function| function($($argument),*))
                    };
                    $body
                }
            }
            // SAFETY: the program casts it back, as with any address that it looks up.
            let address = unsafe { std::mem::transmute::<Signature, Function>(stub) };
            $crate::abi::winsys::glvnd::Stub { name: stringify!($name), address, index: &INDEX }
        }),*];
    };
}
use stubs;

/// # Safety
/// `name` ends in zero.
unsafe fn find(stubs: &'static [Stub], name: *const c_char) -> Option<&'static Stub> {
    // SAFETY: the caller vouches for the name.
    let name = unsafe { CStr::from_ptr(name) };
    stubs.iter().find(|stub| stub.name.as_bytes() == name.to_bytes())
}

impl Stub {
    fn set_index(&self, index: c_int) {
        self.index.store(index, Ordering::Relaxed);
    }
}

unsafe extern "C" fn get_proc_address(name: *const c_char) -> Function {
    // SAFETY: libglvnd passes a name that ends in zero.
    unsafe { proc_address(name) }
}
