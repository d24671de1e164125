//! Buffer objects.

use super::prelude::*;
use crate::gl::PixelRequest;

commands! { gl;
    direct glGenBuffers(n, names) => new_names(n, names, |names| gl.gen_buffers(names));
    direct glDeleteBuffers(n, names) => gl.delete_buffers(&counted(n, names)?);
    direct glIsBuffer(name) => gl.is_buffer(name);
    direct glBindBuffer(target, name) => gl.bind_buffer(target, name);
    direct glBindBufferBase(target, index, name) => gl.bind_buffer_range(target, index, name, 0, None);
    direct glBindBufferOffsetEXT(target, index, name, offset)
        => gl.bind_buffer_range(target, index, name, offset, None);
    direct glBindBufferRange(target, index, name, offset, size)
        => gl.bind_buffer_range(target, index, name, offset, Some(size));

    direct glBufferData(target, size, data, usage)
        => gl.buffer(target)?.set_data(gl, size, bytes(data, size), usage);
    direct glBufferSubData(target, offset, size, data)
        => gl.buffer(target)?.write(gl, offset, size, bytes(data, size));
    direct glGetBufferSubData(target, offset, size, out)
        => gl.buffer(target)?.read(gl, offset, size, bytes_mut(out, size));
    direct glCopyBufferSubData(source, target, from, to, size)
        => gl.buffer(target)?.copy_from(&*gl.buffer(source)?, gl, [from, to], size);
    direct glNamedCopyBufferSubDataEXT(source, name, from, to, size)
        => gl.buffer_of_any_name(name)?.copy_from(&*gl.buffer_of_any_name(source)?, gl, [from, to], size);
    direct glInvalidateBufferData(name) => gl.buffer_or_invalid_value(name)?.invalidate(0, None);
    direct glInvalidateBufferSubData(name, offset, length)
        => gl.buffer_or_invalid_value(name)?.invalidate(offset, Some(length));

    direct glMapBuffer(target, access) => gl.buffer(target)?.map(gl, access);
    direct glMapBufferRange(target, offset, length, access) => gl.buffer(target)?.map_range(gl, offset, length, access);
    direct glFlushMappedBufferRange(target, offset, length) => gl.buffer(target)?.flush_mapped_range(offset, length);
    direct glUnmapBuffer(target) => gl.buffer(target)?.unmap();
    direct glGetBufferParameteriv(target, pname, out) => answer(out, gl.buffer(target)?.parameter(gl, pname));
    direct glGetBufferParameteri64v(target, pname, out) => answer(out, gl.buffer(target)?.parameter(gl, pname));
    direct glGetBufferPointerv(target, pname, out) => gl.buffer(target)?.pointer(pname).map(|at| write(out, [at]));
    direct glBufferStorage(target, size, data, flags) => gl.buffer(target)?.set_storage(size, bytes(data, size), flags);
    direct glClearBufferData(target, stored, format, kind, at)
        => gl.buffer_to_clear(target)?.clear(gl, client(), stored, None, PixelRequest::new(format, kind, at));
    direct glClearBufferSubData(target, stored, offset, size, format, kind, at)
        => gl.buffer_to_clear(target)?.clear(
            gl, client(), stored, Some([offset, size]), PixelRequest::new(format, kind, at));
    direct glBindBuffersBase(target, first, n, names) => gl.bind_buffers(target, first, n, &slice(names, n)?, None);
    direct glBindBuffersRange(target, first, n, names, offsets, sizes)
        => gl.bind_buffers(target, first, n, &slice(names, n)?, Some([&slice(offsets, n)?, &slice(sizes, n)?]));

    direct glCreateBuffers(n, names) => new_names(n, names, |names| gl.create_buffers(names));
    direct glNamedBufferData(name, size, data, usage)
        => gl.existing_buffer(name)?.set_data(gl, size, bytes(data, size), usage);
    direct glNamedBufferStorage(name, size, data, flags)
        => gl.existing_buffer(name)?.set_storage(size, bytes(data, size), flags);
    direct glNamedBufferSubData(name, offset, size, data)
        => gl.existing_buffer(name)?.write(gl, offset, size, bytes(data, size));
    direct glGetNamedBufferSubData(name, offset, size, out)
        => gl.existing_buffer(name)?.read(gl, offset, size, bytes_mut(out, size));
    direct glCopyNamedBufferSubData(source, name, from, to, size)
        => gl.existing_buffer(name)?.copy_from(&*gl.existing_buffer(source)?, gl, [from, to], size);
    direct glClearNamedBufferData(name, stored, format, kind, at)
        => gl.existing_buffer(name)?.clear(gl, client(), stored, None, PixelRequest::new(format, kind, at));
    direct glClearNamedBufferSubData(name, stored, offset, size, format, kind, at)
        => gl.existing_buffer(name)?.clear(
            gl, client(), stored, Some([offset, size]), PixelRequest::new(format, kind, at));
    direct glMapNamedBuffer(name, access) => gl.existing_buffer(name)?.map(gl, access);
    direct glMapNamedBufferRange(name, offset, length, access)
        => gl.existing_buffer(name)?.map_range(gl, offset, length, access);
    direct glFlushMappedNamedBufferRange(name, offset, length)
        => gl.existing_buffer(name)?.flush_mapped_range(offset, length);
    direct glUnmapNamedBuffer(name) => gl.existing_buffer(name)?.unmap();
    direct glGetNamedBufferParameteriv(name, pname, out) => answer(out, gl.existing_buffer(name)?.parameter(gl, pname));
    direct glGetNamedBufferParameteri64v(name, pname, out)
        => answer(out, gl.existing_buffer(name)?.parameter(gl, pname));
    direct glGetNamedBufferPointerv(name, pname, out)
        => gl.existing_buffer(name)?.pointer(pname).map(|at| write(out, [at]));
}
