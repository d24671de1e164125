//! The framebuffer that a window system provides.

use std::sync::atomic::{AtomicU64, Ordering};

use parking_lot::{Mutex, MutexGuard};

use super::Buffers;
use crate::gl::prelude::*;
use crate::image::convert::Blit;
use crate::image::tiling::TILE_SIZE;
use crate::image::{Format, Image, MAX_SIZE, OutOfMemory};
use crate::raster::Device;

/// A window, pixmap or pbuffer, as a context sees it.
pub trait Drawable: Send + Sync {
    fn framebuffer(&self) -> &WindowFramebuffer;

    /// Called by glViewport, which is how a program shows that it has seen its window change size. `guess` is the size
    /// that the program may believe it to have.
    fn check_size(&self, device: &mut Device, guess: Option<(u32, u32)>);

    /// False for a pbuffer, whose program has no reason to swap.
    fn is_shown(&self) -> bool;

    /// Called by glFinish, once rendering is done: wait for the window system too.
    fn finish(&self);

    /// Called by glFlush and glFinish if the front buffer was drawn to since the last time.
    fn present_front(&self, device: &mut Device, front: &Image);
}

/// Stencil has 8 bits, and accumulation 16 a channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WindowFormat {
    pub color: Format,
    pub depth: Option<Format>,
    pub stencil: bool,
    pub accumulation: bool,
    pub double_buffered: bool,
    /// Four samples a pixel.
    pub multisampled: bool,
}

impl WindowFormat {
    /// With one colour buffer and nothing else.
    pub fn plain(color: Format) -> WindowFormat {
        Self { color, depth: None, stencil: false, accumulation: false, double_buffered: false, multisampled: false }
    }
}

/// Writes a picture that the window system holds into a colour image that the device is not using.
pub type Refill = Box<dyn FnOnce(&Image) + Send>;

pub(in crate::gl) struct WindowImages {
    front: Image,
    back: Option<Image>,
    depth: Option<Image>,
    stencil: Option<Image>,
    /// Row by row. Empty until it is used.
    pub accumulation: Vec<[f32; 4]>,
    /// Few programs touch the front buffer of a double-buffered window, so a swap copies to it only once one has.
    front_is_used: bool,
    front_refill: Option<Refill>,
}

impl WindowImages {
    fn new(format: WindowFormat, width: u32, height: u32) -> std::result::Result<Self, OutOfMemory> {
        let samples = if format.multisampled { limits::SAMPLES } else { 1 };
        let image = |format| Image::tiled(format, width.min(MAX_SIZE), height.min(MAX_SIZE), samples);
        let color = format.color;
        Ok(Self {
            front: image(color)?,
            back: format.double_buffered.then(|| image(color)).transpose()?,
            depth: format.depth.map(image).transpose()?,
            stencil: format.stencil.then(|| image(Format::STENCIL)).transpose()?,
            accumulation: Vec::new(),
            front_is_used: false,
            front_refill: None,
        })
    }

    fn refill_front(&mut self, device: &mut Device) {
        if let Some(refill) = self.front_refill.take() {
            device.wait_to_write(&self.front);
            refill(&self.front);
        }
    }

    fn each(&self) -> impl Iterator<Item = &Image> {
        [&self.back, &self.depth, &self.stencil].into_iter().flatten().chain([&self.front])
    }

    fn copy_back_to_front(&self, device: &mut Device) {
        let Some(back) = &self.back else { return };
        device.blit(back, &self.front, &Blit::whole(back));
    }
}

/// Copies from the lower left, and repeats the edges to fill a larger image, so that a cleared one stays cleared.
fn carry_over(old: &Image, new: &Image) {
    let ([width, height, _], bytes) = (old.size(), old.texel_bytes());
    let mut row = vec![0; TILE_SIZE as usize * bytes];
    for tile in new.tiles().filter(|_| width > 0 && height > 0) {
        let [left, bottom] = tile.corner;
        let from = left.min(width - 1);
        if let Some(texel) = old.tile(from, bottom.min(height - 1), 0).uniform_value() {
            tile.clear(texel);
            tile.finish();
            continue;
        }
        let across = (new.width() - left).min(TILE_SIZE);
        let (row, shared) = (&mut row[..across as usize * bytes], (width - from).min(across) as usize * bytes);
        let rows = bottom..new.height().min(bottom + TILE_SIZE);
        for (sample, y) in (0..new.samples()).flat_map(|sample| rows.clone().map(move |y| (sample, y))) {
            let (kept, rest) = row.split_at_mut(shared);
            old.read_bytes(from, y.min(height - 1), sample, kept);
            rest.chunks_exact_mut(bytes).for_each(|texel| texel.copy_from_slice(&kept[shared - bytes..]));
            new.write_bytes(left, y, sample, row);
        }
    }
}

