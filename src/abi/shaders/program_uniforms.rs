//! Uniforms of a named program.

use super::uniforms::scalars;
use crate::abi::prelude::*;

commands! { gl;
    listed glProgramUniform1f(name, at, x) => gl.uniform((name, at).into(), 1, [1, 1], false, &[x]);
    listed glProgramUniform2f(name, at, x, y) => gl.uniform((name, at).into(), 1, [1, 2], false, &[x, y]);
    listed glProgramUniform3f(name, at, x, y, z) => gl.uniform((name, at).into(), 1, [1, 3], false, &[x, y, z]);
    listed glProgramUniform4f(name, at, x, y, z, w) => gl.uniform((name, at).into(), 1, [1, 4], false, &[x, y, z, w]);
    listed glProgramUniform1fv(name, at, n, v) [v = scalars(v, n, 1)?]
        => gl.uniform((name, at).into(), n, [1, 1], false, v);
    listed glProgramUniform2fv(name, at, n, v) [v = scalars(v, n, 2)?]
        => gl.uniform((name, at).into(), n, [1, 2], false, v);
    listed glProgramUniform3fv(name, at, n, v) [v = scalars(v, n, 3)?]
        => gl.uniform((name, at).into(), n, [1, 3], false, v);
    listed glProgramUniform4fv(name, at, n, v) [v = scalars(v, n, 4)?]
        => gl.uniform((name, at).into(), n, [1, 4], false, v);
    listed glProgramUniformMatrix2fv(name, at, n, by_row, v) [v = scalars(v, n, 4)?]
        => gl.uniform((name, at).into(), n, [2, 2], by_row, v);
    listed glProgramUniformMatrix2x3fv(name, at, n, by_row, v) [v = scalars(v, n, 6)?]
        => gl.uniform((name, at).into(), n, [2, 3], by_row, v);
    listed glProgramUniformMatrix2x4fv(name, at, n, by_row, v) [v = scalars(v, n, 8)?]
        => gl.uniform((name, at).into(), n, [2, 4], by_row, v);
    listed glProgramUniformMatrix3x2fv(name, at, n, by_row, v) [v = scalars(v, n, 6)?]
        => gl.uniform((name, at).into(), n, [3, 2], by_row, v);
    listed glProgramUniformMatrix3fv(name, at, n, by_row, v) [v = scalars(v, n, 9)?]
        => gl.uniform((name, at).into(), n, [3, 3], by_row, v);
    listed glProgramUniformMatrix3x4fv(name, at, n, by_row, v) [v = scalars(v, n, 12)?]
        => gl.uniform((name, at).into(), n, [3, 4], by_row, v);
    listed glProgramUniformMatrix4x2fv(name, at, n, by_row, v) [v = scalars(v, n, 8)?]
        => gl.uniform((name, at).into(), n, [4, 2], by_row, v);
    listed glProgramUniformMatrix4x3fv(name, at, n, by_row, v) [v = scalars(v, n, 12)?]
        => gl.uniform((name, at).into(), n, [4, 3], by_row, v);
    listed glProgramUniformMatrix4fv(name, at, n, by_row, v) [v = scalars(v, n, 16)?]
        => gl.uniform((name, at).into(), n, [4, 4], by_row, v);

    listed glProgramUniform1i(name, at, x) => gl.uniform((name, at).into(), 1, [1, 1], false, &[x]);
    listed glProgramUniform2i(name, at, x, y) => gl.uniform((name, at).into(), 1, [1, 2], false, &[x, y]);
    listed glProgramUniform3i(name, at, x, y, z) => gl.uniform((name, at).into(), 1, [1, 3], false, &[x, y, z]);
    listed glProgramUniform4i(name, at, x, y, z, w) => gl.uniform((name, at).into(), 1, [1, 4], false, &[x, y, z, w]);
    listed glProgramUniform1iv(name, at, n, v) [v = scalars(v, n, 1)?]
        => gl.uniform((name, at).into(), n, [1, 1], false, v);
    listed glProgramUniform2iv(name, at, n, v) [v = scalars(v, n, 2)?]
        => gl.uniform((name, at).into(), n, [1, 2], false, v);
    listed glProgramUniform3iv(name, at, n, v) [v = scalars(v, n, 3)?]
        => gl.uniform((name, at).into(), n, [1, 3], false, v);
    listed glProgramUniform4iv(name, at, n, v) [v = scalars(v, n, 4)?]
        => gl.uniform((name, at).into(), n, [1, 4], false, v);

    listed glProgramUniform1ui(name, at, x) => gl.uniform((name, at).into(), 1, [1, 1], false, &[x]);
    listed glProgramUniform2ui(name, at, x, y) => gl.uniform((name, at).into(), 1, [1, 2], false, &[x, y]);
    listed glProgramUniform3ui(name, at, x, y, z) => gl.uniform((name, at).into(), 1, [1, 3], false, &[x, y, z]);
    listed glProgramUniform4ui(name, at, x, y, z, w) => gl.uniform((name, at).into(), 1, [1, 4], false, &[x, y, z, w]);
    listed glProgramUniform1uiv(name, at, n, v) [v = scalars(v, n, 1)?]
        => gl.uniform((name, at).into(), n, [1, 1], false, v);
    listed glProgramUniform2uiv(name, at, n, v) [v = scalars(v, n, 2)?]
        => gl.uniform((name, at).into(), n, [1, 2], false, v);
    listed glProgramUniform3uiv(name, at, n, v) [v = scalars(v, n, 3)?]
        => gl.uniform((name, at).into(), n, [1, 3], false, v);
    listed glProgramUniform4uiv(name, at, n, v) [v = scalars(v, n, 4)?]
        => gl.uniform((name, at).into(), n, [1, 4], false, v);

    listed glProgramUniform1d(name, at, x) => gl.uniform((name, at).into(), 1, [1, 1], false, &[x]);
    listed glProgramUniform2d(name, at, x, y) => gl.uniform((name, at).into(), 1, [1, 2], false, &[x, y]);
    listed glProgramUniform3d(name, at, x, y, z) => gl.uniform((name, at).into(), 1, [1, 3], false, &[x, y, z]);
    listed glProgramUniform4d(name, at, x, y, z, w) => gl.uniform((name, at).into(), 1, [1, 4], false, &[x, y, z, w]);
    listed glProgramUniform1dv(name, at, n, v) [v = scalars(v, n, 1)?]
        => gl.uniform((name, at).into(), n, [1, 1], false, v);
    listed glProgramUniform2dv(name, at, n, v) [v = scalars(v, n, 2)?]
        => gl.uniform((name, at).into(), n, [1, 2], false, v);
    listed glProgramUniform3dv(name, at, n, v) [v = scalars(v, n, 3)?]
        => gl.uniform((name, at).into(), n, [1, 3], false, v);
    listed glProgramUniform4dv(name, at, n, v) [v = scalars(v, n, 4)?]
        => gl.uniform((name, at).into(), n, [1, 4], false, v);
    listed glProgramUniformMatrix2dv(name, at, n, by_row, v) [v = scalars(v, n, 4)?]
        => gl.uniform((name, at).into(), n, [2, 2], by_row, v);
    listed glProgramUniformMatrix2x3dv(name, at, n, by_row, v) [v = scalars(v, n, 6)?]
        => gl.uniform((name, at).into(), n, [2, 3], by_row, v);
    listed glProgramUniformMatrix2x4dv(name, at, n, by_row, v) [v = scalars(v, n, 8)?]
        => gl.uniform((name, at).into(), n, [2, 4], by_row, v);
    listed glProgramUniformMatrix3x2dv(name, at, n, by_row, v) [v = scalars(v, n, 6)?]
        => gl.uniform((name, at).into(), n, [3, 2], by_row, v);
    listed glProgramUniformMatrix3dv(name, at, n, by_row, v) [v = scalars(v, n, 9)?]
        => gl.uniform((name, at).into(), n, [3, 3], by_row, v);
    listed glProgramUniformMatrix3x4dv(name, at, n, by_row, v) [v = scalars(v, n, 12)?]
        => gl.uniform((name, at).into(), n, [3, 4], by_row, v);
    listed glProgramUniformMatrix4x2dv(name, at, n, by_row, v) [v = scalars(v, n, 8)?]
        => gl.uniform((name, at).into(), n, [4, 2], by_row, v);
    listed glProgramUniformMatrix4x3dv(name, at, n, by_row, v) [v = scalars(v, n, 12)?]
        => gl.uniform((name, at).into(), n, [4, 3], by_row, v);
    listed glProgramUniformMatrix4dv(name, at, n, by_row, v) [v = scalars(v, n, 16)?]
        => gl.uniform((name, at).into(), n, [4, 4], by_row, v);
}
