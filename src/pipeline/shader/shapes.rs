//! What shaders declare of the primitives and work that they take and make.

use crate::pipeline::CAPTURE_BUFFERS;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    Points,
    Lines,
    LinesAdjacency,
    Triangles,
    TrianglesAdjacency,
}

impl Primitive {
    pub const fn without_adjacency(self) -> Primitive {
        match self {
            Primitive::LinesAdjacency => Primitive::Lines,
            Primitive::TrianglesAdjacency => Primitive::Triangles,
            plain => plain,
        }
    }

    pub const fn vertices(self) -> usize {
        match self {
            Primitive::Points => 1,
            Primitive::Lines => 2,
            Primitive::Triangles => 3,
            Primitive::LinesAdjacency => 4,
            Primitive::TrianglesAdjacency => 6,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GeometryShape {
    pub input: Primitive,
    /// Lines and triangles come in strips.
    pub output: Primitive,
    pub max_vertices: usize,
    pub invocations: usize,
    /// One more than the highest stream that it emits to.
    pub streams: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PatchShape {
    pub vertices: usize,
    /// Of all its outputs, for every vertex and for the patch; see `Stage::patch`.
    pub words: usize,
}

impl PatchShape {
    /// A patch starts with the four outer levels and the two inner ones. The linker lays out the rest.
    pub const LEVELS: usize = 6;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Domain {
    Triangles,
    Quads,
    Isolines,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Spacing {
    Equal,
    FractionalEven,
    FractionalOdd,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TessellationShape {
    pub domain: Domain,
    pub spacing: Spacing,
    pub is_clockwise: bool,
    pub point_mode: bool,
}

impl TessellationShape {
    pub fn output(&self) -> Primitive {
        match self.domain {
            _ if self.point_mode => Primitive::Points,
            Domain::Isolines => Primitive::Lines,
            Domain::Triangles | Domain::Quads => Primitive::Triangles,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WorkGroupShape {
    pub size: [u32; 3],
    pub shared_bytes: usize,
}

impl WorkGroupShape {
    pub fn invocations(&self) -> usize {
        self.size.iter().product::<u32>() as usize
    }
}

/// What transform feedback writes to each binding point.
pub type CaptureLayout = [Option<CaptureBuffer>; CAPTURE_BUFFERS];

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CaptureBuffer {
    pub stream: usize,
    /// The words from one vertex to the next.
    pub stride: usize,
    /// For each word that is written: its `Output::Export`, and its place within the stride.
    pub words: Vec<(u16, usize)>,
}
