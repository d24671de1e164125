//! From draws to pixels: commands, clipping, bins, tiles and the threads that work through them.
#![allow(unused_variables)]

mod buffer;
mod draw;

pub use buffer::Buffer;
pub use draw::*;

use crate::image::{Image, OutOfMemory};
use crate::pipeline::{Sampler, TextureKind};
use std::ops::Range;
use std::sync::Arc;

/// A complete texture and how to sample it. Make a new one when its images or its sampler change; changed texels
/// need none.
pub struct Texture {}

impl Texture {
    /// `images` are linear and packed (`Image::pack`): the levels from the base level down, with the six faces of a
    /// cube in GL's order within each level. With `border`, each has one more texel at both ends of each axis.
    pub fn new(kind: TextureKind, images: &[Image], border: bool, sampler: &Sampler) -> Arc<Texture> {
        Arc::new(Texture {})
    }
}

/// A point in the one queue that all devices share.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ticket(());

impl Ticket {
    /// With no worker threads, this does the work.
    pub fn is_done(self) -> bool {
        true
    }

    /// Helps with the work until it is done.
    pub fn wait(self) {}
}

/// The back end's name, for GL_RENDERER.
pub fn backend_name() -> &'static str {
    "interpreter"
}

/// Threads that render, the caller's included.
pub fn thread_count() -> usize {
    1
}

/// The smallest range that holds all the indices.
pub fn index_range(size: IndexSize, indices: &[u8]) -> Range<u32> {
    0..0
}

/// Records one context's commands. Dropping it flushes them.
#[derive(Default)]
pub struct Device {}

impl Device {
    pub fn new() -> Device {
        Device {}
    }

    pub fn draw(&mut self, state: &DrawState, geometry: &Geometry) -> Result<(), OutOfMemory> {
        Ok(())
    }

    pub fn clear(&mut self, target: &Arc<Framebuffer>, clear: &Clear) {}

    /// Draws a rectangle with its lower left corner, and all its other data, at `raster`.
    pub fn draw_pixels(&mut self, state: &DrawState, raster: &WindowVertex, zoom: [f32; 2], pixels: &Pixels) {}

    /// Transforms, clips and culls at once on this thread, and draws nothing.
    pub fn capture(
        &mut self,
        state: &DrawState,
        geometry: &Geometry,
        sink: &mut dyn FnMut(Captured),
    ) -> Result<(), OutOfMemory> {
        Ok(())
    }

    /// Queues a copy of a colour image, its samples averaged, after all that was drawn so far, and flushes. `done`
    /// runs when the copy is whole, on any thread and before later work starts, and must not call the device.
    ///
    /// # Safety
    /// The destination stays valid, and nothing else touches it, until `done` runs.
    pub unsafe fn export(&mut self, image: &Image, to: Destination, done: Box<dyn FnOnce() + Send>) -> Ticket {
        done();
        Ticket(())
    }

    /// Hands what was recorded to the workers.
    pub fn flush(&mut self) -> Ticket {
        Ticket(())
    }

    pub fn finish(&mut self) {}

    /// Waits until no draw of this device holds a `Buffer`. Much cheaper than `finish`.
    pub fn finish_geometry(&mut self) {}

    /// Waits for the queued work that writes the image.
    pub fn wait_to_read(&mut self, image: &Image) {}

    /// Waits for the queued work that reads or writes the image.
    pub fn wait_to_write(&mut self, image: &Image) {}

    /// Whether `wait_to_write` would wait, so that replacing the image may be cheaper.
    pub fn is_using(&self, image: &Image) -> bool {
        false
    }

    /// Whether work was lost to a failed allocation or an internal fault since the last call.
    pub fn take_failure(&mut self) -> bool {
        false
    }
}
