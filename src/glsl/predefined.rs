//! The variables, constants and structures that every shader starts with. Each is declared on first use.

use std::sync::Arc;

use once_cell::sync::Lazy;

use super::language::{Stage, Version};
use super::limits;
use super::tree::{Storage, Variable};
use super::types::{Base, Precision, Scalar, Struct, Type};

const VEC4: Type = Type::vector(Base::Float, 4);

/// Each structure's fields in order; a type holds for the names that follow it.
const STRUCTURES: [(&str, &str); 8] = [
    ("gl_DepthRangeParameters", "float near far diff"),
    (
        "gl_PointParameters",
        "float size sizeMin sizeMax fadeThresholdSize \
         distanceConstantAttenuation distanceLinearAttenuation distanceQuadraticAttenuation",
    ),
    ("gl_MaterialParameters", "vec4 emission ambient diffuse specular float shininess"),
    (
        "gl_LightSourceParameters",
        "vec4 ambient diffuse specular position halfVector vec3 spotDirection \
         float spotExponent spotCutoff spotCosCutoff constantAttenuation linearAttenuation quadraticAttenuation",
    ),
    ("gl_LightModelParameters", "vec4 ambient"),
    ("gl_LightModelProducts", "vec4 sceneColor"),
    ("gl_LightProducts", "vec4 ambient diffuse specular"),
    ("gl_FogParameters", "vec4 color float density start end scale"),
];

pub fn structure(name: &str) -> Option<Type> {
    static TYPES: Lazy<[Type; 8]> = Lazy::new(|| {
        STRUCTURES.map(|(name, words)| {
            let (mut members, mut ty) = (Vec::new(), Type::Void);
            for word in words.split(' ') {
                match Type::from_keyword(word) {
                    Some(next) => ty = next,
                    None => members.push((word, ty.clone())),
                }
            }
            Type::Struct(Arc::new(Struct::new(name, members)))
        })
    });
    STRUCTURES.iter().position(|structure| structure.0 == name).map(|index| TYPES[index].clone())
}

pub fn variable(name: &str, version: Version, stage: Stage) -> Option<Variable> {
    let bare = name.strip_prefix("gl_")?;
    if let Some(value) = constant(bare, version) {
        let value = Some([Scalar::Int(value as i32)].into());
        return Some(Variable { value, constant: true, ..Variable::new(name, Type::INT, Storage::Global) });
    }
    let (storage, ty) = match (bare, stage) {
        ("DepthRange", _) => (Storage::Uniform, structure("gl_DepthRangeParameters")?),
        ("Position", Stage::Vertex) | ("FragColor", Stage::Fragment) => (Storage::Output, VEC4),
        ("PointSize", Stage::Vertex) => (Storage::Output, Type::FLOAT),
        ("FragData", Stage::Fragment) => (Storage::Output, Type::array(VEC4, Some(draw_buffers(version)))),
        ("FragCoord", Stage::Fragment) => (Storage::Input, VEC4),
        ("FrontFacing", Stage::Fragment) => (Storage::Input, Type::BOOL),
        ("PointCoord", Stage::Fragment) => (Storage::Input, Type::vector(Base::Float, 2)),
        _ if version.es => return None,
        _ => desktop_interface(bare, stage).or_else(|| Some((Storage::Uniform, state(bare)?)))?,
    };
    Some(Variable { precision: Some(Precision::High), ..Variable::new(name, ty, storage) })
}

fn draw_buffers(version: Version) -> usize {
    if version.es { 1 } else { limits::DRAW_BUFFERS }
}

fn constant(name: &str, version: Version) -> Option<usize> {
    Some(match (name.strip_prefix("Max")?, version.es) {
        ("VertexAttribs", _) => limits::VERTEX_ATTRIBUTES,
        ("VertexTextureImageUnits" | "TextureImageUnits", _) => limits::SAMPLERS,
        ("CombinedTextureImageUnits", _) => limits::COMBINED_SAMPLERS,
        ("DrawBuffers", _) => draw_buffers(version),
        ("VertexUniformVectors" | "FragmentUniformVectors", true) => limits::UNIFORM_VECTORS,
        ("VaryingVectors", true) => limits::VARYING_VECTORS,
        ("VertexUniformComponents" | "FragmentUniformComponents", false) => 4 * limits::UNIFORM_VECTORS,
        ("VaryingFloats", false) => 4 * limits::VARYING_VECTORS,
        ("Lights", false) => limits::LIGHTS,
        ("ClipPlanes", false) => limits::CLIP_PLANES,
        ("TextureUnits" | "TextureCoords", false) => limits::TEXTURE_COORDINATES,
        _ => return None,
    })
}

fn desktop_interface(name: &str, stage: Stage) -> Option<(Storage, Type)> {
    let varying = if stage == Stage::Vertex { Storage::Output } else { Storage::Input };
    Some(match (name, stage) {
        ("Color" | "SecondaryColor", _) | ("Vertex", Stage::Vertex) => (Storage::Input, VEC4),
        ("TexCoord", _) => (varying, Type::array(VEC4, None)),
        ("FogFragCoord", _) => (varying, Type::FLOAT),
        ("FragDepth", Stage::Fragment) => (Storage::Output, Type::FLOAT),
        (_, Stage::Fragment) => return None,
        ("Normal", _) => (Storage::Input, Type::vector(Base::Float, 3)),
        ("FogCoord", _) => (Storage::Input, Type::FLOAT),
        ("ClipVertex" | "FrontColor" | "BackColor" | "FrontSecondaryColor" | "BackSecondaryColor", _) => {
            (Storage::Output, VEC4)
        }
        _ if matches!(name.strip_prefix("MultiTexCoord")?.as_bytes(), [b'0'..=b'7']) => (Storage::Input, VEC4),
        _ => return None,
    })
}

fn state(name: &str) -> Option<Type> {
    let per_unit = |element| Type::array(element, Some(limits::TEXTURE_COORDINATES));
    let per_light = |element| Type::array(element, Some(limits::LIGHTS));
    if let Some((matrix, "" | "Inverse" | "Transpose" | "InverseTranspose")) = name.split_once("Matrix") {
        return match matrix {
            "ModelView" | "Projection" | "ModelViewProjection" => Some(Type::matrix(4, 4)),
            "Texture" => Some(per_unit(Type::matrix(4, 4))),
            _ => (name == "NormalMatrix").then_some(Type::matrix(3, 3)),
        };
    }
    match name {
        "NormalScale" => Some(Type::FLOAT),
        "ClipPlane" => Some(Type::array(VEC4, Some(limits::CLIP_PLANES))),
        "Point" => structure("gl_PointParameters"),
        "FrontMaterial" | "BackMaterial" => structure("gl_MaterialParameters"),
        "LightSource" => structure("gl_LightSourceParameters").map(per_light),
        "LightModel" => structure("gl_LightModelParameters"),
        "FrontLightModelProduct" | "BackLightModelProduct" => structure("gl_LightModelProducts"),
        "FrontLightProduct" | "BackLightProduct" => structure("gl_LightProducts").map(per_light),
        "Fog" => structure("gl_FogParameters"),
        "TextureEnvColor" => Some(per_unit(VEC4)),
        _ => match name.split_once("Plane")? {
            ("Eye" | "Object", "S" | "T" | "R" | "Q") => Some(per_unit(VEC4)),
            _ => None,
        },
    }
}
