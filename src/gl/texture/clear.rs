//! glClearTexImage and glClearTexSubImage.

use super::image::{corner_of, parse_size};
use super::upload::check_pixels;
use super::{Region, Target, TextureImage};
use crate::gl::pixels::{Aspect, Pixels, Transfer};
use crate::gl::prelude::*;

impl Context {
    /// `value` is one pixel, and with no bytes stands for zeros. With no region it clears the border too.
    pub fn clear_texture(&mut self, name: GLuint, level: GLint, region: Option<Region>, value: &Pixels) -> Result {
        let at = TextureImage::of(self.named_texture(name, |target| target != Target::Buffer)?, level)?;
        let shape = at.existing_shape(self)?;
        require(shape.format.codec.is_none(), "a compressed image cannot be cleared")?;
        check_pixels(self, &shape.format, value)?;
        let given = &value.rows.format;
        require(
            Aspect::of(given.components) == shape.format.aspects(),
            "the format does not hold what the image does",
        )?;
        let (offset, size) = match region {
            Some(Region { offset, size }) => (offset, parse_size(&size)?),
            None => (shape.border.map(|border| -border.cast_signed()), shape.size),
        };
        corner_of(&shape, offset, size).map_err(|error| error.with_code(GL_INVALID_OPERATION))?;
        at.replace(self, offset, size, |gl, level, [left, bottom, front]| {
            for (&aspect, image) in shape.format.aspects().iter().zip(level.images()) {
                let mut scratch = vec![0; image.texel_bytes()];
                let row = match value.bytes.is_empty() {
                    true => scratch.repeat(size[0] as usize),
                    false => Transfer::neutral(gl)
                        .unpack(aspect, given, &value.bytes, image.format(), &mut scratch)
                        .repeat(size[0] as usize),
                };
                for (z, y) in (0..size[2]).flat_map(|z| (0..size[1]).map(move |y| (z, y))) {
                    let (y, layer) = shape.row_and_layer(bottom + y, front + z);
                    (0..image.samples())
                        .for_each(|sample| image.write_bytes(left, y, layer * image.samples() + sample, &row));
                }
            }
            Ok(())
        })
    }
}
