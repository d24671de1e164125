//! What work adds to a chunk. The unit is an index of a small vertex, and bounds memory as well as time.

use crate::raster::draw::Geometry;
use crate::raster::kernels::Pipeline;

/// The cost of a chunk. Its shaded vertices then fit the second-level cache.
pub const CHUNK_COST: usize = 12288;
pub const COMMAND_COST: usize = 96;
/// Indexed vertices are mostly shared, so one that is not indexed costs this many.
const UNSHARED_COST: usize = 4;

fn vertex_cost(words: usize) -> usize {
    words.div_ceil(16)
}

impl Pipeline {
    /// Of what a geometry shader makes of one primitive.
    fn emission_cost(&self) -> usize {
        // Shaders often emit far fewer vertices than they declare, so those past this many count for less.
        const FULLY_COUNTED: usize = 16;
        self.geometry.as_ref().map_or(0, |kernel| {
            let emitted = kernel.shape.max_vertices.min(FULLY_COUNTED) + kernel.shape.max_vertices / FULLY_COUNTED;
            vertex_cost(self.layout.words) * UNSHARED_COST * emitted * kernel.shape.invocations
        })
    }

    /// Of one element of a draw, as far as the tessellator if there is one.
    #[inline]
    pub(super) fn element_cost(&self, geometry: &Geometry) -> usize {
        let sharing = if geometry.indices.is_some() { 1 } else { UNSHARED_COST };
        let own = vertex_cost(self.vertex.as_ref().map_or(1, |kernel| kernel.words)) * sharing;
        let each_primitive = match &self.tessellation {
            Some(tessellation) => {
                UNSHARED_COST * tessellation.control.as_ref().map_or(1, |(_, shape)| vertex_cost(shape.stride()))
            }
            None if self.geometry.is_none() => return own,
            None => self.emission_cost(),
        };
        let step = geometry.segments.iter().map(|segment| segment.topology.first_and_step().1).min().unwrap_or(1);
        own + each_primitive.div_ceil(step as usize)
    }

    /// The elements of a draw that fill a chunk.
    pub(super) fn room_for(&self, geometry: &Geometry) -> usize {
        CHUNK_COST / self.element_cost(geometry)
    }

    /// Of one primitive from the tessellator.
    pub(super) fn tessellated_cost(&self) -> usize {
        3 * vertex_cost(self.tessellation.as_ref().map_or(1, |tessellation| tessellation.evaluation.words))
            + self.emission_cost()
    }
}
