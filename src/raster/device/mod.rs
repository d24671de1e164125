//! Records one context's commands into chunks and scenes, and decides when to hand them over.

mod copies;
mod cost;
mod memory;
mod pixels;
mod prepare;
mod record;
mod report;
mod sketches;
mod split;
mod staging;
mod tessellate;

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::atomic::AtomicU32;
use std::sync::{Arc, OnceLock, Weak};
use std::time::{Duration, Instant};

use super::chunk::PooledChunk;
use super::command::{ClearCommand, Command, IndexData, Source};
use super::counter::Counter;
use super::dispatch::Dispatch;
use super::draw::{Clear, DrawState, Framebuffer, Geometry};
use super::geometry::GeometryWorker;
use super::queue::{self, Ticket, Urgency};
use super::scene::{Mishap, Mishaps, Scene};
use super::texture::RecordedRead;
use crate::image::{Image, OutOfMemory};
use cost::{CHUNK_COST, COMMAND_COST};
use prepare::Preparer;
use split::Remainder;

/// A stippled strip stays in one piece up to this length, so that its pattern runs on.
const LONGEST_STIPPLE: usize = 1 << 20;

/// How long workers may lack tiles before a scene is ended early for them.
const PATIENCE: Duration = Duration::from_micros(500);

/// The cost of a scene. This bounds memory when a program never flushes. Many threads need many chunks to bin.
fn most_scene_cost() -> usize {
    CHUNK_COST * (4 * queue::thread_count()).clamp(16, 128)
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
    /// Likewise for `review_sketches`.
    reviewed_version: Option<u64>,
    scene_cost: usize,
    scene_start: Option<Instant>,
    /// Chunks that may still hold buffers.
    binning: Vec<Weak<OnceLock<PooledChunk>>>,
    last_ticket: Ticket,
    mishaps: Mishaps,
    reporting_worker: Option<Box<GeometryWorker>>,
}

impl Device {
    pub fn new() -> Device {
        // A bad setting gets its message now, though a small program may never need it.
        let _ = (queue::thread_count(), super::backend_name());
        let mut device = Device::default();
        device.preparer.resources.cut_short = device.mishaps.address(Mishap::ShaderWasCutShort);
        device
    }

    pub fn draw(&mut self, state: &DrawState, geometry: &Geometry) -> Result<(), OutOfMemory> {
        OutOfMemory::check()?;
        self.begin_draw(&state.target);
        self.review_sketches(state);
        let options = self.preparer.geometry_options(state, geometry);
        let is_confined = self.preparer.bounds(state, &state.first_viewport()).is_empty();
        let pipeline = self.preparer.select_pipeline(state, geometry.arrays, options)?;
        let is_unseen = is_confined && pipeline.layout.viewport.is_none() && !pipeline.writes_ahead;
        if (is_unseen || pipeline.does_nothing()) && state.feedback.is_none() {
            return Ok(());
        }
        if let (true, Some(first), None, 2..) =
            (pipeline.reads_draw_id, geometry.draw_id, geometry.indices, geometry.segments.len())
        {
            let mut draws = geometry.segments.chunks(1).zip(first..);
            return draws.try_for_each(|(segments, id)| {
                self.draw(state, &Geometry { segments, draw_id: Some(id), ..geometry.clone() })
            });
        }
        let (element_cost, is_tessellated) = (pipeline.element_cost(geometry), pipeline.tessellation.is_some());
        if pipeline.reads_ahead {
            self.wait_for_inputs(state);
        }
        let indices = self.bind(geometry)?;
        if is_tessellated {
            // A control shader's effects count even if no patch is left.
            self.hold_resources(state);
            self.tessellate(state, geometry, indices, &mut |device, source, cost| {
                device.hold_resources(state);
                device.record(state, source);
                device.add_cost(cost);
            });
            return Ok(());
        }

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
            device.hold_resources(state);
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
        let command = &mut self.preparer.resources.command;
        command.base_vertex = geometry.indices.map_or(0, |indices| indices.base_vertex);
        (command.base_instance, command.draw_id) = (geometry.base_instance, geometry.draw_id.unwrap_or(0));
        self.preparer.bind_arrays(geometry)?;
        geometry.indices.map(|indices| self.preparer.bind_indices(indices, geometry)).transpose()
    }

