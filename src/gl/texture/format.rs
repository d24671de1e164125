//! Internal formats of textures and renderbuffers, and how each is stored.

use super::{PALETTED_FORMATS, Target};
use crate::gl::Feature;
use crate::gl::pixels::Aspect;
use crate::gl::prelude::*;
use crate::image::blocks::{ASTC_FOOTPRINTS, Codec};
use crate::image::{Base, Format, Number};

#[derive(Clone, Copy, PartialEq)]
pub struct InternalFormat {
    /// What queries report.
    pub name: GLenum,
    /// For a compressed format, what its blocks are decoded to.
    pub stored: Format,
    /// A stencil image goes with the depth.
    pub packed_stencil: bool,
    pub codec: Option<Codec>,
}

/// A legacy format that has no row of its own is stored in the next larger one.
#[rustfmt::skip]
fn plain_format(name: GLenum) -> Option<Format> {
    use Base::*;
    use Number::*;
    // Extensions number their formats in runs, each with the bases in one order.
    const FLOAT_ORDER: [Base; 6] = [Rgba, Rgb, Alpha, Intensity, Luminance, LuminanceAlpha];
    const SIGNED_ORDER: [Base; 4] = [Red, Rg, Rgb, Rgba];
    const LEGACY_SIGNED_ORDER: [Base; 4] = [Alpha, Luminance, LuminanceAlpha, Intensity];
    let after = |first: GLenum| (name - first) as usize;
    let packed = |base, number, bits| Some(Format { base, number, bits });
    let (base, number, width) = match name {
        GL_RED | GL_R8 => (Red, Unorm, 8),
        GL_R16 => (Red, Unorm, 16),
        GL_RG | GL_RG8 => (Rg, Unorm, 8),
        GL_RG16 => (Rg, Unorm, 16),
        3 | GL_RGB | GL_R3_G3_B2 | GL_RGB4..=GL_RGB8 => (Rgb, Unorm, 8),
        GL_RGB565 => return Some(Format::RGB565),
        GL_RGB10 => (Rgb, Unorm, 10),
        GL_RGB12 | GL_RGB16 => (Rgb, Unorm, 16),
        4 | GL_RGBA | GL_RGBA8 => (Rgba, Unorm, 8),
        GL_RGBA2 | GL_RGBA4 => (Rgba, Unorm, 4),
        GL_RGB5_A1 => return packed(Rgba, Unorm, [5, 5, 5, 1]),
        GL_RGB10_A2 => return packed(Rgba, Unorm, [10, 10, 10, 2]),
        GL_RGBA12 | GL_RGBA16 => (Rgba, Unorm, 16),
        GL_ALPHA | GL_ALPHA4 | GL_ALPHA8 => (Alpha, Unorm, 8),
        GL_ALPHA12 | GL_ALPHA16 => (Alpha, Unorm, 16),
        1 | GL_LUMINANCE | GL_LUMINANCE4 | GL_LUMINANCE8 => (Luminance, Unorm, 8),
        GL_LUMINANCE12 | GL_LUMINANCE16 => (Luminance, Unorm, 16),
        2 | GL_LUMINANCE_ALPHA | GL_LUMINANCE4_ALPHA4..=GL_LUMINANCE8_ALPHA8 => (LuminanceAlpha, Unorm, 8),
        GL_LUMINANCE12_ALPHA4..=GL_LUMINANCE16_ALPHA16 => (LuminanceAlpha, Unorm, 16),
        GL_INTENSITY..=GL_INTENSITY8 => (Intensity, Unorm, 8),
        GL_INTENSITY12 | GL_INTENSITY16 => (Intensity, Unorm, 16),

        GL_SRGB..=GL_SLUMINANCE8 => ([Rgb, Rgba, LuminanceAlpha, Luminance][after(GL_SRGB) / 2], Srgb, 8),
        GL_RED_SNORM..=GL_RGBA16_SNORM
            => (SIGNED_ORDER[after(GL_RED_SNORM) % 4], Snorm, [8, 8, 16][after(GL_RED_SNORM) / 4]),
        GL_ALPHA_SNORM..=GL_INTENSITY16_SNORM
            => (LEGACY_SIGNED_ORDER[after(GL_ALPHA_SNORM) % 4], Snorm, [8, 8, 16][after(GL_ALPHA_SNORM) / 4]),

        GL_R16F..=GL_RG32F => ([Red, Rg][after(GL_R16F) / 2], Float, [16, 32][after(GL_R16F) % 2]),
        GL_RGBA32F..=GL_LUMINANCE_ALPHA16F_ARB
            => (FLOAT_ORDER[after(GL_RGBA32F) % 6], Float, [32, 16][after(GL_RGBA32F) / 6]),
        GL_R11F_G11F_B10F => return packed(Rgb, Float, [11, 11, 10, 0]),
        GL_RGB9_E5 => (Rgb, SharedExponent, 9),

        GL_R8I..=GL_RG32UI
            => ([Red, Rg][after(GL_R8I) / 6], [Sint, Uint][after(GL_R8I) % 2], [8, 16, 32][after(GL_R8I) / 2 % 3]),
        GL_RGBA32UI..=GL_LUMINANCE_ALPHA8I_EXT => {
            let index = after(GL_RGBA32UI);
            (FLOAT_ORDER[index % 6], [Uint, Sint][index / 18], [32, 16, 8][index / 6 % 3])
        }
        GL_RGB10_A2UI => return packed(Rgba, Uint, [10, 10, 10, 2]),

        GL_DEPTH_COMPONENT16 => (Depth, Unorm, 16),
        GL_DEPTH_COMPONENT | GL_DEPTH_COMPONENT24 | GL_DEPTH_STENCIL | GL_DEPTH24_STENCIL8 => (Depth, Unorm, 24),
        GL_DEPTH_COMPONENT32 => (Depth, Unorm, 32),
        GL_DEPTH_COMPONENT32F | GL_DEPTH32F_STENCIL8 => (Depth, Float, 32),
        GL_STENCIL_INDEX | GL_STENCIL_INDEX1..=GL_STENCIL_INDEX16 => (Stencil, Uint, 8),
        _ => return None,
    };
    Some(Format::new(base, number, width))
}

