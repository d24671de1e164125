//! A device and a framebuffer, with coordinates in pixels.

use std::sync::Arc;

use frisket::image::{Format, Image, Layout};
use frisket::pipeline::{Attribute, AttributeFormat, StencilValues};
use frisket::raster::{Clear, Data, Device, DrawState, Framebuffer, Geometry, Segment, Topology, VertexArray};

/// Neither is a whole number of cells. The viewport is a power of two, so that positions reach subpixels exactly.
pub const WIDTH: u32 = 203;
pub const HEIGHT: u32 = 141;
const VIEWPORT: f32 = 256.0;

/// Window x and y, depth from -1 to 1, and w; then a colour; then texture coordinates.
pub type Vertex = [[f32; 4]; 3];

pub fn at(x: f32, y: f32) -> Vertex {
    [[x, y, 0.0, 1.0], [1.0; 4], [0.0, 0.0, 0.0, 1.0]]
}

pub struct Canvas {
    pub device: Device,
    pub state: Box<DrawState>,
}

impl Canvas {
    pub fn new(layout: Layout, samples: u32) -> Canvas {
        let image = |format| match layout {
            Layout::Linear if format != Format::STENCIL => Image::linear(format, WIDTH, HEIGHT, 1).ok(),
            _ => Image::tiled(format, WIDTH, HEIGHT, samples).ok(),
        };
        let (depth, stencil) = (image(Format::DEPTH24), image(Format::STENCIL));
        let mut target = Framebuffer { width: WIDTH, height: HEIGHT, depth, stencil, ..Framebuffer::default() };
        target.colors[0] = image(Format::RGBA8);

        let mut state = DrawState::new();
        state.target = Arc::new(target);
        state.raster.multisample = true;
        state.raster.line_width = 1.0;
        state.values.modelview = glam::Mat4::IDENTITY.to_cols_array_2d();
        state.values.projection = state.values.modelview;
        state.values.viewport = [0.0, 0.0, VIEWPORT, VIEWPORT];
        state.values.depth_range = [0.0, 1.0];
        state.values.stencil = [StencilValues { reference: 0, mask: 0xff, write_mask: 0xff }; 2];
        (state.values.point.size, state.values.point.max_size) = (1.0, 64.0);
        let mut canvas = Canvas { device: Device::new(), state };
        canvas.clear();
        canvas
    }

    pub fn clear(&mut self) {
        let clear = Clear {
            scissor: None,
            colors: [Some(([0.0; 4], [true; 4])); 8],
            depth: Some(1.0),
            stencil: Some((0, 0xff)),
        };
        self.device.clear(&self.state.target, &clear);
    }

    pub fn draw(&mut self, topology: Topology, vertices: &[Vertex]) {
        let to_clip = |&[[x, y, z, w], color, coords]: &Vertex| {
            [[(x * 2.0 / VIEWPORT - 1.0) * w, (y * 2.0 / VIEWPORT - 1.0) * w, z * w, w], color, coords]
        };
        let vertices: Vec<Vertex> = vertices.iter().map(to_clip).collect();
        let bytes: &[u8] = bytemuck::cast_slice(&vertices);
        let arrays = [(Attribute::POSITION, 0), (Attribute::COLOR, 16), (Attribute::tex_coord(0), 32)].map(
            |(attribute, offset)| VertexArray {
                attribute,
                format: AttributeFormat::floats(4),
                stride: 48,
                data: Data::Borrowed(&bytes[offset..]),
            },
        );
        let count = vertices.len() as u32;
        let segments = [Segment { topology, first: 0, count }];
        self.device.draw(&self.state, &Geometry::new(&arrays, &segments, 0..count)).unwrap();
    }

    /// Sample after sample, row after row.
    fn read(&mut self, image: Option<Image>) -> Vec<u32> {
        let image = image.unwrap();
        self.device.wait_to_read(&image);
        assert!(!self.device.take_failure());
        let mut texels = vec![0; (WIDTH * HEIGHT * image.samples()) as usize];
        for (n, row) in (0..).zip(texels.chunks_mut(WIDTH as usize)) {
            image.read_span(0, n % HEIGHT, n / HEIGHT, row);
        }
        texels
    }

    pub fn stencil(&mut self) -> Vec<u32> {
        self.read(self.state.target.stencil.clone())
    }

    pub fn everything(&mut self) -> Vec<u32> {
        let target = self.state.target.clone();
        [self.read(target.colors[0].clone()), self.read(target.depth.clone()), self.stencil()].concat()
    }
}
