//! The implementation's limits, other than those that the pipeline and rasterizer set.

pub use crate::image::MAX_SIZE;

use crate::pipeline::shader::ShaderStage;
use crate::pipeline::{CAPTURE_BUFFERS, SAMPLERS, UNIFORM_BLOCKS};

pub const MAX_3D_SIZE: u32 = 2048;

/// The units that glActiveTexture can select: enough for the samplers of every stage.
pub const COMBINED_TEXTURE_UNITS: usize = ShaderStage::COUNT * SAMPLERS;
pub const UNIFORM_BUFFERS: usize = ShaderStage::COUNT * UNIFORM_BLOCKS;
pub const UNIFORM_BUFFER_ALIGNMENT: usize = 16;
pub const STORAGE_BUFFER_ALIGNMENT: usize = 16;
/// Of a viewport's corner, in OpenGL.
pub const VIEWPORT_BOUNDS: [f32; 2] = [-32768.0, 32767.0];
pub const FEEDBACK_BUFFERS: usize = CAPTURE_BUFFERS;

/// Of the start of every buffer.
pub const MAP_ALIGNMENT: usize = 64;
pub const SAMPLES: u32 = crate::pipeline::SAMPLES as u32;
pub const MAX_LAYERS: u32 = 2048;
pub const TEXTURE_BUFFER_ALIGNMENT: usize = 16;

/// Far above the least that is allowed, since programs for OpenGL before 4.4 knew no limit.
pub const MAX_VERTEX_STRIDE: u32 = 1 << 16;
pub const MAX_RELATIVE_OFFSET: u32 = 2047;
pub const STENCIL_BITS: u32 = 8;
pub const ACCUM_BITS: u32 = 16;

/// Of shininess and of spot lights.
pub const MAX_EXPONENT: f32 = 128.0;
pub const MATRIX_STACK_DEPTH: usize = 64;
pub const ATTRIB_STACK_DEPTH: usize = 32;
pub const NAME_STACK_DEPTH: usize = 128;
pub const LIST_NESTING: usize = 64;
pub const EVAL_ORDER: usize = 32;
pub const PIXEL_MAP_TABLE: usize = 256;
pub const DEBUG_MESSAGE_LENGTH: usize = 4096;
pub const DEBUG_LOGGED_MESSAGES: usize = 64;
pub const DEBUG_GROUP_STACK_DEPTH: usize = 64;
pub const LABEL_LENGTH: usize = 256;
