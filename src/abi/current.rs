//! The calling thread's current context.

use std::cell::Cell;
use std::ptr;

use crate::gl::Context;

thread_local! {
    // Constant and without a destructor, so it stays usable in atexit handlers and thread destructors.
    static CURRENT: Cell<*mut Context> = const { Cell::new(ptr::null_mut()) };
}

/// Sends this thread's GL commands to `context`, or nowhere if it is null.
///
/// # Safety
/// Until it is replaced here, the context must stay at this address, no other thread may use it, and this thread may
/// hold no other reference to it during a GL command.
pub unsafe fn set(context: *mut Context) {
    CURRENT.set(context);
}

#[inline(always)]
pub fn get() -> *mut Context {
    CURRENT.get()
}
