//! The per-fragment operations, and clearing.

mod blend;
mod clear;
mod depth;
mod stencil;

pub use blend::{ColorState, draw_buffer_index};
pub use depth::DepthState;
pub use stencil::{StencilSide, StencilState};

use super::capability::BLEND_SWITCHES;
use super::params::saturate;
use super::prelude::*;
use crate::image::{Format, Number};
use crate::pipeline::{Compare, OutputState};

named!(Compare {
    GL_NEVER => Never,
    GL_LESS => Less,
    GL_EQUAL => Equal,
    GL_LEQUAL => LessEqual,
    GL_GREATER => Greater,
    GL_NOTEQUAL => NotEqual,
    GL_GEQUAL => GreaterEqual,
    GL_ALWAYS => Always,
});

#[derive(Clone, Copy, Default)]
pub struct MultisampleState {
    pub invert_coverage: bool,
    /// The complement of the sample mask.
    pub masked_samples: GLbitfield,
    /// Of glMinSampleShading.
    pub shaded_share: f32,
}

/// Whether one of the modes of glClampColor clamps, given whether the buffers are fixed point.
pub fn clamps(mode: GLenum, is_fixed: bool) -> bool {
    if mode == GL_FIXED_ONLY { is_fixed } else { mode == GL_TRUE }
}

pub fn is_float(format: Format) -> bool {
    format.number == Number::Float
}

impl Context {
    pub fn min_sample_shading(&mut self, share: f32) -> Result {
        self.state.multisample.shaded_share = saturate(share);
        self.dirty |= Dirty::RASTER;
        Ok(())
    }

    pub fn sample_coverage(&mut self, value: f32, invert: bool) -> Result {
        self.draw.values.sample_coverage = saturate(value);
        self.state.multisample.invert_coverage = invert;
        self.dirty |= Dirty::OUTPUT;
        Ok(())
    }

    pub fn sample_mask(&mut self, index: GLuint, mask: GLbitfield) -> Result {
        check(index == 0, "maskNumber", index, "be less than GL_MAX_SAMPLE_MASK_WORDS")?;
        self.state.multisample.masked_samples = !mask;
        self.dirty |= Dirty::RASTER;
        Ok(())
    }

    pub(super) fn prepare_output(&mut self) {
        let is_fixed = self.draw.target.colors.iter().flatten().all(|image| !is_float(image.format()));
        let [vertex, fragment] = [self.state.lighting.clamp_colors, self.state.color.clamp_fragments]
            .map(|mode| !self.has_fixed_function() || !clamps(mode, is_fixed));
        if (vertex, fragment) != (self.draw.vertex.unclamped_colors, self.draw.fragment.unclamped_colors) {
            (self.draw.vertex.unclamped_colors, self.draw.fragment.unclamped_colors) = (vertex, fragment);
        }
        let blending = self.state.enabled.run::<BLEND_SWITCHES>();
        let (color, depth) = (&self.state.color, &self.state.depth);
        *self.draw.output = OutputState {
            alpha_test: if self.is_on::<GL_ALPHA_TEST>() { color.alpha_test } else { Compare::Always },
            stencil: None,
            depth_test: self.is_on::<GL_DEPTH_TEST>().then_some(depth.compare),
            depth_write: depth.write,
            depth_bounds: self.is_on::<GL_DEPTH_BOUNDS_TEST_EXT>(),
            blends: std::array::from_fn(|buffer| (blending >> buffer & 1 != 0).then_some(color.blends[buffer])),
            logic_op: self.is_on::<GL_COLOR_LOGIC_OP>().then_some((color.logic_op - GL_CLEAR) as u8),
            color_masks: color.masks,
            alpha_to_coverage: self.is_on::<GL_SAMPLE_ALPHA_TO_COVERAGE>(),
            alpha_to_one: self.is_on::<GL_SAMPLE_ALPHA_TO_ONE>(),
            sample_coverage: self.is_on::<GL_SAMPLE_COVERAGE>().then_some(self.state.multisample.invert_coverage),
            counts_before_depth: false,
        };
        self.prepare_stencil();
    }
}
