//! The one queue of the process. Chunks are binned in any order; scenes run in the order of their tickets.
//!
//! One order for all contexts is what makes a flush in one visible to the others. A caller that would wait does
//! the work itself, so everything still runs with no worker threads at all.

mod threads;

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

pub use threads::thread_count;

use super::area::Area;
use super::chunk::PooledChunk;
use super::geometry::GeometryWorker;
use super::scene::{ChunkSlot, FailureFlag, Scene};
use super::tile::TileWorker;
use crate::host::FloatMode;
use crate::image::OutOfMemory;
use crate::raster::clock;

/// Scenes that may wait or run before a caller has to help. This bounds memory.
const SCENES_IN_FLIGHT: u64 = 2;

/// Waking a thread costs about this long, so it is worth spinning for as long first.
const SPIN: Duration = Duration::from_micros(60);

/// Fewer tiles than this are not worth waking a thread for.
const TILES_TO_SHARE: usize = 5;

struct Binning {
    chunk: PooledChunk,
    slot: ChunkSlot,
    failure: FailureFlag,
}

/// The scene whose tiles are being drawn.
struct Running {
    scene: Scene,
    tiles: Area,
    next_tile: AtomicUsize,
}

#[derive(Default)]
struct Scratch {
    geometry: GeometryWorker,
    tiles: TileWorker,
}

struct State {
    binning: VecDeque<Binning>,
    waiting: VecDeque<Scene>,
    running: Option<Arc<Running>>,
    /// Threads at work on the running scene.
    drawing: usize,
    /// Threads at work on anything.
    busy: usize,
    sleeping: usize,
    submitted: u64,
    /// No new work starts while a fork waits for the old to end.
    forking: bool,
    workers: usize,
    #[allow(clippy::vec_box)]
    scratch: Vec<Box<Scratch>>,
}

// The standard lock is one futex word. A parking lock would leave stale waiters behind in the child of a fork.
static STATE: Mutex<State> = Mutex::new(State {
    binning: VecDeque::new(),
    waiting: VecDeque::new(),
    running: None,
    drawing: 0,
    busy: 0,
    sleeping: 0,
    submitted: 0,
    forking: false,
    workers: 0,
    scratch: Vec::new(),
});
static CHANGED: Condvar = Condvar::new();

/// Counts changes, for threads that spin without the lock.
static CHANGES: AtomicU64 = AtomicU64::new(0);
static COMPLETED: AtomicU64 = AtomicU64::new(0);

type Guard = MutexGuard<'static, State>;

fn lock() -> Guard {
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A point in the one queue that all devices share.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ticket(pub(super) u64);

impl Ticket {
    pub(super) fn has_passed(self) -> bool {
        COMPLETED.load(Ordering::Acquire) >= self.0
    }

    /// With no worker threads, this does the work.
    pub fn is_done(self) -> bool {
        if !self.has_passed() && !lock().wake_workers() {
            self.wait();
        }
        self.has_passed()
    }

    /// Helps with the work until it is done.
    pub fn wait(self) {
        help_until(|| self.has_passed());
    }
}

/// Whether the caller will soon wait, and so do small work itself.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Urgency {
    Background,
    Awaited,
}

pub fn bin(chunk: PooledChunk, failure: &FailureFlag, urgency: Urgency) -> ChunkSlot {
    threads::guard_against_forks();
    let slot = ChunkSlot::default();
    let mut state = lock();
    state.binning.push_back(Binning { chunk, slot: slot.clone(), failure: failure.clone() });
    if urgency == Urgency::Background {
        state.wake_workers();
    }
    slot
}

pub fn submit(scene: Scene, urgency: Urgency) -> Ticket {
    threads::guard_against_forks();
    let mut state = lock();
    state.submitted += 1;
    let ticket = state.submitted;
    scene.memories().for_each(|(memory, writes)| memory.note_use(ticket, writes));
    state.waiting.push_back(scene);
    let runs_by_itself = urgency == Urgency::Awaited || state.wake_workers();
    drop(state);
    Ticket(if runs_by_itself { ticket.saturating_sub(SCENES_IN_FLIGHT) } else { ticket }).wait();
    Ticket(ticket)
}

/// Whether there are workers, and no scene for them.
pub fn is_starved() -> bool {
    let state = lock();
    state.workers > 0 && state.running.is_none() && state.waiting.is_empty()
}

