//! `FRISKET_JOB_LOG`: every job, its time and what it waited for. `benches/simulate.py` schedules them on more cores.

use std::fmt::{Arguments, Write as _};
use std::fs::File;
use std::io::{BufWriter, Write as _};
use std::sync::{Arc, Mutex};

use once_cell::race::OnceBox;

use crate::host;
use crate::raster::counter::clock;
use crate::raster::scene::ChunkSlot;

#[inline]
fn file() -> Option<&'static Mutex<BufWriter<File>>> {
    static FILE: OnceBox<Option<Mutex<BufWriter<File>>>> = OnceBox::new();
    let create = || host::setting("FRISKET_JOB_LOG", "a file that can be written", |path| File::create(path).ok());
    FILE.get_or_init(|| Box::new(create().map(|file| Mutex::new(BufWriter::new(file))))).as_ref()
}

#[inline]
pub fn is_on() -> bool {
    file().is_some()
}

/// The lock is only tried, so that a fork cannot leave it blocking. The log is meant for one thread.
pub fn write(event: Arguments) {
    if let Some(Ok(mut file)) = file().map(Mutex::try_lock) {
        writeln!(file, "{} {event}", clock()).ok();
    }
}

pub fn flush() {
    if let Some(Ok(mut file)) = file().map(Mutex::try_lock) {
        file.flush().ok();
    }
}

#[inline]
pub fn timed(kind: &str, id: u64, job: impl FnOnce()) {
    let start = is_on().then(clock);
    job();
    if let Some(start) = start {
        write(format_args!("{kind} {id} {}", clock() - start));
    }
}

pub fn id_of(slot: &ChunkSlot) -> u64 {
    Arc::as_ptr(slot).addr() as u64
}

pub fn ids_of(slots: &[ChunkSlot]) -> String {
    slots.iter().fold(String::new(), |mut ids, slot| {
        write!(ids, " {}", id_of(slot)).ok();
        ids
    })
}
