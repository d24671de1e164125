//! Shows generated code to profilers and disassemblers.

use std::fs::OpenOptions;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use once_cell::race::{OnceBool, OnceBox};

use crate::host;

pub fn announce(name: &str, address: usize, code: &[u8]) {
    static WANTS_MAP: OnceBool = OnceBool::new();
    static FOLDER: OnceBox<Option<PathBuf>> = OnceBox::new();
    static COUNT: AtomicUsize = AtomicUsize::new(0);
    if WANTS_MAP.get_or_init(|| host::switch("FRISKET_PERF_MAP")) {
        let line = format!("{address:x} {:x} frisket {name}\n", code.len());
        append(format!("/tmp/perf-{}.map", std::process::id()).as_ref(), line.as_bytes());
    }
    let folder = || host::setting("FRISKET_KERNEL_DIR", "a folder", |value| Some(value.into()));
    if let Some(folder) = FOLDER.get_or_init(|| Box::new(folder())) {
        let number = COUNT.fetch_add(1, Ordering::Relaxed);
        append(&folder.join(format!("{}-{number:04}-{name}.bin", std::process::id())), code);
    }
}

fn append(path: &Path, bytes: &[u8]) {
    let file = OpenOptions::new().create(true).append(true).open(path);
    if let Err(error) = file.and_then(|mut file| file.write_all(bytes)) {
        host::say(format_args!("cannot write {}: {error}", path.display()));
    }
}
