//! Buffer objects, and the places where a context binds them.

mod object;

pub use object::{BufferObject, BufferRef, name_of};

use std::sync::Arc;

use super::direct_access::Subject;
use super::prelude::*;
use crate::raster::{self, BufferRange};

/// A buffer or a part of one, at an indexed binding point.
#[derive(Clone, Default)]
pub struct RangeBinding {
    pub buffer: Option<BufferRef>,
    pub offset: usize,
    /// Zero for the whole buffer, however its size changes.
    pub size: usize,
}

impl RangeBinding {
    /// The bytes as they are now, for a command to read.
    pub fn contents(&self) -> Result<Option<BufferRange>> {
        let end = if self.size == 0 { usize::MAX } else { self.offset + self.size };
        self.buffer
            .as_ref()
            .map(|buffer| Ok(BufferRange { buffer: buffer.contents()?, range: self.offset..end }))
            .transpose()
    }
}

/// The bindings that belong to no other state.
pub struct Bindings {
    copy_read: Option<BufferRef>,
    copy_write: Option<BufferRef>,
    texture: Option<BufferRef>,
    uniform: Option<BufferRef>,
    feedback: Option<BufferRef>,
    pub uniform_ranges: Vec<RangeBinding>,
    pub feedback_ranges: [RangeBinding; limits::FEEDBACK_BUFFERS],
}

impl Default for Bindings {
    fn default() -> Bindings {
        Bindings {
            copy_read: None,
            copy_write: None,
            texture: None,
            uniform: None,
            feedback: None,
            uniform_ranges: vec![RangeBinding::default(); limits::UNIFORM_BUFFERS],
            feedback_ranges: Default::default(),
        }
    }
}

/// Each target, with the name that asks for its binding.
const TARGETS: [(GLenum, GLenum); 9] = [
    (GL_ARRAY_BUFFER, GL_ARRAY_BUFFER_BINDING),
    (GL_ELEMENT_ARRAY_BUFFER, GL_ELEMENT_ARRAY_BUFFER_BINDING),
    (GL_PIXEL_PACK_BUFFER, GL_PIXEL_PACK_BUFFER_BINDING),
    (GL_PIXEL_UNPACK_BUFFER, GL_PIXEL_UNPACK_BUFFER_BINDING),
    (GL_COPY_READ_BUFFER, GL_COPY_READ_BUFFER),
    (GL_COPY_WRITE_BUFFER, GL_COPY_WRITE_BUFFER),
    (GL_TEXTURE_BUFFER, GL_TEXTURE_BUFFER),
    (GL_UNIFORM_BUFFER, GL_UNIFORM_BUFFER_BINDING),
    (GL_TRANSFORM_FEEDBACK_BUFFER, GL_TRANSFORM_FEEDBACK_BUFFER_BINDING),
];
impl Context {
    fn buffer_binding(&mut self, target: GLenum) -> Result<&mut Option<BufferRef>> {
        Ok(match self.known("target", target)? {
            GL_ARRAY_BUFFER => &mut self.client.array_buffer,
            GL_ELEMENT_ARRAY_BUFFER => &mut self.arrays.bound.elements,
            GL_PIXEL_PACK_BUFFER => &mut self.client.pack.buffer,
            GL_PIXEL_UNPACK_BUFFER => &mut self.client.unpack.buffer,
            GL_COPY_READ_BUFFER => &mut self.buffers.copy_read,
            GL_COPY_WRITE_BUFFER => &mut self.buffers.copy_write,
            GL_TEXTURE_BUFFER => &mut self.buffers.texture,
            GL_UNIFORM_BUFFER => &mut self.buffers.uniform,
            GL_TRANSFORM_FEEDBACK_BUFFER => &mut self.buffers.feedback,
            _ => return Err(Error::bad_enum("target", target)),
        })
    }

    /// The buffer that a command with this target acts on.
    pub fn buffer(&mut self, target: GLenum) -> Result<BufferRef> {
        if let Some(Subject::Buffer(buffer)) = self.subject() {
            return Ok(buffer.clone());
        }
        self.buffer_binding(target)?.clone().ok_or(Error::operation("no buffer is bound to the target"))
    }

    /// The object of a name, which is made on first use. Nothing for zero.
    pub(super) fn buffer_named(&self, name: GLuint) -> Result<Option<BufferRef>> {
        if name == 0 {
            return Ok(None);
        }
        let mut buffers = self.shared.buffers.lock();
        require(self.takes_any_name() || buffers.is_used(name), "the name does not come from glGenBuffers")?;
        Ok(Some(match buffers.slot(name)? {
            Some(buffer) => buffer.clone(),
            empty => empty.insert(BufferObject::new(name)?).clone(),
        }))
    }

    /// For direct state access.
    pub fn named_buffer(&self, name: GLuint) -> Result<BufferRef> {
        self.buffer_named(name)?.ok_or(Error::operation("the buffer is zero"))
    }

    pub fn existing_buffer(&self, name: GLuint) -> Result<BufferRef> {
        self.shared.buffers.lock().get(name).cloned().ok_or(Error::value("buffer", name, "name a buffer"))
    }

    pub fn gen_buffers(&mut self, names: &mut [GLuint]) -> Result {
        self.shared.buffers.lock().generate(names)
    }

    pub fn is_buffer(&self, name: GLuint) -> Result<bool> {
        Ok(self.existing_buffer(name).is_ok())
    }

    pub fn bind_buffer(&mut self, target: GLenum, name: GLuint) -> Result {
        self.buffer_binding(target)?;
        *self.buffer_binding(target)? = self.buffer_named(name)?;
        Ok(())
    }