/// The images of a drawable. Any number of contexts may use it.
pub struct WindowFramebuffer {
    format: WindowFormat,
    images: Mutex<WindowImages>,
    /// Counts resizes and refills, after either of which a context must fetch the images again.
    revision: AtomicU64,
}

impl WindowFramebuffer {
    pub fn new(format: WindowFormat, width: u32, height: u32) -> std::result::Result<Self, OutOfMemory> {
        Ok(Self { format, images: Mutex::new(WindowImages::new(format, width, height)?), revision: AtomicU64::new(0) })
    }

    pub fn format(&self) -> WindowFormat {
        self.format
    }

    #[inline]
    pub(super) fn revision(&self) -> u64 {
        self.revision.load(Ordering::Acquire)
    }

    pub fn size(&self) -> (u32, u32) {
        let front = &self.images.lock().front;
        (front.width(), front.height())
    }

    /// Replaces the images by blank ones, unless they have this size already.
    pub fn resize(&self, width: u32, height: u32) -> std::result::Result<(), OutOfMemory> {
        if self.size() != (width.min(MAX_SIZE), height.min(MAX_SIZE)) {
            *self.images.lock() = WindowImages::new(self.format, width, height)?;
            self.revision.fetch_add(1, Ordering::Release);
        }
        Ok(())
    }

    /// Like `resize`, but keeps what was drawn, since a frame may be under way.
    pub fn resize_keeping(
        &self,
        device: &mut Device,
        (width, height): (u32, u32),
    ) -> std::result::Result<(), OutOfMemory> {
        if self.size() != (width.min(MAX_SIZE), height.min(MAX_SIZE)) {
            let (mut new, mut old) = (WindowImages::new(self.format, width, height)?, self.images.lock());
            old.refill_front(device);
            for (old, new) in old.each().zip(new.each()) {
                device.wait_to_read(old);
                carry_over(old, new);
            }
            new.front_is_used = old.front_is_used;
            *old = new;
            self.revision.fetch_add(1, Ordering::Release);
        }
        Ok(())
    }

    /// Has the front buffer rewritten just before its next use.
    pub fn refill_front_later(&self, refill: Refill) {
        self.images.lock().front_refill = Some(refill);
        self.revision.fetch_add(1, Ordering::Release);
    }

    /// The image that a program draws to by default: the back buffer if there is one.
    pub fn color(&self) -> Image {
        let images = self.images.lock();
        images.back.as_ref().unwrap_or(&images.front).clone()
    }

    pub fn depth(&self) -> Option<Image> {
        self.images.lock().depth.clone()
    }

    /// Makes the back buffer's picture the front buffer's. The back keeps it too. `shown` can write it out again.
    pub fn swap(&self, device: &mut Device, shown: Option<Refill>) {
        let mut images = self.images.lock();
        images.front_refill = shown.filter(|_| !images.front_is_used);
        if images.front_refill.is_none() {
            images.copy_back_to_front(device);
        }
    }

    pub(super) fn front(&self, device: &mut Device) -> Image {
        let mut images = self.images.lock();
        images.front_is_used = true;
        images.refill_front(device);
        images.front.clone()
    }

    pub(in crate::gl) fn images(&self) -> MutexGuard<'_, WindowImages> {
        self.images.lock()
    }

    /// The images with a colour buffer for each of `colors`, which are all GL_FRONT_LEFT, GL_BACK_LEFT or GL_NONE.
    pub(super) fn buffers(&self, device: &mut Device, colors: &[GLenum]) -> Buffers {
        let mut buffers = Buffers::default();
        for (slot, &color) in buffers.colors.iter_mut().zip(colors) {
            *slot = match color {
                GL_FRONT_LEFT => Some(self.front(device)),
                GL_BACK_LEFT => self.images.lock().back.clone(),
                _ => None,
            };
        }
        let images = self.images.lock();
        (buffers.width, buffers.height) = (images.front.width(), images.front.height());
        (buffers.depth, buffers.stencil) = (images.depth.clone(), images.stencil.clone());
        buffers
    }
}
