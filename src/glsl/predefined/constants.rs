//! The built-in constants.

use crate::glsl::language::{Extension, Feature, Gate, Language, NEVER, since};
use crate::glsl::limits::*;

const DESKTOP: Gate = since(110, NEVER);
const FIXED_FUNCTION: Gate = Feature::FixedFunction.gate();
const GEOMETRY: Gate = Feature::GeometryShaders.gate();

pub fn draw_buffers(language: Language) -> usize {
    let has_several = language.allows(since(110, 300)) || language.available().has(Extension::EsDrawBuffers);
    if has_several { DRAW_BUFFERS } else { 1 }
}

pub fn value(name: &str, language: Language) -> Option<i32> {
    let has_offsets = language.allows(Feature::Integers);
    let (gate, value) = match name {
        "gl_MinProgramTexelOffset" => return has_offsets.then_some(*TEXEL_OFFSETS.start()),
        "gl_MaxProgramTexelOffset" => return has_offsets.then_some(*TEXEL_OFFSETS.end()),
        "gl_MaxVertexAttribs" => (Gate::ALWAYS, VERTEX_ATTRIBUTES),
        "gl_MaxVertexTextureImageUnits" | "gl_MaxTextureImageUnits" => (Gate::ALWAYS, SAMPLERS),
        "gl_MaxCombinedTextureImageUnits" => (Gate::ALWAYS, COMBINED_SAMPLERS),
        "gl_MaxDrawBuffers" => (Gate::ALWAYS, draw_buffers(language)),
        "gl_MaxDualSourceDrawBuffersEXT" => (Gate::only_with(Extension::EsBlendFuncExtended), DUAL_SOURCE_DRAW_BUFFERS),
        "gl_MaxVertexUniformVectors" | "gl_MaxFragmentUniformVectors" => (since(410, 100), UNIFORM_VECTORS),
        "gl_MaxVaryingVectors" => (since(410, 100).until(NEVER, 300), VARYING_VECTORS),
        "gl_MaxVertexOutputVectors" | "gl_MaxFragmentInputVectors" => (since(NEVER, 300), VARYING_VECTORS),
        "gl_MaxVertexUniformComponents" | "gl_MaxFragmentUniformComponents" => (DESKTOP, 4 * UNIFORM_VECTORS),
        "gl_MaxVaryingFloats" => (DESKTOP, 4 * VARYING_VECTORS),
        "gl_MaxVaryingComponents" => (since(130, NEVER), 4 * VARYING_VECTORS),
        "gl_MaxClipDistances" => (since(130, NEVER), CLIP_PLANES),
        "gl_MaxVertexOutputComponents" | "gl_MaxFragmentInputComponents" | "gl_MaxGeometryVaryingComponents" => {
            (since(150, NEVER), 4 * VARYING_VECTORS)
        }
        "gl_MaxGeometryInputComponents" | "gl_MaxGeometryOutputComponents" => (GEOMETRY, 4 * VARYING_VECTORS),
        "gl_MaxGeometryTextureImageUnits" => (GEOMETRY, SAMPLERS),
        "gl_MaxGeometryOutputVertices" => (GEOMETRY, GEOMETRY_VERTICES),
        "gl_MaxGeometryTotalOutputComponents" => (GEOMETRY, GEOMETRY_TOTAL_COMPONENTS),
        "gl_MaxGeometryUniformComponents" => (GEOMETRY, 4 * UNIFORM_VECTORS),
        "gl_MaxLights" => (FIXED_FUNCTION, LIGHTS),
        "gl_MaxClipPlanes" => (FIXED_FUNCTION, CLIP_PLANES),
        "gl_MaxTextureUnits" | "gl_MaxTextureCoords" => (FIXED_FUNCTION, TEXTURE_COORDINATES),
        _ => return None,
    };
    language.allows(gate).then_some(value as i32)
}
