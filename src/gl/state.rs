//! The state that glPushAttrib and glPushClientAttrib save, by group, and its initial values.

use glam::Mat4;

use super::buffer::BufferRef;
use super::capability::Capabilities;
use super::fixed::{FogState, LightingState, LineState, PointState, PolygonState};
use super::fragment::{ColorState, DepthState, MultisampleState, StencilState};
use super::framebuffer::ChosenBuffers;
use super::get::Hints;
use super::pixels::{PixelState, PixelStore, RasterPosition};
use super::prelude::*;
use super::texture::TextureState;
use super::vertex::{EvaluatorGrid, PrimitiveRestart};
use super::viewports::Viewport;
use crate::pipeline::{Attribute, BACK, ClipControl, FRONT, LightValues, Material, PointValues, VIEWPORTS, Values};
use crate::raster::{MAX_POINT_SIZE, Rect};

#[derive(Clone)]
pub struct State {
    pub enabled: Capabilities,
    pub current_index: f32,
    pub raster_position: RasterPosition,
    pub matrix_mode: GLenum,
    pub viewports: [Viewport; VIEWPORTS],
    pub clip_control: ClipControl,
    pub lighting: LightingState,
    pub fog: FogState,
    pub point: PointState,
    pub line: LineState,
    pub polygon: PolygonState,
    /// Rows from the bottom, with the leftmost pixel in bit 0.
    pub polygon_stipple: [u32; 32],
    pub texture: TextureState,
    pub scissors: [Rect; VIEWPORTS],
    pub multisample: MultisampleState,
    pub stencil: StencilState,
    pub depth: DepthState,
    pub color: ColorState,
    pub accum_clear: [f32; 4],
    pub window_buffers: ChosenBuffers,
    pub pixel: PixelState,
    pub grid: EvaluatorGrid,
    pub hints: Hints,
    pub list_base: GLuint,
    pub patch_vertices: u8,
    /// Only stored: it promises where primitives lie, and they are drawn wherever that is.
    pub bounding_box: [f32; 8],
}

impl Default for State {
    fn default() -> State {
        State {
            enabled: Capabilities::default(),
            current_index: 1.0,
            raster_position: RasterPosition::default(),
            matrix_mode: GL_MODELVIEW,
            viewports: Default::default(),
            clip_control: ClipControl::default(),
            lighting: LightingState::default(),
            fog: FogState::default(),
            point: PointState::default(),
            line: LineState::default(),
            polygon: PolygonState::default(),
            polygon_stipple: [u32::MAX; 32],
            texture: TextureState::default(),
            scissors: Default::default(),
            multisample: MultisampleState::default(),
            stencil: StencilState::default(),
            depth: DepthState::default(),
            color: ColorState::default(),
            accum_clear: [0.0; 4],
            window_buffers: ChosenBuffers::default(),
            pixel: PixelState::default(),
            grid: EvaluatorGrid::default(),
            hints: Hints::default(),
            list_base: 0,
            patch_vertices: 3,
            bounding_box: [-1.0, -1.0, -1.0, 1.0, 1.0, 1.0, 1.0, 1.0],
        }
    }
}

/// Client state other than the vertex array object.
#[derive(Clone, Default)]
pub struct ClientState {
    pub pack: PixelStore,
    pub unpack: PixelStore,
    pub array_buffer: Option<BufferRef>,
    pub restart: PrimitiveRestart,
    pub active_texture: usize,
}

/// Gives the numbers that do not start as zero their initial values.
pub fn initialize(values: &mut Values) {
    const BLACK: [f32; 4] = [0.0, 0.0, 0.0, 1.0];
    const DARK_GREY: [f32; 4] = [0.2, 0.2, 0.2, 1.0];
    let identity = Mat4::IDENTITY.to_cols_array_2d();

    values.current.fill(BLACK);
    values.current[Attribute::COLOR.index()] = [1.0; 4];
    values.current[Attribute::NORMAL.index()] = [0.0, 0.0, 1.0, 1.0];
    values.current[Attribute::EDGE_FLAG.index()] = [1.0, 0.0, 0.0, 1.0];
    for face in [FRONT, BACK] {
        values.current[Attribute::material(face, Material::Ambient).index()] = DARK_GREY;
        values.current[Attribute::material(face, Material::Diffuse).index()] = [0.8, 0.8, 0.8, 1.0];
    }
    (values.modelview, values.projection) = (identity, identity);
    values.program_matrices.fill(identity);
    (values.depth_range, values.depth_bounds) = ([0.0, 1.0], [0.0, 1.0]);
    values.sample_coverage = 1.0;
    values.tessellation_levels.fill(1.0);
    (values.fog.density, values.fog.end) = (1.0, 1.0);
    values.point = PointValues {
        size: 1.0,
        min_size: 0.0,
        max_size: MAX_POINT_SIZE,
        fade_threshold: 1.0,
        attenuation: [1.0, 0.0, 0.0],
    };
    values.light_model_ambient = DARK_GREY;
    values.lights.fill(LightValues {
        ambient: BLACK,
        diffuse: BLACK,
        specular: BLACK,
        position: [0.0, 0.0, 1.0, 0.0],
        spot_direction: [0.0, 0.0, -1.0],
        spot_exponent: 0.0,
        spot_cutoff: 180.0,
        attenuation: [1.0, 0.0, 0.0],
    });
    (values.lights[0].diffuse, values.lights[0].specular) = ([1.0; 4], [1.0; 4]);
    for unit in &mut values.units {
        unit.matrix = identity;
        unit.object_planes[..2].copy_from_slice(&identity[..2]);
        unit.eye_planes = unit.object_planes;
    }
}
