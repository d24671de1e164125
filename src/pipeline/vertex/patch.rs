//! How tessellation shaders reach their patches, and the control shader's kernel. There, a lane is a patch.

use std::array::from_fn;
use std::mem::offset_of;

use crate::ir::{self, F32, I32, Mask, Program, Ptr, ROW, Root, Window};
use crate::pipeline::StageBindings;
use crate::pipeline::layout::PatchBatch;
use crate::pipeline::shader::{Bindings, Input, PatchShape, ShaderRef, Stage};

/// Each lane's patch.
pub struct Patch {
    pub batch: Ptr,
    pub number: I32,
    /// What a control shader makes of it.
    pub shape: Option<PatchShape>,
}

impl Patch {
    fn pointer(&self, field: usize) -> Ptr {
        self.batch.offset(field).pointer()
    }

    pub fn id(&self) -> I32 {
        self.pointer(offset_of!(PatchBatch, ids)).gather(self.number, 4)
    }

    /// The vertices that it has from the vertex shader.
    pub fn size(&self) -> I32 {
        self.batch.offset(offset_of!(PatchBatch, size)).broadcast()
    }

    pub fn import(&self, vertex: I32, word: usize) -> F32 {
        let index = self.number * self.size() + vertex.min_unsigned(self.size() - 1);
        let offset = self.pointer(offset_of!(PatchBatch, offsets)).gather(index, 4);
        self.pointer(offset_of!(PatchBatch, vertices)).offset(word / ROW * 4 * ROW).gather4(offset, 1)[word % ROW]
            .as_f32()
    }

    pub fn words(&self) -> Option<Window> {
        let bytes = 4 * self.shape?.stride() as i32;
        Some(Window::new(self.pointer(offset_of!(PatchBatch, words)), self.number * bytes, bytes.into()))
    }
}

impl PatchShape {
    /// The words from one patch to the next.
    pub fn stride(&self) -> usize {
        self.words.max(PatchShape::LEVELS)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ControlKey {
    pub shader: ShaderRef,
    pub bindings: StageBindings,
}

impl ControlKey {
    pub fn program(&self, shape: PatchShape) -> Program {
        let emit = || {
            let batch = Ptr::root(Root::Shared);
            let number = Ptr::root(Root::Group).broadcast() + I32::pattern(from_fn(|lane| lane as i32));
            let count = batch.offset(offset_of!(PatchBatch, count)).broadcast();
            let patch = Patch { batch, number: number.min(count - 1), shape: Some(shape) };
            self.shader.get().emit(&mut ControlStage { key: self, patch, is_real: number.lt(count) });
        };
        ir::build(size_of::<u32>() as u32, emit).0.in_groups_of(shape.vertices)
    }
}

struct ControlStage<'a> {
    key: &'a ControlKey,
    patch: Patch,
    is_real: Mask,
}

impl Stage for ControlStage<'_> {
    fn input(&mut self, input: Input, _: usize) -> F32 {
        match input {
            Input::InvocationId => Ptr::root(Root::Item).broadcast(),
            Input::PrimitiveId => self.patch.id(),
            Input::PatchVertices => self.patch.size(),
            _ => 0.into(),
        }
        .as_f32()
    }

    fn bindings(&self) -> &dyn Bindings {
        &self.key.bindings
    }

    fn real(&mut self) -> Mask {
        self.is_real
    }

    fn import(&mut self, vertex: I32, word: usize) -> F32 {
        self.patch.import(vertex, word)
    }

    fn patch(&mut self) -> Option<Window> {
        self.patch.words()
    }
}
