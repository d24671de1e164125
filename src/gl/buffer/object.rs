//! A buffer object. Queued draws share a buffer's bytes, so a write first makes them exclusive again.

use std::ops::Range;
use std::sync::Arc;

use parking_lot::{MappedMutexGuard, Mutex, MutexGuard};

use crate::gl::prelude::*;
use crate::raster::{Buffer, Device};

pub type BufferRef = Arc<BufferObject>;

pub struct BufferObject {
    pub name: GLuint,
    store: Mutex<Store>,
}

struct Store {
    bytes: Arc<Buffer>,
    usage: GLenum,
    mapping: Option<Mapping>,
}

#[derive(Clone, Default)]
struct Mapping {
    range: Range<usize>,
    access: GLbitfield,
}

/// Below this, copying a buffer that draws still hold is cheaper than waiting for them.
const COPY_LIMIT: usize = 64 << 10;
const MAPPED: &str = "the buffer is mapped";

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
    /// The contents as they are now, for a command to read.
    #[inline]
    pub fn contents(&self) -> Result<Arc<Buffer>> {
        let store = self.store.lock();
        require(store.mapping.is_none(), MAPPED).map(|()| store.bytes.clone())
    }

    /// The contents, for a command to change.
    pub fn contents_mut(&self, device: &mut Device) -> Result<MappedMutexGuard<'_, Buffer>> {
        let mut store = self.store.lock();
        require(store.mapping.is_none(), MAPPED)?;
        store.exclusive(device, true)?;
        MutexGuard::try_map(store, |store| Arc::get_mut(&mut store.bytes)).map_err(|_| Error::OUT_OF_MEMORY)
    }
}

impl Store {
    fn exclusive(&mut self, device: &mut Device, keep_contents: bool) -> Result<&mut Buffer> {
        if Arc::strong_count(&self.bytes) > 1 && keep_contents && self.bytes.len() > COPY_LIMIT {
            device.finish_geometry();
        }
        // Tiles read buffer textures, and so hold them longer.
        if Arc::strong_count(&self.bytes) > 1 && keep_contents && self.bytes.len() > 16 * COPY_LIMIT {
            device.finish();
        }
        if Arc::get_mut(&mut self.bytes).is_none() {
            self.bytes =
                Arc::new(if keep_contents { Buffer::copy_of(&self.bytes) } else { Buffer::zeroed(self.bytes.len()) }?);
        }
        Arc::get_mut(&mut self.bytes).ok_or(Error::OUT_OF_MEMORY)
    }

    fn inside(&self, offset: GLintptr, size: GLsizeiptr) -> Result<Range<usize>> {
        let (offset, size) = (unsigned("offset", offset)?, unsigned("size", size)?);
        check(offset + size <= self.bytes.len(), "offset + size", (offset + size) as f64, "lie within the buffer")?;
        Ok(offset..offset + size)
    }

    /// Like `inside`, for a command that needs the buffer unmapped.
    fn range(&self, offset: GLintptr, size: GLsizeiptr) -> Result<Range<usize>> {
        let range = self.inside(offset, size)?;
        require(self.mapping.is_none(), MAPPED).map(|()| range)
    }

