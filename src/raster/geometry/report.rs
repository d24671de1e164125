//! Reports primitives to the caller in place of drawing them: for feedback, selection and the raster position.

use super::clip::Corner;
use super::general::{Origin, Sink};
use crate::pipeline::layout::{VaryingSlot, vertex_word};
use crate::pipeline::shader::Varying;
use crate::raster::command::Style;
use crate::raster::vertices::Vertices;
use crate::raster::window_vertex::{Reported, WindowVertex};

pub struct Reporter<'a> {
    pub style: &'a Style,
    pub flat: bool,
    pub two_sided: bool,
    pub report: &'a mut dyn FnMut(Reported),
}

impl Reporter<'_> {
    fn describe(&self, vertices: &Vertices, vertex: u32, origin: Origin) -> WindowVertex {
        // From the clip position, since the stored window position is snapped to subpixels.
        let [x, y, z, w] = std::array::from_fn(|axis| vertices.float(vertex, vertex_word::CLIP + axis));
        let to_window = |clip: f32, start: f32, size: f32| clip / w * (size / 2.0) + (start + size / 2.0);
        let ([left, bottom, width, height], [near, far]) = (self.style.viewport, self.style.depth_range);
        let offset_applies = self.style.raster.offset_enabled.contains(&true);
        let depth = match offset_applies {
            true => vertices.float(vertex, vertex_word::Z) / self.style.pipeline.depth_format.scale(),
            false => self.style.window_depth(z / w),
        };
        let position =
            [to_window(x, left, width), to_window(y, bottom, height), depth.max(near.min(far)).min(near.max(far)), w];

        let mut described = WindowVertex { position, ..WindowVertex::default() };
        for (number, &VaryingSlot { varying, component, back, .. }) in self.style.pipeline.varyings.iter().enumerate() {
            let is_color = matches!(varying, Varying::Color | Varying::SecondaryColor);
            let source = if self.flat && is_color { origin.provoking } else { vertex };
            if let (Some(value), true) =
                (described.varying(varying, component.into()), !back || self.two_sided && origin.is_back)
            {
                *value = vertices.float(source, vertex_word::VARYINGS + number);
            }
        }
        described
    }
}

impl Sink for Reporter<'_> {
    fn point(&mut self, vertices: &Vertices, vertex: u32, origin: Origin) {
        let vertex = self.describe(vertices, vertex, origin);
        (self.report)(Reported::Point(&vertex));
    }

    fn line(&mut self, vertices: &Vertices, ends: [u32; 2], origin: Origin, restarts: bool) {
        let ends = ends.map(|end| self.describe(vertices, end, origin));
        (self.report)(Reported::Line { ends: &ends, restarts });
    }

    fn polygon(&mut self, vertices: &Vertices, corners: &[Corner], origin: Origin) {
        let corners: Vec<_> = corners.iter().map(|&(vertex, _)| self.describe(vertices, vertex, origin)).collect();
        (self.report)(Reported::Polygon(&corners));
    }
}
