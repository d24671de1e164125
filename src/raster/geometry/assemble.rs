//! From runs of vertices to points, lines and triangles.

use crate::raster::command::Piece;
use crate::raster::draw::RasterState;
use crate::raster::topology::Topology;

/// A triangle of a polygon.
#[derive(Clone, Copy)]
pub struct Triangle {
    /// The fourth is the provoking one.
    pub vertices: [u32; 4],
    /// A bit for each edge, by the vertex that it starts at, that lies on the polygon's outline.
    pub outline: u8,
    /// Vertices' edge flags count. Strips and fans ignore them.
    pub has_edge_flags: bool,
    pub starts_polygon: bool,
}

/// Visits each line with whether it restarts the stipple.
pub fn lines(piece: &Piece, vertices: &[u32], mut visit: impl FnMut([u32; 2], bool)) {
    match piece.topology {
        Topology::Lines => vertices.as_chunks().0.iter().for_each(|&ends| visit(ends, true)),
        Topology::LinesAdjacency => vertices.as_chunks().0.iter().for_each(|&[_, a, b, _]| visit([a, b], true)),
        Topology::LineStripAdjacency => (3..vertices.len())
            .for_each(|n| visit([vertices[n - 2], vertices[n - 1]], n == 3 && piece.first == piece.anchor)),
        _ => (1..vertices.len())
            .for_each(|n| visit([vertices[n - 1], vertices[n]], n == 1 && piece.first == piece.anchor)),
    }
}

/// Where polygons are not filled, the triangles' outlines follow one another around a quad, for stippling.
#[inline(always)]
pub fn triangles(piece: &Piece, vertices: &[u32], raster: &RasterState, mut visit: impl FnMut(Triangle)) {
    // OpenGL 3.3, table 2.12, and the same for quads in the compatibility profile.
    let provoking = |first: u32, last: u32| if raster.first_vertex_provokes { first } else { last };
    let has_edge_flags = matches!(piece.topology, Topology::Triangles | Topology::Quads | Topology::Polygon);
    let mut emit =
        |vertices, outline, starts_polygon| visit(Triangle { vertices, outline, has_edge_flags, starts_polygon });
    match piece.topology {
        Topology::Triangles => {
            vertices.as_chunks().0.iter().for_each(|&[a, b, c]| emit([a, b, c, provoking(a, c)], 0b111, true))
        }
        Topology::TriangleStrip => {
            for n in 2..vertices.len() {
                let odd = n % 2;
                emit(
                    [
                        vertices[n - 2 + odd],
                        vertices[n - 1 - odd],
                        vertices[n],
                        provoking(vertices[n - 2], vertices[n]),
                    ],
                    0b111,
                    true,
                );
            }
        }
        Topology::TriangleFan => {
            (2..vertices.len()).for_each(|n| {
                emit([vertices[0], vertices[n - 1], vertices[n], provoking(vertices[n - 1], vertices[n])], 0b111, true)
            });
        }
        Topology::Polygon => {
            for n in 2..vertices.len() {
                let (opens, closes) = (n == 2 && piece.first == piece.anchor, n + 1 == vertices.len() && piece.is_last);
                let outline = u8::from(opens) | 0b010 | u8::from(closes) << 2;
                emit([vertices[0], vertices[n - 1], vertices[n], vertices[0]], outline, opens);
            }
        }
        Topology::Quads if !raster.fills() || raster.first_vertex_provokes => {
            for &[a, b, c, d] in vertices.as_chunks().0 {
                emit([a, b, c, provoking(a, d)], 0b011, true);
                emit([a, c, d, provoking(a, d)], 0b110, false);
            }
        }
        // Colours show the diagonal, so it is the one that other drivers take.
        Topology::Quads => {
            for &[a, b, c, d] in vertices.as_chunks().0 {
                emit([a, b, d, provoking(a, d)], 0b101, true);
                emit([b, c, d, provoking(a, d)], 0b011, false);
            }
        }
        Topology::QuadStrip => {
            for n in (3..vertices.len()).step_by(2) {
                let [a, b, d, c] = [vertices[n - 3], vertices[n - 2], vertices[n - 1], vertices[n]];
                emit([a, b, c, provoking(a, c)], 0b011, true);
                emit([a, c, d, provoking(a, c)], 0b110, false);
            }
        }
        Topology::TrianglesAdjacency => {
            for &[a, _, b, _, c, _] in vertices.as_chunks().0 {
                emit([a, b, c, provoking(a, c)], 0b111, true);
            }
        }
        Topology::TriangleStripAdjacency => strip_with_adjacency(piece, vertices, |[a, _, b, _, c, _], is_odd| {
            emit([a, b, c, provoking(if is_odd { b } else { a }, c)], 0b111, true)
        }),
        _ => {}
    }
}

/// Visits each triangle with its neighbours' vertices between its own, and whether it is an odd one of its strip
/// (OpenGL 3.3, table 2.4). A piece that goes on from another repeats the last triangle of that.
pub fn strip_with_adjacency(piece: &Piece, vertices: &[u32], mut visit: impl FnMut([u32; 6], bool)) {
    let count = (vertices.len() / 2).saturating_sub(if piece.is_last { 2 } else { 3 });
    for triangle in usize::from(piece.first != piece.anchor)..count {
        let (n, is_odd) = (2 * triangle, triangle % 2 == 1);
        let before = if triangle == 0 { 1 } else { n - 2 };
        let after = if piece.is_last && triangle + 1 == count { n + 5 } else { n + 6 };
        let places =
            if is_odd { [n + 2, before, n, n + 3, n + 4, after] } else { [n, before, n + 2, after, n + 4, n + 3] };
        visit(places.map(|place| vertices[place]), is_odd);
    }
}
