//! glDrawBuffer, glDrawBuffers and glReadBuffer.

use std::sync::Arc;

use super::{Drawable, WindowFramebuffer};
use crate::gl::prelude::*;
use crate::pipeline::DRAW_BUFFERS;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct BufferSelection {
    pub draw: [GLenum; DRAW_BUFFERS],
    pub read: GLenum,
}

impl BufferSelection {
    pub fn only(buffer: GLenum) -> Self {
        Self { draw: std::array::from_fn(|index| if index == 0 { buffer } else { GL_NONE }), read: buffer }
    }
}

/// The bound framebuffers' names and selections at a glPushAttrib.
pub struct SavedSelection {
    draw: (GLuint, [GLenum; DRAW_BUFFERS]),
    read: (GLuint, GLenum),
}

impl Context {
    pub(in crate::gl) fn selection(&self, framebuffer: GLuint) -> &BufferSelection {
        self.framebuffers.objects.get(framebuffer).map_or(&self.state.window_buffers, |object| &object.selection)
    }

    /// Nothing if the framebuffer object is gone.
    fn selection_mut(&mut self, framebuffer: GLuint) -> Option<&mut BufferSelection> {
        match framebuffer {
            0 => Some(&mut self.state.window_buffers),
            _ => self.framebuffers.objects.get_mut(framebuffer).map(|object| &mut object.selection),
        }
    }

    /// Those of the window's colour buffers that `buffer` stands for.
    pub(super) fn window_buffers(&self, window: &WindowFramebuffer, buffer: GLenum) -> &'static [GLenum] {
        match (buffer, window.format().double_buffered) {
            (GL_LEFT | GL_FRONT_AND_BACK, true) => &[GL_FRONT_LEFT, GL_BACK_LEFT],
            (GL_FRONT | GL_FRONT_LEFT | GL_LEFT | GL_FRONT_AND_BACK, _) => &[GL_FRONT_LEFT],
            (GL_BACK | GL_BACK_LEFT, true) => &[GL_BACK_LEFT],
            // OpenGL ES calls a lone buffer the back buffer.
            (GL_BACK, false) if self.is_es() => &[GL_FRONT_LEFT],
            _ => &[],
        }
    }

    fn check_buffer(&self, framebuffer: GLuint, drawable: &Option<Arc<dyn Drawable>>, buffer: GLenum) -> Result {
        let exists = match buffer {
            GL_NONE => true,
            GL_COLOR_ATTACHMENT0..=GL_COLOR_ATTACHMENT31 => {
                framebuffer != 0 && buffer - GL_COLOR_ATTACHMENT0 < DRAW_BUFFERS as u32
            }
            GL_FRONT_LEFT..=GL_AUX3 => {
                framebuffer == 0
                    && drawable.as_ref().is_none_or(|it| !self.window_buffers(it.framebuffer(), buffer).is_empty())
            }
            _ => return Err(Error::bad_enum("buffer", buffer)),
        };
        require(exists, "the framebuffer has no such buffer")
    }

    fn select_draw_buffers(&mut self, framebuffer: GLuint, buffers: [GLenum; DRAW_BUFFERS]) {
        if self.selection_mut(framebuffer).is_some_and(|it| std::mem::replace(&mut it.draw, buffers) != buffers) {
            self.dirty |= Dirty::FRAMEBUFFER;
        }
    }

    fn select_read_buffer(&mut self, framebuffer: GLuint, buffer: GLenum) {
        if let Some(selection) = self.selection_mut(framebuffer) {
            selection.read = buffer;
        }
    }

    pub fn draw_buffer(&mut self, buffer: GLenum) -> Result {
        self.check_buffer(self.framebuffers.draw, &self.framebuffers.windows.draw, buffer)?;
        self.select_draw_buffers(self.framebuffers.draw, BufferSelection::only(buffer).draw);
        Ok(())
    }

    pub fn draw_buffers(&mut self, count: GLsizei, buffers: &[GLenum]) -> Result {
        check(unsigned("n", count)? <= DRAW_BUFFERS, "n", count, "not exceed GL_MAX_DRAW_BUFFERS")?;
        let mut selected = [GL_NONE; DRAW_BUFFERS];
        for (index, &buffer) in buffers.iter().enumerate() {
            if (GL_FRONT..=GL_FRONT_AND_BACK).contains(&buffer) {
                return Err(Error::bad_enum("bufs", buffer));
            }
            self.check_buffer(self.framebuffers.draw, &self.framebuffers.windows.draw, buffer)?;
            require(buffer == GL_NONE || !selected.contains(&buffer), "a buffer is named twice")?;
            selected[index] = buffer;
        }
        self.select_draw_buffers(self.framebuffers.draw, selected);
        Ok(())
    }

    pub fn read_buffer(&mut self, buffer: GLenum) -> Result {
        self.check_buffer(self.framebuffers.read, &self.framebuffers.windows.read, buffer)?;
        self.select_read_buffer(self.framebuffers.read, buffer);
        Ok(())
    }

    pub(in crate::gl) fn save_selection(&self, draw: GLuint, read: GLuint) -> SavedSelection {
        SavedSelection { draw: (draw, self.selection(draw).draw), read: (read, self.selection(read).read) }
    }

    pub(in crate::gl) fn restore_draw_selection(&mut self, saved: &SavedSelection) {
        self.select_draw_buffers(saved.draw.0, saved.draw.1);
    }

    pub(in crate::gl) fn restore_read_selection(&mut self, saved: &SavedSelection) {
        self.select_read_buffer(saved.read.0, saved.read.1);
    }
}
