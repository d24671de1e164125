//! Keywords and reserved words. The name of a type needs no row for the versions that have the type.

use super::Extension::*;
use super::{Feature, Gate, NEVER, since};

/// Where a word cannot be a name.
#[rustfmt::skip]
pub fn reservation(word: &str) -> Option<Gate> {
    Some(match word {
        "attribute" | "const" | "uniform" | "varying" | "break" | "continue" | "do" | "for" | "while" | "if" | "else"
        | "in" | "out" | "inout" | "true" | "false" | "discard" | "return" | "struct" | "asm" | "class" | "union"
        | "enum" | "typedef" | "template" | "this" | "goto" | "switch" | "default" | "inline" | "noinline"
        | "volatile" | "public" | "static" | "extern" | "external" | "interface" | "long" | "short" | "double"
        | "half" | "fixed" | "unsigned" | "input" | "output" | "hvec2" | "hvec3" | "hvec4" | "dvec2" | "dvec3"
        | "dvec4" | "fvec2" | "fvec3" | "fvec4" | "sampler1D" | "sampler3D" | "sampler1DShadow" | "sampler2DShadow"
        | "sampler2DRect" | "sampler3DRect" | "sampler2DRectShadow" | "sizeof" | "cast" | "namespace"
        | "using" => Gate::ALWAYS,
        "packed" => Gate::ALWAYS.until(NEVER, 300),
        "invariant" | "lowp" | "mediump" | "highp" | "precision" => since(120, 100),
        "centroid" => Feature::Centroid.gate(),
        "layout" => Feature::Layouts.gate(),
        "flat" => since(130, 100).or(GpuShader4),
        "noperspective" => since(130, 300).or(GpuShader4),
        "superp" => since(130, 100),
        "row_major" => since(130, NEVER),
        "smooth" | "case" | "common" | "partition" | "active" | "filter" | "samplerBuffer" => since(130, 300),
        "coherent" | "restrict" | "readonly" | "writeonly" => {
            since(420, 300).or(ShaderImageLoadStore).or(ShaderStorageBufferObject)
        }
        "resource" | "atomic_uint" => since(420, 300),
        "patch" => since(400, 300).or(TessellationShader),
        "sample" => since(400, 300).or(GpuShader5),
        "subroutine" => since(400, 300).or(ShaderSubroutine),
        "precise" => Feature::Precise.gate(),
        "buffer" => Feature::StorageBlocks.gate(),
        "shared" => Feature::ComputeShaders.gate(),
        "sampler1DArray" | "sampler1DArrayShadow" | "isampler1D" | "isampler1DArray" | "usampler1D"
        | "usampler1DArray" | "isampler2DRect" | "usampler2DRect" | "isamplerBuffer" | "usamplerBuffer"
        | "sampler2DMS" | "isampler2DMS" | "usampler2DMS" | "sampler2DMSArray" | "isampler2DMSArray"
        | "usampler2DMSArray" => since(NEVER, 300),
        "image1DShadow" | "image2DShadow" | "image1DArrayShadow" | "image2DArrayShadow" => since(130, NEVER),
        _ => match ["image", "iimage", "uimage"].iter().find_map(|prefix| word.strip_prefix(prefix))? {
            "1D" | "2D" | "3D" | "Cube" | "1DArray" | "2DArray" | "Buffer" => since(130, 300),
            _ => return None,
        },
    })
}
