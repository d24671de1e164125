//! Drawing from vertex arrays. While a display list is open, the elements go into it one by one instead.

use std::ops::Range;
use std::sync::Arc;

use bytemuck::pod_read_unaligned;
use smallvec::SmallVec;

use super::Attributes;
use super::arrays::{Array, INDEX_ARRAY, VERTEX_ARRAY};
use crate::gl::prelude::*;
use crate::gl::{Component, FIRST_ADDRESS};
use crate::pipeline::{Attribute, AttributeFormat, Scalar};
use crate::raster::{Buffer, Data, Geometry, IndexSize, Indices, Segment, Topology, VertexArray, index_range};

named!(IndexSize { GL_UNSIGNED_BYTE => U8, GL_UNSIGNED_SHORT => U16, GL_UNSIGNED_INT => U32 });

/// The indices of a draw, in a buffer or in client memory.
struct Elements<'a> {
    size: IndexSize,
    bytes: &'a [u8],
    data: Data<'a>,
}

impl Context {
    fn topology(&self, mode: GLenum) -> Result<Topology> {
        self.outside_primitive()?;
        self.es_allows("mode", mode, &Topology::NAMES[..=GL_TRIANGLE_FAN as usize])?;
        Topology::parse("mode", mode)
    }

    /// glDrawArrays, and with several runs glMultiDrawArrays.
    pub fn draw_arrays(
        &mut self,
        memory: &dyn ClientMemory,
        mode: GLenum,
        firsts: &[GLint],
        counts: &[GLsizei],
    ) -> Result {
        let segments = self.topology(mode).and_then(|topology| {
            let segment = |(&first, &count)| {
                Ok(Segment {
                    topology,
                    first: unsigned("first", first)? as u32,
                    count: unsigned("count", count)? as u32,
                })
            };
            firsts.iter().zip(counts).map(segment).collect::<Result<SmallVec<[_; 1]>>>()
        });
        let segments = match segments {
            Ok(segments) => segments,
            Err(error) => return self.fail_listed(error),
        };
        let runs = segments.iter().map(|segment| segment.first..segment.first + segment.count);
        if self.is_compiling() {
            return runs.into_iter().try_for_each(|run| self.draw_one_by_one(memory, mode, run));
        }
        let range =
            runs.filter(|run| !run.is_empty()).reduce(|all, run| all.start.min(run.start)..all.end.max(run.end));
        self.draw_segments(memory, &segments, None, || range.unwrap_or_default())
    }

    /// glDrawElements, and with several runs glMultiDrawElements.
    pub fn draw_elements(
        &mut self,
        memory: &dyn ClientMemory,
        mode: GLenum,
        kind: GLenum,
        counts: &[GLsizei],
        addresses: &[usize],
    ) -> Result {
        let parsed = self.topology(mode).and_then(|topology| {
            counts.iter().try_for_each(|&count| unsigned("count", count).map(drop))?;
            Ok((topology, IndexSize::parse("type", kind)?))
        });
        let (topology, size) = match parsed {
            Ok(parsed) => parsed,
            Err(error) => return self.fail_listed(error),
        };
        let buffer = self.arrays.bound.elements.as_ref().map(|buffer| buffer.contents()).transpose()?;
        for (&count, &address) in counts.iter().zip(addresses) {
            let length = count as usize * size as usize;
            let bytes = match &buffer {
                Some(buffer) => buffer.get(address..).map(|rest| &rest[..length.min(rest.len())]),
                None => memory.read(address, length),
            };
            let bytes = bytes.unwrap_or_default();
            let data = buffer.as_ref().map_or(Data::Borrowed(bytes), |buffer| Data::Shared(buffer, address));
            self.draw_indexed(memory, topology, Elements { size, bytes, data })?;
        }
        Ok(())
    }

    /// The range is only a hint, and one that programs get wrong, so it is checked and then ignored.
    pub fn draw_range_elements(
        &mut self,
        memory: &dyn ClientMemory,
        mode: GLenum,
        [start, end]: [GLuint; 2],
        kind: GLenum,
        count: GLsizei,
        address: usize,
    ) -> Result {
        if end < start {
            return self.fail_listed(Error::value("end", end, "not be less than start"));
        }
        self.draw_elements(memory, mode, kind, &[count], &[address])
    }

    fn draw_indexed(
        &mut self,
        memory: &dyn ClientMemory,
        topology: Topology,
        Elements { size, bytes, data }: Elements,
    ) -> Result {
        let indices = bytes.chunks_exact(size as usize);
        if self.is_compiling() {
            let index = |bytes: &[u8]| match size {
                IndexSize::U8 => bytes[0].into(),
                IndexSize::U16 => pod_read_unaligned::<u16>(bytes).into(),
                IndexSize::U32 => pod_read_unaligned(bytes),
            };
            return self.draw_one_by_one(memory, topology.name(), indices.map(index));
        }
        let segment = Segment { topology, first: 0, count: indices.len() as u32 };
        self.draw_segments(memory, &[segment], Some(Indices { size, data }), || index_range(size, bytes))
    }

