//! Shaders, programs and uniforms, and the hooks through which the rest of the state machine reaches them.

mod assembly;
mod binary;
mod bindings;
mod blocks;
mod introspection;
mod linking;
mod objects;
mod type_names;
mod uniforms;

pub use self::assembly::NamedAssembly;
pub use self::introspection::{ActiveVariable, Expect};
pub use self::uniforms::{Linked, UniformValue};
pub use crate::glsl::assembly::ParameterSet;

use std::ffi::CString;

use parking_lot::Mutex;

use self::objects::{Current, Objects};
use super::prelude::*;
use super::{NameTable, SamplerBinding};
use crate::glsl::{self, Stage};
use crate::pipeline::shader::CaptureLayout;

/// Per context.
#[derive(Default)]
pub struct State {
    current: Option<Current>,
    assembly: [assembly::Bound; 2],
    /// Where the last ARB program went wrong, and how.
    assembly_error: (Option<usize>, CString),
    installed: Installed,
}

impl State {
    pub(super) fn in_use(&self) -> Option<&std::sync::Arc<Linked>> {
        self.current.as_ref().map(|current| &current.linked)
    }

    /// The program of the last vertex stage, and what transform feedback takes from it.
    pub(super) fn capture(&self) -> Option<(&std::sync::Arc<Linked>, CaptureLayout)> {
        let linked = self.in_use()?;
        let (mut layout, mut export) = (CaptureLayout::default(), 0);
        for (index, captured) in linked.program.captured.iter().enumerate() {
            let buffer = layout[if linked.recipe.bindings.separate { index } else { 0 }].get_or_insert_default();
            for _ in 0..captured.count * captured.ty.components() {
                buffer.words.push((export, buffer.stride));
                (export, buffer.stride) = (export + 1, buffer.stride + 1);
            }
        }
        Some((linked, layout))
    }

    /// Whether `gl_PrimitiveID` is read, so that each glBegin must be a draw of its own.
    pub(super) fn numbers_primitives(&self) -> bool {
        self.in_use().is_some_and(|linked| linked.program.reads_primitive_id)
    }
}

/// What the draw state was last given. Each stamp names one content of one object; see `new_stamp`.
#[derive(Default)]
struct Installed {
    uniforms: u64,
    /// With the number of words that were set.
    local_parameters: [(u64, usize); 2],
    /// The stamps of the code, sampler units and block bindings of the GLSL program and of the two ARB programs.
    stages: [u64; 3],
}

/// Per share group.
#[derive(Default)]
pub struct Shared {
    objects: Mutex<Objects>,
    assembly: Mutex<NameTable<assembly::ProgramRef>>,
}

