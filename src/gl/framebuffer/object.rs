//! Framebuffer objects, their names and their bindings.

use std::sync::Arc;

use parking_lot::{Mutex, MutexGuard};

use super::attachment::Attachment;
use super::{ChosenBuffers, Drawable};
use crate::gl::NameTable;
use crate::gl::direct_access::Subject;
use crate::gl::framebuffer::defaults::Defaults;
use crate::gl::prelude::*;
use crate::gl::revision::{Revision, Watch};
use crate::gl::texture::TextureRef;
use crate::pipeline::DRAW_BUFFERS;

/// The attachment points after those of the colours.
pub const DEPTH: usize = DRAW_BUFFERS;
pub const STENCIL: usize = DEPTH + 1;
pub type FramebufferRef = Arc<FramebufferObject>;

pub struct FramebufferObject {
    pub name: GLuint,
    revision: Revision,
    state: Mutex<FramebufferState>,
}

pub struct FramebufferState {
    pub attachments: [Option<Attachment>; STENCIL + 1],
    pub chosen: ChosenBuffers,
    pub defaults: Defaults,
}

/// The framebuffer that a command acts on.
pub struct Framebuffer {
    /// Nothing for the window system's.
    pub(super) object: Option<FramebufferRef>,
    /// Chooses between the window system's two.
    pub(super) target: GLenum,
}

impl Framebuffer {
    pub fn name(&self) -> GLuint {
        self.object.as_ref().map_or(0, |object| object.name)
    }

    /// For a command that only objects allow.
    pub fn object(self) -> Result<FramebufferRef> {
        self.object.ok_or(Error::operation("the command does not apply to the window system's framebuffer"))
    }
}

/// The rules by which a command names framebuffers.
#[derive(Clone, Copy, PartialEq)]
pub enum Naming {
    /// An object belongs to one context. Outside OpenGL ES its name comes from glGenFramebuffers.
    Private,
    /// Those of EXT_framebuffer_object: any name will do, and contexts share the object.
    Shared,
}

impl FramebufferObject {
    pub(super) fn lock(&self) -> MutexGuard<'_, FramebufferState> {
        self.state.lock()
    }

    pub(super) fn change(&self, gl: &Context, change: impl FnOnce(&mut FramebufferState)) {
        change(&mut self.lock());
        self.revision.advance(&gl.shared.revision);
    }

    pub(super) fn watch_into(&self, watch: &mut Watch) {
        watch.add(&self.revision);
        self.lock().attachments.iter().flatten().for_each(|attachment| watch.add(attachment.revision()));
    }

    pub(super) fn textures(&self) -> Vec<TextureRef> {
        self.lock().attachments.iter().flatten().filter_map(Attachment::texture).cloned().collect()
    }
}

const TARGETS: &[GLenum] = &[GL_FRAMEBUFFER, GL_DRAW_FRAMEBUFFER, GL_READ_FRAMEBUFFER];

impl Context {
    fn bound_framebuffer(&self, target: GLenum) -> &Option<FramebufferRef> {
        if target == GL_READ_FRAMEBUFFER { &self.framebuffers.read } else { &self.framebuffers.draw }
    }

    /// The framebuffer that a command with this target acts on.
    pub fn framebuffer(&self, target: GLenum) -> Result<Framebuffer> {
        let object = match self.subject() {
            Some(Subject::Framebuffer(object)) => object,
            _ => self.bound_framebuffer(target),
        };
        Ok(Framebuffer { object: object.clone(), target: one_of("target", target, TARGETS)? })
    }

    /// The one with this name, where zero is the window system's for the target.
    pub fn existing_framebuffer(&mut self, name: GLuint, target: GLenum) -> Result<Framebuffer> {
        let target = one_of("target", target, TARGETS)?;
        let object = self.with_framebuffer_table(name, |table| table.get(name).cloned());
        require(name == 0 || object.is_some(), "the name is not that of a framebuffer")?;
        Ok(Framebuffer { object, target })
    }

    /// For the commands that ARB_framebuffer_no_attachments adds to EXT_direct_state_access.
    pub fn generated_framebuffer(&mut self, name: GLuint) -> Result<Framebuffer> {
        let is_generated = name == 0 || self.with_framebuffer_table(name, |table| table.is_used(name));
        check(is_generated, "framebuffer", name, "come from glGenFramebuffers")?;
        Ok(Framebuffer { object: self.framebuffer_named(name, Naming::Shared)?, target: GL_DRAW_FRAMEBUFFER })
    }

