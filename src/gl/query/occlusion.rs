//! Occlusion queries.

use std::sync::Arc;

use crate::gl::NameTable;
use crate::gl::prelude::*;
use crate::raster::{SampleCounter, Ticket};

#[derive(Default)]
pub struct Query {
    counter: Arc<SampleCounter>,
    /// Taken when the result is first asked for, so that a query by itself causes no flush.
    ticket: Option<Ticket>,
}

#[derive(Default)]
pub struct Occlusion {
    pub queries: NameTable<Query>,
    active: GLuint,
}

impl Context {
    pub fn gen_queries(&mut self, names: &mut [GLuint]) -> Result {
        self.occlusion.queries.generate(names)
    }

    pub fn is_query(&self, name: GLuint) -> Result<bool> {
        Ok(self.occlusion.queries.get(name).is_some())
    }

    pub fn delete_queries(&mut self, names: &[GLuint]) -> Result {
        for &name in names.iter().filter(|&&name| name != 0) {
            if name == self.occlusion.active {
                self.end_query(GL_SAMPLES_PASSED)?;
            }
            self.occlusion.queries.remove(name);
        }
        Ok(())
    }

    pub fn begin_query(&mut self, target: GLenum, name: GLuint) -> Result {
        one_of("target", target, &[GL_SAMPLES_PASSED])?;
        require(self.occlusion.active == 0, "a query is active already")?;
        require(name != 0, "the query's name is zero")?;
        self.draw.occlusion = Some(self.occlusion.queries.slot(name)?.insert(Query::default()).counter.clone());
        self.occlusion.active = name;
        Ok(())
    }

    pub fn end_query(&mut self, target: GLenum) -> Result {
        one_of("target", target, &[GL_SAMPLES_PASSED])?;
        self.draw.occlusion = None;
        require(std::mem::take(&mut self.occlusion.active) != 0, "no query is active")
    }

    pub fn get_query(&self, target: GLenum, pname: GLenum) -> Result<Answer> {
        one_of("target", target, &[GL_SAMPLES_PASSED])?;
        Ok(match one_of("pname", pname, &[GL_CURRENT_QUERY, GL_QUERY_COUNTER_BITS])? {
            GL_CURRENT_QUERY => self.occlusion.active.into(),
            _ => 32.into(),
        })
    }

    pub fn get_query_object(&mut self, name: GLuint, pname: GLenum) -> Result<Answer> {
        require(name != self.occlusion.active, "the query is zero or still active")?;
        let query = self.occlusion.queries.get_mut(name).ok_or(Error::operation("the name is not that of a query"))?;
        one_of("pname", pname, &[GL_QUERY_RESULT, GL_QUERY_RESULT_AVAILABLE])?;
        let ticket = *query.ticket.get_or_insert_with(|| self.device.flush());
        if pname == GL_QUERY_RESULT_AVAILABLE {
            return Ok(ticket.is_done().into());
        }
        ticket.wait();
        Ok([query.counter.count() as f64].into())
    }
}
