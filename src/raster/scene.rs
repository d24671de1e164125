//! A scene: consecutive chunks that draw into one framebuffer, or a dispatch, and what must outlive them.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, OnceLock};

use super::area::Area;
use super::buffer::Buffer;
use super::chunk::PooledChunk;
use super::counter::{Counter, clock};
use super::dispatch::Dispatch;
use super::draw::Framebuffer;
use super::export::{Export, Receiver};
use super::feedback::Capture;
use super::shader_image::ShaderImage;
use super::texture::Texture;
use crate::image::{Image, Memory};

/// Filled when the chunk has been binned.
pub type ChunkSlot = Arc<OnceLock<PooledChunk>>;

/// Tells a device what went wrong with its work.
#[derive(Clone, Default)]
pub struct Mishaps(Arc<[AtomicU32; 2]>);

#[derive(Clone, Copy)]
pub enum Mishap {
    /// To a failed allocation or an internal fault.
    WorkWasLost,
    ShaderWasCutShort,
}

impl Mishaps {
    pub fn raise(&self, mishap: Mishap) {
        self.0[mishap as usize].store(1, Ordering::Relaxed);
    }

    pub fn take(&self, mishap: Mishap) -> bool {
        let flag = &self.0[mishap as usize];
        flag.load(Ordering::Relaxed) != 0 && flag.swap(0, Ordering::Relaxed) != 0
    }

    /// For kernels, which raise it by themselves.
    pub fn address(&self, mishap: Mishap) -> u64 {
        self.0[mishap as usize].as_ptr().expose_provenance() as u64
    }
}

#[derive(Default)]
pub struct Scene {
    pub target: Arc<Framebuffer>,
    pub chunks: Vec<ChunkSlot>,
    pub textures: Vec<Arc<Texture>>,
    /// The sources of pixel rectangles.
    pub images: Vec<Image>,
    /// What shaders and transform feedback reach, with whether they may write it.
    pub buffers: Vec<(Arc<Buffer>, bool)>,
    pub shader_images: Vec<(ShaderImage, bool)>,
    pub dispatch: Option<Dispatch>,
    pub export: Option<Export>,
    /// An image whose sketches it writes out.
    pub settled: Option<Image>,
    /// They take the time at which the scene ends.
    pub clocks: Vec<Arc<Counter>>,
    pub mishaps: Mishaps,
}

impl Scene {
    /// Each allocation that the scene uses, with whether it writes it. Only one that `draws` uses its target.
    pub fn memories(&self, draws: bool) -> impl Iterator<Item = (&Memory, bool)> {
        let sources = self.images.iter().chain(self.export.as_ref().map(|export| &export.image)).map(Image::memory);
        let reads = self.textures.iter().map(|texture| texture.memory()).chain(sources);
        let receiver = self.export.iter().filter_map(|export| match &export.to {
            Receiver::Image(image) | Receiver::Blit(image, _) => Some(image),
            Receiver::Host(_) => None,
        });
        let drawn = self.target.images().filter(move |_| draws);
        let buffers = self.buffers.iter().map(|(buffer, writes)| (buffer.memory(), *writes));
        let reached = buffers.chain(self.shader_images.iter().map(|(image, writes)| (image.memory(), *writes)));
        drawn
            .chain(receiver)
            .chain(&self.settled)
            .map(|image| (image.memory(), true))
            .chain(reached)
            .chain(reads.map(|memory| (memory, false)))
    }

    /// Whether it counts on all earlier work being done: something outside the queue sees it end, or it writes a
    /// buffer, which earlier chunks may read vertices from with no ticket.
    pub fn follows_all(&self) -> bool {
        !self.clocks.is_empty()
            || self.export.as_ref().is_some_and(|export| matches!(export.to, Receiver::Host(_)))
            || self.buffers.iter().any(|(_, writes)| *writes)
            || self.shader_images.iter().any(|(image, writes)| *writes && image.image().is_none())
    }

    /// What is left to do after the last job.
    pub fn conclude(&self) {
        self.chunks.iter().filter_map(|slot| slot.get()).flat_map(|chunk| &chunk.captures).for_each(Capture::write);
        let written = self.shader_images.iter().filter(|(_, writes)| *writes).filter_map(|(image, _)| image.image());
        written.flat_map(Image::tiles).for_each(|tile| tile.touch());
        if self.dispatch.as_ref().is_some_and(Dispatch::is_cut_short) {
            self.mishaps.raise(Mishap::ShaderWasCutShort);
        }
        self.clocks.iter().for_each(|counter| counter.0.store(clock(), Ordering::Relaxed));
    }

    pub fn layers(&self) -> usize {
        if self.chunks.is_empty() || self.target.only_first_layer { 1 } else { self.target.layers.max(1) as usize }
    }

    pub fn is_binned(&self) -> bool {
        self.chunks.iter().all(|slot| slot.get().is_some())
    }

    /// Whether a single job may take far longer than waking a thread does, once it is binned.
    pub fn has_long_jobs(&self) -> bool {
        const LONG_KERNEL: usize = 500;
        let mut styles = self.chunks.iter().filter_map(|slot| slot.get()).flat_map(|chunk| &chunk.styles);
        self.dispatch.is_some()
            || styles.any(|style| {
                [&style.pipeline.tests, &style.pipeline.shade].into_iter().flatten().any(|it| it.size() > LONG_KERNEL)
            })
    }

    /// The tiles that have work, once it is binned.
    pub fn tiles(&self) -> Area {
        let settled = self.settled.as_ref().map(|image| Area::sized(image.width(), image.height()));
        let exported =
            self.export.as_ref().map(|export| export.area).or(settled).filter(|area| !area.is_empty()).map(Area::tiles);
        self.chunks
            .iter()
            .filter_map(|slot| slot.get())
            .fold(exported.unwrap_or_default(), |all, chunk| all.union(chunk.bins.tiles))
    }
}
