//! EXT_direct_state_access. A command runs as its older form, on a named object in place of the bound one.
//!
//! No binding and no selector changes meanwhile: the older form asks for the subject before it looks at those.

use super::buffer::BufferRef;
use super::framebuffer::{FramebufferRef, Naming, RenderbufferRef};
use super::prelude::*;
use super::texture::{self, Target, TextureRef};
use super::{Feature, shaders, tex_coord_attribute};
use crate::pipeline::{PROGRAM_MATRICES, TEXTURE_UNITS};

#[derive(Clone, Copy)]
pub enum Selector {
    Matrix(GLenum),
    Unit(GLenum),
    ClientUnit(GLenum),
    /// The unit or program matrix that an indexed query or switch means, from its name and index.
    Indexed(GLenum, GLuint),
    /// A name, and a target of the texture or of one of its images.
    Texture(GLuint, GLenum),
    Buffer(GLuint),
    Renderbuffer(GLuint),
    Framebuffer(GLuint),
    AssemblyProgram(GLuint, GLenum),
}

/// What holds while a command runs as its older form.
pub struct Redirection {
    /// The name that the program called.
    pub command: &'static str,
    pub selector: Selector,
    subject: Option<Subject>,
}

/// What a command acts on, whatever is bound or selected.
pub enum Subject {
    Unit(usize),
    ClientUnit(usize),
    /// A matrix mode, and for GL_TEXTURE perhaps a unit.
    Matrix(GLenum, Option<usize>),
    AssemblyProgram(shaders::NamedAssembly),
    Buffer(BufferRef),
    Texture(TextureRef),
    Renderbuffer(RenderbufferRef),
    /// Nothing stands for the window system's.
    Framebuffer(Option<FramebufferRef>),
}

fn indexed_selector(pname: GLenum, index: GLuint) -> Result<Selector> {
    let (selector, first, count): (fn(_) -> _, _, _) = match pname {
        GL_PROGRAM_MATRIX_EXT..=GL_PROGRAM_MATRIX_STACK_DEPTH_EXT => {
            (Selector::Matrix, GL_MATRIX0_ARB, PROGRAM_MATRICES)
        }
        GL_TEXTURE_COORD_ARRAY
        | GL_TEXTURE_COORD_ARRAY_SIZE..=GL_TEXTURE_COORD_ARRAY_COUNT_EXT
        | GL_TEXTURE_COORD_ARRAY_POINTER
        | GL_TEXTURE_COORD_ARRAY_BUFFER_BINDING => (Selector::ClientUnit, GL_TEXTURE0, TEXTURE_UNITS),
        GL_CURRENT_TEXTURE_COORDS | GL_CURRENT_RASTER_TEXTURE_COORDS | GL_TEXTURE_GEN_S..=GL_TEXTURE_GEN_Q => {
            (Selector::Unit, GL_TEXTURE0, TEXTURE_UNITS)
        }
        GL_TEXTURE_MATRIX | GL_TRANSPOSE_TEXTURE_MATRIX | GL_TEXTURE_STACK_DEPTH => {
            (Selector::Unit, GL_TEXTURE0, TEXTURE_UNITS)
        }
        _ if pname == GL_SAMPLER_BINDING || Target::NAMES.contains(&pname) || texture::BINDINGS.contains(&pname) => {
            (Selector::Unit, GL_TEXTURE0, limits::COMBINED_TEXTURE_UNITS)
        }
        _ => return Err(Error::bad_enum("pname", pname)),
    };
    check((index as usize) < count, "index", index, "name a texture unit or a program matrix")?;
    Ok(selector(first + index))
}

