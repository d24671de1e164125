//! Transform feedback: its objects, and what it asks of a draw and takes from it.

use std::sync::Arc;

use super::NameTable;
use super::buffer::RangeBinding;
use super::prelude::*;
use super::shaders::Linked;
use super::vertex::DrawCall;
use crate::raster::{Geometry, Segment, Topology};

/// From glBeginTransformFeedback to glEndTransformFeedback.
struct Recording {
    topology: Topology,
    program: Arc<Linked>,
    /// The words of each vertex in each buffer.
    strides: Vec<usize>,
    vertices: usize,
    is_paused: bool,
}

#[derive(Default)]
pub struct Object {
    /// Only while it is not bound; then the context has them among its other bindings.
    ranges: [RangeBinding; limits::FEEDBACK_BUFFERS],
    recording: Option<Recording>,
    /// Those of the last recording that ended.
    vertices: Option<usize>,
}

#[derive(Default)]
pub struct TransformFeedback {
    /// The entry of the one that is bound is an empty stand-in.
    pub(super) objects: NameTable<Object>,
    default: Object,
    name: GLuint,
    bound: Object,
}

impl TransformFeedback {
    pub fn is_active(&self) -> bool {
        self.bound.recording.is_some()
    }

    #[inline]
    fn running(&self) -> Option<&Recording> {
        self.bound.recording.as_ref().filter(|recording| !recording.is_paused)
    }

    #[inline]
    pub fn is_running(&self) -> bool {
        self.running().is_some()
    }

    /// Whether any object records with a program, even if it is paused or not bound.
    pub fn uses(&self, program: &Arc<Linked>) -> bool {
        let mut recordings =
            self.objects.objects().chain([&self.default, &self.bound]).flat_map(|object| &object.recording);
        recordings.any(|recording| Arc::ptr_eq(&recording.program, program))
    }

    fn object(&self, name: GLuint) -> Option<&Object> {
        match name {
            _ if name == self.name => Some(&self.bound),
            0 => Some(&self.default),
            _ => self.objects.get(name),
        }
    }

    fn home(&mut self, name: GLuint) -> Result<&mut Object> {
        Ok(if name == 0 { &mut self.default } else { self.objects.slot(name)?.get_or_insert_default() })
    }

    pub(super) fn get(&self, pname: GLenum) -> Option<Answer> {
        Some(match pname {
            GL_TRANSFORM_FEEDBACK_BINDING => self.name.into(),
            GL_TRANSFORM_FEEDBACK_ACTIVE => self.is_active().into(),
            GL_TRANSFORM_FEEDBACK_PAUSED => (self.is_active() && !self.is_running()).into(),
            _ => return None,
        })
    }
}

const INACTIVE: Error = Error::operation("transform feedback is not active");

impl Context {
    pub fn gen_transform_feedbacks(&mut self, names: &mut [GLuint]) -> Result {
        self.feedback.objects.generate(names)
    }

    pub fn is_transform_feedback(&self, name: GLuint) -> Result<bool> {
        Ok(self.feedback.objects.get(name).is_some())
    }

    pub fn delete_transform_feedbacks(&mut self, names: &[GLuint]) -> Result {
        let names = names.iter().copied().filter(|&name| name != 0);
        require(
            names.clone().filter_map(|name| self.feedback.object(name)).all(|object| object.recording.is_none()),
            "one of the objects is active",
        )?;
        for name in names {
            if name == self.feedback.name {
                self.bind_transform_feedback(GL_TRANSFORM_FEEDBACK, 0)?;
            }
            self.feedback.objects.remove(name);
        }
        Ok(())
    }

    pub fn bind_transform_feedback(&mut self, target: GLenum, name: GLuint) -> Result {
        one_of("target", target, &[GL_TRANSFORM_FEEDBACK])?;
        let (feedback, ranges) = (&mut self.feedback, &mut self.buffers.feedback_ranges);
        require(!feedback.is_running(), "transform feedback is active and not paused")?;
        require(name == 0 || feedback.objects.is_used(name), "the name does not come from glGenTransformFeedbacks")?;
        feedback.home(name)?;
        *feedback.home(feedback.name)? =
            Object { ranges: std::mem::take(ranges), ..std::mem::take(&mut feedback.bound) };
        (feedback.bound, feedback.name) = (std::mem::take(feedback.home(name)?), name);
        *ranges = std::mem::take(&mut feedback.bound.ranges);
        Ok(())
    }

    pub fn begin_transform_feedback(&mut self, mode: GLenum) -> Result {
        let topology =
            Topology::parse("primitiveMode", one_of("primitiveMode", mode, &[GL_POINTS, GL_LINES, GL_TRIANGLES])?)?;
        require(!self.feedback.is_active(), "transform feedback is active already")?;
        let program = self.shaders.in_use().filter(|linked| !linked.program.captured.is_empty());
        let program = program.ok_or(Error::operation("no program with outputs to record is in use"))?.clone();
        let sizes = program.program.captured.iter().map(|captured| captured.count * captured.ty.components());
        let strides: Vec<usize> = if program.recipe.bindings.separate { sizes.collect() } else { vec![sizes.sum()] };
        require(
            self.buffers.feedback_ranges[..strides.len()].iter().all(|range| range.buffer.is_some()),
            "a binding point that the program writes has no buffer",
        )?;
        self.feedback.bound.recording = Some(Recording { topology, program, strides, vertices: 0, is_paused: false });
        Ok(())
    }

