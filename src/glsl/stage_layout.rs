//! The layouts that hold for a whole stage.

use super::language::Stage;
use super::limits;
use super::tree::{Storage, settle};
use crate::pipeline::shader::{Domain, Primitive, Spacing};

/// What the `layout` declarations of a shader have said of its whole stage.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct StageLayout {
    pub input: Option<Primitive>,
    pub output: Option<Primitive>,
    pub max_vertices: Option<usize>,
    pub invocations: Option<usize>,
    /// Of the patches that a tessellation control shader makes.
    pub vertices: Option<usize>,
    pub domain: Option<Domain>,
    pub spacing: Option<Spacing>,
    pub clockwise: Option<bool>,
    pub point_mode: bool,
    pub local_size: Option<[usize; 3]>,
    pub early_fragment_tests: bool,
    pub depth: Option<DepthLayout>,
    /// A bit for each of `BLEND_EQUATIONS`.
    pub blend_support: u16,
    /// Whether any qualifier names transform feedback.
    pub captures: bool,
    /// In bytes.
    pub xfb_strides: [Option<usize>; limits::CAPTURE_BUFFERS],
}

impl StageLayout {
    /// Adds what another declaration or shader says, and returns whether they agree.
    pub fn merge(&mut self, other: &StageLayout) -> bool {
        self.point_mode |= other.point_mode;
        self.early_fragment_tests |= other.early_fragment_tests;
        self.blend_support |= other.blend_support;
        self.captures |= other.captures;
        settle(&mut self.input, other.input)
            && settle(&mut self.output, other.output)
            && settle(&mut self.max_vertices, other.max_vertices)
            && settle(&mut self.invocations, other.invocations)
            && settle(&mut self.vertices, other.vertices)
            && settle(&mut self.domain, other.domain)
            && settle(&mut self.spacing, other.spacing)
            && settle(&mut self.clockwise, other.clockwise)
            && settle(&mut self.local_size, other.local_size)
            && settle(&mut self.depth, other.depth)
            && self.xfb_strides.iter_mut().zip(other.xfb_strides).all(|(known, given)| settle(known, given))
    }

    /// The length of a stage's `per_vertex` inputs or outputs, once that is known.
    pub fn vertex_count(&self, stage: Stage, storage: Storage) -> Option<usize> {
        match (stage, storage) {
            (Stage::Geometry, _) => self.input.map(Primitive::vertices),
            (_, Storage::Input) => Some(limits::PATCH_VERTICES),
            _ => self.vertices,
        }
    }
}

/// As they follow `blend_support_`.
pub const BLEND_EQUATIONS: [&str; 15] = [
    "multiply",
    "screen",
    "overlay",
    "darken",
    "lighten",
    "colordodge",
    "colorburn",
    "hardlight",
    "softlight",
    "difference",
    "exclusion",
    "hsl_hue",
    "hsl_saturation",
    "hsl_color",
    "hsl_luminosity",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DepthLayout {
    Any,
    Greater,
    Less,
    Unchanged,
}
