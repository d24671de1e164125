//! The state that tessellation takes from outside its shaders.

use crate::gl::prelude::*;
use crate::pipeline::PATCH_VERTICES;

impl Context {
    pub fn patch_vertices(&mut self, pname: GLenum, count: GLint) -> Result {
        one_of("pname", pname, &[GL_PATCH_VERTICES])?;
        check((1..=PATCH_VERTICES as GLint).contains(&count), "value", count, "be from 1 to GL_MAX_PATCH_VERTICES")?;
        self.state.patch_vertices = count as u8;
        Ok(())
    }

    /// How many values glPatchParameterfv reads.
    pub fn default_level_count(pname: GLenum) -> usize {
        match pname {
            GL_PATCH_DEFAULT_OUTER_LEVEL => 4,
            GL_PATCH_DEFAULT_INNER_LEVEL => 2,
            _ => 0,
        }
    }

    pub fn default_levels(&mut self, pname: GLenum, levels: &[f32; 4]) -> Result {
        let (outer, inner) = self.draw.values.tessellation_levels.split_at_mut(4);
        match one_of("pname", pname, &[GL_PATCH_DEFAULT_OUTER_LEVEL, GL_PATCH_DEFAULT_INNER_LEVEL])? {
            GL_PATCH_DEFAULT_OUTER_LEVEL => outer.copy_from_slice(levels),
            _ => inner.copy_from_slice(&levels[..2]),
        }
        Ok(())
    }

    pub fn primitive_bounding_box(&mut self, corners: [f32; 8]) -> Result {
        self.state.bounding_box = corners;
        Ok(())
    }
}
