//! What a shader may use, as the API and the `gl_Max*` constants report it, and where the compiler gives up.

use super::Stage;
use crate::pipeline::USER_VARYINGS;

pub use crate::pipeline::{
    CAPTURE_BUFFERS, CLIP_PLANES, COUNTER_BUFFERS as COUNTER_BINDINGS, DRAW_BUFFERS,
    GENERIC_ATTRIBUTES as VERTEX_ATTRIBUTES, GEOMETRY_INVOCATIONS, IMAGE_SLOTS as IMAGE_UNITS, LIGHTS, PATCH_VERTICES,
    SAMPLERS, SAMPLES, SHARED_BYTES, STORAGE_BLOCK_BYTES, STORAGE_BUFFERS as STORAGE_BINDINGS, TESSELLATION_LEVEL,
    TEXTURE_UNITS as TEXTURE_COORDINATES, UNIFORM_BLOCKS, VERTEX_STREAMS, VIEWPORTS, WORK_GROUP_COUNT,
    WORK_GROUP_INVOCATIONS, WORK_GROUP_SIZE,
};

pub const VARYING_VECTORS: usize = USER_VARYINGS / 4;

/// For each stage.
pub const UNIFORM_VECTORS: usize = 4096;
pub const COMBINED_SAMPLERS: usize = Stage::COUNT * SAMPLERS;

/// The bytes of one uniform block.
pub const BLOCK_BYTES: usize = 64 << 10;
pub const COMBINED_UNIFORM_BLOCKS: usize = Stage::COUNT * UNIFORM_BLOCKS;
pub const DUAL_SOURCE_DRAW_BUFFERS: usize = 1;
pub const TEXEL_OFFSETS: std::ops::RangeInclusive<i32> = -8..=7;
pub const GATHER_OFFSETS: std::ops::RangeInclusive<i32> = -32..=31;

/// What a tessellation control shader may write for the patch itself, and in all.
pub const PATCH_COMPONENTS: usize = 128;
pub const PATCH_TOTAL_COMPONENTS: usize = 4 * VARYING_VECTORS * PATCH_VERTICES + PATCH_COMPONENTS;

/// What one run of a geometry shader may emit.
pub const GEOMETRY_VERTICES: usize = 256;
pub const GEOMETRY_TOTAL_COMPONENTS: usize = 1024;

/// What transform feedback may write to one buffer for one vertex.
pub const CAPTURED_COMPONENTS: usize = 128;

/// Only GLSL ES 3.00 and later set a limit. Elsewhere piglit expects a name of 17,000 characters to compile.
pub const NAME_BYTES: usize = 32 << 10;
pub const ES_NAME_BYTES: usize = 1024;

/// In all the names that are made of others: those of a shader's block members, or those that a program lists.
pub const JOINED_NAME_BYTES: usize = 64 << 20;

pub const SOURCE_BYTES: usize = 16 << 20;

/// Tokens that macro expansion may produce in one shader.
pub const EXPANDED_TOKENS: usize = 4 << 20;

/// A long token counts once more for each so many characters, since each use of it is hashed and may be copied.
pub const CHARACTERS_PER_TOKEN: usize = 32;

/// Depth of statements, parentheses, and macro arguments.
pub const NESTING: usize = 1024;

/// Depth of an expression's tree, which a long chain of operators also adds to.
pub const EXPRESSION_DEPTH: usize = 8192;
pub const STRUCT_NESTING: usize = 64;

/// Functions of one name.
pub const OVERLOADS: usize = 256;

/// Scalars in one value, and in a variable that is stored outside storage blocks.
pub const TYPE_COMPONENTS: usize = 1 << 16;

/// Scalars that the constant expressions of one shader may read or produce in all.
pub const CONSTANT_COMPONENTS: usize = 8 << 20;

/// Scalar operations and variables in a stage once every call is inlined.
pub const INLINED_SIZE: usize = 1 << 20;

/// Depth of statements, expressions and calls together, once every call is inlined.
pub const INLINED_DEPTH: usize = 2 * EXPRESSION_DEPTH;

/// These three are for each stage.
pub const IMAGE_UNIFORMS: usize = 16;
pub const STORAGE_BLOCKS: usize = 16;
pub const COUNTER_BUFFERS: usize = 8;
pub const COMBINED_IMAGE_UNIFORMS: usize = IMAGE_UNITS;
pub const COMBINED_STORAGE_BLOCKS: usize = STORAGE_BINDINGS;
pub const COMBINED_COUNTER_BUFFERS: usize = COUNTER_BINDINGS;
pub const IMAGE_SAMPLES: usize = SAMPLES;
pub const COUNTERS_PER_STAGE: usize = 4096;
pub const COMBINED_COUNTERS: usize = Stage::COUNT * COUNTERS_PER_STAGE;
pub const COUNTER_BUFFER_BYTES: usize = 4 * COMBINED_COUNTERS;

/// Images, storage blocks and fragment outputs together.
pub const OUTPUT_RESOURCES: usize = COMBINED_IMAGE_UNIFORMS + COMBINED_STORAGE_BLOCKS + DRAW_BUFFERS;
pub const UNIFORM_LOCATIONS: usize = 1 << 16;

/// For each stage.
pub const SUBROUTINES: usize = 256;
pub const SUBROUTINE_LOCATIONS: usize = 1024;

/// Scalars in a type, where there are storage blocks. A local array may be as large, if it is never stored.
pub const BUFFER_TYPE_COMPONENTS: usize = 1 << 30;
pub const ARRAY_DIMENSIONS: usize = 32;

/// Uniform blocks that a program declares, and likewise storage blocks. Only those that it uses need a binding point.
pub const DECLARED_BLOCKS: usize = COMBINED_UNIFORM_BLOCKS;

/// The names that the API lists for one storage block.
pub const BUFFER_VARIABLES: usize = 1 << 16;
