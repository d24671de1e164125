//! Lights and materials. Materials are vertex attributes, so that they can change inside a primitive.

use glam::{Mat4, Vec3, Vec4};

use super::Faces;
use crate::gl::Family;
use crate::gl::prelude::*;
use crate::pipeline::{Attribute, BACK, FRONT, LIGHTS, LightShape, Lighting, Material};

#[derive(Clone, Copy)]
pub struct LightingState {
    pub shade_model: GLenum,
    pub provoking_vertex: GLenum,
    pub clamp_colors: GLenum,
    pub local_viewer: bool,
    pub two_side: bool,
    pub color_control: GLenum,
    pub color_material_faces: Faces,
    pub color_material_mode: GLenum,
    color_indexes: [[f32; 3]; 2],
}

impl Default for LightingState {
    fn default() -> Self {
        Self {
            shade_model: GL_SMOOTH,
            provoking_vertex: GL_LAST_VERTEX_CONVENTION,
            clamp_colors: GL_TRUE,
            local_viewer: false,
            two_side: false,
            color_control: GL_SINGLE_COLOR,
            color_material_faces: Faces::Both,
            color_material_mode: GL_AMBIENT_AND_DIFFUSE,
            color_indexes: [[0.0, 1.0, 1.0]; 2],
        }
    }
}

const MATERIAL_COLORS: &[GLenum] = &[GL_EMISSION, GL_AMBIENT, GL_DIFFUSE, GL_SPECULAR, GL_AMBIENT_AND_DIFFUSE];

fn material_properties(pname: GLenum) -> &'static [Material] {
    match pname {
        GL_EMISSION => &[Material::Emission],
        GL_AMBIENT => &[Material::Ambient],
        GL_DIFFUSE => &[Material::Diffuse],
        GL_SPECULAR => &[Material::Specular],
        GL_SHININESS => &[Material::Shininess],
        GL_AMBIENT_AND_DIFFUSE => &[Material::Ambient, Material::Diffuse],
        _ => &[],
    }
}

fn material_attributes(faces: Faces, pname: GLenum) -> impl Iterator<Item = Attribute> {
    let properties = material_properties(pname);
    faces.indices().flat_map(move |face| properties.iter().map(move |&property| Attribute::material(face, property)))
}

fn material_value(pname: GLenum, params: &Params) -> Result<[f32; 4]> {
    match pname {
        GL_SHININESS => Ok([exponent(params)?, 0.0, 0.0, 1.0]),
        GL_COLOR_INDEXES => Ok(params.vector()),
        _ if MATERIAL_COLORS.contains(&pname) => Ok(params.color()),
        _ => Err(Error::bad_enum("pname", pname)),
    }
}

fn exponent(params: &Params) -> Result<f32> {
    let value = params.float();
    check((0.0..=limits::MAX_EXPONENT).contains(&value), "param", value, "lie in [0, 128]").map(|()| value)
}

fn light_index(light: GLenum) -> Result<usize> {
    Some(light.wrapping_sub(GL_LIGHT0) as usize).filter(|&index| index < LIGHTS).ok_or(Error::bad_enum("light", light))
}

impl Context {
    pub fn shade_model(&mut self, mode: GLenum) -> Result {
        self.state.lighting.shade_model = one_of("mode", mode, &[GL_FLAT, GL_SMOOTH])?;
        self.dirty |= Dirty::VERTEX;
        Ok(())
    }

    pub fn provoking_vertex(&mut self, mode: GLenum) -> Result {
        self.state.lighting.provoking_vertex =
            one_of("mode", mode, &[GL_FIRST_VERTEX_CONVENTION, GL_LAST_VERTEX_CONVENTION])?;
        self.dirty |= Dirty::RASTER;
        Ok(())
    }

    pub fn light(&mut self, light: GLenum, pname: GLenum, params: &Params) -> Result {
        self.check_count(Family::Light, pname, params)?;
        let modelview = Mat4::from_cols_array_2d(&self.draw.values.modelview);
        let light = &mut self.draw.values.lights[light_index(light)?];
        match pname {
            GL_AMBIENT => light.ambient = params.color(),
            GL_DIFFUSE => light.diffuse = params.color(),
            GL_SPECULAR => light.specular = params.color(),
            GL_POSITION => light.position = (modelview * Vec4::from(params.vector())).into(),
            GL_SPOT_DIRECTION => {
                light.spot_direction = (modelview * Vec3::from(params.vector()).extend(0.0)).truncate().into();
            }
            GL_SPOT_EXPONENT => light.spot_exponent = exponent(params)?,
            GL_SPOT_CUTOFF => {
                let cutoff = params.float();
                check((0.0..=90.0).contains(&cutoff) || cutoff == 180.0, "param", cutoff, "lie in [0, 90] or be 180")?;
                light.spot_cutoff = cutoff;
            }
            GL_CONSTANT_ATTENUATION..=GL_QUADRATIC_ATTENUATION => {
                light.attenuation[(pname - GL_CONSTANT_ATTENUATION) as usize] = params.non_negative()?;
            }
            _ => return Err(Error::bad_enum("pname", pname)),
        }
        self.dirty |= Dirty::VERTEX;
        Ok(())
    }

