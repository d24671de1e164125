//! Transform feedback: its objects, and what it takes from a draw.

use std::sync::Arc;

use super::buffer::RangeBinding;
use super::prelude::*;
use super::shaders::Linked;
use super::vertex::DrawCall;
use super::{Feature, NameTable};
use crate::pipeline::VERTEX_STREAMS;
use crate::raster::{Feedback, Geometry, Recorder, Ticket, Topology};

/// From glBeginTransformFeedback to glEndTransformFeedback.
struct Recording {
    topology: Topology,
    program: Arc<Linked>,
    recorder: Arc<Recorder>,
    /// Those of the draws so far, where OpenGL ES 3.0 needs them known at once.
    promised_vertices: usize,
    is_paused: bool,
}

#[derive(Default)]
pub struct Object {
    /// Only while it is not bound; then the context has them among its other bindings.
    ranges: [RangeBinding; limits::FEEDBACK_BUFFERS],
    recording: Option<Recording>,
    /// The last recording that ended, and the place in the queue at which it is whole.
    ended: Option<(Arc<Recorder>, Ticket)>,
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

    /// The primitives that it records, unless it is inactive or paused.
    pub fn running_topology(&self) -> Option<Topology> {
        self.running().map(|recording| recording.topology)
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

fn no_such_point(index: GLuint) -> Error {
    Error::value("index", index, "be less than GL_MAX_TRANSFORM_FEEDBACK_BUFFERS")
}

const INACTIVE: Error = Error::operation("transform feedback is not active");

impl Context {
    pub fn gen_transform_feedbacks(&mut self, names: &mut [GLuint]) -> Result {
        self.feedback.objects.generate(names)
    }

    pub fn create_transform_feedbacks(&mut self, names: &mut [GLuint]) -> Result {
        self.gen_transform_feedbacks(names)?;
        names.iter().try_for_each(|&name| self.feedback.home(name).map(drop))
    }

    /// An object's recording and binding points, for direct state access.
    fn named_feedback(&mut self, name: GLuint) -> Result<(Option<&Recording>, &mut [RangeBinding])> {
        let feedback = &mut self.feedback;
        let object = match name {
            _ if name == feedback.name => {
                return Ok((feedback.bound.recording.as_ref(), &mut self.buffers.feedback_ranges));
            }
            0 => &mut feedback.default,
            _ => feedback
                .objects
                .get_mut(name)
                .ok_or(Error::operation("the name is not that of a transform feedback object"))?,
        };
        Ok((object.recording.as_ref(), &mut object.ranges))
    }

    pub fn transform_feedback_buffer(
        &mut self,
        name: GLuint,
        index: GLuint,
        buffer: GLuint,
        offset: GLintptr,
        size: Option<GLsizeiptr>,
    ) -> Result {
        self.named_feedback(name)?;
        let buffer = (buffer != 0).then(|| self.buffer_or_invalid_value(buffer)).transpose()?;
        let (recording, ranges) = self.named_feedback(name)?;
        require(recording.is_none(), "the object is active")?;
        let binding = ranges.get_mut(index as usize).ok_or(no_such_point(index))?;
        *binding = RangeBinding { buffer, ..RangeBinding::checked(GL_TRANSFORM_FEEDBACK_BUFFER, offset, size)? };
        Ok(())
    }

    /// `allowed` has the names that the command takes.
    pub fn get_transform_feedback(
        &mut self,
        name: GLuint,
        allowed: &'static [GLenum],
        pname: GLenum,
        index: GLuint,
    ) -> Result<Answer> {
        let (recording, ranges) = self.named_feedback(name)?;
        Ok(match one_of("pname", pname, allowed)? {
            GL_TRANSFORM_FEEDBACK_ACTIVE => recording.is_some().into(),
            GL_TRANSFORM_FEEDBACK_PAUSED => recording.is_some_and(|recording| recording.is_paused).into(),
            _ => ranges.get(index as usize).ok_or(no_such_point(index))?.get(pname),
        })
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
        let capture = self.shaders.capture().filter(|(_, layout)| layout.iter().any(Option::is_some));
        let (program, layout) = capture.ok_or(Error::operation("no program with outputs to record is in use"))?;
        let mut points = layout.iter().zip(&self.buffers.feedback_ranges);
        require(
            points.all(|(layout, range)| layout.is_none() || range.buffer.is_some()),
            "a binding point that the program writes has no buffer",
        )?;
        let (program, recorder) = (program.clone(), Recorder::new(layout));
        self.feedback.bound.recording =
            Some(Recording { topology, program, recorder, promised_vertices: 0, is_paused: false });
        Ok(())
    }

    /// This and a pause flush, so that later commands find the writes in the queue.
    pub fn end_transform_feedback(&mut self) -> Result {
        let recorder = self.feedback.bound.recording.take().ok_or(INACTIVE)?.recorder;
        self.feedback.bound.ended = Some((recorder, self.device.flush()));
        Ok(())
    }

    pub fn pause_transform_feedback(&mut self, pause: bool) -> Result {
        let recording = self.feedback.bound.recording.as_mut().ok_or(INACTIVE)?;
        require(
            recording.is_paused != pause,
            if pause { "transform feedback is paused already" } else { "transform feedback is not paused" },
        )?;
        let is_in_use = self.shaders.capture().is_some_and(|(linked, _)| Arc::ptr_eq(linked, &recording.program));
        require(pause || is_in_use, "the program that it began with is not in use")?;
        recording.is_paused = pause;
        self.device.flush();
        Ok(())
    }

    pub fn draw_transform_feedback(&mut self, call: DrawCall, name: GLuint, stream: GLuint) -> Result {
        self.topology(call.mode)?;
        let object = self.feedback.object(name).ok_or(Error::value("id", name, "name a transform feedback object"))?;
        check((stream as usize) < VERTEX_STREAMS, "stream", stream, "be less than GL_MAX_VERTEX_STREAMS")?;
        let (recorder, ticket) =
            object.ended.as_ref().ok_or(Error::operation("the object has never ended a recording"))?;
        ticket.wait();
        let vertices = recorder.vertices(stream as usize);
        self.draw_arrays(call, &[0], &[vertices.try_into().unwrap_or(GLsizei::MAX)])
    }

    /// OpenGL ES 3.0 (2.15.2) refuses draws whose primitives might not fit, where later versions drop the excess.
    pub(super) fn knows_its_primitives(&self) -> bool {
        self.is_es() && !self.supports(Feature::OES_geometry_shader)
    }

    /// Where a draw's primitives are to be written and counted. It counts them at once where that is all, and simple.
    pub(super) fn feedback_for(&mut self, geometry: &Geometry) -> Result<Option<Arc<Feedback>>> {
        let each: u64 = geometry.segments.iter().map(|segment| u64::from(segment.simple_primitives())).sum();
        let (primitives, must_fit) = (each.saturating_mul(geometry.instances.into()), self.knows_its_primitives());
        let mut feedback = Feedback {
            generated: self.queries.generated.clone(),
            written: self.queries.written.clone(),
            ..Feedback::default()
        };
        let Some(recording) = self.feedback.bound.recording.as_mut().filter(|recording| !recording.is_paused) else {
            if self.draw.vertex.primitive().is_some() {
                return Ok(Some(Arc::new(feedback)));
            }
            feedback.generated[0].iter().for_each(|counter| counter.add(primitives));
            return Ok(None);
        };
        for (point, range) in self
            .buffers
            .feedback_ranges
            .iter()
            .enumerate()
            .filter(|(point, _)| recording.recorder.layout[*point].is_some())
        {
            feedback.buffers[point] = range.for_queue()?;
        }
        feedback.recorder = Some(recording.recorder.clone());
        if must_fit {
            let vertices = (primitives as usize)
                .saturating_mul(recording.topology.primitive().vertices())
                .saturating_add(recording.promised_vertices);
            require(Some(vertices) <= feedback.capacity(0), "the draw would overflow a transform feedback buffer")?;
            recording.promised_vertices = vertices;
        }
        Ok(Some(Arc::new(feedback)))
    }
}
