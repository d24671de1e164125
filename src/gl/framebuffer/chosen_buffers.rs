//! glDrawBuffer, glDrawBuffers and glReadBuffer.

use super::{FramebufferRef, WindowFramebuffer};
use crate::gl::Framebuffer;
use crate::gl::prelude::*;
use crate::pipeline::DRAW_BUFFERS;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct ChosenBuffers {
    pub draw: [GLenum; DRAW_BUFFERS],
    pub read: GLenum,
}

impl ChosenBuffers {
    pub fn only(buffer: GLenum) -> Self {
        Self { draw: std::array::from_fn(|index| if index == 0 { buffer } else { GL_NONE }), read: buffer }
    }
}

/// The bound framebuffers and their chosen buffers at a glPushAttrib.
pub struct SavedChoice {
    draw: (Option<FramebufferRef>, [GLenum; DRAW_BUFFERS]),
    read: (Option<FramebufferRef>, GLenum),
}

impl Context {
    /// Of the framebuffer that a command with this target acts on.
    pub(in crate::gl) fn chosen_buffers(&self, target: GLenum) -> ChosenBuffers {
        self.chosen_buffers_of(&self.framebuffer(target).ok().and_then(|framebuffer| framebuffer.object))
    }

    fn chosen_buffers_of(&self, object: &Option<FramebufferRef>) -> ChosenBuffers {
        object.as_ref().map_or(self.state.window_buffers, |object| object.lock().chosen)
    }

    /// Those of the window's colour buffers that `buffer` stands for.
    pub(super) fn window_buffers(&self, window: &WindowFramebuffer, buffer: GLenum) -> &'static [GLenum] {
        match (buffer, window.format().double_buffered) {
            (GL_LEFT | GL_FRONT_AND_BACK, true) => &[GL_FRONT_LEFT, GL_BACK_LEFT],
            (GL_FRONT | GL_FRONT_LEFT | GL_LEFT | GL_FRONT_AND_BACK, _) => &[GL_FRONT_LEFT],
            (GL_BACK | GL_BACK_LEFT, true) => &[GL_BACK_LEFT],
            // OpenGL ES calls a lone buffer the back buffer. So does glDrawBuffers: OpenGL 4.5, section 17.4.1.
            (GL_BACK, false) => &[GL_FRONT_LEFT],
            _ => &[],
        }
    }

    fn check_buffer(&self, framebuffer: &Framebuffer, buffer: GLenum) -> Result {
        let (is_object, drawable) = (framebuffer.object.is_some(), self.drawable(framebuffer.target));
        if self.is_es() && (GL_FRONT_LEFT..=GL_AUX3).contains(&buffer) && buffer != GL_BACK {
            return Err(Error::bad_enum("buffer", buffer));
        }
        let exists = match buffer {
            GL_NONE => true,
            GL_COLOR_ATTACHMENT0..=GL_COLOR_ATTACHMENT31 => {
                is_object && buffer - GL_COLOR_ATTACHMENT0 < DRAW_BUFFERS as u32
            }
            GL_FRONT_LEFT..=GL_AUX3 => {
                let has_it = |window: &WindowFramebuffer| match buffer {
                    GL_BACK => self.is_es() || window.format().double_buffered,
                    _ => !self.window_buffers(window, buffer).is_empty(),
                };
                !is_object && drawable.is_none_or(|it| has_it(it.framebuffer()))
            }
            _ => return Err(Error::bad_enum("buffer", buffer)),
        };
        require(exists, "the framebuffer has no such buffer")
    }

    fn choose_draw_buffers(&mut self, object: &Option<FramebufferRef>, buffers: [GLenum; DRAW_BUFFERS]) {
        match object {
            _ if self.chosen_buffers_of(object).draw == buffers => {}
            Some(object) => object.change(self, |state| state.chosen.draw = buffers),
            None => (self.state.window_buffers.draw, self.dirty) = (buffers, self.dirty | Dirty::FRAMEBUFFER),
        }
    }

    fn choose_read_buffer(&mut self, object: &Option<FramebufferRef>, buffer: GLenum) {
        match object {
            Some(object) => object.lock().chosen.read = buffer,
            None => self.state.window_buffers.read = buffer,
        }
    }

    /// Without `of_objects` it is the window's, whatever is bound.
    pub(in crate::gl) fn save_chosen_buffers(&self, of_objects: bool) -> SavedChoice {
        let [draw, read] =
            [&self.framebuffers.draw, &self.framebuffers.read].map(|object| object.clone().filter(|_| of_objects));
        let (drawn, source) = (self.chosen_buffers_of(&draw).draw, self.chosen_buffers_of(&read).read);
        SavedChoice { draw: (draw, drawn), read: (read, source) }
    }

    pub(in crate::gl) fn restore_draw_buffers(&mut self, saved: &SavedChoice) {
        self.choose_draw_buffers(&saved.draw.0, saved.draw.1);
    }

    pub(in crate::gl) fn restore_read_buffer(&mut self, saved: &SavedChoice) {
        self.choose_read_buffer(&saved.read.0, saved.read.1);
    }
}

impl Framebuffer {
    pub fn draw_buffer(&self, gl: &mut Context, buffer: GLenum) -> Result {
        gl.check_buffer(self, buffer)?;
        gl.choose_draw_buffers(&self.object, ChosenBuffers::only(buffer).draw);
        Ok(())
    }

    pub fn draw_buffers(&self, gl: &mut Context, count: GLsizei, buffers: &[GLenum]) -> Result {
        check(unsigned("n", count)? <= DRAW_BUFFERS, "n", count, "not exceed GL_MAX_DRAW_BUFFERS")?;
        let (object, mut selected) = (&self.object, [GL_NONE; DRAW_BUFFERS]);
        for (index, &buffer) in buffers.iter().enumerate() {
            // Of the names that stand for several buffers, OpenGL 4.5 and ES allow GL_BACK, by itself.
            let is_back = buffer == GL_BACK && gl.is_version_3() && (gl.is_es() || object.is_none());
            require(!is_back || count == 1, "GL_BACK must be the only draw buffer")?;
            if (GL_FRONT..=GL_FRONT_AND_BACK).contains(&buffer) && !is_back {
                return Err(Error::bad_enum("bufs", buffer));
            }
            if !is_back || object.is_some() {
                gl.check_buffer(self, buffer)?;
            }
            require(buffer == GL_NONE || !selected.contains(&buffer), "a buffer is named twice")?;
            let is_in_place = matches!(buffer, GL_NONE | GL_BACK) || buffer == GL_COLOR_ATTACHMENT0 + index as GLenum;
            require(is_in_place || !gl.is_es(), "OpenGL ES takes attachments only in their own order")?;
            selected[index] = buffer;
        }
        require(!gl.is_es() || object.is_some() || count == 1, "the window has one draw buffer")?;
        gl.choose_draw_buffers(object, selected);
        Ok(())
    }

    pub fn read_buffer(&self, gl: &mut Context, buffer: GLenum) -> Result {
        gl.check_buffer(self, buffer)?;
        gl.choose_read_buffer(&self.object, buffer);
        Ok(())
    }
}
