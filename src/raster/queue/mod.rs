//! The one queue of the process. Chunks are binned in any order; a scene runs once all are done up to the
//! last one that shares memory with it, so independent passes overlap.
//!
//! One order for all contexts is what makes a flush in one visible to the others. A caller that would wait does
//! the work itself, so everything still runs with no worker threads at all.

mod log;
mod threads;

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

pub use threads::thread_count;

use super::area::Area;
use super::buffer::Buffer;
use super::chunk::PooledChunk;
use super::dispatch::{ComputeWorker, Dispatch};
use super::geometry::GeometryWorker;
use super::scene::{ChunkSlot, Mishap, Mishaps, Scene};
use super::tile::TileWorker;
use crate::host::FloatMode;
use crate::image::OutOfMemory;

/// The weight of the scenes that may wait or run before a caller has to help. This bounds memory.
const WEIGHT_IN_FLIGHT: f32 = 2.0;

/// Waking a thread costs about this long, so it is worth spinning for as long first.
const SPIN: Duration = Duration::from_micros(60);

/// Fewer tiles than this are not worth waking a thread for, unless their shaders are long.
const TILES_TO_SHARE: usize = 5;

/// A thread claims a run of jobs at a time, since many cost less than a contended counter. Runs shorten toward the end.
const CLAIMS_PER_THREAD: usize = 16;
const LONGEST_CLAIM: usize = 32;

struct Binning {
    chunk: PooledChunk,
    slot: ChunkSlot,
    mishaps: Mishaps,
}

/// A scene whose tiles are being drawn. Each tile of each layer is a job, unless it is a dispatch.
struct Running {
    scene: Scene,
    tiles: Area,
    jobs: usize,
    next_job: AtomicUsize,
}

enum Phase {
    /// Until all scenes up to this ticket are done.
    Waiting(Box<Scene>, u64),
    /// With the threads at work on it.
    Running(Arc<Running>, usize),
    Done,
}

#[derive(Default)]
struct Scratch {
    geometry: GeometryWorker,
    tiles: TileWorker,
    compute: ComputeWorker,
}

struct State {
    binning: VecDeque<Binning>,
    /// With their weights, from the first that is not done. The last has the ticket `submitted`.
    scenes: VecDeque<(Phase, f32)>,
    /// Threads at work on anything.
    busy: usize,
    /// By `Sleeper`.
    sleeping: [usize; 2],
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
    scenes: VecDeque::new(),
    busy: 0,
    sleeping: [0; 2],
    submitted: 0,
    forking: false,
    workers: 0,
    scratch: Vec::new(),
});

/// A caller waits for some work to end, and a worker only for work to do. Apart, each is woken less often.
#[derive(Clone, Copy)]
enum Sleeper {
    Caller,
    Worker,
}

/// By `Sleeper`.
static CHANGED: [Condvar; 2] = [Condvar::new(), Condvar::new()];

/// Counts changes, for threads that spin without the lock.
static CHANGES: AtomicU64 = AtomicU64::new(0);

/// All scenes up to this ticket are done.
static COMPLETED: AtomicU64 = AtomicU64::new(0);

type Guard = MutexGuard<'static, State>;

fn lock() -> Guard {
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A point in the one queue that all devices share.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ticket(pub(super) u64);

impl Ticket {
    /// That of the last queued work that writes a buffer.
    #[inline]
    pub fn writing(buffer: &Buffer) -> Ticket {
        Ticket(buffer.memory().last_write())
    }

    #[inline]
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
    #[inline]
    pub fn wait(self) {
        if self.0 != 0 && log::is_on() {
            log::write(format_args!("wait {}", self.0));
        }
        self.help();
    }

    #[inline]
    fn help(self) {
        if !self.has_passed() {
            help_until(&|| self.has_passed());
        }
    }
}

/// Whether the caller will soon wait, and so do small work itself.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Urgency {
    Background,
    Awaited,
}

pub fn bin(chunk: PooledChunk, mishaps: &Mishaps, urgency: Urgency) -> ChunkSlot {
    threads::guard_against_forks();
    let slot = ChunkSlot::default();
    log::write(format_args!("chunk {}", log::id_of(&slot)));
    let mut state = lock();
    state.binning.push_back(Binning { chunk, slot: slot.clone(), mishaps: mishaps.clone() });
    if urgency == Urgency::Background {
        state.wake_one_worker();
    }
    slot
}

