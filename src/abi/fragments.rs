//! Stencil, the other per-fragment operations, and clearing.

use super::prelude::*;
use crate::gl::{Context, Result};
use crate::image::Color;

fn clear(gl: &mut Context, allowed: &'static [GLenum], buffer: GLenum, index: GLint, values: Color) -> Result {
    gl.clear_buffer(gl.framebuffer(GL_DRAW_FRAMEBUFFER)?, allowed, buffer, index, values)
}

commands! { gl;
    listed glStencilFunc(func, reference, mask) => gl.stencil_func(None, func, reference, mask);
    listed glStencilFuncSeparate(face, func, reference, mask) => gl.stencil_func(Some(face), func, reference, mask);
    listed glStencilFuncSeparateATI(front, back, reference, mask)
        => gl.stencil_func_per_face(front, back, reference, mask);
    listed glStencilOp(fail, depth_fail, pass) => gl.stencil_op(None, fail, depth_fail, pass);
    listed glStencilOpSeparate(face, fail, depth_fail, pass) => gl.stencil_op(Some(face), fail, depth_fail, pass);
    listed glStencilMask(mask) => gl.stencil_mask(None, mask);
    listed glStencilMaskSeparate(face, mask) => gl.stencil_mask(Some(face), mask);
    listed glActiveStencilFaceEXT(face) => gl.active_stencil_face(face);

    listed glScissor(x, y, width, height) => gl.scissor(x, y, width, height);
    listed glSampleCoverage(value, invert) => gl.sample_coverage(value, invert);
    listed glAlphaFunc(func, reference) => gl.alpha_func(func, reference);
    listed glDepthFunc(func) => gl.depth_func(func);
    listed glDepthMask(write) => gl.depth_mask(write);
    listed glBlendFunc(source, destination) => gl.blend_func(None, [source, destination], [source, destination]);
    listed glBlendFuncSeparate(source, destination, source_alpha, destination_alpha)
        => gl.blend_func(None, [source, destination], [source_alpha, destination_alpha]);
    listed glBlendFunci(index, source, destination)
        => gl.blend_func(Some(index), [source, destination], [source, destination]);
    listed glBlendFuncSeparatei(index, source, destination, source_alpha, destination_alpha)
        => gl.blend_func(Some(index), [source, destination], [source_alpha, destination_alpha]);
    listed glBlendEquation(mode) => gl.blend_equation(None, mode, None);
    listed glBlendEquationSeparate(rgb, alpha) => gl.blend_equation(None, rgb, Some(alpha));
    listed glBlendEquationi(index, mode) => gl.blend_equation(Some(index), mode, None);
    listed glBlendEquationSeparatei(index, rgb, alpha) => gl.blend_equation(Some(index), rgb, Some(alpha));
    // Each tile blends its fragments in order, so there is nothing to wait for.
    listed glBlendBarrier() => gl.leave_vertices();
    listed glBlendColor(red, green, blue, alpha) => gl.blend_color([red, green, blue, alpha]);
    listed glLogicOp(opcode) => gl.logic_op(opcode);
    listed glColorMask(red, green, blue, alpha) => gl.color_mask([red, green, blue, alpha]);
    listed glColorMaski(index, red, green, blue, alpha) => gl.indexed_color_mask(index, [red, green, blue, alpha]);
    listed glClampColor(target, mode) => gl.clamp_color(target, mode);
    listed glSampleMaski(index, mask) => gl.sample_mask(index, mask);
    listed glDepthBoundsEXT(least, most) => gl.depth_bounds(least, most);
    listed glIndexMask(mask) => gl.index_mask(mask);

    listed glClear(mask) => gl.clear(mask);
    listed glClearColor(red, green, blue, alpha) => gl.clear_color([red, green, blue, alpha]);
    listed glClearColorIiEXT(red, green, blue, alpha)
        => gl.clear_color_integers([red, green, blue, alpha].map(f64::from));
    listed glClearColorIuiEXT(red, green, blue, alpha)
        => gl.clear_color_integers([red, green, blue, alpha].map(f64::from));
    listed glClearBufferfv(buffer, index, values)
        [given = &padded(values, Context::clear_value_count(buffer, GL_DEPTH))]
        => clear(gl, &[GL_COLOR, GL_DEPTH], buffer, index, given.map(f64::from));
    listed glClearBufferiv(buffer, index, values)
        [given = &padded(values, Context::clear_value_count(buffer, GL_STENCIL))]
        => clear(gl, &[GL_COLOR, GL_STENCIL], buffer, index, given.map(f64::from));
    listed glClearBufferuiv(buffer, index, values)
        [given = &padded(values, Context::clear_value_count(buffer, GL_NONE))]
        => clear(gl, &[GL_COLOR], buffer, index, given.map(f64::from));
    listed glClearBufferfi(buffer, index, depth, stencil)
        => clear(gl, &[GL_DEPTH_STENCIL], buffer, index, [depth.into(), 0.0, 0.0, stencil.into()]);
    listed glClearIndex(index) => gl.clear_index(index);
    listed glClearDepth(depth) => gl.clear_depth(depth as f32);
    listed glClearDepthf(depth) => gl.clear_depth(depth);
    listed glClearStencil(value) => gl.clear_stencil(value);
    listed glClearAccum(red, green, blue, alpha) => gl.clear_accum([red, green, blue, alpha]);
    listed glAccum(op, value) => gl.accum(op, value);
}
