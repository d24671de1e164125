//! The buffers and images that the programs in use reach, and lending them to a command.

use super::prelude::*;
use crate::pipeline::TextureKind;

/// `shaders::prepare_draw` and `shaders::prepare_dispatch` keep it up to date.
#[derive(Default)]
pub struct InUse {
    /// The binding point of each uniform block, by its `uniform_block_bank`.
    pub uniform_blocks: Vec<usize>,
    /// By slot, of which there are at most `pipeline::STORAGE_SLOTS`: GL_SHADER_STORAGE_BUFFER or
    /// GL_ATOMIC_COUNTER_BUFFER, and the binding point.
    pub storage: Vec<(GLenum, usize)>,
    /// By slot, of which there are at most `pipeline::IMAGE_SLOTS`: the unit, and the kind that the shader declares.
    pub images: Vec<(usize, TextureKind)>,
}