/// `weight` is at most 1.
pub fn submit(scene: Scene, weight: f32, urgency: Urgency) -> Ticket {
    threads::guard_against_forks();
    let mut state = lock();
    state.submitted += 1;
    let ticket = state.submitted;
    let memories = || scene.memories(!scene.chunks.is_empty());
    let conflict =
        memories().map(|(memory, writes)| if writes { memory.last_use() } else { memory.last_write() }).max();
    let after = if scene.follows_all() { ticket - 1 } else { conflict.unwrap_or(0) };
    memories().for_each(|(memory, writes)| memory.note_use(ticket, writes));
    if log::is_on() {
        log::write(format_args!("scene {ticket} {after} {weight}{}", log::ids_of(&scene.chunks)));
    }
    state.scenes.push_back((Phase::Waiting(Box::new(scene), after), weight));
    let mut room = WEIGHT_IN_FLIGHT;
    let in_flight = state
        .scenes
        .iter()
        .rev()
        .take_while(|(_, weight)| {
            room -= weight;
            room >= 0.0
        })
        .count();
    let runs_by_itself = urgency == Urgency::Awaited || state.wake_workers();
    drop(state);
    Ticket(if runs_by_itself { ticket - in_flight as u64 } else { ticket }).help();
    Ticket(ticket)
}

/// Whether there are workers, and no scene for them.
pub fn is_starved() -> bool {
    let state = lock();
    state.workers > 0 && state.scenes.is_empty()
}

pub fn wait_for_bins(slots: &[ChunkSlot]) {
    if log::is_on() {
        log::write(format_args!("binned{}", log::ids_of(slots)));
    }
    let are_binned = || slots.iter().all(|slot| slot.get().is_some());
    if !are_binned() {
        help_until(&are_binned);
    }
}

fn help_until(done: &dyn Fn() -> bool) {
    let _mode = FloatMode::enter();
    let mut state = lock();
    let mut scratch = state.scratch.pop().unwrap_or_default();
    while !done() {
        state = step(state, &mut scratch, Sleeper::Caller);
    }
    state.scratch.push(scratch);
    // What this thread would have gone on to must not be left to sleeping workers.
    if state.scenes.iter().any(|(phase, _)| matches!(phase, Phase::Waiting(..))) || !state.binning.is_empty() {
        state.wake_workers();
    }
}

fn work_for_ever() {
    let _mode = FloatMode::enter();
    let mut scratch = Box::<Scratch>::default();
    let mut state = lock();
    loop {
        state = step(state, &mut scratch, Sleeper::Worker);
    }
}

/// Does one piece of work, or else waits for a change. Tiles come first, since finishing them frees memory.
fn step(mut state: Guard, scratch: &mut Scratch, sleeper: Sleeper) -> Guard {
    if state.forking {
        return idle(state, sleeper);
    }
    if let Some((ticket, running)) = state.join_scene() {
        state.busy += 1;
        drop(state);
        do_jobs(ticket, &running, scratch);
        state = lock();
        if state.leave_scene(ticket) {
            drop(state);
            log::timed("end", ticket, || finish_scene(&running.scene));
            log::flush();
            state = lock();
            state.complete(ticket);
        }
        // Freeing a scene takes a while.
        drop(state);
        drop(running);
        state = lock();
    } else if let Some(Binning { mut chunk, slot, mishaps }) = state.binning.pop_front() {
        state.busy += 1;
        drop(state);
        log::timed("bin", log::id_of(&slot), || {
            contain(&mishaps, &mut scratch.geometry, |worker| worker.bin(&mut chunk))
        });
        chunk.buffers.clear();
        let _ = slot.set(chunk);
        drop(slot);
        state = lock();
        // If that has made a scene ready, this thread starts it, or else wakes the workers as it leaves.
        state.tell_callers();
    } else {
        return idle(state, sleeper);
    }
    state.busy -= 1;
    if state.forking {
        state.announce();
    }
    state
}

fn do_jobs(ticket: u64, Running { scene, tiles, jobs, next_job }: &Running, scratch: &mut Scratch) {
    let mut own = 0..0;
    loop {
        if own.is_empty() {
            let left = jobs.saturating_sub(next_job.load(Ordering::Relaxed));
            let count = (left / (CLAIMS_PER_THREAD * thread_count())).clamp(1, LONGEST_CLAIM);
            let first = next_job.fetch_add(count, Ordering::Relaxed);
            own = first..(first + count).min(*jobs);
        }
        let Some(index) = own.next() else { return };
        log::timed("job", ticket, || match &scene.dispatch {
            Some(dispatch) if dispatch.is_cut_short() => next_job.store(*jobs, Ordering::Relaxed),
            Some(dispatch) => contain(&scene.mishaps, &mut scratch.compute, |worker| worker.run(dispatch, index)),
            None => contain(&scene.mishaps, &mut scratch.tiles, |worker| {
                worker.draw(scene, tiles.member(index % tiles.count()), (index / tiles.count()) as u32)
            }),
        });
    }
}

