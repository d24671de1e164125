//! Runs a draw's vertex stages, and leaves the runs of vertices that come out of the last.

use std::ptr::null;

use super::amplify::Amplifier;
use super::elements::Elements;
use super::evaluate::Evaluation;
use super::stream::Stream;
use crate::backend::{Call, Frame, Group, Kernel};
use crate::image::OutOfMemory;
use crate::ir::LANES;
use crate::pipeline::PATCH_VERTICES;
use crate::pipeline::layout::{PatchBatch, VertexBatch};
use crate::raster::command::{Draw, Piece, Source, Style};
use crate::raster::kernels::{Role, VertexKernel};
use crate::raster::patches::Patches;
use crate::raster::vertices::Vertices;

#[derive(Default)]
pub struct Shading {
    frame: Frame,
    elements: Elements,
    evaluation: Evaluation,
    stream: Stream,
    amplifier: Amplifier,
}

/// Pieces, each with the offsets of its vertices, for one instance after another.
#[derive(Clone, Copy, Default)]
pub struct Runs<'a> {
    pub pieces: &'a [Piece],
    pub vertices: &'a [u32],
}

impl<'a> Runs<'a> {
    #[inline(always)]
    pub fn iter(mut self) -> impl Iterator<Item = (&'a Piece, &'a [u32])> {
        self.pieces.iter().cycle().map_while(move |piece| Some((piece, self.vertices.split_off(..piece.length())?)))
    }
}

/// Appends a vertex for each item of the batch.
///
/// # Safety
/// The uniforms were packed for the kernel, and what they and the batch point at is alive and has every item's element.
#[inline(always)]
unsafe fn shade_items(
    VertexKernel { kernel, words }: &VertexKernel,
    uniforms: &[u32],
    items: &mut [u32],
    batch: VertexBatch,
    shaded: &mut Vertices,
    frame: &mut Frame,
) -> Result<(), OutOfMemory> {
    let (added, items) = (items.len() * words, items.as_mut_ptr_range());
    if added == 0 {
        return Ok(());
    }
    shaded.reserve(added)?;
    let batch =
        VertexBatch { first_item: items.start, output: shaded.0.spare_capacity_mut().as_mut_ptr().cast(), ..batch };
    let group = Group { record: null(), items: items.start.cast(), items_end: items.end.cast() };
    // SAFETY: the caller's promise. The kernel writes every word of a vertex for each element, which is the room
    // reserved above.
    unsafe {
        kernel.run(
            Call { uniforms: uniforms.as_ptr(), shared: std::ptr::from_ref(&batch).cast(), groups: &[group] },
            frame,
        )?;
        shaded.0.set_len(shaded.0.len() + added);
    }
    Ok(())
}

fn empty_batch() -> VertexBatch {
    VertexBatch {
        first_item: null(),
        instances: null(),
        output: std::ptr::null_mut(),
        coords: [null(); 2],
        patches: PatchBatch::default(),
    }
}

