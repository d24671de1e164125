//! The linker.

mod blocks;
mod calls;
mod capture;
mod counters;
pub(super) mod executable;
mod interface;
mod layouts;
mod leaves;
mod locations;
mod merge;
mod program;
pub(super) mod routing;
mod separate;
mod subroutines;
mod uniform_locations;
mod uniforms;
mod varyings;

use std::collections::BTreeMap;
use std::sync::Arc;

pub use self::counters::COUNTER_WORD_BITS;
use self::executable::Executable;
use self::leaves::Lister;
pub use self::leaves::split_subscript;
pub use self::program::*;
pub use self::separate::{Bases, compose};
use super::language::{Feature, Language, Stage};
use super::predefined::Semantic;
use super::room;
use super::tree::{Module, Storage};
use crate::pipeline::shader::ShaderRef;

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
    /// The program can be part of a pipeline.
    pub separable: bool,
}

pub fn link(modules: &[Arc<Module>], bindings: &Bindings) -> Result<Program> {
    room::with_room_for(room::FRONT_END_LEVELS, || link_stages(modules, bindings))
        .map_err(|message| format!("error: {message}\n"))
}

/// `whose` is a stage, or `None` for the whole program.
fn within_limit(whose: Option<Stage>, count: usize, limit: usize, what: &str) -> Result<()> {
    match whose {
        _ if count <= limit => Ok(()),
        Some(stage) => Err(format!("the {stage} shader exceeds the limit of {limit} {what}")),
        None => Err(format!("the program exceeds the limit of {limit} {what}")),
    }
}

/// Checks what each stage uses of something, and what all use together.
fn within_limits(
    stages: &[Executable],
    count: &dyn Fn(&Executable) -> usize,
    [each, all]: [usize; 2],
    what: &str,
) -> Result<()> {
    stages.iter().try_for_each(|stage| within_limit(Some(stage.stage), count(stage), each, what))?;
    within_limit(None, stages.iter().map(count).sum(), all, what)
}

fn check_stages(modules: &[Arc<Module>], language: Language, separable: bool) -> Result<()> {
    let (has, es) = (|stage| modules.iter().any(|module| module.stage() == stage), language.version.es);
    let needs = |stage: Stage, needed: Stage| match has(stage) && !has(needed) && !separable {
        true => Err(format!("a {stage} shader needs a {needed} shader")),
        false => Ok(()),
    };
    if modules
        .iter()
        .map(|module| module.language.version)
        .any(|version| (version.es || es) && version != language.version)
    {
        return Err("GLSL ES shaders can be linked only with others of their version".into());
    }
    if has(Stage::Compute) && modules.iter().any(|module| module.stage() != Stage::Compute) {
        return Err("a compute shader cannot be linked with other stages".into());
    }
    [Stage::TessControl, Stage::TessEvaluation, Stage::Geometry]
        .into_iter()
        .try_for_each(|stage| needs(stage, Stage::Vertex))?;
    needs(Stage::TessControl, Stage::TessEvaluation)?;
    if es { needs(Stage::TessEvaluation, Stage::TessControl) } else { Ok(()) }
}

fn link_stages(modules: &[Arc<Module>], bindings: &Bindings) -> Result<Program> {
    let (mut program, lister) = (Program::default(), &mut Lister::default());
    // The rules of the newest shader hold for all.
    let Some(language) = modules.iter().map(|module| module.language).max_by_key(|language| language.version.number)
    else {
        return capture::capture(None, bindings, lister, &mut program).map(|()| program);
    };
    check_stages(modules, language, bindings.separable)?;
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
            Stage::Vertex => locations::place_attributes(&mut executable, bindings, language)?,
            Stage::Fragment => locations::place_outputs(&mut executable, bindings, language)?,
            _ => {}
        }
        varyings::check_stage(&executable, language)?;
        executable.clips_position = language.allows(Feature::ClipsPosition) && !executable.writes(Semantic::ClipVertex);
        if let Some(producer) = stages.last_mut() {
            varyings::check_match(producer, &mut executable, language, bindings.separable)?;
        }
        program.reads_primitive_id |= executable.built_in(Semantic::PrimitiveId, Storage::Input).is_some();
        stages.push(executable);
    }
    capture::capture(
        stages.iter_mut().rfind(|executable| executable.stage < Stage::Fragment),
        bindings,
        lister,
        &mut program,
    )?;
    routing::route(&mut stages)?;
    program.inputs = interface::list(&stages[0], Storage::Input, lister)?;
    program.outputs = interface::list(&stages[stages.len() - 1], Storage::Output, lister)?;
    uniforms::lay_out(&mut stages, language, lister, &mut program)?;
    blocks::lay_out(&mut stages, Storage::Uniform, lister, &mut program)?;
    blocks::lay_out(&mut stages, Storage::Buffer, lister, &mut program)?;
    counters::lay_out(&mut stages, lister, &mut program)?;

    for mut executable in stages {
        let subroutines = subroutines::lay_out(&mut executable, lister, &mut program.initial_words)?;
        let (stage, executable) = (executable.stage, Arc::new(executable));
        program.stages[stage] =
            Some(ProgramStage { shader: ShaderRef::new(executable.clone()), subroutines, executable });
    }
    Ok(program)
}
