//! Buffer objects, and the places where a context binds them.

mod clear;
mod mapping;
mod object;
mod ranges;

pub use object::{BufferObject, BufferRef, name_of};
pub use ranges::RangeBinding;

use std::sync::Arc;

use super::direct_access::Subject;
use super::inspect::Gaps;
use super::prelude::*;
use crate::pipeline::{COUNTER_BUFFERS, STORAGE_BUFFERS};
use crate::raster::BufferRange;

/// The bindings that belong to no other state.
pub struct Bindings {
    /// By the target's place in `TARGETS`.
    plain: [Option<BufferRef>; TARGETS.len()],
    pub uniform_ranges: Vec<RangeBinding>,
    pub storage_ranges: Vec<RangeBinding>,
    pub counter_ranges: Vec<RangeBinding>,
    pub feedback_ranges: [RangeBinding; limits::FEEDBACK_BUFFERS],
}

impl Default for Bindings {
    fn default() -> Bindings {
        let [uniform_ranges, storage_ranges, counter_ranges] =
            [limits::UNIFORM_BUFFERS, STORAGE_BUFFERS, COUNTER_BUFFERS]
                .map(|count| vec![RangeBinding::default(); count]);
        Bindings {
            plain: Default::default(),
            uniform_ranges,
            storage_ranges,
            counter_ranges,
            feedback_ranges: Default::default(),
        }
    }
}

/// Each target, with the name that asks for its binding.
const TARGETS: [(GLenum, GLenum); 15] = [
    (GL_ARRAY_BUFFER, GL_ARRAY_BUFFER_BINDING),
    (GL_ELEMENT_ARRAY_BUFFER, GL_ELEMENT_ARRAY_BUFFER_BINDING),
    (GL_PIXEL_PACK_BUFFER, GL_PIXEL_PACK_BUFFER_BINDING),
    (GL_PIXEL_UNPACK_BUFFER, GL_PIXEL_UNPACK_BUFFER_BINDING),
    (GL_UNIFORM_BUFFER, GL_UNIFORM_BUFFER_BINDING),
    (GL_SHADER_STORAGE_BUFFER, GL_SHADER_STORAGE_BUFFER_BINDING),
    (GL_ATOMIC_COUNTER_BUFFER, GL_ATOMIC_COUNTER_BUFFER_BINDING),
    (GL_COPY_READ_BUFFER, GL_COPY_READ_BUFFER_BINDING),
    (GL_COPY_WRITE_BUFFER, GL_COPY_WRITE_BUFFER_BINDING),
    (GL_TEXTURE_BUFFER, GL_TEXTURE_BUFFER_BINDING),
    (GL_TRANSFORM_FEEDBACK_BUFFER, GL_TRANSFORM_FEEDBACK_BUFFER_BINDING),
    (GL_DRAW_INDIRECT_BUFFER, GL_DRAW_INDIRECT_BUFFER_BINDING),
    (GL_DISPATCH_INDIRECT_BUFFER, GL_DISPATCH_INDIRECT_BUFFER_BINDING),
    (GL_PARAMETER_BUFFER, GL_PARAMETER_BUFFER_BINDING),
    (GL_QUERY_BUFFER, GL_QUERY_BUFFER_BINDING),
];

impl Context {
    fn buffer_binding(&mut self, target: GLenum) -> Result<&mut Option<BufferRef>> {
        Ok(match self.known("target", target)? {
            GL_ARRAY_BUFFER => &mut self.client.array_buffer,
            GL_ELEMENT_ARRAY_BUFFER => &mut self.arrays.bound.elements,
            GL_PIXEL_PACK_BUFFER => &mut self.client.pack.buffer,
            GL_PIXEL_UNPACK_BUFFER => &mut self.client.unpack.buffer,
            _ => {
                let index =
                    TARGETS.iter().position(|&(own, _)| own == target).ok_or(Error::bad_enum("target", target))?;
                &mut self.buffers.plain[index]
            }
        })
    }

    /// The buffer that a command with this target acts on.
    pub fn buffer(&mut self, target: GLenum) -> Result<BufferRef> {
        if let Some(Subject::Buffer(buffer)) = self.subject() {
            return Ok(buffer.clone());
        }
        self.buffer_binding(target)?.clone().ok_or(Error::operation("no buffer is bound to the target"))
    }

