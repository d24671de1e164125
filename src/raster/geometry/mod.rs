//! The first stage: shades a chunk's vertices, assembles, clips and culls its primitives, and bins them.

mod amplify;
mod assemble;
mod bins;
mod capture;
mod clip;
mod cull;
mod elements;
mod general;
mod numbering;
mod place;
mod shade;
mod stream;

pub use bins::Bins;
pub use cull::pixel_bounds;
pub use elements::{index_range, split_at_restarts};

use super::Captured;
use super::area::Area;
use super::chunk::{Chunk, Command, Draw, Piece, Primitive, Shape, Source, Vertices};
use super::simd::with_simd;
use crate::image::OutOfMemory;
use crate::ir::LANES;
use bins::Binner;
use capture::Reporter;
use clip::Corner;
use general::General;
use numbering::Numbering;
use place::Placer;
use shade::Shading;
use stream::Stream;

/// One thread's working memory.
#[derive(Default)]
pub struct GeometryWorker {
    shading: Shading,
    stream: Stream,
    triangles: Vec<[u32; 4]>,
    corners: [Vec<Corner>; 2],
    binner: Binner,
}

impl GeometryWorker {
    with_simd!(
        /// After a failure, the chunk draws nothing and the worker must be replaced.
        pub fn bin(&mut self: GeometryWorker, chunk: &mut Chunk) -> Result<(), OutOfMemory> = bin_with
    );

    #[inline(always)]
    fn bin_with<const AVX: bool>(&mut self, chunk: &mut Chunk) -> Result<(), OutOfMemory> {
        for (number, command) in chunk.commands.iter().enumerate() {
            let draw = match command {
                Command::Clear(clear) => {
                    self.bin_area(number, 0, clear.area);
                    continue;
                }
                &Command::Draw(Draw { source: Source::Rectangle { vertex, area }, .. }) => {
                    self.bin_area(number, vertex, area);
                    continue;
                }
                Command::Draw(draw) => draw,
            };
            let style = &chunk.styles[draw.style];
            let (words_before, primitives_before) = (chunk.vertices.0.len(), self.binner.count());
            let mut runs =
                self.shading.shade(draw, style, &chunk.uniforms, &chunk.pieces, &mut chunk.vertices)?.peekable();

            let sink = Placer { style, command: number as u16, binner: &mut self.binner, stipple_counter: 0 };
            let fills = style.raster.fills();
            let mut general =
                General { style, vertices: &mut chunk.vertices, corners: &mut self.corners, sink, clips_sides: !fills };
            let is_plain = |piece: &Piece| fills && piece.topology.is_polygon() && !style.smooths_polygons();
            while let Some((piece, vertices)) = runs.next() {
                if !is_plain(piece) {
                    general.piece(piece, vertices);
                    continue;
                }
                if let Some(mut numbering) = Numbering::of(style, piece) {
                    assemble::triangles(piece, vertices, &style.raster, |triangle| {
                        self.triangles.push(numbering.triangle(general.vertices, triangle).vertices)
                    });
                } else {
                    assemble::triangles(piece, vertices, &style.raster, |triangle| {
                        self.triangles.push(triangle.vertices)
                    });
                }
                if runs.peek().is_none_or(|(next, _)| !is_plain(next)) {
                    self.triangles.resize(self.triangles.len().next_multiple_of(LANES), [vertices[0]; 4]);
                    general.filled_triangles::<AVX>(self.triangles.as_chunks().0);
                    self.triangles.clear();
                }
            }
            if style.pipeline.geometry.is_some() {
                self.binner
                    .set_layers(number as u16, |provoking| chunk.vertices.word(provoking, style.pipeline.layout.layer));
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
            let Command::Draw(draw) = command else { continue };
            let style = &chunk.styles[draw.style];
            let runs = self.shading.shade(draw, style, &chunk.uniforms, &chunk.pieces, &mut chunk.vertices)?;
            let sink = Reporter { style, flat, two_sided, report };
            let mut general =
                General { style, vertices: &mut chunk.vertices, corners: &mut self.corners, sink, clips_sides: true };
            runs.for_each(|(piece, vertices)| general.piece(piece, vertices));
        }
        Ok(())
    }

    /// Reports the primitives of a chunk's draws before clipping, each as the offsets of its vertices.
    pub fn stream(&mut self, chunk: &mut Chunk, report: &mut dyn FnMut(&Vertices, &[u32])) -> Result<(), OutOfMemory> {
        for command in &chunk.commands {
            let Command::Draw(draw) = command else { continue };
            let style = &chunk.styles[draw.style];
            for (piece, vertices) in
                self.shading.shade(draw, style, &chunk.uniforms, &chunk.pieces, &mut chunk.vertices)?
            {
                self.stream.clear();
                self.stream.add(piece, vertices, &style.raster, false)?;
                let size = piece.topology.primitive().without_adjacency().vertices();
                self.stream.vertices.chunks(size).for_each(|primitive| report(&chunk.vertices, primitive));
            }
        }
        Ok(())
    }
}
