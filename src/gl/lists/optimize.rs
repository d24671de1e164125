//! Packs runs of whole primitives in a display list into buffers, so that each run replays as one draw.
//!
//! An attribute that the list has not set yet takes its value when the list runs, so it cannot be stored in a vertex.
//! A batch therefore ends where a new attribute appears, and a primitive that first sets one after its first vertex
//! stays as it was recorded.

use std::sync::Arc;

use super::{Keep, Op};
use crate::gl::prelude::*;
use crate::gl::vertex::{Attributes, VertexLayout, VertexStore};
use crate::pipeline::Attribute;
use crate::raster::{Buffer, Data, Segment, Topology};

/// The most segments in one batch. Their list grows with no check for failure, so it must stay small.
const MOST_SEGMENTS: usize = 1 << 16;

pub struct Batch {
    layout: VertexLayout,
    vertices: Arc<Buffer>,
    segments: Vec<Segment>,
    /// The same vertices with a segment for each glBegin, from which `gl_PrimitiveID` counts anew.
    unmerged: Vec<Segment>,
    /// The values that the run leaves current, among them those that are constant over it.
    current: Vec<(Attribute, [f32; 4])>,
}

impl Batch {
    pub fn draw(&self, gl: &mut Context) -> Result {
        gl.leave_vertices()?;
        for &(attribute, value) in &self.current {
            gl.draw.values.current[attribute.index()] = value;
        }
        gl.prepare_draw()?;
        let data = Data::Shared(&self.vertices, 0);
        if gl.shaders.numbers_primitives() {
            return self.unmerged.iter().try_for_each(|&segment| self.layout.submit(gl, &[segment], data));
        }
        self.layout.submit(gl, &self.segments, data)
    }
}

struct Packer {
    packed: Vec<Op>,
    store: VertexStore,
    unmerged: Vec<Segment>,
    /// The attributes set since the last recorded command, and their values.
    known: Attributes,
    current: [[f32; 4]; Attribute::COUNT],
}

pub fn pack_vertices(ops: Vec<Op>) -> Result<Vec<Op>> {
    let mut packer = Packer {
        packed: Vec::new(),
        store: VertexStore::default(),
        unmerged: Vec::new(),
        known: Attributes::default(),
        current: [[0.0; 4]; Attribute::COUNT],
    };
    let mut ops = ops.into_iter();
    while !ops.as_slice().is_empty() {
        match next_primitive(ops.as_slice(), packer.known) {
            Ok((length, known)) => packer.add(ops.by_ref().take(length), known)?,
            Err(length) => packer.pass_through(ops.by_ref().take(length))?,
        }
    }
    packer.finish_batch()?;
    packer.packed.shrink_to_fit();
    Ok(packer.packed)
}

/// If `ops` starts with attributes and then a primitive that can be packed: their length, and what is known after
/// them. Otherwise how many operations must stay as they are.
fn next_primitive(ops: &[Op], mut known: Attributes) -> std::result::Result<(usize, Attributes), usize> {
    let (mut begun, mut has_vertex) = (false, false);
    for (index, op) in ops.iter().enumerate() {
        match *op {
            // Patches take their size from when the list runs.
            Op::Begin(Topology::Patches(_)) => return Err(index + 1),
            Op::Begin(_) if !begun => begun = true,
            Op::Attribute(Attribute::POSITION, _) if begun => has_vertex = true,
            Op::Attribute(Attribute::POSITION, _) => return Err(index + 1),
            Op::Attribute(attribute, _) if !has_vertex || known.contains(attribute) => known.set(attribute, true),
            Op::End if has_vertex => return Ok((index + 1, known)),
            _ => return Err(index + 1),
        }
    }
    Err(ops.len())
}

impl Packer {
    fn add(&mut self, primitive: impl Iterator<Item = Op>, known: Attributes) -> Result {
        if known != self.known || self.store.segments.len() == MOST_SEGMENTS {
            self.finish_batch()?;
            self.known = known;
        }
        let (first, mut topology) = (self.store.vertex_count(), None);
        for op in primitive {
            match op {
                Op::Begin(begun) => topology = Some(begun),
                Op::Attribute(Attribute::POSITION, value) => self.store.push(&self.current, value)?,
                Op::Attribute(attribute, value) => self.store.set_attribute(&mut self.current, attribute, value)?,
                _ => {}
            }
        }
        if let Some(topology) = topology {
            self.store.close(topology, first);
            self.unmerged.try_reserve(1)?;
            self.unmerged.push(Segment { topology, first, count: self.store.vertex_count() - first });
        }
        Ok(())
    }

    fn pass_through(&mut self, ops: impl ExactSizeIterator<Item = Op>) -> Result {
        self.finish_batch()?;
        self.packed.try_reserve(ops.len())?;
        for op in ops {
            match op {
                Op::Attribute(Attribute::POSITION, _) | Op::Begin(_) | Op::End | Op::SaveCurrent => {}
                Op::Attribute(attribute, value) => {
                    self.known.set(attribute, true);
                    self.current[attribute.index()] = value;
                }
                // It may be a call to another list, or glPopAttrib.
                Op::Command(..) | Op::Batch(_) | Op::RestoreCurrent(_) => self.known = Attributes::default(),
            }
            self.packed.push(op);
        }
        Ok(())
    }

    fn finish_batch(&mut self) -> Result {
        if !self.store.is_empty() {
            self.packed.try_reserve(1)?;
            self.packed.push(Op::Batch(Box::new(Batch {
                layout: self.store.layout(),
                vertices: Arc::new(Buffer::copy_of(self.store.bytes())?),
                segments: self.store.segments.clone(),
                unmerged: self.unmerged[..].keep()?,
                current: self.known.iter().map(|attribute| (attribute, self.current[attribute.index()])).collect(),
            })));
            self.store.clear();
            self.unmerged.clear();
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `(` and `)` stand for glBegin and glEnd, `v` for a vertex, `c` for a colour and `B` for a batch.
    fn packed(script: &str) -> String {
        let ops = script.chars().enumerate().map(|(index, letter)| match letter {
            '(' => Op::Begin(Topology::Points),
            ')' => Op::End,
            'v' => Op::Attribute(Attribute::POSITION, [0.0; 4]),
            _ => Op::Attribute(Attribute::COLOR, [index as f32; 4]),
        });
        let letter = |op: &Op| match op {
            Op::Begin(_) => '(',
            Op::End => ')',
            Op::Attribute(Attribute::POSITION, _) => 'v',
            Op::Attribute(..) => 'c',
            _ => 'B',
        };
        pack_vertices(ops.collect()).unwrap().iter().map(letter).collect()
    }

    #[test]
    fn whole_primitives_merge() {
        assert_eq!(packed("c(vcv)c(vv)c"), "Bc");
    }

    #[test]
    fn vertices_never_store_a_colour_that_the_list_has_not_set() {
        assert_eq!(packed("(vv)c(vv)"), "BB");
        assert_eq!(packed("(vcv)(vcv)"), "(vcv)B");
    }

    #[test]
    fn open_primitives_stay_as_recorded() {
        assert_eq!(packed("vv)(v"), "vv)(v");
    }
}
