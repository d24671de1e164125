//! What happens to a fragment's colour: the alpha test, blending, logic operations and the write mask.

use crate::gl::params::saturate;
use crate::gl::prelude::*;
use crate::pipeline::{Blend, BlendEquation, BlendFactor, Compare, DRAW_BUFFERS};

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
    GL_SRC1_COLOR => SecondColor,
    GL_ONE_MINUS_SRC1_COLOR => OneMinusSecondColor,
    GL_SRC1_ALPHA => SecondAlpha,
    GL_ONE_MINUS_SRC1_ALPHA => OneMinusSecondAlpha,
});

#[derive(Clone, Copy)]
pub struct ColorState {
    pub alpha_test: Compare,
    pub blend: Blend,
    pub logic_op: GLenum,
    pub masks: [[bool; 4]; DRAW_BUFFERS],
    /// As glClampColor gave them.
    pub clamp_fragments: GLenum,
    pub clamp_reads: GLenum,
    pub clear: [f32; 4],
    /// What glClearColorIiEXT gave since, which a float could not hold.
    pub clear_integers: Option<[f64; 4]>,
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
            masks: [[true; 4]; DRAW_BUFFERS],
            clamp_fragments: GL_FIXED_ONLY,
            clamp_reads: GL_FIXED_ONLY,
            clear: [0.0; 4],
            clear_integers: None,
            index_mask: !0,
            clear_index: 0.0,
        }
    }
}

pub fn draw_buffer_index(index: GLuint) -> Result<usize> {
    check((index as usize) < DRAW_BUFFERS, "index", index, "be less than GL_MAX_DRAW_BUFFERS").map(|()| index as usize)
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

    /// OpenGL 3 keeps a colour as it is given, and clamps it when it is used.
    pub(in crate::gl) fn given_color(&self, color: [f32; 4]) -> [f32; 4] {
        if self.is_version_3() { color } else { color.map(saturate) }
    }

    /// Such a colour as a query gives it.
    pub(in crate::gl) fn color_answer<const N: usize>(&self, color: [f32; N]) -> Answer {
        let is_clamped =
            self.has_fixed_function() && super::clamps(self.state.color.clamp_fragments, !self.visual().is_float);
        Answer::normalized(if is_clamped { color.map(saturate) } else { color })
    }

    pub fn clamp_color(&mut self, target: GLenum, mode: GLenum) -> Result {
        let mode = one_of("clamp", mode, &[GL_TRUE, GL_FALSE, GL_FIXED_ONLY])?;
        match one_of("target", target, &[GL_CLAMP_VERTEX_COLOR, GL_CLAMP_FRAGMENT_COLOR, GL_CLAMP_READ_COLOR])? {
            GL_CLAMP_VERTEX_COLOR => self.state.lighting.clamp_colors = mode,
            GL_CLAMP_FRAGMENT_COLOR => self.state.color.clamp_fragments = mode,
            _ => self.state.color.clamp_reads = mode,
        }
        self.dirty |= Dirty::OUTPUT;
        Ok(())
    }

    fn blend_factors(&self, [source, destination]: [GLenum; 2]) -> Result<(BlendFactor, BlendFactor)> {
        if destination == GL_SRC_ALPHA_SATURATE && !self.is_version_3() {
            return Err(Error::bad_enum("dfactor", destination));
        }
        let parse = |argument, factor| BlendFactor::parse(argument, self.known(argument, factor)?);
        Ok((parse("sfactor", source)?, parse("dfactor", destination)?))
    }

    #[inline]
    pub(in crate::gl) fn check_blend_sources(&self) -> Result {
        let has_second = self.draw.output.blends[0].is_some_and(|blend| blend.has_second_source());
        require(
            !has_second || self.draw.target.broadcast || self.draw.target.colors[1..].iter().all(Option::is_none),
            "blending from two sources allows only one draw buffer",
        )
    }

    pub fn alpha_func(&mut self, func: GLenum, reference: f32) -> Result {
        self.color_state().alpha_test = Compare::parse("func", func)?;
        self.draw.values.alpha_reference = self.given_color([reference; 4])[0];
        Ok(())
    }

    pub fn blend_func(&mut self, rgb: [GLenum; 2], alpha: [GLenum; 2]) -> Result {
        if self.api() == Api::Es1 {
            check_old_factors(rgb)?;
        }
        let (rgb, alpha) = (self.blend_factors(rgb)?, self.blend_factors(alpha)?);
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
        self.draw.values.blend_color = self.given_color(color);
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
        self.color_state().masks.fill(mask);
        Ok(())
    }

    pub fn indexed_color_mask(&mut self, index: GLuint, mask: [bool; 4]) -> Result {
        self.color_state().masks[draw_buffer_index(index)?] = mask;
        Ok(())
    }

    pub fn clear_color_integers(&mut self, color: [f64; 4]) -> Result {
        (self.state.color.clear, self.state.color.clear_integers) = (color.map(|value| value as f32), Some(color));
        Ok(())
    }

    pub fn index_mask(&mut self, mask: GLuint) -> Result {
        self.state.color.index_mask = mask;
        Ok(())
    }

    pub fn clear_color(&mut self, color: [f32; 4]) -> Result {
        self.state.color.clear = self.given_color(color);
        self.state.color.clear_integers = None;
        Ok(())
    }

    pub fn clear_index(&mut self, index: f32) -> Result {
        self.state.color.clear_index = index;
        Ok(())
    }
}
