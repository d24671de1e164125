//! Runs a geometry shader on a stream of primitives, and gathers the strips that it emits.

use std::ops::Range;

use super::stream::Stream;
use crate::backend::{Call, Frame, Group};
use crate::image::OutOfMemory;
use crate::ir::LANES;
use crate::pipeline::layout::{PADDING, PrimitiveItem};
use crate::pipeline::shader::Primitive;
use crate::pipeline::vertex::VertexLayout;
use crate::raster::command::Piece;
use crate::raster::kernels::GeometryKernel;
use crate::raster::topology::Topology;
use crate::raster::vertices::Vertices;

/// The kernel runs on as many items at once as have room in this many words, so that its output stays in the cache.
const BATCH_WORDS: usize = 32 << 10;

#[derive(Default)]
pub struct Amplifier {
    /// What the stage before exported.
    pub inputs: Vertices,
    items: Vec<PrimitiveItem>,
    slots: Vec<u32>,
    /// The strips that were emitted, and their vertices one after another.
    pub pieces: Vec<Piece>,
    pub offsets: Vec<u32>,
}

impl Amplifier {
    /// The stream's vertices are in `inputs`. Those that are emitted, which have the layout, go to `vertices`.
    pub fn run(
        &mut self,
        geometry: &GeometryKernel,
        layout: &VertexLayout,
        uniforms: &[u32],
        stream: &Stream,
        frame: &mut Frame,
        vertices: &mut Vertices,
    ) -> Result<(), OutOfMemory> {
        let (size, primitive_words) =
            (geometry.shape.input.vertices(), (geometry.shape.max_vertices + 1) * layout.words);
        let batch = (BATCH_WORDS / (LANES * primitive_words)).max(1) * LANES;
        self.slots.try_reserve((batch * primitive_words).saturating_sub(self.slots.len()))?;
        self.slots.resize(self.slots.len().max(batch * primitive_words), 0);
        self.pieces.clear();
        self.offsets.clear();
        let invocations = geometry.shape.invocations;
        let total = stream.ids.len() * invocations;
        for first in (0..total).step_by(batch) {
            let runs = first..total.min(first + batch);
            self.fill_items(stream, runs.clone(), [size, invocations], LANES * primitive_words);
            let items = self.items.as_mut_ptr_range();
            let group = Group { record: std::ptr::null(), items: items.start.cast(), items_end: items.end.cast() };
            let call = Call { uniforms: uniforms.as_ptr(), shared: self.inputs.address(0), groups: &[group] };
            // SAFETY: the device packed the uniforms for this kernel, and the chunk and its scene hold what they point
            // at. Every lane names vertices in `inputs`, and has all the slots that the kernel can write.
            unsafe { geometry.kernel.run(call, frame)? };
            for primitive in 0..runs.len() {
                let count = self.items[primitive / LANES].counts[primitive % LANES] as usize;
                self.keep(primitive * primitive_words, count, geometry.shape.output, layout, vertices)?;
            }
        }
        Ok(())
    }

    /// A run is one invocation for one primitive of `size` vertices. Lanes past the end repeat the last.
    fn fill_items(&mut self, stream: &Stream, runs: Range<usize>, [size, invocations]: [usize; 2], item_words: usize) {
        let slots = self.slots.as_mut_ptr().expose_provenance();
        let (mut primitive, mut invocation) = (runs.start / invocations, runs.start % invocations);
        self.items.clear();
        for number in 0..runs.len().div_ceil(LANES) {
            let mut item =
                PrimitiveItem { output: (slots + 4 * number * item_words) as u64, ..PrimitiveItem::default() };
            for lane in 0..LANES {
                let run = number * LANES + lane;
                item.ids[lane] = stream.ids[primitive];
                item.invocations[lane] = if run < runs.len() { invocation as u32 } else { PADDING };
                for (vertex, &offset) in stream.vertices[primitive * size..][..size].iter().enumerate() {
                    item.vertices[vertex][lane] = offset;
                }
                if run + 1 < runs.len() {
                    (primitive, invocation) =
                        if invocation + 1 < invocations { (primitive, invocation + 1) } else { (primitive + 1, 0) };
                }
            }
            self.items.push(item);
        }
    }

    /// Takes the `count` vertices of one run of the shader, from a word of the slots on.
    fn keep(
        &mut self,
        first_word: usize,
        count: usize,
        output: Primitive,
        layout: &VertexLayout,
        vertices: &mut Vertices,
    ) -> Result<(), OutOfMemory> {
        let emitted = &self.slots[first_word..][..count * layout.words];
        vertices.reserve(emitted.len())?;
        self.offsets.try_reserve(count)?;
        self.pieces.try_reserve(count)?;
        let start = vertices.end();
        vertices.0.extend_from_slice(emitted);
        // Each strip's last vertex tells its length, so they are found from the end.
        let (mut end, pieces_before) = (count, self.pieces.len());
        while end > 0 {
            let strip = emitted[(end - 1) * layout.words + layout.strip];
            let length = (usize::from(strip as u16) + 1).min(end);
            end -= length;
            if length >= output.vertices() {
                let (first, stream) = (end as u32, (strip >> VertexLayout::STREAM_SHIFT) as u8);
                self.pieces.push(Piece {
                    first,
                    anchor: first,
                    stream,
                    ..Piece::made(Topology::strips_of(output), length, 0)
                });
            }
        }
        self.pieces[pieces_before..].reverse();
        for piece in &self.pieces[pieces_before..] {
            self.offsets.extend(
                (piece.first..piece.first + piece.count).map(|vertex| start + vertex * 4 * layout.words as u32),
            );
        }
        Ok(())
    }
}
