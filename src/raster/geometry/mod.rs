//! The first stage: shades a chunk's vertices, assembles, clips and culls its primitives, and bins them.

mod amplify;
mod assemble;
mod boxes;
mod clip;
mod cull;
mod elements;
mod evaluate;
mod general;
mod numbering;
mod outline;
mod place;
mod report;
mod shade;
mod sorting;
mod stream;

pub use cull::pixel_bounds;

use std::sync::Arc;

use super::area::Area;
use super::bins::{Binner, Primitive, Shape};
use super::chunk::Chunk;
use super::command::{Command, Piece, Source, Style};
use super::simd::with_simd;
use super::topology::Topology;
use super::vertices::Vertices;
use super::winding::Winding;
use super::window_vertex::Reported;
use crate::image::OutOfMemory;
use crate::ir::LANES;
use crate::pipeline::VIEWPORTS;
use clip::Corner;
use general::General;
use numbering::Numbering;
use place::Placer;
use report::Reporter;
use shade::{Runs, Shading};
use sorting::Sorter;

/// One thread's working memory.
#[derive(Default)]
pub struct GeometryWorker {
    shading: Shading,
    sorter: Sorter,
    setup: Setup,
}

/// What takes runs of vertices to the bins.
#[derive(Default)]
struct Setup {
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
    fn bin_with<const NATIVE: bool>(&mut self, chunk: &mut Chunk) -> Result<(), OutOfMemory> {
        for (number, command) in chunk.commands.iter().enumerate() {
            let draw = match command {
                Command::Clear(clear) => {
                    self.setup.bin_area(number, 0, clear.area);
                    continue;
                }
                Command::Draw(draw) => draw,
            };
            let style = &chunk.styles[draw.style];
            match draw.source {
                Source::Rectangle { vertex, area } => self.setup.bin_area(number, vertex, area),
                Source::Control { .. } => {
                    chunk.patches =
                        Some(Arc::new(self.shading.control(draw, style, &chunk.uniforms, &chunk.pieces)?));
                }
                Source::Viewport => {}
                Source::Elements { .. } | Source::Patches(..) => {
                    let (vertices, layout) = (&mut chunk.vertices, &style.pipeline.layout);
                    let (words_before, primitives_before) = (vertices.0.len(), self.setup.binner.count());
                    let runs = self.shading.shade(draw, style, &chunk.uniforms, &chunk.pieces, vertices)?;
                    if let Some(feedback) = &draw.feedback {
                        self.sorter.feed_back(feedback, style, runs, vertices, &mut chunk.captures)?;
                    }
                    if let Some(word) = layout.viewport {
                        let styles = viewport_styles(&chunk.commands[number..], &chunk.styles);
                        for (viewport, runs) in self.sorter.by_viewport(runs, word, &styles, vertices)? {
                            self.setup.bin_apart(number + viewport, styles[viewport], None, runs, vertices);
                        }
                    } else if !style.pipeline.options.discards {
                        self.setup.bin::<NATIVE>(number, style, Winding::of(draw, style), runs, vertices);
                    }
                    if let Some(word) = layout.layer {
                        self.setup.binner.set_layers(number as u16, |provoking| vertices.word(provoking, word));
                    }
                    if self.setup.binner.count() == primitives_before {
                        vertices.0.truncate(words_before);
                    }
                }
            }
        }
        self.setup.binner.finish(&mut chunk.bins)
    }

    /// Reports the primitives of a chunk's draws.
    pub fn report(
        &mut self,
        chunk: &mut Chunk,
        flat: bool,
        two_sided: bool,
        report: &mut dyn FnMut(Reported),
    ) -> Result<(), OutOfMemory> {
        for command in &chunk.commands {
            let Command::Draw(draw) = command else { continue };
            let style = &chunk.styles[draw.style];
            let runs = self.shading.shade(draw, style, &chunk.uniforms, &chunk.pieces, &mut chunk.vertices)?;
            let sink = Reporter { style, flat, two_sided, report };
            let mut general = General {
                style,
                vertices: &mut chunk.vertices,
                corners: &mut self.setup.corners,
                sink,
                clips_sides: true,
            };
            runs.iter()
                .filter(|(piece, _)| piece.stream == 0)
                .for_each(|(piece, vertices)| general.piece(piece, vertices));
        }
        Ok(())
    }
}

/// Those of a draw that chooses viewports, and of the commands after it that stand for them.
fn viewport_styles<'a>(commands: &[Command], styles: &'a [Style]) -> Vec<&'a Style> {
    let style = |command: &Command| if let Command::Draw(draw) = command { Some(&styles[draw.style]) } else { None };
    commands.iter().take(VIEWPORTS).map_while(style).collect()
}

impl Setup {
    with_simd!(
        /// `bin`, in a function of its own.
        fn bin_apart(
            &mut self: Setup, command: usize, style: &Style, winding: Option<Winding>, runs: Runs,
            vertices: &mut Vertices
        ) = bin
    );

    #[inline(always)]
    fn bin<const NATIVE: bool>(
        &mut self,
        command: usize,
        style: &Style,
        winding: Option<Winding>,
        runs: Runs,
        vertices: &mut Vertices,
    ) {
        let sink = Placer::new(style, command as u16, &mut self.binner);
        let fills = style.raster.fills();
        let mut general = General { style, vertices, corners: &mut self.corners, sink, clips_sides: !fills };
        let is_plain = |piece: &Piece| fills && piece.topology.is_polygon() && !style.smooths_polygons();
        let mut runs = runs.iter().filter(|(piece, _)| piece.stream == 0).peekable();
        while let Some((piece, vertices)) = runs.next() {
            if !is_plain(piece) {
                general.piece(piece, vertices);
                continue;
            }
            if let Some(mut numbering) = Numbering::of(style, piece) {
                assemble::triangles(piece, vertices, &style.raster, |triangle| {
                    self.triangles.push(numbering.triangle(general.vertices, triangle).vertices)
                });
            } else if piece.topology == Topology::Triangles {
                let first_provokes = style.raster.first_vertex_provokes;
                self.triangles.extend(
                    vertices.as_chunks().0.iter().map(|&[a, b, c]| [a, b, c, if first_provokes { a } else { c }]),
                );
            } else {
                assemble::triangles(piece, vertices, &style.raster, |triangle| self.triangles.push(triangle.vertices));
            }
            if runs.peek().is_none_or(|(next, _)| !is_plain(next)) {
                if let Some(winding) = winding {
                    general.sink.take_outlines(winding, &mut self.triangles, general.vertices);
                }
                self.triangles.resize(self.triangles.len().next_multiple_of(LANES), [vertices[0]; 4]);
                general.filled_triangles::<NATIVE>(self.triangles.as_chunks().0);
                self.triangles.clear();
            }
        }
    }

    fn bin_area(&mut self, command: usize, vertex: u32, area: Area) {
        let primitive = Primitive::new(command as u16, Shape::Area, [vertex; 4], false);
        self.binner.add(primitive, area.tiles(), |_| [i32::MIN, i32::MAX]);
    }
}
