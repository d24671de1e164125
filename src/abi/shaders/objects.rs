//! Shader and program objects.

use crate::abi::prelude::*;
use crate::gl::Result;
use crate::gl::shaders::ActiveVariable;
use crate::gl::shaders::Expect::{Either, Program, Shader};
use crate::gl::shaders::Interface::{Captured, Input, Output, StorageBlock, Uniform, UniformBlock};

/// The strings of `glShaderSource`; `None` for a null one.
///
/// # Safety
/// The arrays and the strings must be as that command specifies, while the result is in use.
pub(super) unsafe fn sources<'a>(
    count: GLsizei,
    strings: *const *const GLchar,
    lengths: *const GLint,
) -> impl Iterator<Item = Option<&'a [u8]>> {
    // SAFETY: the caller vouches for the arrays and the strings.
    unsafe {
        let lengths = each(lengths, count).chain(std::iter::repeat(-1));
        each(strings, count).zip(lengths).map(|(string, length)| (!string.is_null()).then(|| text(string, length)))
    }
}

/// # Safety
/// The array must hold `count` strings that end in zeros, while the result is in use.
unsafe fn names<'a>(count: GLsizei, strings: *const *const GLchar) -> impl Iterator<Item = &'a [u8]> {
    // SAFETY: the caller vouches for the array and the strings.
    unsafe { sources(count, strings, std::ptr::null()) }.map(Option::unwrap_or_default)
}

/// # Safety
/// As for `write_text`.
pub(super) unsafe fn give_text(text: &[u8], room: GLsizei, length: *mut GLsizei, to: *mut GLchar) -> Result {
    // SAFETY: the caller vouches for the pointers.
    unsigned("bufSize", room).map(|room| unsafe { write_text(text, room, length, to) })
}

/// # Safety
/// The pointers must be as `glGetActiveUniform` specifies.
unsafe fn describe(
    variable: ActiveVariable,
    room: GLsizei,
    length: *mut GLsizei,
    size: *mut GLint,
    kind: *mut GLenum,
    name: *mut GLchar,
) -> Result {
    // SAFETY: the caller vouches for the pointers.
    unsafe {
        give_text(variable.name.as_bytes(), room, length, name)?;
        write(size, [variable.size]);
        write(kind, [variable.type_name]);
    }
    Ok(())
}

/// # Safety
/// The pointers must be as `glGetAttachedShaders` specifies.
unsafe fn list(names: Vec<GLuint>, count: *mut GLsizei, to: *mut GLuint) {
    // SAFETY: the caller vouches for the pointers.
    unsafe {
        write(count, [names.len() as GLsizei]);
        write(to, names);
    }
}

