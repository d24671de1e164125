//! The state of glPixelTransfer and glPixelZoom.

use crate::gl::prelude::*;

#[derive(Clone, Copy)]
pub struct PixelState {
    pub(super) map_color: bool,
    pub(super) map_stencil: bool,
    pub(super) index_shift: GLint,
    pub(super) index_offset: GLint,
    /// Scale and bias of red, green, blue, alpha and depth.
    pub(super) factors: [[f32; 2]; 5],
    pub zoom: [f32; 2],
}

pub(super) const UNCHANGED: [f32; 2] = [1.0, 0.0];
pub(super) const DEPTH: usize = 4;
const FACTOR_NAMES: [GLenum; 10] = [
    GL_RED_SCALE,
    GL_RED_BIAS,
    GL_GREEN_SCALE,
    GL_GREEN_BIAS,
    GL_BLUE_SCALE,
    GL_BLUE_BIAS,
    GL_ALPHA_SCALE,
    GL_ALPHA_BIAS,
    GL_DEPTH_SCALE,
    GL_DEPTH_BIAS,
];

impl Default for PixelState {
    fn default() -> Self {
        Self {
            map_color: false,
            map_stencil: false,
            index_shift: 0,
            index_offset: 0,
            factors: [UNCHANGED; 5],
            zoom: [1.0; 2],
        }
    }
}

impl Context {
    pub fn pixel_transfer(&mut self, pname: GLenum, param: &Params) -> Result {
        let state = &mut self.state.pixel;
        match pname {
            GL_MAP_COLOR => state.map_color = param.boolean(),
            GL_MAP_STENCIL => state.map_stencil = param.boolean(),
            GL_INDEX_SHIFT => state.index_shift = param.integer(),
            GL_INDEX_OFFSET => state.index_offset = param.integer(),
            _ => {
                let index =
                    FACTOR_NAMES.iter().position(|&name| name == pname).ok_or(Error::bad_enum("pname", pname))?;
                state.factors.as_flattened_mut()[index] = param.float();
            }
        }
        Ok(())
    }

    pub(super) fn get_pixel_transfer(&self, pname: GLenum) -> Option<Answer> {
        let state = &self.state.pixel;
        Some(match pname {
            GL_MAP_COLOR => state.map_color.into(),
            GL_MAP_STENCIL => state.map_stencil.into(),
            GL_INDEX_SHIFT => state.index_shift.into(),
            GL_INDEX_OFFSET => state.index_offset.into(),
            GL_ZOOM_X => state.zoom[0].into(),
            GL_ZOOM_Y => state.zoom[1].into(),
            GL_PIXEL_MAP_I_TO_I_SIZE..=GL_PIXEL_MAP_A_TO_A_SIZE => {
                self.pixel_maps.get(pname - GL_PIXEL_MAP_I_TO_I_SIZE + GL_PIXEL_MAP_I_TO_I).len().into()
            }
            _ => state.factors.as_flattened()[FACTOR_NAMES.iter().position(|&name| name == pname)?].into(),
        })
    }

    pub fn pixel_zoom(&mut self, x: f32, y: f32) -> Result {
        self.state.pixel.zoom = [x, y];
        Ok(())
    }
}
