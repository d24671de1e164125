//! How each topology makes primitives of a run of vertices.

use crate::pipeline::shader::Primitive;

/// In the order of the GL enums.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topology {
    Points,
    Lines,
    LineLoop,
    LineStrip,
    Triangles,
    TriangleStrip,
    TriangleFan,
    Quads,
    QuadStrip,
    Polygon,
    LinesAdjacency,
    LineStripAdjacency,
    TrianglesAdjacency,
    TriangleStripAdjacency,
    /// Of this many vertices each.
    Patches(u8),
}

/// A run of vertices, or of indices in an indexed draw. An incomplete last primitive is dropped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Segment {
    pub topology: Topology,
    pub first: u32,
    pub count: u32,
}

impl Topology {
    /// What a geometry shader would be given. Quads and polygons become triangles. Patches never get that far.
    pub fn primitive(self) -> Primitive {
        use Topology::*;
        match self {
            Points | Patches(_) => Primitive::Points,
            Lines | LineLoop | LineStrip => Primitive::Lines,
            Triangles | TriangleStrip | TriangleFan | Quads | QuadStrip | Polygon => Primitive::Triangles,
            LinesAdjacency | LineStripAdjacency => Primitive::LinesAdjacency,
            TrianglesAdjacency | TriangleStripAdjacency => Primitive::TrianglesAdjacency,
        }
    }

    /// That of a geometry shader's output.
    pub fn strips_of(primitive: Primitive) -> Topology {
        match primitive.without_adjacency() {
            Primitive::Points => Topology::Points,
            Primitive::Lines => Topology::LineStrip,
            _ => Topology::TriangleStrip,
        }
    }

    /// That of primitives which share no vertices.
    pub fn list_of(primitive: Primitive) -> Topology {
        match primitive.without_adjacency() {
            Primitive::Points => Topology::Points,
            Primitive::Lines => Topology::Lines,
            _ => Topology::Triangles,
        }
    }

    pub fn is_polygon(self) -> bool {
        self.primitive().without_adjacency() == Primitive::Triangles
    }

    /// The vertices of the first primitive, and the new ones of each after it.
    pub fn first_and_step(self) -> (u32, u32) {
        match self {
            Topology::Points => (1, 1),
            Topology::Lines => (2, 2),
            Topology::LineLoop | Topology::LineStrip => (2, 1),
            Topology::Triangles => (3, 3),
            Topology::TriangleStrip | Topology::TriangleFan | Topology::Polygon => (3, 1),
            Topology::Quads | Topology::LinesAdjacency => (4, 4),
            Topology::QuadStrip => (4, 2),
            Topology::LineStripAdjacency => (4, 1),
            Topology::TrianglesAdjacency => (6, 6),
            Topology::TriangleStripAdjacency => (6, 2),
            Topology::Patches(size) => (size.max(1).into(), size.max(1).into()),
        }
    }
}

impl Segment {
    fn steps(&self) -> u32 {
        let (first, step) = self.topology.first_and_step();
        self.count.checked_sub(first).map_or(0, |rest| rest / step + 1)
    }

    /// As `gl_PrimitiveID` counts them.
    pub fn primitives(&self) -> u32 {
        match (self.topology, self.steps()) {
            (_, 0) => 0,
            (Topology::LineLoop, steps) => steps + 1,
            (Topology::Polygon, _) => 1,
            (_, steps) => steps,
        }
    }

    /// Its points, lines or triangles.
    pub fn simple_primitives(&self) -> u32 {
        match self.topology {
            Topology::Quads | Topology::QuadStrip => 2 * self.steps(),
            Topology::Polygon => self.steps(),
            _ => self.primitives(),
        }
    }
}