    /// Makes the object on first use. Nothing for zero.
    pub(super) fn buffer_to_bind(&self, name: GLuint) -> Result<Option<BufferRef>> {
        (name != 0).then(|| self.find_or_make_buffer(name, self.takes_any_name())).transpose()
    }

    /// For EXT_direct_state_access, which makes an object for any name, in a core profile too.
    pub fn buffer_of_any_name(&self, name: GLuint) -> Result<BufferRef> {
        require(name != 0, "the buffer is zero")?;
        self.find_or_make_buffer(name, true)
    }

    fn find_or_make_buffer(&self, name: GLuint, takes_any_name: bool) -> Result<BufferRef> {
        let mut buffers = self.shared.buffers.lock();
        require(takes_any_name || buffers.is_used(name), "the name does not come from glGenBuffers")?;
        Ok(match buffers.slot(name)? {
            Some(buffer) => buffer.clone(),
            empty => empty.insert(BufferObject::new(name)?).clone(),
        })
    }

    fn find_buffer(&self, name: GLuint) -> Option<BufferRef> {
        self.shared.buffers.lock().get(name).cloned()
    }

    /// For a command that makes no objects, and has GL_INVALID_OPERATION for a name with none.
    pub fn existing_buffer(&self, name: GLuint) -> Result<BufferRef> {
        self.buffer_or_invalid_value(name).map_err(|error| error.with_code(GL_INVALID_OPERATION))
    }

    pub(super) fn existing_buffer_or_zero(&self, name: GLuint) -> Result<Option<BufferRef>> {
        (name != 0).then(|| self.existing_buffer(name)).transpose()
    }

    /// Like `existing_buffer`, for the few commands that have this other error.
    pub fn buffer_or_invalid_value(&self, name: GLuint) -> Result<BufferRef> {
        self.find_buffer(name).ok_or(Error::value("buffer", name, "name a buffer"))
    }

    pub fn create_buffers(&mut self, names: &mut [GLuint]) -> Result {
        self.gen_buffers(names)?;
        names.iter().try_for_each(|&name| self.buffer_to_bind(name).map(drop))
    }

    pub fn gen_buffers(&mut self, names: &mut [GLuint]) -> Result {
        self.shared.buffers.lock().generate(names)
    }

    pub fn is_buffer(&self, name: GLuint) -> Result<bool> {
        Ok(self.find_buffer(name).is_some())
    }

    pub fn bind_buffer(&mut self, target: GLenum, name: GLuint) -> Result {
        self.buffer_binding(target)?;
        *self.buffer_binding(target)? = self.buffer_to_bind(name)?;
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
            let Bindings { uniform_ranges, storage_ranges, counter_ranges, feedback_ranges, .. } = &mut self.buffers;
            for range in uniform_ranges.iter_mut().chain(storage_ranges).chain(counter_ranges).chain(feedback_ranges) {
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
        binding.take_if(|bound| !self.find_buffer(bound.name).is_some_and(|live| Arc::ptr_eq(&live, bound)));
    }

    pub(super) fn get_buffer_binding(&mut self, pname: GLenum) -> Option<Answer> {
        let (target, _) = TARGETS.into_iter().find(|&(_, query)| query == pname)?;
        Some(name_of(self.buffer_binding(target).ok()?).into())
    }

    pub(super) fn bound_buffer(&mut self, target: GLenum) -> Option<BufferRef> {
        self.buffer_binding(target).ok()?.clone()
    }

    /// The arguments of an indirect command, once all earlier work has written them.
    pub(super) fn command_bytes(&mut self, target: GLenum, offset: usize, length: usize) -> Result<BufferRange> {
        let buffer = self
            .bound_buffer(target)
            .ok_or(Error::operation("no buffer is bound for the command's arguments"))?
            .for_queue()?;
        let end = offset.checked_add(length).filter(|&end| end <= buffer.len() || length == 0);
        let end = end.ok_or(Error::operation("the arguments reach past the end of their buffer"))?;
        self.device.wait_to_read_buffer(&buffer);
        self.sanitize_read(&buffer, &(offset..end), Gaps::Allowed, GL_COMMAND_BARRIER_BIT);
        Ok(BufferRange { buffer, range: offset..end })
    }
}
