//! What a caller describes to a `Device`: state, targets and geometry.

use std::ops::Range;
use std::sync::Arc;

use bytemuck::Zeroable;

use super::area::{Area, Rect};
use super::buffer::{Buffer, BufferRange};
use super::counter::Counter;
use super::feedback::Feedback;
use super::shader_image::ShaderImage;
use super::texture::Texture;
use super::topology::Segment;
use super::tracked::Tracked;
use crate::image::{Color, Image, Memory};
use crate::pipeline::shader::{PerStage, ShaderRef, ShaderStage};
use crate::pipeline::{
    Attribute, AttributeFormat, DRAW_BUFFERS, FragmentState, OutputState, SAMPLERS, StencilOp, StencilShape, VIEWPORTS,
    Values, VertexState,
};

/// Everything that a draw depends on. Change it in place: the device copies what it needs before each call
/// returns.
#[derive(Clone)]
pub struct DrawState {
    pub vertex: Tracked<VertexState>,
    pub fragment: Tracked<FragmentState>,
    pub output: Tracked<OutputState>,
    pub compute_shader: Option<ShaderRef>,
    pub raster: RasterState,
    pub values: Values,
    /// The contents of `pipeline::PROGRAM_BANKS`. Words past the end read as zero.
    pub uniforms: [Vec<u32>; 2],
    /// The contents of `pipeline::uniform_block_bank`. Words past the end read as zero.
    pub uniform_blocks: Vec<Option<BufferRange>>,
    /// By slot.
    pub storage: Vec<Option<BufferRange>>,
    pub images: Vec<Option<ShaderImage>>,
    /// For shaders that choose. The others use what `values` and `raster` have, which is the first of these.
    pub viewports: [Viewport; VIEWPORTS],
    /// By a shader's sampler slot, or by unit for the fixed function.
    pub textures: Tracked<PerStage<[Option<Arc<Texture>>; SAMPLERS]>>,
    pub target: Arc<Framebuffer>,
    pub occlusion: Option<Arc<Counter>>,
    pub feedback: Option<Arc<Feedback>>,
}

impl DrawState {
    /// Those of the stages that run ahead of the tiles.
    pub(super) fn geometry_textures(&self) -> impl Iterator<Item = &Arc<Texture>> {
        self.textures.0[..ShaderStage::Fragment as usize].as_flattened().iter().flatten()
    }

    #[inline]
    pub(super) fn first_viewport(&self) -> Viewport {
        Viewport { rectangle: self.values.viewport, depth_range: self.values.depth_range, scissor: self.raster.scissor }
    }

    /// The attachments that a draw may change.
    pub fn written_images(&self) -> impl Iterator<Item = &Image> {
        let (target, output) = (&self.target, &self.output);
        let is_written = |index: usize| output.color_masks[if target.broadcast { 0 } else { index }].contains(&true);
        let colors = target
            .colors
            .iter()
            .enumerate()
            .filter(move |&(index, _)| is_written(index))
            .map(|(_, image)| image.as_ref());
        let changes_stencil = |faces: [StencilShape; 2]| {
            let changes = |face: &StencilShape| [face.fail, face.depth_fail, face.pass] != [StencilOp::Keep; 3];
            faces.iter().zip(&self.values.stencil).any(|(face, values)| changes(face) && values.write_mask & 0xff != 0)
        };
        let depth = target.depth.as_ref().filter(|_| output.depth_test.is_some() && output.depth_write);
        let stencil = target.stencil.as_ref().filter(|_| output.stencil.is_some_and(changes_stencil));
        colors.chain([depth, stencil]).flatten().filter(|_| !self.raster.discards)
    }

    pub fn shader_mut(&mut self, stage: ShaderStage) -> &mut Option<ShaderRef> {
        match stage {
            ShaderStage::Vertex => &mut self.vertex.shader,
            ShaderStage::TessControl => &mut self.vertex.control_shader,
            ShaderStage::TessEvaluation => &mut self.vertex.evaluation_shader,
            ShaderStage::Geometry => &mut self.vertex.geometry_shader,
            ShaderStage::Fragment => &mut self.fragment.shader,
            ShaderStage::Compute => &mut self.compute_shader,
        }
    }

    /// Those of a dispatch, or else of a draw.
    pub fn shaders(&self, computes: bool) -> impl Iterator<Item = (ShaderStage, &ShaderRef)> {
        let shader = |stage| match stage {
            ShaderStage::Fragment => self.fragment.shader.as_ref(),
            ShaderStage::Compute => self.compute_shader.as_ref(),
            _ => self.vertex.shader_of(stage),
        };
        let stages = ShaderStage::ALL.into_iter().filter(move |&stage| computes == (stage == ShaderStage::Compute));
        stages.filter_map(move |stage| Some((stage, shader(stage)?)))
    }

