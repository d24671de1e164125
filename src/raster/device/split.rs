//! Cuts long segments into pieces that each make whole primitives.

use std::ops::Range;

use crate::raster::chunk::PooledChunk;
use crate::raster::command::Piece;
use crate::raster::draw::Geometry;
use crate::raster::topology::{Segment, Topology};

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
        let grain = if let Topology::Patches(size) = self.topology { size.max(1).into() } else { 12 };
        let shared = match self.topology {
            Topology::LineLoop | Topology::LineStrip | Topology::TriangleFan | Topology::Polygon => 1,
            Topology::TriangleStrip | Topology::QuadStrip => 2,
            Topology::LineStripAdjacency => 3,
            // From the last triangle that has all its neighbours in the piece.
            Topology::TriangleStripAdjacency => 8,
            _ => 0,
        };
        let (first, left) = (self.first, self.end - self.first);
        let is_last = left as usize <= room + 2 * grain;
        let count = if is_last { left } else { room.max(1).next_multiple_of(grain) as u32 };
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
            stream: 0,
        }
    }
}

/// Visits a chunk for each piece of about `room` elements, in order, with the instances that it draws.
pub fn in_lone_pieces(geometry: &Geometry, room: usize, visit: &mut dyn FnMut(PooledChunk, Range<u32>)) {
    // Several instances of a short draw run together. It is then a single piece, so they stay in order.
    let together = match geometry.segments {
        [only] => (room as u32 / only.count.max(1)).max(1),
        _ => 1,
    };
    let firsts = (geometry.first_instance..geometry.instances).step_by(together as usize);
    for first in firsts.take_while(|_| Remainder::all(geometry).next().is_some()) {
        for mut remainder in Remainder::all(geometry) {
            loop {
                let (mut chunk, piece) = (PooledChunk::default(), remainder.take(room));
                chunk.pieces.push(piece);
                visit(chunk, first..geometry.instances.min(first.saturating_add(together)));
                if piece.is_last {
                    break;
                }
            }
        }
    }
}
