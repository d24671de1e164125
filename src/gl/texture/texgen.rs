//! Texture coordinate generation.

use super::FixedUnit;
use crate::gl::prelude::*;
use crate::pipeline::TexGen;

named!(TexGen {
    GL_OBJECT_LINEAR => ObjectLinear,
    GL_EYE_LINEAR => EyeLinear,
    GL_NORMAL_MAP => NormalMap,
    GL_REFLECTION_MAP => ReflectionMap,
    GL_SPHERE_MAP => SphereMap,
});

/// How many of the modes above each coordinate has.
const MODE_COUNTS: [usize; 4] = [5, 5, 4, 2];

fn coordinate_index(coord: GLenum) -> Result<usize> {
    Ok((one_of("coord", coord, &[GL_S, GL_T, GL_R, GL_Q])? - GL_S) as usize)
}

impl FixedUnit {
    pub fn tex_gen(&self) -> [Option<TexGen>; 4] {
        std::array::from_fn(|index| self.generating[index].then_some(self.generators[index]))
    }
}

impl Context {
    pub fn tex_gen(&mut self, coord: GLenum, pname: GLenum, params: &Params) -> Result {
        let (unit, index) = (self.fixed_unit_index()?, coordinate_index(coord)?);
        match pname {
            GL_TEXTURE_GEN_MODE => {
                let mode = one_of("param", params.enumerant(), &TexGen::NAMES[..MODE_COUNTS[index]])?;
                self.state.texture.fixed[unit].generators[index] = TexGen::parse("param", mode)?;
                self.dirty |= Dirty::VERTEX;
            }
            GL_OBJECT_PLANE => self.draw.values.units[unit].object_planes[index] = params.vector(),
            GL_EYE_PLANE => {
                self.draw.values.units[unit].eye_planes[index] = self.eye_plane(params.vector().map(f64::from))
            }
            _ => return Err(Error::bad_enum("pname", pname)),
        }
        Ok(())
    }

    pub fn get_tex_gen(&self, coord: GLenum, pname: GLenum) -> Result<Answer> {
        let (unit, index) = (self.fixed_unit_index()?, coordinate_index(coord)?);
        match pname {
            GL_TEXTURE_GEN_MODE => Ok(self.state.texture.fixed[unit].generators[index].name().into()),
            GL_OBJECT_PLANE => Ok(self.draw.values.units[unit].object_planes[index].into()),
            GL_EYE_PLANE => Ok(self.draw.values.units[unit].eye_planes[index].into()),
            _ => Err(Error::bad_enum("pname", pname)),
        }
    }
}
