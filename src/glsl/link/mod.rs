//! The linker, and what the API can ask about a linked program.

mod blocks;
mod capture;
pub(super) mod executable;
mod layouts;
mod leaves;
mod locations;
mod uniforms;
mod varyings;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use self::executable::Executable;
pub use self::leaves::split_subscript;
use super::language::{Feature, Stage};
use super::predefined::Semantic;
use super::room;
use super::samplers::Sampler;
use super::tree::{Module, Storage};
use super::types::Type;
use crate::pipeline::shader::{PerStage, ShaderRef};

/// The error is a line for the program's log.
type Result<T> = std::result::Result<T, String>;

/// What the application chose before linking. Names are as it gave them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Bindings {
    pub attributes: BTreeMap<Vec<u8>, usize>,
    /// The location and the index.
    pub outputs: BTreeMap<Vec<u8>, (usize, usize)>,
    /// The outputs that transform feedback writes, and whether each has a buffer of its own.
    pub captured: Vec<Vec<u8>>,
    pub separate: bool,
}

#[derive(Default)]
pub struct Program {
    /// `None` leaves a stage to the fixed function.
    pub stages: PerStage<Option<ProgramStage>>,
    pub attributes: Vec<Attribute>,
    pub uniforms: Vec<Uniform>,
    pub blocks: Vec<UniformBlock>,
    pub outputs: Vec<FragmentOutput>,
    /// In the order of the last vertex stage's exports.
    pub captured: Vec<Captured>,
    pub reads_primitive_id: bool,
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
    pub length: Option<usize>,
    /// `None` for a built-in one.
    pub location: Option<usize>,
}

/// A uniform of a basic or sampler type, or an array of one. Structures are listed field by field.
pub struct Uniform {
    pub name: String,
    pub ty: Type,
    pub length: Option<usize>,
    /// Its first word in the bank; `None` for built-in state and for a member of a block.
    pub word: Option<usize>,
    pub member: Option<BlockMember>,
}

/// Where a uniform lies in its block, in bytes.
#[derive(Clone, Copy)]
pub struct BlockMember {
    /// Of an array of blocks, the first.
    pub block: usize,
    pub offset: usize,
    pub array_stride: usize,
    pub matrix_stride: usize,
    pub row_major: bool,
}

/// A block, or one of an array of blocks. Shaders read block `n` from `uniform_block_bank(n)`.
pub struct UniformBlock {
    pub name: String,
    pub bytes: usize,
    pub uniforms: Range<usize>,
    pub is_read: PerStage<bool>,
}

pub struct FragmentOutput {
    pub name: String,
    pub length: Option<usize>,
    pub location: usize,
    pub index: usize,
}

/// What transform feedback writes for one name: `count` values of a type.
pub struct Captured {
    pub name: String,
    pub ty: Type,
    pub count: usize,
}

pub fn link(modules: &[Arc<Module>], bindings: &Bindings) -> Result<Program> {
    room::with_room_for(room::FRONT_END_LEVELS, || link_stages(modules, bindings))
        .map_err(|message| format!("error: {message}\n"))
}

fn link_stages(modules: &[Arc<Module>], bindings: &Bindings) -> Result<Program> {
    let mut program = Program::default();
    // The rules of the newest shader hold for all.
    let Some(language) = modules.iter().map(|module| module.language).max_by_key(|language| language.version.number)
    else {
        return if bindings.captured.is_empty() { Ok(program) } else { Err(NOTHING_TO_CAPTURE.into()) };
    };
    if modules
        .iter()
        .map(|module| module.language.version)
        .any(|version| (version.es || language.version.es) && version != language.version)
    {
        return Err("GLSL ES shaders can be linked only with others of their version".into());
    }
    let mut stages: Vec<Executable> = Vec::new();
    for stage in Stage::ALL {
        let own: Vec<_> = modules.iter().filter(|module| module.stage() == stage).collect();
        if own.is_empty() {
            continue;
        }
        let mut executable = Executable::join(stage, &own)?;
        match stage {
            Stage::Vertex if !executable.writes(Semantic::Position) && !language.allows(Feature::OptionalPosition) => {
                return Err("the vertex shader never writes `gl_Position`".into());
            }
            Stage::Vertex => program.attributes = locations::place_attributes(&mut executable, bindings, language)?,
            Stage::Geometry if stages.is_empty() => return Err("a geometry shader needs a vertex shader".into()),
            Stage::TessControl | Stage::TessEvaluation | Stage::Geometry | Stage::Compute => {}
            Stage::Fragment => program.outputs = locations::place_outputs(&mut executable, bindings, language)?,
        }
        if executable.writes(Semantic::ClipVertex) && executable.writes(Semantic::ClipDistance) {
            return Err(format!("the {stage} shader writes both `gl_ClipVertex` and `gl_ClipDistance`"));
        }
        executable.clips_position = language.allows(Feature::ClipsPosition) && !executable.writes(Semantic::ClipVertex);
        if stage != Stage::Vertex {
            varyings::connect(stages.last_mut(), &mut executable, language)?;
        }
        program.reads_primitive_id |= executable.built_in(Semantic::PrimitiveId, Storage::Input).is_some();
        stages.push(executable);
    }
    if !bindings.captured.is_empty() {
        let last = stages.iter_mut().rfind(|executable| executable.stage != Stage::Fragment);
        program.captured = capture::capture(last.ok_or(NOTHING_TO_CAPTURE)?, bindings)?;
    }
    (program.uniforms, program.initial_words) = uniforms::lay_out(&mut stages, language)?;
    blocks::lay_out(&mut stages, &mut program)?;
    for executable in stages {
        let (stage, samplers) = (executable.stage, executable.samplers.clone());
        program.stages[stage] = Some(ProgramStage { shader: ShaderRef::new(Arc::new(executable)), samplers });
    }
    Ok(program)
}

const NOTHING_TO_CAPTURE: &str = "transform feedback needs a vertex shader";
