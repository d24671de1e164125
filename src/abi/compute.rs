//! Compute shaders, image units, barriers, the state of tessellation, and sample shading.

use super::client::{padded, slice};
use super::entry::commands;
use crate::gl::Context;
use crate::gl::types::GLsizei;
use crate::pipeline::IMAGE_SLOTS;

commands! { gl;
    listed glDispatchCompute(x, y, z) => gl.dispatch_compute([x, y, z]);
    direct glDispatchComputeIndirect(offset) => gl.dispatch_compute_indirect(offset);
    listed glMemoryBarrier(barriers) => gl.memory_barrier(barriers, false);
    listed glMemoryBarrierByRegion(barriers) => gl.memory_barrier(barriers, true);
    listed glTextureBarrier() => gl.texture_barrier();
    listed glBindImageTexture(unit, name, level, is_layered, layer, access, format)
        => gl.bind_image_texture(unit, name, level, (layer, is_layered), access, format);
    listed glBindImageTextures(first, n, values) [names = slice(values, n.min(IMAGE_SLOTS as GLsizei))?]
        => gl.bind_image_textures(first, n, names);

    listed glPatchParameteri(pname, value) => gl.patch_vertices(pname, value);
    listed glPatchParameterfv(pname, values) [levels = &padded(values, Context::default_level_count(pname))]
        => gl.default_levels(pname, levels);
    listed glPrimitiveBoundingBox(x0, y0, z0, w0, x1, y1, z1, w1)
        => gl.primitive_bounding_box([x0, y0, z0, w0, x1, y1, z1, w1]);
    listed glMinSampleShading(share) => gl.min_sample_shading(share);
}
