//! Loads, stores and atomics on images.

use super::addressing::{column_step, gather_texels, row_step};
use super::layout::{ImageResource, Resources};
use super::shader::ImagePlace;
use super::{TextureKind, texels};
use crate::image::{Format, Layout};
use crate::ir::{F32, I32, Lanes, Mask, Ptr, Update};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ImageShape {
    /// As the shader declares it.
    pub kind: TextureKind,
    /// That of the unit, which has the size of the image's own.
    pub format: Format,
    pub layout: Layout,
}

pub struct Access {
    slot: usize,
    shape: ImageShape,
}

impl Access {
    pub fn new(slot: usize, shape: ImageShape) -> Access {
        Access { slot, shape }
    }

    fn field(&self, field: impl FnOnce(&ImageResource) -> &u32) -> I32 {
        Resources::at(|r| field(&r.images[self.slot])).broadcast()
    }

    fn texels(&self) -> Ptr {
        Resources::at(|r| &r.images[self.slot].address).pointer().live()
    }

    /// The texel's index, which is zero where there is no such texel, and whether there is.
    pub fn locate(&self, ImagePlace { coords: [x, y, z], sample, .. }: ImagePlace) -> (I32, Mask) {
        let [y, layer] = if self.shape.kind == TextureKind::OneDArray { [0.into(), y] } else { [y, z] };
        let limits = [0, 1, 2].map(|axis| self.field(|image| &image.size[axis]));
        let mut is_inside = x.lt_unsigned(limits[0]) & y.lt_unsigned(limits[1]) & layer.lt_unsigned(limits[2]);
        let pitch = self.field(|image| &image.pitch);
        let mut index = layer * self.field(|image| &image.layer_pitch)
            + row_step(self.shape.layout, y, pitch)
            + column_step(self.shape.layout, x);
        if self.shape.kind.is_multisample() {
            is_inside = is_inside & sample.lt_unsigned(self.field(|image| &image.samples));
            index = index + sample * self.field(|image| &image.sample_pitch);
        }
        (index & is_inside.bits(), is_inside)
    }

    pub fn load(&self, place: ImagePlace) -> [F32; 4] {
        let (format, (index, is_inside)) = (self.shape.format, self.locate(place));
        let words = gather_texels(self.texels(), index, format.bytes());
        let components = texels::decode(format, words.map(|word| word & is_inside.bits()));
        texels::swizzle(format.base.swizzle(), format, components)
    }

    pub fn store(&self, place: ImagePlace, value: [F32; 4], lanes: Mask) {
        let (bytes, (index, is_inside)) = (self.shape.format.bytes() as u8, self.locate(place));
        let index = if bytes == 16 { index << 1 } else { index };
        self.texels().scatter(index, bytes.min(8), bytes, texels::encode(self.shape.format, value), lanes & is_inside);
    }

    pub fn update(&self, place: ImagePlace, update: Update, lanes: Mask) -> I32 {
        let (index, is_inside) = self.locate(place);
        self.texels().update(index, 4, update, lanes & is_inside & (self.shape.format.bytes() == 4))
    }

    pub fn size(&self) -> [I32; 4] {
        let [width, height, layers] = [0, 1, 2].map(|axis| self.field(|image| &image.size[axis]));
        let samples = self.field(|image| &image.samples);
        match self.shape.kind {
            TextureKind::OneDArray => [width, layers, 0.into(), samples],
            TextureKind::CubeArray => [width, height, layers.div_unsigned(6.into()), samples],
            _ => [width, height, layers, samples],
        }
    }
}
