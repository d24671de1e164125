//! Vertices and primitives as the caller sees them: for GL_FEEDBACK, GL_SELECT and the raster position.

use crate::pipeline::TEXTURE_UNITS;
use crate::pipeline::shader::Varying;

/// A vertex after transformation and clipping: what feedback reports, and what the raster position is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct WindowVertex {
    /// Window x, y and z, and clip w.
    pub position: [f32; 4],
    pub color: [f32; 4],
    pub secondary_color: [f32; 4],
    pub tex_coords: [[f32; 4]; TEXTURE_UNITS],
    pub fog_coord: f32,
}

impl WindowVertex {
    pub(super) fn varying(&mut self, varying: Varying, component: usize) -> Option<&mut f32> {
        match varying {
            Varying::Color => Some(&mut self.color[component]),
            Varying::SecondaryColor => Some(&mut self.secondary_color[component]),
            Varying::TexCoord(unit) => Some(&mut self.tex_coords[usize::from(unit)][component]),
            Varying::FogCoord if component == 0 => Some(&mut self.fog_coord),
            _ => None,
        }
    }
}

/// A primitive that survived clipping and culling, after the polygon mode.
#[derive(Clone, Copy, Debug)]
pub enum Reported<'a> {
    Point(&'a WindowVertex),
    /// `restarts` is true where the line stipple would start again.
    Line {
        ends: &'a [WindowVertex],
        restarts: bool,
    },
    Polygon(&'a [WindowVertex]),
}
