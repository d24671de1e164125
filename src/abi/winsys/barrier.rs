//! What every window-system function has in common: the panic barrier, and the hand-over of the current context.

use std::panic::{AssertUnwindSafe, PanicHookInfo, catch_unwind};
use std::sync::Once;

use parking_lot::Mutex;

use crate::abi::current;
use crate::host::{FloatMode, say};
use crate::winsys;

/// After a panic, the result is zero.
pub fn enter<T: Default>(function: impl FnOnce() -> T) -> T {
    // Nothing else in the library runs before one of these functions, and the hook is ours alone: a Rust host has
    // its own copy of the standard library.
    static HOOK: Once = Once::new();
    HOOK.call_once(|| std::panic::set_hook(Box::new(report)));
    let _mode = FloatMode::enter();
    let result = catch_unwind(AssertUnwindSafe(function));
    let context = winsys::current_gl();
    if !context.is_null() {
        super::thread_end::schedule_release();
    }
    // SAFETY: a thread's binding keeps its context alive and claimed until a later call through here changes it.
    unsafe { current::set(context) };
    result.unwrap_or_default()
}

/// Once for each place, since a fault in one frame is likely to come again in the next.
fn report(panic: &PanicHookInfo) {
    static REPORTED: Mutex<Vec<String>> = Mutex::new(Vec::new());
    let (place, mut reported) = (panic.location().map(ToString::to_string).unwrap_or_default(), REPORTED.lock());
    if !reported.contains(&place) {
        let payload = panic.payload();
        let cause = payload.downcast_ref::<&str>().copied().or(payload.downcast_ref::<String>().map(String::as_str));
        say(format_args!("a bug in Frisket at {place}: {}", cause.unwrap_or("no cause given")));
        reported.push(place);
    }
}

#[cfg(test)]
mod tests {
    use super::super::osmesa::{OSMesaCreateContext, OSMesaMakeCurrent};
    use super::*;
    use crate::abi::entry::{self, Command, Signature};
    use crate::abi::signatures as gl;
    use crate::gl::enums::*;
    use crate::image::{Format, Image};
    use crate::raster::{ByteOrder, Destination};
    use crate::winsys::Handle;

    fn error() -> u32 {
        // SAFETY: the command takes no pointers.
        unsafe { gl::glGetError::run(()) }
    }

    fn panic_on_every_path() {
        let (mut pixel, mut exported) = (0u32, 0u32);
        // SAFETY: the buffer holds its one pixel, and nothing draws once this function has returned.
        unsafe {
            let context = OSMesaCreateContext(GL_RGBA, Handle::NULL);
            OSMesaMakeCurrent(context, (&raw mut pixel).cast(), GL_UNSIGNED_BYTE, 1, 1);
        }
        for _ in 0..3 {
            assert_eq!(enter::<i32>(|| panic!("in the window system")), 0);

            assert_eq!(entry::enter::<()>(&gl::glFlush::INFO, |_| panic!("in a command")), None);
            assert_eq!(error(), GL_INVALID_OPERATION);

            let image = Image::tiled(Format::RGBA8, 1, 1, 1).unwrap();
            let first_row = (&raw mut exported).cast();
            let to =
                Destination { first_row, pitch: 4, width: 1, height: 1, order: ByteOrder::Rgba, plain_tiles: None };
            entry::enter(&gl::glFlush::INFO, |gl| {
                // SAFETY: the destination holds its one pixel, and outlives the wait.
                unsafe { gl.device().export(&image, to, Box::new(|| panic!("in queued work"))) }.wait();
                Ok(())
            });
            assert_eq!(error(), GL_OUT_OF_MEMORY);
        }
        // SAFETY: the commands take no pointers.
        unsafe {
            gl::glRectf::run((-1.0, -1.0, 1.0, 1.0));
            gl::glFinish::run(());
        }
        assert_eq!(pixel, u32::MAX);
    }

    /// The hook is the whole process's, so the test runs itself again in a child.
    #[test]
    fn a_panic_becomes_an_error_and_one_message() {
        const IN_CHILD: &str = "PANIC_TEST_CHILD";
        if std::env::var_os(IN_CHILD).is_some() {
            return panic_on_every_path();
        }
        // With one thread, the queued work is sure to run on the caller's.
        for threads in ["1", "2"] {
            let mut child = std::process::Command::new(std::env::current_exe().unwrap());
            child.arg("a_panic_becomes_an_error").env(IN_CHILD, "1").env("FRISKET_THREADS", threads);
            let output = child.output().unwrap();
            let messages = String::from_utf8_lossy(&output.stderr);
            assert!(output.status.success(), "{messages}");
            let causes: Vec<_> = messages.lines().filter_map(|line| line.rsplit(": ").next()).collect();
            assert_eq!(causes, ["in the window system", "in a command", "in queued work"]);
        }
    }
}
