//! EXT_direct_state_access. A command points a selector at its object, runs as its older form, and puts it back.

use super::prelude::*;
use super::texture::{self, Target};
use super::{ArraySource, shaders};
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
    Program(GLuint),
    AssemblyProgram(GLuint, GLenum),
    VertexArray(GLuint),
}

type Restore = Box<dyn FnOnce(&mut Context) + Send>;

/// What holds while a command runs as its older form.
pub struct Selection {
    /// The name that the program called.
    pub command: &'static str,
    pub selector: Selector,
    restore: Restore,
}

/// Runs `bind`, and gives what undoes its change to a binding.
fn rebind<T: Clone + Send + 'static>(
    gl: &mut Context,
    binding: impl Fn(&mut Context) -> &mut T + Send + 'static,
    bind: impl FnOnce(&mut Context) -> Result,
) -> Result<Restore> {
    let old = binding(gl).clone();
    bind(gl)?;
    Ok(Box::new(move |gl| *binding(gl) = old))
}

fn both(first: Restore, second: Restore) -> Restore {
    Box::new(|gl| {
        second(gl);
        first(gl);
    })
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
        GL_TEXTURE_BINDING_1D..=GL_TEXTURE_BINDING_3D | GL_TEXTURE_BINDING_CUBE_MAP | GL_TEXTURE_BINDING_RECTANGLE => {
            (Selector::Unit, GL_TEXTURE0, limits::COMBINED_TEXTURE_UNITS)
        }
        _ if Target::NAMES.contains(&pname) => (Selector::Unit, GL_TEXTURE0, limits::COMBINED_TEXTURE_UNITS),
        _ => return Err(Error::bad_enum("pname", pname)),
    };
    check((index as usize) < count, "index", index, "name a texture unit or a program matrix")?;
    Ok(selector(first + index))
}

impl Context {
    fn point_selector(&mut self, selector: Selector) -> Result<Restore> {
        match selector {
            Selector::Matrix(unit) if super::tex_coord_attribute(unit).is_ok() => {
                Ok(both(self.point_selector(Selector::Unit(unit))?, self.point_selector(Selector::Matrix(GL_TEXTURE))?))
            }
            Selector::Matrix(mode) => rebind(self, |gl| &mut gl.state.matrix_mode, |gl| gl.matrix_mode(mode)),
            Selector::Unit(unit) => rebind(self, |gl| &mut gl.state.texture.active, |gl| gl.active_texture(unit)),
            Selector::ClientUnit(unit) => {
                rebind(self, |gl| &mut gl.client.active_texture, |gl| gl.client_active_texture(unit))
            }
            Selector::Indexed(pname, index) => self.point_selector(indexed_selector(pname, index)?),
            Selector::Texture(name, target) if texture::is_proxy(target) => {
                require(name == 0, "a proxy target goes only with texture 0")?;
                Ok(Box::new(|_| {}))
            }
            Selector::Texture(name, GL_TEXTURE_CUBE_MAP_POSITIVE_X..=GL_TEXTURE_CUBE_MAP_NEGATIVE_Z) => {
                self.point_selector(Selector::Texture(name, GL_TEXTURE_CUBE_MAP))
            }
            Selector::Texture(name, target) => {
                let parsed = Target::parse("target", target)?;
                rebind(self, move |gl| gl.texture_binding(parsed), |gl| gl.bind_texture(target, name))
            }
            Selector::Buffer(name) => {
                rebind(self, |gl| &mut gl.client.array_buffer, |gl| gl.bind_buffer(GL_ARRAY_BUFFER, name))
            }
            Selector::Renderbuffer(name) => rebind(
                self,
                |gl| &mut gl.framebuffers.renderbuffer,
                |gl| gl.bind_renderbuffer(GL_RENDERBUFFER, name, true),
            ),
            Selector::Framebuffer(name) => Ok(both(
                rebind(
                    self,
                    |gl| &mut gl.framebuffers.draw,
                    |gl| gl.bind_framebuffer(GL_DRAW_FRAMEBUFFER, name, true),
                )?,
                rebind(
                    self,
                    |gl| &mut gl.framebuffers.read,
                    |gl| gl.bind_framebuffer(GL_READ_FRAMEBUFFER, name, true),
                )?,
            )),
            Selector::Program(name) => Ok(Box::new(shaders::borrow_program(self, name)?)),
            Selector::AssemblyProgram(name, target) => {
                let old = self.get_assembly_program(target, GL_PROGRAM_BINDING_ARB)?.convert().next().unwrap_or(0);
                self.bind_program(target, name)?;
                Ok(Box::new(move |gl| gl.bind_program(target, old).unwrap_or(())))
            }
            Selector::VertexArray(name) => {
                let old = self.arrays.bound.name;
                require(name != 0, "the vertex array object is zero").and_then(|()| self.bind_vertex_array(name))?;
                Ok(Box::new(move |gl| gl.bind_vertex_array(old).unwrap_or(())))
            }
        }
    }

