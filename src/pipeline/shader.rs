//! The seam between a programmable stage and the kernel around it.

use std::fmt::{self, Debug};
use std::hash::{Hash, Hasher};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::state::{Attribute, Fog};
use crate::ir::{F32, I32, Mask};

/// The programmable stages, in the order in which they run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum ShaderStage {
    Vertex,
    TessControl,
    TessEvaluation,
    Geometry,
    Fragment,
    Compute,
}

impl ShaderStage {
    pub const ALL: [ShaderStage; 6] = [
        ShaderStage::Vertex,
        ShaderStage::TessControl,
        ShaderStage::TessEvaluation,
        ShaderStage::Geometry,
        ShaderStage::Fragment,
        ShaderStage::Compute,
    ];
    pub const COUNT: usize = ShaderStage::ALL.len();
}

/// A value for each stage.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct PerStage<T>(pub [T; ShaderStage::COUNT]);

impl<T> PerStage<T> {
    pub fn iter(&self) -> impl Iterator<Item = (ShaderStage, &T)> {
        ShaderStage::ALL.into_iter().zip(&self.0)
    }
}

impl<T> std::ops::Index<ShaderStage> for PerStage<T> {
    type Output = T;
    fn index(&self, stage: ShaderStage) -> &T {
        &self.0[stage as usize]
    }
}

impl<T> std::ops::IndexMut<ShaderStage> for PerStage<T> {
    fn index_mut(&mut self, stage: ShaderStage) -> &mut T {
        &mut self.0[stage as usize]
    }
}

/// One stage of a linked program. It is emitted anew into each kernel that uses it.
///
/// Uniforms come from `PROGRAM_BANKS` and `uniform_block_bank`, and built-in state from `Values` and
/// `pipeline::derived`.
pub trait Shader: Send + Sync {
    fn emit(&self, stage: &mut dyn Stage);

    /// About how many scalar operations `emit` makes.
    fn size(&self) -> usize;

    /// The fog that an ARB fragment program's option applies to its colour.
    fn fog(&self) -> Option<Fog> {
        None
    }

    /// What a geometry shader takes and makes.
    fn geometry(&self) -> Option<GeometryShape> {
        None
    }

    /// How many words it gives to `Output::Export`.
    fn exports(&self) -> usize {
        0
    }

    /// Whether a fragment shader may call `Stage::discard`.
    fn discards(&self) -> bool;

    /// Whether a fragment shader may write `Output::Depth`.
    fn writes_depth(&self) -> bool;
    /// Whether a fragment shader may write `Output::Stencil`.
    fn writes_stencil(&self) -> bool {
        false
    }
}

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
}

/// What a geometry shader can ask of its kernel besides.
pub trait Emitter {
    /// What the vertex shader gave to `Output::Export(word)`, for one of the primitive's vertices.
    fn import(&mut self, vertex: I32, word: usize) -> F32;

    /// Makes a vertex of the outputs given since the last one. Both may be called inside regions.
    fn emit_vertex(&mut self, lanes: Mask);

    fn end_primitive(&mut self, lanes: Mask);
}

/// What a shader can ask of the kernel. Unused results cost nothing.
///
/// Integers pass as `F32`s that hold their bits: inputs, flat varyings, outputs and texels alike.
pub trait Stage {
    /// Emits the fetch or interpolation where it is called, so call it at each use: repeats are merged.
    fn input(&mut self, input: Input, component: usize) -> F32;

    /// Call it outside all regions, once for each component that the shader writes.
    fn output(&mut self, output: Output, component: usize, value: F32);

    fn sample(&mut self, request: Sample) -> [F32; 4];
    fn fetch(&mut self, request: Fetch) -> [F32; 4];
    /// Of a level, counted from the base level: the size along each axis, then the layers of an array.
    fn texture_size(&mut self, slot: usize, level: I32) -> [I32; 3];

    /// Drops these fragments. Their lanes go on, for derivatives. It may be called inside regions.
    fn discard(&mut self, lanes: Mask);

    /// The lanes whose results matter, with those that derivatives need. The others may hold any input.
    fn active(&mut self) -> Mask;

    /// `None` except in a geometry shader's kernel.
    fn emitter(&mut self) -> Option<&mut dyn Emitter> {
        None
    }
}

