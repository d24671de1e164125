//! Clears part of a tile of one image.

use crate::image::tiling::{TILE_PIXELS, TILE_SHIFT, TILE_SIZE};
use crate::image::{Layout, Tile};
use crate::raster::area::Area;

/// Sets the `bits` of each texel. Returns whether that was all of the tile.
pub fn clear(tile: Tile, area: Area, texel: u128, bits: u128) -> bool {
    let (image, whole) = (tile.image, Area::of_tile(tile.corner.map(|start| (start >> TILE_SHIFT) as i32)));
    let is_whole = area == whole.intersect(Area::sized(image.width(), image.height()));
    let merge = |old: u128| old & !bits | texel & bits;
    match tile.uniform_value() {
        Some(old) if merge(old) == old => {}
        Some(old) if is_whole => tile.clear(merge(old)),
        None if is_whole && bits == image.format().all_bits() => tile.clear(texel),
        _ => write(tile, area, is_whole, texel, bits),
    }
    is_whole
}

fn write(tile: Tile, area: Area, is_whole: bool, texel: u128, bits: u128) {
    let (image, bytes) = (tile.image, tile.image.texel_bytes());
    tile.touch();
    if is_whole && bytes == 1 && image.layout() == Layout::Tiled {
        for start in tile.runs().0 {
            // SAFETY: this is one sample of one whole tile, which this thread alone is drawing.
            let texels = unsafe { &mut *start.cast::<[u8; TILE_PIXELS]>() };
            texels.iter_mut().for_each(|stored| *stored = *stored & !bits as u8 | (texel & bits) as u8);
        }
        return;
    }
    let repeated = |value: u128| value * (u128::MAX / image.format().all_bits());
    let (new, kept, length) = (repeated(texel & bits), !repeated(bits), area.size()[0] * bytes);
    let mut row = [new; TILE_SIZE as usize];
    let row = &mut row[..length.div_ceil(16)];
    for (sample, y) in
        (0..image.samples()).flat_map(|sample| (area.min[1]..area.max[1]).map(move |y| (sample, y as u32)))
    {
        if kept != 0 {
            image.read_bytes(area.min[0] as u32, y, tile.slice(sample), &mut bytemuck::cast_slice_mut(row)[..length]);
            row.iter_mut().for_each(|stored| *stored = *stored & kept | new);
        }
        image.write_bytes(area.min[0] as u32, y, tile.slice(sample), &bytemuck::cast_slice(row)[..length]);
    }
}
