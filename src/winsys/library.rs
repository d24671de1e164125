//! Symbols of the window systems' libraries that their crates do not offer.

use std::ffi::{CStr, c_void};
use std::ptr::NonNull;

/// The library must be loaded already, and then stays so.
pub fn symbol(library: &CStr, name: &CStr) -> Option<NonNull<c_void>> {
    // SAFETY: the names end in zero, and with RTLD_NOLOAD no code is run.
    unsafe {
        let library = NonNull::new(libc::dlopen(library.as_ptr(), libc::RTLD_LAZY | libc::RTLD_NOLOAD))?;
        NonNull::new(libc::dlsym(library.as_ptr(), name.as_ptr()))
    }
}
