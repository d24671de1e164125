//! OpenGL ES 1.1: the fixed-function state machine, with fewer enumerants, and with numbers in fixed point.

use super::Api;
use super::prelude::*;

const ONE: f64 = 65536.0;

impl Context {
    /// The queries of OES_matrix_get, which give each float's bits as an integer.
    pub(super) fn get_matrix_bits(&mut self, pname: GLenum) -> Option<Answer> {
        let matrix = match pname {
            GL_MODELVIEW_MATRIX_FLOAT_AS_INT_BITS_OES => GL_MODELVIEW_MATRIX,
            GL_PROJECTION_MATRIX_FLOAT_AS_INT_BITS_OES => GL_PROJECTION_MATRIX,
            GL_TEXTURE_MATRIX_FLOAT_AS_INT_BITS_OES => GL_TEXTURE_MATRIX,
            _ => return None,
        };
        let floats = self.get(matrix).ok().filter(|_| self.api() == Api::Es1)?.convert::<f32>();
        Some(Answer::list(floats.map(|value| value.to_bits().cast_signed())))
    }
}

/// Whether the value of `pname` is a name or a switch, which the fixed-point commands leave unscaled.
#[rustfmt::skip]
fn is_symbolic(pname: GLenum) -> bool {
    matches!(pname,
        GL_ACTIVE_TEXTURE | GL_CLIENT_ACTIVE_TEXTURE | GL_ALPHA_TEST_FUNC | GL_BLEND_SRC | GL_BLEND_DST
        | GL_COMPRESSED_TEXTURE_FORMATS | GL_CULL_FACE_MODE | GL_FRONT_FACE | GL_DEPTH_FUNC | GL_FOG_MODE
        | GL_LOGIC_OP_MODE | GL_MATRIX_MODE | GL_SHADE_MODEL | GL_STENCIL_FUNC
        | GL_STENCIL_FAIL..=GL_STENCIL_PASS_DEPTH_PASS | GL_PERSPECTIVE_CORRECTION_HINT..=GL_FOG_HINT
        | GL_GENERATE_MIPMAP_HINT | GL_IMPLEMENTATION_COLOR_READ_FORMAT | GL_IMPLEMENTATION_COLOR_READ_TYPE
        | GL_VERTEX_ARRAY_TYPE | GL_NORMAL_ARRAY_TYPE | GL_COLOR_ARRAY_TYPE | GL_TEXTURE_COORD_ARRAY_TYPE
        | GL_POINT_SIZE_ARRAY_TYPE_OES | GL_TEXTURE_MAG_FILTER..=GL_TEXTURE_WRAP_T | GL_GENERATE_MIPMAP
        | GL_TEXTURE_ENV_MODE | GL_COMBINE_RGB | GL_COMBINE_ALPHA | GL_SRC0_RGB..=GL_OPERAND2_ALPHA | GL_COORD_REPLACE)
}

pub fn from_fixed(value: GLfixed) -> f32 {
    (f64::from(value) / ONE) as f32
}

impl Params {
    pub fn from_fixed(pname: GLenum, values: &[GLfixed]) -> Params {
        if is_symbolic(pname) {
            Params::new(values)
        } else {
            Params::new(&Vec::from_iter(values.iter().copied().map(from_fixed)))
        }
    }
}

impl Answer {
    /// Turns the answer for `pname` into integers that hold it in fixed point. What does not fit saturates.
    pub fn into_fixed(self, pname: GLenum) -> Answer {
        let scale = if is_symbolic(pname) { 1.0 } else { ONE };
        Answer::list(self.convert::<f64>().map(|value| value * scale))
    }
}