fn finish_scene(scene: &Scene) {
    contain(&scene.mishaps, &mut (), |()| {
        scene.conclude();
        Ok(())
    });
    if let Some(done) = scene.export.as_ref().and_then(|export| export.done.lock().ok()?.take()) {
        contain(&scene.mishaps, &mut (), |()| {
            done();
            Ok(())
        });
    }
}

/// Turns a fault into a lost piece of work, so that nobody waits for it for ever.
fn contain<W: Default>(mishaps: &Mishaps, worker: &mut W, work: impl FnOnce(&mut W) -> Result<(), OutOfMemory>) {
    if !matches!(catch_unwind(AssertUnwindSafe(|| work(worker))), Ok(Ok(()))) {
        mishaps.raise(Mishap::WorkWasLost);
        *worker = W::default();
    }
}

fn idle(mut state: Guard, sleeper: Sleeper) -> Guard {
    let seen = CHANGES.load(Ordering::Relaxed);
    let is_unchanged = || CHANGES.load(Ordering::Relaxed) == seen;
    drop(state);
    let start = Instant::now();
    while is_unchanged() && start.elapsed() < SPIN {
        (0..16).for_each(|_| std::hint::spin_loop());
    }
    state = lock();
    if is_unchanged() {
        state.sleeping[sleeper as usize] += 1;
        state = CHANGED[sleeper as usize].wait(state).unwrap_or_else(PoisonError::into_inner);
        state.sleeping[sleeper as usize] -= 1;
    }
    state
}

impl State {
    /// Threads that spin hear of it too.
    fn tell_callers(&self) {
        CHANGES.fetch_add(1, Ordering::Relaxed);
        self.wake(Sleeper::Caller, Condvar::notify_all);
    }

    fn wake(&self, sleeper: Sleeper, notify: fn(&Condvar)) {
        if self.sleeping[sleeper as usize] > 0 {
            notify(&CHANGED[sleeper as usize]);
        }
    }

    fn announce(&self) {
        self.tell_callers();
        self.wake(Sleeper::Worker, Condvar::notify_all);
    }

    /// For one job. The others would only queue up at the lock.
    fn wake_one_worker(&mut self) {
        threads::start_workers(&mut self.workers);
        self.tell_callers();
        self.wake(Sleeper::Worker, Condvar::notify_one);
    }

    /// Returns whether there are any.
    fn wake_workers(&mut self) -> bool {
        threads::start_workers(&mut self.workers);
        self.announce();
        self.workers > 0
    }

    fn phase(&mut self, ticket: u64) -> &mut Phase {
        let index = self.scenes.len() - 1 - (self.submitted - ticket) as usize;
        &mut self.scenes[index].0
    }

    /// The oldest scene that has tiles left and may run.
    fn join_scene(&mut self) -> Option<(u64, Arc<Running>)> {
        let completed = COMPLETED.load(Ordering::Relaxed);
        let is_ready = |phase: &Phase| match phase {
            Phase::Waiting(scene, after) => *after <= completed && scene.is_binned(),
            Phase::Running(running, threads) => *threads > 0 && running.next_job.load(Ordering::Relaxed) < running.jobs,
            Phase::Done => false,
        };
        let ticket = completed + 1 + self.scenes.iter().position(|(phase, _)| is_ready(phase))? as u64;
        let (running, threads) = match std::mem::replace(self.phase(ticket), Phase::Done) {
            Phase::Waiting(scene, _) => {
                let tiles = scene.tiles();
                let jobs = scene.dispatch.as_ref().map_or(tiles.count() * scene.layers(), Dispatch::jobs);
                if jobs >= TILES_TO_SHARE || jobs > 1 && scene.has_long_jobs() {
                    self.wake_workers();
                }
                (Arc::new(Running { scene: *scene, tiles, jobs, next_job: AtomicUsize::new(0) }), 0)
            }
            Phase::Running(running, threads) => (running, threads),
            Phase::Done => return None,
        };
        *self.phase(ticket) = Phase::Running(running.clone(), threads + 1);
        Some((ticket, running))
    }

    /// Returns whether this thread was the last.
    fn leave_scene(&mut self, ticket: u64) -> bool {
        let Phase::Running(_, threads) = self.phase(ticket) else { return false };
        *threads -= 1;
        *threads == 0
    }

    fn complete(&mut self, ticket: u64) {
        *self.phase(ticket) = Phase::Done;
        while matches!(self.scenes.front(), Some((Phase::Done, _))) {
            self.scenes.pop_front();
            COMPLETED.fetch_add(1, Ordering::Release);
        }
        self.announce();
    }
}
