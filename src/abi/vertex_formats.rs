//! Vertex formats and buffers given apart from each other, and the direct state access of vertex array objects.

use super::prelude::*;
use crate::gl::ArrayName::Generic;
use crate::gl::WhichArrays::{Bound, Existing, Named};
use crate::gl::{ArraySource, generic_attribute};

fn format(size: GLint, kind: GLenum, relative_offset: GLuint) -> ArraySource {
    ArraySource::new(size, kind, 0, relative_offset as usize)
}

commands! { gl;
    direct glVertexAttribLPointer(index, size, kind, stride, at)
        => gl.array_pointer(Generic(index), ArraySource::new(size, kind, stride, at.expose_provenance()).doubles());
    direct glGetVertexAttribLdv(index, pname, out) => answer(out, gl.get_vertex_attrib_doubles(index, pname));

    direct glVertexAttribFormat(index, size, kind, normalized, offset)
        => gl.attribute_format(Bound, index, format(size, kind, offset).normalized(normalized));
    direct glVertexAttribIFormat(index, size, kind, offset)
        => gl.attribute_format(Bound, index, format(size, kind, offset).integers());
    direct glVertexAttribLFormat(index, size, kind, offset)
        => gl.attribute_format(Bound, index, format(size, kind, offset).doubles());
    direct glVertexAttribBinding(index, binding) => gl.arrays_of(Bound)?.set_binding(index, binding);
    direct glVertexBindingDivisor(binding, divisor) => gl.arrays_of(Bound)?.set_binding_divisor(binding, divisor);
    direct glBindVertexBuffer(binding, name, offset, stride)
        => gl.bind_vertex_buffer(Bound, binding, name, offset, stride);
    direct glBindVertexBuffers(first, n, names, offsets, strides)
        => gl.bind_vertex_buffers(Bound, first, n, &slice(names, n)?, &slice(offsets, n)?, &slice(strides, n)?);

    direct glCreateVertexArrays(n, names) => new_names(n, names, |names| gl.create_vertex_arrays(names));
    direct glEnableVertexArrayAttrib(object, index)
        => gl.existing_array_object(object)?.enable(generic_attribute(index)?, true);
    direct glDisableVertexArrayAttrib(object, index)
        => gl.existing_array_object(object)?.enable(generic_attribute(index)?, false);
    direct glVertexArrayElementBuffer(object, name) => gl.set_element_buffer(object, name);
    direct glVertexArrayAttribFormat(object, index, size, kind, normalized, offset)
        => gl.attribute_format(Existing(object), index, format(size, kind, offset).normalized(normalized));
    direct glVertexArrayAttribIFormat(object, index, size, kind, offset)
        => gl.attribute_format(Existing(object), index, format(size, kind, offset).integers());
    direct glVertexArrayAttribLFormat(object, index, size, kind, offset)
        => gl.attribute_format(Existing(object), index, format(size, kind, offset).doubles());
    direct glVertexArrayAttribBinding(object, index, binding)
        => gl.existing_array_object(object)?.set_binding(index, binding);
    direct glVertexArrayBindingDivisor(object, binding, divisor)
        => gl.existing_array_object(object)?.set_binding_divisor(binding, divisor);
    direct glVertexArrayVertexBuffer(object, binding, name, offset, stride)
        => gl.bind_vertex_buffer(Existing(object), binding, name, offset, stride);
    direct glVertexArrayVertexBuffers(object, first, n, names, offsets, strides)
        => gl.bind_vertex_buffers(
            Existing(object), first, n, &slice(names, n)?, &slice(offsets, n)?, &slice(strides, n)?);
    direct glGetVertexArrayiv(object, pname, out) => answer(out, gl.get_array_object(object, pname));
    direct glGetVertexArrayIndexediv(object, index, pname, out)
        => answer(out, gl.get_array_object_indexed(object, index, pname));
    direct glGetVertexArrayIndexed64iv(object, index, pname, out) => {
        let offset = gl.get_array_object_indexed(object, index, pname)?;
        answer(out, one_of("pname", pname, &[GL_VERTEX_BINDING_OFFSET]).map(|_| offset))
    };

    direct glVertexArrayVertexAttribFormatEXT(object, index, size, kind, normalized, offset)
        => gl.attribute_format(Named(object), index, format(size, kind, offset).normalized(normalized));
    direct glVertexArrayVertexAttribIFormatEXT(object, index, size, kind, offset)
        => gl.attribute_format(Named(object), index, format(size, kind, offset).integers());
    direct glVertexArrayVertexAttribLFormatEXT(object, index, size, kind, offset)
        => gl.attribute_format(Named(object), index, format(size, kind, offset).doubles());
    direct glVertexArrayVertexAttribBindingEXT(object, index, binding)
        => gl.named_array_object(object)?.set_binding(index, binding);
    direct glVertexArrayVertexBindingDivisorEXT(object, binding, divisor)
        => gl.named_array_object(object)?.set_binding_divisor(binding, divisor);
    direct glVertexArrayBindVertexBufferEXT(object, binding, name, offset, stride)
        => gl.bind_vertex_buffer(Named(object), binding, name, offset, stride);
    direct glVertexArrayVertexAttribLOffsetEXT(object, buffer, index, size, kind, stride, offset) => {
        let source = ArraySource::new(size, kind, stride, offset as usize).doubles();
        gl.named_array_pointer([object, buffer], Generic(index), source)
    };
}
