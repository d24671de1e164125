//! Draws of patches.
//!
//! Only the control shader knows how much a patch will make. So all threads first run the stages up to that, a few
//! chunks ahead of the caller, which then cuts the rest of the work into commands of a known cost.

use std::collections::VecDeque;
use std::sync::Arc;

use super::cost::CHUNK_COST;
use super::{Device, split};
use crate::ir::LANES;
use crate::raster::command::{IndexData, Source};
use crate::raster::draw::{DrawState, Geometry};
use crate::raster::kernels::Pipeline;
use crate::raster::patches::{PatchRange, Patches};
use crate::raster::queue::{self, Urgency};
use crate::raster::scene::ChunkSlot;
use crate::raster::tessellator::Levels;

impl Device {
    /// Hands `record` each command's source and cost, in order.
    pub(super) fn tessellate(
        &mut self,
        state: &DrawState,
        geometry: &Geometry,
        indices: Option<IndexData>,
        record: &mut dyn FnMut(&mut Device, Source, usize),
    ) {
        let Some(pipeline) = self.preparer.pipeline.clone() else { return };
        let mut go_on = |device: &mut Device, slot: ChunkSlot| {
            queue::wait_for_bins(std::slice::from_ref(&slot));
            if let Some(patches) = slot.get().and_then(|chunk| chunk.patches.clone()) {
                cut(&pipeline, &patches, &mut |range, cost| {
                    record(device, Source::Patches(Arc::clone(&patches), range), cost)
                });
            }
        };
        let mut ahead = VecDeque::new();
        split::in_lone_pieces(geometry, pipeline.room_for(geometry), &mut |mut chunk, instances| {
            self.preparer.hold_buffers(&mut chunk, geometry);
            let levels = state.values.tessellation_levels;
            self.preparer.record(&mut chunk, state, Source::Control { indices, pieces: 0..1, instances, levels });
            // A draw of one chunk is not worth waking a thread for.
            let urgency = if ahead.is_empty() { Urgency::Awaited } else { Urgency::Background };
            ahead.push_back(queue::bin(chunk, &self.mishaps, urgency));
            if ahead.len() > queue::thread_count() {
                ahead.pop_front().into_iter().for_each(|slot| go_on(self, slot));
            }
        });
        ahead.into_iter().for_each(|slot| go_on(self, slot));
    }
}

/// Visits ranges that each cost a part of a chunk, or are one patch that needs no geometry shader.
fn cut(pipeline: &Pipeline, patches: &Patches, visit: &mut dyn FnMut(PatchRange, usize)) {
    const COMMAND_ROOM: usize = CHUNK_COST / 2;
    let Some(tessellation) = &pipeline.tessellation else { return };
    let each = pipeline.tessellated_cost();
    let (mut first, mut cost) = (0, 0);
    for patch in 0..patches.ids.len() {
        let size = Levels::new(tessellation.shape, patches.levels(patch)).map_or(0, |levels| levels.size());
        if cost > 0 && cost + size * each > COMMAND_ROOM {
            visit(PatchRange { patches: first..patch, primitives: 0..usize::MAX }, cost);
            (first, cost) = (patch, 0);
        }
        if size * each > COMMAND_ROOM && pipeline.geometry.is_some() {
            let step = (COMMAND_ROOM / each).max(LANES);
            (0..size).step_by(step).for_each(|from| {
                visit(PatchRange { patches: patch..patch + 1, primitives: from..from + step }, step * each)
            });
            first = patch + 1;
        } else {
            cost += size * each;
        }
    }
    if cost > 0 {
        visit(PatchRange { patches: first..patches.ids.len(), primitives: 0..usize::MAX }, cost);
    }
}
