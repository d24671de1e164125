//! Packs vertices that arrive one attribute at a time.
//!
//! A vertex holds its position and only those attributes that changed since the first vertex; the rest are constant
//! over the draw. When another one changes, the vertices so far are widened with its old value.

use smallvec::SmallVec;

use super::Attributes;
use crate::gl::prelude::*;
use crate::pipeline::{Attribute, AttributeFormat};
use crate::raster::{Data, Geometry, Segment, Topology, VertexArray};

type Current = [[f32; 4]; Attribute::COUNT];

/// The attributes that follow the position in each vertex, as four floats each.
#[derive(Clone, Default)]
pub struct VertexLayout(Vec<Attribute>);

impl VertexLayout {
    #[inline]
    fn width(&self) -> usize {
        self.0.len() + 1
    }

    /// Draws `segments` of vertices in this layout. `data` gives the vertices from a byte offset on.
    pub fn submit<'a>(&self, gl: &mut Context, segments: &[Segment], data: impl Fn(usize) -> Data<'a>) -> Result {
        let format = AttributeFormat::floats(4);
        let stride = (self.width() * format.bytes()) as u32;
        let arrays: SmallVec<[_; 8]> = (std::iter::once(&Attribute::POSITION).chain(&self.0).enumerate())
            .map(|(index, &attribute)| VertexArray { attribute, format, stride, data: data(index * format.bytes()) })
            .collect();
        let vertex_range = 0..segments.last().map_or(0, |last| last.first + last.count);
        gl.submit(&Geometry { arrays: &arrays, indices: None, segments, vertex_range })
    }
}

#[derive(Default)]
pub struct VertexStore {
    pub layout: VertexLayout,
    varying: Attributes,
    data: Vec<[f32; 4]>,
    pub segments: Vec<Segment>,
}

/// The vertices of one primitive, for the topologies whose primitives share none.
pub fn independent_size(topology: Topology) -> Option<u32> {
    match topology {
        Topology::Points => Some(1),
        Topology::Lines => Some(2),
        Topology::Triangles => Some(3),
        Topology::Quads => Some(4),
        _ => None,
    }
}

impl VertexStore {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.data.is_empty()
    }

    pub fn vertex_count(&self) -> u32 {
        (self.data.len() / self.layout.width()) as u32
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        bytemuck::cast_slice(&self.data)
    }

    /// Whether the attribute can change without the stored vertices needing to know.
    #[inline]
    pub fn tolerates(&self, attribute: Attribute) -> bool {
        self.varying.contains(attribute) || self.is_empty()
    }

    pub fn set_attribute(&mut self, current: &mut Current, attribute: Attribute, value: [f32; 4]) -> Result {
        let old = current[attribute.index()];
        if !self.tolerates(attribute) && old.map(f32::to_bits) != value.map(f32::to_bits) {
            let (count, width) = (self.vertex_count() as usize, self.layout.width());
            self.data.try_reserve(count)?;
            self.data.resize(count * (width + 1), old);
            for vertex in (0..count).rev() {
                self.data.copy_within(vertex * width..(vertex + 1) * width, vertex * (width + 1));
                self.data[vertex * (width + 1) + width] = old;
            }
            self.layout.0.push(attribute);
            self.varying.set(attribute, true);
        }
        current[attribute.index()] = value;
        Ok(())
    }

    /// Adds a vertex if that needs no allocation.
    #[inline]
    pub fn try_push(&mut self, current: &Current, position: [f32; 4]) -> bool {
        if self.data.capacity() - self.data.len() < self.layout.width() {
            return false;
        }
        self.data.push(position);
        for attribute in &self.layout.0 {
            self.data.push(current[attribute.index()]);
        }
        true
    }

    pub fn push(&mut self, current: &Current, position: [f32; 4]) -> Result {
        if self.data.len() >= i32::MAX as usize {
            return Err(Error::OUT_OF_MEMORY);
        }
        self.data.try_reserve(self.layout.width())?;
        self.try_push(current, position);
        Ok(())
    }

    /// Makes a segment of the vertices from `first` on, or extends the last one where that means the same.
    pub fn close(&mut self, topology: Topology, first: u32) {
        let count = self.vertex_count() - first;
        match (self.segments.last_mut(), independent_size(topology)) {
            _ if count == 0 => {}
            (Some(last), Some(size)) if last.topology == topology && last.count.is_multiple_of(size) => {
                last.count += count
            }
            _ => self.segments.push(Segment { topology, first, count }),
        }
    }

    pub fn clear(&mut self) {
        self.layout.0.clear();
        self.varying = Attributes::default();
        self.data.clear();
        self.segments.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_late_attribute_widens_earlier_vertices_with_its_old_value() {
        let (mut store, mut current) = (VertexStore::default(), [[7.0; 4]; Attribute::COUNT]);
        store.push(&current, [1.0; 4]).unwrap();
        store.push(&current, [2.0; 4]).unwrap();
        store.set_attribute(&mut current, Attribute::COLOR, [8.0; 4]).unwrap();
        store.push(&current, [3.0; 4]).unwrap();
        assert_eq!(store.data.iter().map(|value| value[0]).collect::<Vec<_>>(), [1.0, 7.0, 2.0, 7.0, 3.0, 8.0]);
    }

    #[test]
    fn only_whole_independent_primitives_merge() {
        let (mut store, current) = (VertexStore::default(), [[0.0; 4]; Attribute::COUNT]);
        for count in [3, 4, 3] {
            let first = store.vertex_count();
            (0..count).for_each(|_| store.push(&current, [0.0; 4]).unwrap());
            store.close(Topology::Triangles, first);
        }
        assert_eq!(store.segments.iter().map(|segment| segment.count).collect::<Vec<_>>(), [7, 3]);
    }
}