/// Each with the plain format that it is decoded to.
const COMPRESSED: [(GLenum, Codec, GLenum); 27] = [
    (GL_COMPRESSED_RGB_S3TC_DXT1_EXT, Codec::Dxt1, GL_RGB8),
    (GL_COMPRESSED_RGBA_S3TC_DXT3_EXT, Codec::Dxt3, GL_RGBA8),
    (GL_COMPRESSED_RGBA_S3TC_DXT5_EXT, Codec::Dxt5, GL_RGBA8),
    (GL_COMPRESSED_RGBA_S3TC_DXT1_EXT, Codec::Dxt1, GL_RGBA8),
    (GL_COMPRESSED_SRGB_S3TC_DXT1_EXT, Codec::Dxt1, GL_SRGB8),
    (GL_COMPRESSED_SRGB_ALPHA_S3TC_DXT1_EXT, Codec::Dxt1, GL_SRGB8_ALPHA8),
    (GL_COMPRESSED_SRGB_ALPHA_S3TC_DXT3_EXT, Codec::Dxt3, GL_SRGB8_ALPHA8),
    (GL_COMPRESSED_SRGB_ALPHA_S3TC_DXT5_EXT, Codec::Dxt5, GL_SRGB8_ALPHA8),
    (GL_COMPRESSED_RED_RGTC1, Codec::Rgtc, GL_R8),
    (GL_COMPRESSED_SIGNED_RED_RGTC1, Codec::Rgtc, GL_R8_SNORM),
    (GL_COMPRESSED_RG_RGTC2, Codec::Rgtc, GL_RG8),
    (GL_COMPRESSED_SIGNED_RG_RGTC2, Codec::Rgtc, GL_RG8_SNORM),
    (GL_COMPRESSED_RGBA_BPTC_UNORM, Codec::Bptc, GL_RGBA8),
    (GL_COMPRESSED_SRGB_ALPHA_BPTC_UNORM, Codec::Bptc, GL_SRGB8_ALPHA8),
    (GL_COMPRESSED_RGB_BPTC_SIGNED_FLOAT, Codec::BptcFloat { is_signed: true }, GL_RGB16F),
    (GL_COMPRESSED_RGB_BPTC_UNSIGNED_FLOAT, Codec::BptcFloat { is_signed: false }, GL_RGB16F),
    (GL_ETC1_RGB8_OES, Codec::Etc2, GL_RGB8),
    (GL_COMPRESSED_RGB8_ETC2, Codec::Etc2, GL_RGB8),
    (GL_COMPRESSED_SRGB8_ETC2, Codec::Etc2, GL_SRGB8),
    (GL_COMPRESSED_RGB8_PUNCHTHROUGH_ALPHA1_ETC2, Codec::Etc2PunchThrough, GL_RGBA8),
    (GL_COMPRESSED_SRGB8_PUNCHTHROUGH_ALPHA1_ETC2, Codec::Etc2PunchThrough, GL_SRGB8_ALPHA8),
    (GL_COMPRESSED_RGBA8_ETC2_EAC, Codec::Etc2Alpha, GL_RGBA8),
    (GL_COMPRESSED_SRGB8_ALPHA8_ETC2_EAC, Codec::Etc2Alpha, GL_SRGB8_ALPHA8),
    (GL_COMPRESSED_R11_EAC, Codec::Eac, GL_R16),
    (GL_COMPRESSED_SIGNED_R11_EAC, Codec::Eac, GL_R16_SNORM),
    (GL_COMPRESSED_RG11_EAC, Codec::Eac, GL_RG16),
    (GL_COMPRESSED_SIGNED_RG11_EAC, Codec::Eac, GL_RG16_SNORM),
];

