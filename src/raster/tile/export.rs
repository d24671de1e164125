//! Copies a finished tile out of the library, while it is still in the cache.

use crate::image::Layout;
use crate::image::tiling::{CELLS_ACROSS, TILE_SIZE};
use crate::raster::ByteOrder;
use crate::raster::area::Area;
use crate::raster::scene::Export;

type Row = [u32; TILE_SIZE as usize];

#[inline(always)]
pub fn export(export: &Export, tile: Area) {
    match export.to.order {
        ByteOrder::Rgba => copy(export, tile, |rgba| rgba),
        ByteOrder::Bgra => copy(export, tile, |rgba| rgba.swap_bytes().rotate_right(8)),
        ByteOrder::Argb => copy(export, tile, |rgba| rgba.rotate_left(8)),
    }
}

#[inline(always)]
fn copy(export: &Export, tile: Area, reorder: impl Fn(u32) -> u32) {
    let area = tile.intersect(export.area());
    if area.is_empty() {
        return;
    }
    let (image, [x, bottom], width) = (&export.image, area.min.map(i32::cast_unsigned), area.size()[0]);
    let cleared = image.pending_clear(x, bottom);
    let is_direct = image.layout() == Layout::Tiled && image.samples() == 1;
    let mut row: Row = [reorder(cleared.unwrap_or(0)); TILE_SIZE as usize];
    for y in bottom..area.max[1] as u32 {
        if cleared.is_none() && is_direct {
            // SAFETY: a row of a tile is every other run of four texels, in this many cells.
            let runs = unsafe { &*image.address(x, y, 0).cast::<[[u32; 4]; 2 * CELLS_ACROSS as usize - 1]>() };
            for (n, pixel) in row.iter_mut().enumerate() {
                *pixel = reorder(runs[n / 4 * 2][n % 4]);
            }
        } else if cleared.is_none() {
            image.read_resolved(x, y, &mut row[..width]);
            row.iter_mut().for_each(|pixel| *pixel = reorder(*pixel));
        }
        let to = export.to.first_row.wrapping_offset(y as isize * export.to.pitch).wrapping_add(4 * x as usize);
        // SAFETY: the area lies inside the destination, which the caller of `Device::export` keeps valid.
        unsafe {
            match width == row.len() {
                true => to.cast::<Row>().write_unaligned(row),
                false => to.copy_from_nonoverlapping(row.as_ptr().cast(), 4 * width),
            }
        }
    }
}
