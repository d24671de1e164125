//! The work groups of one glDispatchCompute, as jobs for any thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use crate::backend::{Call, Frame, Group, Kernel};
use crate::image::OutOfMemory;
use crate::ir::LANES;
use crate::pipeline::layout::WorkRecord;
use crate::pipeline::shader::WorkGroupShape;

/// A job is about this many instructions, unless that would leave a thread with fewer than `JOBS_FOR_EACH_THREAD`.
const JOB_SIZE: usize = 1 << 16;
const JOBS_FOR_EACH_THREAD: usize = 8;

pub struct Dispatch {
    pub kernel: Arc<Kernel>,
    pub uniforms: Vec<u32>,
    pub shape: WorkGroupShape,
    /// None is zero.
    pub work_groups: [u32; 3],
    pub threads: usize,
    /// Set when an invocation runs out of turns. The work groups that have not begun by then are left out.
    pub cut_short: Box<AtomicU32>,
}

impl Dispatch {
    /// In each row, of the work groups that run together.
    fn packs_across(&self) -> usize {
        (self.work_groups[0] as usize).div_ceil(self.shape.packed())
    }

    fn packs(&self) -> usize {
        self.packs_across() * self.work_groups[1] as usize * self.work_groups[2] as usize
    }

    fn packs_in_job(&self) -> usize {
        let by_size = JOB_SIZE / (self.shape.items() * self.kernel.size()).max(1);
        by_size.min(self.packs() / (JOBS_FOR_EACH_THREAD * self.threads)).max(1)
    }

    pub fn jobs(&self) -> usize {
        self.packs().div_ceil(self.packs_in_job())
    }

    pub fn is_cut_short(&self) -> bool {
        self.cut_short.load(Ordering::Relaxed) != 0
    }
}

/// One thread's working memory.
#[derive(Default)]
pub struct ComputeWorker {
    frame: Frame,
    items: Vec<u32>,
    shared: Vec<u32>,
}

impl ComputeWorker {
    pub fn run(&mut self, dispatch: &Dispatch, job: usize) -> Result<(), OutOfMemory> {
        /// Words for the widest load at the end of the shared memory.
        const SPARE: usize = 8;
        let (shape, each, across) = (dispatch.shape, dispatch.packs_in_job(), dispatch.packs_across());
        self.items.clear();
        self.items.extend((0..shape.items()).map(|item| (item * LANES) as u32));
        self.shared.resize(shape.packed() * shape.shared_stride() / 4 + SPARE, 0);
        for pack in (job * each..dispatch.packs().min((job + 1) * each)).take_while(|_| !dispatch.is_cut_short()) {
            let (x, row, rows) = (pack % across * shape.packed(), pack / across, dispatch.work_groups[1] as usize);
            let invocations = shape.packed().min(dispatch.work_groups[0] as usize - x) * shape.invocations();
            let record = WorkRecord {
                first_id: [x, row % rows, row / rows].map(|id| id as u32),
                invocations: invocations as u32,
            };
            // The specification leaves it undefined, but what a thread ran before must not show.
            self.shared.fill(0);
            let items = self.items[..invocations.div_ceil(LANES)].as_mut_ptr_range();
            let group = Group {
                record: std::ptr::from_ref(&record).cast(),
                items: items.start.cast(),
                items_end: items.end.cast(),
            };
            let call = Call {
                uniforms: dispatch.uniforms.as_ptr(),
                shared: self.shared.as_mut_ptr().cast(),
                groups: &[group],
            };
            // SAFETY: the device packed the uniforms for this kernel, and the scene holds what they point at. The
            // shared memory has the size that the kernel was made for.
            unsafe { dispatch.kernel.run(call, &mut self.frame)? };
        }
        Ok(())
    }
}
