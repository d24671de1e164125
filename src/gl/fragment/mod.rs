//! The per-fragment operations, and clearing.

mod blend;
mod clear;
mod depth;
mod stencil;

pub use blend::ColorState;
pub use depth::DepthState;
pub use stencil::{StencilSide, StencilState};

use super::params::saturate;
use super::prelude::*;
use crate::pipeline::{Compare, OutputState};
use crate::raster::Rect;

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
}

impl Context {
    pub fn scissor(&mut self, x: GLint, y: GLint, width: GLsizei, height: GLsizei) -> Result {
        let (width, height) = (unsigned("width", width)? as u32, unsigned("height", height)? as u32);
        self.state.scissor = Rect { x, y, width, height };
        self.dirty |= Dirty::RASTER;
        Ok(())
    }

    pub(super) fn active_scissor(&self) -> Option<Rect> {
        self.is_on::<GL_SCISSOR_TEST>().then_some(self.state.scissor)
    }

    pub fn sample_coverage(&mut self, value: f32, invert: bool) -> Result {
        self.draw.values.sample_coverage = saturate(value);
        self.state.multisample.invert_coverage = invert;
        self.dirty |= Dirty::OUTPUT;
        Ok(())
    }

    pub(super) fn prepare_output(&mut self) {
        let (color, depth) = (&self.state.color, &self.state.depth);
        self.draw.output = OutputState {
            alpha_test: if self.is_on::<GL_ALPHA_TEST>() { color.alpha_test } else { Compare::Always },
            stencil: None,
            depth_test: self.is_on::<GL_DEPTH_TEST>().then_some(depth.compare),
            depth_write: depth.write,
            blend: self.is_on::<GL_BLEND>().then_some(color.blend),
            logic_op: self.is_on::<GL_COLOR_LOGIC_OP>().then_some((color.logic_op - GL_CLEAR) as u8),
            color_mask: color.mask,
            alpha_to_coverage: self.is_on::<GL_SAMPLE_ALPHA_TO_COVERAGE>(),
            alpha_to_one: self.is_on::<GL_SAMPLE_ALPHA_TO_ONE>(),
            sample_coverage: self.is_on::<GL_SAMPLE_COVERAGE>().then_some(self.state.multisample.invert_coverage),
        };
        self.prepare_stencil();
    }
}
