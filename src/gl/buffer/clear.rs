//! glClearBufferData and glClearBufferSubData.

use super::{BufferObject, BufferRef};
use crate::gl::pixels::{Aspect, PixelRequest, Transfer};
use crate::gl::prelude::*;

impl Context {
    /// Unlike other commands, these have GL_INVALID_VALUE where no buffer is bound (OpenGL 4.5, section 6.2.1).
    pub fn buffer_to_clear(&mut self, target: GLenum) -> Result<BufferRef> {
        self.buffer(target)
            .map_err(|error| if error.code == GL_INVALID_OPERATION { error.with_code(GL_INVALID_VALUE) } else { error })
    }
}

impl BufferObject {
    /// `range` is an offset and a size. With none it clears the whole buffer.
    pub fn clear(
        &self,
        gl: &mut Context,
        memory: &dyn ClientMemory,
        name: GLenum,
        range: Option<[GLintptr; 2]>,
        request: PixelRequest,
    ) -> Result {
        let format = gl.internal_format(name).filter(|format| gl.suits_buffers(format));
        let format = format.ok_or(Error::bad_enum("internalformat", name))?.stored;
        // OpenGL 4.5, section 6.2.1, has GL_INVALID_VALUE for a bad format or type.
        let value = gl.unpack_pixel(memory, request).map_err(|error| error.with_code(GL_INVALID_VALUE))?;
        let given = &value.rows.format;
        check(Aspect::of(given.components) == [Aspect::Color], "format", request.format, "be that of a colour")?;
        require(
            given.is_integer == format.number.is_integer(),
            "either both the format and the value are integers, or neither",
        )?;
        let mut scratch = vec![0; format.bytes()];
        let texel = match value.bytes.is_empty() {
            true => &scratch,
            false => Transfer::neutral(gl).unpack(Aspect::Color, given, &value.bytes, format, &mut scratch),
        };
        let [offset, size] = range.unwrap_or([0, self.size() as GLintptr]);
        self.fill(gl, offset, size, &texel[..format.unpadded_bytes()])
    }
}
