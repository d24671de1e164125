//! The bindings of blocks, and the questions about blocks, their members and atomic counter buffers that are older
//! than program interface queries.

use super::new_stamp;
use super::resources::{Interface, List, REFERENCED_BY};
use crate::gl::prelude::*;
use crate::glsl;
use crate::pipeline::shader::PerStage;

const BLOCK_REFERENCED_BY: PerStage<GLenum> = PerStage([
    GL_UNIFORM_BLOCK_REFERENCED_BY_VERTEX_SHADER,
    GL_UNIFORM_BLOCK_REFERENCED_BY_TESS_CONTROL_SHADER,
    GL_UNIFORM_BLOCK_REFERENCED_BY_TESS_EVALUATION_SHADER,
    GL_UNIFORM_BLOCK_REFERENCED_BY_GEOMETRY_SHADER,
    GL_UNIFORM_BLOCK_REFERENCED_BY_FRAGMENT_SHADER,
    GL_UNIFORM_BLOCK_REFERENCED_BY_COMPUTE_SHADER,
]);
const COUNTERS_REFERENCED_BY: PerStage<GLenum> = PerStage([
    GL_ATOMIC_COUNTER_BUFFER_REFERENCED_BY_VERTEX_SHADER,
    GL_ATOMIC_COUNTER_BUFFER_REFERENCED_BY_TESS_CONTROL_SHADER,
    GL_ATOMIC_COUNTER_BUFFER_REFERENCED_BY_TESS_EVALUATION_SHADER,
    GL_ATOMIC_COUNTER_BUFFER_REFERENCED_BY_GEOMETRY_SHADER,
    GL_ATOMIC_COUNTER_BUFFER_REFERENCED_BY_FRAGMENT_SHADER,
    GL_ATOMIC_COUNTER_BUFFER_REFERENCED_BY_COMPUTE_SHADER,
]);

fn referenced_by(older: PerStage<GLenum>, pname: GLenum) -> Result<GLenum> {
    older
        .iter()
        .find(|(_, name)| **name == pname)
        .map(|(stage, _)| REFERENCED_BY[stage])
        .ok_or(Error::bad_enum("pname", pname))
}

impl Context {
    pub fn uniform_indices<'a>(
        &self,
        program: GLuint,
        count: GLsizei,
        names: impl Iterator<Item = &'a [u8]>,
    ) -> Result<Vec<GLuint>> {
        self.executable(program).and(unsigned("uniformCount", count))?;
        names.map(|name| self.resource_index(program, Interface::Uniform, name)).collect()
    }

    pub fn active_uniforms(&self, program: GLuint, indices: &[GLuint], pname: GLenum) -> Result<Vec<GLint>> {
        let linked = self.executable(program)?;
        indices
            .iter()
            .try_for_each(|&index| List::new(linked.as_ref(), Interface::Uniform).position(index).map(drop))?;
        let property = match self.known("pname", pname)? {
            GL_UNIFORM_TYPE => GL_TYPE,
            GL_UNIFORM_SIZE => GL_ARRAY_SIZE,
            GL_UNIFORM_NAME_LENGTH => GL_NAME_LENGTH,
            GL_UNIFORM_BLOCK_INDEX => GL_BLOCK_INDEX,
            GL_UNIFORM_OFFSET => GL_OFFSET,
            GL_UNIFORM_ARRAY_STRIDE => GL_ARRAY_STRIDE,
            GL_UNIFORM_MATRIX_STRIDE => GL_MATRIX_STRIDE,
            GL_UNIFORM_IS_ROW_MAJOR => GL_IS_ROW_MAJOR,
            GL_UNIFORM_ATOMIC_COUNTER_BUFFER_INDEX => GL_ATOMIC_COUNTER_BUFFER_INDEX,
            _ => return Err(Error::bad_enum("pname", pname)),
        };
        indices
            .iter()
            .map(|&index| Ok(self.resource_properties(program, Interface::Uniform, index, &[property])?[0]))
            .collect()
    }

    pub fn uniform_block_parameter(&self, program: GLuint, index: GLuint, pname: GLenum) -> Result<Vec<GLint>> {
        List::new(self.executable(program)?.as_ref(), Interface::UniformBlock).position(index)?;
        let property = match self.known("pname", pname)? {
            GL_UNIFORM_BLOCK_BINDING => GL_BUFFER_BINDING,
            GL_UNIFORM_BLOCK_DATA_SIZE => GL_BUFFER_DATA_SIZE,
            GL_UNIFORM_BLOCK_NAME_LENGTH => GL_NAME_LENGTH,
            GL_UNIFORM_BLOCK_ACTIVE_UNIFORMS => GL_NUM_ACTIVE_VARIABLES,
            GL_UNIFORM_BLOCK_ACTIVE_UNIFORM_INDICES => GL_ACTIVE_VARIABLES,
            _ => referenced_by(BLOCK_REFERENCED_BY, pname)?,
        };
        self.resource_properties(program, Interface::UniformBlock, index, &[property])
    }

    pub fn counter_buffer_parameter(&self, program: GLuint, index: GLuint, pname: GLenum) -> Result<Vec<GLint>> {
        let property = match self.known("pname", pname)? {
            GL_ATOMIC_COUNTER_BUFFER_BINDING => GL_BUFFER_BINDING,
            GL_ATOMIC_COUNTER_BUFFER_DATA_SIZE => GL_BUFFER_DATA_SIZE,
            GL_ATOMIC_COUNTER_BUFFER_ACTIVE_ATOMIC_COUNTERS => GL_NUM_ACTIVE_VARIABLES,
            GL_ATOMIC_COUNTER_BUFFER_ACTIVE_ATOMIC_COUNTER_INDICES => GL_ACTIVE_VARIABLES,
            _ => referenced_by(COUNTERS_REFERENCED_BY, pname)?,
        };
        self.resource_properties(program, Interface::CounterBuffer, index, &[property])
    }

    /// For a uniform block or a storage block.
    pub fn block_binding(&mut self, program: GLuint, interface: Interface, index: GLuint, binding: GLuint) -> Result {
        let (linked, is_uniform) = (self.executable(program)?, interface == Interface::UniformBlock);
        let block = List::new(linked.as_ref(), interface).position(index)?;
        let points = if is_uniform { limits::UNIFORM_BUFFERS } else { glsl::limits::STORAGE_BINDINGS };
        check((binding as usize) < points, "the binding", binding, "be below the number of binding points")?;
        if let Some(mut values) = linked.as_ref().map(|linked| linked.values.lock()) {
            let bindings = if is_uniform { &mut values.block_bindings } else { &mut values.storage_bindings };
            if std::mem::replace(&mut bindings[block], binding as usize) != binding as usize {
                values.binding_stamp = new_stamp();
            }
        }
        Ok(())
    }
}
