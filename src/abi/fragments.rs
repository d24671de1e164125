//! Stencil, the other per-fragment operations, and clearing.

use super::prelude::*;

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
    listed glBlendFunc(source, destination) => gl.blend_func([source, destination], [source, destination]);
    listed glBlendFuncSeparate(source, destination, source_alpha, destination_alpha)
        => gl.blend_func([source, destination], [source_alpha, destination_alpha]);
    listed glBlendEquation(mode) => gl.blend_equation(mode, mode);
    listed glBlendEquationSeparate(rgb, alpha) => gl.blend_equation(rgb, alpha);
    listed glBlendColor(red, green, blue, alpha) => gl.blend_color([red, green, blue, alpha]);
    listed glLogicOp(opcode) => gl.logic_op(opcode);
    listed glColorMask(red, green, blue, alpha) => gl.color_mask([red, green, blue, alpha]);
    listed glIndexMask(mask) => gl.index_mask(mask);

    listed glClear(mask) => gl.clear(mask);
    listed glClearColor(red, green, blue, alpha) => gl.clear_color([red, green, blue, alpha]);
    listed glClearIndex(index) => gl.clear_index(index);
    listed glClearDepth(depth) => gl.clear_depth(depth as f32);
    listed glClearDepthf(depth) => gl.clear_depth(depth);
    listed glClearStencil(value) => gl.clear_stencil(value);
    listed glClearAccum(red, green, blue, alpha) => gl.clear_accum([red, green, blue, alpha]);
    listed glAccum(op, value) => gl.accum(op, value);
}
