//! The built-in uniforms and their structures.

use std::sync::Arc;

use once_cell::sync::Lazy;

use crate::glsl::language::{Feature, Language};
use crate::glsl::limits;
use crate::glsl::types::{Base, Precision, Struct, Type};
use crate::pipeline::{BACK, FRONT};

const FLOAT: Type = Type::FLOAT;
const VEC3: Type = Type::vector(Base::Float, 3);
const VEC4: Type = Type::vector(Base::Float, 4);
const MAT4: Type = Type::matrix(4, 4);

/// The fields in order, in runs of one type.
type Fields = &'static [(Type, &'static [&'static str])];

const STRUCTURES: [(&str, Fields); 8] = [
    ("gl_DepthRangeParameters", &[(FLOAT, &["near", "far", "diff"])]),
    (
        "gl_PointParameters",
        &[
            (FLOAT, &["size", "sizeMin", "sizeMax", "fadeThresholdSize"]),
            (FLOAT, &["distanceConstantAttenuation", "distanceLinearAttenuation", "distanceQuadraticAttenuation"]),
        ],
    ),
    ("gl_MaterialParameters", &[(VEC4, &["emission", "ambient", "diffuse", "specular"]), (FLOAT, &["shininess"])]),
    (
        "gl_LightSourceParameters",
        &[
            (VEC4, &["ambient", "diffuse", "specular", "position", "halfVector"]),
            (VEC3, &["spotDirection"]),
            (FLOAT, &["spotExponent", "spotCutoff", "spotCosCutoff"]),
            (FLOAT, &["constantAttenuation", "linearAttenuation", "quadraticAttenuation"]),
        ],
    ),
    ("gl_LightModelParameters", &[(VEC4, &["ambient"])]),
    ("gl_LightModelProducts", &[(VEC4, &["sceneColor"])]),
    ("gl_LightProducts", &[(VEC4, &["ambient", "diffuse", "specular"])]),
    ("gl_FogParameters", &[(VEC4, &["color"]), (FLOAT, &["density", "start", "end", "scale"])]),
];

/// In the order of `STRUCTURES`.
static TYPES: Lazy<[Type; 8]> = Lazy::new(|| {
    STRUCTURES.map(|(name, runs)| {
        let members =
            runs.iter().flat_map(|(ty, names)| names.iter().map(|&name| (name, ty.clone(), Some(Precision::High))));
        Type::Struct(Arc::new(Struct::new(name, members.collect())))
    })
});

pub fn structure(name: &str, language: Language) -> Option<Type> {
    let index = STRUCTURES.iter().position(|structure| structure.0 == name)?;
    (TYPES[index] == State::DepthRange.ty() || language.allows(Feature::FixedFunction)).then(|| TYPES[index].clone())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Matrix {
    ModelView,
    Projection,
    ModelViewProjection,
    Texture,
}

/// Faces are `FRONT` or `BACK`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    Matrix { matrix: Matrix, inverse: bool, transpose: bool },
    NormalMatrix,
    NormalScale,
    DepthRange,
    ClipPlanes,
    Point,
    Material { face: usize },
    LightSources,
    LightModel,
    LightModelProduct { face: usize },
    LightProducts { face: usize },
    Fog,
    TextureEnvColors,
    TexGenPlanes { eye: bool, axis: usize },
}

impl State {
    pub(super) fn named(name: &str) -> Option<State> {
        Some(match name {
            "gl_NormalMatrix" => State::NormalMatrix,
            "gl_NormalScale" => State::NormalScale,
            "gl_DepthRange" => State::DepthRange,
            "gl_ClipPlane" => State::ClipPlanes,
            "gl_Point" => State::Point,
            "gl_FrontMaterial" => State::Material { face: FRONT },
            "gl_BackMaterial" => State::Material { face: BACK },
            "gl_LightSource" => State::LightSources,
            "gl_LightModel" => State::LightModel,
            "gl_FrontLightModelProduct" => State::LightModelProduct { face: FRONT },
            "gl_BackLightModelProduct" => State::LightModelProduct { face: BACK },
            "gl_FrontLightProduct" => State::LightProducts { face: FRONT },
            "gl_BackLightProduct" => State::LightProducts { face: BACK },
            "gl_Fog" => State::Fog,
            "gl_TextureEnvColor" => State::TextureEnvColors,
            "gl_EyePlaneS" => State::TexGenPlanes { eye: true, axis: 0 },
            "gl_EyePlaneT" => State::TexGenPlanes { eye: true, axis: 1 },
            "gl_EyePlaneR" => State::TexGenPlanes { eye: true, axis: 2 },
            "gl_EyePlaneQ" => State::TexGenPlanes { eye: true, axis: 3 },
            "gl_ObjectPlaneS" => State::TexGenPlanes { eye: false, axis: 0 },
            "gl_ObjectPlaneT" => State::TexGenPlanes { eye: false, axis: 1 },
            "gl_ObjectPlaneR" => State::TexGenPlanes { eye: false, axis: 2 },
            "gl_ObjectPlaneQ" => State::TexGenPlanes { eye: false, axis: 3 },
            _ => return State::matrix_named(name),
        })
    }

    fn matrix_named(name: &str) -> Option<State> {
        let (name, transpose) = name.strip_suffix("Transpose").map_or((name, false), |stem| (stem, true));
        let (name, inverse) = name.strip_suffix("Inverse").map_or((name, false), |stem| (stem, true));
        let matrix = match name {
            "gl_ModelViewMatrix" => Matrix::ModelView,
            "gl_ProjectionMatrix" => Matrix::Projection,
            "gl_ModelViewProjectionMatrix" => Matrix::ModelViewProjection,
            "gl_TextureMatrix" => Matrix::Texture,
            _ => return None,
        };
        Some(State::Matrix { matrix, inverse, transpose })
    }

    pub(super) fn ty(self) -> Type {
        let [depth_range, point, material, light, light_model, model_products, light_products, fog] = TYPES.clone();
        match self {
            State::Matrix { matrix: Matrix::Texture, .. } => Type::array(MAT4, Some(limits::TEXTURE_COORDINATES)),
            State::Matrix { .. } => MAT4,
            State::NormalMatrix => Type::matrix(3, 3),
            State::NormalScale => FLOAT,
            State::DepthRange => depth_range,
            State::ClipPlanes => Type::array(VEC4, Some(limits::CLIP_PLANES)),
            State::Point => point,
            State::Material { .. } => material,
            State::LightSources => Type::array(light, Some(limits::LIGHTS)),
            State::LightModel => light_model,
            State::LightModelProduct { .. } => model_products,
            State::LightProducts { .. } => Type::array(light_products, Some(limits::LIGHTS)),
            State::Fog => fog,
            State::TextureEnvColors | State::TexGenPlanes { .. } => {
                Type::array(VEC4, Some(limits::TEXTURE_COORDINATES))
            }
        }
    }
}
