//! glTexEnv: how a unit's texture combines with the colour so far.

use crate::gl::Family;
use crate::gl::prelude::*;
use crate::pipeline::{CombineFunction, CombineOperand, CombineSource, Combiner, TEXTURE_UNITS, TexEnv};

// Alpha has all but the last two.
named!(CombineFunction {
    GL_REPLACE => Replace,
    GL_MODULATE => Modulate,
    GL_ADD => Add,
    GL_ADD_SIGNED => AddSigned,
    GL_INTERPOLATE => Interpolate,
    GL_SUBTRACT => Subtract,
    GL_DOT3_RGB => Dot3Rgb,
    GL_DOT3_RGBA => Dot3Rgba,
});

// Alpha has the first two.
named!(CombineOperand {
    GL_SRC_ALPHA => Alpha,
    GL_ONE_MINUS_SRC_ALPHA => OneMinusAlpha,
    GL_SRC_COLOR => Color,
    GL_ONE_MINUS_SRC_COLOR => OneMinusColor,
});

const SOURCES: [(GLenum, CombineSource); 4] = [
    (GL_TEXTURE, CombineSource::Texture),
    (GL_CONSTANT, CombineSource::Constant),
    (GL_PRIMARY_COLOR, CombineSource::Primary),
    (GL_PREVIOUS, CombineSource::Previous),
];

fn parse_source(name: GLenum) -> Result<CombineSource> {
    let unit = Some(name.wrapping_sub(GL_TEXTURE0)).filter(|&unit| unit < TEXTURE_UNITS as u32);
    let named = SOURCES.iter().find(|source| source.0 == name).map(|source| source.1);
    named.or(unit.map(|unit| CombineSource::Unit(unit as u8))).ok_or(Error::bad_enum("param", name))
}

fn source_name(source: CombineSource) -> GLenum {
    match source {
        CombineSource::Unit(unit) => GL_TEXTURE0 + GLenum::from(unit),
        _ => SOURCES.iter().find(|named| named.1 == source).map_or(GL_NONE, |named| named.0),
    }
}

#[derive(Clone, Copy)]
pub struct Environment {
    mode: GLenum,
    color: [f32; 4],
    rgb: Combiner,
    alpha: Combiner,
    /// The function came by its name in EXT_texture_env_dot3, which ignores the scale.
    unscaled_dot3: bool,
    pub lod_bias: f32,
}

impl Default for Environment {
    fn default() -> Self {
        let alpha = Combiner {
            function: CombineFunction::Modulate,
            sources: [CombineSource::Texture, CombineSource::Previous, CombineSource::Constant],
            operands: [CombineOperand::Alpha; 3],
            scale: 1,
        };
        let rgb = Combiner { operands: [CombineOperand::Color, CombineOperand::Color, CombineOperand::Alpha], ..alpha };
        Self { mode: GL_MODULATE, color: [0.0; 4], rgb, alpha, unscaled_dot3: false, lod_bias: 0.0 }
    }
}

/// From the names of dot products in ARB_texture_env_dot3 to those in the EXT extension.
const DOT3_TO_EXT: GLenum = GL_DOT3_RGB_EXT - GL_DOT3_RGB;

impl Environment {
    pub fn shape(&self) -> TexEnv {
        match self.mode {
            GL_REPLACE => TexEnv::Replace,
            GL_MODULATE => TexEnv::Modulate,
            GL_DECAL => TexEnv::Decal,
            GL_BLEND => TexEnv::Blend,
            GL_ADD => TexEnv::Add,
            _ if self.unscaled_dot3 => {
                let alpha_scale = if self.rgb.function == CombineFunction::Dot3Rgba { 1 } else { self.alpha.scale };
                TexEnv::Combine {
                    rgb: Combiner { scale: 1, ..self.rgb },
                    alpha: Combiner { scale: alpha_scale, ..self.alpha },
                }
            }
            _ => TexEnv::Combine { rgb: self.rgb, alpha: self.alpha },
        }
    }

