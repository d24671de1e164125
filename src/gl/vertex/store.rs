//! Packs vertices that arrive one attribute at a time.
//!
//! A vertex holds its position and only those attributes that changed since the first vertex; the rest are constant
//! over the draw. When another one changes, the vertices so far are widened with its old value.

use smallvec::SmallVec;

use super::Attributes;
use crate::gl::prelude::*;
use crate::pipeline::{Attribute, AttributeFormat, TEXTURE_UNITS};
use crate::raster::{Data, Geometry, Segment, Topology, VertexArray};

type Vector = [f32; 4];
type Current = [Vector; Attribute::COUNT];

/// The attributes of a vertex and how many components of each count. Each takes up four floats.
#[derive(Clone)]
pub struct VertexLayout(SmallVec<[(Attribute, u8); 8]>);

impl VertexLayout {
    /// Draws `segments` of the vertices in `data`, which start at its first byte.
    pub fn submit(&self, gl: &mut Context, segments: &[Segment], data: Data) -> Result {
        let (stride, bytes) = (
            self.0.len() * size_of::<Vector>(),
            match data {
                Data::Borrowed(bytes) => bytes,
                Data::Shared(buffer, _) => buffer,
            },
        );
        let array = |(offset, &(attribute, size))| {
            let data = match data {
                Data::Borrowed(bytes) => Data::Borrowed(&bytes[offset..]),
                Data::Shared(buffer, _) => Data::Shared(buffer, offset),
            };
            VertexArray { attribute, format: AttributeFormat::floats(size), stride: stride as u32, data }
        };
        let arrays: SmallVec<[_; 8]> = (0..stride).step_by(size_of::<Vector>()).zip(&self.0).map(array).collect();
        let mut submit = |gl: &mut Context, segments: &[Segment]| {
            let vertex_range = segments.first().zip(segments.last()).map_or(0..0, |(a, z)| a.first..z.first + z.count);
            gl.submit(&Geometry::new(&arrays, segments, vertex_range))
        };
        let has_program = gl.draw.vertex.shader.is_some() || gl.draw.fragment.shader.is_some();
        if has_program && self.material_columns(gl).next().is_some() {
            self.submit_by_material(gl, segments, bytemuck::cast_slice(bytes), &mut submit)
        } else {
            submit(gl, segments)
        }
    }

    /// The attributes that make up the material, each with its place in the vertex.
    fn material_columns(&self, gl: &Context) -> impl Iterator<Item = (usize, Attribute)> + Clone + use<'_> {
        let tracks_color = gl.is_on::<GL_COLOR_MATERIAL>();
        self.0
            .iter()
            .map(|&(attribute, _)| attribute)
            .enumerate()
            .filter(move |&(_, attribute)| attribute.is_material() || tracks_color && attribute == Attribute::COLOR)
    }

    /// To a program the material is uniform, so each run of primitives with one material is a draw of its own.
    fn submit_by_material(
        &self,
        gl: &mut Context,
        segments: &[Segment],
        vertices: &[Vector],
        submit: &mut dyn FnMut(&mut Context, &[Segment]) -> Result,
    ) -> Result {
        let (columns, latest) = (self.material_columns(gl), gl.draw.values.current);
        let material = |vertex: u32| {
            columns.clone().map(move |(column, it)| (it, vertices[vertex as usize * self.0.len() + column]))
        };
        let mut outcome = Ok(());
        for &Segment { topology, mut first, count } in segments {
            let (step, end) = (independent_size(topology).unwrap_or(count), first + count);
            while first + step <= end {
                let differs =
                    |&next: &u32| next + step <= end && material(next + step - 1).ne(material(first + step - 1));
                let next = (first + step..end).step_by(step as usize).find(differs).unwrap_or(end);
                material(first + step - 1)
                    .for_each(|(attribute, value)| gl.draw.values.current[attribute.index()] = value);
                gl.latch_color_material();
                outcome = outcome.and(submit(gl, &[Segment { topology, first, count: next - first }]));
                first = next;
            }
        }
        gl.draw.values.current = latest;
        outcome
    }
}

