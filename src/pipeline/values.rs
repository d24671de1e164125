//! The numbers of the state: inputs of kernels, so that changing one compiles nothing.
//!
//! They are kept as the specification defines them. Whatever follows from them (products of matrices, of lights
//! and materials) is written in the IR, which hoists it out of the loops. A draw copies only the words that its
//! kernels read.

use bytemuck::{Pod, Zeroable};
use once_cell::sync::Lazy;

use super::{Attribute, CLIP_PLANES, LIGHTS, TEXTURE_UNITS};
use crate::ir::{Bank, F32, I32};

/// Four columns.
pub type Matrix = [[f32; 4]; 4];

pub const PROGRAM_MATRICES: usize = 8;

/// The uniform banks of a kernel.
pub(crate) const VALUES_BANK: Bank = Bank(0);

/// Addresses and sizes of arrays and textures.
pub(crate) const RESOURCES_BANK: Bank = Bank(1);

/// `DrawState::uniforms`. What each holds is up to the shaders.
pub const PROGRAM_BANKS: [Bank; 2] = [Bank(2), Bank(3)];
pub(crate) const FIRST_BLOCK_BANK: u8 = 4;

/// The words of an element of `DrawState::uniform_blocks`. As with any bank, a draw copies those that it reads.
pub const fn uniform_block_bank(block: usize) -> Bank {
    Bank(FIRST_BLOCK_BANK + block as u8)
}

#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Values {
    /// Current attributes and materials, by `Attribute::index`.
    pub current: [[f32; 4]; Attribute::COUNT],
    pub modelview: Matrix,
    pub projection: Matrix,
    /// x, y, width, height.
    pub viewport: [f32; 4],
    /// Near, far.
    pub depth_range: [f32; 2],
    /// For primitives that chose a viewport with another depth range than the first's: 1, and that range.
    pub has_own_depth_range: u32,
    pub own_depth_range: [f32; 2],
    /// In pixels.
    pub target_height: f32,
    /// Where there is no control shader: the four outer levels, then the two inner ones.
    pub tessellation_levels: [f32; 6],
    /// Per face.
    pub stencil: [StencilValues; 2],
    pub alpha_reference: f32,
    pub sample_coverage: f32,
    pub depth_bounds: [f32; 2],
    pub blend_color: [f32; 4],
    pub fog: FogValues,
    pub point: PointValues,
    pub light_model_ambient: [f32; 4],
    pub lights: [LightValues; LIGHTS],
    /// In eye coordinates.
    pub clip_planes: [[f32; 4]; CLIP_PLANES],
    pub units: [UnitValues; TEXTURE_UNITS],
    /// The `state.matrix.program[n]` of ARB programs.
    pub program_matrices: [Matrix; PROGRAM_MATRICES],
}

/// Only the low eight bits of each count, so clamp the reference first.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct StencilValues {
    pub reference: u32,
    pub mask: u32,
    pub write_mask: u32,
}

#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct FogValues {
    pub color: [f32; 4],
    pub density: f32,
    pub start: f32,
    pub end: f32,
}

#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct PointValues {
    pub size: f32,
    pub min_size: f32,
    pub max_size: f32,
    pub fade_threshold: f32,
    pub attenuation: [f32; 3],
}

/// Position and direction are in eye coordinates.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct LightValues {
    pub ambient: [f32; 4],
    pub diffuse: [f32; 4],
    pub specular: [f32; 4],
    pub position: [f32; 4],
    pub spot_direction: [f32; 3],
    pub spot_exponent: f32,
    /// In degrees.
    pub spot_cutoff: f32,
    /// Constant, linear, quadratic.
    pub attenuation: [f32; 3],
}

#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct UnitValues {
    pub env_color: [f32; 4],
    pub matrix: Matrix,
    /// Per coordinate (s, t, r, q).
    pub object_planes: [[f32; 4]; 4],
    pub eye_planes: [[f32; 4]; 4],
}

impl Values {
    pub fn words(&self) -> &[u32] {
        bytemuck::cast_slice(std::slice::from_ref(self))
    }

    /// Reads a number in a kernel: `Values::float(|v| &v.fog.end)`.
    pub fn float(field: impl FnOnce(&Values) -> &f32) -> F32 {
        VALUES_BANK.word(Values::position(field)).as_f32()
    }

    pub fn int(field: impl FnOnce(&Values) -> &u32) -> I32 {
        VALUES_BANK.word(Values::position(field))
    }

    pub fn vector<const N: usize>(field: impl FnOnce(&Values) -> &[f32; N]) -> [F32; N] {
        let first = Values::position(field);
        std::array::from_fn(|i| VALUES_BANK.word(first + i as u32).as_f32())
    }

    pub fn matrix(field: impl Fn(&Values) -> &Matrix) -> [[F32; 4]; 4] {
        std::array::from_fn(|column| Values::vector(|values| &field(values)[column]))
    }

    fn position<T>(field: impl FnOnce(&Values) -> &T) -> u32 {
        static TEMPLATE: Lazy<Values> = Lazy::new(Values::zeroed);
        word_position(&*TEMPLATE, field)
    }
}

/// Which word of `whole` a field starts at.
pub(crate) fn word_position<S, T>(whole: &S, field: impl FnOnce(&S) -> &T) -> u32 {
    ((std::ptr::from_ref(field(whole)).addr() - std::ptr::from_ref(whole).addr()) / 4) as u32
}
