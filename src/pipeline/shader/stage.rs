//! What a shader can ask of the kernel around it.

use super::{Fetch, ImagePlace, Input, Interpolation, Output, Place, Sample, Varying};
use crate::ir::{F32, I32, Mask, Update, Window};

/// Unused results cost nothing. A stage that lacks something leaves its method as it is here.
///
/// Integers pass as `F32`s that hold their bits: inputs, flat varyings, outputs and texels alike.
pub trait Stage {
    /// Emits the fetch or interpolation where it is called, so call it at each use: repeats are merged.
    /// In a shader that runs per sample, every varying is taken at the sample.
    fn input(&mut self, input: Input, component: usize) -> F32;

    /// Call it outside all regions, once for each component that the shader writes.
    fn output(&mut self, _: Output, _component: usize, _: F32) {}

    /// Whether a component of a position or a colour makes any difference.
    fn keeps(&self, _: Output, _component: usize) -> bool {
        false
    }

    fn bindings(&self) -> &dyn Bindings;

    /// The lanes whose results matter, with those that derivatives need. The others may hold any input.
    fn active(&mut self) -> Mask {
        self.real()
    }

    /// The lanes that are invocations in their own right, and not helpers, padding or discarded by now. Only they may
    /// change memory, so the shader masks every store and update with this.
    fn real(&mut self) -> Mask;

    /// The turns that one invocation may take in an outermost loop, and in all inner loops together.
    fn loop_budget(&self) -> i32 {
        1 << 17
    }

    /// Drops these fragments. Their lanes go on, for derivatives. It may be called inside regions.
    fn discard(&mut self, _lanes: Mask) {}

    /// For `interpolateAtOffset` and its kin.
    fn interpolate(&mut self, varying: Varying, component: usize, _: Interpolation, _: Place) -> F32 {
        self.input(Input::Varying(varying), component)
    }

    /// What the stage before gave to `Output::Export(word)`, for one vertex of a primitive or patch. An evaluation
    /// shader has this only where there is no control shader. Any number of a vertex is safe.
    fn import(&mut self, _vertex: I32, _word: usize) -> F32 {
        0.0.into()
    }

    /// The `PatchShape::words` that a control shader loads and stores as its outputs, in place of calling `output`,
    /// and that the evaluation shader after it loads. They start as zero. Use `ir::barrier` for `barrier()`.
    fn patch(&mut self) -> Option<Window> {
        None
    }

    /// A work group's `WorkGroupShape::shared_bytes`.
    fn shared(&mut self) -> Option<Window> {
        None
    }

    /// Makes a vertex of the outputs given since the last one. Both may be called inside regions.
    fn emit_vertex(&mut self, _stream: usize, _lanes: Mask) {}

    fn end_primitive(&mut self, _stream: usize, _lanes: Mask) {}
}

/// The textures, images and buffers of a stage. Slots are constants, so a shader that indexes an array of them asks
/// for each in a region of its own.
pub trait Bindings {
    fn sample(&self, request: Sample) -> [F32; 4];

    fn fetch(&self, request: Fetch) -> [F32; 4];

    /// The texel's index in its storage or buffer, and whether the texture has such a texel.
    fn locate_fetch(&self, request: Fetch) -> (I32, Mask);

    /// Likewise, counted from the image's first texel.
    fn locate_texel(&self, place: ImagePlace) -> (I32, Mask);

    /// Of a level, counted from the base level: the size along each axis, then the layers of an array (the cubes of
    /// an array of cubes). The fourth value is the number of levels, or of a multisample texture's samples.
    fn texture_size(&self, slot: usize, level: I32) -> [I32; 4];

    /// An element of `DrawState::storage`, which all stages share: a storage block, or a buffer of atomic counters.
    fn storage(&self, slot: usize) -> Window;

    fn load_texel(&self, place: ImagePlace) -> [F32; 4];

    fn store_texel(&self, place: ImagePlace, value: [F32; 4], lanes: Mask);

    /// Returns the word that was there.
    fn update_texel(&self, place: ImagePlace, update: Update, lanes: Mask) -> I32;

    /// As `imageSize` gives it. The fourth value is the number of samples.
    fn image_size(&self, slot: usize) -> [I32; 4];

    /// Reports that these lanes spent their `Stage::loop_budget`. A shader with a real loop calls it at its end.
    fn cut_short(&self, lanes: Mask);
}