#[derive(Default)]
pub struct VertexStore {
    /// What follows the position in each vertex.
    attributes: Vec<Attribute>,
    varying: Attributes,
    /// The vertices, and then room for more.
    data: Vec<Vector>,
    used: usize,
    count: u32,
    pub segments: Vec<Segment>,
}

/// The vertices of one primitive, for the topologies whose primitives share none.
pub fn independent_size(topology: Topology) -> Option<u32> {
    match topology {
        Topology::Points => Some(1),
        Topology::Lines => Some(2),
        Topology::Triangles => Some(3),
        Topology::Quads => Some(4),
        Topology::Patches(size) => Some(size.into()),
        _ => None,
    }
}

impl VertexStore {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.used == 0
    }

    pub fn vertex_count(&self) -> u32 {
        self.count
    }

    #[inline]
    pub fn byte_count(&self) -> usize {
        self.used * size_of::<Vector>()
    }

    pub fn bytes(&self) -> &[u8] {
        bytemuck::cast_slice(&self.data[..self.used])
    }

    #[inline]
    fn width(&self) -> usize {
        self.attributes.len() + 1
    }

    /// Texture coordinates whose q is always 1 are given as three, which spares every fragment a division.
    pub fn layout(&self) -> VertexLayout {
        let column = |(index, &attribute): (usize, &Attribute)| {
            let is_tex_coord = (Attribute::tex_coord(0)..Attribute::tex_coord(TEXTURE_UNITS)).contains(&attribute);
            let flat =
                is_tex_coord && self.data[index..self.used].iter().step_by(self.width()).all(|value| value[3] == 1.0);
            (attribute, if flat { 3 } else { 4 })
        };
        VertexLayout(std::iter::once(&Attribute::POSITION).chain(&self.attributes).enumerate().map(column).collect())
    }

    /// Whether the attribute can change without the stored vertices needing to know.
    #[inline]
    pub fn tolerates(&self, attribute: Attribute) -> bool {
        self.varying.contains(attribute) || self.is_empty()
    }

    fn make_room(&mut self, extra: usize) -> Result {
        let needed = self.used + extra;
        if needed > self.data.len() {
            let length = needed.next_power_of_two().max(256);
            require(length <= 1 << 31, "the primitive has too many vertices")
                .map_err(|it| it.with_code(GL_OUT_OF_MEMORY))?;
            self.data.try_reserve_exact(length - self.data.len())?;
            self.data.resize(length, [0.0; 4]);
        }
        Ok(())
    }

    pub fn set_attribute(&mut self, current: &mut Current, attribute: Attribute, value: Vector) -> Result {
        let old = current[attribute.index()];
        if !self.tolerates(attribute) && bytemuck::bytes_of(&old) != bytemuck::bytes_of(&value) {
            let (count, width) = (self.count as usize, self.width());
            self.make_room(count)?;
            for vertex in (0..count).rev() {
                self.data.copy_within(vertex * width..(vertex + 1) * width, vertex * (width + 1));
                self.data[vertex * (width + 1) + width] = old;
            }
            self.used += count;
            self.attributes.push(attribute);
            self.varying.set(attribute, true);
        }
        current[attribute.index()] = value;
        Ok(())
    }

    /// Adds a vertex if that needs no allocation.
    #[inline(always)]
    pub fn try_push(&mut self, current: &Current, position: Vector) -> bool {
        let end = self.used + self.width();
        let Some([first, rest @ ..]) = self.data.get_mut(self.used..end) else { return false };
        *first = position;
        for (slot, attribute) in rest.iter_mut().zip(&self.attributes) {
            *slot = current[attribute.index()];
        }
        (self.used, self.count) = (end, self.count + 1);
        true
    }

    pub fn push(&mut self, current: &Current, position: Vector) -> Result {
        self.make_room(self.width())?;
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
        self.attributes.clear();
        self.varying = Attributes::default();
        (self.used, self.count) = (0, 0);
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
        assert_eq!(
            store.data[..store.used].iter().map(|value| value[0]).collect::<Vec<_>>(),
            [1.0, 7.0, 2.0, 7.0, 3.0, 8.0]
        );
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
