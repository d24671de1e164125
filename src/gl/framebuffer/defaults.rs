//! A framebuffer's parameters, among them the size that an object has while nothing is attached.

use super::Framebuffer;
use super::object::FramebufferObject;
use crate::gl::Feature;
use crate::gl::prelude::*;

#[derive(Clone, Copy, Default)]
pub struct Defaults {
    pub width: u32,
    pub height: u32,
    pub layers: u32,
    /// As it was given.
    samples: u32,
    fixed_locations: u32,
}

impl Defaults {
    /// Zero without multisampling.
    pub fn samples(&self) -> u32 {
        if self.samples == 0 { 0 } else { limits::SAMPLES }
    }

    /// With its greatest value.
    fn parameter(&mut self, pname: GLenum) -> Result<(&mut u32, u32)> {
        Ok(match pname {
            GL_FRAMEBUFFER_DEFAULT_WIDTH => (&mut self.width, limits::MAX_SIZE),
            GL_FRAMEBUFFER_DEFAULT_HEIGHT => (&mut self.height, limits::MAX_SIZE),
            GL_FRAMEBUFFER_DEFAULT_LAYERS => (&mut self.layers, limits::MAX_LAYERS),
            GL_FRAMEBUFFER_DEFAULT_SAMPLES => (&mut self.samples, limits::SAMPLES),
            GL_FRAMEBUFFER_DEFAULT_FIXED_SAMPLE_LOCATIONS => (&mut self.fixed_locations, 1),
            _ => return Err(Error::bad_enum("pname", pname)),
        })
    }
}

impl FramebufferObject {
    pub fn set_parameter(&self, gl: &Context, pname: GLenum, value: GLint) -> Result {
        let mut defaults = self.lock().defaults;
        let (slot, most) = defaults.parameter(pname)?;
        *slot = if pname == GL_FRAMEBUFFER_DEFAULT_FIXED_SAMPLE_LOCATIONS { (value != 0).into() } else { value as u32 };
        check(*slot <= most, "param", value, "lie between 0 and the framebuffer's limit")?;
        self.change(gl, |state| state.defaults = defaults);
        Ok(())
    }
}

impl Framebuffer {
    pub fn parameter(self, gl: &mut Context, pname: GLenum) -> Result<Answer> {
        let visual = gl.visual_of(&self.object, self.target);
        Ok(Answer::from(match Some(pname).filter(|_| gl.supports(Feature::VERSION_4_5)) {
            Some(GL_DOUBLEBUFFER) => visual.double_buffered.into(),
            Some(GL_STEREO) => 0,
            Some(GL_SAMPLES) => visual.samples,
            Some(GL_SAMPLE_BUFFERS) => (visual.samples != 0).into(),
            Some(GL_IMPLEMENTATION_COLOR_READ_FORMAT | GL_IMPLEMENTATION_COLOR_READ_TYPE) => {
                gl.preferred_for_reading(&self, pname)?
            }
            _ => {
                Defaults::default().parameter(pname)?;
                *self.object()?.lock().defaults.parameter(pname)?.0
            }
        }))
    }
}
