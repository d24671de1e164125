//! What a program's inputs and outputs are tied to: attribute locations, draw buffers and transform feedback.

use crate::gl::Keep;
use crate::gl::prelude::*;
use crate::glsl::{self, limits};

/// Which element of a variable a name means, if any.
fn element_named(name: &[u8], variable: &str, length: Option<usize>) -> Option<usize> {
    let name = str::from_utf8(name).ok()?;
    match glsl::split_subscript(name) {
        Some((array, index)) => (array == variable && index < length?).then_some(index),
        None => (name == variable).then_some(0),
    }
}

impl Context {
    pub fn bind_attrib_location(&mut self, program: GLuint, index: GLuint, name: &[u8]) -> Result {
        let mut objects = self.objects();
        let program = objects.program(program)?;
        check((index as usize) < limits::VERTEX_ATTRIBUTES, "index", index, "be below GL_MAX_VERTEX_ATTRIBS")?;
        require(!name.starts_with(b"gl_"), "built-in attributes cannot be moved")?;
        program.bindings.attributes.insert(name.keep()?, index as usize);
        Ok(())
    }

    pub fn attrib_location(&self, program: GLuint, name: &[u8]) -> Result<GLint> {
        let linked = self.objects().linked(program)?;
        let location = |attribute: &glsl::Attribute| {
            Some(
                attribute.location?
                    + element_named(name, &attribute.name, attribute.length)?
                        * usize::from(attribute.ty.shape()?.columns),
            )
        };
        Ok(linked.program.attributes.iter().find_map(location).map_or(-1, |location| location as GLint))
    }

    pub fn bind_frag_data_location(&mut self, program: GLuint, color: GLuint, index: GLuint, name: &[u8]) -> Result {
        let mut objects = self.objects();
        let program = objects.program(program)?;
        check(index <= 1, "index", index, "be 0 or 1")?;
        let limit = if index == 0 { limits::DRAW_BUFFERS } else { limits::DUAL_SOURCE_DRAW_BUFFERS };
        check((color as usize) < limit, "colorNumber", color, "be below the number of draw buffers for that index")?;
        require(!name.starts_with(b"gl_"), "built-in outputs cannot be moved")?;
        program.bindings.outputs.insert(name.keep()?, (color as usize, index as usize));
        Ok(())
    }

    /// The location and the index, or -1 for both.
    pub fn frag_data_place(&self, program: GLuint, name: &[u8]) -> Result<(GLint, GLint)> {
        let linked = self.objects().linked(program)?;
        let place = |output: &glsl::FragmentOutput| {
            Some((
                (output.location + element_named(name, &output.name, output.length)?) as GLint,
                output.index as GLint,
            ))
        };
        Ok(linked.program.outputs.iter().find_map(place).unwrap_or((-1, -1)))
    }

    pub fn transform_feedback_varyings<'a>(
        &mut self,
        program: GLuint,
        count: GLsizei,
        names: impl Iterator<Item = &'a [u8]>,
        mode: GLenum,
    ) -> Result {
        let separate =
            one_of("bufferMode", mode, &[GL_INTERLEAVED_ATTRIBS, GL_SEPARATE_ATTRIBS])? == GL_SEPARATE_ATTRIBS;
        let mut objects = self.objects();
        let bindings = &mut objects.program(program)?.bindings;
        let fits = unsigned("count", count)? <= limits::CAPTURE_BUFFERS || !separate;
        check(fits, "count", count, "be at most GL_MAX_TRANSFORM_FEEDBACK_SEPARATE_ATTRIBS")?;
        (bindings.captured, bindings.separate) = (names.map(Keep::keep).collect::<Result<_>>()?, separate);
        Ok(())
    }
}
