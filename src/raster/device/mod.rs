//! Records one context's commands into chunks and scenes, and decides when to hand them over.

mod at_once;
mod copies;
mod pixels;
mod prepare;
mod split;
mod staging;

use std::ops::Range;
use std::sync::atomic::Ordering;
use std::sync::{Arc, OnceLock, Weak};
use std::time::{Duration, Instant};

use super::chunk::{ClearCommand, Command, IndexData, PooledChunk, Source};
use super::geometry::GeometryWorker;
use super::kernels::Pipeline;
use super::queue::{self, Ticket, Urgency};
use super::scene::{FailureFlag, Scene};
use super::{Clear, DrawState, Framebuffer, Geometry, Texture};
use crate::image::{Image, OutOfMemory};
use crate::raster::Counter;
use crate::raster::texture::RecordedRead;
use prepare::Preparer;
use split::Remainder;

/// The cost of a chunk, in indices. Its shaded vertices then fit the second-level cache.
const CHUNK_COST: usize = 12288;

/// Indexed vertices are mostly shared, so one that is not indexed costs this many.
const UNSHARED_COST: usize = 4;
const COMMAND_COST: usize = 96;

/// A stippled strip stays in one piece up to this length, so that its pattern runs on.
const LONGEST_STIPPLE: usize = 1 << 20;

/// The cost of a scene. This bounds memory when a program never flushes.
const SCENE_COST: usize = 16 * CHUNK_COST;

/// How long workers may lack tiles before a scene is ended early for them.
const PATIENCE: Duration = Duration::from_micros(500);

/// What one element of a draw adds to a chunk.
#[inline]
fn element_cost(pipeline: &Pipeline, geometry: &Geometry) -> usize {
    // Shaders often emit far fewer vertices than they declare, so those past this many count for less.
    const FULLY_COUNTED: usize = 16;
    let cost = |words: usize| words.div_ceil(16);
    let own = if geometry.indices.is_some() { 1 } else { UNSHARED_COST };
    let Some(kernel) = &pipeline.geometry else { return cost(pipeline.layout.words) * own };
    let emitted = kernel.shape.max_vertices.min(FULLY_COUNTED) + kernel.shape.max_vertices / FULLY_COUNTED;
    let step = geometry.segments.iter().map(|segment| segment.topology.first_and_step().1).min().unwrap_or(1);
    cost(kernel.input_words) * own + (cost(pipeline.layout.words) * UNSHARED_COST * emitted).div_ceil(step as usize)
}

/// Records one context's commands. Dropping it flushes them.
#[derive(Default)]
pub struct Device {
    preparer: Preparer,
    chunk: PooledChunk,
    scene: Scene,
    /// One for each of the scene's textures.
    reads: Vec<RecordedRead>,
    /// The version of the textures that the scene last took.
    held_version: Option<u64>,
    scene_cost: usize,
    scene_start: Option<Instant>,
    /// Chunks that may still hold buffers.
    binning: Vec<Weak<OnceLock<PooledChunk>>>,
    last_ticket: Ticket,
    failure: FailureFlag,
    capturer: Option<Box<GeometryWorker>>,
}

impl Device {
    pub fn new() -> Device {
        // A bad setting gets its message now, though a small program may never need it.
        let _ = (queue::thread_count(), super::backend_name());
        Device::default()
    }

    pub fn draw(&mut self, state: &DrawState, geometry: &Geometry) -> Result<(), OutOfMemory> {
        OutOfMemory::check()?;
        self.begin_draw(&state.target);
        // Vertices are shaded ahead of the queue, so what they sample must be finished first.
        for texture in state.geometry_textures() {
            Ticket(texture.memory().last_write()).wait();
        }
        let options = self.preparer.geometry_options(state, geometry);
        if self.preparer.bounds(state).is_empty() {
            return Ok(());
        }
        let pipeline = self.preparer.select_pipeline(state, geometry.arrays, options)?;
        if pipeline.does_nothing() {
            return Ok(());
        }
        let element_cost = element_cost(pipeline, geometry);
        let indices = self.bind(geometry)?;

        let elements: usize = geometry.segments.iter().map(|segment| segment.count as usize).sum();
        let mut done = geometry.first_instance;
        while done < geometry.instances && Remainder::all(geometry).next().is_some() {
            // Instances share a command only where all their pieces fit, which keeps them in order.
            let fitting = (CHUNK_COST - 1).saturating_sub(self.chunk.cost) / (elements * element_cost);
            let count = (geometry.instances - done).min(fitting.max(1) as u32);
            self.draw_instances(state, geometry, indices, done..done + count, element_cost * count as usize);
            done += count;
        }
        Ok(())
    }

