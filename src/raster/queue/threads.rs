//! Starts the workers, and carries the queue across a fork.

use std::cell::UnsafeCell;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering};

use once_cell::race::OnceNonZeroUsize;

use super::{Guard, Sleeper, idle, lock, work_for_ever};
use crate::host;

const MOST_THREADS: usize = 256;
/// Past this, tiles of an ordinary window run out before threads do.
const MOST_BY_DEFAULT: usize = 32;
/// Unless it is optimized, the inlined rasterizer has a frame of over a megabyte.
const STACK_BYTES: usize = if cfg!(optimized) { 512 << 10 } else { 8 << 20 };

/// Set once starting them has been tried. Only touched under the queue's lock.
static STARTED: AtomicBool = AtomicBool::new(false);

/// Threads that render, the caller's included. By default, what the affinity mask and the cgroup's quota allow, less
/// what belongs to other ranks of a parallel job.
pub fn thread_count() -> usize {
    static COUNT: OnceNonZeroUsize = OnceNonZeroUsize::new();
    let count = COUNT.get_or_init(|| {
        let parse = |value: &str| value.parse().ok().filter(|count: &NonZeroUsize| count.get() <= MOST_THREADS);
        let allowed = || {
            let cores = std::thread::available_parallelism().ok()?.get();
            host::ranks::share_of(cores).min(MOST_BY_DEFAULT).try_into().ok()
        };
        host::setting("FRISKET_THREADS", &format!("1 to {MOST_THREADS}"), parse)
            .or_else(allowed)
            .unwrap_or(NonZeroUsize::MIN)
    });
    count.get()
}

/// Counts those that start. If the process may not have threads, callers do all the work.
pub fn start_workers(started: &mut usize) {
    if STARTED.load(Ordering::Relaxed) {
        return;
    }
    STARTED.store(true, Ordering::Relaxed);
    let spawn = || std::thread::Builder::new().name("frisket".into()).stack_size(STACK_BYTES).spawn(work_for_ever);
    host::with_signals_blocked(|| *started = (1..thread_count()).take_while(|_| spawn().is_ok()).count());
}

/// The queue's lock, from just before a fork until just after it.
struct HeldAcrossFork(UnsafeCell<Option<Guard>>);

// SAFETY: only the thread that holds the queue's lock touches it, and that thread also releases the lock.
unsafe impl Sync for HeldAcrossFork {}

static HELD: HeldAcrossFork = HeldAcrossFork(UnsafeCell::new(None));

pub fn guard_against_forks() {
    static REGISTERED: AtomicBool = AtomicBool::new(false);
    if !REGISTERED.load(Ordering::Relaxed) && !REGISTERED.swap(true, Ordering::Relaxed) {
        // SAFETY: the handlers live as long as the library, which is never unloaded.
        unsafe { libc::pthread_atfork(Some(before_fork), Some(resume), Some(resume_in_child)) };
    }
}

/// Waits for work in progress, which the child could never finish. Work not yet begun is simply inherited.
extern "C" fn before_fork() {
    let mut state = lock();
    while state.busy > 0 {
        state.forking = true;
        state = idle(state, Sleeper::Caller);
    }
    // SAFETY: we hold the lock.
    unsafe { *HELD.0.get() = Some(state) };
}

fn take_held() -> Option<Guard> {
    // SAFETY: this thread has held the lock since `before_fork`.
    unsafe { (*HELD.0.get()).take() }
}

extern "C" fn resume() {
    if let Some(mut state) = take_held() {
        state.forking = false;
        state.announce();
    }
}

extern "C" fn resume_in_child() {
    if let Some(mut state) = take_held() {
        (state.forking, state.workers, state.sleeping) = (false, 0, [0; 2]);
        STARTED.store(false, Ordering::Relaxed);
    }
}
