//! Shaders, programs and uniforms, and the hooks through which the rest of the state machine reaches them.

use super::types::*;
use super::{Answer, Context, Error, Result};

/// Per context.
#[derive(Default)]
pub struct State {}

/// Per share group.
#[derive(Default)]
pub struct Shared {}

/// Puts the current programs and their uniforms into `gl.draw`, and names their textures with `set_samplers`.
pub(super) fn prepare_draw(_gl: &mut Context) -> Result {
    Ok(())
}

/// Answers the glGet queries that the main table lacks.
pub(super) fn get(_gl: &Context, _pname: GLenum) -> Option<Answer> {
    None
}

/// Answers the glGetString queries that the main table lacks. The text must stay put until it is asked for again.
pub(super) fn get_string(_gl: &mut Context, _name: GLenum) -> Option<*const GLubyte> {
    None
}

/// Lends out the debug label of a GL_SHADER or GL_PROGRAM.
pub(super) fn with_label(_gl: &Context, _kind: GLenum, name: GLuint, _visit: &mut dyn FnMut(&mut Vec<u8>)) -> Result {
    Err(Error::value("name", name, "name an object of that type"))
}