    fn draw_instances(
        &mut self,
        state: &DrawState,
        geometry: &Geometry,
        indices: Option<IndexData>,
        instances: Range<u32>,
        element_cost: usize,
    ) {
        let record = |device: &mut Device, first_piece: usize| {
            device.preparer.hold_buffers(&mut device.chunk, geometry);
            device.hold_textures(state);
            let pieces = first_piece..device.chunk.pieces.len();
            device.record(state, Source::Elements { indices, pieces, instances: instances.clone() });
        };
        let mut first_piece = self.chunk.pieces.len();
        for mut remainder in Remainder::all(geometry) {
            loop {
                let keeps_whole = state.raster.line_stipple.is_some()
                    && !remainder.is_polygon()
                    && state.vertex.geometry_shader.is_none();
                let room = CHUNK_COST.saturating_sub(self.chunk.cost) / element_cost;
                let piece = remainder.take(if keeps_whole { LONGEST_STIPPLE } else { room });
                self.chunk.pieces.push(piece);
                self.chunk.cost += piece.count as usize * element_cost;
                if !piece.is_last || self.chunk.cost >= CHUNK_COST {
                    record(self, first_piece);
                    self.close_full_chunk();
                    first_piece = 0;
                }
                if piece.is_last {
                    break;
                }
            }
        }
        if first_piece < self.chunk.pieces.len() {
            record(self, first_piece);
            self.add_cost(0);
        }
    }

    fn bind(&mut self, geometry: &Geometry) -> Result<Option<IndexData>, OutOfMemory> {
        self.preparer.bind_arrays(geometry)?;
        geometry.indices.map(|indices| self.preparer.bind_indices(indices, geometry)).transpose()
    }

    fn record(&mut self, state: &DrawState, source: Source) {
        let words_before = self.chunk.uniforms.len();
        self.preparer.record(&mut self.chunk, state, source);
        self.chunk.cost += COMMAND_COST.max((self.chunk.uniforms.len() - words_before) / 4);
    }

    /// From now on, other contexts leave these textures as they are for the scene.
    pub fn hold_textures(&mut self, state: &DrawState) {
        if !state.textures.is_news(&mut self.held_version) {
            return;
        }
        let held = &mut self.scene.textures;
        let is_recent =
            |held: &[Arc<Texture>], texture| held.iter().rev().take(8).any(|other| Arc::ptr_eq(other, texture));
        for texture in state.textures.0.as_flattened().iter().flatten() {
            if !is_recent(held, texture) {
                held.push(texture.clone());
                self.reads.push(RecordedRead::new(texture));
            }
        }
    }

    pub fn clear(&mut self, target: &Arc<Framebuffer>, clear: &Clear) {
        self.begin_draw(target);
        let area = target.area().scissored(clear.scissor);
        if !area.is_empty() {
            let colors = std::array::from_fn(|index| {
                let (format, (color, mask)) =
                    (target.colors[index].as_ref()?.format(), clear.colors[if target.broadcast { 0 } else { index }]?);
                Some([format.texel(color), format.write_bits(mask)])
            });
            let depth = clear.depth.zip(target.depth.as_ref()).map(|(depth, image)| image.format().depth().word(depth));
            self.chunk.commands.push(Command::Clear(Box::new(ClearCommand {
                area,
                colors,
                depth,
                stencil: clear.stencil,
            })));
            self.add_cost(COMMAND_COST);
        }
    }

    /// Has the counter set to `clock` once all that was drawn so far is done, and flushes.
    pub fn time(&mut self, counter: Arc<Counter>) {
        self.scene.clocks.push(counter);
        self.flush();
    }

    /// Hands what was recorded to the workers.
    pub fn flush(&mut self) -> Ticket {
        self.submit(Urgency::Background)
    }

    pub fn finish(&mut self) {
        self.submit(Urgency::Awaited).wait();
    }

    /// Waits until no draw of this device holds a `Buffer`. Much cheaper than `finish`.
    pub fn finish_geometry(&mut self) {
        self.close_chunk(Urgency::Awaited);
        let is_binned = |slot: &Weak<OnceLock<PooledChunk>>| slot.upgrade().is_none_or(|slot| slot.get().is_some());
        queue::help_until(|| self.binning.iter().all(is_binned));
        if self.scene_cost >= SCENE_COST {
            self.flush();
        }
    }

