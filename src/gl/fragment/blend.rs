//! What happens to a fragment's colour: the alpha test, blending, logic operations and the write mask.

use super::clamps;
use crate::gl::capability::BLEND_SWITCHES;
use crate::gl::params::saturate;
use crate::gl::prelude::*;
use crate::pipeline::{Blend, BlendEquation, BlendFactor, Compare, DRAW_BUFFERS};

named!(BlendEquation {
    GL_FUNC_ADD => Add,
    GL_FUNC_SUBTRACT => Subtract,
    GL_FUNC_REVERSE_SUBTRACT => ReverseSubtract,
    GL_MIN => Min,
    GL_MAX => Max,
    GL_MULTIPLY => Multiply,
    GL_SCREEN => Screen,
    GL_OVERLAY => Overlay,
    GL_DARKEN => Darken,
    GL_LIGHTEN => Lighten,
    GL_COLORDODGE => ColorDodge,
    GL_COLORBURN => ColorBurn,
    GL_HARDLIGHT => HardLight,
    GL_SOFTLIGHT => SoftLight,
    GL_DIFFERENCE => Difference,
    GL_EXCLUSION => Exclusion,
    GL_HSL_HUE => HslHue,
    GL_HSL_SATURATION => HslSaturation,
    GL_HSL_COLOR => HslColor,
    GL_HSL_LUMINOSITY => HslLuminosity,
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
    pub blends: [Blend; DRAW_BUFFERS],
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
            blends: [Blend::default(); DRAW_BUFFERS],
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

impl ColorState {
    /// What each draw buffer has of its own. Nothing for any other `pname`.
    pub fn of_buffer(&self, pname: GLenum, buffer: usize) -> Option<Answer> {
        let Blend { rgb, alpha } = self.blends[buffer];
        Some(match pname {
            GL_BLEND_SRC | GL_BLEND_SRC_RGB => rgb.source.name().into(),
            GL_BLEND_DST | GL_BLEND_DST_RGB => rgb.destination.name().into(),
            GL_BLEND_SRC_ALPHA => alpha.source.name().into(),
            GL_BLEND_DST_ALPHA => alpha.destination.name().into(),
            GL_BLEND_EQUATION_RGB => rgb.equation.name().into(),
            GL_BLEND_EQUATION_ALPHA => alpha.equation.name().into(),
            GL_COLOR_WRITEMASK => self.masks[buffer].into(),
            _ => return None,
        })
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
        let is_clamped = self.has_fixed_function() && clamps(self.state.color.clamp_fragments, !self.visual().is_float);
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
    pub(in crate::gl) fn check_blending(&self) -> Result {
        if self.state.enabled.run::<BLEND_SWITCHES>() as u8 == 0 {
            return Ok(());
        }
        let (blends, target) = (&self.draw.output.blends, &self.draw.target);
        let has_one_buffer = || target.colors[1..].iter().all(Option::is_none);
        let has_second = blends.iter().flatten().any(Blend::has_second_source);
        require(
            !has_second || target.broadcast || has_one_buffer(),
            "blending from two sources allows only one draw buffer",
        )?;
        let advanced =
            |(blend, image): (&Option<Blend>, &Option<_>)| image.as_ref().and(*blend)?.rgb.equation.advanced();
        let Some(equation) = blends.iter().zip(&target.colors).find_map(advanced) else { return Ok(()) };
        let supported = self.draw.fragment.shader.as_ref().map_or(0, |shader| shader.get().blend_support());
        let names_one = self.chosen_buffers(GL_DRAW_FRAMEBUFFER).draw[1..].iter().all(|&buffer| buffer == GL_NONE);
        require(names_one && has_one_buffer(), "an advanced blend equation allows only one draw buffer")?;
        require(supported >> equation & 1 != 0, "the fragment shader has no blend_support qualifier for the equation")
    }

    /// That of one draw buffer, or of all.
    fn blends(&mut self, index: Option<GLuint>) -> Result<&mut [Blend]> {
        let buffer = index.map(draw_buffer_index).transpose()?;
        Ok(&mut self.color_state().blends[buffer.map_or(0..DRAW_BUFFERS, |buffer| buffer..buffer + 1)])
    }

    pub fn alpha_func(&mut self, func: GLenum, reference: f32) -> Result {
        self.color_state().alpha_test = Compare::parse("func", func)?;
        self.draw.values.alpha_reference = self.given_color([reference; 4])[0];
        Ok(())
    }

    pub fn blend_func(&mut self, index: Option<GLuint>, rgb: [GLenum; 2], alpha: [GLenum; 2]) -> Result {
        if self.api() == Api::Es1 {
            check_old_factors(rgb)?;
        }
        let (rgb, alpha) = (self.blend_factors(rgb)?, self.blend_factors(alpha)?);
        for blend in self.blends(index)? {
            (blend.rgb.source, blend.rgb.destination) = rgb;
            (blend.alpha.source, blend.alpha.destination) = alpha;
        }
        Ok(())
    }

    /// An advanced equation cannot go with one for `alpha`.
    pub fn blend_equation(&mut self, index: Option<GLuint>, rgb: GLenum, alpha: Option<GLenum>) -> Result {
        let parse = |mode: GLenum| match BlendEquation::parse("mode", mode)? {
            equation if equation.advanced().is_some() && (alpha.is_some() || !self.knows(mode)) => {
                Err(Error::bad_enum("mode", mode))
            }
            equation => Ok(equation),
        };
        let equations = (parse(rgb)?, parse(alpha.unwrap_or(rgb))?);
        self.blends(index)?.iter_mut().for_each(|blend| (blend.rgb.equation, blend.alpha.equation) = equations);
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
