//! Orders the caller's own reads and writes with the work that it has recorded and queued.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::Device;
use crate::image::{Image, Memory};
use crate::raster::buffer::{Buffer, Writable};
use crate::raster::draw::DrawState;
use crate::raster::queue::{Ticket, Urgency};
use crate::raster::shader_image::ShaderImage;
use crate::raster::texture::{RecordedRead, Texture};

/// Adds something to a scene's list, unless it is among the latest there.
fn hold<T: Clone>(held: &mut Vec<(T, bool)>, new: &T, writes: bool, is_same: impl Fn(&T, &T) -> bool) {
    match held.iter_mut().rev().take(64).find(|(old, _)| is_same(old, new)) {
        Some((_, is_written)) => *is_written |= writes,
        None => held.push((new.clone(), writes)),
    }
}

impl Device {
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

    /// Has the scene keep all that a draw with the current pipeline reaches.
    #[inline]
    pub(super) fn hold_resources(&mut self, state: &DrawState) {
        self.hold_textures(state);
        if !state.storage.is_empty() || !state.images.is_empty() {
            let writes =
                self.preparer.pipeline.as_ref().is_some_and(|pipeline| pipeline.has_effects || pipeline.writes_ahead);
            self.hold_storage(state, writes);
        }
        for range in state.feedback.iter().flat_map(|feedback| &feedback.buffers).flatten() {
            hold(&mut self.scene.buffers, &range.buffer, true, Arc::ptr_eq);
        }
    }

    pub(super) fn hold_storage(&mut self, state: &DrawState, writes: bool) {
        state
            .storage
            .iter()
            .flatten()
            .for_each(|range| hold(&mut self.scene.buffers, &range.buffer, writes, Arc::ptr_eq));
        state
            .images
            .iter()
            .flatten()
            .for_each(|image| hold(&mut self.scene.shader_images, image, writes, ShaderImage::is));
    }

    /// Vertices are shaded ahead of the queue, so what they read must be finished first, and what they write unused.
    pub(super) fn wait_for_inputs(&mut self, state: &DrawState) {
        if self.preparer.pipeline.as_ref().is_some_and(|pipeline| pipeline.writes_ahead) {
            self.last_ticket.wait();
            state.shader_memories().for_each(|memory| Ticket(memory.last_use()).wait());
        }
        let textures = state.geometry_textures().map(|texture| texture.memory());
        textures.chain(state.shader_memories()).for_each(|memory| Ticket(memory.last_write()).wait());
    }

    /// Waits for the work that writes the image.
    pub fn wait_to_read(&mut self, image: &Image) {
        self.write_out_sketches(image);
        self.wait_for_writes(image.memory());
    }

    pub fn wait_to_read_buffer(&mut self, buffer: &Buffer) {
        if !self.scene.buffers.is_empty() || !self.scene.shader_images.is_empty() {
            self.wait_for_writes(buffer.memory());
        }
        Ticket::writing(buffer).wait();
    }

    fn wait_for_writes(&mut self, memory: &Memory) {
        if self.recorded_use(memory) == Some(true) {
            self.submit(Urgency::Awaited);
        }
        Ticket(memory.last_write()).wait();
    }

    /// Waits for the work that reads or writes the image.
    pub fn wait_to_write(&mut self, image: &Image) {
        self.write_out_sketches(image);
        if self.recorded_use(image.memory()).is_some() {
            self.submit(Urgency::Awaited);
        }
        Ticket(image.memory().last_use()).wait();
    }

    /// Waits until none of this device's work, and no queued scene, uses a buffer.
    #[inline]
    pub fn lend(&mut self, buffer: &mut Arc<Buffer>) -> Writable {
        if Arc::get_mut(buffer).is_none() {
            self.finish_geometry();
            if self.recorded_use(buffer.memory()).is_some() {
                self.submit(Urgency::Awaited);
            }
            Ticket(buffer.memory().last_use()).wait();
        }
        Writable(buffer.clone())
    }

    /// Whether `wait_to_write` would wait, so that replacing the image may be cheaper.
    pub fn is_using(&self, image: &Image) -> bool {
        !Ticket(image.memory().last_use()).has_passed() || self.recorded_use(image.memory()).is_some()
    }

    /// Whether another device has recorded a draw that reads the image, and not yet queued it. No wait can make a
    /// write come after that draw.
    pub fn is_read_elsewhere(&self, image: &Image) -> bool {
        let reads = image.memory().recorded_reads.load(Ordering::Acquire);
        reads > 0 && reads > self.reads.iter().filter(|read| std::ptr::eq(read.0.memory(), image.memory())).count()
    }

    /// If the scene being recorded uses the memory, whether it writes it.
    pub(super) fn recorded_use(&self, wanted: &Memory) -> Option<bool> {
        let uses = self.scene.memories(!self.chunk.commands.is_empty() || !self.scene.chunks.is_empty());
        uses.take_while(|_| self.has_work())
            .filter(|&(memory, _)| std::ptr::eq(memory, wanted))
            .map(|(_, writes)| writes)
            .max()
    }
}
