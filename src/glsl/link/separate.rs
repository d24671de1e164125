//! Composes the programs of a pipeline, so that kernels cannot tell them from one program.

use std::sync::Arc;

use super::{Executable, Program, Result, routing, varyings, within_limit};
use crate::glsl::language::Stage;
use crate::glsl::limits;
use crate::pipeline::shader::{PerStage, ShaderRef};

/// Where a program's uniform words and slots start, after those of the programs before it.
#[derive(Clone, Copy, Default)]
pub struct Bases {
    pub word: usize,
    pub block: usize,
    pub storage: usize,
    pub image: usize,
}

/// Takes programs with stages of their own, in the order of those stages. `exactly` is for OpenGL ES.
pub fn compose(programs: &[&Program], exactly: bool) -> Result<PerStage<Option<ShaderRef>>> {
    let (mut stages, mut bases) = (Vec::new(), Bases::default());
    for program in programs {
        for (index, stage) in program.stages.0.iter().flatten().enumerate() {
            if let Some(producer) = stages.last().filter(|_| exactly && index == 0) {
                varyings::check_exact_match(producer, &stage.executable)?;
            }
            let mut executable = Executable::clone(&stage.executable);
            executable.bases = bases;
            stages.push(executable);
        }
        bases.word += program.initial_words.len();
        bases.block += program.block_slots.len();
        bases.storage += program.storage_slots.len();
        bases.image += program.image_slots.len();
    }
    let counter_buffers: usize = programs.iter().map(|program| program.counter_buffers.len()).sum();
    within_limit(None, bases.storage - counter_buffers, limits::COMBINED_STORAGE_BLOCKS, "storage blocks")?;
    within_limit(None, counter_buffers, limits::COMBINED_COUNTER_BUFFERS, "atomic counter buffers")?;
    within_limit(None, bases.image, limits::COMBINED_IMAGE_UNIFORMS, "images")?;
    routing::route(&mut stages)?;
    let mut shaders = PerStage::default();
    for executable in stages {
        let stage: Stage = executable.stage;
        shaders[stage] = Some(ShaderRef::new(Arc::new(executable)));
    }
    Ok(shaders)
}
