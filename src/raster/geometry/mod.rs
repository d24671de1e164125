//! The first stage: shades a chunk's vertices, assembles, clips and culls its primitives, and bins them.

mod assemble;
mod bins;
mod capture;
mod clip;
mod cull;
mod elements;
mod general;
mod place;

pub use bins::Bins;
pub use cull::pixel_bounds;
pub use elements::{index_range, split_at_restarts};

use super::Captured;
use super::area::Area;
use super::chunk::{Chunk, Command, Draw, Piece, Primitive, Shape, Source, Style, Vertices};
use super::simd::with_simd;
use crate::backend::{Call, Frame, Group};
use crate::image::OutOfMemory;
use crate::ir::LANES;
use crate::pipeline::layout::VertexBatch;
use bins::Binner;
use capture::Reporter;
use clip::Corner;
use elements::Elements;
use general::General;
use place::Placer;

/// One thread's working memory.
#[derive(Default)]
pub struct GeometryWorker {
    frame: Frame,
    elements: Elements,
    triangles: Vec<[u32; 4]>,
    corners: [Vec<Corner>; 2],
    binner: Binner,
}

/// Pairs each piece with its vertices, for one instance after another.
fn runs<'a>(pieces: &'a [Piece], mut vertices: &'a [u32]) -> impl Iterator<Item = (&'a Piece, &'a [u32])> {
    pieces.iter().cycle().map_while(move |piece| Some((piece, vertices.split_off(..piece.length())?)))
}

impl GeometryWorker {
    with_simd!(
        /// After a failure, the chunk draws nothing and the worker must be replaced.
        pub fn bin(&mut self: GeometryWorker, chunk: &mut Chunk) -> Result<(), OutOfMemory> = bin_with
    );

    #[inline(always)]
    fn bin_with<const AVX: bool>(&mut self, chunk: &mut Chunk) -> Result<(), OutOfMemory> {
        for (number, command) in chunk.commands.iter().enumerate() {
            let (draw, pieces) = match command {
                Command::Clear(clear) => {
                    self.bin_area(number, 0, clear.area);
                    continue;
                }
                &Command::Draw(Draw { source: Source::Rectangle { vertex, area }, .. }) => {
                    self.bin_area(number, vertex, area);
                    continue;
                }
                Command::Draw(draw @ Draw { source: Source::Elements { pieces, .. }, .. }) => {
                    (draw, &chunk.pieces[pieces.clone()])
                }
            };
            let style = &chunk.styles[draw.style];
            let (words_before, primitives_before) = (chunk.vertices.0.len(), self.binner.count());
            self.shade(style, &chunk.uniforms[draw.uniforms[0]..], pieces, &draw.source, &mut chunk.vertices)?;

            let sink = Placer { style, command: number as u16, binner: &mut self.binner, stipple_counter: 0 };
            let fills = style.raster.fills();
            let mut general =
                General { style, vertices: &mut chunk.vertices, corners: &mut self.corners, sink, clips_sides: !fills };
            let is_plain = |piece: &Piece| fills && piece.topology.is_polygon() && !style.smooths_polygons();
            let mut runs = runs(pieces, &self.elements.vertices).peekable();
            while let Some((piece, vertices)) = runs.next() {
                if !is_plain(piece) {
                    general.piece(piece, vertices);
                    continue;
                }
                assemble::triangles(piece, vertices, &style.raster, |triangle| self.triangles.push(triangle.vertices));
                if runs.peek().is_none_or(|(next, _)| !is_plain(next)) {
                    self.triangles.resize(self.triangles.len().next_multiple_of(LANES), [vertices[0]; 4]);
                    general.filled_triangles::<AVX>(self.triangles.as_chunks().0);
                    self.triangles.clear();
                }
            }
            if self.binner.count() == primitives_before {
                chunk.vertices.0.truncate(words_before);
            }
        }
        self.binner.finish(&mut chunk.bins)
    }

    fn bin_area(&mut self, command: usize, vertex: u32, area: Area) {
        let primitive = Primitive::new(command as u16, Shape::Area, [vertex; 4], false);
        self.binner.add(primitive, area.tiles(), |_| [i32::MIN, i32::MAX]);
    }

    /// Reports the primitives of a chunk's draws.
    pub fn capture(
        &mut self,
        chunk: &mut Chunk,
        flat: bool,
        two_sided: bool,
        report: &mut dyn FnMut(Captured),
    ) -> Result<(), OutOfMemory> {
        for command in &chunk.commands {
            let Command::Draw(draw @ Draw { source: Source::Elements { pieces, .. }, .. }) = command else {
                continue;
            };
            let (style, pieces) = (&chunk.styles[draw.style], &chunk.pieces[pieces.clone()]);
            self.shade(style, &chunk.uniforms[draw.uniforms[0]..], pieces, &draw.source, &mut chunk.vertices)?;
            let sink = Reporter { style, flat, two_sided, report };
            let mut general =
                General { style, vertices: &mut chunk.vertices, corners: &mut self.corners, sink, clips_sides: true };
            runs(pieces, &self.elements.vertices).for_each(|(piece, vertices)| general.piece(piece, vertices));
        }
        Ok(())
    }

    /// Appends the pieces' shaded vertices, and leaves their offsets in `self.elements`.
    #[inline(always)]
    fn shade(
        &mut self,
        style: &Style,
        uniforms: &[u32],
        pieces: &[Piece],
        source: &Source,
        vertices: &mut Vertices,
    ) -> Result<(), OutOfMemory> {
        let words = style.pipeline.layout.words;
        let Source::Elements { indices, instances, .. } = source else { return Ok(()) };
        self.elements.collect(pieces, *indices, instances.clone(), vertices.end(), 4 * words as u32)?;
        let added = self.elements.to_shade.len() * words;
        let Some(kernel) = style.pipeline.vertex.as_ref().filter(|_| vertices.0.len() + added < 1 << 29) else {
            return Err(OutOfMemory);
        };
        vertices.0.try_reserve(added)?;
        let items = self.elements.to_shade.as_mut_ptr_range();
        let batch = VertexBatch {
            first_item: items.start,
            instances: self.elements.instances.as_ptr(),
            output: vertices.0.spare_capacity_mut().as_mut_ptr().cast(),
        };
        let group = Group { record: std::ptr::null(), items: items.start.cast(), items_end: items.end.cast() };
        let call = Call { uniforms: uniforms.as_ptr(), shared: std::ptr::from_ref(&batch).cast(), groups: &[group] };
        // SAFETY: the device packed the uniforms for this kernel, and the chunk and its scene hold what they point
        // at. The kernel writes every word of a vertex for each element, which is the room reserved above.
        unsafe {
            kernel.run(call, &mut self.frame)?;
            vertices.0.set_len(vertices.0.len() + added);
        }
        Ok(())
    }
}
