//! Finds pairs of triangles that fill an upright rectangle and vary in nothing, such as the cover of a path.
//!
//! A box gives the same fragments as its triangles, so it does not matter that only some are found.

use crate::pipeline::layout::vertex_word;
use crate::raster::command::Style;
use crate::raster::vertices::Vertices;

impl Style {
    /// A box takes no part in the work that depth lets a tile skip, and has no edges to sample or to stipple.
    #[inline(always)]
    pub(super) fn may_draw_boxes(&self) -> bool {
        let key = &self.pipeline.test_key;
        let is_offset = self.raster.offset_enabled.contains(&true);
        key.depth.is_none() && key.sampling.samples == 1 && self.raster.polygon_stipple.is_none() && !is_offset
    }
}

/// The corner with the right angle, then the other two, if the sides between them are upright and level.
#[inline(always)]
fn from_right_angle(vertices: &Vertices, [a, b, c, _]: [u32; 4]) -> Option<[u32; 3]> {
    let is_at_first = |corners: &[u32; 3]| {
        let [own, beside, above] = corners.map(|vertex| vertices.position(vertex));
        own[1] == beside[1] && own[0] == above[0]
    };
    [[a, b, c], [a, c, b], [b, a, c], [b, c, a], [c, a, b], [c, b, a]].into_iter().find(is_at_first)
}

/// Two opposite corners of the box, if these triangles make one. A vertex has this many words.
pub fn corners(vertices: &Vertices, words: usize, triangles: [[u32; 4]; 2]) -> Option<[u32; 2]> {
    let [_, beside, above] = from_right_angle(vertices, triangles[0])?;
    let [_, other_beside, other_above] = from_right_angle(vertices, triangles[1])?;
    let meet = |a: u32, b: u32| vertices.position(a) == vertices.position(b);
    let values = |vertex: u32| {
        let all = &vertices.0[vertex as usize / 4..][..words];
        (&all[vertex_word::Z..vertex_word::CLIP], &all[vertex_word::VARYINGS..])
    };
    let is_even = || triangles.as_flattened().iter().all(|&vertex| values(vertex) == values(beside));
    (meet(beside, other_above) && meet(above, other_beside) && is_even()).then_some([beside, above])
}
