//! Draws whose primitives the caller wants back. They run at once on its thread, and draw nothing.

use super::{Device, split};
use crate::image::OutOfMemory;
use crate::raster::chunk::PooledChunk;
use crate::raster::command::Source;
use crate::raster::draw::{DrawState, Geometry};
use crate::raster::key::Options;
use crate::raster::window_vertex::Reported;

impl Device {
    /// Reports what is left after clipping and culling.
    pub fn report(
        &mut self,
        state: &DrawState,
        geometry: &Geometry,
        sink: &mut dyn FnMut(Reported),
    ) -> Result<(), OutOfMemory> {
        let (depth_clamp, is_instanced) = (state.raster.depth_clamp, geometry.instances > 1);
        let options = Options { reports: true, edge_flags: true, depth_clamp, is_instanced, ..Options::default() };
        self.review_sketches(state);
        let pipeline = self.preparer.select_pipeline(state, geometry.arrays, options)?;
        let (reads_ahead, is_tessellated) = (pipeline.reads_ahead, pipeline.tessellation.is_some());
        let room = pipeline.room_for(geometry);
        if reads_ahead {
            self.finish();
            self.wait_for_inputs(state);
        }
        let indices = self.bind(geometry)?;
        let mut outcome = Ok(());
        let mut report = |device: &mut Device, mut chunk: PooledChunk, source| {
            device.preparer.record(&mut chunk, state, source);
            let worker = device.reporting_worker.get_or_insert_default();
            outcome =
                outcome.and_then(|()| worker.report(&mut chunk, state.fragment.flat, state.vertex.two_sided, sink));
        };
        if is_tessellated {
            self.tessellate(state, geometry, indices, &mut |device, source, _| {
                report(device, PooledChunk::default(), source)
            });
        } else {
            split::in_lone_pieces(geometry, room, &mut |chunk, instances| {
                report(self, chunk, Source::Elements { indices, pieces: 0..1, instances });
            });
        }
        outcome
    }
}
