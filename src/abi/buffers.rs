//! Buffer objects.

use super::prelude::*;

commands! { gl;
    direct glGenBuffers(n, names) => gl.gen_buffers(counted_mut(n, names)?);
    direct glDeleteBuffers(n, names) => gl.delete_buffers(counted(n, names)?);
    direct glIsBuffer(name) => gl.is_buffer(name);
    direct glBindBuffer(target, name) => gl.bind_buffer(target, name);
    direct glBindBufferBase(target, index, name) => gl.bind_buffer_range(target, index, name, 0, None);
    direct glBindBufferOffsetEXT(target, index, name, offset)
        => gl.bind_buffer_range(target, index, name, offset, None);
    direct glBindBufferRange(target, index, name, offset, size)
        => gl.bind_buffer_range(target, index, name, offset, Some(size));

    direct glBufferData(target, size, data, usage)
        => gl.buffer(target)?.set_data(gl, size, slice(data.cast(), size), usage);
    direct glBufferSubData(target, offset, size, data)
        => gl.buffer(target)?.write(gl, offset, size, slice(data.cast(), size));
    direct glGetBufferSubData(target, offset, size, out)
        => gl.buffer(target)?.read(offset, size, slice_mut(out.cast(), size));
    direct glCopyBufferSubData(source, target, from, to, size)
        => gl.buffer(target)?.copy_from(&*gl.buffer(source)?, gl, [from, to], size);
    direct glNamedCopyBufferSubDataEXT(source, name, from, to, size)
        => gl.named_buffer(name)?.copy_from(&*gl.named_buffer(source)?, gl, [from, to], size);
    direct glInvalidateBufferData(name) => gl.existing_buffer(name)?.invalidate(0, None);
    direct glInvalidateBufferSubData(name, offset, length)
        => gl.existing_buffer(name)?.invalidate(offset, Some(length));

    direct glMapBuffer(target, access) => gl.buffer(target)?.map(gl, access);
    direct glMapBufferRange(target, offset, length, access) => gl.buffer(target)?.map_range(gl, offset, length, access);
    direct glFlushMappedBufferRange(target, offset, length) => gl.buffer(target)?.flush_mapped_range(offset, length);
    direct glUnmapBuffer(target) => gl.buffer(target)?.unmap();
    direct glGetBufferParameteriv(target, pname, out) => answer(out, gl.buffer(target)?.parameter(gl, pname));
    direct glGetBufferParameteri64v(target, pname, out) => answer(out, gl.buffer(target)?.parameter(gl, pname));
    direct glGetBufferPointerv(target, pname, out) => gl.buffer(target)?.pointer(pname).map(|at| write(out, [at]));
}
