//! The textures, images and buffers of a stage, as its kernel reaches them.

use std::mem::offset_of;

use super::images::{self, ImageShape};
use super::layout::{Resources, StorageResource};
use super::shader::{Bindings, Fetch, ImagePlace, Sample, ShaderStage};
use super::{STORAGE_SLOTS, Samplers, sampling};
use crate::ir::{self, Atomic, F32, I32, Mask, Update, Window};

/// What the code of a stage depends on, of all that is bound.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct StageBindings {
    pub stage: ShaderStage,
    pub samplers: Samplers,
    /// By slot.
    pub images: Vec<Option<ImageShape>>,
}

impl StageBindings {
    fn image(&self, slot: usize) -> Option<images::Access> {
        Some(images::Access::new(slot, (*self.images.get(slot)?)?))
    }
}

impl Bindings for StageBindings {
    fn sample(&self, request: Sample) -> [F32; 4] {
        sampling::sample(self.stage, &self.samplers, request)
    }

    fn fetch(&self, request: Fetch) -> [F32; 4] {
        sampling::fetch(self.stage, &self.samplers, request)
    }

    fn locate_fetch(&self, request: Fetch) -> (I32, Mask) {
        sampling::locate(self.stage, &self.samplers, request)
    }

    fn locate_texel(&self, place: ImagePlace) -> (I32, Mask) {
        self.image(place.slot).map_or((0.into(), false.into()), |image| image.locate(place))
    }

    fn texture_size(&self, slot: usize, level: I32) -> [I32; 4] {
        sampling::size(self.stage, &self.samplers, slot, level)
    }

    fn storage(&self, slot: usize) -> Window {
        let resource = Resources::at(|r| &r.storage[slot.min(STORAGE_SLOTS - 1)]);
        let bytes = resource.offset(offset_of!(StorageResource, bytes)).broadcast();
        Window::new(resource.offset(offset_of!(StorageResource, address)).pointer(), 0.into(), bytes)
    }

    fn load_texel(&self, place: ImagePlace) -> [F32; 4] {
        self.image(place.slot).map_or([0.0.into(); 4], |image| image.load(place))
    }

    fn store_texel(&self, place: ImagePlace, value: [F32; 4], lanes: Mask) {
        self.image(place.slot).into_iter().for_each(|image| image.store(place, value, lanes));
    }

    fn update_texel(&self, place: ImagePlace, update: Update, lanes: Mask) -> I32 {
        self.image(place.slot).map_or(0.into(), |image| image.update(place, update, lanes))
    }

    fn image_size(&self, slot: usize) -> [I32; 4] {
        self.image(slot).map_or([0.into(); 4], |image| image.size())
    }

    fn cut_short(&self, lanes: Mask) {
        ir::if_any(lanes, || {
            let flag = Resources::at(|r| &r.cut_short).pointer();
            flag.update(0.into(), 1, Update::Combine(Atomic::Exchange, 1.into()), lanes);
        });
    }
}
