//! Eight filled triangles at a time: rejects those that are outside, face away or miss every sample, and bins the rest.

use super::assemble::Triangle;
use super::boxes;
use super::general::General;
use super::place::Placer;
use crate::image::tiling::TILE_SHIFT;
use crate::ir::LANES;
use crate::pipeline::layout::{SUBPIXEL_BITS, vertex_flag, vertex_word};
use crate::raster::area::Area;
use crate::raster::bins::{BlockBits, Primitive, Shape};
use crate::raster::measure::HALF_PIXEL;
use crate::raster::simd::{Floats, Ints, SetBits};

/// The bounding boxes of eight triangles, in pixels: the least x and y, then the ends of both.
#[inline(always)]
pub fn pixel_bounds<const NATIVE: bool>(
    x: &[Ints<NATIVE>; 3],
    y: &[Ints<NATIVE>; 3],
    margin: i32,
    within: Area,
) -> [Ints<NATIVE>; 4] {
    let (before, after) = (HALF_PIXEL - 1 - margin, HALF_PIXEL - 1 + margin);
    [
        (x[0].min(x[1]).min(x[2]) + before).shr_signed(SUBPIXEL_BITS).max(Ints::splat(within.min[0])),
        (y[0].min(y[1]).min(y[2]) + before).shr_signed(SUBPIXEL_BITS).max(Ints::splat(within.min[1])),
        (x[0].max(x[1]).max(x[2]) + after).shr_signed(SUBPIXEL_BITS).min(Ints::splat(within.max[0])),
        (y[0].max(y[1]).max(y[2]) + after).shr_signed(SUBPIXEL_BITS).min(Ints::splat(within.max[1])),
    ]
}

impl General<'_, Placer<'_>> {
    /// The list is padded to a multiple of eight with triangles that have no area.
    #[inline(always)]
    pub fn filled_triangles<const NATIVE: bool>(&mut self, triangles: &[[[u32; 4]; LANES]]) {
        let raster = &self.style.raster;
        let (bounds, margin) = (self.style.polygon_bounds, self.style.polygon_margin());
        let flip = if raster.clockwise_is_front { 0xff } else { 0 };
        let [cull_front, cull_back] = raster.cull.map(|cull| if cull { 0xff } else { 0 });
        let zero = Ints::<NATIVE>::splat(0);

        for block in triangles {
            let (mut x, mut y) = ([zero; 3], [zero; 3]);
            for corner in 0..3 {
                let mut addresses = [std::ptr::null(); LANES];
                for lane in 0..LANES {
                    addresses[lane] = self.vertices.address(block[lane][corner]);
                }
                // SAFETY: the offsets are those of shaded vertices, which are longer than 16 bytes.
                [x[corner], y[corner], _, _] = unsafe { Ints::gather4(addresses) };
            }
            let depth_planes = vertex_flag::NEAR | vertex_flag::FAR;
            let outside = (x[0] & x[1] & x[2] & (vertex_flag::SIDES | depth_planes)) | (y[0] & y[1] & y[2] & 0xff);
            let crossing =
                ((x[0] | x[1] | x[2]) & (depth_planes | vertex_flag::UNPROJECTED)) | ((y[0] | y[1] | y[2]) & 0xff);
            let (inside, needs_clip) = (outside.eq(zero).signs(), crossing.gt(zero).signs());
            for corner in 0..3 {
                x[corner] = x[corner].shr_signed(vertex_word::FLAG_BITS);
                y[corner] = y[corner].shr_signed(vertex_word::FLAG_BITS);
            }

            let area = Ints::cross(x[1] - x[0], y[2] - y[0], x[2] - x[0], y[1] - y[0]);
            let (clockwise, has_area) = (area.bits().signs(), Floats::splat(0.0).lt(area.abs()));
            let back = clockwise ^ flip;
            let [left, bottom, right, top] = pixel_bounds(&x, &y, margin, bounds);
            let visible =
                (right.gt(left) & top.gt(bottom) & has_area).signs() & !(back & cull_back | !back & cull_front);
            let shift = TILE_SHIFT as i32;
            let (column, row) = (left >> shift, bottom >> shift);
            let in_one_tile = (column.eq((right - 1) >> shift) & row.eq((top - 1) >> shift)).signs();

            let drawn = inside & (visible | needs_clip);
            if drawn & (needs_clip | !in_one_tile) == 0 {
                let primitive = Primitive::new(self.sink.command, Shape::Triangle, [0; 4], false);
                self.sink.binner.add_block(
                    primitive,
                    block,
                    BlockBits { drawn, clockwise, back },
                    (column | row << 16).0,
                );
                continue;
            }
            // Each of these might make a box with the next.
            let whole = if self.style.may_draw_boxes() { drawn & !needs_clip } else { 0 };
            let (pairs, mut lanes) = (whole & whole >> 1 & !(back ^ back >> 1), SetBits(drawn));
            while let Some(lane) = lanes.next() {
                let lane = lane % LANES;
                let vertices @ [a, b, c, provoking] = block[lane];
                if needs_clip >> lane & 1 != 0 {
                    self.triangle(Triangle { vertices, outline: 0, has_edge_flags: false, starts_polygon: true });
                    continue;
                }
                let swap = (b ^ c) * (clockwise >> lane & 1);
                let (command, is_back) = (self.sink.command, back >> lane & 1 != 0);
                let primitive =
                    || Primitive::new(command, Shape::Triangle, [a, b ^ swap, c ^ swap, provoking], is_back);
                if in_one_tile >> lane & 1 != 0 {
                    self.sink.binner.add_to_tile(primitive(), [column.0[lane], row.0[lane]]);
                    continue;
                }
                let pixels = Area { min: [left.0[lane], bottom.0[lane]], max: [right.0[lane], top.0[lane]] };
                let words = self.style.pipeline.layout.words;
                if pairs >> lane & 1 != 0
                    && let Some([from, to]) = boxes::corners(self.vertices, words, [vertices, block[lane + 1]])
                {
                    let primitive = Primitive::new(command, Shape::Box, [from, to, from, provoking], is_back);
                    self.sink.binner.add(primitive, pixels.tiles(), |_| [i32::MIN, i32::MAX]);
                    lanes.next();
                    continue;
                }
                let points = [self.vertices.position(a), self.vertices.position(b), self.vertices.position(c)];
                self.sink.bin(primitive(), pixels, points, margin);
            }
        }
    }
}