/// `COMPRESSED`, and then ASTC, whose names run through its footprints.
fn compressed() -> impl Iterator<Item = (GLenum, Codec, GLenum)> {
    let astc = [(GL_COMPRESSED_RGBA_ASTC_4x4, GL_RGBA8), (GL_COMPRESSED_SRGB8_ALPHA8_ASTC_4x4, GL_SRGB8_ALPHA8)];
    let footprints = |(first, plain): (GLenum, GLenum)| {
        (0..ASTC_FOOTPRINTS.len() as u8).map(move |index| (first + GLenum::from(index), Codec::Astc(index), plain))
    };
    COMPRESSED.into_iter().chain(astc.into_iter().flat_map(footprints))
}

/// Generic compressed formats are left uncompressed.
fn uncompressed(name: GLenum) -> GLenum {
    match name {
        GL_COMPRESSED_ALPHA => GL_ALPHA,
        GL_COMPRESSED_LUMINANCE => GL_LUMINANCE,
        GL_COMPRESSED_LUMINANCE_ALPHA => GL_LUMINANCE_ALPHA,
        GL_COMPRESSED_INTENSITY => GL_INTENSITY,
        GL_COMPRESSED_RED => GL_RED,
        GL_COMPRESSED_RG => GL_RG,
        GL_COMPRESSED_RGB => GL_RGB,
        GL_COMPRESSED_RGBA => GL_RGBA,
        GL_COMPRESSED_SRGB => GL_SRGB,
        GL_COMPRESSED_SRGB_ALPHA => GL_SRGB_ALPHA,
        GL_COMPRESSED_SLUMINANCE => GL_SLUMINANCE,
        GL_COMPRESSED_SLUMINANCE_ALPHA => GL_SLUMINANCE_ALPHA,
        _ => name,
    }
}

/// What a texture reports of a format that was asked for.
fn base_name(name: GLenum) -> GLenum {
    match name {
        GL_COMPRESSED_SRGB => GL_RGB,
        GL_COMPRESSED_SRGB_ALPHA => GL_RGBA,
        GL_COMPRESSED_SLUMINANCE => GL_LUMINANCE,
        GL_COMPRESSED_SLUMINANCE_ALPHA => GL_LUMINANCE_ALPHA,
        _ => uncompressed(name),
    }
}

