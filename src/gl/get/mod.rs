//! Asking GL things: state, limits and strings.

/// A `match` whose arms become `Answer`s.
macro_rules! answers {
    ($pname:expr; $($name:pat $(if $guard:expr)? => $value:expr,)+) => {
        match $pname {
            $($name $(if $guard)? => Some(Answer::from($value)),)+
            _ => None,
        }
    };
}

mod limits;
mod state;
mod strings;

pub use strings::RENDERER;

use super::prelude::*;

const HINTS: &[GLenum] = &[
    GL_GENERATE_MIPMAP_HINT,
    GL_FRAGMENT_SHADER_DERIVATIVE_HINT,
    GL_PERSPECTIVE_CORRECTION_HINT,
    GL_POINT_SMOOTH_HINT,
    GL_LINE_SMOOTH_HINT,
    GL_POLYGON_SMOOTH_HINT,
    GL_FOG_HINT,
    GL_TEXTURE_COMPRESSION_HINT,
];

/// Hints are only stored: there is one way to do each thing.
#[derive(Clone, Copy)]
pub struct Hints([GLenum; HINTS.len()]);

impl Default for Hints {
    fn default() -> Self {
        Self([GL_DONT_CARE; HINTS.len()])
    }
}

impl Hints {
    fn get_mut(&mut self, target: GLenum) -> Option<&mut GLenum> {
        HINTS.iter().position(|&hint| hint == target).map(|index| &mut self.0[index])
    }
}

impl Context {
    pub fn hint(&mut self, target: GLenum, mode: GLenum) -> Result {
        let hint = self.state.hints.get_mut(target).ok_or(Error::enum_among("target", target, HINTS))?;
        *hint = one_of("mode", mode, &[GL_FASTEST, GL_NICEST, GL_DONT_CARE])?;
        Ok(())
    }
}
