//! The fixed-function stages ahead of texturing: transformation, lighting, fog and rasterization.

mod fog;
mod lighting;
mod matrix;
mod rasterization;

pub use fog::FogState;
pub use lighting::LightingState;
pub use matrix::MatrixStacks;
pub use rasterization::{LineState, PointState, PolygonState};

use std::ops::RangeInclusive;

use super::prelude::*;
use crate::pipeline::{BACK, FRONT, NormalScale};

#[derive(Clone, Copy, PartialEq)]
pub enum Faces {
    Front,
    Back,
    Both,
}

named!(Faces { GL_FRONT => Front, GL_BACK => Back, GL_FRONT_AND_BACK => Both });

impl Faces {
    fn indices(self) -> RangeInclusive<usize> {
        match self {
            Faces::Front => FRONT..=FRONT,
            Faces::Back => BACK..=BACK,
            Faces::Both => FRONT..=BACK,
        }
    }
}

impl Context {
    pub(super) fn prepare_vertex_stage(&mut self) {
        let lighting = self.lighting_shape();
        let programmable = self.draw.vertex.shader.is_some();
        let two_sided = match programmable {
            true => self.is_on::<GL_VERTEX_PROGRAM_TWO_SIDE>(),
            false => lighting.is_some() && self.state.lighting.two_side,
        };
        let normals = match (self.is_on::<GL_NORMALIZE>(), self.is_on::<GL_RESCALE_NORMAL>()) {
            (true, _) => NormalScale::Normalize,
            (false, true) => NormalScale::Rescale,
            (false, false) => NormalScale::Unchanged,
        };
        let program_point_size = programmable && (self.is_es() || self.is_on::<GL_VERTEX_PROGRAM_POINT_SIZE>());
        let point_size_array = self.is_client_state_enabled(GL_POINT_SIZE_ARRAY_OES) == Some(true);
        self.draw.fragment.color_sum = match lighting {
            Some(lighting) if !programmable => lighting.separate_specular,
            _ => self.is_on::<GL_COLOR_SUM>(),
        };
        self.draw.fragment.fog = self.is_on::<GL_FOG>().then_some(self.state.fog.mode);
        self.draw.fragment.flat = self.state.lighting.shade_model == GL_FLAT;

        let vertex = &mut *self.draw.vertex;
        (vertex.lighting, vertex.two_sided, vertex.normals) = (lighting, two_sided, normals);
        vertex.tex_gen = self.state.texture.fixed.each_ref().map(|unit| unit.tex_gen());
        vertex.fog_from_coord = self.state.fog.source == GL_FOG_COORD;
        vertex.clip_planes = self.state.enabled.run::<GL_CLIP_PLANE0>() as u8;
        vertex.point_attenuation = self.draw.values.point.attenuation != [1.0, 0.0, 0.0];
        vertex.point_size_array = point_size_array;
        vertex.program_point_size = program_point_size;
        vertex.clip_control = self.state.clip_control;
    }
}
