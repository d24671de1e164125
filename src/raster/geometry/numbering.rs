//! `gl_PrimitiveID` with no geometry shader: each primitive gets a copy of its provoking vertex that holds its number.

use super::assemble::Triangle;
use crate::raster::command::{Piece, Style};
use crate::raster::topology::Topology;
use crate::raster::vertices::Vertices;

pub struct Numbering {
    word: usize,
    words: usize,
    next: u32,
    is_one_polygon: bool,
}

impl Numbering {
    /// `None` if fragments do not read the number.
    #[inline(always)]
    pub fn of(style: &Style, piece: &Piece) -> Option<Numbering> {
        let (layout, is_one_polygon) = (&style.pipeline.layout, piece.topology == Topology::Polygon);
        Some(Numbering { word: layout.primitive_id?, words: layout.words, next: piece.first_id, is_one_polygon })
    }

    /// Returns the provoking vertex of the next primitive.
    pub fn next(&mut self, vertices: &mut Vertices, provoking: u32) -> u32 {
        let (copy, id) = (vertices.copy(provoking, self.words), self.next);
        vertices.0[copy as usize / 4 + self.word] = id;
        self.next = id.wrapping_add((!self.is_one_polygon).into());
        copy
    }

    pub fn triangle(&mut self, vertices: &mut Vertices, mut triangle: Triangle) -> Triangle {
        let is_second_half = !triangle.starts_polygon && !self.is_one_polygon;
        self.next = self.next.wrapping_sub(is_second_half.into());
        triangle.vertices[3] = self.next(vertices, triangle.vertices[3]);
        triangle
    }
}
