//! Fences. All contexts feed one queue in order, so a fence is a place in it.

use super::prelude::*;
use crate::raster::Ticket;

pub struct Sync(Ticket);

impl Context {
    fn fence(&self, name: GLuint) -> Result<Ticket> {
        self.shared.syncs.lock().get(name).map(|sync| sync.0).ok_or(Error::value("sync", name, "be a sync object"))
    }

    pub fn fence_sync(&mut self, condition: GLenum, flags: GLbitfield) -> Result<GLuint> {
        one_of("condition", condition, &[GL_SYNC_GPU_COMMANDS_COMPLETE])?;
        check(flags == 0, "flags", flags, "be zero")?;
        let sync = Sync(self.device.flush());
        let mut syncs = self.shared.syncs.lock();
        let name = syncs.reserve(1)?;
        *syncs.slot(name)? = Some(sync);
        Ok(name)
    }

    pub fn is_sync(&self, name: GLuint) -> Result<bool> {
        Ok(self.fence(name).is_ok())
    }

    pub fn delete_sync(&mut self, name: GLuint) -> Result {
        let deleted = self.shared.syncs.lock().remove(name).is_some();
        check(deleted || name == 0, "sync", name, "be a sync object")
    }

    /// Any timeout but zero waits to the end, because waiting means doing the work.
    pub fn client_wait_sync(&mut self, name: GLuint, flags: GLbitfield, timeout: GLuint64) -> Result<GLenum> {
        let ticket = self.fence(name)?;
        check(flags & !GL_SYNC_FLUSH_COMMANDS_BIT == 0, "flags", flags, "be zero or GL_SYNC_FLUSH_COMMANDS_BIT")?;
        Ok(if ticket.is_done() {
            GL_ALREADY_SIGNALED
        } else if timeout == 0 {
            GL_TIMEOUT_EXPIRED
        } else {
            ticket.wait();
            GL_CONDITION_SATISFIED
        })
    }

    /// Only validates: later commands are behind the fence in the queue already.
    pub fn wait_sync(&mut self, name: GLuint, flags: GLbitfield, timeout: GLuint64) -> Result {
        self.fence(name)?;
        check(flags == 0, "flags", flags, "be zero")?;
        check(timeout == GL_TIMEOUT_IGNORED, "timeout", timeout as f64, "be GL_TIMEOUT_IGNORED")
    }

    pub fn get_sync(&self, name: GLuint, pname: GLenum) -> Result<GLint> {
        let ticket = self.fence(name)?;
        Ok(match pname {
            GL_OBJECT_TYPE => GL_SYNC_FENCE,
            GL_SYNC_STATUS if ticket.is_done() => GL_SIGNALED,
            GL_SYNC_STATUS => GL_UNSIGNALED,
            GL_SYNC_CONDITION => GL_SYNC_GPU_COMMANDS_COMPLETE,
            GL_SYNC_FLAGS => 0,
            _ => return Err(Error::bad_enum("pname", pname)),
        } as GLint)
    }
}
