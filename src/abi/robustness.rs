//! Robustness: the queries that are told how much room the program has, and resets.

use super::prelude::*;
use crate::gl::{Error, PixelRequest, Result};

/// The compatibility profile has these commands even where it lacks what they read.
const NO_IMAGING: Result = Err(Error::operation("it needs the imaging subset, which is not offered"));

commands! { gl;
    // There is no device to lose. A shader that runs too long is cut short, and the context goes on.
    direct glGetGraphicsResetStatus() => Ok(GL_NO_ERROR);

    direct glReadnPixels(x, y, width, height, format, kind, room, out)
        => gl.read_pixels(&bounded(room), [x, y], [width, height], PixelRequest::new(format, kind, out));
    direct glGetnTexImage(target, level, format, kind, room, out)
        => gl.image(None, target, level)?.read(gl, &bounded(room), PixelRequest::new(format, kind, out), None);
    direct glGetnCompressedTexImage(target, level, room, out)
        => gl.image(None, target, level)?.read_blocks(gl, &bounded(room), out.expose_provenance(), None);
    direct glGetnPixelMapfv(map, room, out) => gl.get_pixel_map(&bounded(room), map, out);
    direct glGetnPixelMapuiv(map, room, out) => gl.get_pixel_map(&bounded(room), map, out);
    direct glGetnPixelMapusv(map, room, out) => gl.get_pixel_map(&bounded(room), map, out);
    direct glGetnPolygonStipple(room, out) => gl.get_polygon_stipple(&bounded(room), PixelRequest::bits(out));
    direct glGetnMapdv(target, query, room, out) => answer_within(out, room, gl.get_map(target, query));
    direct glGetnMapfv(target, query, room, out) => answer_within(out, room, gl.get_map(target, query));
    direct glGetnMapiv(target, query, room, out) => answer_within(out, room, gl.get_map(target, query));

    direct glGetnColorTable(_target, _format, _kind, _room, _out) => NO_IMAGING;
    direct glGetnConvolutionFilter(_target, _format, _kind, _room, _out) => NO_IMAGING;
    direct glGetnSeparableFilter(_target, _format, _kind, _row_room, _row, _column_room, _column, _span) => NO_IMAGING;
    direct glGetnHistogram(_target, _reset, _format, _kind, _room, _out) => NO_IMAGING;
    direct glGetnMinmax(_target, _reset, _format, _kind, _room, _out) => NO_IMAGING;
}
