//! The names that start with `vertex`, `fragment`, `result`, `program` and `state`.

use std::sync::Arc;

use super::scanner::Scanner;
use super::{PARAMETERS_PER_SET, Parameter, ParameterSet, first_vector};
use crate::glsl::Stage;
use crate::glsl::lower::state;
use crate::glsl::source::Result;
use crate::ir::F32;
use crate::pipeline::derived::{self, Mat4};
use crate::pipeline::shader::{Input, Output, Varying};
use crate::pipeline::{
    Attribute, BACK, CLIP_PLANES, DRAW_BUFFERS, FRONT, GENERIC_ATTRIBUTES, LIGHTS, Material, PROGRAM_MATRICES,
    TEXTURE_UNITS, Values,
};

fn is_secondary(scanner: &mut Scanner) -> bool {
    scanner.accept_member(&["primary", "secondary"]) == Some("secondary")
}

fn face(scanner: &mut Scanner) -> usize {
    if scanner.accept_member(&["front", "back"]) == Some("back") { BACK } else { FRONT }
}

/// What follows `vertex`. With the input comes the generic attribute that it may not be used beside.
pub fn vertex_input(scanner: &mut Scanner) -> Result<(Input, usize)> {
    let (attribute, rival) = match scanner.member(&["position", "normal", "color", "fogcoord", "texcoord", "attrib"])? {
        "position" => (Attribute::POSITION, 0),
        "normal" => (Attribute::NORMAL, 2),
        "color" if is_secondary(scanner) => (Attribute::SECONDARY_COLOR, 4),
        "color" => (Attribute::COLOR, 3),
        "fogcoord" => (Attribute::FOG_COORD, 5),
        "texcoord" => scanner.optional_index(TEXTURE_UNITS).map(|unit| (Attribute::tex_coord(unit), 8 + unit))?,
        _ => scanner.index(GENERIC_ATTRIBUTES).map(|index| (Attribute::generic(index), index))?,
    };
    Ok((Input::Attribute(attribute), rival))
}

pub fn fragment_input(scanner: &mut Scanner) -> Result<Input> {
    Ok(match scanner.member(&["position", "color", "fogcoord", "texcoord"])? {
        "position" => Input::FragCoord,
        "color" => Input::Varying(if is_secondary(scanner) { Varying::SecondaryColor } else { Varying::Color }),
        "fogcoord" => Input::Varying(Varying::FogCoord),
        _ => Input::Varying(Varying::TexCoord(scanner.optional_index(TEXTURE_UNITS)? as u8)),
    })
}

pub fn vertex_output(scanner: &mut Scanner) -> Result<Output> {
    Ok(match scanner.member(&["position", "pointsize", "fogcoord", "texcoord", "color"])? {
        "position" => Output::Position,
        "pointsize" => Output::PointSize,
        "fogcoord" => Output::Varying(Varying::FogCoord),
        "texcoord" => Output::Varying(Varying::TexCoord(scanner.optional_index(TEXTURE_UNITS)? as u8)),
        _ => match (face(scanner), is_secondary(scanner)) {
            (FRONT, false) => Output::Varying(Varying::Color),
            (FRONT, true) => Output::Varying(Varying::SecondaryColor),
            (_, false) => Output::BackColor,
            (_, true) => Output::BackSecondaryColor,
        },
    })
}

pub fn fragment_output(scanner: &mut Scanner, draw_buffers: bool) -> Result<Output> {
    Ok(match scanner.member(&["depth", "color"])? {
        "depth" => Output::Depth,
        _ if draw_buffers => Output::Data(scanner.optional_index(DRAW_BUFFERS)? as u8),
        _ => Output::Color,
    })
}

/// What follows `program`.
pub fn stored(scanner: &mut Scanner, stage: Stage, several: bool) -> Result<Vec<Parameter>> {
    let first =
        first_vector(stage, scanner.choice([("env", ParameterSet::Environment), ("local", ParameterSet::Local)])?);
    Ok(scanner.range(PARAMETERS_PER_SET, several)?.map(|index| Parameter::Stored(first + index)).collect())
}

fn computed(vector: impl Fn() -> [F32; 4] + Send + Sync + 'static) -> Parameter {
    Parameter::State(Arc::new(vector))
}

fn extend([x, y, z]: [F32; 3], w: impl Into<F32>) -> [F32; 4] {
    [x, y, z, w.into()]
}