/// A value that passes from vertices to fragments. Those that the vertex stage leaves out read as (0, 0, 0, 1).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Varying {
    /// The front colour on the way out; that of the visible face on the way in.
    Color,
    SecondaryColor,
    TexCoord(u8),
    FogCoord,
    /// Its component is 0.
    ClipDistance(u8),
    /// An integer, which is flat.
    PrimitiveId,
    /// One scalar, below `USER_VARYINGS`. Its component is 0.
    User(u8),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Interpolation {
    /// With perspective. Colours follow glShadeModel.
    #[default]
    Default,
    /// With perspective, whatever glShadeModel says.
    Smooth,
    NoPerspective,
    /// The provoking vertex's bits.
    Flat,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Input {
    Attribute(Attribute),
    /// The clip position that the fixed function would give, to the bit.
    FixedPosition,
    Varying(Varying),
    /// Like `Varying`, with qualifiers. A centroid lies inside the covered part of the pixel.
    Qualified {
        varying: Varying,
        interpolation: Interpolation,
        centroid: bool,
    },
    /// Integers.
    VertexId,
    InstanceId,
    PrimitiveId,
    /// The origin is the lower left corner, and centres are at halves.
    FragCoord,
    /// 1.0 or 0.0.
    FrontFacing,
    PointCoord,
    /// In pixels, for a shader that turns `FragCoord` upside down.
    TargetHeight,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Output {
    Position,
    PointSize,
    /// In eye coordinates. Without it, user planes clip the position, taken back through the projection.
    ClipVertex,
    /// Colours are clamped to [0, 1] by the kernel.
    Varying(Varying),
    BackColor,
    BackSecondaryColor,
    /// An integer.
    Layer,
    /// A word for the geometry shader, or from the last of the vertex stages for transform feedback.
    Export(u16),
    /// For every draw buffer.
    Color,
    /// For one draw buffer.
    Data(u8),
    /// The second colour of blending from two sources.
    SecondSource,
    /// An integer that takes the place of the stencil reference.
    Stencil,
    Depth,
}

/// A texture lookup. A slot with no texture gives (0, 0, 0, 1).
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    /// An index into the stage's textures in `DrawState`. The texture there decides how many coordinates count.
    pub slot: usize,
    /// Already divided by q.
    pub coords: [F32; 3],
    /// Of an array texture, not yet rounded.
    pub layer: F32,
    /// In texels of each level that is read.
    pub offset: [I32; 3],
    /// Compared with a depth texture whose sampler asks for that. Without it, the depth itself is read.
    pub reference: Option<F32>,
    pub lod: Lod,
    /// Only red is read, so a depth texture in the mode GL_ALPHA gives its value there.
    pub is_scalar: bool,
}

impl Sample {
    /// With no layer and no offset.
    pub fn new(slot: usize, coords: [F32; 3], reference: Option<F32>, lod: Lod) -> Sample {
        Sample { slot, coords, layer: 0.0.into(), offset: [0.into(); 3], reference, lod, is_scalar: false }
    }
}

/// A read of one texel, with no filter. One outside the texture gives zero.
#[derive(Clone, Copy, Debug)]
pub struct Fetch {
    pub slot: usize,
    /// Any offset is already added.
    pub coords: [I32; 3],
    pub layer: I32,
    /// Counted from the base level.
    pub level: I32,
    pub sample: I32,
}

#[derive(Clone, Copy, Debug)]
pub enum Lod {
    /// From the differences between neighbouring fragments, plus this bias. Just the bias for vertices.
    Implicit(F32),
    Explicit(F32),
    Gradients {
        dx: [F32; 3],
        dy: [F32; 3],
    },
}

/// A shader with an identity, by which kernels are looked up.
#[derive(Clone)]
pub struct ShaderRef {
    id: u64,
    shader: Arc<dyn Shader>,
}

impl ShaderRef {
    pub fn new(shader: Arc<dyn Shader>) -> ShaderRef {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        ShaderRef { id: NEXT_ID.fetch_add(1, Ordering::Relaxed), shader }
    }

    pub fn get(&self) -> &dyn Shader {
        &*self.shader
    }
}

impl PartialEq for ShaderRef {
    fn eq(&self, other: &ShaderRef) -> bool {
        self.id == other.id
    }
}

impl Eq for ShaderRef {}

impl Hash for ShaderRef {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

impl Debug for ShaderRef {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "shader {}", self.id)
    }
}
