//! Releases the context of a thread that ends without doing so, which would otherwise be lost to every other.

use std::ffi::c_void;

use once_cell::sync::Lazy;

use super::barrier;
use crate::winsys;

/// The program's own destructors may still call GL. POSIX gives them at least four rounds, and sanitizers take the last.
const ROUNDS_TO_WAIT: usize = 3;

/// Its value is the number of rounds left.
static KEY: Lazy<Option<libc::pthread_key_t>> = Lazy::new(|| {
    let mut key = 0;
    // SAFETY: the destructor lives as long as the library, which is never unloaded.
    (unsafe { libc::pthread_key_create(&mut key, Some(count_down)) } == 0).then_some(key)
});

fn set_rounds(rounds: usize) {
    // SAFETY: the key is valid, and its value is never followed.
    KEY.map(|key| unsafe { libc::pthread_setspecific(key, std::ptr::without_provenance(rounds)) });
}

/// Arranges for that to happen when the calling thread ends.
pub fn schedule_release() {
    // SAFETY: the key is valid.
    if KEY.is_some_and(|key| unsafe { libc::pthread_getspecific(key) }.is_null()) {
        set_rounds(ROUNDS_TO_WAIT);
    }
}

extern "C" fn count_down(rounds: *mut c_void) {
    match rounds.addr() {
        1 => barrier::enter(winsys::abandon_context),
        rounds => set_rounds(rounds - 1),
    }
}
