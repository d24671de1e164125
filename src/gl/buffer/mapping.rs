//! Mapping a buffer, which gives the program the address of the buffer's own bytes.

use std::ops::Range;

use super::BufferObject;
use super::object::{ACCESS_BITS, MAPPED, Store};
use crate::gl::Feature;
use crate::gl::prelude::*;
use crate::raster::words_of;

#[derive(Clone, Default)]
pub(super) struct Mapping {
    pub range: Range<usize>,
    pub access: GLbitfield,
}

impl Store {
    fn map(&mut self, gl: &mut Context, mapping: Mapping) -> Result<*mut c_void> {
        require(self.mapping.is_none(), MAPPED)?;
        require(mapping.access & ACCESS_BITS & !self.flags() == 0, "the buffer's storage does not allow this access")?;
        if mapping.access & (GL_MAP_READ_BIT | GL_MAP_PERSISTENT_BIT) == GL_MAP_READ_BIT {
            gl.sanitize_barrier(self.bytes.memory(), words_of(&mapping.range), GL_BUFFER_UPDATE_BARRIER_BIT);
        }
        let device = &mut gl.device;
        match mapping.access & (GL_MAP_WRITE_BIT | GL_MAP_UNSYNCHRONIZED_BIT) {
            GL_MAP_WRITE_BIT => drop(self.exclusive(device, mapping.access & GL_MAP_INVALIDATE_BUFFER_BIT == 0)?),
            0 => device.wait_to_read_buffer(&self.bytes),
            _ => {}
        }
        if mapping.access & GL_MAP_WRITE_BIT != 0 {
            self.bytes.note_written(&mapping.range);
        }
        self.mapping = Some(mapping);
        Ok(self.pointer())
    }

    fn pointer(&self) -> *mut c_void {
        let start = self.mapping.as_ref().map(|mapping| self.bytes.address().wrapping_add(mapping.range.start));
        start.unwrap_or_default().cast()
    }
}

impl BufferObject {
    pub fn map(&self, gl: &mut Context, access: GLenum) -> Result<*mut c_void> {
        let access = match one_of("access", access, &[GL_READ_ONLY, GL_WRITE_ONLY, GL_READ_WRITE])? {
            GL_READ_ONLY => GL_MAP_READ_BIT,
            GL_WRITE_ONLY => GL_MAP_WRITE_BIT,
            _ => GL_MAP_READ_BIT | GL_MAP_WRITE_BIT,
        };
        let mut store = self.store.lock();
        let range = store.available_range(0, store.bytes.len() as GLsizeiptr)?;
        store.map(gl, Mapping { range, access })
    }

    pub fn map_range(
        &self,
        gl: &mut Context,
        offset: GLintptr,
        length: GLsizeiptr,
        access: GLbitfield,
    ) -> Result<*mut c_void> {
        const WRITERS_ONLY: GLbitfield =
            GL_MAP_INVALIDATE_RANGE_BIT | GL_MAP_INVALIDATE_BUFFER_BIT | GL_MAP_UNSYNCHRONIZED_BIT;
        const KNOWN: GLbitfield = WRITERS_ONLY | GL_MAP_READ_BIT | GL_MAP_WRITE_BIT | GL_MAP_FLUSH_EXPLICIT_BIT;
        let known = if gl.supports(Feature::ARB_buffer_storage) { KNOWN | ACCESS_BITS } else { KNOWN };
        let mut store = self.store.lock();
        let range = store.available_range(offset, length)?;
        let has = |bits| access & bits != 0;
        check(!has(!known), "access", access, "hold only GL_MAP_* bits")?;
        require(length != 0, "the length is zero")?;
        require(has(GL_MAP_READ_BIT | GL_MAP_WRITE_BIT), "the access is neither for reading nor for writing")?;
        require(
            !has(GL_MAP_READ_BIT) || !has(WRITERS_ONLY),
            "a mapping for reading cannot invalidate or be unsynchronized",
        )?;
        require(has(GL_MAP_WRITE_BIT) || !has(GL_MAP_FLUSH_EXPLICIT_BIT), "only a mapping for writing can be flushed")?;
        store.map(gl, Mapping { range, access })
    }

    /// Only validates: a mapping is the buffer's own memory.
    pub fn flush_mapped_range(&self, offset: GLintptr, length: GLsizeiptr) -> Result {
        let mapping = self.store.lock().mapping.clone().unwrap_or_default();
        let end = unsigned("offset", offset)? + unsigned("length", length)?;
        require(
            mapping.access & GL_MAP_FLUSH_EXPLICIT_BIT != 0,
            "the buffer is not mapped with GL_MAP_FLUSH_EXPLICIT_BIT",
        )?;
        check(end <= mapping.range.len(), "offset + length", end as f64, "lie within the mapping")
    }

    pub fn unmap(&self) -> Result<bool> {
        require(self.store.lock().mapping.take().is_some(), "the buffer is not mapped").map(|()| true)
    }

    pub fn pointer(&self, pname: GLenum) -> Result<*mut c_void> {
        one_of("pname", pname, &[GL_BUFFER_MAP_POINTER])?;
        Ok(self.store.lock().pointer())
    }
}
