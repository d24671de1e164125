//! The raster position.

use crate::gl::fragment::clamps;
use crate::gl::params::saturate;
use crate::gl::prelude::*;
use crate::pipeline::{Attribute, AttributeFormat, TEXTURE_UNITS};
use crate::raster::{Data, Geometry, Reported, Segment, Topology, VertexArray, WindowVertex};

#[derive(Clone, Copy)]
pub struct RasterPosition {
    pub vertex: WindowVertex,
    pub valid: bool,
}

impl Default for RasterPosition {
    fn default() -> Self {
        const ORIGIN: [f32; 4] = [0.0, 0.0, 0.0, 1.0];
        let tex_coords = [ORIGIN; TEXTURE_UNITS];
        let vertex =
            WindowVertex { position: ORIGIN, color: [1.0; 4], secondary_color: ORIGIN, tex_coords, fog_coord: 0.0 };
        Self { vertex, valid: true }
    }
}

impl Context {
    /// Sends a point through the vertex stage.
    pub fn raster_pos(&mut self, position: [f32; 4]) -> Result {
        self.prepare_state()?;
        self.draw.vertex.unclamped_colors = !clamps(self.state.lighting.clamp_colors, !self.visual().is_float);
        let data = Data::Borrowed(bytemuck::bytes_of(&position));
        let arrays =
            [VertexArray { attribute: Attribute::POSITION, format: AttributeFormat::floats(4), stride: 16, data }];
        let point = Geometry::new(&arrays, &[Segment { topology: Topology::Points, first: 0, count: 1 }], 0..1);
        // The point goes to no later stage.
        let vertex = &mut *self.draw.vertex;
        let (later, mut survivor) = ((vertex.evaluation_shader.take(), vertex.geometry_shader.take()), None);
        let outcome = self.with_buffers(|gl| {
            Ok(gl.device.report(&gl.draw, &point, &mut |primitive| {
                if let Reported::Point(vertex) = primitive {
                    survivor = Some(*vertex);
                }
            })?)
        });
        (self.draw.vertex.evaluation_shader, self.draw.vertex.geometry_shader) = later;
        outcome?;
        match survivor {
            Some(vertex) => self.set_raster_position(vertex),
            None => self.state.raster_position.valid = false,
        }
        Ok(())
    }

    pub fn window_pos(&mut self, [x, y, z, _]: [f32; 4]) -> Result {
        let current = |attribute: Attribute| self.draw.values.current[attribute.index()];
        let [near, far] = self.draw.values.depth_range;
        self.set_raster_position(WindowVertex {
            position: [x, y, near + saturate(z) * (far - near), 1.0],
            color: current(Attribute::COLOR).map(saturate),
            secondary_color: current(Attribute::SECONDARY_COLOR).map(saturate),
            tex_coords: std::array::from_fn(|unit| current(Attribute::tex_coord(unit))),
            fog_coord: if self.state.fog.source == GL_FOG_COORD { current(Attribute::FOG_COORD)[0] } else { 0.0 },
        });
        Ok(())
    }

    fn set_raster_position(&mut self, vertex: WindowVertex) {
        self.state.raster_position = RasterPosition { vertex, valid: true };
        self.render_mode.note_hit(vertex.position[2]);
    }
}
