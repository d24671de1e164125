//! What the fuzz targets share.

use frisket::ir::{self, F32, I32, Lanes, Mask, Packing, Ptr, Root};
use frisket::pipeline::shader::{Emitter, Fetch, Input, Output, Sample, ShaderRef, Stage};

/// A kernel whose inputs are unknown and whose outputs are all kept, so that nothing folds away.
struct Opaque;

impl Stage for Opaque {
    fn input(&mut self, _: Input, component: usize) -> F32 {
        Ptr::root(Root::Item).offset(32 * component).load(Packing::Words).as_f32()
    }

    fn output(&mut self, _: Output, component: usize, value: F32) {
        assert!(component < 4);
        Ptr::root(Root::Item).store(Packing::Words, value.bits());
    }

    fn sample(&mut self, request: Sample) -> [F32; 4] {
        assert!(request.slot < frisket::pipeline::SAMPLERS);
        [request.coords[0] + self.input(Input::FragCoord, 0); 4]
    }

    fn fetch(&mut self, request: Fetch) -> [F32; 4] {
        assert!(request.slot < frisket::pipeline::SAMPLERS);
        [request.coords[0].to_f32() + self.input(Input::FragCoord, 0); 4]
    }

    fn texture_size(&mut self, _: usize, level: I32) -> [I32; 3] {
        [level + self.input(Input::FragCoord, 0).bits(); 3]
    }

    fn emitter(&mut self) -> Option<&mut dyn Emitter> {
        Some(self)
    }

    fn discard(&mut self, lanes: Mask) {
        Ptr::root(Root::Item).store_mask(lanes);
    }

    fn active(&mut self) -> Mask {
        self.input(Input::FragCoord, 0).bits().gt(I32::from(0))
    }
}

impl Emitter for Opaque {
    fn import(&mut self, vertex: I32, _: usize) -> F32 {
        vertex.as_f32() + self.input(Input::FragCoord, 0)
    }

    fn emit_vertex(&mut self, lanes: Mask) {
        self.discard(lanes);
    }

    fn end_primitive(&mut self, lanes: Mask) {
        self.discard(lanes);
    }
}

pub fn lower(shader: &ShaderRef) {
    ir::build(128, || shader.get().emit(&mut Opaque));
}
