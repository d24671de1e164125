//! Drawing from vertex arrays. While a display list is open, the elements go into it one by one instead.

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

use super::Attributes;
use super::decode::decode;
use crate::gl::FIRST_ADDRESS;
use crate::gl::buffer::BufferObject;
use crate::gl::inspect::Gaps;
use crate::gl::prelude::*;
use crate::pipeline::Attribute;
use crate::raster::{
    Buffer, Data, Geometry, IndexSize, Indices, Segment, Topology, VertexArray, index_range, split_at_restarts,
};

named!(IndexSize { GL_UNSIGNED_BYTE => U8, GL_UNSIGNED_SHORT => U16, GL_UNSIGNED_INT => U32 });

/// What every drawing command has.
#[derive(Clone, Copy)]
pub struct DrawCall<'a> {
    pub memory: &'a dyn ClientMemory,
    pub mode: GLenum,
    /// Only the instanced commands have it.
    pub instances: Option<GLsizei>,
    pub base_instance: GLuint,
    /// The `gl_DrawID` of its first draw.
    pub draw_id: u32,
}

/// The indices of one or several draws. Each slice has an element for each draw, but `base_vertices` may be empty.
#[derive(Clone, Copy)]
pub struct IndexList<'a> {
    pub kind: GLenum,
    pub counts: &'a [GLsizei],
    pub addresses: &'a [usize],
    pub base_vertices: &'a [GLint],
}

impl Context {
    pub(in crate::gl) fn topology(&self, mode: GLenum) -> Result<Topology> {
        if self.api() != Api::Compatibility && (GL_QUADS..=GL_POLYGON).contains(&mode) {
            return Err(Error::bad_enum("mode", mode));
        }
        match self.known("mode", mode)? {
            GL_PATCHES => Ok(Topology::Patches(self.state.patch_vertices)),
            _ => Topology::parse("mode", mode),
        }
    }

    fn check_call(&mut self, call: DrawCall) -> Result<Topology> {
        self.outside_primitive()?;
        let topology = self.topology(call.mode)?;
        unsigned("instancecount", call.instances.unwrap_or(1))?;
        self.array_object().map(|_| topology)
    }

    fn check_instancing(&self, call: DrawCall) -> Result {
        require(call.instances.is_none() || !self.is_compiling(), "a display list cannot hold an instanced draw")
    }