impl Shading {
    /// Appends the shaded vertices.
    #[inline(always)]
    pub fn shade<'a>(
        &'a mut self,
        draw: &Draw,
        style: &Style,
        uniforms: &[u32],
        pieces: &'a [Piece],
        vertices: &mut Vertices,
    ) -> Result<Runs<'a>, OutOfMemory> {
        let pipeline = &*style.pipeline;
        self.amplifier.inputs.0.clear();
        let is_amplified = pipeline.geometry.is_some() && !matches!(draw.source, Source::Control { .. });
        let shaded = if is_amplified { &mut self.amplifier.inputs } else { &mut *vertices };
        let runs = match (&draw.source, &pipeline.vertex, &pipeline.tessellation) {
            (
                Source::Elements { indices, instances, pieces: own }
                | Source::Control { indices, instances, pieces: own, .. },
                Some(kernel),
                _,
            ) => {
                let (pieces, elements) = (&pieces[own.clone()], &mut self.elements);
                elements.collect(
                    pieces,
                    *indices,
                    instances.clone(),
                    [shaded.end(), 4 * kernel.words as u32],
                    pipeline,
                )?;
                let batch = VertexBatch { instances: elements.instances.as_ptr(), ..empty_batch() };
                // SAFETY: the device packed the uniforms, and the chunk and its scene hold what they point at.
                unsafe {
                    shade_items(
                        kernel,
                        draw.words(Role::Vertex, uniforms),
                        &mut elements.to_shade,
                        batch,
                        shaded,
                        &mut self.frame,
                    )?
                };
                Runs { pieces, vertices: &elements.vertices }
            }
            (Source::Patches(patches, range), _, Some(tessellation)) => {
                let (kernel, evaluation) = (&tessellation.evaluation, &mut self.evaluation);
                evaluation.collect(tessellation.shape, patches, range, [shaded.end(), 4 * kernel.words as u32])?;
                let coords = evaluation.coords.each_ref().map(|coords| coords.as_ptr());
                let batch = VertexBatch { coords, patches: patches.batch(), ..empty_batch() };
                // SAFETY: as above, and the patches came of this pipeline's earlier kernels.
                unsafe {
                    shade_items(
                        kernel,
                        draw.words(Role::Evaluation, uniforms),
                        &mut evaluation.numbers,
                        batch,
                        shaded,
                        &mut self.frame,
                    )?
                };
                Runs { pieces: &evaluation.pieces, vertices: &evaluation.offsets }
            }
            _ => Runs::default(),
        };
        let Some(geometry) = pipeline.geometry.as_ref().filter(|_| is_amplified) else { return Ok(runs) };
        self.stream.clear();
        for (piece, own) in runs.iter().filter(|run| run.0.topology.primitive() == geometry.shape.input) {
            let before = self.stream.ids.len();
            self.stream.add(piece, own, &style.raster, true)?;
            if pipeline.tessellation.is_some() {
                self.stream.ids[before..].fill(piece.first_id);
            }
        }
        self.amplifier.run(
            geometry,
            &pipeline.layout,
            draw.words(Role::Geometry, uniforms),
            &self.stream,
            &mut self.frame,
            vertices,
        )?;
        Ok(Runs { pieces: &self.amplifier.pieces, vertices: &self.amplifier.offsets })
    }

    /// Runs the vertex shader and the control shader of a `Source::Control`.
    pub fn control(
        &mut self,
        draw: &Draw,
        style: &Style,
        uniforms: &[u32],
        pieces: &[Piece],
    ) -> Result<Patches, OutOfMemory> {
        /// Words for the widest load at the end of the last patch.
        const SPARE: usize = 8;
        let mut patches = Patches::default();
        let runs = self.shade(draw, style, uniforms, pieces, &mut patches.vertices)?;
        patches.offsets.try_reserve(runs.vertices.len())?;
        patches.offsets.extend_from_slice(runs.vertices);
        for (piece, own) in runs.iter() {
            let count = own.len() as u32 / piece.topology.first_and_step().1;
            patches.ids.extend((0..count).map(|number| piece.first_id.wrapping_add(number)));
        }
        match (style.pipeline.tessellation.as_ref().and_then(|it| it.control.as_ref()), &draw.source) {
            (Some((kernel, shape)), _) => {
                patches.stride = shape.stride();
                patches.words.try_reserve_exact(patches.ids.len() * patches.stride + SPARE)?;
                patches.words.resize(patches.ids.len() * patches.stride + SPARE, 0);
                self.run_control(kernel, draw.words(Role::Control, uniforms), shape.vertices, &mut patches)?;
            }
            (None, Source::Control { levels, .. }) => patches.words.extend(levels.map(f32::to_bits)),
            _ => patches.ids.clear(),
        }
        Ok(patches)
    }

    fn run_control(
        &mut self,
        kernel: &Kernel,
        uniforms: &[u32],
        invocations: usize,
        patches: &mut Patches,
    ) -> Result<(), OutOfMemory> {
        let mut numbers: [u32; PATCH_VERTICES] = std::array::from_fn(|number| number as u32);
        let items = numbers[..invocations].as_mut_ptr_range();
        let firsts: Vec<u32> = (0..patches.ids.len() as u32).step_by(LANES).collect();
        let group = |first| Group {
            record: std::ptr::from_ref::<u32>(first).cast(),
            items: items.start.cast(),
            items_end: items.end.cast(),
        };
        let batch = PatchBatch { words: patches.words.as_mut_ptr().expose_provenance() as u64, ..patches.batch() };
        let groups: Vec<_> = firsts.iter().map(group).collect();
        // SAFETY: the device packed the uniforms, and holds what they point at until this is done. The batch has the
        // vertices and the words of `count` patches, and the kernel reaches no others.
        unsafe {
            kernel.run(
                Call { uniforms: uniforms.as_ptr(), shared: std::ptr::from_ref(&batch).cast(), groups: &groups },
                &mut self.frame,
            )
        }
    }
}
