//! The stencil test.
//!
//! There are three sets of state: the front, the back of OpenGL 2.0, and the back of EXT_stencil_two_side, which
//! replaces the other back while GL_STENCIL_TEST_TWO_SIDE_EXT is on. The plain commands set the front and the 2.0
//! back, unless glActiveStencilFaceEXT has turned them to the extension's back.

use crate::gl::fixed::Faces;
use crate::gl::prelude::*;
use crate::pipeline::{Compare, StencilOp, StencilShape, StencilValues};

named!(StencilOp {
    GL_KEEP => Keep,
    GL_ZERO => Zero,
    GL_REPLACE => Replace,
    GL_INCR => Increment,
    GL_DECR => Decrement,
    GL_INVERT => Invert,
    GL_INCR_WRAP => IncrementWrap,
    GL_DECR_WRAP => DecrementWrap,
});

#[derive(Clone, Copy)]
pub struct StencilSide {
    pub shape: StencilShape,
    /// Kept as given: the clamp depends on the framebuffer that is bound when it is used.
    pub reference: GLint,
    pub mask: GLuint,
    pub write_mask: GLuint,
}

impl StencilSide {
    pub fn clamped_reference(&self, bits: u32) -> GLint {
        self.reference.clamp(0, (1 << bits) - 1)
    }
}

#[derive(Clone, Copy)]
pub struct StencilState {
    pub front: StencilSide,
    pub back: StencilSide,
    two_side_back: StencilSide,
    pub active_face: GLenum,
    pub clear: GLint,
}

impl Default for StencilState {
    fn default() -> Self {
        let side = StencilSide { shape: StencilShape::default(), reference: 0, mask: !0, write_mask: !0 };
        Self { front: side, back: side, two_side_back: side, active_face: GL_FRONT, clear: 0 }
    }
}

impl StencilState {
    /// The set that the plain queries report.
    pub fn active(&self) -> &StencilSide {
        if self.active_face == GL_BACK { &self.two_side_back } else { &self.front }
    }
}

impl Context {
    /// The sets that a command changes. `face` is absent in the plain commands.
    fn stencil_sides(&mut self, face: Option<GLenum>) -> Result<impl Iterator<Item = &mut StencilSide>> {
        let stencil = &mut self.state.stencil;
        let chosen = match face.map(|face| Faces::parse("face", face)).transpose()? {
            Some(faces) => [faces != Faces::Back, faces != Faces::Front, false],
            None if stencil.active_face == GL_BACK => [false, false, true],
            None => [true, true, false],
        };
        self.dirty |= Dirty::OUTPUT;
        let sides = [&mut stencil.front, &mut stencil.back, &mut stencil.two_side_back];
        Ok(sides.into_iter().zip(chosen).filter_map(|(side, chosen)| chosen.then_some(side)))
    }

    pub fn stencil_func(&mut self, face: Option<GLenum>, func: GLenum, reference: GLint, mask: GLuint) -> Result {
        let compare = Compare::parse("func", func)?;
        for side in self.stencil_sides(face)? {
            (side.shape.compare, side.reference, side.mask) = (compare, reference, mask);
        }
        Ok(())
    }

    /// ATI_separate_stencil has a function for each face, and one reference and mask for both.
    pub fn stencil_func_per_face(&mut self, front: GLenum, back: GLenum, reference: GLint, mask: GLuint) -> Result {
        Compare::parse("frontfunc", front).and(Compare::parse("backfunc", back))?;
        self.stencil_func(Some(GL_FRONT), front, reference, mask)?;
        self.stencil_func(Some(GL_BACK), back, reference, mask)
    }

    pub fn stencil_op(&mut self, face: Option<GLenum>, fail: GLenum, depth_fail: GLenum, pass: GLenum) -> Result {
        let fail = StencilOp::parse("sfail", fail)?;
        let depth_fail = StencilOp::parse("dpfail", depth_fail)?;
        let pass = StencilOp::parse("dppass", pass)?;
        for side in self.stencil_sides(face)? {
            side.shape = StencilShape { fail, depth_fail, pass, ..side.shape };
        }
        Ok(())
    }

    pub fn stencil_mask(&mut self, face: Option<GLenum>, mask: GLuint) -> Result {
        self.stencil_sides(face)?.for_each(|side| side.write_mask = mask);
        Ok(())
    }

    pub fn active_stencil_face(&mut self, face: GLenum) -> Result {
        self.state.stencil.active_face = one_of("face", face, &[GL_FRONT, GL_BACK])?;
        Ok(())
    }

    pub fn clear_stencil(&mut self, value: GLint) -> Result {
        self.state.stencil.clear = value;
        Ok(())
    }

    /// Front and back.
    pub(in crate::gl) fn stencil_sides_in_effect(&self) -> [StencilSide; 2] {
        let stencil = &self.state.stencil;
        [stencil.front, if self.is_on::<GL_STENCIL_TEST_TWO_SIDE_EXT>() { stencil.two_side_back } else { stencil.back }]
    }

    pub(super) fn prepare_stencil(&mut self) {
        let sides = self.stencil_sides_in_effect();
        self.draw.output.stencil = self.is_on::<GL_STENCIL_TEST>().then(|| sides.map(|side| side.shape));
        self.draw.values.stencil = sides.map(|side| StencilValues {
            reference: side.clamped_reference(limits::STENCIL_BITS) as u32,
            mask: side.mask,
            write_mask: side.write_mask,
        });
    }
}
