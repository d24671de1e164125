//! Keeps a program that is linked to us from also getting the system's GL under another of its names.
//!
//! A toolkit that opens `libGLX.so.0` searches its own paths, not the program's. But the loader first looks among the
//! names of what it has loaded, and adds a name to those whenever a search ends at a loaded file.

use std::ffi::{CStr, c_void};

/// As in the Makefile, which makes each a link beside the library.
const NAMES: [&CStr; 13] = [
    c"libOpenGL.so.0",
    c"libGLX.so.0",
    c"libEGL.so.1",
    c"libGLESv1_CM.so.1",
    c"libGLESv2.so.2",
    c"libOSMesa.so.8",
    c"libGL.so",
    c"libOpenGL.so",
    c"libGLX.so",
    c"libEGL.so",
    c"libGLESv1_CM.so",
    c"libGLESv2.so",
    c"libOSMesa.so",
];

#[used]
#[unsafe(link_section = ".init_array")]
static AT_LOAD: extern "C" fn() = claim_names;

extern "C" fn claim_names() {
    // SAFETY: the names end in zero, and with RTLD_NOLOAD no code is run.
    unsafe {
        let program = libc::dlopen(std::ptr::null(), libc::RTLD_LAZY);
        // As a vendor of libglvnd's, or when opened privately, we are not the program's GL.
        let programs_own = libc::dlsym(program, c"glXIsDirect".as_ptr());
        if programs_own.cast_const() == super::glx::glXIsDirect as *const c_void {
            // The search starts in our own folder, which is our run path.
            NAMES.iter().for_each(|name| _ = libc::dlopen(name.as_ptr(), libc::RTLD_LAZY | libc::RTLD_NOLOAD));
        }
        // The program must not find an error of ours there.
        libc::dlerror();
    }
}