impl InternalFormat {
    pub const RGBA: InternalFormat = InternalFormat::plain(GL_RGBA, Format::RGBA8);
    pub const RGB: InternalFormat = InternalFormat::plain(GL_RGB, Format::RGB8);
    pub const fn plain(name: GLenum, stored: Format) -> Self {
        Self {
            name,
            stored,
            packed_stencil: matches!(name, GL_DEPTH_STENCIL | GL_DEPTH24_STENCIL8 | GL_DEPTH32F_STENCIL8),
            codec: None,
        }
    }

    /// Whatever the context.
    pub fn parse(name: GLenum) -> Option<Self> {
        if let Some(stored) = plain_format(uncompressed(name)) {
            return Some(Self::plain(base_name(name), stored));
        }
        let (_, codec, plain) = compressed().find(|row| row.0 == name)?;
        Some(Self { codec: Some(codec), ..Self::plain(name, plain_format(plain)?) })
    }

    #[rustfmt::skip]
    pub fn is_sized(&self) -> bool {
        !matches!(self.name,
            1..=4 | GL_STENCIL_INDEX..=GL_LUMINANCE_ALPHA | GL_RG | GL_INTENSITY | GL_DEPTH_STENCIL | GL_BGRA | GL_SRGB
            | GL_SRGB_ALPHA | GL_SLUMINANCE | GL_SLUMINANCE_ALPHA | GL_RED_SNORM..=GL_RGBA_SNORM
            | GL_ALPHA_SNORM..=GL_INTENSITY_SNORM)
    }

    /// Alpha, luminance and intensity, which only the compatibility profile has sized formats for.
    pub fn is_legacy(&self) -> bool {
        matches!(self.stored.base, Base::Alpha | Base::Luminance | Base::LuminanceAlpha | Base::Intensity)
    }

    /// Levels may name their format in different ways, such as 4 and GL_RGBA8.
    pub fn is_stored_like(&self, other: &Self) -> bool {
        Self { name: other.name, ..*self } == *other
    }

    /// Whether it is stored in more bits than its name says.
    #[rustfmt::skip]
    pub fn is_widened(&self) -> bool {
        matches!(self.name, GL_ALPHA4 | GL_ALPHA12 | GL_LUMINANCE4 | GL_LUMINANCE12 | GL_LUMINANCE4_ALPHA4
            | GL_LUMINANCE6_ALPHA2 | GL_LUMINANCE12_ALPHA4 | GL_LUMINANCE12_ALPHA12 | GL_INTENSITY4 | GL_INTENSITY12
            | GL_R3_G3_B2 | GL_RGB4 | GL_RGB5 | GL_RGB12 | GL_RGBA2 | GL_RGBA12)
    }

    /// In texels, across and up. A plain format's is one texel.
    pub fn block_size(&self) -> [u32; 2] {
        self.codec.map_or([1; 2], Codec::block_size)
    }

    /// Whether a target can hold this compressed format.
    pub fn has_blocks_for(&self, target: Target) -> bool {
        match target {
            Target::TwoD | Target::Cube => true,
            Target::TwoDArray | Target::CubeArray => self.name != GL_ETC1_RGB8_OES,
            Target::ThreeD => matches!(self.codec, Some(Codec::Bptc | Codec::BptcFloat { .. })),
            _ => false,
        }
    }

