//! FRISKET_ERROR_LOG: a line in a file for each GL error, so that a test runner hears of those of all its processes.

use std::fmt;
use std::fs::OpenOptions;
use std::io::Write;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use once_cell::race::OnceBox;

use crate::host;

/// Read at the first error, so a program may still set it after it has made a context.
static PATH: OnceBox<Option<PathBuf>> = OnceBox::new();

pub fn log_error(text: fmt::Arguments) {
    static HAS_FAILED: AtomicBool = AtomicBool::new(false);
    let read = || std::env::var_os("FRISKET_ERROR_LOG").filter(|path| !path.is_empty()).map(PathBuf::from);
    let Some(path) = PATH.get_or_init(|| Box::new(read())) else { return };
    // One write, so that the lines of several processes do not mix. A descriptor that we kept, the host might close.
    let line = text.to_string().replace('\n', " ") + "\n";
    let file = OpenOptions::new().create(true).append(true).open(path);
    if let Err(error) = file.and_then(|mut file| file.write_all(line.as_bytes()))
        && !HAS_FAILED.swap(true, Ordering::Relaxed)
    {
        host::say(format_args!("cannot log GL errors in {}: {error}", path.display()));
    }
}
