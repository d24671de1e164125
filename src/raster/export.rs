//! Where a scene's last step copies an image to. `tile::export` makes the copy.

use std::sync::Mutex;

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
#[derive(Clone, Copy, Debug)]
pub struct Destination {
    /// The bottom row.
    pub first_row: *mut u8,
    /// In bytes. Negative for memory that has the top row first.
    pub pitch: isize,
    pub width: u32,
    pub height: u32,
    pub order: ByteOrder,
}

// SAFETY: `Device::export` makes its caller keep the memory valid and untouched while other threads write it.
unsafe impl Send for Destination {}
// SAFETY: as above; each thread writes its own tiles.
unsafe impl Sync for Destination {}
