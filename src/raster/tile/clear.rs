//! Clears part of a tile of one image.

use crate::image::Image;
use crate::image::tiling::{TILE_PIXELS, TILE_SIZE};
use crate::raster::area::Area;

/// Sets the `bits` of each texel.
pub fn clear(image: &Image, tile: Area, area: Area, texel: u32, bits: u32) {
    let [x, y] = tile.min.map(i32::cast_unsigned);
    let all_bits = u32::MAX >> (32 - 8 * image.format().bytes());
    let is_whole = area == tile.intersect(Area::sized(image.width(), image.height()));
    let merge = |old: u32| old & !bits | texel & bits;
    match image.pending_clear(x, y) {
        Some(old) if merge(old) == old => return,
        Some(old) if is_whole && image.clear_tile_lazily(x, y, merge(old)) => return,
        None if is_whole && bits == all_bits && image.clear_tile_lazily(x, y, texel) => return,
        _ => image.realize_tile(x, y),
    }

    for sample in 0..image.samples() {
        if is_whole && image.format().bytes() == 1 {
            // SAFETY: stencil is tiled, so this is one whole tile, which this thread alone is drawing.
            let texels = unsafe { &mut *image.address(x, y, sample).cast::<[u8; TILE_PIXELS]>() };
            texels.iter_mut().for_each(|stored| *stored = merge((*stored).into()) as u8);
            continue;
        }
        let mut row = [texel; TILE_SIZE as usize];
        let row = &mut row[..area.size()[0]];
        for y in area.min[1] as u32..area.max[1] as u32 {
            if bits != all_bits {
                image.read_span(area.min[0] as u32, y, sample, row);
                row.iter_mut().for_each(|stored| *stored = merge(*stored));
            }
            image.write_span(area.min[0] as u32, y, sample, row);
        }
    }
}