    pub fn create_framebuffers(&mut self, names: &mut [GLuint]) -> Result {
        self.gen_framebuffers(names, Naming::Private)?;
        names.iter().try_for_each(|&name| self.framebuffer_named(name, Naming::Private).map(drop))
    }

    pub(in crate::gl) fn framebuffer_name(&self, target: GLenum) -> GLuint {
        self.bound_framebuffer(target).as_ref().map_or(0, |object| object.name)
    }

    pub(super) fn drawable(&self, target: GLenum) -> Option<&Arc<dyn Drawable>> {
        let windows = &self.framebuffers.windows;
        if target == GL_READ_FRAMEBUFFER { windows.read.as_ref() } else { windows.draw.as_ref() }
    }

    /// Lends out the shared table if only that has the name, and else the context's own.
    pub(in crate::gl) fn with_framebuffer_table<T>(
        &mut self,
        name: GLuint,
        visit: impl FnOnce(&mut NameTable<FramebufferRef>) -> T,
    ) -> T {
        let (own, mut shared) = (&mut self.framebuffers.objects, self.shared.framebuffers.lock());
        visit(if shared.is_used(name) && !own.is_used(name) { &mut shared } else { own })
    }

    /// All names come from the shared table, so that no context's own object hides a shared one.
    pub fn gen_framebuffers(&mut self, names: &mut [GLuint], naming: Naming) -> Result {
        let (own, mut shared) = (&mut self.framebuffers.objects, self.shared.framebuffers.lock());
        for slot in names {
            *slot = loop {
                let name = shared.reserve(1)?;
                if naming == Naming::Private || own.is_used(name) {
                    shared.remove(name);
                }
                if !own.is_used(name) {
                    break name;
                }
            };
            if naming == Naming::Private {
                own.slot(*slot)?;
            }
        }
        Ok(())
    }

    pub fn is_framebuffer(&mut self, name: GLuint) -> Result<bool> {
        Ok(self.with_framebuffer_table(name, |table| table.get(name).is_some()))
    }

    /// The object of a name, which is made on first use. Nothing for zero.
    pub(in crate::gl) fn framebuffer_named(&mut self, name: GLuint, naming: Naming) -> Result<Option<FramebufferRef>> {
        if name == 0 {
            return Ok(None);
        }
        if !self.with_framebuffer_table(name, |table| table.is_used(name)) {
            require(naming == Naming::Shared || self.is_es(), "the name does not come from glGenFramebuffers")?;
            if naming == Naming::Shared {
                self.shared.framebuffers.lock().slot(name)?;
            }
        }
        let new = || {
            let state = FramebufferState {
                attachments: Default::default(),
                chosen: ChosenBuffers::only(GL_COLOR_ATTACHMENT0),
                defaults: Defaults::default(),
            };
            Arc::new(FramebufferObject { name, revision: Revision::default(), state: Mutex::new(state) })
        };
        self.with_framebuffer_table(name, |table| Ok(Some(table.slot(name)?.get_or_insert_with(new).clone())))
    }

    pub fn bind_framebuffer(&mut self, target: GLenum, name: GLuint, naming: Naming) -> Result {
        one_of("target", target, TARGETS)?;
        let (object, framebuffers) = (self.framebuffer_named(name, naming)?, &mut self.framebuffers);
        if target != GL_DRAW_FRAMEBUFFER {
            framebuffers.read.clone_from(&object);
        }
        if target != GL_READ_FRAMEBUFFER
            && framebuffers.draw.as_ref().map(Arc::as_ptr) != object.as_ref().map(Arc::as_ptr)
        {
            framebuffers.draw = object;
            self.dirty |= Dirty::FRAMEBUFFER;
        }
        Ok(())
    }

    pub fn delete_framebuffers(&mut self, names: &[GLuint]) -> Result {
        for &name in names {
            let Some(deleted) = self.with_framebuffer_table(name, |table| table.remove(name)) else { continue };
            for binding in [&mut self.framebuffers.draw, &mut self.framebuffers.read] {
                if binding.take_if(|bound| Arc::ptr_eq(bound, &deleted)).is_some() {
                    self.dirty |= Dirty::FRAMEBUFFER;
                }
            }
        }
        Ok(())
    }
}
