//! OpenGL ES converts next to nothing, so only some pixels go with each internal format.

use super::InternalFormat;
use crate::gl::prelude::*;
use crate::image::{Base, Format, Number};

/// The format of pixels that hold just the components of a texel, and the types that they may have. The first type
/// holds a texel best. OpenGL ES 3.0, table 3.2.
pub fn natural_pixels(format: &InternalFormat) -> (GLenum, &'static [GLenum]) {
    let Format { base, number, bits } = format.stored;
    let components = match (base, number.is_integer()) {
        (Base::Depth, _) if format.packed_stencil => GL_DEPTH_STENCIL,
        (Base::Depth, _) => GL_DEPTH_COMPONENT,
        (Base::Stencil, _) => GL_STENCIL_INDEX,
        (Base::Red | Base::Intensity, false) => GL_RED,
        (Base::Rg, false) => GL_RG,
        (Base::Rgb, false) => GL_RGB,
        (Base::Rgba, false) => GL_RGBA,
        (Base::Alpha, false) => GL_ALPHA,
        (Base::Luminance, false) => GL_LUMINANCE,
        (Base::LuminanceAlpha, false) => GL_LUMINANCE_ALPHA,
        (Base::Red, true) => GL_RED_INTEGER,
        (Base::Rg, true) => GL_RG_INTEGER,
        (Base::Rgb, true) => GL_RGB_INTEGER,
        (_, true) => GL_RGBA_INTEGER,
    };
    let types: &[_] = match (number, bits) {
        (Number::Float, _) if format.packed_stencil => &[GL_FLOAT_32_UNSIGNED_INT_24_8_REV],
        _ if format.packed_stencil => &[GL_UNSIGNED_INT_24_8],
        (_, [16, ..]) if base == Base::Depth => &[GL_UNSIGNED_SHORT, GL_UNSIGNED_INT],
        (_, [4, ..]) => &[GL_UNSIGNED_SHORT_4_4_4_4, GL_UNSIGNED_BYTE],
        (_, [5, 6, ..]) => &[GL_UNSIGNED_SHORT_5_6_5, GL_UNSIGNED_BYTE],
        (_, [5, ..]) => &[GL_UNSIGNED_SHORT_5_5_5_1, GL_UNSIGNED_BYTE, GL_UNSIGNED_INT_2_10_10_10_REV],
        (_, [9, ..]) => &[GL_UNSIGNED_INT_5_9_9_9_REV, GL_HALF_FLOAT, GL_FLOAT],
        (_, [10, _, _, 2]) => &[GL_UNSIGNED_INT_2_10_10_10_REV],
        (_, [11, ..]) => &[GL_UNSIGNED_INT_10F_11F_11F_REV, GL_HALF_FLOAT, GL_FLOAT],
        (Number::Float, [16, ..]) => &[GL_HALF_FLOAT, GL_FLOAT, GL_HALF_FLOAT_OES],
        (Number::Float, _) => &[GL_FLOAT],
        (Number::Snorm | Number::Sint, [8, ..]) => &[GL_BYTE],
        (Number::Snorm | Number::Sint, [16, ..]) => &[GL_SHORT],
        (Number::Sint, _) => &[GL_INT],
        (_, [8, ..]) => &[GL_UNSIGNED_BYTE],
        (_, [..=16, ..]) => &[GL_UNSIGNED_SHORT],
        _ => &[GL_UNSIGNED_INT],
    };
    (components, types)
}

/// The format that an unsized one stands for with pixels of this type. OpenGL ES 3.0, tables 3.3 and 3.12.
pub fn with_type(format: InternalFormat, kind: GLenum) -> Option<InternalFormat> {
    let base = format.stored.base;
    let stored = match (format.name, kind) {
        (GL_DEPTH_COMPONENT, GL_UNSIGNED_SHORT) => Format::DEPTH16,
        (GL_DEPTH_COMPONENT, GL_UNSIGNED_INT) | (GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8) => Format::DEPTH24,
        (GL_DEPTH_COMPONENT | GL_DEPTH_STENCIL, _) => return None,
        (_, GL_UNSIGNED_BYTE) if format.stored.number == Number::Float => Format::new(base, Number::Unorm, 8),
        (_, GL_UNSIGNED_BYTE) => format.stored,
        (GL_BGRA, _) => return None,
        (_, GL_HALF_FLOAT_OES | GL_HALF_FLOAT) => Format::new(base, Number::Float, 16),
        (_, GL_FLOAT) => Format::new(base, Number::Float, 32),
        (GL_RGB, GL_UNSIGNED_SHORT_5_6_5) => Format::RGB565,
        (GL_RGBA, GL_UNSIGNED_SHORT_4_4_4_4) => InternalFormat::parse(GL_RGBA4)?.stored,
        (GL_RGBA, GL_UNSIGNED_SHORT_5_5_5_1) => InternalFormat::parse(GL_RGB5_A1)?.stored,
        _ => return None,
    };
    Some(InternalFormat { stored, ..format })
}

pub fn check_pixels(format: &InternalFormat, components: GLenum, kind: GLenum) -> Result {
    let (natural, types) = natural_pixels(format);
    let is_float = |format: &InternalFormat| format.stored.number == Number::Float;
    let suits = match format.is_sized() {
        // EXT_texture_compression_s3tc takes plain pixels. Formats with no encoder were refused before this.
        _ if format.codec.is_some() => true,
        true => components == natural && types.contains(&kind),
        false => {
            components == format.name
                && with_type(*format, kind).is_some_and(|given| is_float(&given) == is_float(format))
        }
    };
    require(suits, "the format and type do not go with the internal format")
}

/// For glCopyTexImage and glCopyTexSubImage. OpenGL ES 3.0, section 3.8.5.
pub fn check_copy(source: Format, format: &InternalFormat, is_new: bool) -> Result {
    let (target, is_fixed) = (format.stored, |format: Format| format.number.is_normalized());
    let widths =
        || target.base.sources().iter().map(|&channel| (source.channel_bits(channel), target.channel_bits(channel)));
    require(target.is_color() && format.codec.is_none(), "only plain colours can be copied")?;
    require(widths().all(|(given, _)| given != 0), "the framebuffer lacks a component of the texture's format")?;
    require(
        source.number == target.number
            || is_fixed(source)
                && is_fixed(target)
                && !is_new
                && source.linear() == source
                && target.linear() == target,
        "the framebuffer holds another kind of number than the texture",
    )?;
    require(
        !is_new || !format.is_sized() || widths().all(|(given, wanted)| given == wanted),
        "the sizes of the components differ from the framebuffer's",
    )?;
    require(
        !is_new || format.is_sized() || source.bits[0] <= 8,
        "no unsized format has the precision of the framebuffer",
    )
}
