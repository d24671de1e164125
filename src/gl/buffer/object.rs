//! A buffer object. Queued work shares a buffer's bytes, so a write first makes them exclusive again, or waits.

use std::ops::Range;
use std::sync::Arc;

use parking_lot::Mutex;

use super::mapping::Mapping;
use crate::gl::inspect::{Gaps, SETTINGS};
use crate::gl::prelude::*;
use crate::raster::{Buffer, Device, Ticket, Writable};

pub type BufferRef = Arc<BufferObject>;

pub struct BufferObject {
    pub name: GLuint,
    pub(super) store: Mutex<Store>,
}

pub(super) struct Store {
    pub bytes: Arc<Buffer>,
    usage: GLenum,
    pub mapping: Option<Mapping>,
    /// Those that glBufferStorage fixed it with.
    storage_flags: Option<GLbitfield>,
}

/// Below this, copying a buffer that draws still hold is cheaper than waiting for them.
const COPY_LIMIT: usize = 64 << 10;
pub(super) const MAPPED: &str = "the buffer is mapped";
const IMMUTABLE: &str = "glBufferStorage has fixed the buffer's storage";
pub(super) const ACCESS_BITS: GLbitfield =
    GL_MAP_READ_BIT | GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT;

const USAGES: &[GLenum] = &[
    GL_STREAM_DRAW,
    GL_STATIC_DRAW,
    GL_DYNAMIC_DRAW,
    GL_STREAM_READ,
    GL_STATIC_READ,
    GL_DYNAMIC_READ,
    GL_STREAM_COPY,
    GL_STATIC_COPY,
    GL_DYNAMIC_COPY,
];

pub fn name_of(buffer: &Option<BufferRef>) -> GLuint {
    buffer.as_ref().map_or(0, |buffer| buffer.name)
}

impl BufferObject {
    /// The contents for work that the queue orders, which may be after earlier work has yet to write them.
    #[inline]
    pub fn for_queue(&self) -> Result<Arc<Buffer>> {
        let store = self.store.lock();
        store.require_available().map(|()| store.bytes.clone())
    }

    /// The contents, for a command to read. What shaders write counts only after a barrier, which queues it.
    #[inline]
    pub fn contents(&self) -> Result<Arc<Buffer>> {
        self.for_queue().inspect(|bytes| Ticket::writing(bytes).wait())
    }

    /// The contents, for a command to change.
    pub fn contents_mut(&self, device: &mut Device) -> Result<Writable> {
        let mut store = self.store.lock();
        store.require_available()?;
        store.exclusive(device, true)
    }
}

impl Store {
    /// The bytes that a mapping keeps commands away from. A persistent one keeps them from none.
    #[inline]
    fn withheld(&self) -> Option<&Range<usize>> {
        self.mapping.as_ref().filter(|it| it.access & GL_MAP_PERSISTENT_BIT == 0).map(|it| &it.range)
    }

    /// For a command that a mapping of any part of the buffer forbids.
    #[inline]
    fn require_available(&self) -> Result {
        require(self.withheld().is_none(), MAPPED)
    }

    pub fn flags(&self) -> GLbitfield {
        self.storage_flags.unwrap_or(GL_MAP_READ_BIT | GL_MAP_WRITE_BIT | GL_DYNAMIC_STORAGE_BIT)
    }

    pub fn exclusive(&mut self, device: &mut Device, keep_contents: bool) -> Result<Writable> {
        // The program holds the address of a mapped buffer, so that cannot move.
        if self.mapping.is_none() && Arc::strong_count(&self.bytes) > 1 {
            if keep_contents {
                device.wait_to_read_buffer(&self.bytes);
            }
            if keep_contents && self.bytes.len() > COPY_LIMIT {
                device.finish_geometry();
            }
            // Tiles read buffer textures and storage, and so hold them longer.
            if Arc::strong_count(&self.bytes) > 1 && keep_contents && self.bytes.len() > 16 * COPY_LIMIT {
                device.finish();
            }
            if Arc::get_mut(&mut self.bytes).is_none() {
                let new = if keep_contents { Buffer::copy_of(&self.bytes) } else { Buffer::zeroed(self.bytes.len()) }?;
                new.memory().inherit_ledger(self.bytes.memory());
                self.bytes = Arc::new(new);
            }
        }
        Ok(device.lend(&mut self.bytes))
    }

