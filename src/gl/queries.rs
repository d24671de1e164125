//! Query objects, and rendering that depends on one.

use std::sync::Arc;

use super::NameTable;
use super::prelude::*;
use crate::raster::{Counter, Ticket};

/// What a query measures. One of each can be active.
#[derive(Clone, Copy, PartialEq)]
enum Measure {
    Samples,
    PrimitivesGenerated,
    PrimitivesWritten,
    Time,
}

pub struct Query {
    target: GLenum,
    /// The result is the second less the first.
    counters: [Arc<Counter>; 2],
    /// Taken when the result is first asked for, so that a query by itself causes no flush.
    ticket: Option<Ticket>,
}

impl Query {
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
    /// By `Measure`: the target and the name.
    active: [Option<(GLenum, GLuint)>; 4],
    /// During conditional rendering, whether its query let anything pass.
    condition: Option<bool>,
}

impl Queries {
    /// Whether conditional rendering drops draws and clears.
    #[inline]
    pub fn suppress_rendering(&self) -> bool {
        self.condition == Some(false)
    }

    fn is_active(&self, name: GLuint) -> bool {
        self.active.iter().flatten().any(|&(_, active)| active == name)
    }
}

const STILL_ACTIVE: &str = "the query is still active";

impl Context {
    fn measure(&self, target: GLenum) -> Result<Measure> {
        Ok(match self.known("target", target)? {
            GL_SAMPLES_PASSED | GL_ANY_SAMPLES_PASSED | GL_ANY_SAMPLES_PASSED_CONSERVATIVE => Measure::Samples,
            GL_PRIMITIVES_GENERATED => Measure::PrimitivesGenerated,
            GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN => Measure::PrimitivesWritten,
            GL_TIME_ELAPSED => Measure::Time,
            _ => return Err(Error::bad_enum("target", target)),
        })
    }

    fn count_into(&mut self, measure: Measure, counter: Option<Arc<Counter>>) {
        match measure {
            Measure::Samples => self.draw.occlusion = counter,
            Measure::PrimitivesGenerated => self.draw.primitives_generated = counter,
            Measure::PrimitivesWritten => self.draw.primitives_written = counter,
            Measure::Time => {}
        }
    }

    pub fn gen_queries(&mut self, names: &mut [GLuint]) -> Result {
        self.queries.objects.generate(names)
    }

    pub fn is_query(&self, name: GLuint) -> Result<bool> {
        Ok(self.queries.objects.get(name).is_some())
    }

    pub fn delete_queries(&mut self, names: &[GLuint]) -> Result {
        for &name in names {
            if let Some((target, _)) = self.queries.active.into_iter().flatten().find(|&(_, active)| active == name) {
                self.end_query(target)?;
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
            self.api() == Api::Desktop || self.queries.objects.is_used(name),
            "the name does not come from glGenQueries",
        )?;
        let slot = self.queries.objects.slot(name)?;
        require(slot.as_ref().is_none_or(|query| query.target == target), "the query belongs to another target")?;
        Ok(slot.insert(Query { target, counters: Default::default(), ticket: None }).counters.clone())
    }

    pub fn begin_query(&mut self, target: GLenum, name: GLuint) -> Result {
        let measure = self.measure(target)?;
        require(self.queries.active[measure as usize].is_none(), "a query of this kind is active already")?;
        let [start, end] = self.restart_query(target, name)?;
        if measure == Measure::Time {
            self.device.time(start);
        }
        self.count_into(measure, Some(end));
        self.queries.active[measure as usize] = Some((target, name));
        Ok(())
    }

    pub fn end_query(&mut self, target: GLenum) -> Result {
        let measure = self.measure(target)?;
        let active = self.queries.active[measure as usize].take_if(|(active, _)| *active == target);
        let (_, name) = active.ok_or(Error::operation("no query is active for the target"))?;
        if let (Measure::Time, Some(query)) = (measure, self.queries.objects.get(name)) {
            self.device.time(query.counters[1].clone());
        }
        self.count_into(measure, None);
        Ok(())
    }

    pub fn query_counter(&mut self, name: GLuint, target: GLenum) -> Result {
        one_of("target", target, &[GL_TIMESTAMP])?;
        require(self.queries.objects.is_used(name), "the name does not come from glGenQueries")?;
        let [_, end] = self.restart_query(target, name)?;
        self.device.time(end);
        Ok(())
    }

    pub fn get_query(&self, target: GLenum, pname: GLenum) -> Result<Answer> {
        let active = match self.known("target", target)? {
            GL_TIMESTAMP => None,
            _ => self.queries.active[self.measure(target)? as usize],
        };
        Ok(match (one_of("pname", pname, &[GL_CURRENT_QUERY, GL_QUERY_COUNTER_BITS])?, target) {
            (GL_CURRENT_QUERY, _) => active.filter(|&(active, _)| active == target).map_or(0, |(_, name)| name).into(),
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

    pub fn get_query_object(&mut self, name: GLuint, pname: GLenum) -> Result<Answer> {
        one_of("pname", pname, &[GL_QUERY_RESULT, GL_QUERY_RESULT_AVAILABLE])?;
        let (query, ticket) = self.ended_query(name)?;
        if pname == GL_QUERY_RESULT_AVAILABLE {
            return Ok(ticket.is_done().into());
        }
        ticket.wait();
        Ok([query.result() as f64].into())
    }

    /// Every mode waits, since that means doing work that has to be done anyway.
    pub fn begin_conditional_render(&mut self, name: GLuint, mode: GLenum) -> Result {
        one_of("mode", mode, &[GL_QUERY_WAIT, GL_QUERY_NO_WAIT, GL_QUERY_BY_REGION_WAIT, GL_QUERY_BY_REGION_NO_WAIT])?;
        require(self.queries.condition.is_none(), "conditional rendering is under way")?;
        let target = self.queries.objects.get(name).ok_or(Error::value("id", name, "name a query"))?.target;
        require(self.measure(target) == Ok(Measure::Samples), "the query does not count samples")?;
        let (query, ticket) = self.ended_query(name)?;
        ticket.wait();
        self.queries.condition = Some(query.result() != 0);
        Ok(())
    }

    pub fn end_conditional_render(&mut self) -> Result {
        require(self.queries.condition.take().is_some(), "conditional rendering is not under way")
    }
}
