//! The indexed binding points.

use super::{BufferRef, name_of};
use crate::gl::prelude::*;
use crate::raster::BufferRange;

/// A buffer or a part of one.
#[derive(Clone, Default)]
pub struct RangeBinding {
    pub buffer: Option<BufferRef>,
    pub offset: usize,
    /// Zero for the whole buffer, however its size changes.
    pub size: usize,
}

/// A target that has binding points.
struct Indexed {
    target: GLenum,
    /// The names that ask for a binding point's buffer, offset and size.
    queries: [GLenum; 3],
    alignment: usize,
}

const INDEXED: [Indexed; 4] = [
    Indexed {
        target: GL_UNIFORM_BUFFER,
        queries: [GL_UNIFORM_BUFFER_BINDING, GL_UNIFORM_BUFFER_START, GL_UNIFORM_BUFFER_SIZE],
        alignment: limits::UNIFORM_BUFFER_ALIGNMENT,
    },
    Indexed {
        target: GL_SHADER_STORAGE_BUFFER,
        queries: [GL_SHADER_STORAGE_BUFFER_BINDING, GL_SHADER_STORAGE_BUFFER_START, GL_SHADER_STORAGE_BUFFER_SIZE],
        alignment: limits::STORAGE_BUFFER_ALIGNMENT,
    },
    Indexed {
        target: GL_ATOMIC_COUNTER_BUFFER,
        queries: [GL_ATOMIC_COUNTER_BUFFER_BINDING, GL_ATOMIC_COUNTER_BUFFER_START, GL_ATOMIC_COUNTER_BUFFER_SIZE],
        alignment: 4,
    },
    Indexed {
        target: GL_TRANSFORM_FEEDBACK_BUFFER,
        queries: [
            GL_TRANSFORM_FEEDBACK_BUFFER_BINDING,
            GL_TRANSFORM_FEEDBACK_BUFFER_START,
            GL_TRANSFORM_FEEDBACK_BUFFER_SIZE,
        ],
        alignment: 4,
    },
];

impl RangeBinding {
    /// One with no buffer yet. With no `size` it takes all from `offset` on.
    pub fn checked(target: GLenum, offset: GLintptr, size: Option<GLsizeiptr>) -> Result<RangeBinding> {
        check(size.is_none_or(|size| size > 0), "size", size.unwrap_or(0) as f64, "be positive")?;
        let (offset, size) = (unsigned("offset", offset)?, size.unwrap_or(0) as usize);
        let is_aligned = INDEXED.iter().all(|it| it.target != target || offset.is_multiple_of(it.alignment));
        check(is_aligned, "offset", offset as f64, "have the alignment that the target needs")?;
        check(
            target != GL_TRANSFORM_FEEDBACK_BUFFER || size.is_multiple_of(4),
            "size",
            size as f64,
            "be a multiple of 4",
        )?;
        Ok(RangeBinding { buffer: None, offset, size })
    }

    /// See `BufferObject::for_queue`.
    #[inline]
    pub fn for_queue(&self) -> Result<Option<BufferRange>> {
        let end = if self.size == 0 { usize::MAX } else { self.offset + self.size };
        self.buffer
            .as_ref()
            .map(|buffer| Ok(BufferRange { buffer: buffer.for_queue()?, range: self.offset..end }))
            .transpose()
    }

    /// `pname` is one of the names that ask about binding points.
    pub fn get(&self, pname: GLenum) -> Answer {
        match INDEXED.iter().find_map(|it| it.queries.iter().position(|&query| query == pname)) {
            Some(1) => self.offset.into(),
            Some(2) => self.size.into(),
            _ => name_of(&self.buffer).into(),
        }
    }
}

impl Context {
    fn range_bindings(&mut self, target: GLenum) -> Result<&mut [RangeBinding]> {
        Ok(match self.known("target", target)? {
            GL_UNIFORM_BUFFER => &mut self.buffers.uniform_ranges,
            GL_SHADER_STORAGE_BUFFER => &mut self.buffers.storage_ranges,
            GL_ATOMIC_COUNTER_BUFFER => &mut self.buffers.counter_ranges,
            GL_TRANSFORM_FEEDBACK_BUFFER => &mut self.buffers.feedback_ranges,
            _ => return Err(Error::bad_enum("target", target)),
        })
    }

    fn range_binding(&mut self, target: GLenum, index: GLuint) -> Result<&mut RangeBinding> {
        let missing = Error::value("index", index, "be less than the target's number of binding points");
        self.range_bindings(target)?.get_mut(index as usize).ok_or(missing)
    }

    fn check_rebinding(&self, target: GLenum) -> Result {
        require(target != GL_TRANSFORM_FEEDBACK_BUFFER || !self.feedback.is_active(), "transform feedback is active")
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
        self.check_rebinding(target)?;
        let mut binding =
            if name == 0 { RangeBinding::default() } else { RangeBinding::checked(target, offset, size)? };
        binding.buffer = self.buffer_to_bind(name)?;
        self.buffer_binding(target)?.clone_from(&binding.buffer);
        *self.range_binding(target, index)? = binding;
        Ok(())
    }

    /// `ranges` are the offsets and the sizes. With no `names`, all are zero. The target's own binding stays.
    pub fn bind_buffers(
        &mut self,
        target: GLenum,
        first: GLuint,
        count: GLsizei,
        names: &[GLuint],
        ranges: Option<[&[GLintptr]; 2]>,
    ) -> Result {
        let points = self.range_bindings(target)?.len();
        self.check_rebinding(target)?;
        self.bind_each(first, count, points, &mut |gl, point, number| {
            let mut binding = RangeBinding::default();
            if let Some(&name @ 1..) = names.get(number) {
                if let Some([offset, size]) =
                    ranges.map(|lists| lists.map(|list| list.get(number).copied().unwrap_or(0)))
                {
                    binding = RangeBinding::checked(target, offset, Some(size))?;
                }
                binding.buffer = Some(gl.existing_buffer(name)?);
            }
            gl.range_bindings(target)?[point] = binding;
            Ok(())
        })
    }

    pub(in crate::gl) fn get_range_binding(&mut self, pname: GLenum, index: GLuint) -> Result<Answer> {
        let indexed = INDEXED.iter().find(|it| it.queries.contains(&pname)).ok_or(Error::bad_enum("pname", pname))?;
        Ok(self.range_binding(indexed.target, index)?.get(pname))
    }
}
