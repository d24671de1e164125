//! Query objects, and rendering that depends on one.

use std::sync::Arc;

use bytemuck::Pod;

use super::buffer::BufferObject;
use super::prelude::*;
use super::{NameTable, Queried};
use crate::pipeline::VERTEX_STREAMS;
use crate::raster::{Counter, Ticket};

/// What a query measures. One of each can be active. Primitives are counted by stream.
#[derive(Clone, Copy, PartialEq)]
enum Measure {
    Samples,
    Time,
    PrimitivesGenerated(usize),
    PrimitivesWritten(usize),
}

pub struct Query {
    target: GLenum,
    /// The result is the second less the first.
    counters: [Arc<Counter>; 2],
    /// Taken when the result is first asked for, so that a query by itself causes no flush.
    ticket: Option<Ticket>,
}

impl Query {
    fn new(target: GLenum) -> Query {
        Query { target, counters: Default::default(), ticket: None }
    }

    fn result(&self) -> u64 {
        let count = self.counters[1].count().saturating_sub(self.counters[0].count());
        if matches!(self.target, GL_ANY_SAMPLES_PASSED | GL_ANY_SAMPLES_PASSED_CONSERVATIVE) {
            count.min(1)
        } else {
            count
        }
    }
}

#[derive(Default)]
pub struct Queries {
    pub objects: NameTable<Query>,
    /// With their targets and names.
    active: Vec<(Measure, GLenum, GLuint)>,
    /// By stream.
    pub generated: [Option<Arc<Counter>>; VERTEX_STREAMS],
    pub written: [Option<Arc<Counter>>; VERTEX_STREAMS],
    /// During conditional rendering, whether it lets commands through.
    condition: Option<bool>,
}

impl Queries {
    /// Whether conditional rendering drops draws and clears.
    #[inline]
    pub fn suppress_rendering(&self) -> bool {
        self.condition == Some(false)
    }

    fn is_active(&self, name: GLuint) -> bool {
        self.active.iter().any(|&(.., active)| active == name)
    }

    #[inline]
    pub fn count_primitives(&self) -> bool {
        !self.active.is_empty() && self.generated.iter().any(Option::is_some)
    }
}

const STILL_ACTIVE: &str = "the query is still active";

impl Context {
    fn measure(&self, target: GLenum, index: GLuint) -> Result<Measure> {
        let (measure, indices) = match self.known("target", target)? {
            GL_SAMPLES_PASSED | GL_ANY_SAMPLES_PASSED | GL_ANY_SAMPLES_PASSED_CONSERVATIVE => (Measure::Samples, 1),
            GL_PRIMITIVES_GENERATED => (Measure::PrimitivesGenerated(index as usize), VERTEX_STREAMS),
            GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN => (Measure::PrimitivesWritten(index as usize), VERTEX_STREAMS),
            GL_TIME_ELAPSED => (Measure::Time, 1),
            _ => return Err(Error::bad_enum("target", target)),
        };
        check((index as usize) < indices, "index", index, "be zero, or a stream whose primitives are counted")
            .map(|()| measure)
    }

    fn count_into(&mut self, measure: Measure, counter: Option<Arc<Counter>>) {
        match measure {
            Measure::Samples => self.draw.occlusion = counter,
            Measure::PrimitivesGenerated(stream) => self.queries.generated[stream] = counter,
            Measure::PrimitivesWritten(stream) => self.queries.written[stream] = counter,
            Measure::Time => {}
        }
    }

    pub fn create_queries(&mut self, target: GLenum, names: &mut [GLuint]) -> Result {
        if target != GL_TIMESTAMP {
            self.measure(target, 0)?;
        }
        self.gen_queries(names)?;
        names.iter().try_for_each(|&name| self.queries.objects.slot(name).map(|slot| *slot = Some(Query::new(target))))
    }

    pub fn gen_queries(&mut self, names: &mut [GLuint]) -> Result {
        self.queries.objects.generate(names)
    }

    pub fn is_query(&self, name: GLuint) -> Result<bool> {
        Ok(self.queries.objects.get(name).is_some())
    }

    pub fn delete_queries(&mut self, names: &[GLuint]) -> Result {
        for &name in names {
            if let Some(place) = self.queries.active.iter().position(|&(.., active)| active == name) {
                self.stop_query(place);
            }
            self.queries.objects.remove(name);
        }
        Ok(())
    }

    /// Gives the query fresh counters.
    fn restart_query(&mut self, target: GLenum, name: GLuint) -> Result<[Arc<Counter>; 2]> {
        require(name != 0, "the query's name is zero")?;
        require(!self.queries.is_active(name), STILL_ACTIVE)?;
        require(
            self.api() == Api::Compatibility || self.queries.objects.is_used(name),
            "the name does not come from glGenQueries",
        )?;
        let slot = self.queries.objects.slot(name)?;
        require(slot.as_ref().is_none_or(|query| query.target == target), "the query belongs to another target")?;
        Ok(slot.insert(Query::new(target)).counters.clone())
    }

    pub fn begin_query(&mut self, target: GLenum, index: GLuint, name: GLuint) -> Result {
        let measure = self.measure(target, index)?;
        require(
            self.queries.active.iter().all(|&(active, ..)| active != measure),
            "a query of this kind is active already",
        )?;
        let [start, end] = self.restart_query(target, name)?;
        if measure == Measure::Time {
            self.device.time(start);
        }
        self.count_into(measure, Some(end));
        self.queries.active.push((measure, target, name));
        Ok(())
    }

