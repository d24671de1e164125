//! Turns triangles that only count in the stencil buffer into their common outline.
//!
//! A path is filled by a fan of long, thin triangles that add to the stencil or take from it. Their order does not
//! matter, and along a shared edge one takes away what the other adds. So only the path's own edges are left to draw.

use super::general::signed_area;
use super::place::Placer;
use crate::pipeline::layout::vertex_flag;
use crate::raster::area::Area;
use crate::raster::bins::{Primitive, Shape};
use crate::raster::measure::pixels_around;
use crate::raster::vertices::Vertices;
use crate::raster::winding::{OutlineEdge, Winding};

/// Each tile goes through all the edges of an outline, which has those of up to this many triangles.
const MOST_TRIANGLES: usize = 128;

/// An `OutlineEdge` that is quick to compare: each end is one number, with x in its upper half.
#[derive(Clone, Copy, Default)]
struct Edge {
    left: i64,
    right: i64,
    step: i32,
}

impl Edge {
    /// The step is for what lies to its left.
    #[inline(always)]
    fn new(from: [i32; 2], to: [i32; 2], step: i32) -> Edge {
        let [a, b] = [from, to].map(|[x, y]| i64::from(x) << 32 | i64::from(y as u32));
        Edge { left: a.min(b), right: a.max(b), step: step * (to[0] - from[0]).signum() }
    }
}

impl Placer<'_> {
    /// Leaves only the triangles that are better drawn by themselves.
    #[inline(always)]
    pub fn take_outlines(&mut self, winding: Winding, triangles: &mut Vec<[u32; 4]>, vertices: &mut Vertices) {
        let mut kept = 0;
        for first in (0..triangles.len()).step_by(MOST_TRIANGLES) {
            let some = first..triangles.len().min(first + MOST_TRIANGLES);
            if !self.outline(winding, &triangles[some.clone()], vertices) {
                triangles.copy_within(some.clone(), kept);
                kept += some.len();
            }
        }
        triangles.truncate(kept);
    }

    /// Returns false, with nothing done, if it does not pay.
    #[inline(always)]
    fn outline(&mut self, winding: Winding, triangles: &[[u32; 4]], vertices: &mut Vertices) -> bool {
        const NEEDS_CLIPPING: i32 =
            vertex_flag::NEAR | vertex_flag::FAR | vertex_flag::UNPROJECTED | vertex_flag::USER_PLANES;
        let (raster, bounds, start) = (&self.style.raster, self.style.polygon_bounds, vertices.0.len());
        if triangles.len() < 4 || vertices.reserve(3 * triangles.len() * OutlineEdge::WORDS).is_err() {
            return false;
        }
        let (mut flags, mut pixels, mut boxes) = (0, Area::default(), 0);
        // Those of the last triangle, which the next may cancel.
        let mut open = [Edge::default(); 3];
        let close = |edges: [Edge; 3], vertices: &mut Vertices| {
            for Edge { left, right, step } in edges {
                if winding.counts(step) {
                    let ends = [[(left >> 32) as i32, left as i32], [(right >> 32) as i32, right as i32]];
                    vertices.0.extend(bytemuck::cast::<_, [u32; OutlineEdge::WORDS]>(OutlineEdge { ends, step }));
                }
            }
        };
        for &[a, b, c, _] in triangles {
            flags |= vertices.flags(a) | vertices.flags(b) | vertices.flags(c);
            let corners = [vertices.position(a), vertices.position(b), vertices.position(c)];
            let (turn, own) = (signed_area(corners).signum() as i32, pixels_around(corners, 0).intersect(bounds));
            let face = usize::from((turn < 0) != raster.clockwise_is_front);
            let step = if raster.cull[face] { 0 } else { turn * winding.steps[face] };
            (pixels, boxes) = (pixels.union(own), boxes + own.count());
            let [a, b, c] = corners;
            let mut edges = [Edge::new(a, b, step), Edge::new(b, c, step), Edge::new(c, a, step)];
            for edge in &mut edges {
                for other in &mut open {
                    let shared = if (other.left == edge.left) & (other.right == edge.right) { other.step } else { 0 };
                    (edge.step, other.step) = (edge.step + shared, other.step - shared);
                }
            }
            close(std::mem::replace(&mut open, edges), vertices);
        }
        close(open, vertices);
        let edges = (vertices.0.len() - start) / OutlineEdge::WORDS;
        if flags & NEEDS_CLIPPING != 0 || edges > 2 * triangles.len() || pixels.count() > 4 * boxes {
            vertices.0.truncate(start);
            return false;
        }
        if !pixels.is_empty() {
            let pack = |[x, y]: [i32; 2]| (x | y << 16) as u32;
            let words = [4 * start as u32, edges as u32, pack(pixels.min), pack(pixels.max)];
            self.binner.add(Primitive::new(self.command, Shape::Outline, words, false), pixels.tiles(), |_| {
                [i32::MIN, i32::MAX]
            });
        }
        true
    }
}
