//! The built-in uniforms, as IR values that follow from the fixed-function state.

use crate::glsl::predefined::{Matrix, State};
use crate::ir::F32;
use crate::pipeline::derived::{self, Mat4};
use crate::pipeline::{Attribute, BACK, CLIP_PLANES, FRONT, LIGHTS, Material, TEXTURE_UNITS, Values};

/// By face and `Material`.
pub type Materials = [[[F32; 4]; 5]; 2];

pub fn materials(mut read: impl FnMut(Attribute) -> [F32; 4]) -> Materials {
    use Material::*;
    [FRONT, BACK]
        .map(|face| [Emission, Ambient, Diffuse, Specular, Shininess].map(|part| read(Attribute::material(face, part))))
}

/// Those of the whole draw.
pub fn current_materials() -> Materials {
    materials(|attribute| Values::vector(|v| &v.current[attribute.index()]))
}

/// A light's colour times the material's, with the material's alpha.
pub fn light_product(light: usize, material: &[[F32; 4]; 5], property: Material) -> [F32; 4] {
    let color = Values::vector(|v| match property {
        Material::Ambient => &v.lights[light].ambient,
        Material::Diffuse => &v.lights[light].diffuse,
        _ => &v.lights[light].specular,
    });
    let surface = material[property as usize];
    [color[0] * surface[0], color[1] * surface[1], color[2] * surface[2], surface[3]]
}

pub fn scene_color(&[emission, ambient, diffuse, ..]: &[[F32; 4]; 5]) -> [F32; 4] {
    let light = Values::vector(|v| &v.light_model_ambient);
    let channel = |i: usize| light[i].mul_add(ambient[i], emission[i]);
    [channel(0), channel(1), channel(2), diffuse[3]]
}

pub fn half_vector(light: usize) -> [F32; 4] {
    let [x, y, z] = derived::half_vector(light);
    [x, y, z, 1.0.into()]
}

pub fn tex_gen_plane(unit: usize, eye: bool, axis: usize) -> [F32; 4] {
    Values::vector(|v| if eye { &v.units[unit].eye_planes[axis] } else { &v.units[unit].object_planes[axis] })
}

pub fn depth_range() -> [F32; 3] {
    let [near, far] = Values::vector(|v| &v.depth_range);
    [near, far, far - near]
}

pub fn point_sizes() -> [F32; 4] {
    [
        Values::float(|v| &v.point.size),
        Values::float(|v| &v.point.min_size),
        Values::float(|v| &v.point.max_size),
        Values::float(|v| &v.point.fade_threshold),
    ]
}

/// Density, start, end and scale. GLSL defines the scale as this quotient even where it is infinite, so it is not
/// `derived::fog_scale`.
pub fn fog_parameters() -> [F32; 4] {
    let (start, end) = (Values::float(|v| &v.fog.start), Values::float(|v| &v.fog.end));
    [Values::float(|v| &v.fog.density), start, end, 1.0 / (end - start)]
}

pub fn modify(matrix: Mat4, inverse: bool, transpose: bool) -> Mat4 {
    let matrix = if inverse { derived::inverse(&matrix) } else { matrix };
    if transpose { derived::transpose(&matrix) } else { matrix }
}

fn light_source(light: usize) -> Vec<F32> {
    [
        &Values::vector(|v| &v.lights[light].ambient)[..],
        &Values::vector(|v| &v.lights[light].diffuse),
        &Values::vector(|v| &v.lights[light].specular),
        &Values::vector(|v| &v.lights[light].position),
        &half_vector(light),
        &Values::vector(|v| &v.lights[light].spot_direction),
        &[Values::float(|v| &v.lights[light].spot_exponent), Values::float(|v| &v.lights[light].spot_cutoff)],
        &[derived::spot_cos_cutoff(light)],
        &Values::vector(|v| &v.lights[light].attenuation),
    ]
    .concat()
}

/// The scalars of a built-in uniform, as far as its first `elements` if it is an array.
pub fn uniform(state: State, elements: usize, materials: impl FnOnce() -> Materials) -> Vec<F32> {
    use Material::*;
    let (units, lights) = (0..TEXTURE_UNITS.min(elements), 0..LIGHTS.min(elements));
    match state {
        State::Matrix { matrix, inverse, transpose } => {
            let modified = |matrix| modify(matrix, inverse, transpose).concat();
            match matrix {
                Matrix::ModelView => modified(Values::matrix(|v| &v.modelview)),
                Matrix::Projection => modified(Values::matrix(|v| &v.projection)),
                Matrix::ModelViewProjection => modified(derived::modelview_projection()),
                Matrix::Texture => units.flat_map(|unit| modified(Values::matrix(|v| &v.units[unit].matrix))).collect(),
            }
        }
        State::NormalMatrix => derived::normal_matrix().concat(),
        State::DepthRange => depth_range().into(),
        State::NormalScale => vec![derived::normal_scale()],
        State::ClipPlanes => (0..CLIP_PLANES).flat_map(|plane| Values::vector(|v| &v.clip_planes[plane])).collect(),
        State::Point => [&point_sizes()[..], &Values::vector(|v| &v.point.attenuation)].concat(),
        State::Material { face } => materials()[face].concat()[..17].into(),
        State::LightSources => lights.flat_map(light_source).collect(),
        State::LightModel => Values::vector(|v| &v.light_model_ambient).into(),
        State::LightModelProduct { face } => scene_color(&materials()[face]).into(),
        State::LightProducts { face } => {
            let material = materials()[face];
            lights
                .flat_map(|light| [Ambient, Diffuse, Specular].map(|part| light_product(light, &material, part)))
                .flatten()
                .collect()
        }
        State::Fog => [Values::vector(|v| &v.fog.color), fog_parameters()].concat(),
        State::TextureEnvColors => units.flat_map(|unit| Values::vector(|v| &v.units[unit].env_color)).collect(),
        State::TexGenPlanes { eye, axis } => units.flat_map(|unit| tex_gen_plane(unit, eye, axis)).collect(),
    }
}
