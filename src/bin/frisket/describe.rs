//! Asks the library about itself, as a program would.

use std::ffi::{CStr, CString, c_char, c_void};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

/// # Safety
/// `library` is an open handle, and `F` is the function pointer type of the symbol.
unsafe fn find<F>(library: *mut c_void, name: &CStr) -> Option<F> {
    // SAFETY: an optional function pointer is an address, with null for none.
    unsafe { std::mem::transmute_copy(&libc::dlsym(library, name.as_ptr())) }
}

/// The version and renderer of a context of the library.
pub fn describe(library: &Path) -> Option<[String; 2]> {
    const GL_RENDERER: u32 = 0x1f01;
    const GL_VERSION: u32 = 0x1f02;
    const GL_RGBA: u32 = 0x1908;
    const GL_UNSIGNED_BYTE: u32 = 0x1401;
    let (path, mut pixel) = (CString::new(library.as_os_str().as_bytes()).ok()?, 0u32);
    // SAFETY: each function is called with the types of its C declaration, and the context ends before its pixel.
    unsafe {
        let library = libc::dlopen(path.as_ptr(), libc::RTLD_NOW).as_mut()? as *mut c_void;
        let create: extern "C" fn(u32, usize) -> usize = find(library, c"OSMesaCreateContext")?;
        let make_current: extern "C" fn(usize, *mut u32, u32, i32, i32) -> u8 = find(library, c"OSMesaMakeCurrent")?;
        let destroy: extern "C" fn(usize) = find(library, c"OSMesaDestroyContext")?;
        let string: extern "C" fn(u32) -> *const c_char = find(library, c"glGetString")?;
        let context = create(GL_RGBA, 0);
        let read = |name| CStr::from_ptr(string(name)).to_string_lossy().into_owned();
        let strings = (make_current(context, &raw mut pixel, GL_UNSIGNED_BYTE, 1, 1) != 0)
            .then(|| [GL_VERSION, GL_RENDERER].map(read));
        destroy(context);
        strings
    }
}
