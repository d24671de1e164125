//! Arrays of viewports, depth ranges and scissor boxes.

use super::client::slice;
use super::entry::commands;
use crate::gl::types::GLsizei;
use crate::pipeline::VIEWPORTS;

/// How many numbers to read for `count` elements. A count past the limit is an error, and reads none.
fn numbers(count: GLsizei, each: GLsizei) -> GLsizei {
    if (0..=VIEWPORTS as GLsizei).contains(&count) { count * each } else { 0 }
}

commands! { gl;
    listed glViewportArrayv(first, n, at) [values = slice(at, numbers(n, 4))?] => gl.viewport_array(first, n, values);
    listed glViewportIndexedf(index, x, y, width, height) => gl.viewport_array(index, 1, &[x, y, width, height]);
    listed glViewportIndexedfv(index, at) [values = slice(at, 4)?] => gl.viewport_array(index, 1, values);
    listed glDepthRangeArrayv(first, n, at) [values = slice(at, numbers(n, 2))?]
        => gl.depth_range_array(first, n, values);
    listed glDepthRangeIndexed(index, near, far) => gl.depth_range_array(index, 1, &[near, far]);
    listed glScissorArrayv(first, n, at) [values = slice(at, numbers(n, 4))?] => gl.scissor_array(first, n, values);
    listed glScissorIndexed(index, x, y, width, height) => gl.scissor_array(index, 1, &[x, y, width, height]);
    listed glScissorIndexedv(index, at) [values = slice(at, 4)?] => gl.scissor_array(index, 1, values);
}
