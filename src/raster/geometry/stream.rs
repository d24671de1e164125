//! Whole primitives before clipping, in order: what a geometry shader reads, and what transform feedback writes.

use super::assemble;
use crate::image::OutOfMemory;
use crate::pipeline::shader::Primitive;
use crate::raster::command::Piece;
use crate::raster::draw::RasterState;
use crate::raster::topology::Topology;

/// Primitives of one kind.
#[derive(Default)]
pub struct Stream {
    /// Those of one primitive after those of another.
    pub vertices: Vec<u32>,
    pub ids: Vec<u32>,
}

impl Stream {
    pub fn clear(&mut self) {
        self.vertices.clear();
        self.ids.clear();
    }

    /// Adds a piece's primitives. Triangles are turned so that the provoking vertex stays first or last.
    pub fn add(
        &mut self,
        piece: &Piece,
        vertices: &[u32],
        raster: &RasterState,
        keeps_adjacency: bool,
    ) -> Result<(), OutOfMemory> {
        self.vertices.try_reserve(3 * vertices.len() + 3)?;
        self.ids.try_reserve(vertices.len())?;
        let mut ids = (0..).map(|number| piece.first_id.wrapping_add(number));
        let mut push = |primitive: &[u32]| {
            self.vertices.extend_from_slice(primitive);
            self.ids.extend(ids.next());
        };
        match (piece.topology, piece.topology.primitive().without_adjacency()) {
            (Topology::LinesAdjacency | Topology::TrianglesAdjacency, _) if keeps_adjacency => {
                vertices.chunks_exact(piece.topology.primitive().vertices()).for_each(push)
            }
            (Topology::LineStripAdjacency, _) if keeps_adjacency => vertices.windows(4).for_each(push),
            (Topology::TriangleStripAdjacency, _) if keeps_adjacency => {
                assemble::strip_with_adjacency(piece, vertices, |mut six, is_odd| {
                    six.rotate_left(if is_odd && raster.first_vertex_provokes { 2 } else { 0 });
                    push(&six);
                })
            }
            (_, Primitive::Points) => vertices.chunks(1).for_each(push),
            (_, Primitive::Lines) => assemble::lines(piece, vertices, |ends, _| push(&ends)),
            _ => assemble::triangles(piece, vertices, raster, |triangle| {
                let [a, b, c, provoking] = triangle.vertices;
                let (place, turns) =
                    (if raster.first_vertex_provokes { 0 } else { 2 }, [[a, b, c], [b, c, a], [c, a, b]]);
                push(turns.iter().find(|turned| turned[place] == provoking).unwrap_or(&turns[0]));
            }),
        }
        Ok(())
    }
}
