//! A scene: consecutive chunks that draw into one framebuffer, and what must outlive them.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Instant;

use super::area::Area;
use super::chunk::PooledChunk;
use super::{Destination, Framebuffer, Texture};
use crate::image::convert::Blit;
use crate::image::{Image, Memory};
use crate::raster::Counter;

/// Nanoseconds since some moment in the life of the process.
pub fn clock() -> u64 {
    static START: once_cell::race::OnceBox<Instant> = once_cell::race::OnceBox::new();
    START.get_or_init(|| Box::new(Instant::now())).elapsed().as_nanos() as u64 + 1
}

/// Filled when the chunk has been binned.
pub type ChunkSlot = Arc<OnceLock<PooledChunk>>;

/// Tells a device that some of its work was lost.
#[derive(Clone, Default)]
pub struct FailureFlag(Arc<AtomicBool>);

impl FailureFlag {
    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn take(&self) -> bool {
        self.0.load(Ordering::Relaxed) && self.0.swap(false, Ordering::Relaxed)
    }
}

/// A copy that each tile makes of its part of an image, once it is drawn.
pub struct Export {
    pub image: Image,
    pub area: Area,
    pub to: Receiver,
    pub done: Mutex<Option<Box<dyn FnOnce() + Send>>>,
}

pub enum Receiver {
    /// Its first pixel takes the area's first.
    Host(Destination),
    /// Pixels keep their places.
    Image(Image),
    /// The area is in this image, and the scene does not draw what it reads from other tiles.
    Blit(Image, Blit),
}

#[derive(Default)]
pub struct Scene {
    pub target: Arc<Framebuffer>,
    pub chunks: Vec<ChunkSlot>,
    pub textures: Vec<Arc<Texture>>,
    /// The sources of pixel rectangles.
    pub images: Vec<Image>,
    pub export: Option<Export>,
    /// They take the time at which the scene ends.
    pub clocks: Vec<Arc<Counter>>,
    pub failure: FailureFlag,
}

impl Framebuffer {
    pub(super) fn images(&self) -> impl Iterator<Item = &Image> {
        self.colors.iter().chain([&self.depth, &self.stencil]).flatten()
    }

    pub(super) fn samples(&self) -> u32 {
        self.images().map(Image::samples).min().unwrap_or(self.default_samples.max(1))
    }

    pub(super) fn area(&self) -> Area {
        let sizes = self.images().map(|image| Area::sized(image.width(), image.height()));
        sizes.fold(Area::sized(self.width, self.height), Area::intersect)
    }

    pub(super) fn is_same(&self, other: &Framebuffer) -> bool {
        let same = |a: &Option<Image>, b: &Option<Image>| match (a, b) {
            (Some(a), Some(b)) => a.is(b),
            _ => a.is_none() && b.is_none(),
        };
        (self.width, self.height, self.layers, self.broadcast)
            == (other.width, other.height, other.layers, other.broadcast)
            && self.default_samples == other.default_samples
            && self.colors.iter().zip(&other.colors).all(|(a, b)| same(a, b))
            && same(&self.depth, &other.depth)
            && same(&self.stencil, &other.stencil)
    }
}

impl Scene {
    /// Each allocation that the scene uses, with whether it writes it.
    /// Only one that `draws` uses its target.
    pub fn memories(&self, draws: bool) -> impl Iterator<Item = (&Memory, bool)> {
        let sources = self.images.iter().chain(self.export.as_ref().map(|export| &export.image)).map(Image::memory);
        let reads = self.textures.iter().map(|texture| texture.memory()).chain(sources);
        let receiver = self.export.iter().filter_map(|export| match &export.to {
            Receiver::Image(image) | Receiver::Blit(image, _) => Some(image),
            Receiver::Host(_) => None,
        });
        let drawn = self.target.images().filter(move |_| draws);
        drawn.chain(receiver).map(|image| (image.memory(), true)).chain(reads.map(|memory| (memory, false)))
    }

    /// Whether something outside the queue sees it end, and so counts on all earlier work being done.
    pub fn is_watched(&self) -> bool {
        !self.clocks.is_empty() || self.export.as_ref().is_some_and(|export| matches!(export.to, Receiver::Host(_)))
    }

    pub fn layers(&self) -> usize {
        if self.chunks.is_empty() || self.target.only_first_layer { 1 } else { self.target.layers.max(1) as usize }
    }

    pub fn is_binned(&self) -> bool {
        self.chunks.iter().all(|slot| slot.get().is_some())
    }

    /// The tiles that have work, once it is binned.
    pub fn tiles(&self) -> Area {
        let exported = self.export.as_ref().map(|export| export.area).filter(|area| !area.is_empty()).map(Area::tiles);
        self.chunks
            .iter()
            .filter_map(|slot| slot.get())
            .fold(exported.unwrap_or_default(), |all, chunk| all.union(chunk.bins.tiles))
    }
}
