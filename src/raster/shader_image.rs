//! An image as shaders load and store it.

use super::buffer::{BufferRange, Texels};
use super::copies::Copies;
use super::texture::MAX_BUFFER_TEXELS;
use crate::image::{Format, Image, Layout, Memory, OutOfMemory};
use crate::pipeline::layout::ImageResource;
use crate::pipeline::{ImageShape, TextureKind};

#[derive(Clone)]
pub struct ShaderImage {
    pub(super) shape: ImageShape,
    pub(super) texels: Texels,
}

impl ShaderImage {
    /// The storage must allow sampling. `None` if the formats differ in size.
    pub fn new(kind: TextureKind, format: Format, image: Image) -> Option<ShaderImage> {
        image.storage().expect_kernel_writes();
        let shape = ImageShape { kind, format, layout: image.layout() };
        (format.bytes() == image.texel_bytes() && !image.size().contains(&0))
            .then_some(ShaderImage { shape, texels: Texels::Image(image) })
    }

    /// `None` if it holds no texel.
    pub fn of_buffer(format: Format, range: BufferRange) -> Option<ShaderImage> {
        let shape = ImageShape { kind: TextureKind::Buffer, format, layout: Layout::Linear };
        (range.bytes().len() >= format.bytes()).then_some(ShaderImage { shape, texels: Texels::Buffer(range) })
    }

    pub fn copied(&self, copies: &mut Copies) -> Result<ShaderImage, OutOfMemory> {
        Ok(ShaderImage { texels: copies.of_texels(&self.texels)?, ..*self })
    }

    pub(super) fn image(&self) -> Option<&Image> {
        self.texels.image()
    }

    pub(super) fn memory(&self) -> &Memory {
        self.texels.memory()
    }

    pub(super) fn is(&self, other: &ShaderImage) -> bool {
        match (self.image(), other.image()) {
            (Some(image), Some(other)) => image.is(other),
            _ => std::ptr::eq(self.memory(), other.memory()),
        }
    }

    pub(super) fn resource(&self) -> ImageResource {
        match &self.texels {
            Texels::Image(image) => ImageResource {
                address: image.address(0, 0, 0).expose_provenance() as u64,
                size: image.size(),
                samples: image.samples(),
                pitch: image.pitch() as u32,
                layer_pitch: image.layer_texels() as u32,
                sample_pitch: image.slice_texels() as u32,
                padding: 0,
            },
            Texels::Buffer(range) => ImageResource {
                address: range.address(),
                size: [(range.bytes().len() / self.shape.format.bytes()).min(MAX_BUFFER_TEXELS) as u32, 1, 1],
                samples: 1,
                ..bytemuck::Zeroable::zeroed()
            },
        }
    }
}