    /// Waits for the queued work that writes the image.
    pub fn wait_to_read(&mut self, image: &Image) {
        if self.recorded_use(image) == Some(true) {
            self.submit(Urgency::Awaited);
        }
        Ticket(image.memory().last_write()).wait();
    }

    /// Waits for the queued work that reads or writes the image.
    pub fn wait_to_write(&mut self, image: &Image) {
        if self.recorded_use(image).is_some() {
            self.submit(Urgency::Awaited);
        }
        Ticket(image.memory().last_use()).wait();
    }

    /// Whether `wait_to_write` would wait, so that replacing the image may be cheaper.
    pub fn is_using(&self, image: &Image) -> bool {
        !Ticket(image.memory().last_use()).has_passed() || self.recorded_use(image).is_some()
    }

    /// Whether another device has recorded a draw that reads the image, and not yet queued it. No wait can make a
    /// write come after that draw.
    pub fn is_read_elsewhere(&self, image: &Image) -> bool {
        let reads = image.memory().recorded_reads.load(Ordering::Acquire);
        reads > 0 && reads > self.reads.iter().filter(|read| std::ptr::eq(read.0.memory(), image.memory())).count()
    }

    /// Whether work was lost to a failed allocation or an internal fault since the last call.
    pub fn take_failure(&mut self) -> bool {
        self.failure.take()
    }

    fn has_work(&self) -> bool {
        !self.chunk.commands.is_empty()
            || !self.scene.chunks.is_empty()
            || !self.scene.clocks.is_empty()
            || self.scene.export.is_some()
    }

    /// If the scene being recorded uses the image, whether it writes it.
    fn recorded_use(&self, image: &Image) -> Option<bool> {
        let mut uses = self
            .scene
            .memories(!self.chunk.commands.is_empty() || !self.scene.chunks.is_empty())
            .filter(|_| self.has_work());
        uses.find(|&(memory, _)| std::ptr::eq(memory, image.memory())).map(|(_, writes)| writes)
    }

    #[inline]
    fn begin_draw(&mut self, target: &Arc<Framebuffer>) {
        if !Arc::ptr_eq(&self.scene.target, target) {
            if !self.scene.target.is_same(target) {
                self.flush();
                self.preparer.set_target(target);
            }
            self.scene.target = target.clone();
        }
        self.scene_start.get_or_insert_with(Instant::now);
    }

    fn add_cost(&mut self, cost: usize) {
        self.chunk.cost += cost;
        if self.chunk.cost >= CHUNK_COST {
            self.close_full_chunk();
        }
    }

    /// Ending the scene early lets idle workers start on its tiles. But it costs another pass over them, and what the
    /// first pass shades, the second may hide.
    fn close_full_chunk(&mut self) {
        self.close_chunk(Urgency::Background);
        let is_slow = self.scene_start.is_some_and(|start| start.elapsed() > PATIENCE);
        if self.scene_cost >= SCENE_COST || is_slow && queue::is_starved() {
            self.flush();
        }
    }

    fn close_chunk(&mut self, urgency: Urgency) {
        if !self.chunk.commands.is_empty() {
            self.scene_cost += self.chunk.cost.max(CHUNK_COST / 16);
            let slot = queue::bin(std::mem::take(&mut self.chunk), &self.failure, urgency);
            self.binning.retain(|slot| slot.strong_count() > 0);
            self.binning.push(Arc::downgrade(&slot));
            self.scene.chunks.push(slot);
        }
    }

    fn submit(&mut self, urgency: Urgency) -> Ticket {
        if self.has_work() {
            self.close_chunk(urgency);
            let next = Scene { target: self.scene.target.clone(), ..Scene::default() };
            // Programs count on a picture reaching its window soon, so few of those may wait.
            let weight = if self.scene.export.is_some() {
                1.0
            } else {
                (self.scene_cost as f32 / SCENE_COST as f32).clamp(0.25, 1.0)
            };
            let scene = Scene { failure: self.failure.clone(), ..std::mem::replace(&mut self.scene, next) };

            self.last_ticket = queue::submit(scene, weight, urgency);
        }
        self.scene.textures.clear();
        self.reads.clear();
        (self.scene_cost, self.scene_start, self.held_version) = (0, None, None);
        self.last_ticket
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        self.flush();
    }
}
