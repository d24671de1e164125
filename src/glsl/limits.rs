//! What a shader may use, as the API and the `gl_Max*` constants report it, and where the compiler gives up.

pub use crate::pipeline::{
    CAPTURE_BUFFERS, CLIP_PLANES, DRAW_BUFFERS, GENERIC_ATTRIBUTES as VERTEX_ATTRIBUTES, LIGHTS, SAMPLERS,
    TEXTURE_UNITS as TEXTURE_COORDINATES, UNIFORM_BLOCKS,
};

pub const VARYING_VECTORS: usize = crate::pipeline::USER_VARYINGS / 4;
/// For each stage.
pub const UNIFORM_VECTORS: usize = 4096;
pub const COMBINED_SAMPLERS: usize = super::Stage::COUNT * SAMPLERS;
/// The bytes of one uniform block.
pub const BLOCK_BYTES: usize = 64 << 10;
pub const COMBINED_UNIFORM_BLOCKS: usize = super::Stage::COUNT * UNIFORM_BLOCKS;
pub const DUAL_SOURCE_DRAW_BUFFERS: usize = 1;
pub const TEXEL_OFFSETS: std::ops::RangeInclusive<i32> = -8..=7;
/// What one run of a geometry shader may emit.
pub const GEOMETRY_VERTICES: usize = 256;
pub const GEOMETRY_TOTAL_COMPONENTS: usize = 1024;
/// What transform feedback may write to one buffer for one vertex.
pub const CAPTURED_COMPONENTS: usize = 128;
/// In GLSL ES 3.00, which alone has such a limit.
pub const NAME_BYTES: usize = 1024;

pub const SOURCE_BYTES: usize = 16 << 20;
/// Tokens that macro expansion may produce in one shader.
pub const EXPANDED_TOKENS: usize = 4 << 20;
/// Depth of statements, parentheses, and macro arguments.
pub const NESTING: usize = 1024;
/// Depth of an expression's tree, which a long chain of operators also adds to.
pub const EXPRESSION_DEPTH: usize = 8192;
pub const STRUCT_NESTING: usize = 64;
/// Functions of one name.
pub const OVERLOADS: usize = 256;
/// Scalars in one array or structure.
pub const TYPE_COMPONENTS: usize = 1 << 16;
/// Scalars that the constant expressions of one shader may produce in all.
pub const CONSTANT_COMPONENTS: usize = 8 << 20;
/// Scalar operations and variables in a stage once every call is inlined.
pub const INLINED_SIZE: usize = 1 << 20;
/// Depth of statements, expressions and calls together, once every call is inlined.
pub const INLINED_DEPTH: usize = 2 * EXPRESSION_DEPTH;
/// Turns of all loops together for one vertex or fragment, after which every loop ends at once.
pub const LOOP_ITERATIONS: i32 = 1 << 17;
