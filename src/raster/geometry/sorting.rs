//! Primitives that go elsewhere than straight to the bins: to transform feedback, or to a viewport of their choice.

use std::sync::Arc;

use super::clip::Clipper;
use super::numbering::Numbering;
use super::shade::Runs;
use super::stream::Stream;
use crate::image::OutOfMemory;
use crate::pipeline::VERTEX_STREAMS;
use crate::raster::command::{Piece, Style};
use crate::raster::feedback::{Capture, Feedback};
use crate::raster::topology::Topology;
use crate::raster::vertices::Vertices;

#[derive(Default)]
pub struct Sorter {
    stream: Stream,
    /// Consecutive primitives that have one viewport, with its number.
    pieces: Vec<(usize, Piece)>,
    offsets: Vec<u32>,
}

impl Sorter {
    /// Counts the primitives, and sets their exports aside if they are being recorded.
    pub fn feed_back(
        &mut self,
        feedback: &Arc<Feedback>,
        style: &Style,
        runs: Runs,
        vertices: &Vertices,
        captures: &mut Vec<Capture>,
    ) -> Result<(), OutOfMemory> {
        let layout = &style.pipeline.layout;
        let Some(size) = runs.pieces.first().map(|piece| piece.topology.primitive().without_adjacency().vertices())
        else {
            return Ok(());
        };
        for stream in
            0..style.pipeline.geometry.as_ref().map_or(1, |geometry| geometry.shape.streams.min(VERTEX_STREAMS))
        {
            self.stream.clear();
            for (piece, own) in runs.iter().filter(|(piece, _)| usize::from(piece.stream) == stream) {
                self.stream.add(piece, own, &style.raster, false)?;
            }
            let primitives = self.stream.ids.len();
            feedback.generated[stream].iter().for_each(|counter| counter.add(primitives as u64));
            if feedback.capacity(stream).is_some() {
                let mut words = Vec::new();
                words.try_reserve_exact(self.stream.vertices.len() * layout.exported_words)?;
                for &vertex in &self.stream.vertices {
                    words.extend_from_slice(
                        &vertices.0[vertex as usize / 4 + layout.exports..][..layout.exported_words],
                    );
                }
                captures.push(Capture {
                    feedback: feedback.clone(),
                    stream,
                    primitive_vertices: size,
                    primitives,
                    words,
                });
            }
        }
        Ok(())
    }

    /// Splits the runs where the viewport changes, and projects their vertices for it. `styles` is by viewport.
    pub fn by_viewport(
        &mut self,
        runs: Runs,
        word: usize,
        styles: &[&Style],
        vertices: &mut Vertices,
    ) -> Result<impl Iterator<Item = (usize, Runs<'_>)> + use<'_>, OutOfMemory> {
        let (raster, layout) = (&styles[0].raster, &styles[0].pipeline.layout);
        self.pieces.clear();
        self.offsets.clear();
        for (piece, own) in runs.iter().filter(|(piece, _)| piece.stream == 0) {
            self.stream.clear();
            self.stream.add(piece, own, raster, false)?;
            vertices.reserve(self.stream.vertices.len() * layout.words)?;
            let topology = Topology::list_of(piece.topology.primitive());
            let size = topology.primitive().vertices();
            for (primitive, &id) in self.stream.vertices.chunks_exact(size).zip(&self.stream.ids) {
                let chosen =
                    vertices.word(primitive[if raster.first_vertex_provokes { 0 } else { size - 1 }], word) as usize;
                let viewport = if chosen < styles.len() { chosen } else { 0 };
                let mut clipper = Clipper { style: styles[viewport], vertices };
                self.offsets
                    .extend(primitive.iter().map(|&vertex| if viewport == 0 { vertex } else { clipper.moved(vertex) }));
                let keeps_numbers = |last: &Piece| {
                    Numbering::of(styles[0], last).is_none() || last.first_id + last.count / size as u32 == id
                };
                match self.pieces.last_mut() {
                    Some((same, last)) if *same == viewport && last.topology == topology && keeps_numbers(last) => {
                        last.count += size as u32
                    }
                    _ => self.pieces.push((viewport, Piece::made(topology, size, id))),
                }
            }
        }
        let mut offsets = &self.offsets[..];
        Ok(self.pieces.iter().map_while(move |(viewport, piece)| {
            Some((
                *viewport,
                Runs { pieces: std::slice::from_ref(piece), vertices: offsets.split_off(..piece.length())? },
            ))
        }))
    }
}
