//! The built-in constants.

use crate::glsl::language::{Extension, Feature, Gate, Language, NEVER, since};
use crate::glsl::limits::*;

const DESKTOP: Gate = since(110, NEVER);
const FIXED_FUNCTION: Gate = Feature::FixedFunction.gate();
const TESSELLATION: Gate = Feature::Tessellation.gate();
const COMPUTE: Gate = Feature::ComputeShaders.gate();
const IMAGES: Gate = Feature::Images.gate();
const COUNTERS: Gate = Feature::AtomicCounters.gate();
const GEOMETRY: Gate = Feature::GeometryShaders.gate();

pub fn draw_buffers(language: Language) -> usize {
    let has_several = language.allows(since(110, 300)) || language.available().has(Extension::EsDrawBuffers);
    if has_several { DRAW_BUFFERS } else { 1 }
}

pub fn vector(name: &str, language: Language) -> Option<[i32; 3]> {
    let value = match name {
        "gl_MaxComputeWorkGroupCount" => [WORK_GROUP_COUNT; 3],
        "gl_MaxComputeWorkGroupSize" => WORK_GROUP_SIZE,
        _ => return None,
    };
    language.allows(COMPUTE).then_some(value.map(|limit| limit as i32))
}

/// The limits that every stage has, such as `gl_MaxTessControlImageUniforms`.
fn of_a_stage(name: &str, language: Language) -> Option<(Gate, usize)> {
    let stages = [
        ("Vertex", Gate::ALWAYS),
        ("TessControl", TESSELLATION),
        ("TessEvaluation", TESSELLATION),
        ("Geometry", GEOMETRY),
        ("Fragment", Gate::ALWAYS),
        ("Compute", COMPUTE),
    ];
    let (rest, gate) =
        stages.into_iter().find_map(|(stage, gate)| Some((name.strip_prefix("gl_Max")?.strip_prefix(stage)?, gate)))?;
    // These list the tessellation stages whether or not the shader has them.
    let (own, value) = match rest {
        "ImageUniforms" => (IMAGES, IMAGE_UNIFORMS),
        "AtomicCounters" => (COUNTERS, COUNTERS_PER_STAGE),
        "AtomicCounterBuffers" => (COUNTERS, COUNTER_BUFFERS),
        "TextureImageUnits" if !name.contains("Fragment") => return Some((gate, SAMPLERS)),
        "UniformComponents" => return Some((gate, 4 * UNIFORM_VECTORS)),
        "InputComponents" | "OutputComponents" if name.contains("Tess") => return Some((gate, 4 * VARYING_VECTORS)),
        _ => return None,
    };
    let is_compute = name.contains("Compute");
    (language.allows(gate) || !(language.version.es || is_compute))
        .then_some((if is_compute { gate } else { own }, value))
}

pub fn value(name: &str, language: Language) -> Option<i32> {
    let has_offsets = language.allows(Feature::Integers);
    let (gate, value) = match name {
        "gl_MinProgramTexelOffset" => return has_offsets.then_some(*TEXEL_OFFSETS.start()),
        "gl_MaxProgramTexelOffset" => return has_offsets.then_some(*TEXEL_OFFSETS.end()),
        "gl_MaxVertexAttribs" => (Gate::ALWAYS, VERTEX_ATTRIBUTES),
        "gl_MaxTextureImageUnits" => (Gate::ALWAYS, SAMPLERS),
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

        "gl_MaxGeometryOutputVertices" => (GEOMETRY, GEOMETRY_VERTICES),
        "gl_MaxGeometryTotalOutputComponents" => (GEOMETRY, GEOMETRY_TOTAL_COMPONENTS),

        "gl_MaxLights" => (FIXED_FUNCTION, LIGHTS),
        "gl_MaxClipPlanes" => (FIXED_FUNCTION, CLIP_PLANES),
        "gl_MaxTextureUnits" | "gl_MaxTextureCoords" => (FIXED_FUNCTION, TEXTURE_COORDINATES),
        "gl_MaxPatchVertices" => (TESSELLATION, PATCH_VERTICES),
        "gl_MaxTessGenLevel" => (TESSELLATION, TESSELLATION_LEVEL),
        "gl_MaxTessPatchComponents" => (TESSELLATION, PATCH_COMPONENTS),
        "gl_MaxTessControlTotalOutputComponents" => (TESSELLATION, PATCH_TOTAL_COMPONENTS),
        "gl_MaxViewports" => (since(410, NEVER).or(Extension::ViewportArray), VIEWPORTS),
        "gl_MaxImageUnits" => (IMAGES, IMAGE_UNITS),
        "gl_MaxCombinedImageUniforms" => (IMAGES, COMBINED_IMAGE_UNIFORMS),
        "gl_MaxImageSamples" => (since(420, NEVER).or(Extension::ShaderImageLoadStore), IMAGE_SAMPLES),
        "gl_MaxCombinedImageUnitsAndFragmentOutputs" => {
            (since(420, NEVER).or(Extension::ShaderImageLoadStore), OUTPUT_RESOURCES)
        }
        "gl_MaxCombinedShaderOutputResources" => (since(430, 310).or(Extension::Es31Compatibility), OUTPUT_RESOURCES),
        "gl_MaxCombinedAtomicCounters" => (COUNTERS, COMBINED_COUNTERS),
        "gl_MaxCombinedAtomicCounterBuffers" => (COUNTERS, COMBINED_COUNTER_BUFFERS),
        "gl_MaxAtomicCounterBindings" => (COUNTERS, COUNTER_BINDINGS),
        "gl_MaxAtomicCounterBufferSize" => (COUNTERS, COUNTER_BUFFER_BYTES),
        "gl_MaxTransformFeedbackBuffers" => (Feature::EnhancedLayouts.gate(), CAPTURE_BUFFERS),
        "gl_MaxTransformFeedbackInterleavedComponents" => (Feature::EnhancedLayouts.gate(), CAPTURED_COMPONENTS),
        "gl_MaxCullDistances" | "gl_MaxCombinedClipAndCullDistances" => (Feature::CullDistances.gate(), CLIP_PLANES),
        "gl_MaxSamples" => (since(450, 320).or(Extension::EsSampleVariables).or(Extension::Es31Compatibility), SAMPLES),
        _ => of_a_stage(name, language)?,
    };
    language.allows(gate).then_some(value as i32)
}
