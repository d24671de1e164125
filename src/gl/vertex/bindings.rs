//! Formats and buffers of generic attributes, given apart from each other: ARB_vertex_attrib_binding.

use super::array_object::{ArrayObject, ElementFormat};
use super::{ArraySource, generic_attribute};
use crate::gl::buffer::name_of;
use crate::gl::prelude::*;
use crate::pipeline::GENERIC_ATTRIBUTES;

/// The vertex array object that a command acts on.
#[derive(Clone, Copy)]
pub enum WhichArrays {
    Bound,
    Existing(GLuint),
    /// EXT_direct_state_access makes it on first use.
    Named(GLuint),
}

pub fn binding_index(index: GLuint) -> Result<usize> {
    check((index as usize) < GENERIC_ATTRIBUTES, "bindingindex", index, "be less than GL_MAX_VERTEX_ATTRIB_BINDINGS")?;
    Ok(index as usize)
}

pub fn check_stride(stride: GLsizei) -> Result<u32> {
    check(stride as u32 <= limits::MAX_VERTEX_STRIDE, "stride", stride, "lie in [0, GL_MAX_VERTEX_ATTRIB_STRIDE]")?;
    Ok(stride as u32)
}

impl ArrayObject {
    /// Nothing if `pname` is not about a binding.
    pub(in crate::gl) fn binding_parameter(&self, index: GLuint, pname: GLenum) -> Option<Result<Answer>> {
        let binding = binding_index(index).map(|index| &self.bindings[index]);
        Some(match pname {
            GL_VERTEX_BINDING_BUFFER => binding.map(|it| name_of(&it.buffer).into()),
            GL_VERTEX_BINDING_OFFSET => binding.map(|it| it.offset.into()),
            GL_VERTEX_BINDING_STRIDE => binding.map(|it| it.stride.into()),
            GL_VERTEX_BINDING_DIVISOR => binding.map(|it| it.divisor.into()),
            _ => return None,
        })
    }
}

impl Context {
    pub fn arrays_of(&mut self, which: WhichArrays) -> Result<&mut ArrayObject> {
        match which {
            WhichArrays::Bound => self.separable_array_object(),
            WhichArrays::Existing(name) => self.existing_array_object(name),
            WhichArrays::Named(name) => self.named_array_object(name),
        }
    }

    /// The address of `source` is the relative offset.
    pub fn attribute_format(&mut self, which: WhichArrays, index: GLuint, source: ArraySource) -> Result {
        self.arrays_of(which)?;
        let (slot, relative_offset) = (generic_attribute(index)?, source.address as u32);
        check(
            relative_offset <= limits::MAX_RELATIVE_OFFSET,
            "relativeoffset",
            relative_offset,
            "not exceed GL_MAX_VERTEX_ATTRIB_RELATIVE_OFFSET",
        )?;
        let format = ElementFormat { relative_offset, ..self.describe_array(slot, source)? };
        self.arrays_of(which).map(|object| object.set_format(slot, format))
    }

    pub fn bind_vertex_buffer(
        &mut self,
        which: WhichArrays,
        index: GLuint,
        name: GLuint,
        offset: GLintptr,
        stride: GLsizei,
    ) -> Result {
        self.arrays_of(which)?;
        let (index, offset, stride) = (binding_index(index)?, unsigned("offset", offset)?, check_stride(stride)?);
        let is_generated = name == 0 || self.shared.buffers.lock().is_used(name);
        require(is_generated || self.api() == Api::Compatibility, "the name does not come from glGenBuffers")?;
        let buffer = self.buffer_to_bind(name)?;
        self.arrays_of(which).map(|object| object.set_buffer(index, buffer, offset, stride))
    }

    /// With no `names` it resets the bindings.
    pub fn bind_vertex_buffers(
        &mut self,
        which: WhichArrays,
        first: GLuint,
        count: GLsizei,
        names: &[GLuint],
        offsets: &[GLintptr],
        strides: &[GLsizei],
    ) -> Result {
        self.arrays_of(which)?;
        self.bind_each(first, count, GENERIC_ATTRIBUTES, &mut |gl, index, number| {
            let (buffer, offset, stride) = match (names.get(number), offsets.get(number), strides.get(number)) {
                (Some(&name), Some(&offset), Some(&stride)) => (
                    unsigned("offset", offset).and(gl.existing_buffer_or_zero(name))?,
                    offset as usize,
                    check_stride(stride)?,
                ),
                _ => (None, 0, 16),
            };
            gl.arrays_of(which).map(|object| object.set_buffer(index, buffer, offset, stride))
        })
    }

    pub fn set_element_buffer(&mut self, object: GLuint, name: GLuint) -> Result {
        self.existing_array_object(object)?;
        self.existing_array_object(object)?.elements = self.existing_buffer_or_zero(name)?;
        Ok(())
    }
}