    fn range_binding(&mut self, target: GLenum, index: GLuint) -> Result<&mut RangeBinding> {
        let ranges = match one_of(
            "target",
            self.known("target", target)?,
            &[GL_UNIFORM_BUFFER, GL_TRANSFORM_FEEDBACK_BUFFER],
        )? {
            GL_UNIFORM_BUFFER => &mut self.buffers.uniform_ranges[..],
            _ => &mut self.buffers.feedback_ranges,
        };
        ranges.get_mut(index as usize).ok_or(Error::value(
            "index",
            index,
            "be less than the target's number of binding points",
        ))
    }

    /// With no `size` it binds all from `offset` on.
    pub fn bind_buffer_range(
        &mut self,
        target: GLenum,
        index: GLuint,
        name: GLuint,
        offset: GLintptr,
        size: Option<GLsizeiptr>,
    ) -> Result {
        self.range_binding(target, index)?;
        require(target == GL_UNIFORM_BUFFER || !self.feedback.is_active(), "transform feedback is active")?;
        let mut binding = RangeBinding::default();
        if name != 0 {
            check(size.is_none_or(|size| size > 0), "size", size.unwrap_or(0) as f64, "be positive")?;
            (binding.offset, binding.size) = (unsigned("offset", offset)?, size.unwrap_or(0) as usize);
            let alignment = if target == GL_UNIFORM_BUFFER { limits::UNIFORM_BUFFER_ALIGNMENT } else { 4 };
            check(
                binding.offset.is_multiple_of(alignment),
                "offset",
                offset as f64,
                "have the alignment that the target needs",
            )?;
            check(
                target == GL_UNIFORM_BUFFER || binding.size.is_multiple_of(4),
                "size",
                binding.size as f64,
                "be a multiple of 4",
            )?;
        }
        binding.buffer = self.buffer_named(name)?;
        self.buffer_binding(target)?.clone_from(&binding.buffer);
        *self.range_binding(target, index)? = binding;
        Ok(())
    }

    pub fn delete_buffers(&mut self, names: &[GLuint]) -> Result {
        for &name in names {
            let Some(buffer) = self.shared.buffers.lock().remove(name) else { continue };
            let is_deleted = |bound: &mut BufferRef| Arc::ptr_eq(bound, &buffer);
            buffer.unmap().ok();
            for (target, _) in TARGETS {
                self.buffer_binding(target).map(|binding| binding.take_if(is_deleted)).ok();
            }
            for range in self.buffers.uniform_ranges.iter_mut().chain(&mut self.buffers.feedback_ranges) {
                if range.buffer.as_mut().is_some_and(is_deleted) {
                    *range = RangeBinding::default();
                }
            }
            self.arrays.bound.detach(&buffer);
        }
        Ok(())
    }

    /// Unbinds a buffer that was deleted while its binding was saved.
    pub(super) fn forget_if_deleted(&self, binding: &mut Option<BufferRef>) {
        binding.take_if(|bound| !self.existing_buffer(bound.name).is_ok_and(|live| Arc::ptr_eq(&live, bound)));
    }

    pub(super) fn get_buffer_binding(&mut self, pname: GLenum) -> Option<Answer> {
        let (target, _) = TARGETS.into_iter().find(|&(_, query)| query == pname)?;
        Some(name_of(self.buffer_binding(target).ok()?).into())
    }

    pub(super) fn get_range_binding(&mut self, pname: GLenum, index: GLuint) -> Result<Answer> {
        let target = match pname {
            GL_UNIFORM_BUFFER_BINDING..=GL_UNIFORM_BUFFER_SIZE => GL_UNIFORM_BUFFER,
            GL_TRANSFORM_FEEDBACK_BUFFER_BINDING
            | GL_TRANSFORM_FEEDBACK_BUFFER_START
            | GL_TRANSFORM_FEEDBACK_BUFFER_SIZE => GL_TRANSFORM_FEEDBACK_BUFFER,
            _ => return Err(Error::bad_enum("pname", pname)),
        };
        let binding = self.range_binding(target, index)?;
        Ok(match pname {
            GL_UNIFORM_BUFFER_START | GL_TRANSFORM_FEEDBACK_BUFFER_START => binding.offset.into(),
            GL_UNIFORM_BUFFER_SIZE | GL_TRANSFORM_FEEDBACK_BUFFER_SIZE => binding.size.into(),
            _ => name_of(&binding.buffer).into(),
        })
    }

    /// Lends the draw state the buffers that shaders read, for one command. To hold them longer would make each
    /// write to one a copy.
    #[inline]
    pub(super) fn with_buffers(&mut self, draw: impl FnOnce(&mut Context) -> Result) -> Result {
        let outcome = self.lend_buffers().and_then(|()| draw(self));
        self.draw.uniform_blocks.clear();
        for &(stage, slot, ..) in &self.texturing.buffers_in_use {
            self.draw.textures[stage][slot] = None;
        }
        outcome
    }

    fn lend_buffers(&mut self) -> Result {
        for &point in &self.in_use.uniform_blocks {
            self.draw.uniform_blocks.push(self.buffers.uniform_ranges[point].contents()?);
        }
        for (stage, slot, texels) in &self.texturing.buffers_in_use {
            self.draw.textures[*stage][*slot] = Some(raster::Texture::of_buffer(
                texels.format,
                BufferRange { buffer: texels.buffer.contents()?, range: texels.range.clone() },
            ));
        }
        Ok(())
    }
}