    /// Holds until `deselect`. A command that is recorded meanwhile takes the selector into the list with it.
    pub fn select(&mut self, selector: Selector, listed: bool) -> Result {
        self.leave_vertices()?;
        // Pointing creates objects and raises errors, which must wait until the list runs.
        let only_recorded = listed
            && self.lists.mode == GL_COMPILE
            && !matches!(selector, Selector::Texture(_, target) if texture::is_proxy(target));
        let restore = if only_recorded { Box::new(|_: &mut Context| {}) } else { self.point_selector(selector)? };
        self.selection = Some(Selection { command: self.call.name, selector, restore });
        Ok(())
    }

    pub fn deselect(&mut self) {
        if let Some(Selection { restore, .. }) = self.selection.take() {
            restore(self);
        }
    }

    pub(super) fn with_selector<T>(
        &mut self,
        selector: Selector,
        command: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.leave_vertices()?;
        let restore = self.point_selector(selector)?;
        let outcome = command(self);
        restore(self);
        outcome
    }

    /// Runs a `gl*Pointer` command on a vertex array object and a buffer.
    pub fn vertex_array_offset(
        &mut self,
        [object, buffer]: [GLuint; 2],
        offset: GLintptr,
        pointer: impl FnOnce(&mut Self, usize) -> Result,
    ) -> Result {
        let offset = unsigned("offset", offset)?;
        self.with_selector(Selector::VertexArray(object), |gl| {
            gl.with_selector(Selector::Buffer(buffer), |gl| pointer(gl, offset))
        })
    }

    pub fn multi_tex_coord_pointer(&mut self, unit: GLenum, source: ArraySource) -> Result {
        self.with_selector(Selector::ClientUnit(unit), |gl| gl.array_pointer(GL_TEXTURE_COORD_ARRAY, source))
    }

    /// A texture unit stands for its coordinate array.
    pub fn set_vertex_array_state(&mut self, object: GLuint, array: GLenum, on: bool) -> Result {
        self.with_selector(Selector::VertexArray(object), |gl| match super::tex_coord_attribute(array) {
            Ok(_) => {
                gl.with_selector(Selector::ClientUnit(array), |gl| gl.set_client_state(GL_TEXTURE_COORD_ARRAY, on))
            }
            Err(_) => gl.set_client_state(array, on),
        })
    }

    /// With an `index`, asks about a generic attribute or a unit's texture coordinates.
    pub fn get_vertex_array(&mut self, object: GLuint, index: Option<GLuint>, pname: GLenum) -> Result<Answer> {
        let conventional = |gl: &mut Self| {
            let answer = match (pname, super::tex_coord_attribute(pname)) {
                (GL_CLIENT_ACTIVE_TEXTURE | GL_ELEMENT_ARRAY_BUFFER_BINDING, _) => Some(gl.get(pname)?),
                (_, Ok(unit)) => Some(gl.arrays.bound.enabled.contains(unit).into()),
                _ => gl.get_array_state(pname).or(gl.is_client_state_enabled(pname).map(Answer::from)),
            };
            answer
                .or(gl.get_array_pointer(pname).map(|address| (address as u32).into()))
                .ok_or(Error::bad_enum("pname", pname))
        };
        self.with_selector(Selector::VertexArray(object), |gl| match index {
            Some(index) if indexed_selector(pname, 0).is_ok() => {
                gl.with_selector(Selector::Indexed(pname, index), conventional)
            }
            Some(index) => gl.get_vertex_attrib(index, pname),
            None => conventional(gl),
        })
    }

    pub fn get_vertex_array_pointer(&mut self, object: GLuint, index: Option<GLuint>, pname: GLenum) -> Result<usize> {
        let conventional = |gl: &mut Self| gl.get_array_pointer(pname).ok_or(Error::bad_enum("pname", pname));
        self.with_selector(Selector::VertexArray(object), |gl| match index {
            Some(index) if pname == GL_VERTEX_ATTRIB_ARRAY_POINTER => gl.get_vertex_attrib_pointer(index, pname),
            Some(index) => gl.with_selector(Selector::Indexed(pname, index), conventional),
            None => conventional(gl),
        })
    }

    pub fn get_framebuffer_parameter(&mut self, name: GLuint, pname: GLenum) -> Result<Answer> {
        match pname {
            GL_DRAW_BUFFER | GL_READ_BUFFER | GL_DRAW_BUFFER0..=GL_DRAW_BUFFER7 => {
                self.with_selector(Selector::Framebuffer(name), |gl| gl.get(pname))
            }
            _ => Err(Error::bad_enum("pname", pname)),
        }
    }

    /// The binding belongs to the context, and not to the named program.
    pub fn get_named_program(&mut self, name: GLuint, target: GLenum, pname: GLenum) -> Result<Answer> {
        if pname == GL_PROGRAM_BINDING_ARB {
            return self.get_assembly_program(target, pname);
        }
        self.with_selector(Selector::AssemblyProgram(name, target), |gl| gl.get_assembly_program(target, pname))
    }

    pub fn client_attrib_default(&mut self, mask: GLbitfield) -> Result {
        if mask & GL_CLIENT_PIXEL_STORE_BIT != 0 {
            (self.client.pack, self.client.unpack) = Default::default();
        }
        if mask & GL_CLIENT_VERTEX_ARRAY_BIT != 0 {
            (self.client.array_buffer, self.client.active_texture) = (None, 0);
            self.arrays.bound.reset();
        }
        Ok(())
    }
}
