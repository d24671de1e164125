//! How a geometry shader's kernel reads its primitives and stores the vertices that it emits.
//!
//! Each primitive has a slot for every vertex that it may emit, and one more. A vertex is stored to the next slot of
//! all lanes, and only the lanes that emit it move on, so no store needs a mask.

use std::mem::offset_of;

use super::{VertexKey, VertexLayout};
use crate::ir::{F32, I32, LANES, Mask, Packing, Ptr, ROW, Root, Scalar, Var};
use crate::pipeline::layout::PrimitiveItem;
use crate::pipeline::shader::GeometryShape;

fn item(offset: usize) -> Ptr {
    Ptr::root(Root::Item).offset(offset)
}

pub struct Emission {
    max_vertices: usize,
    vertex_bytes: usize,
    has_streams: bool,
    pub ids: I32,
    pub invocations: I32,
    /// The offsets of each primitive's vertices from the shared root.
    inputs: Vec<I32>,
    count: Var<I32>,
    pub place_in_strip: Var<I32>,
}

impl Emission {
    pub fn new(key: &VertexKey, shape: GeometryShape) -> Emission {
        let input = |vertex: usize| item(offset_of!(PrimitiveItem, vertices) + 4 * LANES * vertex).load(Packing::Words);
        Emission {
            max_vertices: shape.max_vertices,
            vertex_bytes: 4 * key.layout().words,
            ids: item(offset_of!(PrimitiveItem, ids)).load(Packing::Words),
            invocations: item(offset_of!(PrimitiveItem, invocations)).load(Packing::Words),
            has_streams: shape.streams > 1,
            inputs: (0..shape.input.vertices()).map(input).collect(),
            count: Var::new(0.into()),
            place_in_strip: Var::new(0.into()),
        }
    }

    pub fn import(&self, vertex: I32, word: usize) -> F32 {
        let offsets = (0..)
            .zip(&self.inputs)
            .fold(self.inputs[0], |chosen, (number, &input)| vertex.eq(number).select(input, chosen));
        Ptr::root(Root::Shared).offset(word / ROW * 4 * ROW).gather4(offsets, 1)[word % ROW].as_f32()
    }

    /// See `VertexLayout::strip`. Only points go to several streams, and each is a strip.
    pub fn strip_word(&self, stream: usize) -> I32 {
        if self.has_streams {
            ((stream as i32) << VertexLayout::STREAM_SHIFT).into()
        } else {
            self.place_in_strip.get()
        }
    }

    /// Stores four consecutive words of each lane's next vertex.
    pub fn store(&self, first: usize, words: [I32; 4]) {
        let (output, count) = (item(offset_of!(PrimitiveItem, output)).pointer(), self.count.get());
        let primitive_bytes = (self.max_vertices + 1) * self.vertex_bytes;
        let offsets = count * self.vertex_bytes as i32;
        for (lane, row) in I32::transpose(words).into_iter().enumerate() {
            let (start, pitch) = (output.offset(lane * primitive_bytes + 4 * first), (ROW * primitive_bytes) as i32);
            let rows = match offsets.constant() {
                Some(offset) => start.offset(offset as usize).rows(pitch.into()),
                None => {
                    let own = offsets.shuffle(offsets, [lane as u8; 4]);
                    start.indexed(Scalar::first_lane(own), 1).rows(Scalar::first_lane(own.swap_rows() - own + pitch))
                }
            };
            rows.store(Packing::Rows, row);
        }
    }

    /// Keeps the vertex that was just stored, in the lanes that have room for it.
    pub fn advance(&self, lanes: Mask) {
        let kept = lanes & self.count.get().lt(self.max_vertices as i32);
        [self.count, self.place_in_strip].into_iter().for_each(|counter| counter.set_where(kept, counter.get() + 1));
    }

    pub fn finish(&self) {
        item(offset_of!(PrimitiveItem, counts)).store(Packing::Words, self.count.get());
    }
}