    pub fn aspects(&self) -> &'static [Aspect] {
        match self.stored.base {
            Base::Depth if self.packed_stencil => &[Aspect::Depth, Aspect::Stencil],
            Base::Depth => &[Aspect::Depth],
            Base::Stencil => &[Aspect::Stencil],
            _ => &[Aspect::Color],
        }
    }

    /// The bits of red, green, blue or alpha, as a framebuffer has them.
    pub fn channel_bits(&self, channel: usize) -> u32 {
        match self.stored.base {
            Base::Depth | Base::Stencil => 0,
            Base::Intensity if channel == 3 => self.stored.channel_bits(0),
            _ => self.stored.channel_bits(channel),
        }
    }

    pub fn depth_bits(&self) -> u32 {
        if self.stored.base == Base::Depth { self.stored.bits[0].into() } else { 0 }
    }

    pub fn stencil_bits(&self) -> u32 {
        u32::from(self.aspects().contains(&Aspect::Stencil)) * limits::STENCIL_BITS
    }

    pub fn component_type(&self) -> GLenum {
        match self.stored.number {
            Number::Unorm | Number::Srgb => GL_UNSIGNED_NORMALIZED,
            Number::Snorm => GL_SIGNED_NORMALIZED,
            Number::Float | Number::SharedExponent => GL_FLOAT,
            Number::Uint => GL_UNSIGNED_INT,
            Number::Sint => GL_INT,
        }
    }
}

impl Context {
    /// Nothing unless this context has it.
    pub(in crate::gl) fn internal_format(&self, name: GLenum) -> Option<InternalFormat> {
        if name == GL_BGRA && self.supports(Feature::EXT_texture_format_BGRA8888) {
            return Some(InternalFormat::plain(name, Format::RGBA8));
        }
        let format = InternalFormat::parse(name).filter(|_| self.knows(name) || (1..=4).contains(&name))?;
        let is_allowed = match self.api() {
            Api::Compatibility => true,
            Api::Core | Api::ForwardCompatible => name > 4 && !format.is_legacy(),
            Api::Es1 | Api::Es2 => name > 4 && name != GL_SRGB && name != GL_STENCIL_INDEX,
        };
        is_allowed.then_some(format)
    }

    /// Whether a framebuffer can have an attachment of this format.
    pub(in crate::gl) fn can_render_to(&self, format: &InternalFormat) -> bool {
        let Format { base, number, bits } = format.stored;
        match number {
            _ if format.codec.is_some() => false,
            Number::SharedExponent => false,
            _ if !self.is_es() || !format.stored.is_color() => true,
            // OpenGL ES 3.0, table 3.13, with the extensions for floats and 16 bits.
            _ if format.is_legacy() => false,
            Number::Snorm => false,
            Number::Float if !self.supports(Feature::EXT_color_buffer_float) => false,
            Number::Float => bits[0] < 32 || base != Base::Rgb && format.is_sized(),
            Number::Unorm => base != Base::Rgb || bits[0] <= 8,
            _ => base != Base::Rgb,
        }
    }

    /// Whether a renderbuffer or a multisample texture can have this format. EXT_texture_shared_exponent allows its
    /// own, though no framebuffer with it is complete.
    pub(in crate::gl) fn suits_renderbuffers(&self, format: &InternalFormat) -> bool {
        self.can_render_to(format) || format.name == GL_RGB9_E5 && !self.is_es()
    }

    pub(in crate::gl) fn can_filter(&self, format: Format) -> bool {
        let lacks_floats = self.is_es() && !self.supports(Feature::OES_texture_float_linear);
        !(format.number.is_integer() || format.number == Number::Float && lacks_floats)
    }

    /// What GL_COMPRESSED_TEXTURE_FORMATS lists. OpenGL itself lists only those that are fit for general use.
    pub(in crate::gl) fn compressed_formats(&self) -> Vec<GLenum> {
        let is_general = |&(name, codec, plain): &(GLenum, Codec, GLenum)| match codec {
            Codec::Dxt1 => name == GL_COMPRESSED_RGB_S3TC_DXT1_EXT,
            Codec::Dxt3 | Codec::Dxt5 => plain == GL_RGBA8,
            Codec::Rgtc | Codec::Bptc | Codec::BptcFloat { .. } | Codec::Astc(_) => false,
            _ => true,
        };
        let blocks = compressed().filter(|row| self.is_es() || is_general(row)).map(|row| row.0);
        blocks.chain(PALETTED_FORMATS).filter(|&name| self.knows(name)).collect()
    }
}
