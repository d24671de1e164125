//! What a program's inputs and outputs are tied to: attribute locations, draw buffers and transform feedback.

use crate::gl::prelude::*;
use crate::gl::{Feature, Keep};
use crate::glsl::limits;

impl Context {
    pub fn bind_attrib_location(&mut self, program: GLuint, index: GLuint, name: &[u8]) -> Result {
        let mut objects = self.objects();
        let program = objects.program(program)?;
        check((index as usize) < limits::VERTEX_ATTRIBUTES, "index", index, "be below GL_MAX_VERTEX_ATTRIBS")?;
        require(!name.starts_with(b"gl_"), "built-in attributes cannot be moved")?;
        program.bindings.attributes.insert(name.keep()?, index as usize);
        Ok(())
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
        let names: Vec<_> = names.map(Keep::keep).collect::<Result<_>>()?;
        if self.supports(Feature::ARB_transform_feedback3) {
            let next_buffers = names.iter().filter(|name| *name == b"gl_NextBuffer").count();
            let has_gaps = next_buffers > 0
                || names.iter().any(|name| matches!(name.strip_prefix(b"gl_SkipComponents"), Some([b'1'..=b'4'])));
            require(!(separate && has_gaps), "gl_NextBuffer and gl_SkipComponents need GL_INTERLEAVED_ATTRIBS")?;
            require(next_buffers < limits::CAPTURE_BUFFERS, "gl_NextBuffer goes past the last buffer")?;
        }
        (bindings.captured, bindings.separate) = (names, separate);
        Ok(())
    }
}
