//! The linker, and what the API can ask about a linked program.

pub(super) mod executable;
mod interface;
mod uniforms;

use std::sync::Arc;

use self::executable::Executable;
use super::language::Stage;
use super::room;
use super::tree::Module;
use super::types::{Sampler, Type};
use crate::pipeline::shader::ShaderRef;

/// The error is a line for the program's log.
type Result<T> = std::result::Result<T, String>;

#[derive(Default)]
pub struct Program {
    /// By `Stage`. `None` leaves a stage to the fixed function.
    pub stages: [Option<ProgramStage>; 2],
    pub attributes: Vec<Attribute>,
    pub uniforms: Vec<Uniform>,
    /// The first contents of `PROGRAM_BANKS[0]`. A true `bool` is all ones, and a sampler is its texture unit.
    pub initial_words: Vec<u32>,
}

pub struct ProgramStage {
    pub shader: ShaderRef,
    /// What each of the stage's texture slots samples.
    pub samplers: Vec<SamplerSlot>,
}

#[derive(Clone, Copy)]
pub struct SamplerSlot {
    /// The uniform word that holds the texture unit.
    pub word: usize,
    pub sampler: Sampler,
}

pub struct Attribute {
    pub name: String,
    pub ty: Type,
    /// `None` for a built-in one.
    pub location: Option<usize>,
}

/// A uniform of a basic or sampler type, or an array of one. Structures are listed field by field.
pub struct Uniform {
    pub name: String,
    pub ty: Type,
    pub length: Option<usize>,
    /// Its first word in the bank; `None` for built-in state.
    pub word: Option<usize>,
}

/// Links shaders. `binding` gives the location that the application chose for an attribute.
pub fn link(modules: &[Arc<Module>], binding: &dyn Fn(&str) -> Option<usize>) -> Result<Program> {
    room::with_room_for(room::FRONT_END_LEVELS, || link_stages(modules, binding))
        .map_err(|message| format!("error: {message}\n"))
}

fn link_stages(modules: &[Arc<Module>], binding: &dyn Fn(&str) -> Option<usize>) -> Result<Program> {
    let es = modules.iter().any(|module| module.version.es);
    if es && !modules.iter().all(|module| module.version.es) {
        return Err("GLSL ES shaders cannot be linked with desktop ones".into());
    }
    let mut stages = Vec::new();
    for stage in [Stage::Vertex, Stage::Fragment] {
        let own: Vec<_> = modules.iter().filter(|module| module.stage == stage).collect();
        if !own.is_empty() {
            stages.push(Executable::join(stage, &own)?);
        }
    }
    let mut program = Program::default();
    let (mut vertex, fragment) = match &mut stages[..] {
        [vertex, fragment] => (Some(vertex), Some(fragment)),
        [only] if only.stage == Stage::Vertex => (Some(only), None),
        rest => (None, rest.first_mut()),
    };
    if let Some(vertex) = &mut vertex {
        if !es && !vertex.writes("gl_Position") {
            return Err("the vertex shader never writes `gl_Position`".into());
        }
        program.attributes = interface::place_attributes(vertex, binding)?;
    }
    if let Some(fragment) = fragment {
        if fragment.writes("gl_FragColor") && fragment.writes("gl_FragData") {
            return Err("the fragment shaders write both `gl_FragColor` and `gl_FragData`".into());
        }
        interface::match_varyings(vertex, fragment, es)?;
    }
    (program.uniforms, program.initial_words) = uniforms::lay_out(&mut stages, es)?;
    for executable in stages {
        let (stage, samplers) = (executable.stage, executable.samplers.clone());
        program.stages[stage as usize] = Some(ProgramStage { shader: ShaderRef::new(Arc::new(executable)), samplers });
    }
    Ok(program)
}
