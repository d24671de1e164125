//! The limits that kernels and their inputs are laid out for.

/// Texture coordinate sets, and fixed-function texture units.
pub const TEXTURE_UNITS: usize = 8;

/// Textures that one programmable stage can sample.
pub const SAMPLERS: usize = 16;

/// Uniform blocks that one stage can read.
pub const UNIFORM_BLOCKS: usize = 15;

/// The binding points of storage blocks and of atomic counters, and the most that all stages together can use.
pub const STORAGE_BUFFERS: usize = 32;
pub const COUNTER_BUFFERS: usize = 16;
pub const STORAGE_SLOTS: usize = STORAGE_BUFFERS + COUNTER_BUFFERS;
pub const STORAGE_BLOCK_BYTES: usize = 1 << 30;

/// The image units, and the most images that all stages together can use.
pub const IMAGE_SLOTS: usize = 32;

pub const WORK_GROUP_INVOCATIONS: usize = 1024;
pub const WORK_GROUP_SIZE: [u32; 3] = [1024; 3];
pub const WORK_GROUP_COUNT: u32 = 65535;
pub const SHARED_BYTES: usize = 32 << 10;

pub const PATCH_VERTICES: usize = 32;
pub const TESSELLATION_LEVEL: usize = 64;
pub const GEOMETRY_INVOCATIONS: usize = 32;
pub const VERTEX_STREAMS: usize = 4;
pub const VIEWPORTS: usize = 16;

/// Buffers that transform feedback can write at once.
pub const CAPTURE_BUFFERS: usize = 4;

/// Also the most clip and cull distances together.
pub const CLIP_PLANES: usize = 8;

pub const LIGHTS: usize = 8;
pub const DRAW_BUFFERS: usize = 8;
pub const GENERIC_ATTRIBUTES: usize = 16;

/// Scalar varyings of a program's own, beside the built-in ones.
pub const USER_VARYINGS: usize = 128;

/// Samples per pixel of a multisampled target.
pub const SAMPLES: usize = 4;
