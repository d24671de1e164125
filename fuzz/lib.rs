//! What the fuzz targets share.

use frisket::ir::{self, F32, I32, Lanes, Mask, Packing, Ptr, Root, Update, Window};
use frisket::pipeline::shader::{Bindings, Fetch, ImagePlace, Input, Output, Sample, ShaderRef, Stage};
use frisket::pipeline::{IMAGE_SLOTS, SAMPLERS, STORAGE_SLOTS, VERTEX_STREAMS};

/// A kernel whose inputs are unknown and whose outputs are all kept, so that nothing folds away.
struct Opaque;

fn unknown(component: usize) -> I32 {
    Ptr::root(Root::Item).offset(32 * component).load(Packing::Words)
}

fn keep(value: I32) {
    Ptr::root(Root::Item).store(Packing::Words, value);
}

fn window() -> Window {
    Window::new(Ptr::root(Root::Item).pointer(), 0.into(), unknown(0))
}

impl Stage for Opaque {
    fn input(&mut self, _: Input, component: usize) -> F32 {
        assert!(component < 8);
        unknown(component).as_f32()
    }

    fn output(&mut self, _: Output, component: usize, value: F32) {
        assert!(component < 4);
        keep(value.bits());
    }

    fn bindings(&self) -> &dyn Bindings {
        self
    }

    fn real(&mut self) -> Mask {
        unknown(0).gt(0)
    }

    fn discard(&mut self, lanes: Mask) {
        keep(lanes.bits());
    }

    fn import(&mut self, vertex: I32, _: usize) -> F32 {
        (vertex + unknown(0)).as_f32()
    }

    fn patch(&mut self) -> Option<Window> {
        Some(window())
    }

    fn shared(&mut self) -> Option<Window> {
        Some(window())
    }

    fn emit_vertex(&mut self, stream: usize, lanes: Mask) {
        self.end_primitive(stream, lanes);
    }

    fn end_primitive(&mut self, stream: usize, lanes: Mask) {
        assert!(stream < VERTEX_STREAMS);
        keep(lanes.bits());
    }
}

impl Bindings for Opaque {
    fn sample(&self, request: Sample) -> [F32; 4] {
        self.texture_size(request.slot, request.coords[0].bits()).map(I32::as_f32)
    }

    fn fetch(&self, request: Fetch) -> [F32; 4] {
        self.texture_size(request.slot, request.coords[0]).map(I32::as_f32)
    }

    fn locate_fetch(&self, request: Fetch) -> (I32, Mask) {
        let index = self.fetch(request)[0].bits();
        (index, index.ge(0))
    }

    fn locate_texel(&self, place: ImagePlace) -> (I32, Mask) {
        let index = self.load_texel(place)[0].bits();
        (index, index.ge(0))
    }

    fn texture_size(&self, slot: usize, level: I32) -> [I32; 4] {
        assert!(slot < SAMPLERS);
        [level + unknown(0); 4]
    }

    fn storage(&self, slot: usize) -> Window {
        assert!(slot < STORAGE_SLOTS);
        window()
    }

    fn load_texel(&self, place: ImagePlace) -> [F32; 4] {
        self.image_size(place.slot).map(|size| (size + place.coords[0]).as_f32())
    }

    fn store_texel(&self, place: ImagePlace, value: [F32; 4], lanes: Mask) {
        window().store(self.load_texel(place)[0].bits(), &value.map(F32::bits), lanes);
    }

    fn update_texel(&self, place: ImagePlace, update: Update, lanes: Mask) -> I32 {
        window().update(self.load_texel(place)[0].bits(), update, lanes)
    }

    fn image_size(&self, slot: usize) -> [I32; 4] {
        assert!(slot < IMAGE_SLOTS);
        [unknown(0); 4]
    }

    fn cut_short(&self, lanes: Mask) {
        keep(lanes.bits());
    }
}

pub fn lower(shader: &ShaderRef) {
    ir::build(256, || shader.get().emit(&mut Opaque));
}
