//! Giving an image plain texels, from the program or from the read framebuffer.

use super::image::parse_size;
use super::levels::Level;
use super::{InternalFormat, PALETTED_FORMATS, TextureImage, es_formats};
use crate::gl::pixels::{Aspect, Pixels, Transfer};
use crate::gl::prelude::*;

fn check_encodable(format: &InternalFormat) -> Result {
    require(format.codec.is_none_or(|codec| codec.can_encode()), "this compressed format takes only blocks")
}

pub(super) fn check_pixels(gl: &Context, format: &InternalFormat, pixels: &Pixels) -> Result {
    let given = &pixels.rows.format;
    require(
        Aspect::of(given.components)[0] == format.aspects()[0],
        "colour, depth and stencil cannot be converted to each other",
    )?;
    require(
        !format.stored.is_color() || given.is_integer == format.stored.number.is_integer(),
        "either both the texture and the pixels are integers, or neither",
    )?;
    check_encodable(format)?;
    if gl.is_es() { es_formats::check_pixels(format, pixels.request.format, pixels.request.kind) } else { Ok(()) }
}

fn upload(gl: &Context, level: &Level, [left, bottom, front]: [u32; 3], pixels: &Pixels) -> Result {
    let (given, [width, height, depth], mut transfer) = (&pixels.rows.format, pixels.rows.size, Transfer::new(gl));
    for &aspect in Aspect::of(given.components).iter().filter(|_| !pixels.bytes.is_empty()) {
        let Some(image) = level.aspect(aspect) else { continue };
        let mut scratch = vec![0; width as usize * image.texel_bytes()];
        for (z, y) in (0..depth).flat_map(|z| (0..height).map(move |y| (z, y))) {
            let (row, layer) = level.shape.row_and_layer(bottom + y, front + z);
            image.write_bytes(
                left,
                row,
                layer,
                transfer.unpack(aspect, given, pixels.row(y, z), image.format(), &mut scratch),
            );
        }
    }
    level.note_plain_texels();
    Ok(())
}

impl Context {
    /// OpenGL ES has programs give one value as both formats. Where that is no format of pixels, the internal format's
    /// error comes first, as its argument does.
    pub fn check_twin_formats(&self, internal: GLint, format: GLenum) -> Result {
        let is_compressed =
            || PALETTED_FORMATS.contains(&format) || self.texture_format(format).is_some_and(|it| it.codec.is_some());
        check(
            !self.is_es() || internal as GLenum != format || !is_compressed(),
            "internalformat",
            internal,
            "not be compressed",
        )
    }
}

impl TextureImage {
    /// glTexImage.
    pub fn upload(&self, gl: &mut Context, name: GLint, border: GLint, pixels: &Pixels) -> Result {
        let unknown = Error::bad_enum("internalformat", name as GLenum).with_code(GL_INVALID_VALUE);
        let mut format = gl.texture_format(name as GLenum).ok_or(unknown)?;
        if gl.is_es() && format.codec.is_none() {
            let is_allowed = gl.is_version_3() || !format.is_sized();
            if !is_allowed || gl.api() == Api::Es1 && !format.stored.is_color() {
                return Err(unknown);
            }
            format =
                es_formats::with_type(format, pixels.request.kind).filter(|_| !format.is_sized()).unwrap_or(format);
        }
        let shape = self.check_shape(gl, format, pixels.rows.size, border)?;
        check_pixels(gl, &format, pixels)?;
        self.define(gl, shape, |gl, level| {
            if pixels.bytes.is_empty() {
                level.note_unwritten();
            }
            upload(gl, level, [0; 3], pixels)
        })
    }

    /// glTexSubImage.
    pub fn upload_part(&self, gl: &mut Context, offset: [GLint; 3], pixels: &Pixels) -> Result {
        let shape = self.existing_shape(gl)?;
        check_pixels(gl, &shape.format, pixels)?;
        let is_whole = pixels.rows.size == shape.size && shape.border == [0; 3] && offset == [0; 3];
        let is_shared = || self.texture.lock().levels.iter().any(|level| level.image.storage().is_shared());
        if is_whole && !pixels.bytes.is_empty() && !shape.format.packed_stencil && !self.joins_faces && !is_shared() {
            // A streamed texture need not wait for the draws that sample its old picture.
            return self.rewrite(gl, shape, |gl, level| upload(gl, level, [0; 3], pixels));
        }
        self.replace(gl, offset, pixels.rows.size, |gl, level, corner| upload(gl, level, corner, pixels))
    }

    /// glCopyTexImage. `size` has as many dimensions as the command.
    pub fn copy(&self, gl: &mut Context, name: GLenum, from: [GLint; 2], size: &[GLsizei], border: GLint) -> Result {
        let is_allowed = |format: &InternalFormat| {
            name > 4 && (!gl.is_es() || gl.is_version_3() || !format.is_sized() && format.stored.is_color())
        };
        let format = gl.texture_format(name).filter(is_allowed).ok_or(Error::bad_enum("internalformat", name))?;
        let size = parse_size(size)?;
        let shape = self.check_shape(gl, format, size, border)?;
        let copy = copier(gl, &format, true, from, size)?;
        self.define(gl, shape, |gl, level| copy(gl, level, [0; 3]))
    }

    /// glCopyTexSubImage.
    pub fn copy_part(&self, gl: &mut Context, offset: [GLint; 3], from: [GLint; 2], size: [GLsizei; 2]) -> Result {
        let size = parse_size(&size)?;
        gl.read_buffers()?;
        let copy = copier(gl, &self.existing_shape(gl)?.format, false, from, size)?;
        self.replace(gl, offset, size, copy)
    }
}

/// A function that copies a rectangle of the read framebuffer to a corner of a level.
fn copier(
    gl: &mut Context,
    format: &InternalFormat,
    is_new: bool,
    from: [GLint; 2],
    size: [u32; 3],
) -> Result<impl FnOnce(&Context, &Level, [u32; 3]) -> Result + use<>> {
    let aspects = format.aspects();
    let source = gl.read_source(aspects, from, [size[0], size[1]])?;
    let given = source.format(aspects[0]);
    check_encodable(format)?;
    require(
        given.number.is_integer() == format.stored.number.is_integer(),
        "either both the texture and the framebuffer hold integers, or neither",
    )?;
    if gl.is_es() {
        es_formats::check_copy(given, format, is_new)?;
    }
    Ok(move |gl: &Context, level: &Level, [x, y, z]: [u32; 3]| {
        let (mut transfer, [width, height]) = (Transfer::new(gl), source.size);
        for (&aspect, image) in aspects.iter().zip(level.images()) {
            // The source may be this very image, so each row is read whole before it is written.
            let (mut read, mut converted) = (Vec::new(), vec![0; width as usize * image.texel_bytes()]);
            for line in 0..height {
                let texels = transfer.copy(
                    aspect,
                    source.format(aspect),
                    source.read(aspect, line, &mut read),
                    image.format(),
                    &mut converted,
                );
                let (row, layer) = level.shape.row_and_layer(y + source.skipped[1] + line, z);
                image.write_bytes(x + source.skipped[0], row, layer, texels);
            }
        }
        level.note_plain_texels();
        Ok(())
    })
}