    pub fn get_light(&self, light: GLenum, pname: GLenum) -> Result<Answer> {
        let light = &self.draw.values.lights[light_index(light)?];
        Ok(match pname {
            GL_AMBIENT => Answer::normalized(light.ambient),
            GL_DIFFUSE => Answer::normalized(light.diffuse),
            GL_SPECULAR => Answer::normalized(light.specular),
            GL_POSITION => light.position.into(),
            GL_SPOT_DIRECTION => light.spot_direction.into(),
            GL_SPOT_EXPONENT => light.spot_exponent.into(),
            GL_SPOT_CUTOFF => light.spot_cutoff.into(),
            GL_CONSTANT_ATTENUATION..=GL_QUADRATIC_ATTENUATION => {
                light.attenuation[(pname - GL_CONSTANT_ATTENUATION) as usize].into()
            }
            _ => return Err(Error::bad_enum("pname", pname)),
        })
    }

    pub fn light_model(&mut self, pname: GLenum, params: &Params) -> Result {
        self.check_count(Family::LightModel, pname, params)?;
        let state = &mut self.state.lighting;
        match pname {
            GL_LIGHT_MODEL_AMBIENT => self.draw.values.light_model_ambient = params.color(),
            GL_LIGHT_MODEL_LOCAL_VIEWER => state.local_viewer = params.boolean(),
            GL_LIGHT_MODEL_TWO_SIDE => state.two_side = params.boolean(),
            GL_LIGHT_MODEL_COLOR_CONTROL => {
                state.color_control =
                    one_of("param", params.enumerant(), &[GL_SINGLE_COLOR, GL_SEPARATE_SPECULAR_COLOR])?;
            }
            _ => return Err(Error::bad_enum("pname", pname)),
        }
        self.dirty |= Dirty::VERTEX;
        Ok(())
    }

    pub fn material(&mut self, face: GLenum, pname: GLenum, params: &Params) -> Result {
        self.check_count(Family::Material, pname, params)?;
        if self.is_es() {
            one_of("face", face, &[GL_FRONT_AND_BACK])?;
        }
        let (faces, value) = match (Faces::parse("face", face), material_value(pname, params)) {
            (Ok(faces), Ok(value)) => (faces, value),
            (Err(error), _) | (_, Err(error)) => return self.fail_listed(error),
        };
        if pname == GL_COLOR_INDEXES {
            return self.run_listed(move |gl| {
                gl.state.lighting.color_indexes[faces.indices()].fill([value[0], value[1], value[2]]);
                Ok(())
            });
        }
        material_attributes(faces, pname).try_for_each(|attribute| self.attribute(attribute, value))
    }

    pub fn get_material(&mut self, face: GLenum, pname: GLenum) -> Result<Answer> {
        let face = if one_of("face", face, &[GL_FRONT, GL_BACK])? == GL_FRONT { FRONT } else { BACK };
        self.latch_color_material();
        let value = |property| self.draw.values.current[Attribute::material(face, property).index()];
        Ok(match material_properties(pname) {
            [Material::Shininess] => value(Material::Shininess)[0].into(),
            &[property] => Answer::normalized(value(property)),
            _ if pname == GL_COLOR_INDEXES => self.state.lighting.color_indexes[face].into(),
            _ => return Err(Error::bad_enum("pname", pname)),
        })
    }

    pub fn color_material(&mut self, face: GLenum, mode: GLenum) -> Result {
        let tracked = (Faces::parse("face", face)?, one_of("mode", mode, MATERIAL_COLORS)?);
        self.latch_color_material();
        (self.state.lighting.color_material_faces, self.state.lighting.color_material_mode) = tracked;
        self.dirty |= Dirty::VERTEX;
        Ok(())
    }

    /// Copies the current colour into the materials that track it. glColor is too hot to do that itself, so this
    /// runs before the materials are read and before the tracking changes.
    pub(in crate::gl) fn latch_color_material(&mut self) {
        if self.is_on::<GL_COLOR_MATERIAL>() {
            let (state, current) = (&self.state.lighting, &mut self.draw.values.current);
            for attribute in material_attributes(state.color_material_faces, state.color_material_mode) {
                current[attribute.index()] = current[Attribute::COLOR.index()];
            }
        }
    }

    pub(super) fn lighting_shape(&self) -> Option<Lighting> {
        if !self.is_on::<GL_LIGHTING>() {
            return None;
        }
        let (state, enabled) = (&self.state.lighting, self.state.enabled.run::<GL_LIGHT0>());
        let mut color_material = [0; 2];
        if self.is_on::<GL_COLOR_MATERIAL>() {
            let properties = material_properties(state.color_material_mode);
            color_material[state.color_material_faces.indices()].fill(properties.iter().map(|&it| 1 << it as u8).sum());
        }
        Some(Lighting {
            lights: std::array::from_fn(|index| {
                let light = &self.draw.values.lights[index];
                (enabled >> index & 1 != 0).then(|| LightShape {
                    positional: light.position[3] != 0.0,
                    spot: light.spot_cutoff != 180.0,
                    attenuated: light.attenuation != [1.0, 0.0, 0.0],
                })
            }),
            local_viewer: state.local_viewer,
            separate_specular: state.color_control == GL_SEPARATE_SPECULAR_COLOR,
            color_material,
        })
    }
}