    /// The enabled arrays that feed an attribute, with the position last.
    fn active_arrays(&self) -> impl Iterator<Item = (Attribute, &Array)> {
        let object = &self.arrays.bound;
        let mut attributes: Attributes = object.enabled;
        let position = if attributes.contains(Attribute::POSITION) { Attribute::POSITION } else { VERTEX_ARRAY };
        attributes.set(Attribute::POSITION, attributes.contains(position));
        attributes.set(VERTEX_ARRAY, false);
        attributes.set(INDEX_ARRAY, false);
        attributes.iter().map(move |attribute| {
            (attribute, &object.arrays[if attribute == Attribute::POSITION { position } else { attribute }.index()])
        })
    }

    fn draw_segments(
        &mut self,
        memory: &dyn ClientMemory,
        segments: &[Segment],
        indices: Option<Indices>,
        range: impl FnOnce() -> Range<u32>,
    ) -> Result {
        self.flush_vertices();
        self.prepare_draw()?;

        // Interleaved arrays share a buffer, which is locked once.
        let mut buffers = SmallVec::<[(GLuint, Arc<Buffer>); 8]>::new();
        let mut in_client_memory = false;
        for (_, array) in self.active_arrays() {
            match &array.buffer {
                Some(buffer) if buffers.iter().any(|(name, _)| *name == buffer.name) => {}
                Some(buffer) => buffers.push((buffer.name, buffer.contents()?)),
                None => in_client_memory = true,
            }
        }
        if segments.iter().all(|segment| segment.count == 0) {
            return Ok(());
        }
        let vertex_range = if in_client_memory { range() } else { 0..0 };
        let mut arrays = SmallVec::<[VertexArray; 8]>::new();
        for (attribute, array) in self.active_arrays() {
            let data = match &array.buffer {
                Some(buffer) => {
                    buffers.iter().find(|(name, _)| *name == buffer.name).map(|(_, it)| Data::Shared(it, array.address))
                }
                None => {
                    let last = vertex_range.end.saturating_sub(1) as usize;
                    memory.read(array.address, last * array.step() as usize + array.format.bytes()).map(Data::Borrowed)
                }
            };
            arrays.extend(data.map(|data| VertexArray { attribute, format: array.format, stride: array.step(), data }));
        }
        let has_position = arrays.last().is_some_and(|array| array.attribute == Attribute::POSITION);
        if !has_position && self.draw.vertex.shader.is_none() {
            return Ok(());
        }
        self.submit(&Geometry { arrays: &arrays, indices, segments, vertex_range })
    }

    fn draw_one_by_one(
        &mut self,
        memory: &dyn ClientMemory,
        mode: GLenum,
        mut elements: impl Iterator<Item = u32>,
    ) -> Result {
        let mut attributes = Attributes::default();
        self.active_arrays().for_each(|(attribute, _)| attributes.set(attribute, true));
        self.keeping_current(attributes, |gl| {
            gl.begin(mode)?;
            let outcome = elements.try_for_each(|element| gl.array_element(memory, element as GLint));
            gl.end().and(outcome)
        })
    }

    pub fn array_element(&mut self, memory: &dyn ClientMemory, element: GLint) -> Result {
        let element = unsigned("i", element)?;
        let mut values = SmallVec::<[_; 8]>::new();
        for (attribute, array) in self.active_arrays() {
            let (start, length) = (array.address.saturating_add(element * array.step() as usize), array.format.bytes());
            let value = match &array.buffer {
                Some(buffer) => {
                    buffer.contents()?.get(start..start.saturating_add(length)).map(|it| decode(array.format, it))
                }
                None if array.address < FIRST_ADDRESS => None,
                None => memory.read(start, length).map(|bytes| decode(array.format, bytes)),
            };
            values.extend(value.map(|value| (attribute, value)));
        }
        for &(attribute, value) in &values {
            if !self.try_attribute(attribute, value) {
                self.attribute(attribute, value)?;
            }
        }
        Ok(())
    }
}

fn decode(format: AttributeFormat, bytes: &[u8]) -> [f32; 4] {
    fn vector<T: Component + bytemuck::Pod>(bytes: &[u8], convert: impl Fn(T) -> f32) -> [f32; 4] {
        std::array::from_fn(|index| match bytes.get(index * size_of::<T>()..(index + 1) * size_of::<T>()) {
            Some(component) => convert(pod_read_unaligned(component)),
            None => f32::from(index == 3),
        })
    }
    fn integers<T: Component + bytemuck::Pod>(bytes: &[u8], normalized: bool) -> [f32; 4] {
        if normalized { vector(bytes, T::normalized) } else { vector(bytes, T::plain) }
    }
    match format.scalar {
        Scalar::I8 => integers::<i8>(bytes, format.normalized),
        Scalar::U8 => integers::<u8>(bytes, format.normalized),
        Scalar::I16 => integers::<i16>(bytes, format.normalized),
        Scalar::U16 => integers::<u16>(bytes, format.normalized),
        Scalar::I32 => integers::<i32>(bytes, format.normalized),
        Scalar::U32 => integers::<u32>(bytes, format.normalized),
        Scalar::F32 => vector(bytes, f32::plain),
        Scalar::F64 => vector(bytes, f64::plain),
        Scalar::Fixed => vector(bytes, |value: i32| value.plain() / 65536.0),
    }
}
