//! Reads the source of a pixel rectangle or a bitmap.

use std::array::from_fn;

use super::cell::Cell;
use crate::image::Format;
use crate::ir::{F32, I32, Ptr};
use crate::pipeline::layout::Resources;
use crate::pipeline::texels;

/// What a pixel rectangle supplies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PixelKind {
    Color(Format),
    /// In the target's format.
    Depth,
    Bitmap,
    Stencil,
    DepthStencil,
}

/// The colour that falls on each pixel, from texels of four bytes or of sixteen.
pub fn source_color(cell: &Cell, format: Format) -> [F32; 4] {
    let (image, index) = source_place(cell, 0);
    let words = if format.bytes() == 4 { [image.gather(index, 4); 4] } else { image.gather4(index << 1, 8) };
    texels::decode(format, words)
}

/// The word that falls on each pixel, from one of `PixelResource::addresses`.
pub fn source_word(cell: &Cell, image: usize) -> I32 {
    let (image, index) = source_place(cell, image);
    image.gather(index, 4)
}

fn source_place(cell: &Cell, image: usize) -> (Ptr, I32) {
    let [column, row] = from_fn(|axis| {
        let corner = Resources::at(|r| &r.pixels.corner[axis]).float();
        let zoom = Resources::at(|r| &r.pixels.zoom[axis]).float();
        let last = Resources::at(|r| &r.pixels.last[axis]).broadcast();
        // A centre on the line between two source pixels belongs to the one to its right, or above it.
        let place = (cell.window_position()[axis] - corner) / zoom;
        zoom.gt(0.0).select(place.floor(), place.ceil() - 1.0).clamp(0.0, last.to_f32()).round_to_int()
    });
    let index = row * Resources::at(|r| &r.pixels.pitch).broadcast() + column;
    (Resources::at(|r| &r.pixels.addresses[image]).pointer(), index)
}
