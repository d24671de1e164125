//! Cuts long segments into pieces that each make whole primitives.

use crate::raster::chunk::Piece;
use crate::raster::{Geometry, Segment, Topology};

/// What remains of a segment.
pub struct Remainder {
    topology: Topology,
    anchor: u32,
    first: u32,
    end: u32,
    /// That of the segment's first primitive.
    first_id: u32,
}

impl Remainder {
    /// Those of a draw's segments that have a whole primitive.
    pub fn all<'a>(geometry: &Geometry<'a>) -> impl Iterator<Item = Remainder> + use<'a> {
        // The segments of an indexed draw come of restarts, which do not reset `gl_PrimitiveID`.
        let (counts_on, mut next_id) = (geometry.indices.is_some(), 0u32);
        geometry.segments.iter().filter_map(move |segment @ &Segment { topology, first, count }| {
            let (least, step) = topology.first_and_step();
            let more = count.min(u32::MAX - first).checked_sub(least)?;
            let first_id = if counts_on { next_id } else { 0 };
            next_id = first_id.wrapping_add(if counts_on { segment.primitives() } else { 0 });
            Some(Remainder { topology, anchor: first, first, end: first + least + more / step * step, first_id })
        })
    }

    pub fn is_polygon(&self) -> bool {
        self.topology.is_polygon()
    }

    /// Takes about `room` elements, and at least a few primitives.
    pub fn take(&mut self, room: usize) -> Piece {
        // A multiple of every primitive's size. Being even, it also keeps a strip's winding.
        const GRAIN: usize = 12;
        let shared = match self.topology {
            Topology::LineLoop | Topology::LineStrip | Topology::TriangleFan | Topology::Polygon => 1,
            Topology::TriangleStrip | Topology::QuadStrip => 2,
            Topology::LineStripAdjacency => 3,
            // From the last triangle that has all its neighbours in the piece.
            Topology::TriangleStripAdjacency => 8,
            _ => 0,
        };
        let (first, left) = (self.first, self.end - self.first);
        let is_last = left as usize <= room + 2 * GRAIN;
        let count = if is_last { left } else { room.max(1).next_multiple_of(GRAIN) as u32 };
        self.first += count.saturating_sub(shared);
        let before = match (self.topology, first - self.anchor) {
            (Topology::Polygon, _) | (_, 0) => 0,
            (Topology::TriangleStripAdjacency, passed) => passed / 2 + 1,
            (Topology::TriangleFan, passed) => passed - 1,
            (topology, passed) => passed / topology.first_and_step().1,
        };
        Piece {
            topology: self.topology,
            first,
            count,
            anchor: self.anchor,
            is_last,
            first_id: self.first_id.wrapping_add(before),
        }
    }
}
