//! The format and type that a command gives its pixels, and which of them go together.

use crate::gl::prelude::*;
use crate::image::convert::{ClientFormat, Components, Encoding};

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
    GL_RG => Rg,
    GL_RED => Red,
    GL_GREEN => Green,
    GL_BLUE => Blue,
    GL_COLOR_INDEX => ColorIndex,
    GL_STENCIL_INDEX => Stencil,
});

/// Each with the format that has the same components.
const INTEGER_FORMATS: [(GLenum, GLenum); 11] = [
    (GL_RED_INTEGER, GL_RED),
    (GL_GREEN_INTEGER, GL_GREEN),
    (GL_BLUE_INTEGER, GL_BLUE),
    (GL_ALPHA_INTEGER, GL_ALPHA),
    (GL_RG_INTEGER, GL_RG),
    (GL_RGB_INTEGER, GL_RGB),
    (GL_RGBA_INTEGER, GL_RGBA),
    (GL_BGR_INTEGER, GL_BGR),
    (GL_BGRA_INTEGER, GL_BGRA),
    (GL_LUMINANCE_INTEGER_EXT, GL_LUMINANCE),
    (GL_LUMINANCE_ALPHA_INTEGER_EXT, GL_LUMINANCE_ALPHA),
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
        GL_HALF_FLOAT | GL_HALF_FLOAT_OES => Encoding::Half,
        GL_UNSIGNED_INT_10F_11F_11F_REV => Encoding::SmallFloats,
        GL_UNSIGNED_INT_5_9_9_9_REV => Encoding::SharedExponent,
        GL_FLOAT_32_UNSIGNED_INT_24_8_REV => Encoding::FloatAndStencil,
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

    /// glDrawPixels refuses integers before it looks at their type.
    pub fn for_drawing(self) -> Result<Self> {
        require(INTEGER_FORMATS.iter().all(|pair| pair.0 != self.format), "integer pixels cannot be drawn")
            .map(|()| self)
    }

    pub(super) fn parse(&self, gl: &Context) -> Result<ClientFormat> {
        use Components::*;
        let (es, encoding) = (gl.is_es(), parse_encoding(gl.known("type", self.kind)?)?);
        // A packed type takes only the formats that it lists, and any other is a mismatch.
        let code = if encoding.packed_components().is_some() && !es { GL_INVALID_OPERATION } else { GL_INVALID_ENUM };
        let plain = INTEGER_FORMATS.iter().find(|pair| pair.0 == self.format).map(|pair| pair.1);
        let components =
            gl.known("format", self.format).and_then(|name| Components::parse("format", plain.unwrap_or(name)));
        let components = components.map_err(|error| error.with_code(code))?;
        match (gl.api(), components, encoding) {
            // These have names there for other purposes.
            (Api::Es1 | Api::Es2, Green | Blue, _) | (Api::Es1, Depth, _) => {
                return Err(Error::bad_enum("format", self.format));
            }
            (Api::Core | Api::ForwardCompatible, Alpha, _) => return Err(Error::bad_enum("format", self.format)),
            (Api::Es1 | Api::Es2, _, Encoding::Signed(_)) if !gl.is_version_3() => {
                return Err(Error::bad_enum("type", self.kind));
            }
            (Api::Es1, _, Encoding::Float) => return Err(Error::bad_enum("type", self.kind)),
            (_, ColorIndex | Stencil, Encoding::Bit) => {}
            (_, _, Encoding::Bit) => return Err(Error::bad_enum("type", self.kind)),
            (_, DepthStencil, _) if !es && encoding.packed_components() != Some(2) => {
                return Err(Error::enum_among(
                    "type",
                    self.kind,
                    &[GL_UNSIGNED_INT_24_8, GL_FLOAT_32_UNSIGNED_INT_24_8_REV],
                ));
            }
            _ => {}
        }
        let is_float =
            matches!(encoding, Encoding::Float | Encoding::Half | Encoding::SmallFloats | Encoding::SharedExponent);
        let matches = match encoding.packed_components() {
            // OpenGL 3.3, section 3.7.2, and EXT_texture_integer have an error of their own for this mismatch.
            None if is_float && plain.is_some() && !es => return Err(Error::bad_enum("type", self.kind)),
            _ if is_float && plain.is_some() => false,
            Some(2) => components == DepthStencil,
            Some(3) => components == Rgb,
            Some(_) => matches!(components, Rgba | Bgra | Abgr),
            None => components != DepthStencil,
        };
        require(matches, "the type does not go with the format")
            .map(|()| ClientFormat { is_integer: plain.is_some(), ..ClientFormat::new(components, encoding) })
    }
}
