//! OpenGL ES 1.1: the fixed-function state machine, with fewer enumerants, and with numbers in fixed point.
//!
//! An argument must be an enumerant that the registry gives this API. That leaves only a few rules to state by hand.

use super::Api;
use super::prelude::*;
use super::texture::PALETTED_FORMATS;
use crate::pipeline::{CLIP_PLANES, TEXTURE_UNITS};

/// Sorted.
static ENUMERANTS: &[GLenum] = include!(concat!(env!("OUT_DIR"), "/es1_enums.rs"));

const ONE: f64 = 65536.0;

fn check_argument(command: &str, argument: &'static str, value: GLenum) -> Result {
    const BASE_FORMATS: &[GLenum] = &[GL_ALPHA, GL_RGB, GL_RGBA, GL_LUMINANCE, GL_LUMINANCE_ALPHA];
    let among = |first: GLenum, count: usize| (value.wrapping_sub(first) as usize) < count;
    let known = ENUMERANTS.binary_search(&value).is_ok() || among(GL_CLIP_PLANE0, CLIP_PLANES);
    let allowed = match (command, argument) {
        ("glTexImage2D", "internalformat") => {
            return one_of(argument, value, BASE_FORMATS).map(drop).map_err(|error| error.with_code(GL_INVALID_VALUE));
        }
        ("glCompressedTexSubImage2D", "format") if PALETTED_FORMATS.contains(&value) => {
            return Err(Error::operation("a paletted image cannot be changed in part"));
        }
        ("glTexImage2D" | "glTexSubImage2D" | "glReadPixels", "type") => value != GL_FLOAT,
        ("glBlendFunc", "sfactor") => !matches!(value, GL_SRC_COLOR | GL_ONE_MINUS_SRC_COLOR),
        ("glBlendFunc", "dfactor") => !matches!(value, GL_DST_COLOR | GL_ONE_MINUS_DST_COLOR),
        ("glActiveTexture", _) => among(GL_TEXTURE0, TEXTURE_UNITS),
        ("glEnable" | "glDisable", _) => {
            !matches!(value, GL_VERTEX_ARRAY..=GL_TEXTURE_COORD_ARRAY | GL_POINT_SIZE_ARRAY_OES)
        }
        (_, "face") if command.starts_with("glMaterial") => value == GL_FRONT_AND_BACK,
        (_, "pname") => command.ends_with('v') || Params::count(value) == 1,
        _ => true,
    };
    if known && allowed { Ok(()) } else { Err(Error::bad_enum(argument, value)) }
}

impl Context {
    /// Checks the enumerants given to the running command, if this is an ES 1 context.
    #[inline]
    pub fn es1_allows<const N: usize>(&self, arguments: [(&'static str, GLenum); N]) -> Result {
        if self.api() == Api::Es1 { self.check_es1_arguments(&arguments) } else { Ok(()) }
    }

    #[inline(never)]
    fn check_es1_arguments(&self, arguments: &[(&'static str, GLenum)]) -> Result {
        arguments.iter().try_for_each(|&(argument, value)| check_argument(self.call.name, argument, value))
    }

    /// The least size and the types of a vertex array.
    pub(super) fn es1_array_rules(array: GLenum) -> (GLint, &'static [GLenum]) {
        const SIGNED: &[GLenum] = &[GL_BYTE, GL_SHORT, GL_FIXED, GL_FLOAT];
        match array {
            GL_COLOR_ARRAY => (4, &[GL_UNSIGNED_BYTE, GL_FIXED, GL_FLOAT]),
            GL_POINT_SIZE_ARRAY_OES => (1, &[GL_FIXED, GL_FLOAT]),
            _ => (2, SIGNED),
        }
    }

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
    pub fn from_fixed(pname: GLenum, values: [GLfixed; 4]) -> Params {
        if is_symbolic(pname) { Params::new(&values) } else { Params::new(&values.map(from_fixed)) }
    }
}

impl Answer {
    /// Turns the answer for `pname` into integers that hold it in fixed point. What does not fit saturates.
    pub fn into_fixed(self, pname: GLenum) -> Answer {
        let scale = if is_symbolic(pname) { 1.0 } else { ONE };
        Answer::list(self.convert::<f64>().map(|value| value * scale))
    }
}
