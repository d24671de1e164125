//! The format and type that a command gives its pixels, and which of them go together.

use crate::gl::prelude::*;
use crate::image::convert::{Components, Encoding};

named!(Components {
    GL_RGBA => Rgba,
    GL_RGB => Rgb,
    GL_BGRA => Bgra,
    GL_ALPHA => Alpha,
    GL_LUMINANCE => Luminance,
    GL_LUMINANCE_ALPHA => LuminanceAlpha,
    GL_DEPTH_COMPONENT => Depth,
    GL_DEPTH_STENCIL => DepthStencil,
    GL_BGR => Bgr,
    GL_ABGR_EXT => Abgr,
    GL_RED => Red,
    GL_GREEN => Green,
    GL_BLUE => Blue,
    GL_COLOR_INDEX => ColorIndex,
    GL_STENCIL_INDEX => Stencil,
});

const ES_FORMATS: &[GLenum] = Components::NAMES.split_at(8).0;
const ES_TYPES: &[GLenum] = &[
    GL_UNSIGNED_BYTE,
    GL_UNSIGNED_SHORT_5_6_5,
    GL_UNSIGNED_SHORT_4_4_4_4,
    GL_UNSIGNED_SHORT_5_5_5_1,
    GL_UNSIGNED_SHORT,
    GL_UNSIGNED_INT,
    GL_UNSIGNED_INT_24_8,
    GL_FLOAT,
];

fn parse_encoding(kind: GLenum) -> Result<Encoding> {
    Ok(match kind {
        GL_BITMAP => Encoding::Bit,
        GL_UNSIGNED_BYTE => Encoding::Unsigned(1),
        GL_UNSIGNED_SHORT => Encoding::Unsigned(2),
        GL_UNSIGNED_INT => Encoding::Unsigned(4),
        GL_BYTE => Encoding::Signed(1),
        GL_SHORT => Encoding::Signed(2),
        GL_INT => Encoding::Signed(4),
        GL_FLOAT => Encoding::Float,
        GL_UNSIGNED_BYTE_3_3_2 => Encoding::Packed(&[3, 3, 2]),
        GL_UNSIGNED_BYTE_2_3_3_REV => Encoding::PackedReversed(&[3, 3, 2]),
        GL_UNSIGNED_SHORT_5_6_5 => Encoding::Packed(&[5, 6, 5]),
        GL_UNSIGNED_SHORT_5_6_5_REV => Encoding::PackedReversed(&[5, 6, 5]),
        GL_UNSIGNED_SHORT_4_4_4_4 => Encoding::Packed(&[4, 4, 4, 4]),
        GL_UNSIGNED_SHORT_4_4_4_4_REV => Encoding::PackedReversed(&[4, 4, 4, 4]),
        GL_UNSIGNED_SHORT_5_5_5_1 => Encoding::Packed(&[5, 5, 5, 1]),
        GL_UNSIGNED_SHORT_1_5_5_5_REV => Encoding::PackedReversed(&[5, 5, 5, 1]),
        GL_UNSIGNED_INT_8_8_8_8 => Encoding::Packed(&[8, 8, 8, 8]),
        GL_UNSIGNED_INT_8_8_8_8_REV => Encoding::PackedReversed(&[8, 8, 8, 8]),
        GL_UNSIGNED_INT_10_10_10_2 => Encoding::Packed(&[10, 10, 10, 2]),
        GL_UNSIGNED_INT_2_10_10_10_REV => Encoding::PackedReversed(&[10, 10, 10, 2]),
        GL_UNSIGNED_INT_24_8 => Encoding::Packed(&[24, 8]),
        _ => return Err(Error::bad_enum("type", kind)),
    })
}

#[derive(Clone, Copy)]
pub struct PixelRequest {
    pub format: GLenum,
    pub kind: GLenum,
    /// An offset, if a pixel buffer is bound.
    pub address: usize,
}

impl PixelRequest {
    pub fn new<T>(format: GLenum, kind: GLenum, pixels: *const T) -> Self {
        Self { format, kind, address: pixels.expose_provenance() }
    }

    pub fn bits(bits: *const GLubyte) -> Self {
        Self::new(GL_COLOR_INDEX, GL_BITMAP, bits)
    }

    pub(super) fn parse(&self, es: bool) -> Result<(Components, Encoding)> {
        use Components::*;
        if es {
            one_of("format", self.format, ES_FORMATS).and(one_of("type", self.kind, ES_TYPES))?;
        }
        let encoding = parse_encoding(self.kind)?;
        // A packed type takes only the formats that it lists, and any other is a mismatch.
        let code = if encoding.packed_components().is_some() { GL_INVALID_OPERATION } else { GL_INVALID_ENUM };
        let components = Components::parse("format", self.format).map_err(|error| error.with_code(code))?;
        let matches = match (encoding, encoding.packed_components()) {
            (Encoding::Bit, _) if !matches!(components, ColorIndex | Stencil) => {
                return Err(Error::bad_enum("type", self.kind));
            }
            (_, Some(2)) => components == DepthStencil,
            _ if components == DepthStencil && !es => {
                return Err(Error::enum_among("type", self.kind, &[GL_UNSIGNED_INT_24_8]));
            }
            (_, Some(3)) => components == Rgb,
            (_, Some(_)) => components == Rgba || !es && matches!(components, Bgra | Abgr),
            (Encoding::Unsigned(1), _) if es => !matches!(components, Depth | DepthStencil),
            (Encoding::Float, _) if es => !matches!(components, Depth | DepthStencil | Bgra),
            _ => !es || components == Depth,
        };
        require(matches, "the type does not go with the format").map(|()| (components, encoding))
    }
}
