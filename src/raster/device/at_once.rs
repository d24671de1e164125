//! Draws whose primitives the caller wants back. They run at once on its thread, and draw nothing.

use std::sync::atomic::Ordering;

use super::split::Remainder;
use super::{CHUNK_COST, Device, element_cost};
use crate::image::OutOfMemory;
use crate::raster::chunk::{Chunk, PooledChunk, Source};
use crate::raster::geometry::GeometryWorker;
use crate::raster::kernels::Options;
use crate::raster::queue::Ticket;
use crate::raster::{Captured, DrawState, Geometry};

impl Device {
    /// Reports what is left after clipping and culling.
    pub fn capture(
        &mut self,
        state: &DrawState,
        geometry: &Geometry,
        sink: &mut dyn FnMut(Captured),
    ) -> Result<(), OutOfMemory> {
        let options = Options { edge_flags: true, depth_clamp: state.raster.depth_clamp, ..Options::default() };
        self.run_at_once(state, geometry, options, &mut |worker, chunk| {
            worker.capture(chunk, state.fragment.flat, state.vertex.two_sided, sink)
        })
    }

    /// Counts the primitives that leave the last vertex stage, and appends that stage's exports for each of their
    /// vertices, for as many whole primitives as fit in `room` vertices.
    pub fn feed_back(
        &mut self,
        state: &DrawState,
        geometry: &Geometry,
        room: usize,
        words: &mut Vec<u32>,
    ) -> Result<(), OutOfMemory> {
        let shader = state.vertex.geometry_shader.as_ref().or(state.vertex.shader.as_ref());
        let exports = shader.map_or(0, |shader| shader.get().exports());
        let (mut generated, mut written, mut left) = (0, 0, room);
        if room == 0 && state.vertex.geometry_shader.is_none() {
            let each: u64 = geometry.segments.iter().map(|segment| u64::from(segment.simple_primitives())).sum();
            generated = each.saturating_mul(geometry.instances.into());
        } else {
            self.run_at_once(
                state,
                geometry,
                Options { exports_only: true, ..Options::default() },
                &mut |worker, chunk| {
                    let mut outcome = Ok(());
                    worker.stream(chunk, &mut |vertices, primitive| {
                        generated += 1;
                        if primitive.len() <= left && outcome.is_ok() {
                            outcome = words.try_reserve(primitive.len() * exports);
                            for &vertex in primitive.iter().filter(|_| outcome.is_ok()) {
                                words.extend_from_slice(&vertices.0[vertex as usize / 4..][..exports]);
                            }
                            (written, left) = (written + 1, left - primitive.len());
                        }
                    })?;
                    Ok(outcome?)
                },
            )?;
        }
        for (counter, count) in [(&state.primitives_generated, generated), (&state.primitives_written, written)] {
            counter.iter().for_each(|counter| _ = counter.0.fetch_add(count, Ordering::Relaxed));
        }
        Ok(())
    }

    fn run_at_once(
        &mut self,
        state: &DrawState,
        geometry: &Geometry,
        options: Options,
        run: &mut dyn FnMut(&mut GeometryWorker, &mut Chunk) -> Result<(), OutOfMemory>,
    ) -> Result<(), OutOfMemory> {
        if state.geometry_textures().next().is_some() {
            self.flush();
        }
        state.geometry_textures().for_each(|texture| Ticket(texture.memory().last_write()).wait());
        let options = Options { capture: true, is_instanced: geometry.instances > 1, ..options };
        let room = CHUNK_COST / element_cost(self.preparer.select_pipeline(state, geometry.arrays, options)?, geometry);
        let indices = self.bind(geometry)?;
        // Several instances of a short draw run together. It is then a single piece, so they stay in order.
        let together = match geometry.segments {
            [only] => (room as u32 / only.count.max(1)).max(1),
            _ => 1,
        };
        for first in (geometry.first_instance..geometry.instances)
            .step_by(together as usize)
            .take_while(|_| Remainder::all(geometry).next().is_some())
        {
            let instances = first..geometry.instances.min(first.saturating_add(together));
            for mut remainder in Remainder::all(geometry) {
                loop {
                    let (mut chunk, piece) = (PooledChunk::default(), remainder.take(room));
                    chunk.pieces.push(piece);
                    self.preparer.record(
                        &mut chunk,
                        state,
                        Source::Elements { indices, pieces: 0..1, instances: instances.clone() },
                    );
                    run(self.capturer.get_or_insert_default(), &mut chunk)?;
                    if piece.is_last {
                        break;
                    }
                }
            }
        }
        Ok(())
    }
}
