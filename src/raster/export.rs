//! Where a scene's last step copies an image to. `tile::export` makes the copy.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use super::area::Area;
use crate::image::Image;
use crate::image::convert::Blit;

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

/// The byte order of exported pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ByteOrder {
    Rgba,
    Bgra,
    Argb,
}

/// Memory outside the library that takes a picture, at four bytes a pixel.
#[derive(Clone, Debug)]
pub struct Destination {
    /// The bottom row.
    pub first_row: *mut u8,
    /// In bytes. Negative for memory that has the top row first.
    pub pitch: isize,
    pub width: u32,
    pub height: u32,
    pub order: ByteOrder,
    /// For memory that takes picture after picture of this size, and nothing else.
    pub plain_tiles: Option<Arc<PlainTiles>>,
}

/// The tiles of a destination that hold one colour. A background that stays the same is then not written again.
#[derive(Debug)]
pub struct PlainTiles {
    tiles: Area,
    /// A pixel's bytes, or else `MIXED`.
    pixels: Box<[AtomicU64]>,
}

const MIXED: u64 = u64::MAX;

impl PlainTiles {
    pub fn new(width: u32, height: u32) -> PlainTiles {
        let tiles = Area::sized(width, height).tiles();
        PlainTiles { tiles, pixels: (0..tiles.count()).map(|_| AtomicU64::new(MIXED)).collect() }
    }

    /// Notes that a tile is to hold this pixel everywhere, or else several. Returns whether it does so already.
    #[inline]
    pub(super) fn holds_already(&self, tile: [i32; 2], pixel: Option<u32>) -> bool {
        let (known, new) = (&self.pixels[self.tiles.index_of(tile)], pixel.map_or(MIXED, u64::from));
        known.swap(new, Ordering::Relaxed) == new && pixel.is_some()
    }
}

// SAFETY: `Device::export` makes its caller keep the memory valid and untouched while other threads write it.
unsafe impl Send for Destination {}
// SAFETY: as above; each thread writes its own tiles.
unsafe impl Sync for Destination {}
