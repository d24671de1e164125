//! An image: a view of some layers of one level of a storage.

use std::sync::Arc;

use super::storage::Extent;
use super::tiling::{TILE_PIXELS, TILE_SIZE, index_in_tile};
use super::{Format, Layout, Memory, OutOfMemory, Plan, Storage};

/// Cloning shares the texels. A slice is one sample of one layer.
#[derive(Clone)]
pub struct Image {
    pub(super) storage: Arc<Storage>,
    pub(super) extent: Extent,
    format: Format,
    bytes: u8,
    samples: u8,
    layout: Layout,
}

impl Image {
    pub(super) fn of(storage: Arc<Storage>, extent: Extent) -> Image {
        let Plan { format, samples, layout, .. } = *storage.plan();
        Image { storage, extent, format, bytes: format.bytes() as u8, samples: samples as u8, layout }
    }

    pub fn linear(format: Format, width: u32, height: u32, layers: u32) -> Result<Image, OutOfMemory> {
        Ok(Storage::new(Plan::new(format, Layout::Linear, [width, height, layers]))?.level(0))
    }

    /// A renderbuffer or a window's buffer. `samples` is 1 or 4.
    pub fn tiled(format: Format, width: u32, height: u32, samples: u32) -> Result<Image, OutOfMemory> {
        Ok(Storage::new(Plan { samples: samples.max(1), ..Plan::new(format, Layout::Tiled, [width, height, 1]) })?
            .level(0))
    }

    /// With texels of its own. No queued work may be writing these.
    pub fn copied(&self) -> Result<Image, OutOfMemory> {
        let copy = Storage::new(Plan { samples: self.samples(), ..Plan::new(self.format, self.layout, self.size()) })?
            .level(0);
        copy.copy_from(self);
        Ok(copy)
    }

    pub fn layer(&self, layer: u32) -> Option<Image> {
        self.some_layers(layer, 1)
    }

    pub fn some_layers(&self, first: u32, count: u32) -> Option<Image> {
        let (whole, skipped) = (&self.extent, first as usize);
        let offset = whole.offset + skipped * self.layer_texels();
        let extent = Extent {
            offset,
            size: [self.width(), self.height(), count],
            first_tile: whole.first_tile + skipped * whole.tiles_in_layer(),
            ..*whole
        };
        (first.checked_add(count)? <= self.layers()).then(|| Image { extent, ..self.clone() })
    }

    /// The same bits in another format, if its texels have the same size.
    pub fn viewed_as(self, format: Format) -> Option<Image> {
        (format.bytes() == self.texel_bytes()).then_some(Image { format, ..self })
    }

    /// The same texels, with their sRGB curve ignored unless `is_applied`.
    pub fn with_curve(self, is_applied: bool) -> Image {
        if is_applied { self } else { Image { format: self.format.linear(), ..self } }
    }

    pub fn size(&self) -> [u32; 3] {
        self.extent.size
    }

    pub fn width(&self) -> u32 {
        self.extent.size[0]
    }

    pub fn height(&self) -> u32 {
        self.extent.size[1]
    }

    pub fn layers(&self) -> u32 {
        self.extent.size[2]
    }

    pub fn samples(&self) -> u32 {
        self.samples.into()
    }

    pub fn format(&self) -> Format {
        self.format
    }

    pub fn texel_bytes(&self) -> usize {
        self.bytes.into()
    }

    pub fn layout(&self) -> Layout {
        self.layout
    }

    pub fn storage(&self) -> &Arc<Storage> {
        &self.storage
    }

    pub fn memory(&self) -> &Memory {
        self.storage.memory()
    }

    /// Whether both are the same view of the same texels.
    pub fn is(&self, other: &Image) -> bool {
        Arc::ptr_eq(&self.storage, &other.storage)
            && (self.offset(), self.size(), self.format) == (other.offset(), other.size(), other.format)
    }

    /// The index of the first texel within `memory`.
    pub fn offset(&self) -> usize {
        self.extent.offset
    }

    /// Texels from one row to the next; in a tiled image, on average.
    pub fn pitch(&self) -> usize {
        self.extent.pitch
    }

    pub fn slice_texels(&self) -> usize {
        self.extent.slice_texels
    }

    pub fn layer_texels(&self) -> usize {
        self.extent.slice_texels * usize::from(self.samples)
    }

    #[inline]
    pub(super) fn tile_number(&self, x: u32, y: u32) -> usize {
        (y / TILE_SIZE) as usize * self.extent.tiles_across() + (x / TILE_SIZE) as usize
    }

    /// The address of a texel. It is stale while the tile's clear is lazy.
    #[inline]
    pub fn address(&self, x: u32, y: u32, slice: u32) -> *mut u8 {
        let index = match self.layout {
            Layout::Linear => y as usize * self.pitch() + x as usize,
            Layout::Tiled => self.tile_number(x, y) * TILE_PIXELS + index_in_tile(x, y),
        };
        self.memory()
            .base()
            .wrapping_add((self.offset() + slice as usize * self.slice_texels() + index) * self.texel_bytes())
    }
}