    fn record(&mut self, state: &DrawState, source: Source) {
        let (words_before, commands_before) = (self.chunk.uniforms.len(), self.chunk.commands.len());
        self.preparer.record(&mut self.chunk, state, source);
        let commands = self.chunk.commands.len() - commands_before;
        self.chunk.cost +=
            (COMMAND_COST + (commands - 1) * COMMAND_COST / 4).max((self.chunk.uniforms.len() - words_before) / 4);
    }

    /// Queues the state's compute shader for this many work groups.
    pub fn dispatch(&mut self, state: &DrawState, work_groups: [u32; 3]) -> Result<(), OutOfMemory> {
        OutOfMemory::check()?;
        let Some(shader) = state.compute_shader.as_ref().filter(|_| !work_groups.contains(&0)) else { return Ok(()) };
        let Some(shape) = shader.get().work_group() else { return Ok(()) };
        self.review_sketches(state);
        let kernel = self.preparer.select_compute(state, shader, shape)?;
        self.flush();
        let (mut uniforms, cut_short) = (Vec::new(), Box::new(AtomicU32::new(0)));
        let for_draws =
            std::mem::replace(&mut self.preparer.resources.cut_short, cut_short.as_ptr().expose_provenance() as u64);
        self.preparer.resources.command.work_groups = work_groups;
        self.preparer.pack_uniforms(&kernel, state, &state.values, &mut uniforms);
        self.preparer.resources.cut_short = for_draws;
        self.hold_textures(state);
        self.hold_storage(state, shader.get().has_effects());
        self.scene.dispatch =
            Some(Dispatch { kernel, uniforms, shape, work_groups, threads: queue::thread_count(), cut_short });
        self.flush();
        Ok(())
    }

    /// A clear reaches every layer of each image, even where a draw reaches only those that all of them have
    /// (OpenGL 4.5, section 9.8).
    pub fn clear(&mut self, target: &Arc<Framebuffer>, clear: &Clear) {
        self.clear_common_layers(target, clear);
        let longer = target.images().map(Image::layers).filter(|&layers| layers > target.layers.max(1));
        for layers in longer.collect::<BTreeSet<_>>() {
            let mut part = Framebuffer { layers, ..(**target).clone() };
            for image in part.colors.iter_mut().chain([&mut part.depth, &mut part.stencil]) {
                image.take_if(|image| image.layers() != layers);
            }
            self.clear_common_layers(&Arc::new(part), clear);
        }
    }

    fn clear_common_layers(&mut self, target: &Arc<Framebuffer>, clear: &Clear) {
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
        queue::wait_for_bins(&Vec::from_iter(self.binning.drain(..).filter_map(|slot| slot.upgrade())));
        if self.scene_cost >= most_scene_cost() {
            self.flush();
        }
    }

    /// Whether work was lost to a failed allocation or an internal fault since the last call.
    pub fn take_failure(&mut self) -> bool {
        self.mishaps.take(Mishap::WorkWasLost)
    }

    /// Whether a shader has run out of turns since the last call.
    pub fn take_cut_short(&mut self) -> bool {
        self.mishaps.take(Mishap::ShaderWasCutShort)
    }

    fn has_work(&self) -> bool {
        !self.chunk.commands.is_empty()
            || !self.scene.chunks.is_empty()
            || !self.scene.clocks.is_empty()
            || self.scene.export.is_some()
            || self.scene.dispatch.is_some()
            || !self.scene.shader_images.is_empty()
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
        if self.scene_cost >= most_scene_cost() || is_slow && queue::is_starved() {
            self.flush();
        }
    }

    fn close_chunk(&mut self, urgency: Urgency) {
        if !self.chunk.commands.is_empty() {
            self.scene_cost += self.chunk.cost.max(CHUNK_COST / 16);
            let slot = queue::bin(std::mem::take(&mut self.chunk), &self.mishaps, urgency);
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
                (self.scene_cost as f32 / most_scene_cost() as f32).clamp(0.25, 1.0)
            };
            let scene = Scene { mishaps: self.mishaps.clone(), ..std::mem::replace(&mut self.scene, next) };

            self.last_ticket = queue::submit(scene, weight, urgency);
        }
        self.scene.textures.clear();
        self.scene.buffers.clear();
        self.scene.shader_images.clear();
        self.reads.clear();
        (self.scene_cost, self.scene_start, self.held_version, self.reviewed_version) = (0, None, None, None);
        self.last_ticket
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        self.flush();
    }
}
