//! Copies a finished tile elsewhere, while it is still in the cache.

use crate::image::tiling::TILE_SIZE;
use crate::image::{Image, Layout, TileRow};
use crate::raster::area::Area;
use crate::raster::scene::{Export, Receiver};
use crate::raster::{ByteOrder, Destination};

#[inline(always)]
pub fn export(export: &Export, tile: Area) {
    let area = tile.intersect(export.area);
    match &export.to {
        _ if area.is_empty() => {}
        Receiver::Image(target) => to_image(&export.image, target, tile, area),
        Receiver::Host(to) => match to.order {
            ByteOrder::Rgba => to_host(export, to, area, |rgba| rgba),
            ByteOrder::Bgra => to_host(export, to, area, |rgba| rgba.swap_bytes().rotate_right(8)),
            ByteOrder::Argb => to_host(export, to, area, |rgba| rgba.rotate_left(8)),
        },
    }
}

/// Fills the start of `row` with one of the area's.
#[inline(always)]
fn read_row(image: &Image, area: Area, y: i32, row: &mut TileRow) {
    let x = area.min[0] as u32;
    match image.layout() == Layout::Tiled && image.format().bytes() == 4 && x.is_multiple_of(TILE_SIZE) {
        true => image.read_tile_row(x, y as u32, row),
        false => image.read_resolved(x, y as u32, &mut row[..area.size()[0]]),
    }
}

#[inline(always)]
fn to_host(export: &Export, to: &Destination, area: Area, reorder: impl Fn(u32) -> u32) {
    let (mut row, width): (TileRow, _) = ([0; _], area.size()[0]);
    let [left, bottom] = export.area.min;
    for y in area.min[1]..area.max[1] {
        read_row(&export.image, area, y, &mut row);
        let offset = (y - bottom) as isize * to.pitch + 4 * (area.min[0] - left) as isize;
        let start = to.first_row.wrapping_offset(offset).cast::<u32>();
        // SAFETY: the area lies inside the destination, which the caller of `Device::export` keeps valid.
        let write = |(x, &rgba): (usize, &u32)| unsafe { start.add(x).write_unaligned(reorder(rgba)) };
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
    let cleared = source.pending_clear(x, bottom).filter(|_| is_whole);
    if cleared.is_some_and(|texel| target.clear_tile_lazily(x, bottom, target.format().expand(texel))) {
        return;
    }
    let mut row: TileRow = [0; _];
    for y in area.min[1]..area.max[1] {
        read_row(source, area, y, &mut row);
        target.write_span(x, y as u32, 0, &row[..area.size()[0]]);
    }
}
