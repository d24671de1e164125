//! Uniforms.

use crate::abi::prelude::*;

/// The scalars of `count` values of a shape.
///
/// # Safety
/// As for `slice`.
unsafe fn scalars<'a, T>(pointer: *const T, count: GLsizei, each: i64) -> &'a [T] {
    // SAFETY: the caller vouches for the memory.
    unsafe { slice(pointer, i64::from(count) * each) }
}

commands! { gl;
    direct glGetUniformLocation(program, name) => gl.uniform_location(program, text(name, -1)), else -1;
    direct glGetUniformfv(program, at, to) => answer(to, gl.get_uniform(program, at));
    direct glGetUniformiv(program, at, to) => answer(to, gl.get_uniform(program, at));
    direct glGetUniformuiv(program, at, to) => answer(to, gl.get_uniform(program, at));

    listed glUniform1f(at, x) => gl.uniform(at, 1, [1, 1], false, &[x]);
    listed glUniform2f(at, x, y) => gl.uniform(at, 1, [1, 2], false, &[x, y]);
    listed glUniform3f(at, x, y, z) => gl.uniform(at, 1, [1, 3], false, &[x, y, z]);
    listed glUniform4f(at, x, y, z, w) => gl.uniform(at, 1, [1, 4], false, &[x, y, z, w]);
    listed glUniform1i(at, x) => gl.uniform(at, 1, [1, 1], false, &[x]);
    listed glUniform2i(at, x, y) => gl.uniform(at, 1, [1, 2], false, &[x, y]);
    listed glUniform3i(at, x, y, z) => gl.uniform(at, 1, [1, 3], false, &[x, y, z]);
    listed glUniform4i(at, x, y, z, w) => gl.uniform(at, 1, [1, 4], false, &[x, y, z, w]);
    listed glUniform1ui(at, x) => gl.uniform(at, 1, [1, 1], false, &[x]);
    listed glUniform2ui(at, x, y) => gl.uniform(at, 1, [1, 2], false, &[x, y]);
    listed glUniform3ui(at, x, y, z) => gl.uniform(at, 1, [1, 3], false, &[x, y, z]);
    listed glUniform4ui(at, x, y, z, w) => gl.uniform(at, 1, [1, 4], false, &[x, y, z, w]);

    listed glUniform1fv(at, count, v) [v = scalars(v, count, 1)] => gl.uniform(at, count, [1, 1], false, v);
    listed glUniform2fv(at, count, v) [v = scalars(v, count, 2)] => gl.uniform(at, count, [1, 2], false, v);
    listed glUniform3fv(at, count, v) [v = scalars(v, count, 3)] => gl.uniform(at, count, [1, 3], false, v);
    listed glUniform4fv(at, count, v) [v = scalars(v, count, 4)] => gl.uniform(at, count, [1, 4], false, v);
    listed glUniform1iv(at, count, v) [v = scalars(v, count, 1)] => gl.uniform(at, count, [1, 1], false, v);
    listed glUniform2iv(at, count, v) [v = scalars(v, count, 2)] => gl.uniform(at, count, [1, 2], false, v);
    listed glUniform3iv(at, count, v) [v = scalars(v, count, 3)] => gl.uniform(at, count, [1, 3], false, v);
    listed glUniform4iv(at, count, v) [v = scalars(v, count, 4)] => gl.uniform(at, count, [1, 4], false, v);
    listed glUniform1uiv(at, count, v) [v = scalars(v, count, 1)] => gl.uniform(at, count, [1, 1], false, v);
    listed glUniform2uiv(at, count, v) [v = scalars(v, count, 2)] => gl.uniform(at, count, [1, 2], false, v);
    listed glUniform3uiv(at, count, v) [v = scalars(v, count, 3)] => gl.uniform(at, count, [1, 3], false, v);
    listed glUniform4uiv(at, count, v) [v = scalars(v, count, 4)] => gl.uniform(at, count, [1, 4], false, v);

    listed glUniformMatrix2fv(at, n, by_row, v) [v = scalars(v, n, 4)] => gl.uniform(at, n, [2, 2], by_row, v);
    listed glUniformMatrix2x3fv(at, n, by_row, v) [v = scalars(v, n, 6)] => gl.uniform(at, n, [2, 3], by_row, v);
    listed glUniformMatrix2x4fv(at, n, by_row, v) [v = scalars(v, n, 8)] => gl.uniform(at, n, [2, 4], by_row, v);
    listed glUniformMatrix3x2fv(at, n, by_row, v) [v = scalars(v, n, 6)] => gl.uniform(at, n, [3, 2], by_row, v);
    listed glUniformMatrix3fv(at, n, by_row, v) [v = scalars(v, n, 9)] => gl.uniform(at, n, [3, 3], by_row, v);
    listed glUniformMatrix3x4fv(at, n, by_row, v) [v = scalars(v, n, 12)] => gl.uniform(at, n, [3, 4], by_row, v);
    listed glUniformMatrix4x2fv(at, n, by_row, v) [v = scalars(v, n, 8)] => gl.uniform(at, n, [4, 2], by_row, v);
    listed glUniformMatrix4x3fv(at, n, by_row, v) [v = scalars(v, n, 12)] => gl.uniform(at, n, [4, 3], by_row, v);
    listed glUniformMatrix4fv(at, n, by_row, v) [v = scalars(v, n, 16)] => gl.uniform(at, n, [4, 4], by_row, v);
}
