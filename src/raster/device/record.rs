//! Writes a draw into a chunk: its style, and the words that its kernels read.

use std::sync::Arc;

use super::prepare::Preparer;
use crate::backend::Kernel;
use crate::pipeline::{FIRST_BLOCK_BANK, SAMPLES, Values};
use crate::raster::area::Area;
use crate::raster::buffer::BufferRange;
use crate::raster::chunk::Chunk;
use crate::raster::command::{Command, Draw, Source, Style};
use crate::raster::draw::{DrawState, Viewport};
use crate::raster::kernels::{Pipeline, Role};

impl Preparer {
    /// Adds a draw with the current pipeline.
    pub fn record(&self, chunk: &mut Chunk, state: &DrawState, source: Source) {
        let pipeline = self.pipeline.as_ref().expect("a pipeline was selected");
        let makes_primitives = matches!(source, Source::Elements { .. } | Source::Patches(..));
        let style = self.style(chunk, state, pipeline, &state.first_viewport());
        let mut uniforms = [0; Role::ALL.len()];
        for role in Role::ALL {
            if let Some(kernel) = pipeline.kernel(role) {
                uniforms[role as usize] = self.pack_uniforms(kernel, state, &state.values, &mut chunk.uniforms);
            }
        }
        let feedback = state.feedback.as_ref().filter(|_| makes_primitives && !pipeline.options.reports).cloned();
        chunk.commands.push(Command::Draw(Draw { style, uniforms, feedback, stencil: state.values.stencil, source }));
        if pipeline.layout.viewport.is_some() && makes_primitives {
            self.record_viewports(chunk, state, pipeline, uniforms);
        }
    }

    #[cold]
    fn record_viewports(
        &self,
        chunk: &mut Chunk,
        state: &DrawState,
        pipeline: &Arc<Pipeline>,
        first: [u32; Role::ALL.len()],
    ) {
        for viewport in &state.viewports[1..] {
            let (style, mut uniforms) = (self.style(chunk, state, pipeline, viewport), first);
            if viewport.depth_range != state.values.depth_range {
                let values =
                    Box::new(Values { has_own_depth_range: 1, own_depth_range: viewport.depth_range, ..state.values });
                for role in [Role::Tests, Role::Shade] {
                    let pack = |kernel| self.pack_uniforms(kernel, state, &values, &mut chunk.uniforms);
                    uniforms[role as usize] = pipeline.kernel(role).map_or(0, pack);
                }
            }
            chunk.commands.push(Command::Draw(Draw {
                style,
                uniforms,
                feedback: None,
                stencil: state.values.stencil,
                source: Source::Viewport,
            }));
        }
    }

    /// Returns its index in the chunk.
    #[inline(always)]
    fn style(&self, chunk: &mut Chunk, state: &DrawState, pipeline: &Arc<Pipeline>, viewport: &Viewport) -> usize {
        let (bounds, sample_mask) = (self.bounds(state, viewport), sample_mask(state, pipeline));
        let point_fade_threshold = state.values.point.fade_threshold;
        let is_same = |style: &Style| {
            Arc::ptr_eq(&style.pipeline, pipeline)
                && (style.bounds, style.sample_mask, style.point_fade_threshold)
                    == (bounds, sample_mask, point_fade_threshold)
                && (style.viewport, style.depth_range) == (viewport.rectangle, viewport.depth_range)
                && style.counter.as_ref().map(Arc::as_ptr) == state.occlusion.as_ref().map(Arc::as_ptr)
                && style.raster == state.raster
        };
        let recent = chunk.styles.len().saturating_sub(3);
        if let Some(index) = chunk.styles[recent..].iter().rposition(is_same) {
            return recent + index;
        }
        chunk.styles.push(Style {
            pipeline: pipeline.clone(),
            raster: state.raster,
            viewport: viewport.rectangle,
            depth_range: viewport.depth_range,
            point_fade_threshold,
            bounds,
            polygon_bounds: bounds.intersect(Area::of_viewport(viewport.rectangle)),
            sample_mask,
            counter: state.occlusion.clone(),
        });
        chunk.styles.len() - 1
    }

    /// Appends the words that a kernel reads, and returns where they start.
    #[inline]
    pub fn pack_uniforms(&self, kernel: &Kernel, state: &DrawState, values: &Values, packed: &mut Vec<u32>) -> u32 {
        let resources = bytemuck::cast_slice(std::slice::from_ref(&*self.resources));
        let banks: [&[u32]; FIRST_BLOCK_BANK as usize] =
            [values.words(), resources, &state.uniforms[0], &state.uniforms[1]];
        let start = packed.len() as u32;
        for span in kernel.uniforms() {
            let bank = banks.get(usize::from(span.bank.0)).copied().unwrap_or_else(|| {
                let block =
                    state.uniform_blocks.get(usize::from(span.bank.0 - FIRST_BLOCK_BANK)).and_then(Option::as_ref);
                let bytes = block.map_or(&[][..], BufferRange::bytes);
                bytemuck::try_cast_slice(&bytes[..bytes.len() / 4 * 4]).unwrap_or_default()
            });
            let (words, length) = (bank.get(span.first as usize..).unwrap_or_default(), span.length as usize);
            packed.extend_from_slice(&words[..length.min(words.len())]);
            if words.len() < length {
                packed.resize(packed.len() + length - words.len(), 0);
            }
        }
        start
    }
}

fn sample_mask(state: &DrawState, pipeline: &Pipeline) -> u32 {
    if !pipeline.options.multisample {
        return u32::MAX;
    }
    let allowed = u32::from_le_bytes(
        [0, 1, 2, 3].map(|sample| if state.raster.masked_samples >> sample & 1 == 0 { 0xff } else { 0 }),
    );
    let Some(is_inverted) = state.output.sample_coverage else { return allowed };
    let samples = (state.values.sample_coverage.clamp(0.0, 1.0) * SAMPLES as f32 + 0.5) as u32;
    let uncovered = u32::MAX.unbounded_shl(8 * samples);
    allowed & if is_inverted { uncovered } else { !uncovered }
}
