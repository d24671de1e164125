//! Shaders, programs and uniforms, and the hooks through which the rest of the state machine reaches them.

mod assembly;
mod binary;
mod bindings;
mod buffers;
mod in_use;
mod introspection;
mod linked;
mod linking;
mod objects;
mod pipelines;
mod resources;
mod subroutines;
mod type_names;
mod uniforms;

pub use self::assembly::NamedAssembly;
pub(super) use self::in_use::{prepare_dispatch, prepare_draw};
pub use self::introspection::{ActiveVariable, Expect};
pub use self::linked::Linked;
pub use self::resources::Interface;
pub use self::uniforms::{UniformAt, UniformValue};
pub use crate::glsl::assembly::ParameterSet;

use std::cell::OnceCell;
use std::ffi::CString;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use parking_lot::Mutex;

use self::objects::{Current, Objects};
use super::prelude::*;
use super::{NameTable, SamplerBinding};
use crate::glsl::{Dialect, Stage};
use crate::pipeline::shader::{CaptureLayout, PerStage, ShaderRef};

/// Which of `DrawState::uniforms` holds the uniforms of GLSL programs, and which the parameters of ARB programs.
const GLSL_BANK: usize = 0;
const ASSEMBLY_BANK: usize = 1;

/// Per context.
#[derive(Default)]
pub struct State {
    current: Option<Current>,
    pipelines: pipelines::Pipelines,
    /// By location: the subroutines that were chosen since the stage's program came into use.
    subroutines: PerStage<Vec<GLuint>>,
    assembly: [assembly::Bound; 2],
    /// Where the last ARB program went wrong, and how.
    assembly_error: (Option<usize>, CString),
    installed: in_use::Installed,
    /// Derived at the first compilation.
    dialect: OnceCell<Dialect>,
}

impl State {
    /// The program that runs a stage.
    fn program_of(&self, stage: Stage) -> Option<&Arc<Linked>> {
        let held = self.current.as_ref().or_else(|| self.pipelines.bound()?.stages[stage].as_ref());
        held.map(|held| &held.linked).filter(|linked| linked.program.has(stage))
    }

    fn last_vertex_program(&self) -> Option<&Arc<Linked>> {
        [Stage::Geometry, Stage::TessEvaluation, Stage::TessControl, Stage::Vertex]
            .into_iter()
            .find_map(|stage| self.program_of(stage))
    }

    /// The program of the last vertex stage, and what transform feedback takes from it.
    pub(super) fn capture(&self) -> Option<(&Arc<Linked>, CaptureLayout)> {
        self.last_vertex_program().map(|linked| (linked, linked.program.capture.clone()))
    }

    /// The name and the value of each uniform of the programs in use, but for those in blocks.
    pub(super) fn uniform_values(&self) -> Vec<(String, String)> {
        let mut programs: Vec<_> = Stage::ALL.into_iter().filter_map(|stage| self.program_of(stage)).collect();
        programs.dedup_by(|second, first| Arc::ptr_eq(first, second));
        programs.into_iter().flat_map(|linked| linked.uniform_values()).collect()
    }

    /// Whether `gl_PrimitiveID` is read, so that each glBegin must be a draw of its own.
    pub(super) fn numbers_primitives(&self) -> bool {
        let reads = |held: &Current| held.linked.program.reads_primitive_id;
        self.current.as_ref().map_or_else(
            || self.pipelines.bound().is_some_and(|pipeline| pipeline.stages.0.iter().flatten().any(reads)),
            reads,
        )
    }
}

/// Per share group.
#[derive(Default)]
pub struct Shared {
    objects: Mutex<Objects>,
    assembly: Mutex<NameTable<assembly::ProgramRef>>,
}

/// A number that is never zero and never repeats.
fn new_stamp() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

/// A stage's code, if it is programmable, and the texture of each of its slots.
type StageSetup = (Option<ShaderRef>, Vec<SamplerBinding>);

/// Answers the glGet queries that the main table lacks.
pub(super) fn get(gl: &Context, pname: GLenum) -> Option<Answer> {
    Some(match pname {
        GL_CURRENT_PROGRAM => gl.current_program().into(),
        GL_PROGRAM_PIPELINE_BINDING => gl.shaders.pipelines.bound_name.into(),
        GL_NUM_PROGRAM_BINARY_FORMATS => 1.into(),
        GL_PROGRAM_BINARY_FORMATS => binary::FORMAT.into(),
        GL_SHADER_COMPILER => true.into(),
        GL_NUM_SHADER_BINARY_FORMATS => 0.into(),
        GL_SHADER_BINARY_FORMATS => Answer::default(),
        GL_PROGRAM_ERROR_POSITION_ARB => gl.shaders.assembly_error.0.map_or(-1, |position| position as GLint).into(),
        _ => return None,
    })
}

/// Answers the glGetString queries that the main table lacks. The text must stay put until it is asked for again.
pub(super) fn get_string(gl: &mut Context, name: GLenum) -> Option<*const GLubyte> {
    (name == GL_PROGRAM_ERROR_STRING_ARB && !gl.is_es()).then(|| gl.shaders.assembly_error.1.as_ptr().cast())
}

/// Lends out the debug label of a GL_SHADER, GL_PROGRAM or GL_PROGRAM_PIPELINE.
pub(super) fn with_label(gl: &mut Context, kind: GLenum, name: GLuint, visit: &mut dyn FnMut(&mut Vec<u8>)) -> Result {
    if kind == GL_PROGRAM_PIPELINE {
        return gl.shaders.pipelines.table.with_label(name, visit);
    }
    let mut objects = gl.shared.shaders.objects.lock();
    let found = if kind == GL_SHADER { objects.shader(name).map(drop) } else { objects.program(name).map(drop) };
    found.map_err(|error| error.with_code(GL_INVALID_VALUE))?;
    objects.table.with_label(name, visit)
}
