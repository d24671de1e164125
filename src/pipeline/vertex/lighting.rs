//! The fixed function's lighting equation.

use std::array::from_fn;

use super::fetch::Fetcher;
use crate::ir::F32;
use crate::ir::math::{dot, inverse_sqrt, normalize, pow};
use crate::pipeline::derived::{half_vector, spot_cos_cutoff, xyz};
use crate::pipeline::{Attribute, BACK, LightShape, Lighting, Material, Values};

/// The primary and secondary colour of one face, not yet clamped.
pub fn light(lighting: &Lighting, face: usize, fetcher: &Fetcher, eye: [F32; 4], normal: [F32; 3]) -> [[F32; 4]; 2] {
    let material = |property: Material| {
        let tracks_color = lighting.color_material[face] >> property as u8 & 1 != 0;
        fetcher.get(if tracks_color { Attribute::COLOR } else { Attribute::material(face, property) })
    };
    let normal = normal.map(|component| if face == BACK { -component } else { component });
    let position = xyz(eye).map(|component| component * (1.0 / eye[3]));
    let shininess = material(Material::Shininess)[0];

    // The light that reaches the vertex is summed first, and meets the material once.
    let zero = [F32::from(0.0); 3];
    let (mut ambient, mut diffuse, mut specular) = (xyz(Values::vector(|v| &v.light_model_ambient)), zero, zero);
    for (index, shape) in lighting.lights.iter().enumerate() {
        let Some(shape) = shape else { continue };
        let (direction, strength) = incidence(index, shape, position);
        let half = match (lighting.local_viewer, shape.positional) {
            (false, false) => half_vector(index),
            (false, true) => normalize([direction[0], direction[1], direction[2] + 1.0]),
            (true, _) => {
                let from_viewer = normalize(position);
                normalize(from_fn(|i| direction[i] - from_viewer[i]))
            }
        };
        let facing = dot(normal, direction);
        let highlight = facing.gt(0.0).select(pow(dot(normal, half).max(0.0), shininess), 0.0.into());
        let add = |sum: [F32; 3], amount: F32, color: [F32; 4]| from_fn(|i| amount.mul_add(color[i], sum[i]));
        ambient = add(ambient, strength, Values::vector(|v| &v.lights[index].ambient));
        diffuse = add(diffuse, facing.max(0.0) * strength, Values::vector(|v| &v.lights[index].diffuse));
        specular = add(specular, highlight * strength, Values::vector(|v| &v.lights[index].specular));
    }

    let [emission, ambient_color, diffuse_color, specular_color] =
        [Material::Emission, Material::Ambient, Material::Diffuse, Material::Specular].map(material);
    let matte: [F32; 3] =
        from_fn(|i| diffuse[i].mul_add(diffuse_color[i], ambient[i].mul_add(ambient_color[i], emission[i])));
    let ([r, g, b], [sr, sg, sb]) = match lighting.separate_specular {
        true => (matte, from_fn(|i| specular[i] * specular_color[i])),
        false => (from_fn(|i| specular[i].mul_add(specular_color[i], matte[i])), zero),
    };
    [[r, g, b, diffuse_color[3]], [sr, sg, sb, 1.0.into()]]
}

/// The unit vector from the vertex to a light, and the share of the light that arrives.
fn incidence(index: usize, shape: &LightShape, position: [F32; 3]) -> ([F32; 3], F32) {
    let light = Values::vector(|v| &v.lights[index].position);
    let mut strength = F32::from(1.0);
    let direction = if shape.positional {
        let offset: [F32; 3] = from_fn(|i| light[i] / light[3] - position[i]);
        let squared = dot(offset, offset).max(f32::MIN_POSITIVE);
        if shape.attenuated {
            let [constant, linear, quadratic] = Values::vector(|v| &v.lights[index].attenuation);
            strength = 1.0 / squared.mul_add(quadratic, squared.sqrt().mul_add(linear, constant));
        }
        offset.map(|component| component * inverse_sqrt(squared))
    } else {
        normalize(xyz(light))
    };
    if shape.spot {
        let alignment = -dot(direction, normalize(Values::vector(|v| &v.lights[index].spot_direction)));
        let focus = pow(alignment.max(0.0), Values::float(|v| &v.lights[index].spot_exponent));
        strength = alignment.ge(spot_cos_cutoff(index)).select(strength * focus, 0.0.into());
    }
    (direction, strength)
}
