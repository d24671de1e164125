//! How points, lines and polygons become fragments.

use super::Faces;
use crate::gl::Family;
use crate::gl::prelude::*;
use crate::pipeline::{BACK, FRONT};
use crate::raster::{LineStipple, MAX_LINE_WIDTH, PolygonMode, RasterState};

named!(PolygonMode { GL_POINT => Point, GL_LINE => Line, GL_FILL => Fill });

#[derive(Clone, Copy)]
pub struct PointState {
    /// A bit per texture unit with GL_COORD_REPLACE.
    pub sprite_units: u8,
    pub sprite_origin: GLenum,
}

impl Default for PointState {
    fn default() -> Self {
        Self { sprite_units: 0, sprite_origin: GL_UPPER_LEFT }
    }
}

#[derive(Clone, Copy)]
pub struct LineState {
    pub width: f32,
    pub stipple: LineStipple,
}

impl Default for LineState {
    fn default() -> Self {
        Self { width: 1.0, stipple: LineStipple { pattern: !0, factor: 1 } }
    }
}

#[derive(Clone, Copy)]
pub struct PolygonState {
    pub cull: Faces,
    pub front_face: GLenum,
    pub modes: [PolygonMode; 2],
    pub offset_factor: f32,
    pub offset_units: f32,
    pub offset_clamp: f32,
}

impl Default for PolygonState {
    fn default() -> Self {
        Self {
            cull: Faces::Back,
            front_face: GL_CCW,
            modes: [PolygonMode::Fill; 2],
            offset_factor: 0.0,
            offset_units: 0.0,
            offset_clamp: 0.0,
        }
    }
}

impl Context {
    pub fn point_size(&mut self, size: f32) -> Result {
        check(size > 0.0, "size", size, "be positive")?;
        self.draw.values.point.size = size;
        Ok(())
    }

    pub fn point_parameter(&mut self, pname: GLenum, params: &Params) -> Result {
        self.check_count(Family::Point, pname, params)?;
        let point = &mut self.draw.values.point;
        match pname {
            GL_POINT_SIZE_MIN => point.min_size = params.non_negative()?,
            GL_POINT_SIZE_MAX => point.max_size = params.non_negative()?,
            GL_POINT_FADE_THRESHOLD_SIZE => point.fade_threshold = params.non_negative()?,
            GL_POINT_DISTANCE_ATTENUATION => point.attenuation = params.vector(),
            GL_POINT_SPRITE_COORD_ORIGIN => {
                self.state.point.sprite_origin = one_of("param", params.enumerant(), &[GL_LOWER_LEFT, GL_UPPER_LEFT])?;
            }
            _ => return Err(Error::bad_enum("pname", pname)),
        }
        self.dirty |= Dirty::VERTEX | Dirty::RASTER;
        Ok(())
    }

    pub fn line_width(&mut self, width: f32) -> Result {
        check(width > 0.0, "width", width, "be positive")?;
        check(
            width <= 1.0 || self.api() != Api::ForwardCompatible,
            "width",
            width,
            "not exceed 1 without deprecated features",
        )?;
        self.state.line.width = width;
        self.dirty |= Dirty::RASTER;
        Ok(())
    }

    pub fn line_stipple(&mut self, factor: GLint, pattern: GLushort) -> Result {
        self.state.line.stipple = LineStipple { pattern, factor: factor.clamp(1, 256) as u16 };
        self.dirty |= Dirty::RASTER;
        Ok(())
    }

    fn polygon_state(&mut self) -> &mut PolygonState {
        self.dirty |= Dirty::RASTER;
        &mut self.state.polygon
    }

    pub fn cull_face(&mut self, mode: GLenum) -> Result {
        self.polygon_state().cull = Faces::parse("mode", mode)?;
        Ok(())
    }

    pub fn front_face(&mut self, mode: GLenum) -> Result {
        self.polygon_state().front_face = one_of("mode", mode, &[GL_CW, GL_CCW])?;
        Ok(())
    }

    pub fn polygon_mode(&mut self, face: GLenum, mode: GLenum) -> Result {
        if self.api().is_core() {
            one_of("face", face, &[GL_FRONT_AND_BACK])?;
        }
        self.polygon_state().modes[Faces::parse("face", face)?.indices()].fill(PolygonMode::parse("mode", mode)?);
        Ok(())
    }

    pub fn polygon_offset(&mut self, factor: f32, units: f32, clamp: f32) -> Result {
        let polygon = self.polygon_state();
        (polygon.offset_factor, polygon.offset_units, polygon.offset_clamp) = (factor, units, clamp);
        Ok(())
    }

    pub(in crate::gl) fn prepare_rasterization(&mut self) {
        let (point, line, polygon) = (&self.state.point, &self.state.line, &self.state.polygon);
        self.draw.raster = RasterState {
            scissor: self.active_scissor(),
            clockwise_is_front: (polygon.front_face == GL_CW) != self.state.clip_control.upper_left,
            first_vertex_provokes: self.state.lighting.provoking_vertex == GL_FIRST_VERTEX_CONVENTION,
            confines_to_viewport: self.api() == Api::Es2,
            cull: [FRONT, BACK].map(|face| self.is_on::<GL_CULL_FACE>() && polygon.cull.indices().contains(&face)),
            polygon_mode: polygon.modes,
            offset_enabled: [
                self.is_on::<GL_POLYGON_OFFSET_POINT>(),
                self.is_on::<GL_POLYGON_OFFSET_LINE>(),
                self.is_on::<GL_POLYGON_OFFSET_FILL>(),
            ],
            offset_factor: polygon.offset_factor,
            offset_units: polygon.offset_units,
            offset_clamp: polygon.offset_clamp,
            discards: self.is_on::<GL_RASTERIZER_DISCARD>(),
            shades_samples: self.is_on::<GL_SAMPLE_SHADING>()
                && self.state.multisample.shaded_share * limits::SAMPLES as f32 > 1.0,
            depth_clamp: self.is_on::<GL_DEPTH_CLAMP>(),
            multisample: self.is_on::<GL_MULTISAMPLE>(),
            masked_samples: if self.is_on::<GL_SAMPLE_MASK>() {
                self.state.multisample.masked_samples as u8
            } else {
                0
            },
            polygon_smooth: self.is_on::<GL_POLYGON_SMOOTH>(),
            polygon_stipple: self.is_on::<GL_POLYGON_STIPPLE>().then_some(self.state.polygon_stipple),
            line_width: line.width.min(MAX_LINE_WIDTH),
            line_smooth: self.is_on::<GL_LINE_SMOOTH>(),
            line_stipple: self.is_on::<GL_LINE_STIPPLE>().then_some(line.stipple),
            point_smooth: self.is_on::<GL_POINT_SMOOTH>(),
            point_sprite: !self.has_fixed_function() || self.is_on::<GL_POINT_SPRITE>(),
            sprite_units: point.sprite_units,
            sprite_origin_is_lower_left: point.sprite_origin == GL_LOWER_LEFT,
        };
    }
}
