//! Dispatching compute shaders, and the barriers that order what shaders write.

use super::prelude::*;
use super::{inspect, shaders};
use crate::pipeline::{WORK_GROUP_COUNT, WORK_GROUP_SIZE};

const BY_REGION_BARRIERS: GLbitfield = GL_ATOMIC_COUNTER_BARRIER_BIT
    | GL_FRAMEBUFFER_BARRIER_BIT
    | GL_SHADER_IMAGE_ACCESS_BARRIER_BIT
    | GL_SHADER_STORAGE_BARRIER_BIT
    | GL_TEXTURE_FETCH_BARRIER_BIT
    | GL_UNIFORM_BARRIER_BIT;
/// All the low 16 bits but the one of NV_shader_buffer_store.
const BARRIERS: GLbitfield = 0xffff & !GL_SHADER_GLOBAL_ACCESS_BARRIER_BIT_NV;

pub fn work_group_limit(pname: GLenum, axis: GLuint) -> Result<Answer> {
    let size = WORK_GROUP_SIZE.get(axis as usize).ok_or(Error::value("index", axis, "be 0, 1 or 2"))?;
    Ok(if pname == GL_MAX_COMPUTE_WORK_GROUP_SIZE { *size } else { WORK_GROUP_COUNT }.into())
}

impl Context {
    pub fn dispatch_compute(&mut self, work_groups: [GLuint; 3]) -> Result {
        self.prepare_with(shaders::prepare_dispatch)?;
        let most = work_groups.into_iter().max().unwrap_or(0);
        check(most <= WORK_GROUP_COUNT, "a count", most, "be at most GL_MAX_COMPUTE_WORK_GROUP_COUNT")?;
        self.dispatch(work_groups)
    }

    /// Counts past the limit are no error here, and run nothing.
    pub fn dispatch_compute_indirect(&mut self, offset: GLintptr) -> Result {
        require(!self.is_compiling(), "a display list cannot hold an indirect dispatch")?;
        check(unsigned("indirect", offset)?.is_multiple_of(4), "indirect", offset as f64, "be a multiple of 4")?;
        self.prepare_with(shaders::prepare_dispatch)?;
        let bytes = self.command_bytes(GL_DISPATCH_INDIRECT_BUFFER, offset as usize, 12)?;
        let work_groups: [GLuint; 3] = bytemuck::pod_read_unaligned(bytes.bytes());
        if work_groups.iter().all(|&count| count <= WORK_GROUP_COUNT) { self.dispatch(work_groups) } else { Ok(()) }
    }

    fn dispatch(&mut self, work_groups: [GLuint; 3]) -> Result {
        self.report_runaways();
        if self.queries.suppress_rendering() {
            return Ok(());
        }
        self.with_buffers(|gl| match gl.inspector {
            Some(_) => gl.inspect_dispatch(work_groups),
            None => Ok(gl.device.dispatch(&gl.draw, work_groups)?),
        })
    }

    /// Whatever comes after a flush is ordered by the memory that it uses, so that serves for every kind of barrier.
    pub fn memory_barrier(&mut self, barriers: GLbitfield, by_region: bool) -> Result {
        let known = if by_region { BY_REGION_BARRIERS } else { BARRIERS };
        check(
            barriers == GL_ALL_BARRIER_BITS || barriers & !known == 0,
            "barriers",
            barriers,
            "hold only the bits of barriers",
        )?;
        inspect::note_barriers(barriers & known);
        self.device.flush();
        Ok(())
    }

    pub fn texture_barrier(&mut self) -> Result {
        self.inspect_texture_barrier();
        self.device.flush();
        Ok(())
    }
}
