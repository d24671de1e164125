//! Uniforms.

use std::borrow::Cow;

use crate::abi::prelude::*;
use crate::gl::Result;
use crate::gl::shaders::Interface::Uniform;

/// The scalars of `count` values of a shape.
///
/// # Safety
/// As for `slice`.
#[inline]
pub(super) unsafe fn scalars<'a, T: Copy>(pointer: *const T, count: GLsizei, each: i64) -> Result<Cow<'a, [T]>> {
    // SAFETY: the caller vouches for the memory.
    unsafe { slice(pointer, i64::from(count) * each) }
}

commands! { gl;
    direct glGetUniformLocation(program, name) => gl.resource_location(program, Uniform, text(name, -1)), else -1;
    direct glGetUniformfv(program, at, to) => answer(to, gl.get_uniform(program, at));
    direct glGetUniformiv(program, at, to) => answer(to, gl.get_uniform(program, at));
    direct glGetUniformuiv(program, at, to) => answer(to, gl.get_uniform(program, at));
    direct glGetUniformdv(program, at, to) => answer(to, gl.get_uniform(program, at));
    direct glGetnUniformfv(program, at, room, to) => answer(to, gl.get_uniform_within(program, at, room, 4));
    direct glGetnUniformiv(program, at, room, to) => answer(to, gl.get_uniform_within(program, at, room, 4));
    direct glGetnUniformuiv(program, at, room, to) => answer(to, gl.get_uniform_within(program, at, room, 4));
    direct glGetnUniformdv(program, at, room, to) => answer(to, gl.get_uniform_within(program, at, room, 8));

    listed glUniform1f(at, x) => gl.uniform(at.into(), 1, [1, 1], false, &[x]);
    listed glUniform2f(at, x, y) => gl.uniform(at.into(), 1, [1, 2], false, &[x, y]);
    listed glUniform3f(at, x, y, z) => gl.uniform(at.into(), 1, [1, 3], false, &[x, y, z]);
    listed glUniform4f(at, x, y, z, w) => gl.uniform(at.into(), 1, [1, 4], false, &[x, y, z, w]);
    listed glUniform1fv(at, n, v) [v = scalars(v, n, 1)?] => gl.uniform(at.into(), n, [1, 1], false, v);
    listed glUniform2fv(at, n, v) [v = scalars(v, n, 2)?] => gl.uniform(at.into(), n, [1, 2], false, v);
    listed glUniform3fv(at, n, v) [v = scalars(v, n, 3)?] => gl.uniform(at.into(), n, [1, 3], false, v);
    listed glUniform4fv(at, n, v) [v = scalars(v, n, 4)?] => gl.uniform(at.into(), n, [1, 4], false, v);
    listed glUniformMatrix2fv(at, n, by_row, v) [v = scalars(v, n, 4)?] => gl.uniform(at.into(), n, [2, 2], by_row, v);
    listed glUniformMatrix2x3fv(at, n, by_row, v) [v = scalars(v, n, 6)?]
        => gl.uniform(at.into(), n, [2, 3], by_row, v);
    listed glUniformMatrix2x4fv(at, n, by_row, v) [v = scalars(v, n, 8)?]
        => gl.uniform(at.into(), n, [2, 4], by_row, v);
    listed glUniformMatrix3x2fv(at, n, by_row, v) [v = scalars(v, n, 6)?]
        => gl.uniform(at.into(), n, [3, 2], by_row, v);
    listed glUniformMatrix3fv(at, n, by_row, v) [v = scalars(v, n, 9)?] => gl.uniform(at.into(), n, [3, 3], by_row, v);
    listed glUniformMatrix3x4fv(at, n, by_row, v) [v = scalars(v, n, 12)?]
        => gl.uniform(at.into(), n, [3, 4], by_row, v);
    listed glUniformMatrix4x2fv(at, n, by_row, v) [v = scalars(v, n, 8)?]
        => gl.uniform(at.into(), n, [4, 2], by_row, v);
    listed glUniformMatrix4x3fv(at, n, by_row, v) [v = scalars(v, n, 12)?]
        => gl.uniform(at.into(), n, [4, 3], by_row, v);
    listed glUniformMatrix4fv(at, n, by_row, v) [v = scalars(v, n, 16)?] => gl.uniform(at.into(), n, [4, 4], by_row, v);

    listed glUniform1i(at, x) => gl.uniform(at.into(), 1, [1, 1], false, &[x]);
    listed glUniform2i(at, x, y) => gl.uniform(at.into(), 1, [1, 2], false, &[x, y]);
    listed glUniform3i(at, x, y, z) => gl.uniform(at.into(), 1, [1, 3], false, &[x, y, z]);
    listed glUniform4i(at, x, y, z, w) => gl.uniform(at.into(), 1, [1, 4], false, &[x, y, z, w]);
    listed glUniform1iv(at, n, v) [v = scalars(v, n, 1)?] => gl.uniform(at.into(), n, [1, 1], false, v);
    listed glUniform2iv(at, n, v) [v = scalars(v, n, 2)?] => gl.uniform(at.into(), n, [1, 2], false, v);
    listed glUniform3iv(at, n, v) [v = scalars(v, n, 3)?] => gl.uniform(at.into(), n, [1, 3], false, v);
    listed glUniform4iv(at, n, v) [v = scalars(v, n, 4)?] => gl.uniform(at.into(), n, [1, 4], false, v);

    listed glUniform1ui(at, x) => gl.uniform(at.into(), 1, [1, 1], false, &[x]);
    listed glUniform2ui(at, x, y) => gl.uniform(at.into(), 1, [1, 2], false, &[x, y]);
    listed glUniform3ui(at, x, y, z) => gl.uniform(at.into(), 1, [1, 3], false, &[x, y, z]);
    listed glUniform4ui(at, x, y, z, w) => gl.uniform(at.into(), 1, [1, 4], false, &[x, y, z, w]);
    listed glUniform1uiv(at, n, v) [v = scalars(v, n, 1)?] => gl.uniform(at.into(), n, [1, 1], false, v);
    listed glUniform2uiv(at, n, v) [v = scalars(v, n, 2)?] => gl.uniform(at.into(), n, [1, 2], false, v);
    listed glUniform3uiv(at, n, v) [v = scalars(v, n, 3)?] => gl.uniform(at.into(), n, [1, 3], false, v);
    listed glUniform4uiv(at, n, v) [v = scalars(v, n, 4)?] => gl.uniform(at.into(), n, [1, 4], false, v);

    listed glUniform1d(at, x) => gl.uniform(at.into(), 1, [1, 1], false, &[x]);
    listed glUniform2d(at, x, y) => gl.uniform(at.into(), 1, [1, 2], false, &[x, y]);
    listed glUniform3d(at, x, y, z) => gl.uniform(at.into(), 1, [1, 3], false, &[x, y, z]);
    listed glUniform4d(at, x, y, z, w) => gl.uniform(at.into(), 1, [1, 4], false, &[x, y, z, w]);
    listed glUniform1dv(at, n, v) [v = scalars(v, n, 1)?] => gl.uniform(at.into(), n, [1, 1], false, v);
    listed glUniform2dv(at, n, v) [v = scalars(v, n, 2)?] => gl.uniform(at.into(), n, [1, 2], false, v);
    listed glUniform3dv(at, n, v) [v = scalars(v, n, 3)?] => gl.uniform(at.into(), n, [1, 3], false, v);
    listed glUniform4dv(at, n, v) [v = scalars(v, n, 4)?] => gl.uniform(at.into(), n, [1, 4], false, v);
    listed glUniformMatrix2dv(at, n, by_row, v) [v = scalars(v, n, 4)?] => gl.uniform(at.into(), n, [2, 2], by_row, v);
    listed glUniformMatrix2x3dv(at, n, by_row, v) [v = scalars(v, n, 6)?]
        => gl.uniform(at.into(), n, [2, 3], by_row, v);
    listed glUniformMatrix2x4dv(at, n, by_row, v) [v = scalars(v, n, 8)?]
        => gl.uniform(at.into(), n, [2, 4], by_row, v);
    listed glUniformMatrix3x2dv(at, n, by_row, v) [v = scalars(v, n, 6)?]
        => gl.uniform(at.into(), n, [3, 2], by_row, v);
    listed glUniformMatrix3dv(at, n, by_row, v) [v = scalars(v, n, 9)?] => gl.uniform(at.into(), n, [3, 3], by_row, v);
    listed glUniformMatrix3x4dv(at, n, by_row, v) [v = scalars(v, n, 12)?]
        => gl.uniform(at.into(), n, [3, 4], by_row, v);
    listed glUniformMatrix4x2dv(at, n, by_row, v) [v = scalars(v, n, 8)?]
        => gl.uniform(at.into(), n, [4, 2], by_row, v);
    listed glUniformMatrix4x3dv(at, n, by_row, v) [v = scalars(v, n, 12)?]
        => gl.uniform(at.into(), n, [4, 3], by_row, v);
    listed glUniformMatrix4dv(at, n, by_row, v) [v = scalars(v, n, 16)?] => gl.uniform(at.into(), n, [4, 4], by_row, v);
}