    fn map(&mut self, device: &mut Device, mapping: Mapping) -> Result<*mut c_void> {
        if mapping.access & (GL_MAP_WRITE_BIT | GL_MAP_UNSYNCHRONIZED_BIT) == GL_MAP_WRITE_BIT {
            self.exclusive(device, mapping.access & GL_MAP_INVALIDATE_BUFFER_BIT == 0)?;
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
    pub(super) fn new(name: GLuint) -> Result<BufferRef> {
        let store = Store { bytes: Arc::new(Buffer::zeroed(0)?), usage: GL_STATIC_DRAW, mapping: None };
        Ok(Arc::new(BufferObject { name, store: Mutex::new(store) }))
    }

    pub fn size(&self) -> usize {
        self.store.lock().bytes.len()
    }

    pub fn set_data(&self, gl: &Context, size: GLsizeiptr, data: &[u8], usage: GLenum) -> Result {
        let size = unsigned("size", size)?;
        one_of("usage", gl.known("usage", usage)?, USAGES)?;
        let mut store = self.store.lock();
        match Arc::get_mut(&mut store.bytes) {
            Some(bytes) if bytes.len() == size && data.len() == size => bytes.copy_from_slice(data),
            _ => store.bytes = Arc::new(if data.len() == size { Buffer::copy_of(data) } else { Buffer::zeroed(size) }?),
        }
        (store.usage, store.mapping) = (usage, None);
        Ok(())
    }

    pub fn write(&self, gl: &mut Context, offset: GLintptr, size: GLsizeiptr, data: &[u8]) -> Result {
        let mut store = self.store.lock();
        let range = store.range(offset, size)?;
        if !data.is_empty() {
            let keep_contents = range.len() < store.bytes.len();
            store.exclusive(&mut gl.device, keep_contents)?[range].copy_from_slice(data);
        }
        Ok(())
    }

    pub fn read(&self, offset: GLintptr, size: GLsizeiptr, data: &mut [u8]) -> Result {
        let store = self.store.lock();
        data.copy_from_slice(&store.bytes[store.range(offset, size)?][..data.len()]);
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
        let from = source.store.lock().range(from, size)?;
        let other = (!std::ptr::eq(self, source)).then(|| source.contents()).transpose()?;
        let mut store = self.store.lock();
        let to = store.range(to, size)?;
        check(
            other.is_some() || from.end <= to.start || to.end <= from.start,
            "size",
            size as f64,
            "keep the two ranges apart",
        )?;
        // Another context may have shrunk the source meanwhile.
        require(from.end <= other.as_ref().unwrap_or(&store.bytes).len(), "the source changed during the copy")?;
        let bytes = store.exclusive(&mut gl.device, true)?;
        match other {
            Some(other) => bytes[to].copy_from_slice(&other[from]),
            None => bytes.copy_within(from, to.start),
        }
        Ok(())
    }

    /// Only validates: the contents stay. With no `length` it is about the whole buffer.
    pub fn invalidate(&self, offset: GLintptr, length: Option<GLsizeiptr>) -> Result {
        let store = self.store.lock();
        let range = store.inside(offset, length.unwrap_or(store.bytes.len() as GLsizeiptr))?;
        require(
            store
                .mapping
                .as_ref()
                .is_none_or(|mapping| mapping.range.end <= range.start || range.end <= mapping.range.start),
            MAPPED,
        )
    }

    pub fn map(&self, gl: &mut Context, access: GLenum) -> Result<*mut c_void> {
        let access = match one_of("access", access, &[GL_READ_ONLY, GL_WRITE_ONLY, GL_READ_WRITE])? {
            GL_READ_ONLY => GL_MAP_READ_BIT,
            GL_WRITE_ONLY => GL_MAP_WRITE_BIT,
            _ => GL_MAP_READ_BIT | GL_MAP_WRITE_BIT,
        };
        let mut store = self.store.lock();
        let range = store.range(0, store.bytes.len() as GLsizeiptr)?;
        store.map(&mut gl.device, Mapping { range, access })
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
        let mut store = self.store.lock();
        let range = store.range(offset, length)?;
        let has = |bits| access & bits != 0;
        check(!has(!KNOWN), "access", access, "hold only GL_MAP_* bits")?;
        require(length != 0, "the length is zero")?;
        require(has(GL_MAP_READ_BIT | GL_MAP_WRITE_BIT), "the access is neither for reading nor for writing")?;
        require(
            !has(GL_MAP_READ_BIT) || !has(WRITERS_ONLY),
            "a mapping for reading cannot invalidate or be unsynchronized",
        )?;
        require(has(GL_MAP_WRITE_BIT) || !has(GL_MAP_FLUSH_EXPLICIT_BIT), "only a mapping for writing can be flushed")?;
        store.map(&mut gl.device, Mapping { range, access })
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

    pub fn parameter(&self, gl: &Context, pname: GLenum) -> Result<Answer> {
        let store = self.store.lock();
        let mapping = store.mapping.clone().unwrap_or_default();
        Ok(match pname {
            GL_BUFFER_SIZE => store.bytes.len().into(),
            GL_BUFFER_USAGE => store.usage.into(),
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

    pub fn pointer(&self, pname: GLenum) -> Result<*mut c_void> {
        one_of("pname", pname, &[GL_BUFFER_MAP_POINTER])?;
        Ok(self.store.lock().pointer())
    }
}
