//! A compute shader's kernel. A lane is an invocation.

use std::array::from_fn;
use std::mem::offset_of;

use super::layout::{Resources, WorkRecord};
use super::shader::{Bindings, Input, ShaderRef, Stage, WorkGroupShape};
use super::{SHARED_BYTES, StageBindings};
use crate::ir::{self, F32, I32, LANES, Mask, Program, Ptr, Root, Window};

/// The turns of loops that all the items of a group may take together. That is a second or two of the shortest loop.
const TURNS: usize = 1 << 30;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ComputeKey {
    pub shader: ShaderRef,
    pub bindings: StageBindings,
}

impl WorkGroupShape {
    /// How many run together. Small ones would leave most lanes idle by themselves.
    pub fn packed(&self) -> usize {
        const LANES_TO_FILL: usize = 8 * LANES;
        match self.invocations() {
            size if size < 2 * LANES => {
                (LANES_TO_FILL / size.max(1)).min(SHARED_BYTES / self.shared_bytes.max(1)).max(1)
            }
            _ => 1,
        }
    }

    /// Of those that run together.
    pub fn items(&self) -> usize {
        (self.packed() * self.invocations()).div_ceil(LANES)
    }

    /// From the shared memory of one to that of the next.
    pub fn shared_stride(&self) -> usize {
        self.shared_bytes.next_multiple_of(16)
    }
}

impl ComputeKey {
    pub fn program(&self, shape: WorkGroupShape) -> Program {
        let emit = || {
            let number = Ptr::root(Root::Item).broadcast() + I32::pattern(from_fn(|lane| lane as i32));
            let size = shape.invocations() as i32;
            let group = if shape.packed() == 1 { 0.into() } else { number.div_unsigned(size.into()) };
            self.shader.get().emit(&mut ComputeStage { key: self, shape, number, group });
        };
        ir::build(size_of::<u32>() as u32, emit).0.in_groups_of(shape.items())
    }
}

struct ComputeStage<'a> {
    key: &'a ComputeKey,
    shape: WorkGroupShape,
    /// Of the invocation and of its work group, among those that run together.
    number: I32,
    group: I32,
}

fn record(offset: usize) -> I32 {
    Ptr::root(Root::Group).offset(offset).broadcast()
}

impl Stage for ComputeStage<'_> {
    fn input(&mut self, input: Input, axis: usize) -> F32 {
        let (size, axis) = (self.shape.size.map(u32::cast_signed), axis % 3);
        match input {
            Input::LocalInvocationId if size[axis] > 1 => {
                self.number.div_unsigned(size[..axis].iter().product::<i32>().into()).rem_unsigned(size[axis].into())
            }
            Input::WorkGroupId => {
                record(offset_of!(WorkRecord, first_id) + 4 * axis) + self.group * i32::from(axis == 0)
            }
            Input::WorkGroupCount => Resources::at(|r| &r.command.work_groups[axis]).broadcast(),
            _ => 0.into(),
        }
        .as_f32()
    }

    fn bindings(&self) -> &dyn Bindings {
        &self.key.bindings
    }

    fn real(&mut self) -> Mask {
        match self.shape.packed() == 1 && self.shape.invocations().is_multiple_of(LANES) {
            true => true.into(),
            false => self.number.lt(record(offset_of!(WorkRecord, invocations))),
        }
    }

    fn loop_budget(&self) -> i32 {
        (TURNS / self.shape.items()) as i32
    }

    fn shared(&mut self) -> Option<Window> {
        let start = self.group.min(self.shape.packed() as i32 - 1) * self.shape.shared_stride() as i32;
        Some(Window::new(Ptr::root(Root::Shared), start, (self.shape.shared_bytes as i32).into()))
    }
}
