//! Runs a draw's vertex stages, and leaves the runs of vertices that come out of the last.

use super::amplify::Amplifier;
use super::elements::Elements;
use super::stream::Stream;
use crate::backend::{Call, Frame, Group};
use crate::image::OutOfMemory;
use crate::pipeline::layout::VertexBatch;
use crate::raster::chunk::{Draw, Piece, Source, Style, Vertices};

#[derive(Default)]
pub struct Shading {
    frame: Frame,
    elements: Elements,
    stream: Stream,
    amplifier: Amplifier,
}

/// Pairs each piece with its vertices, for one instance after another.
fn runs<'a>(pieces: &'a [Piece], mut vertices: &'a [u32]) -> impl Iterator<Item = (&'a Piece, &'a [u32])> {
    pieces.iter().cycle().map_while(move |piece| Some((piece, vertices.split_off(..piece.length())?)))
}

impl Shading {
    /// Appends the shaded vertices, and returns each piece with the offsets of its own.
    #[inline(always)]
    pub fn shade<'a>(
        &'a mut self,
        draw: &Draw,
        style: &Style,
        uniforms: &[u32],
        pieces: &'a [Piece],
        vertices: &mut Vertices,
    ) -> Result<impl Iterator<Item = (&'a Piece, &'a [u32])> + use<'a>, OutOfMemory> {
        let pipeline = &style.pipeline;
        let (Source::Elements { indices, instances, pieces: own }, Some(kernel)) = (&draw.source, &pipeline.vertex)
        else {
            return Ok(runs(&[], &[]));
        };
        let pieces = &pieces[own.clone()];
        self.amplifier.inputs.0.clear();
        let (shaded, words) = match &pipeline.geometry {
            Some(geometry) => (&mut self.amplifier.inputs, geometry.input_words),
            None => (&mut *vertices, pipeline.layout.words),
        };
        self.elements.collect(pieces, *indices, instances.clone(), shaded.end(), 4 * words as u32)?;
        let added = self.elements.to_shade.len() * words;
        shaded.reserve(added)?;
        let items = self.elements.to_shade.as_mut_ptr_range();
        let batch = VertexBatch {
            first_item: items.start,
            instances: self.elements.instances.as_ptr(),
            output: shaded.0.spare_capacity_mut().as_mut_ptr().cast(),
        };
        let group = Group { record: std::ptr::null(), items: items.start.cast(), items_end: items.end.cast() };
        let call = Call {
            uniforms: uniforms[draw.uniforms[0]..].as_ptr(),
            shared: std::ptr::from_ref(&batch).cast(),
            groups: &[group],
        };
        // SAFETY: the device packed the uniforms for this kernel, and the chunk and its scene hold what they point
        // at. The kernel writes every word of a vertex for each element, which is the room reserved above.
        unsafe {
            kernel.run(call, &mut self.frame)?;
            shaded.0.set_len(shaded.0.len() + added);
        }
        let Some(geometry) = &pipeline.geometry else { return Ok(runs(pieces, &self.elements.vertices)) };

        self.stream.clear();
        for (piece, own) in
            runs(pieces, &self.elements.vertices).filter(|run| run.0.topology.primitive() == geometry.shape.input)
        {
            self.stream.add(piece, own, &style.raster, true)?;
        }
        self.amplifier.run(
            geometry,
            &pipeline.layout,
            &uniforms[draw.geometry_uniforms..],
            &self.stream,
            &mut self.frame,
            vertices,
        )?;
        Ok(runs(&self.amplifier.pieces, &self.amplifier.offsets))
    }
}