    /// The place among the active ones.
    fn active_query(&self, target: GLenum, index: GLuint) -> Result<Option<usize>> {
        let wanted = (self.measure(target, index)?, target);
        Ok(self.queries.active.iter().position(|&(measure, target, _)| (measure, target) == wanted))
    }

    pub fn end_query(&mut self, target: GLenum, index: GLuint) -> Result {
        let place = self.active_query(target, index)?.ok_or(Error::operation("no query is active for the target"))?;
        self.stop_query(place);
        Ok(())
    }

    fn stop_query(&mut self, place: usize) {
        let (measure, _, name) = self.queries.active.swap_remove(place);
        if let (Measure::Time, Some(query)) = (measure, self.queries.objects.get(name)) {
            self.device.time(query.counters[1].clone());
        }
        self.count_into(measure, None);
    }

    pub fn query_counter(&mut self, name: GLuint, target: GLenum) -> Result {
        one_of("target", target, &[GL_TIMESTAMP])?;
        require(self.queries.objects.is_used(name), "the name does not come from glGenQueries")?;
        let [_, end] = self.restart_query(target, name)?;
        self.device.time(end);
        Ok(())
    }

    pub fn get_query(&self, target: GLenum, index: GLuint, pname: GLenum) -> Result<Answer> {
        let active = match self.known("target", target)? {
            GL_TIMESTAMP => check(index == 0, "index", index, "be zero").map(|()| None)?,
            _ => self.active_query(target, index)?,
        };
        Ok(match (one_of("pname", pname, &[GL_CURRENT_QUERY, GL_QUERY_COUNTER_BITS])?, target) {
            (GL_CURRENT_QUERY, _) => active.map_or(0, |place| self.queries.active[place].2).into(),
            (_, GL_ANY_SAMPLES_PASSED | GL_ANY_SAMPLES_PASSED_CONSERVATIVE) => 1.into(),
            _ => 64.into(),
        })
    }

    /// A query that has ended, and the place in the queue at which its result is known.
    fn ended_query(&mut self, name: GLuint) -> Result<(&Query, Ticket)> {
        require(!self.queries.is_active(name), STILL_ACTIVE)?;
        let query = self.queries.objects.get_mut(name).ok_or(Error::operation("the name is not that of a query"))?;
        let ticket = *query.ticket.get_or_insert_with(|| self.device.flush());
        Ok((query, ticket))
    }

    /// There is no answer to GL_QUERY_RESULT_NO_WAIT before the result is known.
    fn get_query_object(&mut self, name: GLuint, pname: GLenum) -> Result<Answer> {
        let (query, ticket) = self.ended_query(name)?;
        one_of(
            "pname",
            pname,
            &[GL_QUERY_RESULT, GL_QUERY_RESULT_AVAILABLE, GL_QUERY_RESULT_NO_WAIT, GL_QUERY_TARGET],
        )?;
        Ok(match pname {
            GL_QUERY_TARGET => query.target.into(),
            GL_QUERY_RESULT_AVAILABLE => ticket.is_done().into(),
            GL_QUERY_RESULT_NO_WAIT if !ticket.is_done() => Answer::default(),
            _ => {
                ticket.wait();
                [query.result() as f64].into()
            }
        })
    }

    /// With a query buffer bound, `address` is an offset into that, and nothing is left for the program's memory.
    pub fn query_object<T: Queried + Pod>(&mut self, name: GLuint, pname: GLenum, address: *mut T) -> Result<Answer> {
        match self.bound_buffer(GL_QUERY_BUFFER) {
            Some(buffer) => self
                .store_query_object::<T>(name, &buffer, pname, address.addr() as GLintptr)
                .map(|()| Answer::default()),
            None => self.get_query_object(name, pname),
        }
    }

    pub fn store_query_object<T: Queried + Pod>(
        &mut self,
        name: GLuint,
        buffer: &BufferObject,
        pname: GLenum,
        offset: GLintptr,
    ) -> Result {
        let start = unsigned("offset", offset)?;
        require(start + size_of::<T>() <= buffer.size(), "the value would reach past the end of the buffer")?;
        // Commands after this one count on the value, whether or not the program waits.
        self.ended_query(name)?.1.wait();
        let value: Vec<T> = self.get_query_object(name, pname)?.convert().collect();
        let mut bytes = buffer.contents_mut(&mut self.device)?;
        let place = bytes
            .part(start..start + size_of_val(&value[..]))
            .ok_or(Error::operation("the buffer changed meanwhile"))?;
        place.copy_from_slice(bytemuck::cast_slice(&value));
        Ok(())
    }

    /// Every mode waits, since that means doing work that has to be done anyway.
    pub fn begin_conditional_render(&mut self, name: GLuint, mode: GLenum) -> Result {
        let is_inverted = match self.known("mode", mode)? {
            GL_QUERY_WAIT..=GL_QUERY_BY_REGION_NO_WAIT => false,
            GL_QUERY_WAIT_INVERTED..=GL_QUERY_BY_REGION_NO_WAIT_INVERTED => true,
            _ => return Err(Error::bad_enum("mode", mode)),
        };
        require(self.queries.condition.is_none(), "conditional rendering is under way")?;
        let target = self.queries.objects.get(name).ok_or(Error::value("id", name, "name a query"))?.target;
        require(self.measure(target, 0) == Ok(Measure::Samples), "the query does not count samples")?;
        let (query, ticket) = self.ended_query(name)?;
        ticket.wait();
        self.queries.condition = Some((query.result() != 0) != is_inverted);
        Ok(())
    }

    pub fn end_conditional_render(&mut self) -> Result {
        require(self.queries.condition.take().is_some(), "conditional rendering is not under way")
    }
}