    fn set(&mut self, pname: GLenum, params: &Params) -> Result {
        let name = params.enumerant();
        let index = |first: GLenum| (pname - first) as usize;
        let scale = || {
            let scale = params.float();
            check([1.0, 2.0, 4.0].contains(&scale), "param", scale, "be 1, 2 or 4").map(|()| scale as u8)
        };
        match pname {
            GL_TEXTURE_ENV_MODE => {
                self.mode = one_of("param", name, &[GL_MODULATE, GL_REPLACE, GL_DECAL, GL_BLEND, GL_ADD, GL_COMBINE])?;
            }
            GL_TEXTURE_ENV_COLOR => self.color = params.color(),
            GL_COMBINE_RGB => {
                let unscaled = matches!(name, GL_DOT3_RGB_EXT | GL_DOT3_RGBA_EXT);
                self.rgb.function = CombineFunction::parse("param", if unscaled { name - DOT3_TO_EXT } else { name })?;
                self.unscaled_dot3 = unscaled;
            }
            GL_COMBINE_ALPHA => {
                self.alpha.function =
                    CombineFunction::parse("param", one_of("param", name, &CombineFunction::NAMES[..6])?)?;
            }
            GL_SRC0_RGB..=GL_SRC2_RGB => self.rgb.sources[index(GL_SRC0_RGB)] = parse_source(name)?,
            GL_SRC0_ALPHA..=GL_SRC2_ALPHA => self.alpha.sources[index(GL_SRC0_ALPHA)] = parse_source(name)?,
            GL_OPERAND0_RGB..=GL_OPERAND2_RGB => {
                self.rgb.operands[index(GL_OPERAND0_RGB)] = CombineOperand::parse("param", name)?
            }
            GL_OPERAND0_ALPHA..=GL_OPERAND2_ALPHA => {
                one_of("param", name, &CombineOperand::NAMES[..2])?;
                self.alpha.operands[index(GL_OPERAND0_ALPHA)] = CombineOperand::parse("param", name)?;
            }
            GL_RGB_SCALE => self.rgb.scale = scale()?,
            GL_ALPHA_SCALE => self.alpha.scale = scale()?,
            _ => return Err(Error::bad_enum("pname", pname)),
        }
        Ok(())
    }

    fn get(&self, pname: GLenum) -> Result<Answer> {
        let index = |first: GLenum| (pname - first) as usize;
        Ok(match pname {
            GL_TEXTURE_ENV_MODE => self.mode.into(),

            GL_COMBINE_RGB => (self.rgb.function.name() + if self.unscaled_dot3 { DOT3_TO_EXT } else { 0 }).into(),
            GL_COMBINE_ALPHA => self.alpha.function.name().into(),
            GL_SRC0_RGB..=GL_SRC2_RGB => source_name(self.rgb.sources[index(GL_SRC0_RGB)]).into(),
            GL_SRC0_ALPHA..=GL_SRC2_ALPHA => source_name(self.alpha.sources[index(GL_SRC0_ALPHA)]).into(),
            GL_OPERAND0_RGB..=GL_OPERAND2_RGB => self.rgb.operands[index(GL_OPERAND0_RGB)].name().into(),
            GL_OPERAND0_ALPHA..=GL_OPERAND2_ALPHA => self.alpha.operands[index(GL_OPERAND0_ALPHA)].name().into(),
            GL_RGB_SCALE => self.rgb.scale.into(),
            GL_ALPHA_SCALE => self.alpha.scale.into(),
            _ => return Err(Error::bad_enum("pname", pname)),
        })
    }
}

const ENVIRONMENT_TARGETS: &[GLenum] = &[GL_TEXTURE_ENV, GL_TEXTURE_FILTER_CONTROL, GL_POINT_SPRITE];

impl Context {
    pub fn tex_env(&mut self, target: GLenum, pname: GLenum, params: &Params) -> Result {
        self.check_count(Family::TexEnv(target), pname, params)?;
        let unit = self.active_unit();
        let environment = &mut self.state.texture.units[unit].environment;
        match (one_of("target", target, ENVIRONMENT_TARGETS)?, pname) {
            (GL_TEXTURE_ENV, _) => {
                environment.set(pname, params)?;
                if let Some(values) = self.draw.values.units.get_mut(unit) {
                    values.env_color = environment.color;
                }
            }
            (GL_TEXTURE_FILTER_CONTROL, GL_TEXTURE_LOD_BIAS) => environment.lod_bias = params.float(),
            (GL_POINT_SPRITE, GL_COORD_REPLACE) => {
                let (unit, replace) = (self.fixed_unit_index()?, params.integer());
                check(replace == 0 || replace == 1, "param", replace, "be GL_TRUE or GL_FALSE")?;
                let units = &mut self.state.point.sprite_units;
                *units = *units & !(1 << unit) | (replace as u8) << unit;
                self.dirty |= Dirty::RASTER;
            }
            _ => return Err(Error::bad_enum("pname", pname)),
        }
        self.dirty |= Dirty::TEXTURES;
        Ok(())
    }

    pub fn get_tex_env(&self, target: GLenum, pname: GLenum) -> Result<Answer> {
        let environment = &self.state.texture.units[self.active_unit()].environment;
        match (one_of("target", target, ENVIRONMENT_TARGETS)?, pname) {
            (GL_TEXTURE_ENV, GL_TEXTURE_ENV_COLOR) => Ok(self.color_answer(environment.color)),
            (GL_TEXTURE_ENV, _) => environment.get(pname),
            (GL_TEXTURE_FILTER_CONTROL, GL_TEXTURE_LOD_BIAS) => Ok(environment.lod_bias.into()),
            (GL_POINT_SPRITE, GL_COORD_REPLACE) => {
                Ok((self.state.point.sprite_units >> self.fixed_unit_index()? & 1).into())
            }
            _ => Err(Error::bad_enum("pname", pname)),
        }
    }
}