    /// glDrawArrays, and with several runs glMultiDrawArrays.
    pub fn draw_arrays(&mut self, call: DrawCall, firsts: &[GLint], counts: &[GLsizei]) -> Result {
        if self.compiles_and_executes() {
            return self.record_then_execute(&|gl| gl.draw_arrays(call, firsts, counts));
        }
        self.check_instancing(call)?;
        let segments = self.check_call(call).and_then(|topology| {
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
            return runs.into_iter().try_for_each(|run| self.record_one_by_one(call, run));
        }
        self.draw_segments(call, &segments, None, || spanning(runs))
    }

    /// glDrawElements, and with several runs glMultiDrawElements.
    pub fn draw_elements(&mut self, call: DrawCall, list: IndexList) -> Result {
        if self.compiles_and_executes() {
            return self.record_then_execute(&|gl| gl.draw_elements(call, list));
        }
        self.check_instancing(call)?;
        let parsed = self.check_call(call).and_then(|topology| {
            list.counts.iter().try_for_each(|&count| unsigned("count", count).map(drop))?;
            Ok((topology, IndexSize::parse("type", list.kind)?))
        });
        let (topology, size) = match parsed {
            Ok(parsed) => parsed,
            Err(error) => return self.fail_listed(error),
        };
        let buffer = self.arrays.bound.elements.as_ref().map(|buffer| buffer.contents()).transpose()?;
        for (number, (&count, &address)) in list.counts.iter().zip(list.addresses).enumerate() {
            let length = count as usize * size as usize;
            let bytes = match &buffer {
                Some(buffer) => buffer.get(address..).map(|rest| &rest[..length.min(rest.len())]),
                None => call.memory.read(address, length),
            };
            let bytes = bytes.unwrap_or_default();
            if let Some(buffer) = &buffer {
                let range = address..address.saturating_add(bytes.len());
                self.sanitize_read(buffer, &range, Gaps::Forbidden, GL_ELEMENT_ARRAY_BARRIER_BIT);
            }
            let data = buffer.as_ref().map_or(Data::Borrowed(bytes), |buffer| Data::Shared(buffer, address));
            let base_vertex = list.base_vertices.get(number).copied().unwrap_or(0);
            let call = DrawCall { draw_id: call.draw_id + number as u32, ..call };
            self.draw_indexed(call, topology, Indices { size, base_vertex, data }, bytes)?;
        }
        Ok(())
    }

    /// The range is only a hint, and one that programs get wrong, so it is checked and then ignored.
    pub fn draw_range_elements(&mut self, call: DrawCall, [start, end]: [GLuint; 2], list: IndexList) -> Result {
        if end < start {
            return self.fail_listed(Error::value("end", end, "not be less than start"));
        }
        self.draw_elements(call, list)
    }

    fn restart_index(&self, size: IndexSize) -> Option<u32> {
        match self.is_on::<GL_PRIMITIVE_RESTART_FIXED_INDEX>() {
            true => Some(u32::MAX >> (32 - 8 * size as u32)),
            false => self.client.restart.enabled.then_some(self.client.restart.index),
        }
    }

    fn draw_indexed(&mut self, call: DrawCall, topology: Topology, indices: Indices, bytes: &[u8]) -> Result {
        let Indices { size, base_vertex, .. } = indices;
        let whole = [Segment { topology, first: 0, count: (bytes.len() / size as usize) as u32 }];
        let split =
            self.restart_index(size).map(|restart| split_at_restarts(topology, size, bytes, restart)).transpose()?;
        let segments = split.as_deref().unwrap_or(&whole);
        let runs = segments
            .iter()
            .map(|segment| &bytes[segment.first as usize * size as usize..][..segment.count as usize * size as usize]);
        if self.is_compiling() {
            let element = |bytes: &[u8]| index_range(size, bytes).start.wrapping_add_signed(base_vertex);
            return runs
                .into_iter()
                .try_for_each(|run| self.record_one_by_one(call, run.chunks_exact(size as usize).map(element)));
        }
        self.draw_segments(call, segments, Some(indices), || {
            let Range { start, end } = spanning(runs.map(|run| index_range(size, run)));
            start.saturating_add_signed(base_vertex)..end.saturating_add_signed(base_vertex)
        })
    }

    fn draw_segments(
        &mut self,
        call: DrawCall,
        segments: &[Segment],
        indices: Option<Indices>,
        range: impl FnOnce() -> Range<u32>,
    ) -> Result {
        self.flush_vertices();
        self.prepare_draw()?;
        // Interleaved arrays share a buffer, which is locked once.
        // A name would not tell them apart, as a deleted buffer keeps its own.
        let mut buffers = SmallVec::<[(*const BufferObject, Arc<Buffer>); 8]>::new();
        let mut in_client_memory = false;
        for (_, array) in self.arrays.bound.active() {
            match &array.buffer {
                Some(buffer) if buffers.iter().any(|(object, _)| *object == Arc::as_ptr(buffer)) => {}
                Some(buffer) => buffers.push((Arc::as_ptr(buffer), buffer.contents()?)),
                None => in_client_memory = true,
            }
        }
        let instances = call.instances.unwrap_or(1) as u32;
        if instances == 0 || segments.iter().all(|segment| segment.count == 0) {
            return self.check_primitives(segments, indices.is_some());
        }
        let vertex_range = if in_client_memory { range() } else { 0..0 };
        let (base_instance, draw_id) = (call.base_instance, Some(call.draw_id));
        let geometry =
            Geometry { indices, instances, base_instance, draw_id, ..Geometry::new(&[], segments, vertex_range) };
        let mut arrays = SmallVec::<[VertexArray; 8]>::new();
        for (attribute, array) in self.arrays.bound.active() {
            let data = match &array.buffer {
                Some(buffer) => buffers
                    .iter()
                    .find(|(object, _)| *object == Arc::as_ptr(buffer))
                    .map(|(_, it)| Data::Shared(it, array.address)),
                None => {
                    let last = geometry.elements_of(array.format).end.saturating_sub(1) as usize;
                    call.memory
                        .read(array.address, last * array.step as usize + array.format.bytes())
                        .map(Data::Borrowed)
                }
            };
            arrays.extend(data.map(|data| VertexArray { attribute, format: array.format, stride: array.step, data }));
        }
        let has_position = arrays.last().is_some_and(|array| array.attribute == Attribute::POSITION);
        if !has_position && self.draw.vertex.shader.is_none() {
            return self.check_primitives(segments, indices.is_some());
        }
        self.submit(&Geometry { arrays: &arrays, ..geometry })
    }

    fn record_one_by_one(&mut self, call: DrawCall, mut elements: impl Iterator<Item = u32>) -> Result {
        let mut attributes = Attributes::default();
        self.arrays.bound.active().for_each(|(attribute, _)| attributes.set(attribute, true));
        self.keeping_current(attributes, |gl| {
            gl.begin(call.mode)?;
            let outcome = elements.try_for_each(|element| gl.send_element(call.memory, element as GLint));
            gl.end().and(outcome)
        })
    }

    pub fn array_element(&mut self, memory: &dyn ClientMemory, element: GLint) -> Result {
        if self.client.restart.enabled && self.client.restart.index == element as GLuint {
            self.restart_primitive()
        } else {
            self.send_element(memory, element)
        }
    }

    fn send_element(&mut self, memory: &dyn ClientMemory, element: GLint) -> Result {
        let element = unsigned("i", element)?;
        let mut values = SmallVec::<[_; 8]>::new();
        for (attribute, array) in self.arrays.bound.active() {
            let distance = if array.format.divisor == 0 { element * array.step as usize } else { 0 };
            let (start, length) = (array.address.saturating_add(distance), array.format.bytes());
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

/// The smallest range that holds all the others.
fn spanning(ranges: impl Iterator<Item = Range<u32>>) -> Range<u32> {
    ranges
        .filter(|range| !range.is_empty())
        .reduce(|all, range| all.start.min(range.start)..all.end.max(range.end))
        .unwrap_or_default()
}