impl Context {
    fn find_subject(&mut self, selector: Selector) -> Result<Option<Subject>> {
        Ok(match selector {
            Selector::Matrix(unit) if tex_coord_attribute(unit).is_ok() => {
                Some(Subject::Matrix(GL_TEXTURE, Some(self.texture_unit(unit)?)))
            }
            Selector::Matrix(mode) => Some(Subject::Matrix(self.check_matrix_mode(mode)?, None)),
            Selector::Unit(unit) => Some(Subject::Unit(self.texture_unit(unit)?)),
            Selector::ClientUnit(unit) => {
                tex_coord_attribute(unit).map(|_| Some(Subject::ClientUnit((unit - GL_TEXTURE0) as usize)))?
            }
            Selector::Indexed(pname, index) => self.find_subject(indexed_selector(pname, index)?)?,
            Selector::AssemblyProgram(name, target) => {
                Some(Subject::AssemblyProgram(self.assembly_program_named(target, name)?))
            }
            Selector::Buffer(name) => Some(Subject::Buffer(self.buffer_of_any_name(name)?)),
            Selector::Texture(name, target) if texture::is_proxy(target) => {
                require(name == 0, "a proxy target goes only with texture 0").map(|()| None)?
            }
            Selector::Texture(name, GL_TEXTURE_CUBE_MAP_POSITIVE_X..=GL_TEXTURE_CUBE_MAP_NEGATIVE_Z) => {
                self.find_subject(Selector::Texture(name, GL_TEXTURE_CUBE_MAP))?
            }
            Selector::Texture(name, target) => {
                let target = self.texture_target(target)?;
                Some(Subject::Texture(
                    self.texture_named(name, target)?.unwrap_or_else(|| self.default_texture(target).clone()),
                ))
            }
            Selector::Renderbuffer(name) => Some(Subject::Renderbuffer(
                self.renderbuffer_named(name, true)?.ok_or(Error::operation("the renderbuffer is zero"))?,
            )),
            Selector::Framebuffer(name) => Some(Subject::Framebuffer(self.framebuffer_named(name, Naming::Shared)?)),
        })
    }

    #[inline]
    pub(super) fn subject(&self) -> Option<&Subject> {
        self.redirection.as_ref()?.subject.as_ref()
    }

    /// The texture unit that a command acts on.
    #[inline]
    pub(super) fn active_unit(&self) -> usize {
        match self.subject() {
            Some(&(Subject::Unit(unit) | Subject::Matrix(_, Some(unit)))) => unit,
            _ => self.state.texture.active,
        }
    }

    /// The unit whose coordinate array a command acts on.
    pub(super) fn client_unit(&self) -> usize {
        if let Some(&Subject::ClientUnit(unit)) = self.subject() { unit } else { self.client.active_texture }
    }

    /// The mode of the matrix that a command acts on.
    #[inline]
    pub(super) fn active_matrix(&self) -> GLenum {
        if let Some(&Subject::Matrix(mode, _)) = self.subject() { mode } else { self.state.matrix_mode }
    }

    fn resolve(&mut self, selector: Selector) -> Result<Redirection> {
        Ok(Redirection { command: self.call.name, selector, subject: self.find_subject(selector)? })
    }

    /// Holds until `clear_selector`. A command that is recorded meanwhile takes the selector into the list with it.
    pub fn set_selector(&mut self, selector: Selector, listed: bool) -> Result {
        self.leave_vertices()?;
        // Finding the subject may create an object or raise an error, which must wait until the list runs.
        let only_recorded = listed
            && self.lists.mode == GL_COMPILE
            && !matches!(selector, Selector::Texture(_, target) if texture::is_proxy(target));
        self.redirection = Some(match only_recorded {
            true => Redirection { command: self.call.name, selector, subject: None },
            false => self.resolve(selector)?,
        });
        Ok(())
    }

    pub fn has_selector(&self) -> bool {
        self.redirection.is_some()
    }

    pub fn clear_selector(&mut self) {
        self.redirection = None;
    }

    pub(super) fn with_selector<T>(
        &mut self,
        selector: Selector,
        command: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.leave_vertices()?;
        let inner = self.resolve(selector)?;
        let outer = self.redirection.replace(inner);
        let outcome = command(self);
        self.redirection = outer;
        outcome
    }

    /// Runs a command on the unit or program matrix that an indexed name means.
    pub(super) fn with_index<T>(
        &mut self,
        pname: GLenum,
        index: GLuint,
        command: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if !self.supports(Feature::EXT_direct_state_access) {
            return Err(Error::bad_enum("pname", pname));
        }
        self.with_selector(Selector::Indexed(pname, index), command)
    }

    pub fn get_framebuffer_parameter(&mut self, name: GLuint, pname: GLenum) -> Result<Answer> {
        match pname {
            GL_DRAW_BUFFER | GL_READ_BUFFER | GL_DRAW_BUFFER0..=GL_DRAW_BUFFER7 => {
                self.with_selector(Selector::Framebuffer(name), |gl| gl.get(pname))
            }
            _ => Err(Error::bad_enum("pname", pname)),
        }
    }

    pub fn client_attrib_default(&mut self, mask: GLbitfield) -> Result {
        if mask & GL_CLIENT_PIXEL_STORE_BIT != 0 {
            (self.client.pack, self.client.unpack) = Default::default();
        }
        if mask & GL_CLIENT_VERTEX_ARRAY_BIT != 0 {
            (self.client.array_buffer, self.client.active_texture) = (None, 0);
            self.client.restart = Default::default();
            self.arrays.bound.reset();
        }
        Ok(())
    }
}
