//! Decides whether a texture's tiles may stay sketches, which is so until something needs most of its texels.

use super::Device;
use crate::image::Image;
use crate::pipeline::shader::ShaderStage;
use crate::pipeline::{Filter, TextureKind};
use crate::raster::draw::DrawState;
use crate::raster::queue::{self, Urgency};
use crate::raster::scene::Scene;
use crate::raster::texture::Texture;

/// Working out one texel of a sketch costs about as much as drawing this many.
const TEXELS_FOR_A_LOOKUP: usize = 16;

/// What a shader is taken to ask of a shadow map for each fragment.
const LOOKUPS_OF_A_SHADER: usize = 9;

impl Device {
    /// Writes out the sketches that a draw or a dispatch cannot read as it is, or would read too much of. Call it before the
    /// pipeline is selected.
    #[inline]
    pub(super) fn review_sketches(&mut self, state: &DrawState) {
        state
            .images
            .iter()
            .flatten()
            .filter_map(|image| image.image())
            .for_each(|image| self.write_out_sketches(image));
        if !state.textures.is_news(&mut self.reviewed_version) {
            return;
        }
        for (stage, textures) in state.textures.iter() {
            for texture in textures.iter().flatten() {
                let Some(image) = texture.sketched() else { continue };
                if stage != ShaderStage::Fragment || !is_read_sparsely(texture, image, state) {
                    self.write_out_sketches(image);
                }
                self.preparer.forget_textures();
            }
        }
    }

    /// Queues the writing of all its texels, and has them written from now on.
    #[inline]
    pub(super) fn write_out_sketches(&mut self, image: &Image) {
        if image.storage().was_sketched() {
            if self.recorded_use(image.memory()).is_some() {
                self.flush();
            }
            let settled = Some(image.storage().level(0));
            let scene = Scene { settled, mishaps: self.mishaps.clone(), ..Scene::default() };
            self.last_ticket = queue::submit(scene, 0.25, Urgency::Background);
            image.storage().end_sketching();
            self.preparer.forget_textures();
        }
    }
}

fn is_read_sparsely(texture: &Texture, image: &Image, state: &DrawState) -> bool {
    let shape = &texture.shape;
    let taps = if shape.min == Filter::Nearest && shape.mag == Filter::Nearest { 1 } else { 4 };
    let lookups =
        state.target.area().count() * taps * if state.fragment.shader.is_some() { LOOKUPS_OF_A_SHADER } else { 1 };
    let is_plain =
        matches!(shape.kind, TextureKind::TwoD | TextureKind::Rectangle) && shape.mip.is_none() && image.offset() == 0;
    is_plain && lookups * TEXELS_FOR_A_LOOKUP <= image.slice_texels()
}
