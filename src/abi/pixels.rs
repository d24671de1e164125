//! Pixel rectangles.

use super::prelude::*;
use crate::gl::{PixelRequest, limits};

/// A size past the limit is refused later, and must not be read meanwhile.
fn map_length(size: GLsizei) -> GLsizei {
    if size <= limits::PIXEL_MAP_TABLE as GLsizei { size } else { 0 }
}

commands! { gl;
    direct glPixelStorei(pname, value) => gl.pixel_store(pname, &Params::new(&[value]));
    direct glPixelStoref(pname, value) => gl.pixel_store(pname, &Params::new(&[value]));
    listed glPixelTransferi(pname, value) => gl.pixel_transfer(pname, &Params::new(&[value]));
    listed glPixelTransferf(pname, value) => gl.pixel_transfer(pname, &Params::new(&[value]));
    listed glPixelZoom(x, y) => gl.pixel_zoom(x, y);
    listed glPixelMapfv(map, size, values) [bytes = &gl.unpack_values(client(), values, map_length(size))?]
        => gl.pixel_map::<GLfloat>(map, size, bytes);
    listed glPixelMapuiv(map, size, values) [bytes = &gl.unpack_values(client(), values, map_length(size))?]
        => gl.pixel_map::<GLuint>(map, size, bytes);
    listed glPixelMapusv(map, size, values) [bytes = &gl.unpack_values(client(), values, map_length(size))?]
        => gl.pixel_map::<GLushort>(map, size, bytes);
    direct glGetPixelMapfv(map, out) => gl.get_pixel_map(client(), map, out);
    direct glGetPixelMapuiv(map, out) => gl.get_pixel_map(client(), map, out);
    direct glGetPixelMapusv(map, out) => gl.get_pixel_map(client(), map, out);

    listed glDrawPixels(width, height, format, kind, at)
                [pixels = &gl.unpack(client(), PixelRequest::new(format, kind, at).for_drawing()?, &[width, height])?]
        => gl.draw_pixels(pixels);
    listed glCopyPixels(x, y, width, height, kind) => gl.copy_pixels([x, y], [width, height], kind);
    listed glBitmap(width, height, x_origin, y_origin, x_move, y_move, bits)
        [bitmap = &gl.unpack_bitmap(client(), bits, [width, height])?]
        => gl.bitmap(bitmap, [x_origin, y_origin], [x_move, y_move]);
    direct glReadPixels(x, y, width, height, format, kind, out)
        => gl.read_pixels(client(), [x, y], [width, height], PixelRequest::new(format, kind, out));
}
