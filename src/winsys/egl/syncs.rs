//! EGL's fences: points in the device's queue.

use std::sync::Arc;
use std::time::{Duration, Instant};

use khronos_egl::{self as egl, Error, Int, Time};

use super::{Display, Result, current};
use crate::raster::Ticket;
use crate::winsys::{Handle, context};

impl Display {
    pub fn create_fence(&self) -> Result<Handle> {
        let ticket = context::with_current_gl(|gl| gl.flush()).filter(|_| current().display == self.handle);
        Ok(self.syncs.insert(Handle::fresh(), Arc::new(ticket.ok_or(Error::BadMatch)?)))
    }

    fn fence(&self, handle: Handle) -> Result<Ticket> {
        self.syncs.get(handle).map(|ticket| *ticket).ok_or(Error::BadParameter)
    }

    pub fn destroy_fence(&self, handle: Handle) -> Result<()> {
        self.syncs.remove(handle).map(drop).ok_or(Error::BadParameter)
    }

    pub fn wait_for_fence(&self, handle: Handle, timeout: Time) -> Result<Int> {
        const POLL: Duration = Duration::from_micros(100);
        let (ticket, start) = (self.fence(handle)?, Instant::now());
        if timeout == egl::FOREVER {
            ticket.wait();
        }
        while !ticket.is_done() {
            if start.elapsed() >= Duration::from_nanos(timeout) {
                return Ok(egl::TIMEOUT_EXPIRED);
            }
            std::thread::sleep(POLL);
        }
        Ok(egl::CONDITION_SATISFIED)
    }

    /// All contexts feed one queue, so what is drawn from now on comes after the fence already.
    pub fn queue_behind_fence(&self, handle: Handle, flags: Int) -> Result<()> {
        self.fence(handle).ok().filter(|_| flags == 0).ok_or(Error::BadParameter)?;
        if current().display == self.handle { Ok(()) } else { Err(Error::BadMatch) }
    }

    pub fn query_fence(&self, handle: Handle, attribute: Int) -> Result<Int> {
        let ticket = self.fence(handle)?;
        match attribute {
            egl::SYNC_TYPE => Ok(egl::SYNC_FENCE),
            egl::SYNC_CONDITION => Ok(egl::SYNC_PRIOR_COMMANDS_COMPLETE),
            egl::SYNC_STATUS => Ok(if ticket.is_done() { egl::SIGNALED } else { egl::UNSIGNALED }),
            _ => Err(Error::BadAttribute),
        }
    }
}
