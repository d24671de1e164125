//! What the debugging options do to the host process, and ask about it. None of it happens unless they are set.

use std::ffi::{CStr, c_char, c_void};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

static FAILURES: AtomicUsize = AtomicUsize::new(0);
static LAST_WORDS: OnceLock<fn()> = OnceLock::new();

/// Runs after the program's own exit handlers.
#[used]
#[unsafe(link_section = ".fini_array")]
static AT_EXIT: extern "C" fn() = {
    extern "C" fn exiting() {
        if FAILURES.load(Ordering::Relaxed) > 0 {
            exit_now();
        }
        say_last_words();
    }
    exiting
};

/// Only the first call counts.
pub fn at_exit(last_words: fn()) {
    let _ = LAST_WORDS.set(last_words);
}

fn say_last_words() {
    LAST_WORDS.get().inspect(|say| say());
}

/// Makes the process's exit status 1.
pub fn note_failure() {
    FAILURES.fetch_add(1, Ordering::Relaxed);
}

/// Ends the process without its exit handlers, which could call back into GL while we are inside it.
pub fn exit_now() -> ! {
    say_last_words();
    let failures = FAILURES.load(Ordering::Relaxed);
    if failures > 0 {
        super::say(format_args!("exiting with status 1 because of errors: {failures}"));
    }
    // SAFETY: a null stream means all streams, and `_exit` has no preconditions.
    unsafe {
        libc::fflush(std::ptr::null_mut());
        libc::_exit((failures > 0).into())
    }
}

fn object_at(address: *const c_void) -> Option<libc::Dl_info> {
    // SAFETY: all zeros is a valid `Dl_info`, and `dladdr` takes any address.
    unsafe {
        let mut info = std::mem::zeroed();
        (libc::dladdr(address, &mut info) != 0).then_some(info)
    }
}

#[cfg(target_env = "gnu")]
fn return_addresses() -> Vec<*mut c_void> {
    let mut frames = vec![std::ptr::null_mut(); 512];
    // SAFETY: the length is that of the buffer.
    let count = unsafe { libc::backtrace(frames.as_mut_ptr(), frames.len() as i32) };
    frames.truncate(count as usize);
    frames
}

#[cfg(not(target_env = "gnu"))]
fn return_addresses() -> Vec<*mut c_void> {
    Vec::new()
}

/// The code that called into this library, as `file+offset` for addr2line, after its function's name if that is exported.
pub fn caller() -> Option<String> {
    let ours = object_at((&raw const FAILURES).cast())?.dli_fbase;
    let frames = return_addresses().into_iter().filter_map(|address| Some((address, object_at(address)?)));
    let (address, object) = frames.skip_while(|(_, it)| it.dli_fbase != ours).find(|(_, it)| it.dli_fbase != ours)?;
    // SAFETY: the loader's strings last as long as the object, which is on our stack.
    let text = |name: *const c_char| (!name.is_null()).then(|| unsafe { CStr::from_ptr(name) }.to_string_lossy());
    // One byte back from the return address is inside the call.
    let place = format!("{}+{:#x}", text(object.dli_fname)?, address.addr() - 1 - object.dli_fbase.addr());
    Some(text(object.dli_sname).map_or_else(|| place.clone(), |function| format!("{function} ({place})")))
}