    fn inside(&self, offset: GLintptr, size: GLsizeiptr) -> Result<Range<usize>> {
        let (offset, size) = (unsigned("offset", offset)?, unsigned("size", size)?);
        check(offset + size <= self.bytes.len(), "offset + size", (offset + size) as f64, "lie within the buffer")?;
        Ok(offset..offset + size)
    }

    /// Like `inside`, for a command that needs those bytes unmapped.
    pub fn available_range(&self, offset: GLintptr, size: GLsizeiptr) -> Result<Range<usize>> {
        let range = self.inside(offset, size)?;
        let is_apart = |mapped: &Range<usize>| mapped.end <= range.start || range.end <= mapped.start;
        require(self.withheld().is_none_or(is_apart), MAPPED).map(|()| range)
    }

    fn note_new_contents(&self, has_data: bool) {
        match has_data {
            true => self.bytes.note_written(&(0..self.bytes.len())),
            false if SETTINGS.sanitizes => self.bytes.note_unwritten(),
            false => {}
        }
    }
}

impl BufferObject {
    pub(super) fn new(name: GLuint) -> Result<BufferRef> {
        let store =
            Store { bytes: Arc::new(Buffer::zeroed(0)?), usage: GL_STATIC_DRAW, mapping: None, storage_flags: None };
        Ok(Arc::new(BufferObject { name, store: Mutex::new(store) }))
    }

    pub fn size(&self) -> usize {
        self.store.lock().bytes.len()
    }

    pub fn set_data(&self, gl: &Context, size: GLsizeiptr, data: &[u8], usage: GLenum) -> Result {
        let size = unsigned("size", size)?;
        one_of("usage", gl.known("usage", usage)?, USAGES)?;
        let mut store = self.store.lock();
        require(store.storage_flags.is_none(), IMMUTABLE)?;
        match Arc::get_mut(&mut store.bytes) {
            Some(bytes) if bytes.len() == size && data.len() == size => bytes.copy_from_slice(data),
            _ => store.bytes = Arc::new(if data.len() == size { Buffer::copy_of(data) } else { Buffer::zeroed(size) }?),
        }
        (store.usage, store.mapping) = (usage, None);
        store.note_new_contents(data.len() == size);
        Ok(())
    }

    pub fn set_storage(&self, size: GLsizeiptr, data: &[u8], flags: GLbitfield) -> Result {
        let has = |bits| flags & bits != 0;
        check(size > 0, "size", size as f64, "be positive")?;
        check(
            !has(!(ACCESS_BITS | GL_DYNAMIC_STORAGE_BIT | GL_CLIENT_STORAGE_BIT)),
            "flags",
            flags,
            "hold only the bits of storage",
        )?;
        check(
            !has(GL_MAP_PERSISTENT_BIT) || has(GL_MAP_READ_BIT | GL_MAP_WRITE_BIT),
            "flags",
            flags,
            "allow reading or writing if it is persistent",
        )?;
        check(
            !has(GL_MAP_COHERENT_BIT) || has(GL_MAP_PERSISTENT_BIT),
            "flags",
            flags,
            "be persistent if it is coherent",
        )?;
        let mut store = self.store.lock();
        require(store.storage_flags.is_none(), IMMUTABLE)?;
        let bytes = Arc::new(if data.is_empty() { Buffer::zeroed(size as usize) } else { Buffer::copy_of(data) }?);
        *store = Store { bytes, usage: GL_DYNAMIC_DRAW, mapping: None, storage_flags: Some(flags) };
        store.note_new_contents(!data.is_empty());
        Ok(())
    }

    pub(super) fn fill(&self, gl: &mut Context, offset: GLintptr, size: GLsizeiptr, value: &[u8]) -> Result {
        let mut store = self.store.lock();
        let range = store.available_range(offset, size)?;
        let is_whole = range.start.is_multiple_of(value.len()) && range.len().is_multiple_of(value.len());
        check(is_whole, "offset + size", range.end as f64, "be a multiple of the format's size, like the offset")?;
        let keep_contents = range.len() < store.bytes.len();
        let block = value.repeat(256);
        store.bytes.note_written(&range);
        for place in store.exclusive(&mut gl.device, keep_contents)?[range].chunks_mut(block.len()) {
            place.copy_from_slice(&block[..place.len()]);
        }
        Ok(())
    }

