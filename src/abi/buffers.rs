//! Buffer objects.

use super::prelude::*;

commands! { gl;
    direct glGenBuffers(n, names) => gl.gen_buffers(counted_mut(n, names)?);
    direct glDeleteBuffers(n, names) => gl.delete_buffers(counted(n, names)?);
    direct glIsBuffer(name) => gl.is_buffer(name);
    direct glBindBuffer(target, name) => gl.bind_buffer(target, name);
    direct glBufferData(target, size, data, usage) => gl.buffer_data(target, size, slice(data.cast(), size), usage);
    direct glBufferSubData(target, offset, size, data) => gl.buffer_sub_data(target, offset, size, slice(data.cast(), size));
    direct glGetBufferSubData(target, offset, size, out)
        => gl.get_buffer_sub_data(target, offset, size, slice_mut(out.cast(), size));
    direct glMapBuffer(target, access) => gl.map_buffer(target, access);
    direct glMapBufferRange(target, offset, length, access) => gl.map_buffer_range(target, offset, length, access);
    direct glFlushMappedBufferRange(target, offset, length) => gl.flush_mapped_buffer_range(target, offset, length);
    direct glUnmapBuffer(target) => gl.unmap_buffer(target);
    direct glGetBufferParameteriv(target, pname, out) => answer(out, gl.get_buffer_parameter(target, pname));
    direct glGetBufferPointerv(target, pname, out) => gl.get_buffer_pointer(target, pname).map(|at| write(out, [at]));
}