commands! { gl;
    direct glCreateShader(kind) => gl.create_shader(kind);
    direct glCreateProgram() => gl.create_program();
    direct glDeleteShader(name) => gl.delete_object(name, Shader);
    direct glDeleteProgram(name) => gl.delete_object(name, Program);
    direct glDeleteObjectARB(name) => gl.delete_object(name, Either);
    direct glIsShader(name) => gl.is_object(name, Shader);
    direct glIsProgram(name) => gl.is_object(name, Program);

    direct glShaderSource(name, count, strings, lengths)
        => gl.shader_source(name, count, sources(count, strings, lengths));
    direct glShaderBinary(count, _shaders, format, _binary, length) => gl.shader_binary(count, format, length);
    direct glCompileShader(name) => gl.compile_shader(name);
    direct glReleaseShaderCompiler() => Ok(());
    direct glAttachShader(program, shader) => gl.attach_shader(program, shader);
    direct glDetachShader(program, shader) => gl.detach_shader(program, shader);
    direct glBindAttribLocation(program, index, name) => gl.bind_attrib_location(program, index, text(name, -1));
    direct glBindFragDataLocation(program, color, name)
        => gl.bind_frag_data_location(program, color, 0, text(name, -1));
    direct glBindFragDataLocationIndexed(program, color, index, name)
        => gl.bind_frag_data_location(program, color, index, text(name, -1));
    direct glTransformFeedbackVaryings(program, count, varyings, mode)
        => gl.transform_feedback_varyings(program, count, names(count, varyings), mode);
    direct glLinkProgram(name) => gl.link_program(name);
    direct glValidateProgram(name) => gl.validate_program(name);
    listed glUseProgram(name) => gl.use_program(name);

    direct glGetHandleARB(pname) => gl.get_handle(pname);
    direct glGetShaderiv(name, pname, to) => answer(to, gl.object_parameter(name, Shader, pname));
    direct glGetProgramiv(name, pname, to) => answer(to, gl.object_parameter(name, Program, pname));
    direct glGetObjectParameterivARB(name, pname, to)
        => answer(to, gl.object_parameter(name, Either, pname));
    direct glGetObjectParameterfvARB(name, pname, to)
        => answer(to, gl.object_parameter(name, Either, pname));
    direct glGetShaderInfoLog(name, room, length, to) => give_text(&gl.info_log(name, Shader)?, room, length, to);
    direct glGetProgramInfoLog(name, room, length, to) => give_text(&gl.info_log(name, Program)?, room, length, to);
    direct glGetInfoLogARB(name, room, length, to) => give_text(&gl.info_log(name, Either)?, room, length, to);
    direct glGetShaderSource(name, room, length, to) => give_text(&gl.get_shader_source(name)?, room, length, to);
    direct glGetAttachedShaders(program, room, count, to)
        => gl.attached_shaders(program, room).map(|names| list(names, count, to));
    direct glGetAttachedObjectsARB(program, room, count, to)
        => gl.attached_shaders(program, room).map(|names| list(names, count, to));
    direct glGetActiveAttrib(program, index, room, length, size, kind, name)
        => describe(gl.active_variable(program, Input, index)?, room, length, size, kind, name);
    direct glGetActiveUniform(program, index, room, length, size, kind, name)
        => describe(gl.active_variable(program, Uniform, index)?, room, length, size, kind, name);
    direct glGetAttribLocation(program, name) => gl.attrib_location(program, text(name, -1)), else -1;
    direct glGetFragDataLocation(program, name)
        => gl.frag_data_location(program, text(name, -1)), else -1;
    direct glGetFragDataIndex(program, name)
        => gl.resource_location_index(program, Output, text(name, -1)), else -1;
    direct glGetTransformFeedbackVarying(program, index, room, length, size, kind, name)
        => describe(gl.active_variable(program, Captured, index)?, room, length, size, kind, name);
    direct glGetShaderPrecisionFormat(stage, kind, range, precision)
        => gl.shader_precision_format(stage, kind).map(|(powers, bits)| {
            write(range, powers);
            write(precision, [bits]);
        });

    direct glGetUniformIndices(program, count, uniforms, to)
        => gl.uniform_indices(program, count, names(count, uniforms)).map(|indices| write(to, indices));
    direct glGetActiveUniformsiv(program, count, indices, pname, to)
        => gl.active_uniforms(program, &counted(count, indices)?, pname).map(|values| write(to, values));
    direct glGetActiveUniformName(program, index, room, length, to)
        => give_text(gl.resource_name(program, Uniform, index)?.as_bytes(), room, length, to);
    direct glGetUniformBlockIndex(program, name)
        => gl.resource_index(program, UniformBlock, text(name, -1)), else GL_INVALID_INDEX;
    direct glGetActiveUniformBlockName(program, index, room, length, to)
        => give_text(gl.resource_name(program, UniformBlock, index)?.as_bytes(), room, length, to);
    direct glGetActiveUniformBlockiv(program, index, pname, to)
        => gl.uniform_block_parameter(program, index, pname).map(|values| write(to, values));
    direct glGetActiveAtomicCounterBufferiv(program, index, pname, to)
        => gl.counter_buffer_parameter(program, index, pname).map(|values| write(to, values));
    listed glUniformBlockBinding(program, index, binding) => gl.block_binding(program, UniformBlock, index, binding);
    listed glShaderStorageBlockBinding(program, index, binding)
        => gl.block_binding(program, StorageBlock, index, binding);

    direct glProgramParameteri(program, pname, value) => gl.program_parameter(program, pname, value);
    direct glProgramBinary(program, format, binary, length)
        => gl.program_binary(program, format, bytes(binary, length), length);
    direct glGetProgramBinary(program, room, length, format, to)
        => gl.get_program_binary(program, room).map(|(binary, name)| {
            write(length, [binary.len() as GLsizei]);
            write(format, [name]);
            write(to.cast::<u8>(), binary);
        });
}
