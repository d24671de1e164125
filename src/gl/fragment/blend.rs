//! What happens to a fragment's colour: the alpha test, blending, logic operations and the write mask.

use crate::gl::params::saturate;
use crate::gl::prelude::*;
use crate::pipeline::{Blend, BlendEquation, BlendFactor, Compare};

named!(BlendEquation {
    GL_FUNC_ADD => Add,
    GL_FUNC_SUBTRACT => Subtract,
    GL_FUNC_REVERSE_SUBTRACT => ReverseSubtract,
    GL_MIN => Min,
    GL_MAX => Max,
});

named!(BlendFactor {
    GL_ZERO => Zero,
    GL_ONE => One,
    GL_SRC_COLOR => SourceColor,
    GL_ONE_MINUS_SRC_COLOR => OneMinusSourceColor,
    GL_DST_COLOR => DestinationColor,
    GL_ONE_MINUS_DST_COLOR => OneMinusDestinationColor,
    GL_SRC_ALPHA => SourceAlpha,
    GL_ONE_MINUS_SRC_ALPHA => OneMinusSourceAlpha,
    GL_DST_ALPHA => DestinationAlpha,
    GL_ONE_MINUS_DST_ALPHA => OneMinusDestinationAlpha,
    GL_CONSTANT_COLOR => ConstantColor,
    GL_ONE_MINUS_CONSTANT_COLOR => OneMinusConstantColor,
    GL_CONSTANT_ALPHA => ConstantAlpha,
    GL_ONE_MINUS_CONSTANT_ALPHA => OneMinusConstantAlpha,
    GL_SRC_ALPHA_SATURATE => SourceAlphaSaturate,
});

#[derive(Clone, Copy)]
pub struct ColorState {
    pub alpha_test: Compare,
    pub blend: Blend,
    pub logic_op: GLenum,
    pub mask: [bool; 4],
    pub clear: [f32; 4],
    /// Only ever queried, like `clear_index`: there are no colour-index framebuffers.
    pub index_mask: GLuint,
    pub clear_index: f32,
}

impl Default for ColorState {
    fn default() -> Self {
        Self {
            alpha_test: Compare::Always,
            blend: Blend::default(),
            logic_op: GL_COPY,
            mask: [true; 4],
            clear: [0.0; 4],
            index_mask: !0,
            clear_index: 0.0,
        }
    }
}

fn destination_factor(factor: GLenum) -> Result<BlendFactor> {
    match BlendFactor::parse("dfactor", factor) {
        Ok(parsed) if parsed != BlendFactor::SourceAlphaSaturate => Ok(parsed),
        _ => Err(Error::enum_among("dfactor", factor, &BlendFactor::NAMES[..BlendFactor::NAMES.len() - 1])),
    }
}

/// OpenGL ES 1 cannot multiply a colour by itself.
fn check_old_factors(factors: [GLenum; 2]) -> Result {
    match factors {
        [source @ (GL_SRC_COLOR | GL_ONE_MINUS_SRC_COLOR), _] => Err(Error::bad_enum("sfactor", source)),
        [_, destination @ (GL_DST_COLOR | GL_ONE_MINUS_DST_COLOR)] => Err(Error::bad_enum("dfactor", destination)),
        _ => Ok(()),
    }
}

impl Context {
    fn color_state(&mut self) -> &mut ColorState {
        self.dirty |= Dirty::OUTPUT;
        &mut self.state.color
    }

    pub fn alpha_func(&mut self, func: GLenum, reference: f32) -> Result {
        self.color_state().alpha_test = Compare::parse("func", func)?;
        self.draw.values.alpha_reference = saturate(reference);
        Ok(())
    }

    pub fn blend_func(&mut self, rgb: [GLenum; 2], alpha: [GLenum; 2]) -> Result {
        if self.api() == Api::Es1 {
            check_old_factors(rgb)?;
        }
        let rgb = (BlendFactor::parse("sfactor", rgb[0])?, destination_factor(rgb[1])?);
        let alpha = (BlendFactor::parse("sfactor", alpha[0])?, destination_factor(alpha[1])?);
        let blend = &mut self.color_state().blend;
        (blend.rgb.source, blend.rgb.destination) = rgb;
        (blend.alpha.source, blend.alpha.destination) = alpha;
        Ok(())
    }

    pub fn blend_equation(&mut self, rgb: GLenum, alpha: GLenum) -> Result {
        let equations = (BlendEquation::parse("mode", rgb)?, BlendEquation::parse("mode", alpha)?);
        let blend = &mut self.color_state().blend;
        (blend.rgb.equation, blend.alpha.equation) = equations;
        Ok(())
    }

    pub fn blend_color(&mut self, color: [f32; 4]) -> Result {
        self.draw.values.blend_color = color.map(saturate);
        Ok(())
    }

    pub fn logic_op(&mut self, opcode: GLenum) -> Result {
        if !(GL_CLEAR..=GL_SET).contains(&opcode) {
            return Err(Error::bad_enum("opcode", opcode));
        }
        self.color_state().logic_op = opcode;
        Ok(())
    }

    pub fn color_mask(&mut self, mask: [bool; 4]) -> Result {
        self.color_state().mask = mask;
        Ok(())
    }

    pub fn index_mask(&mut self, mask: GLuint) -> Result {
        self.state.color.index_mask = mask;
        Ok(())
    }

    pub fn clear_color(&mut self, color: [f32; 4]) -> Result {
        self.state.color.clear = color.map(saturate);
        Ok(())
    }

    pub fn clear_index(&mut self, index: f32) -> Result {
        self.state.color.clear_index = index;
        Ok(())
    }
}
