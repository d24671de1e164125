//! Shaders, programs and uniforms, and the hooks through which the rest of the state machine reaches them.

mod assembly;
mod introspection;
mod objects;
mod uniforms;

pub use self::introspection::{ActiveVariable, Expect};
pub use self::uniforms::UniformValue;
pub use crate::glsl::assembly::ParameterSet;

use std::ffi::CString;

use parking_lot::Mutex;

use self::objects::{Current, Objects};
use super::prelude::*;
use super::{NameTable, SamplerBinding};
use crate::glsl::{self, Dimensions, Stage};
use crate::pipeline::TextureKind;
use crate::pipeline::shader::ShaderStage;

/// Per context.
#[derive(Default)]
pub struct State {
    current: Option<Current>,
    assembly: [assembly::Bound; 2],
    /// Where the last ARB program went wrong, and how.
    assembly_error: (Option<usize>, CString),
    installed: Installed,
}

/// What the draw state was last given. Each stamp names one content of one object; see `new_stamp`.
#[derive(Default)]
struct Installed {
    uniforms: u64,
    /// With the number of words that were set.
    local_parameters: [(u64, usize); 2],
    /// The stamps of the code and sampler units of the GLSL program and of the two ARB programs.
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

fn sampler_binding(unit: usize, dimensions: Dimensions) -> SamplerBinding {
    let kind = match dimensions {
        Dimensions::One => TextureKind::OneD,
        Dimensions::Two => TextureKind::TwoD,
        Dimensions::Three => TextureKind::ThreeD,
        Dimensions::Cube => TextureKind::Cube,
        Dimensions::Rectangle => TextureKind::Rectangle,
    };
    SamplerBinding { unit: unit as _, kind }
}

/// Puts the current programs and their uniforms into `gl.draw`, and names their textures with `set_samplers`.
pub(super) fn prepare_draw(gl: &mut Context) -> Result {
    let enabled = [gl.is_on::<GL_VERTEX_PROGRAM_ARB>(), gl.is_on::<GL_FRAGMENT_PROGRAM_ARB>()];
    let State { current, assembly, installed, .. } = &mut gl.shaders;
    let linked = current.as_ref().map(|current| &*current.linked);
    let mut stamps =
        [linked.map_or(0, |linked| linked.install(&mut installed.uniforms, &mut gl.draw.uniforms[0])), 0, 0];
    for stage in [Stage::Vertex, Stage::Fragment].into_iter().filter(|&stage| enabled[stage as usize]) {
        let index = stage as usize;
        if linked.is_none_or(|linked| linked.program.stages[index].is_none()) {
            stamps[1 + index] =
                assembly[index].install(stage, &mut installed.local_parameters[index], &mut gl.draw.uniforms[1])?;
        }
    }
    if stamps == installed.stages {
        return Ok(());
    }
    let mut stages = linked.map(uniforms::Linked::stages).transpose()?.unwrap_or_default();
    for index in (0..2).filter(|index| stamps[1 + index] != 0) {
        stages[index] = assembly[index].stage();
    }
    installed.stages = stamps;
    let [(vertex, vertex_samplers), (fragment, fragment_samplers)] = stages;
    (gl.draw.vertex.shader, gl.draw.fragment.shader) = (vertex, fragment);
    gl.set_samplers(ShaderStage::Vertex, &vertex_samplers);
    gl.set_samplers(ShaderStage::Fragment, &fragment_samplers);
    Ok(())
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
    use glsl::limits::{UNIFORM_VECTORS, VARYING_VECTORS};
    Some(match pname {
        GL_CURRENT_PROGRAM => gl.current_program().into(),
        GL_MAX_VERTEX_UNIFORM_VECTORS | GL_MAX_FRAGMENT_UNIFORM_VECTORS => UNIFORM_VECTORS.into(),
        GL_MAX_VERTEX_UNIFORM_COMPONENTS | GL_MAX_FRAGMENT_UNIFORM_COMPONENTS => (4 * UNIFORM_VECTORS).into(),
        GL_MAX_VARYING_VECTORS => VARYING_VECTORS.into(),
        GL_MAX_VARYING_FLOATS => (4 * VARYING_VECTORS).into(),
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