    pub fn end_transform_feedback(&mut self) -> Result {
        self.feedback.bound.vertices = Some(self.feedback.bound.recording.take().ok_or(INACTIVE)?.vertices);
        Ok(())
    }

    pub fn pause_transform_feedback(&mut self, pause: bool) -> Result {
        let recording = self.feedback.bound.recording.as_mut().ok_or(INACTIVE)?;
        require(
            recording.is_paused != pause,
            if pause { "transform feedback is paused already" } else { "transform feedback is not paused" },
        )?;
        let is_in_use = self.shaders.in_use().is_some_and(|linked| Arc::ptr_eq(linked, &recording.program));
        require(pause || is_in_use, "the program that it began with is not in use")?;
        recording.is_paused = pause;
        Ok(())
    }

    pub fn draw_transform_feedback(&mut self, call: DrawCall, name: GLuint) -> Result {
        self.topology(call.mode)?;
        let object = self.feedback.object(name).ok_or(Error::value("id", name, "name a transform feedback object"))?;
        let vertices = object.vertices.ok_or(Error::operation("the object has never ended a recording"))?;
        self.draw_arrays(call, &[0], &[vertices.try_into().unwrap_or(GLsizei::MAX)])
    }

    /// Refuses primitives that the geometry shader or transform feedback cannot take, once the state is prepared.
    #[inline]
    pub(super) fn check_topology(&self, topology: Topology) -> Result {
        let mut primitive = topology.primitive().without_adjacency();
        if let Some(shape) = self.draw.vertex.geometry() {
            let is_legacy = matches!(topology, Topology::Quads | Topology::QuadStrip | Topology::Polygon);
            require(
                topology.primitive() == shape.input && !is_legacy,
                "the geometry shader takes another kind of primitive",
            )?;
            primitive = shape.output;
        }
        let fits = |recording: &Recording| {
            if self.is_es() { recording.topology == topology } else { recording.topology.primitive() == primitive }
        };
        require(self.feedback.running().is_none_or(fits), "transform feedback records another kind of primitive")
    }

    /// The same for a whole draw. OpenGL ES 3.0 (2.15.2) refuses what might not fit, where OpenGL drops the excess.
    #[inline]
    pub(super) fn check_primitives(&self, segments: &[Segment], is_indexed: bool, instances: u32) -> Result {
        if self.draw.vertex.geometry_shader.is_none() && !self.feedback.is_running() {
            return Ok(());
        }
        segments.iter().try_for_each(|segment| self.check_topology(segment.topology))?;
        let Some(recording) = self.feedback.running().filter(|_| self.is_es()) else { return Ok(()) };
        require(!is_indexed, "transform feedback cannot record an indexed draw")?;
        let primitives: usize = segments.iter().map(|segment| segment.simple_primitives() as usize).sum();
        let vertices = primitives.saturating_mul(recording.topology.primitive().vertices() * instances as usize);
        require(vertices <= self.feedback_room(recording)?, "the draw would overflow a transform feedback buffer")
    }

    /// The vertices that every buffer still has room for.
    fn feedback_room(&self, recording: &Recording) -> Result<usize> {
        let mut room = usize::MAX;
        for (range, stride) in self.buffers.feedback_ranges.iter().zip(&recording.strides) {
            room = room.min(range.contents()?.map_or(0, |range| range.bytes().len()) / (4 * stride));
        }
        Ok(room.saturating_sub(recording.vertices))
    }

    /// Records a draw's primitives, and counts them for the queries.
    pub(super) fn feed_back(&mut self, geometry: &Geometry) -> Result {
        let room = self.feedback.running().map_or(Ok(0), |recording| self.feedback_room(recording))?;
        let mut words = Vec::new();
        self.device.feed_back(&self.draw, geometry, room, &mut words)?;
        let Some(recording) = self.feedback.bound.recording.as_mut().filter(|_| !words.is_empty()) else {
            return Ok(());
        };
        let (vertex_words, mut first) = (recording.strides.iter().sum(), 0);
        for (range, &stride) in self.buffers.feedback_ranges.iter().zip(&recording.strides) {
            if let Some(buffer) = &range.buffer {
                let mut bytes = buffer.contents_mut(&mut self.device)?;
                let places = bytes.get_mut(range.offset + 4 * stride * recording.vertices..).unwrap_or_default();
                for (place, vertex) in places.chunks_exact_mut(4 * stride).zip(words.chunks(vertex_words)) {
                    place.copy_from_slice(bytemuck::cast_slice(&vertex[first..][..stride]));
                }
            }
            first += stride;
        }
        recording.vertices += words.len() / vertex_words;
        Ok(())
    }
}