    /// What shaders may load from and store to.
    pub(super) fn shader_memories(&self) -> impl Iterator<Item = &Memory> {
        let buffers = self.storage.iter().flatten().map(|range| range.buffer.memory());
        buffers.chain(self.images.iter().flatten().map(ShaderImage::memory))
    }

    /// Everything off, every value zero, and nothing to draw into. Boxed, because it is large for a small stack.
    pub fn new() -> Box<DrawState> {
        Box::new(DrawState {
            vertex: Tracked::default(),
            fragment: Tracked::default(),
            output: Tracked::default(),
            compute_shader: None,
            raster: RasterState::default(),
            values: Values::zeroed(),
            uniforms: Default::default(),
            uniform_blocks: Vec::new(),
            textures: Default::default(),
            target: Arc::default(),
            occlusion: None,
            feedback: None,
            storage: Vec::new(),
            images: Vec::new(),
            viewports: Default::default(),
        })
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Viewport {
    /// x, y, width, height.
    pub rectangle: [f32; 4],
    pub depth_range: [f32; 2],
    pub scissor: Option<Rect>,
}

/// The images that a draw writes. They all have the same number of samples. Row 0 is the bottom one.
#[derive(Clone, Default)]
pub struct Framebuffer {
    /// Drawing is confined to this and to the smallest image.
    pub width: u32,
    pub height: u32,
    /// Every image has at least this many. Zero counts as one.
    pub layers: u32,
    /// What goes to the other layers is dropped, so the images need not have them.
    pub only_first_layer: bool,
    /// Counts only where there are no images. Zero counts as one.
    pub default_samples: u32,
    /// By draw buffer.
    pub colors: [Option<Image>; DRAW_BUFFERS],
    /// Every colour image takes the fragment's first colour, as for GL_FRONT_AND_BACK.
    pub broadcast: bool,
    pub depth: Option<Image>,
    pub stencil: Option<Image>,
}

impl Framebuffer {
    pub fn images(&self) -> impl Iterator<Item = &Image> {
        self.colors.iter().chain([&self.depth, &self.stencil]).flatten()
    }

    pub fn samples(&self) -> u32 {
        // With `Image::samples`, the compiler branches on the bytes of absent images, and valgrind reports that.
        let counts = self.images().map(|image| image.storage().plan().samples);
        counts.min().unwrap_or(self.default_samples.max(1))
    }

    pub(super) fn area(&self) -> Area {
        let sizes = self.images().map(|image| Area::sized(image.width(), image.height()));
        sizes.fold(Area::sized(self.width, self.height), Area::intersect)
    }

    pub(super) fn is_same(&self, other: &Framebuffer) -> bool {
        let same = |a: &Option<Image>, b: &Option<Image>| match (a, b) {
            (Some(a), Some(b)) => a.is(b),
            _ => a.is_none() && b.is_none(),
        };
        (self.width, self.height, self.layers, self.broadcast)
            == (other.width, other.height, other.layers, other.broadcast)
            && (self.default_samples, self.only_first_layer) == (other.default_samples, other.only_first_layer)
            && self.colors.iter().zip(&other.colors).all(|(a, b)| same(a, b))
            && same(&self.depth, &other.depth)
            && same(&self.stencil, &other.stencil)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum PolygonMode {
    Point,
    Line,
    #[default]
    Fill,
}

/// How primitives become fragments. Arrays of two are per face.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RasterState {
    pub scissor: Option<Rect>,
    pub clockwise_is_front: bool,
    pub cull: [bool; 2],
    pub polygon_mode: [PolygonMode; 2],
    /// Whether the offset applies, by `PolygonMode as usize`.
    pub offset_enabled: [bool; 3],
    pub offset_factor: f32,
    pub offset_units: f32,
    /// Unless it is zero, the offset lies between zero and this.
    pub offset_clamp: f32,
    /// Primitives end before they are rasterized.
    pub discards: bool,
    /// While multisampling, each sample is shaded by itself.
    pub shades_samples: bool,
    pub depth_clamp: bool,
    /// The first vertex of a primitive provokes it, and not the last.
    pub first_vertex_provokes: bool,
    /// Points and lines are cut by the viewport, as polygons are, and not by where their vertices lie.
    pub confines_to_viewport: bool,
    /// GL_MULTISAMPLE. It has no effect on a target with one sample.
    pub multisample: bool,
    /// A bit for each sample that is never covered while multisampling.
    pub masked_samples: u8,
    pub polygon_smooth: bool,
    /// Rows from the bottom, with the leftmost pixel in bit 0.
    pub polygon_stipple: Option<[u32; 32]>,
    pub line_width: f32,
    pub line_smooth: bool,
    pub line_stipple: Option<LineStipple>,
    pub point_smooth: bool,
    /// Always on in OpenGL ES.
    pub point_sprite: bool,
    /// A bit per unit whose coordinates a sprite replaces.
    pub sprite_units: u8,
    pub sprite_origin_is_lower_left: bool,
}

impl RasterState {
    pub(super) fn fills(&self) -> bool {
        !self.draws(PolygonMode::Point) && !self.draws(PolygonMode::Line)
    }

    pub(super) fn draws(&self, mode: PolygonMode) -> bool {
        (0..2).any(|face| self.polygon_mode[face] == mode && !self.cull[face])
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LineStipple {
    pub pattern: u16,
    /// 1 to 256.
    pub factor: u16,
}

/// Where the elements of an array are, starting with element 0. Reads past the end stay inside the data.
#[derive(Clone, Copy)]
pub enum Data<'a> {
    /// Copied before the draw returns. Interleaved arrays are copied once.
    Borrowed(&'a [u8]),
    /// Read later, from this byte on. The device holds a reference until then.
    Shared(&'a Arc<Buffer>, usize),
}

#[derive(Clone, Copy)]
pub struct VertexArray<'a> {
    pub attribute: Attribute,
    pub format: AttributeFormat,
    /// In bytes. Zero repeats one element.
    pub stride: u32,
    pub data: Data<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IndexSize {
    U8 = 1,
    U16 = 2,
    U32 = 4,
}

#[derive(Clone, Copy)]
pub struct Indices<'a> {
    pub size: IndexSize,
    /// Added to each index.
    pub base_vertex: i32,
    pub data: Data<'a>,
}

#[derive(Clone)]
pub struct Geometry<'a> {
    /// At most one for each attribute. Those that the kernel does not read are never touched.
    pub arrays: &'a [VertexArray<'a>],
    pub indices: Option<Indices<'a>>,
    pub segments: &'a [Segment],
    /// The elements to copy from borrowed arrays; see `index_range`. Unused if all arrays are shared.
    pub vertex_range: Range<u32>,
    pub instances: u32,
    /// The instances before this one are left out.
    pub first_instance: u32,
    /// The first element of the arrays that have a divisor.
    pub base_instance: u32,
    /// `gl_DrawID`, for one of several draws. Each further segment of a draw with no indices is then the next draw.
    pub draw_id: Option<u32>,
}

impl<'a> Geometry<'a> {
    /// One instance, with no indices.
    pub fn new(arrays: &'a [VertexArray<'a>], segments: &'a [Segment], vertex_range: Range<u32>) -> Geometry<'a> {
        Geometry {
            arrays,
            indices: None,
            segments,
            vertex_range,
            instances: 1,
            first_instance: 0,
            base_instance: 0,
            draw_id: None,
        }
    }

    /// Those that are read from a borrowed array.
    pub fn elements_of(&self, format: AttributeFormat) -> Range<u32> {
        match format.divisor {
            0 => self.vertex_range.clone(),
            divisor => self.base_instance..self.base_instance.saturating_add(self.instances.div_ceil(divisor)),
        }
    }
}

/// Each part is optional, and is ignored if the framebuffer lacks its buffer.
#[derive(Clone, Copy, Debug, Default)]
pub struct Clear {
    pub scissor: Option<Rect>,
    /// By draw buffer: the colour, and the colour mask.
    pub colors: [Option<(Color, [bool; 4])>; DRAW_BUFFERS],
    pub depth: Option<f32>,
    /// The value, and the write mask.
    pub stencil: Option<(u8, u8)>,
}

/// The pixels of a rectangle, in linear images that nothing changes afterwards.
#[derive(Clone)]
pub enum Pixels {
    /// Of four bytes a pixel, or of sixteen.
    Color(Image),
    /// In the format of the depth buffer.
    Depth(Image),
    /// A `Format::INDEX` image. Texels other than zero make fragments.
    Bitmap(Image),
    /// A `Format::INDEX` image, written under the scissor and the front write mask alone.
    Stencil(Image),
    /// Like `Stencil`, and the depth is written under the depth mask alone.
    DepthStencil { depth: Image, stencil: Image },
}
