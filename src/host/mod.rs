//! What every layer needs from the process that we live in: messages, settings, memory, threads and the CPU.

mod float_mode;
pub mod process;
pub mod ranks;
pub mod reserve;
pub mod values;

pub use float_mode::FloatMode;

use std::fmt::Display;
use std::io::Write;

/// Prints one line to the host's standard error, and never panics if that is closed.
pub fn say(message: impl Display) {
    let _ = std::io::stderr().write_all(format!("frisket: {message}\n").as_bytes());
}

/// Reads an environment variable. A value that `parse` refuses gets a message that lists the `valid` ones.
pub fn setting<T>(name: &str, valid: &str, parse: impl FnOnce(&str) -> Option<T>) -> Option<T> {
    let value = std::env::var_os(name).filter(|value| !value.is_empty())?;
    let value = value.to_string_lossy();
    let parsed = parse(value.trim());
    if parsed.is_none() {
        say(format_args!("{name}={value} is not valid, so the default applies; valid values: {valid}"));
    }
    parsed
}

/// Reads an environment variable that is off unless set to 1.
pub fn switch(name: &str) -> bool {
    setting(name, "0, 1", |value| ["0", "1"].iter().position(|&valid| valid == value)) == Some(1)
}

/// Whether code compiled for AVX2 and its contemporaries can run.
#[inline]
pub fn has_avx2() -> bool {
    #[cfg(target_arch = "x86_64")]
    return is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("fma")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("popcnt");
    #[cfg(not(target_arch = "x86_64"))]
    false
}

/// Whether so much more memory could be had now. It asks `mmap`, since `malloc` would keep more afterwards.
pub fn can_map(bytes: usize) -> bool {
    let (access, flags) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
    // SAFETY: a new mapping, which is removed untouched.
    unsafe {
        let address = libc::mmap(std::ptr::null_mut(), bytes, access, flags, -1, 0);
        address != libc::MAP_FAILED && libc::munmap(address, bytes) == 0
    }
}

/// Threads that `start` creates inherit a full signal mask, so the host's signals never go to them.
pub fn with_signals_blocked<T>(start: impl FnOnce() -> T) -> T {
    // SAFETY: the sets are plain data that the calls fill in, and the thread's own mask is put back.
    unsafe {
        let (mut all, mut before) = (std::mem::zeroed(), std::mem::zeroed());
        libc::sigfillset(&mut all);
        libc::pthread_sigmask(libc::SIG_SETMASK, &all, &mut before);
        let result = start();
        libc::pthread_sigmask(libc::SIG_SETMASK, &before, std::ptr::null_mut());
        result
    }
}

/// Runs a closure with the CPU's wider vectors, if it has them. Mark the closure and its loops `#[inline(always)]`.
#[inline(always)]
pub fn vectorized<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if has_avx2() {
        #[target_feature(enable = "avx2,fma")]
        fn with_features<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the CPU has these features.
        return unsafe { with_features(work) };
    }
    work()
}
