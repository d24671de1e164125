//! The thread that sends a finished picture while the program is busy with the next, or asleep.
//!
//! A worker cannot do that: the program may hold the display's lock while it waits for the worker.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::Host;
use super::wire::Wire;
use crate::host;
use crate::winsys::lease;

const STACK_BYTES: usize = 512 << 10;
const PAUSE: Duration = Duration::from_micros(50);

pub struct Courier(Arc<Shared>);

struct Shared {
    wire: Weak<Wire>,
    /// With the generation of the process that it runs in.
    thread: Mutex<Option<(JoinHandle<()>, u32)>>,
    at_work: AtomicBool,
    dismissed: AtomicBool,
}

impl Shared {
    fn thread(&self) -> MutexGuard<'_, Option<(JoinHandle<()>, u32)>> {
        let mut thread = self.thread.lock().unwrap_or_else(PoisonError::into_inner);
        // A fork leaves the thread behind.
        std::mem::forget(thread.take_if(|(_, generation)| *generation != lease::generation()));
        thread
    }

    fn work(&self) {
        while !self.dismissed.load(Ordering::Acquire) {
            self.at_work.store(true, Ordering::SeqCst);
            let _ = std::panic::catch_unwind(|| self.wire.upgrade().map(|wire| wire.deliver()));
            self.at_work.store(false, Ordering::SeqCst);
            std::thread::park();
        }
    }
}

impl Courier {
    pub fn new(wire: Weak<Wire>) -> Self {
        Self(Arc::new(Shared { wire, thread: Mutex::new(None), at_work: false.into(), dismissed: false.into() }))
    }

    /// Returns whether it is running.
    pub fn start(&self) -> bool {
        static GUARDED: AtomicBool = AtomicBool::new(false);
        if !GUARDED.swap(true, Ordering::Relaxed) {
            // A picture has been queued by now, so this runs before the queue's own handler stops all drawing.
            // SAFETY: the handler lives as long as the library, which is never unloaded.
            unsafe { libc::pthread_atfork(Some(before_fork), None, None) };
        }
        let mut thread = self.0.thread();
        if thread.is_none() {
            let (shared, builder) = (self.0.clone(), std::thread::Builder::new().name("frisket-x11".into()));
            let started = host::with_signals_blocked(|| builder.stack_size(STACK_BYTES).spawn(move || shared.work()));
            *thread = started.ok().map(|handle| (handle, lease::generation()));
        }
        thread.is_some()
    }

    pub fn bell(&self) -> Box<dyn FnOnce() + Send> {
        let shared = self.0.clone();
        Box::new(move || shared.thread().iter().for_each(|(handle, _)| handle.thread().unpark()))
    }

    /// Ends the thread, and calls `unblock` for as long as it is at work.
    pub fn dismiss(&self, unblock: impl Fn()) {
        let Some((handle, _)) = self.0.thread().take() else { return };
        self.0.dismissed.store(true, Ordering::Release);
        handle.thread().unpark();
        while !handle.is_finished() {
            unblock();
            std::thread::sleep(PAUSE);
        }
        let _ = handle.join();
    }
}

/// A child may take the connection over, as a daemon does, so it should find no parcel held and the lock free.
extern "C" fn before_fork() {
    /// The courier may be waiting for a lock that the forking thread holds.
    const PATIENCE: Duration = Duration::from_millis(100);
    let _ = std::panic::catch_unwind(|| {
        for wire in Host::wires() {
            wire.finish_drawing();
            wire.deliver();
            let start = Instant::now();
            while wire.courier.0.at_work.load(Ordering::SeqCst) && start.elapsed() < PATIENCE {
                std::thread::sleep(PAUSE);
            }
        }
    });
}
