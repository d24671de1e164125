//! Adds a few large triangles to a tile's sketch, in place of drawing them. See `image::sketch`.

use std::cmp::Ordering;

use bytemuck::Zeroable;

use super::Run;
use super::triangles::Triangles;
use crate::image::Tile;
use crate::image::sketch::{MOST_TRIANGLES, SketchTriangle};
use crate::pipeline::layout::Records;
use crate::raster::bins::{Primitive, Shape};
use crate::raster::simd::SetBits;

impl Run<'_> {
    /// If all that the draw does is to keep the lesser depth or the greater, whether that is the greater.
    fn keeps_greater(&self) -> Option<bool> {
        let (pipeline, key) = (&self.style.pipeline, &self.style.pipeline.test_key);
        let depth = key.depth.filter(|depth| depth.write && !depth.is_bounded && !key.depth_clamp)?;
        let does_more = self.shades || key.report || key.stencil.is_some();
        let [less, greater] = [Ordering::Less, Ordering::Greater].map(|ordering| depth.compare.holds(ordering));
        (!does_more && pipeline.options.only_fills && !pipeline.options.smooth && less != greater).then_some(greater)
    }

    /// Returns false if they must be drawn after all.
    #[inline(always)]
    pub fn sketch<const NATIVE: bool>(&self, primitives: &[Primitive], tile: Tile, records: &mut Records) -> bool {
        let are_few = primitives.len() <= MOST_TRIANGLES && primitives.iter().all(|it| it.shape == Shape::Triangle);
        let Some(keeps_greater) = self.keeps_greater().filter(|_| are_few) else { return false };
        let (triangles, lanes) = Triangles::<NATIVE>::in_tile(self, primitives, None, records);
        let mut sketched = [SketchTriangle::zeroed(); MOST_TRIANGLES];
        for (sketched, lane) in sketched.iter_mut().zip(SetBits(lanes.live)) {
            for (n, edge) in triangles.edges.iter().enumerate() {
                (sketched.a[n], sketched.b[n], sketched.c[n]) = (edge.a.0[lane], edge.b.0[lane], edge.c.0[lane]);
                sketched.depth[n] = records.depth[n][lane];
            }
            for (side, bounds) in sketched.bounds.iter_mut().zip(&triangles.bounds) {
                *side = bounds.0[lane] as u8;
            }
            sketched.origin = [records.origin[0][lane], records.origin[1][lane]];
            sketched.keeps_greater = -i32::from(keeps_greater);
        }
        tile.add_to_sketch(&sketched[..lanes.live.count_ones() as usize])
    }
}
