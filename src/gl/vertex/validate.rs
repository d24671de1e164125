//! Whether the stages in use and transform feedback can take a draw's primitives.

use crate::gl::prelude::*;
use crate::raster::{Segment, Topology};

impl Context {
    /// Refuses primitives that a stage or transform feedback cannot take, once the state is prepared.
    #[inline]
    pub(in crate::gl) fn check_topology(&self, topology: Topology) -> Result {
        let is_plain = self.draw.vertex.control_shader.is_none()
            && self.draw.vertex.evaluation_shader.is_none()
            && self.draw.vertex.geometry_shader.is_none();
        if is_plain && !self.feedback.is_running() && !matches!(topology, Topology::Patches(_)) {
            Ok(())
        } else {
            self.check_stages(topology)
        }
    }

    fn check_stages(&self, topology: Topology) -> Result {
        let (vertex, is_patches) = (&self.draw.vertex, matches!(topology, Topology::Patches(_)));
        let tessellated = vertex.tessellation().map(|shape| shape.output());
        require(
            is_patches == tessellated.is_some(),
            "patches need a tessellation evaluation shader, and that needs patches",
        )?;
        let has_control = vertex.control_shader.is_some();
        require(
            has_control == is_patches || is_patches && !self.is_es(),
            "one of the tessellation shaders lacks the other",
        )?;
        let mut primitive = tessellated.unwrap_or(topology.primitive());
        if let Some(shape) = vertex.geometry() {
            let is_legacy = matches!(topology, Topology::Quads | Topology::QuadStrip | Topology::Polygon);
            require(primitive == shape.input && !is_legacy, "the geometry shader takes another kind of primitive")?;
            primitive = shape.output;
        }
        let fits = |recorded: Topology| match self.knows_its_primitives() {
            true => recorded == topology,
            false => recorded.primitive() == primitive.without_adjacency(),
        };
        require(
            self.feedback.running_topology().is_none_or(fits),
            "transform feedback records another kind of primitive",
        )
    }

    /// `check_topology` for a whole draw.
    #[inline]
    pub(in crate::gl) fn check_primitives(&self, segments: &[Segment], is_indexed: bool) -> Result {
        require(
            !is_indexed || !self.feedback.is_running() || !self.knows_its_primitives(),
            "transform feedback cannot record an indexed draw",
        )?;
        segments.iter().try_for_each(|segment| self.check_topology(segment.topology))
    }
}