/// What follows `state`.
pub fn state(scanner: &mut Scanner, stage: Stage, several: bool) -> Result<Vec<Parameter>> {
    use Material::*;
    let own: &[&str] = if stage == Stage::Vertex { &["texgen", "clip", "point"] } else { &["texenv", "depth"] };
    let groups = [&["matrix", "material", "light", "lightmodel", "lightprod", "fog"], own].concat();
    Ok(vec![match scanner.member(&groups)? {
        "matrix" => return matrix_rows(scanner, several),
        "material" => {
            let face = face(scanner);
            let property = scanner.choice([
                ("emission", Emission),
                ("ambient", Ambient),
                ("diffuse", Diffuse),
                ("specular", Specular),
                ("shininess", Shininess),
            ])?;
            computed(move || match state::current_materials()[face][property as usize] {
                [exponent, ..] if matches!(property, Shininess) => [exponent, 0.0.into(), 0.0.into(), 1.0.into()],
                color => color,
            })
        }
        "light" => light(scanner)?,
        "lightmodel" if scanner.accept_member(&["ambient"]).is_some() => {
            computed(|| Values::vector(|v| &v.light_model_ambient))
        }
        "lightmodel" => {
            let face = face(scanner);
            scanner
                .member(&["scenecolor"])
                .map(|_| computed(move || state::scene_color(&state::current_materials()[face])))?
        }
        "lightprod" => {
            let (light, face) = (scanner.index(LIGHTS)?, face(scanner));
            let property = scanner.choice([("ambient", Ambient), ("diffuse", Diffuse), ("specular", Specular)])?;
            computed(move || state::light_product(light, &state::current_materials()[face], property))
        }
        "fog" if scanner.member(&["color", "params"])? == "color" => computed(|| Values::vector(|v| &v.fog.color)),
        "fog" => computed(state::fog_parameters),
        "texgen" => {
            let (unit, eye) = (scanner.optional_index(TEXTURE_UNITS)?, scanner.member(&["eye", "object"])? == "eye");
            let axis = scanner.choice([("s", 0), ("t", 1), ("r", 2), ("q", 3)])?;
            computed(move || state::tex_gen_plane(unit, eye, axis))
        }
        "clip" => {
            let plane = scanner.index(CLIP_PLANES)?;
            scanner.member(&["plane"]).map(|_| computed(move || Values::vector(|v| &v.clip_planes[plane])))?
        }
        "point" if scanner.member(&["size", "attenuation"])? == "size" => computed(state::point_sizes),
        "point" => computed(|| extend(Values::vector(|v| &v.point.attenuation), 1.0)),
        "texenv" => {
            let unit = scanner.optional_index(TEXTURE_UNITS)?;
            scanner.member(&["color"]).map(|_| computed(move || Values::vector(|v| &v.units[unit].env_color)))?
        }
        _ => scanner.member(&["range"]).map(|_| computed(|| extend(state::depth_range(), 1.0)))?,
    }])
}

fn light(scanner: &mut Scanner) -> Result<Parameter> {
    let properties = ["ambient", "diffuse", "specular", "position", "attenuation", "half", "spot"];
    let (light, property) = (scanner.index(LIGHTS)?, scanner.member(&properties)?);
    if property == "spot" {
        scanner.member(&["direction"])?;
    }
    Ok(computed(move || match property {
        "ambient" => Values::vector(|v| &v.lights[light].ambient),
        "diffuse" => Values::vector(|v| &v.lights[light].diffuse),
        "specular" => Values::vector(|v| &v.lights[light].specular),
        "position" => Values::vector(|v| &v.lights[light].position),
        "attenuation" => {
            extend(Values::vector(|v| &v.lights[light].attenuation), Values::float(|v| &v.lights[light].spot_exponent))
        }
        "half" => state::half_vector(light),
        _ => extend(Values::vector(|v| &v.lights[light].spot_direction), derived::spot_cos_cutoff(light)),
    }))
}

fn matrix_rows(scanner: &mut Scanner, several: bool) -> Result<Vec<Parameter>> {
    let (index, matrix): (usize, fn(usize) -> Mat4) =
        match scanner.member(&["modelview", "projection", "mvp", "texture", "program"])? {
            "modelview" => (scanner.optional_index(1)?, |_| Values::matrix(|v| &v.modelview)),
            "projection" => (0, |_| Values::matrix(|v| &v.projection)),
            "mvp" => (0, |_| derived::modelview_projection()),
            "texture" => (scanner.optional_index(TEXTURE_UNITS)?, |unit| Values::matrix(|v| &v.units[unit].matrix)),
            _ => (scanner.index(PROGRAM_MATRICES)?, |index| Values::matrix(|v| &v.program_matrices[index])),
        };
    let form = scanner.accept_member(&["inverse", "transpose", "invtrans"]);
    let (inverse, transpose) =
        (matches!(form, Some("inverse" | "invtrans")), matches!(form, Some("transpose" | "invtrans")));
    let rows = match several && scanner.peek().text != "." {
        true => 0..=3,
        false => scanner.member(&["row"]).and_then(|_| scanner.range(4, several))?,
    };
    Ok(rows
        .map(|row| computed(move || state::modify(matrix(index), inverse, transpose).map(|column| column[row])))
        .collect())
}
