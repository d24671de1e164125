//! Uniform blocks, and the questions about uniforms that came with them.

use std::sync::Arc;

use super::introspection::describe_uniform;
use super::uniforms::Linked;
use crate::gl::prelude::*;
use crate::glsl::{BlockMember, Stage, Uniform};

fn uniform_parameter(uniform: &Uniform, pname: GLenum) -> Option<GLint> {
    let in_block = |part: fn(BlockMember) -> usize| uniform.member.map_or(-1, |member| part(member) as GLint);
    Some(match pname {
        GL_UNIFORM_TYPE => describe_uniform(uniform).type_name as GLint,
        GL_UNIFORM_SIZE => describe_uniform(uniform).size,
        GL_UNIFORM_NAME_LENGTH => describe_uniform(uniform).name.len() as GLint + 1,
        GL_UNIFORM_BLOCK_INDEX => in_block(|member| member.block),
        GL_UNIFORM_OFFSET => in_block(|member| member.offset),
        GL_UNIFORM_ARRAY_STRIDE => in_block(|member| member.array_stride),
        GL_UNIFORM_MATRIX_STRIDE => in_block(|member| member.matrix_stride),
        GL_UNIFORM_IS_ROW_MAJOR => uniform.member.is_some_and(|member| member.row_major).into(),
        _ => return None,
    })
}

impl Context {
    /// `None` for a program that is not linked, which has nothing active.
    pub(super) fn executable(&self, program: GLuint) -> Result<Option<Arc<Linked>>> {
        Ok(self.objects().program(program)?.linked.clone())
    }

    fn with_block(&self, program: GLuint, index: GLuint) -> Result<Arc<Linked>> {
        let linked = self.executable(program)?.filter(|linked| (index as usize) < linked.program.blocks.len());
        linked.ok_or(Error::value("uniformBlockIndex", index, "be below the number of active uniform blocks"))
    }

    pub fn uniform_indices<'a>(
        &self,
        program: GLuint,
        count: GLsizei,
        names: impl Iterator<Item = &'a [u8]>,
    ) -> Result<Vec<GLuint>> {
        let linked = self.executable(program)?;
        unsigned("uniformCount", count)?;
        let index = |name| linked.as_ref()?.uniform_index(str::from_utf8(name).ok()?);
        Ok(names.map(|name| index(name).map_or(GL_INVALID_INDEX, |index| index as GLuint)).collect())
    }

    pub fn active_uniforms(&self, program: GLuint, indices: &[GLuint], pname: GLenum) -> Result<Vec<GLint>> {
        let linked = self.executable(program)?;
        let uniforms = linked.as_ref().map_or(&[][..], |linked| &linked.program.uniforms);
        let answer = |&index: &GLuint| {
            let uniform = uniforms.get(index as usize).ok_or(Error::value(
                "index",
                index,
                "be below the number of active uniforms",
            ))?;
            uniform_parameter(uniform, pname).ok_or(Error::bad_enum("pname", pname))
        };
        indices.iter().map(answer).collect()
    }

    pub fn uniform_block_index(&self, program: GLuint, name: &[u8]) -> Result<GLuint> {
        let is_named =
            |own: &str| own.as_bytes() == name || own.strip_suffix("[0]").is_some_and(|array| array.as_bytes() == name);
        let index = self
            .executable(program)?
            .and_then(|linked| linked.program.blocks.iter().position(|block| is_named(&block.name)));
        Ok(index.map_or(GL_INVALID_INDEX, |index| index as GLuint))
    }

    pub fn uniform_block_name(&self, program: GLuint, index: GLuint) -> Result<String> {
        Ok(self.with_block(program, index)?.program.blocks[index as usize].name.clone())
    }

    pub fn uniform_block_parameter(&self, program: GLuint, index: GLuint, pname: GLenum) -> Result<Answer> {
        let linked = self.with_block(program, index)?;
        let block = &linked.program.blocks[index as usize];
        Ok(match pname {
            GL_UNIFORM_BLOCK_BINDING => linked.block_bindings()[index as usize].into(),
            GL_UNIFORM_BLOCK_DATA_SIZE => block.bytes.into(),
            GL_UNIFORM_BLOCK_NAME_LENGTH => (block.name.len() + 1).into(),
            GL_UNIFORM_BLOCK_ACTIVE_UNIFORMS => block.uniforms.len().into(),
            GL_UNIFORM_BLOCK_ACTIVE_UNIFORM_INDICES => Answer::list(block.uniforms.clone().map(|index| index as u32)),
            GL_UNIFORM_BLOCK_REFERENCED_BY_VERTEX_SHADER => block.is_read[Stage::Vertex].into(),
            GL_UNIFORM_BLOCK_REFERENCED_BY_GEOMETRY_SHADER => block.is_read[Stage::Geometry].into(),
            GL_UNIFORM_BLOCK_REFERENCED_BY_FRAGMENT_SHADER => block.is_read[Stage::Fragment].into(),
            _ => return Err(Error::bad_enum("pname", pname)),
        })
    }

    pub fn uniform_block_binding(&mut self, program: GLuint, index: GLuint, binding: GLuint) -> Result {
        let linked = self.with_block(program, index)?;
        check(
            (binding as usize) < limits::UNIFORM_BUFFERS,
            "uniformBlockBinding",
            binding,
            "be below GL_MAX_UNIFORM_BUFFER_BINDINGS",
        )?;
        linked.bind_block(index as usize, binding as usize);
        Ok(())
    }
}
