//! Copies a finished tile elsewhere, while it is still in the cache.

use crate::image::convert::Blit;
use crate::image::tiling::TILE_SIZE;
use crate::image::{Image, Layout, Tile, TileRow};
use crate::raster::area::Area;
use crate::raster::export::{ByteOrder, Destination, Export, Receiver};

#[inline(always)]
pub fn export(export: &Export, tile: Area) {
    let area = tile.intersect(export.area);
    match &export.to {
        _ if area.is_empty() => {}
        Receiver::Image(target) => to_image(&export.image, target, tile, area),
        Receiver::Blit(target, blit) => {
            Blit { clip: [0, 1].map(|axis| area.min[axis].into()..area.max[axis].into()), ..*blit }
                .run(&export.image, target)
        }
        Receiver::Host(to) => match to.order {
            ByteOrder::Rgba => to_host(export, to, area, |rgba| rgba),
            ByteOrder::Bgra => to_host(export, to, area, |rgba| rgba.swap_bytes().rotate_right(8)),
            ByteOrder::Argb => to_host(export, to, area, |rgba| rgba.rotate_left(8)),
        },
    }
}

#[inline(always)]
fn to_host(export: &Export, to: &Destination, area: Area, reorder: impl Fn(u32) -> u32) {
    let (mut row, width): (TileRow, _) = ([0; _], area.size()[0]);
    let [left, bottom] = export.area.min;
    let image = &export.image.clone().with_curve(false);
    let alpha = if image.format().base.has_alpha() { 0 } else { 0xff << 24 };
    let x = area.min[0] as u32;
    let is_plain = image.layout() == Layout::Tiled && image.format().is_rgba8() && x.is_multiple_of(TILE_SIZE);
    let tile = is_plain.then(|| image.tile(x, area.min[1] as u32, 0));
    let pixel = tile.and_then(Tile::uniform_value).map(|rgba| reorder(rgba as u32 | alpha));
    if to.plain_tiles.as_ref().is_some_and(|plain| plain.holds_already(area.tiles().min, pixel)) {
        return;
    }
    let tile = tile.map(Tile::rows);
    for y in area.min[1]..area.max[1] {
        match &tile {
            Some(tile) => tile.read(y as u32, &mut row),
            None => image.read_resolved(x, y as u32, &mut row[..width]),
        }
        let offset = (y - bottom) as isize * to.pitch + 4 * (area.min[0] - left) as isize;
        let start = to.first_row.wrapping_offset(offset).cast::<u32>();
        // SAFETY: the area lies inside the destination, which the caller of `Device::export` keeps valid.
        let write = |(x, &rgba): (usize, &u32)| unsafe { start.add(x).write_unaligned(reorder(rgba | alpha)) };
        match width == row.len() {
            true => row.iter().enumerate().for_each(write),
            false => row[..width].iter().enumerate().for_each(write),
        }
    }
}

#[inline(always)]
fn to_image(source: &Image, target: &Image, tile: Area, area: Area) {
    let [x, bottom] = area.min.map(i32::cast_unsigned);
    let is_whole = area == tile.intersect(Area::sized(target.width(), target.height()));
    if let Some(texel) = source.tile(x, bottom, 0).uniform_value().filter(|_| is_whole) {
        let tile = target.tile(x, bottom, 0);
        tile.clear(texel);
        return tile.finish();
    }
    if source.layout() == Layout::Tiled && source.format().is_rgba8() && x.is_multiple_of(TILE_SIZE) {
        let (rows, mut row) = (source.tile(x, bottom, 0).rows(), [0; _]);
        for y in bottom..area.max[1] as u32 {
            rows.read(y, &mut row);
            target.write_bytes(x, y, 0, bytemuck::cast_slice(&row[..area.size()[0]]));
        }
        return;
    }
    let mut row = [0; 16 * TILE_SIZE as usize];
    let row = &mut row[..area.size()[0] * target.texel_bytes()];
    for y in area.min[1] as u32..area.max[1] as u32 {
        source.resolve_bytes(x, y, row);
        target.write_bytes(x, y, 0, row);
    }
}
