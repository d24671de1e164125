//! Buffer objects. Queued draws share a buffer's bytes, so a write first makes them exclusive again.

use std::ops::Range;
use std::sync::Arc;

use parking_lot::{MappedMutexGuard, Mutex, MutexGuard};

use super::prelude::*;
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
        if Arc::get_mut(&mut self.bytes).is_none() {
            self.bytes =
                Arc::new(if keep_contents { Buffer::copy_of(&self.bytes) } else { Buffer::zeroed(self.bytes.len()) }?);
        }
        Arc::get_mut(&mut self.bytes).ok_or(Error::OUT_OF_MEMORY)
    }

    fn range(&self, offset: GLintptr, size: GLsizeiptr) -> Result<Range<usize>> {
        let (offset, size) = (unsigned("offset", offset)?, unsigned("size", size)?);
        check(offset + size <= self.bytes.len(), "offset + size", (offset + size) as f64, "lie within the buffer")?;
        require(self.mapping.is_none(), MAPPED).map(|()| offset..offset + size)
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

impl Context {
    fn buffer_binding(&mut self, target: GLenum) -> Result<&mut Option<BufferRef>> {
        const TARGETS: &[GLenum] =
            &[GL_ARRAY_BUFFER, GL_ELEMENT_ARRAY_BUFFER, GL_PIXEL_PACK_BUFFER, GL_PIXEL_UNPACK_BUFFER];
        self.es_allows("target", target, &TARGETS[..2])?;
        match target {
            GL_ARRAY_BUFFER => Ok(&mut self.client.array_buffer),
            GL_ELEMENT_ARRAY_BUFFER => Ok(&mut self.arrays.bound.elements),
            GL_PIXEL_PACK_BUFFER => Ok(&mut self.client.pack.buffer),
            GL_PIXEL_UNPACK_BUFFER => Ok(&mut self.client.unpack.buffer),
            _ => Err(Error::enum_among("target", target, TARGETS)),
        }
    }

    fn bound_buffer(&mut self, target: GLenum) -> Result<BufferRef> {
        self.buffer_binding(target)?.clone().ok_or(Error::operation("no buffer is bound to the target"))
    }

    pub fn gen_buffers(&mut self, names: &mut [GLuint]) -> Result {
        self.shared.buffers.lock().generate(names)
    }

    pub fn is_buffer(&self, name: GLuint) -> Result<bool> {
        Ok(self.shared.buffers.lock().get(name).is_some())
    }

    pub fn bind_buffer(&mut self, target: GLenum, name: GLuint) -> Result {
        self.buffer_binding(target)?;
        *self.buffer_binding(target)? = match name {
            0 => None,
            _ => Some(match self.shared.buffers.lock().slot(name)? {
                Some(buffer) => buffer.clone(),
                empty => {
                    let store = Store { bytes: Arc::new(Buffer::zeroed(0)?), usage: GL_STATIC_DRAW, mapping: None };
                    empty.insert(Arc::new(BufferObject { name, store: Mutex::new(store) })).clone()
                }
            }),
        };
        Ok(())
    }

    pub fn delete_buffers(&mut self, names: &[GLuint]) -> Result {
        for &name in names {
            let Some(buffer) = self.shared.buffers.lock().remove(name) else { continue };
            buffer.store.lock().mapping = None;
            let client = &mut self.client;
            let bindings = [&mut client.array_buffer, &mut client.pack.buffer, &mut client.unpack.buffer];
            for binding in bindings {
                binding.take_if(|bound| Arc::ptr_eq(bound, &buffer));
            }
            self.arrays.bound.detach(&buffer);
        }
        Ok(())
    }

    /// Unbinds a buffer that was deleted while its binding was saved.
    pub(super) fn forget_if_deleted(&self, binding: &mut Option<BufferRef>) {
        binding
            .take_if(|bound| !self.shared.buffers.lock().get(bound.name).is_some_and(|live| Arc::ptr_eq(live, bound)));
    }

    pub fn buffer_data(&mut self, target: GLenum, size: GLsizeiptr, data: &[u8], usage: GLenum) -> Result {
        self.buffer_binding(target)?;
        let size = unsigned("size", size)?;
        one_of("usage", usage, if self.is_es() { &USAGES[..3] } else { USAGES })?;
        let buffer = self.bound_buffer(target)?;
        let mut store = buffer.store.lock();
        match Arc::get_mut(&mut store.bytes) {
            Some(bytes) if bytes.len() == size && data.len() == size => bytes.copy_from_slice(data),
            _ => store.bytes = Arc::new(if data.len() == size { Buffer::copy_of(data) } else { Buffer::zeroed(size) }?),
        }
        (store.usage, store.mapping) = (usage, None);
        Ok(())
    }

    pub fn buffer_sub_data(&mut self, target: GLenum, offset: GLintptr, size: GLsizeiptr, data: &[u8]) -> Result {
        let buffer = self.bound_buffer(target)?;
        let mut store = buffer.store.lock();
        let range = store.range(offset, size)?;
        if !data.is_empty() {
            let keep_contents = range.len() < store.bytes.len();
            store.exclusive(&mut self.device, keep_contents)?[range].copy_from_slice(data);
        }
        Ok(())
    }

    pub fn get_buffer_sub_data(
        &mut self,
        target: GLenum,
        offset: GLintptr,
        size: GLsizeiptr,
        data: &mut [u8],
    ) -> Result {
        let buffer = self.bound_buffer(target)?;
        let store = buffer.store.lock();
        data.copy_from_slice(&store.bytes[store.range(offset, size)?][..data.len()]);
        Ok(())
    }

    pub fn map_buffer(&mut self, target: GLenum, access: GLenum) -> Result<*mut c_void> {
        self.es_allows("access", access, &[GL_WRITE_ONLY])?;
        let access = match one_of("access", access, &[GL_READ_ONLY, GL_WRITE_ONLY, GL_READ_WRITE])? {
            GL_READ_ONLY => GL_MAP_READ_BIT,
            GL_WRITE_ONLY => GL_MAP_WRITE_BIT,
            _ => GL_MAP_READ_BIT | GL_MAP_WRITE_BIT,
        };
        let buffer = self.bound_buffer(target)?;
        let mut store = buffer.store.lock();
        let range = store.range(0, store.bytes.len() as GLsizeiptr)?;
        store.map(&mut self.device, Mapping { range, access })
    }

    pub fn map_buffer_range(
        &mut self,
        target: GLenum,
        offset: GLintptr,
        length: GLsizeiptr,
        access: GLbitfield,
    ) -> Result<*mut c_void> {
        const WRITERS_ONLY: GLbitfield =
            GL_MAP_INVALIDATE_RANGE_BIT | GL_MAP_INVALIDATE_BUFFER_BIT | GL_MAP_UNSYNCHRONIZED_BIT;
        const KNOWN: GLbitfield = WRITERS_ONLY | GL_MAP_READ_BIT | GL_MAP_WRITE_BIT | GL_MAP_FLUSH_EXPLICIT_BIT;
        let buffer = self.bound_buffer(target)?;
        let mut store = buffer.store.lock();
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
        store.map(&mut self.device, Mapping { range, access })
    }

    /// Only validates: a mapping is the buffer's own memory.
    pub fn flush_mapped_buffer_range(&mut self, target: GLenum, offset: GLintptr, length: GLsizeiptr) -> Result {
        let mapping = self.bound_buffer(target)?.store.lock().mapping.clone().unwrap_or_default();
        let end = unsigned("offset", offset)? + unsigned("length", length)?;
        require(
            mapping.access & GL_MAP_FLUSH_EXPLICIT_BIT != 0,
            "the buffer is not mapped with GL_MAP_FLUSH_EXPLICIT_BIT",
        )?;
        check(end <= mapping.range.len(), "offset + length", end as f64, "lie within the mapping")
    }

    pub fn unmap_buffer(&mut self, target: GLenum) -> Result<bool> {
        let mapping = self.bound_buffer(target)?.store.lock().mapping.take();
        require(mapping.is_some(), "the buffer is not mapped").map(|()| true)
    }

    pub fn get_buffer_parameter(&mut self, target: GLenum, pname: GLenum) -> Result<Answer> {
        self.es_allows("pname", pname, &[GL_BUFFER_SIZE, GL_BUFFER_USAGE, GL_BUFFER_ACCESS, GL_BUFFER_MAPPED])?;
        let buffer = self.bound_buffer(target)?;
        let store = buffer.store.lock();
        let mapping = store.mapping.clone().unwrap_or_default();
        Ok(match pname {
            GL_BUFFER_SIZE => store.bytes.len().into(),
            GL_BUFFER_USAGE => store.usage.into(),
            GL_BUFFER_MAPPED => store.mapping.is_some().into(),
            GL_BUFFER_ACCESS => match mapping.access & (GL_MAP_READ_BIT | GL_MAP_WRITE_BIT) {
                GL_MAP_READ_BIT => GL_READ_ONLY.into(),
                bits if bits == GL_MAP_WRITE_BIT || self.is_es() => GL_WRITE_ONLY.into(),
                _ => GL_READ_WRITE.into(),
            },
            GL_BUFFER_ACCESS_FLAGS => mapping.access.into(),
            GL_BUFFER_MAP_OFFSET => mapping.range.start.into(),
            GL_BUFFER_MAP_LENGTH => mapping.range.len().into(),
            _ => return Err(Error::bad_enum("pname", pname)),
        })
    }

    pub fn get_buffer_pointer(&mut self, target: GLenum, pname: GLenum) -> Result<*mut c_void> {
        one_of("pname", pname, &[GL_BUFFER_MAP_POINTER])?;
        Ok(self.bound_buffer(target)?.store.lock().pointer())
    }
}