pub fn help_until(done: impl Fn() -> bool) {
    if done() {
        return;
    }
    let _mode = FloatMode::enter();
    let mut state = lock();
    let mut scratch = state.scratch.pop().unwrap_or_default();
    while !done() {
        state = step(state, &mut scratch);
    }
    state.scratch.push(scratch);
    // What this thread would have gone on to must not be left to sleeping workers.
    if !state.waiting.is_empty() || !state.binning.is_empty() {
        state.wake_workers();
    }
}

fn work_for_ever() {
    let _mode = FloatMode::enter();
    let mut scratch = Box::<Scratch>::default();
    let mut state = lock();
    loop {
        state = step(state, &mut scratch);
    }
}

/// Does one piece of work, or else waits for a change. Tiles come first, since finishing them frees memory.
fn step(mut state: Guard, scratch: &mut Scratch) -> Guard {
    if state.forking {
        return idle(state);
    }
    if let Some(running) = state.scene_to_join() {
        (state.busy, state.drawing) = (state.busy + 1, state.drawing + 1);
        drop(state);
        draw_tiles(&running, &mut scratch.tiles);
        drop(running);
        state = lock();
        state.drawing -= 1;
        if state.drawing == 0 {
            // It stays in place meanwhile, with no tiles left, so that the next scene cannot start.
            let running = state.running.clone();
            drop(state);
            running.iter().for_each(|running| finish_scene(&running.scene));
            state = lock();
            state.running = None;
            COMPLETED.fetch_add(1, Ordering::Release);
            state.announce();
            drop(state);
            drop(running);
            state = lock();
        }
    } else if let Some(Binning { mut chunk, slot, failure }) = state.binning.pop_front() {
        state.busy += 1;
        drop(state);
        contain(&failure, &mut scratch.geometry, |worker| worker.bin(&mut chunk));
        chunk.buffers.clear();
        let _ = slot.set(chunk);
        drop(slot);
        state = lock();
        state.announce();
    } else {
        return idle(state);
    }
    state.busy -= 1;
    if state.forking {
        state.announce();
    }
    state
}

fn draw_tiles(Running { scene, tiles, next_tile }: &Running, worker: &mut TileWorker) {
    loop {
        let index = next_tile.fetch_add(1, Ordering::Relaxed);
        if index >= tiles.count() {
            return;
        }
        contain(&scene.failure, worker, |worker| worker.draw(scene, tiles.member(index)));
    }
}

fn finish_scene(scene: &Scene) {
    scene.clocks.iter().for_each(|counter| counter.0.store(clock(), Ordering::Relaxed));
    if let Some(done) = scene.export.as_ref().and_then(|export| export.done.lock().ok()?.take()) {
        contain(&scene.failure, &mut (), |()| {
            done();
            Ok(())
        });
    }
}

/// Turns a fault into a lost piece of work, so that nobody waits for it for ever.
fn contain<W: Default>(failure: &FailureFlag, worker: &mut W, work: impl FnOnce(&mut W) -> Result<(), OutOfMemory>) {
    if !matches!(catch_unwind(AssertUnwindSafe(|| work(worker))), Ok(Ok(()))) {
        failure.raise();
        *worker = W::default();
    }
}

fn idle(mut state: Guard) -> Guard {
    let seen = CHANGES.load(Ordering::Relaxed);
    let is_unchanged = || CHANGES.load(Ordering::Relaxed) == seen;
    drop(state);
    let start = Instant::now();
    while is_unchanged() && start.elapsed() < SPIN {
        (0..16).for_each(|_| std::hint::spin_loop());
    }
    state = lock();
    if is_unchanged() {
        state.sleeping += 1;
        state = CHANGED.wait(state).unwrap_or_else(PoisonError::into_inner);
        state.sleeping -= 1;
    }
    state
}

impl State {
    fn announce(&self) {
        CHANGES.fetch_add(1, Ordering::Relaxed);
        if self.sleeping > 0 {
            CHANGED.notify_all();
        }
    }

    /// Returns whether there are any.
    fn wake_workers(&mut self) -> bool {
        threads::start_workers(&mut self.workers);
        self.announce();
        self.workers > 0
    }

    fn scene_to_join(&mut self) -> Option<Arc<Running>> {
        if let Some(running) = &self.running {
            let has_tiles = self.drawing > 0 && running.next_tile.load(Ordering::Relaxed) < running.tiles.count();
            return has_tiles.then(|| running.clone());
        }
        self.waiting.front().filter(|scene| scene.is_binned())?;
        let scene = self.waiting.pop_front()?;
        let tiles = scene.tiles();
        if tiles.count() >= TILES_TO_SHARE {
            self.wake_workers();
        }
        Some(self.running.insert(Arc::new(Running { scene, tiles, next_tile: AtomicUsize::new(0) })).clone())
    }
}
