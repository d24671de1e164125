//! The inputs and outputs of shaders.

use crate::ir::{F32, I32};
use crate::pipeline::Attribute;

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
    CullDistance(u8),
    /// These three are integers, which are flat. The last two are what `Output::Layer` and `Output::ViewportIndex` got.
    PrimitiveId,
    Layer,
    ViewportIndex,
    /// One scalar, below `USER_VARYINGS`, or above it the sanitizer's companion of one. Its component is 0.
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
    BaseVertex,
    BaseInstance,
    DrawId,
    /// In tessellation and geometry shaders. Fragments have a varying.
    PrimitiveId,
    InvocationId,
    PatchVertices,
    SampleId,
    SampleCount,
    SampleMask,
    /// Three integers each.
    LocalInvocationId,
    WorkGroupId,
    WorkGroupCount,
    /// Three floats.
    TessCoord,
    /// In an evaluation shader: the four outer levels, then the two inner ones.
    TessLevel,
    /// Two floats.
    SamplePosition,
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
    /// Integers.
    Layer,
    ViewportIndex,
    SampleMask,
    /// A word for the next stage's `Stage::import`, or from the last of the vertex stages for transform feedback.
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

/// Where in a pixel a varying is taken.
#[derive(Clone, Copy, Debug)]
pub enum Place {
    Centroid,
    Sample(I32),
    /// From the centre.
    Offset([F32; 2]),
}