/// A number that is never zero and never repeats.
fn new_stamp() -> u64 {
    use std::sync::atomic::{AtomicU64, Ordering};
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

/// Puts the current programs and their uniforms into `gl.draw`, and names their textures with `set_samplers`.
pub(super) fn prepare_draw(gl: &mut Context) -> Result {
    let enabled = [gl.is_on::<GL_VERTEX_PROGRAM_ARB>(), gl.is_on::<GL_FRAGMENT_PROGRAM_ARB>()];
    let State { current, assembly, installed, .. } = &mut gl.shaders;
    let linked = current.as_ref().map(|current| &*current.linked);
    let mut stamps =
        [linked.map_or(0, |linked| linked.install(&mut installed.uniforms, &mut gl.draw.uniforms[0])), 0, 0];
    for (index, stage) in glsl::assembly::STAGES.into_iter().enumerate().filter(|&(index, _)| enabled[index]) {
        if linked.is_none_or(|linked| linked.program.stages[stage].is_none()) {
            stamps[1 + index] =
                assembly[index].install(stage, &mut installed.local_parameters[index], &mut gl.draw.uniforms[1])?;
        }
    }
    if stamps == installed.stages {
        return Ok(());
    }
    let mut stages = linked.map(uniforms::Linked::stages).transpose()?.unwrap_or_default();
    for (index, stage) in glsl::assembly::STAGES.into_iter().enumerate().filter(|(index, _)| stamps[1 + index] != 0) {
        stages[stage] = assembly[index].stage();
    }
    installed.stages = stamps;
    gl.in_use.uniform_blocks = linked.map(uniforms::Linked::block_bindings).unwrap_or_default();
    gl.draw.vertex.shader = stages[Stage::Vertex].0.take();
    gl.draw.vertex.geometry_shader = stages[Stage::Geometry].0.take();
    gl.draw.vertex.control_shader = stages[Stage::TessControl].0.take();
    gl.draw.vertex.evaluation_shader = stages[Stage::TessEvaluation].0.take();
    gl.draw.compute_shader = stages[Stage::Compute].0.take();
    gl.draw.fragment.shader = stages[Stage::Fragment].0.take();
    stages.iter().for_each(|(stage, (_, samplers))| gl.set_samplers(stage, samplers));
    Ok(())
}

/// The same for a dispatch, with `gl.draw.compute_shader`. Fails if no compute shader is in use.
pub(super) fn prepare_dispatch(gl: &mut Context) -> Result {
    prepare_draw(gl)?;
    require(gl.draw.compute_shader.is_some(), "no compute shader is in use")
}

/// A stage's code, if it is programmable, and the texture of each of its slots.
type StageSetup = (Option<crate::pipeline::shader::ShaderRef>, Vec<SamplerBinding>);

/// Puts a program in use for the length of one command. The result puts the previous one back.
pub(super) fn borrow_program(gl: &mut Context, name: GLuint) -> Result<impl FnOnce(&mut Context) + Send + use<>> {
    let previous = gl.hold_program(name).map(|held| gl.shaders.current.replace(held))?;
    Ok(move |gl: &mut Context| gl.shaders.current = previous)
}

/// Answers the glGet queries that the main table lacks.
pub(super) fn get(gl: &Context, pname: GLenum) -> Option<Answer> {
    use glsl::limits::*;
    Some(match pname {
        GL_CURRENT_PROGRAM => gl.current_program().into(),
        GL_MAX_VERTEX_UNIFORM_VECTORS | GL_MAX_FRAGMENT_UNIFORM_VECTORS => UNIFORM_VECTORS.into(),
        GL_MAX_VERTEX_UNIFORM_COMPONENTS | GL_MAX_GEOMETRY_UNIFORM_COMPONENTS | GL_MAX_FRAGMENT_UNIFORM_COMPONENTS => {
            (4 * UNIFORM_VECTORS).into()
        }
        GL_MAX_VARYING_VECTORS => VARYING_VECTORS.into(),
        GL_MAX_VARYING_FLOATS
        | GL_MAX_VERTEX_OUTPUT_COMPONENTS
        | GL_MAX_GEOMETRY_INPUT_COMPONENTS
        | GL_MAX_GEOMETRY_OUTPUT_COMPONENTS
        | GL_MAX_FRAGMENT_INPUT_COMPONENTS => (4 * VARYING_VECTORS).into(),
        GL_MAX_GEOMETRY_TEXTURE_IMAGE_UNITS => SAMPLERS.into(),
        GL_MAX_GEOMETRY_OUTPUT_VERTICES => GEOMETRY_VERTICES.into(),
        GL_MAX_GEOMETRY_TOTAL_OUTPUT_COMPONENTS => GEOMETRY_TOTAL_COMPONENTS.into(),
        GL_MIN_PROGRAM_TEXEL_OFFSET => (*TEXEL_OFFSETS.start()).into(),
        GL_MAX_PROGRAM_TEXEL_OFFSET => (*TEXEL_OFFSETS.end()).into(),
        GL_MAX_VERTEX_UNIFORM_BLOCKS | GL_MAX_GEOMETRY_UNIFORM_BLOCKS | GL_MAX_FRAGMENT_UNIFORM_BLOCKS => {
            UNIFORM_BLOCKS.into()
        }
        GL_MAX_COMBINED_UNIFORM_BLOCKS => COMBINED_UNIFORM_BLOCKS.into(),
        GL_MAX_UNIFORM_BLOCK_SIZE => BLOCK_BYTES.into(),
        GL_MAX_COMBINED_VERTEX_UNIFORM_COMPONENTS
        | GL_MAX_COMBINED_GEOMETRY_UNIFORM_COMPONENTS
        | GL_MAX_COMBINED_FRAGMENT_UNIFORM_COMPONENTS => {
            (UNIFORM_BLOCKS * BLOCK_BYTES / 4 + 4 * UNIFORM_VECTORS).into()
        }
        GL_MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS | GL_MAX_TRANSFORM_FEEDBACK_SEPARATE_COMPONENTS => {
            CAPTURED_COMPONENTS.into()
        }
        GL_MAX_TRANSFORM_FEEDBACK_SEPARATE_ATTRIBS => CAPTURE_BUFFERS.into(),
        GL_MAX_DUAL_SOURCE_DRAW_BUFFERS => DUAL_SOURCE_DRAW_BUFFERS.into(),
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

/// Lends out the debug label of a GL_SHADER or GL_PROGRAM.
pub(super) fn with_label(gl: &Context, kind: GLenum, name: GLuint, visit: &mut dyn FnMut(&mut Vec<u8>)) -> Result {
    let mut objects = gl.shared.shaders.objects.lock();
    let found = if kind == GL_SHADER { objects.shader(name).map(drop) } else { objects.program(name).map(drop) };
    found.map_err(|error| error.with_code(GL_INVALID_VALUE))?;
    objects.table.with_label(name, visit)
}
