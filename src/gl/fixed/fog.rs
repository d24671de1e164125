//! Fog.

use crate::gl::Family;
use crate::gl::prelude::*;
use crate::pipeline::Fog;

named!(Fog { GL_LINEAR => Linear, GL_EXP => Exp, GL_EXP2 => Exp2 });

#[derive(Clone, Copy)]
pub struct FogState {
    pub mode: Fog,
    pub source: GLenum,
    pub index: f32,
}

impl Default for FogState {
    fn default() -> Self {
        Self { mode: Fog::Exp, source: GL_FRAGMENT_DEPTH, index: 0.0 }
    }
}

impl Context {
    pub fn fog(&mut self, pname: GLenum, params: &Params) -> Result {
        self.check_count(Family::Fog, pname, params)?;
        let color = self.given_color(params.color());
        let (state, values) = (&mut self.state.fog, &mut self.draw.values.fog);
        match pname {
            GL_FOG_MODE => state.mode = Fog::parse("param", params.enumerant())?,
            GL_FOG_COORD_SRC => state.source = one_of("param", params.enumerant(), &[GL_FOG_COORD, GL_FRAGMENT_DEPTH])?,
            GL_FOG_INDEX => state.index = params.float(),
            GL_FOG_DENSITY => values.density = params.non_negative()?,
            GL_FOG_START => values.start = params.float(),
            GL_FOG_END => values.end = params.float(),
            GL_FOG_COLOR => values.color = color,
            _ => return Err(Error::bad_enum("pname", pname)),
        }
        self.dirty |= Dirty::VERTEX;
        Ok(())
    }
}
