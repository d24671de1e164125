//! Binding to units by their number, whichever is active.

use std::sync::Arc;

use crate::gl::prelude::*;

pub(super) fn check_unit(unit: GLuint) -> Result {
    check(
        (unit as usize) < limits::COMBINED_TEXTURE_UNITS,
        "unit",
        unit,
        "be less than GL_MAX_COMBINED_TEXTURE_IMAGE_UNITS",
    )
}

impl Context {
    /// Zero unbinds every target.
    pub fn bind_texture_unit(&mut self, unit: GLuint, name: GLuint) -> Result {
        check_unit(unit)?;
        let texture = (name != 0).then(|| self.existing_texture(name)).transpose()?;
        let bound = &mut self.state.texture.units[unit as usize].bound;
        match texture {
            Some(texture) => {
                let binding = &mut bound[texture.target as usize];
                if binding.as_ref().is_some_and(|old| Arc::ptr_eq(old, &texture)) {
                    return Ok(());
                }
                *binding = Some(texture);
            }
            None => bound.fill(None),
        }
        self.dirty |= Dirty::TEXTURES;
        Ok(())
    }

    /// With no `names`, all are zero.
    pub fn bind_textures(&mut self, first: GLuint, count: GLsizei, names: &[GLuint]) -> Result {
        self.bind_each(first, count, limits::COMBINED_TEXTURE_UNITS, &mut |gl, unit, number| {
            gl.bind_texture_unit(unit as GLuint, names.get(number).copied().unwrap_or(0))
        })
    }

    pub fn bind_samplers(&mut self, first: GLuint, count: GLsizei, names: &[GLuint]) -> Result {
        self.bind_each(first, count, limits::COMBINED_TEXTURE_UNITS, &mut |gl, unit, number| {
            gl.bind_sampler(unit as GLuint, names.get(number).copied().unwrap_or(0))
        })
    }
}
