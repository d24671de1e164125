//! Records pixel rectangles and bitmaps, which go through the same kernels and tiles as everything else.

use super::Device;
use crate::image::Image;
use crate::pipeline::fragment::PixelKind;
use crate::pipeline::layout::{PixelResource, vertex_word};
use crate::raster::area::Area;
use crate::raster::command::Source;
use crate::raster::draw::{DrawState, Pixels};
use crate::raster::key::Options;
use crate::raster::scene::Mishap;
use crate::raster::window_vertex::WindowVertex;

/// Source pixels that cost as much memory as one element.
const PIXELS_PER_COST: usize = 16;

impl Device {
    /// Draws a rectangle with its lower left corner, and all its other data, at `raster`.
    pub fn draw_pixels(&mut self, state: &DrawState, raster: &WindowVertex, zoom: [f32; 2], pixels: &Pixels) {
        let (kind, images): (_, [&Image; 2]) = match pixels {
            Pixels::Color(image) => (PixelKind::Color(image.format()), [image; 2]),
            Pixels::Depth(image) => (PixelKind::Depth, [image; 2]),
            Pixels::Bitmap(image) => (PixelKind::Bitmap, [image; 2]),
            Pixels::Stencil(image) => (PixelKind::Stencil, [image; 2]),
            Pixels::DepthStencil { depth, stencil } => (PixelKind::DepthStencil, [depth, stencil]),
        };
        let size = [images[0].width(), images[0].height()];
        assert!(size == [images[1].width(), images[1].height()], "depth and stencil have one size");
        let corner = [raster.position[0], raster.position[1]];
        let ends = [0, 1].map(|axis| {
            [corner[axis], corner[axis] + zoom[axis] * size[axis] as f32].map(|end| (end - 0.5).ceil() as i32)
        });
        let area = Area { min: ends.map(|[a, b]| a.min(b)), max: ends.map(|[a, b]| a.max(b)) };

        self.begin_draw(&state.target);
        self.review_sketches(state);
        let area = area.intersect(self.preparer.bounds(state, &state.first_viewport()));
        if area.is_empty() || size.contains(&0) {
            return;
        }
        self.preparer.resources.pixels = PixelResource {
            addresses: images.map(|image| image.address(0, 0, 0).expose_provenance() as u64),
            corner,
            zoom,
            last: size.map(|size| size - 1),
            pitch: images[0].pitch() as u32,
            padding: 0,
        };
        let mut options = Options { pixels: Some(kind), ..self.preparer.common_options(state) };
        if matches!(kind, PixelKind::Stencil | PixelKind::DepthStencil) {
            options = Options { multisample: false, depth_clamp: false, counts_samples: false, ..options };
        }
        let Ok(pipeline) = self.preparer.select_pipeline(state, &[], options) else {
            return self.mishaps.raise(Mishap::WorkWasLost);
        };
        if pipeline.does_nothing() {
            return;
        }

        let vertex = self.chunk.vertices.end();
        let mut words = vec![0; pipeline.layout.words];
        words[vertex_word::Z] = (raster.position[2] * pipeline.depth_format.scale()).to_bits();
        words[vertex_word::INVERSE_W] = (1.0 / raster.position[3]).to_bits();
        let mut raster = *raster;
        for (word, slot) in words[vertex_word::VARYINGS..].iter_mut().zip(&pipeline.varyings) {
            *word = raster.varying(slot.varying, slot.component.into()).map_or(0, |value| value.to_bits());
        }
        self.chunk.vertices.0.append(&mut words);
        self.hold_resources(state);
        self.scene.images.extend(images.map(Image::clone));
        self.record(state, Source::Rectangle { vertex, area });
        self.add_cost(images[0].layer_texels() * images[0].texel_bytes() / 4 / PIXELS_PER_COST);
    }
}
