//! Cuts long segments into pieces that each make whole primitives.

use crate::raster::chunk::Piece;
use crate::raster::{Segment, Topology};

/// What remains of a segment.
pub struct Remainder {
    topology: Topology,
    anchor: u32,
    first: u32,
    end: u32,
}

impl Remainder {
    /// `None` if the segment has no whole primitive.
    pub fn of(&Segment { topology, first, count }: &Segment) -> Option<Remainder> {
        let (least, step) = topology.first_and_step();
        let more = count.min(u32::MAX - first).checked_sub(least)?;
        Some(Remainder { topology, anchor: first, first, end: first + least + more / step * step })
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
            _ => 0,
        };
        let (first, left) = (self.first, self.end - self.first);
        let is_last = left as usize <= room + 2 * GRAIN;
        let count = if is_last { left } else { room.max(1).next_multiple_of(GRAIN) as u32 };
        self.first += count - shared;
        Piece { topology: self.topology, first, count, anchor: self.anchor, is_last }
    }
}
