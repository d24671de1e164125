//! Internal formats of textures and renderbuffers. All but float ones have 8 bits a channel, or 24 of depth.

use crate::gl::pixels::Plane;
use crate::gl::prelude::*;
use crate::image::Format;
use crate::image::convert::s3tc::Codec;

#[derive(Clone, Copy, PartialEq)]
pub struct InternalFormat {
    /// What queries report.
    pub name: GLenum,
    pub base: Format,
    /// A stencil plane goes with the depth.
    pub packed_stencil: bool,
    pub srgb: bool,
    pub codec: Option<Codec>,
    /// From OES_texture_float.
    pub float: bool,
}

impl InternalFormat {
    pub fn parse(name: GLenum) -> Option<Self> {
        let srgb = (GL_SRGB..=GL_COMPRESSED_SRGB_ALPHA_S3TC_DXT5_EXT).contains(&name);
        // Generic compressed formats are left uncompressed, and report their base format.
        let name = match name {
            GL_COMPRESSED_ALPHA => GL_ALPHA,
            GL_COMPRESSED_LUMINANCE | GL_COMPRESSED_SLUMINANCE => GL_LUMINANCE,
            GL_COMPRESSED_LUMINANCE_ALPHA | GL_COMPRESSED_SLUMINANCE_ALPHA => GL_LUMINANCE_ALPHA,
            GL_COMPRESSED_INTENSITY => GL_INTENSITY,
            GL_COMPRESSED_RGB | GL_COMPRESSED_SRGB => GL_RGB,
            GL_COMPRESSED_RGBA | GL_COMPRESSED_SRGB_ALPHA => GL_RGBA,
            _ => name,
        };
        let (base, codec) = match name {
            GL_ALPHA | GL_ALPHA4..=GL_ALPHA16 => (Format::Alpha, None),
            1 | GL_LUMINANCE | GL_LUMINANCE4..=GL_LUMINANCE16 | GL_SLUMINANCE | GL_SLUMINANCE8 => {
                (Format::Luminance, None)
            }
            2 | GL_LUMINANCE_ALPHA | GL_LUMINANCE4_ALPHA4..=GL_LUMINANCE16_ALPHA16 => (Format::LuminanceAlpha, None),
            GL_SLUMINANCE_ALPHA | GL_SLUMINANCE8_ALPHA8 => (Format::LuminanceAlpha, None),
            GL_INTENSITY..=GL_INTENSITY16 => (Format::Intensity, None),
            3 | GL_RGB | GL_R3_G3_B2 | GL_RGB4..=GL_RGB16 | GL_RGB565 | GL_SRGB | GL_SRGB8 => (Format::Rgb, None),
            4 | GL_RGBA | GL_RGBA2..=GL_RGBA16 | GL_SRGB_ALPHA | GL_SRGB8_ALPHA8 => (Format::Rgba, None),
            GL_DEPTH_COMPONENT | GL_DEPTH_COMPONENT16..=GL_DEPTH_COMPONENT32 => (Format::Depth, None),
            GL_DEPTH_STENCIL | GL_DEPTH24_STENCIL8 => (Format::Depth, None),
            GL_STENCIL_INDEX | GL_STENCIL_INDEX1..=GL_STENCIL_INDEX16 => (Format::Stencil, None),
            GL_COMPRESSED_RGB_S3TC_DXT1_EXT | GL_COMPRESSED_SRGB_S3TC_DXT1_EXT => (Format::Rgb, Some(Codec::Bc1)),
            GL_COMPRESSED_RGBA_S3TC_DXT1_EXT | GL_COMPRESSED_SRGB_ALPHA_S3TC_DXT1_EXT => {
                (Format::Rgba, Some(Codec::Bc1))
            }
            GL_COMPRESSED_RGBA_S3TC_DXT3_EXT | GL_COMPRESSED_SRGB_ALPHA_S3TC_DXT3_EXT => {
                (Format::Rgba, Some(Codec::Bc2))
            }
            GL_COMPRESSED_RGBA_S3TC_DXT5_EXT | GL_COMPRESSED_SRGB_ALPHA_S3TC_DXT5_EXT => {
                (Format::Rgba, Some(Codec::Bc3))
            }
            _ => return None,
        };
        let packed_stencil = matches!(name, GL_DEPTH_STENCIL | GL_DEPTH24_STENCIL8);
        Some(Self { name, base, packed_stencil, srgb, codec, float: false })
    }

    pub fn planes(&self) -> &'static [Plane] {
        match self.base {
            Format::Depth if self.packed_stencil => &[Plane::Depth, Plane::Stencil],
            Format::Depth => &[Plane::Depth],
            Format::Stencil => &[Plane::Stencil],
            _ => &[Plane::Color],
        }
    }

    /// The bits of red, green, blue and alpha, as a framebuffer has them.
    pub fn color_bits(&self) -> [u32; 4] {
        let (red, others) = match self.base {
            Format::Rgb | Format::Rgba => (true, true),
            Format::Luminance | Format::LuminanceAlpha | Format::Intensity => (true, false),
            _ => (false, false),
        };
        let alpha = matches!(self.base, Format::Rgba | Format::Alpha | Format::LuminanceAlpha | Format::Intensity);
        [red, others, others, alpha].map(|present| u32::from(present) * limits::COLOR_BITS)
    }

    pub fn depth_bits(&self) -> u32 {
        u32::from(self.base == Format::Depth) * limits::DEPTH_BITS
    }

    pub fn stencil_bits(&self) -> u32 {
        u32::from(self.planes().contains(&Plane::Stencil)) * limits::STENCIL_BITS
    }
}