    pub fn write(&self, gl: &mut Context, offset: GLintptr, size: GLsizeiptr, data: &[u8]) -> Result {
        let mut store = self.store.lock();
        let range = store.available_range(offset, size)?;
        require(store.flags() & GL_DYNAMIC_STORAGE_BIT != 0, "the buffer's storage lacks GL_DYNAMIC_STORAGE_BIT")?;
        if !data.is_empty() {
            let keep_contents = range.len() < store.bytes.len();
            store.bytes.note_written(&range);
            store.exclusive(&mut gl.device, keep_contents)?[range].copy_from_slice(data);
        }
        Ok(())
    }

    pub fn read(&self, gl: &mut Context, offset: GLintptr, size: GLsizeiptr, data: &mut [u8]) -> Result {
        let store = self.store.lock();
        let range = store.inside(offset, size)?;
        store.require_available()?;
        gl.device.wait_to_read_buffer(&store.bytes);
        gl.sanitize_read(&store.bytes, &range, Gaps::Allowed, GL_BUFFER_UPDATE_BARRIER_BIT);
        data.copy_from_slice(&store.bytes[range][..data.len()]);
        Ok(())
    }

    /// The offsets are those in the source and in this buffer.
    pub fn copy_from(
        &self,
        source: &BufferObject,
        gl: &mut Context,
        [from, to]: [GLintptr; 2],
        size: GLsizeiptr,
    ) -> Result {
        let from = source.store.lock().inside(from, size)?;
        let bytes = source.for_queue()?;
        gl.device.wait_to_read_buffer(&bytes);
        gl.sanitize_read(&bytes, &from, Gaps::Allowed, GL_BUFFER_UPDATE_BARRIER_BIT);
        let other = Some(bytes).filter(|_| !std::ptr::eq(self, source));
        let mut store = self.store.lock();
        let to = store.inside(to, size)?;
        store.require_available()?;
        check(
            other.is_some() || from.end <= to.start || to.end <= from.start,
            "size",
            size as f64,
            "keep the two ranges apart",
        )?;
        // Another context may have shrunk the source meanwhile.
        require(from.end <= other.as_ref().unwrap_or(&store.bytes).len(), "the source changed during the copy")?;
        store.bytes.note_written(&to);
        let mut bytes = store.exclusive(&mut gl.device, true)?;
        match other {
            Some(other) => bytes[to].copy_from_slice(&other[from]),
            None => bytes.copy_within(from, to.start),
        }
        Ok(())
    }

    /// Only validates: the contents stay. With no `length` it is about the whole buffer.
    pub fn invalidate(&self, offset: GLintptr, length: Option<GLsizeiptr>) -> Result {
        let store = self.store.lock();
        store.available_range(offset, length.unwrap_or(store.bytes.len() as GLsizeiptr)).map(drop)
    }

    pub fn parameter(&self, gl: &Context, pname: GLenum) -> Result<Answer> {
        let store = self.store.lock();
        let mapping = store.mapping.clone().unwrap_or_default();
        Ok(match pname {
            GL_BUFFER_SIZE => store.bytes.len().into(),
            GL_BUFFER_USAGE => store.usage.into(),
            GL_BUFFER_IMMUTABLE_STORAGE => store.storage_flags.is_some().into(),
            GL_BUFFER_STORAGE_FLAGS if store.bytes.is_empty() => 0.into(),
            GL_BUFFER_STORAGE_FLAGS => store.flags().into(),
            GL_BUFFER_MAPPED => store.mapping.is_some().into(),
            GL_BUFFER_ACCESS => match mapping.access & (GL_MAP_READ_BIT | GL_MAP_WRITE_BIT) {
                GL_MAP_READ_BIT => GL_READ_ONLY.into(),
                bits if bits == GL_MAP_WRITE_BIT || gl.is_es() => GL_WRITE_ONLY.into(),
                _ => GL_READ_WRITE.into(),
            },
            GL_BUFFER_ACCESS_FLAGS => mapping.access.into(),
            GL_BUFFER_MAP_OFFSET => mapping.range.start.into(),
            GL_BUFFER_MAP_LENGTH => mapping.range.len().into(),
            _ => return Err(Error::bad_enum("pname", pname)),
        })
    }
}
