//! The commands that name a texture, and need no binding: direct state access, views, clears and copies.

use super::prelude::*;
use crate::gl::limits::COMBINED_TEXTURE_UNITS;
use crate::gl::{CopyEnd, PixelRequest, Region, TextureImage};
use crate::pipeline::TextureKind;

fn region(offset: [GLint; 3], size: [GLsizei; 3]) -> Option<Region> {
    Some(Region { offset, size })
}

fn is_buffer(target: TextureKind) -> bool {
    target == TextureKind::Buffer
}

commands! { gl;
    direct glCreateTextures(target, n, names) => new_names(n, names, |names| gl.create_textures(target, names));
    direct glTextureView(name, target, original, format, level, levels, layer, layers)
        => gl.texture_view(name, target, original, format, [level, levels], [layer, layers]);
    listed glBindTextureUnit(unit, name) => gl.bind_texture_unit(unit, name);
    listed glBindTextures(first, n, values) [names = slice(values, n.min(COMBINED_TEXTURE_UNITS as GLsizei))?]
        => gl.bind_textures(first, n, names);

    listed glTextureParameterf(name, pname, value)
        => gl.existing_texture(name)?.set_named_parameter(gl, pname, &Params::new(&[value]));
    listed glTextureParameteri(name, pname, value)
        => gl.existing_texture(name)?.set_named_parameter(gl, pname, &Params::new(&[value]));
    listed glTextureParameterfv(name, pname, values) [given = &params(Family::Texture, pname, values)]
        => gl.existing_texture(name)?.set_named_parameter(gl, pname, given);
    listed glTextureParameteriv(name, pname, values) [given = &params(Family::Texture, pname, values)]
        => gl.existing_texture(name)?.set_named_parameter(gl, pname, given);
    listed glTextureParameterIiv(name, pname, values)
        [given = &params(Family::Texture, pname, values).keeping_integers()]
        => gl.existing_texture(name)?.set_named_parameter(gl, pname, given);
    listed glTextureParameterIuiv(name, pname, values)
        [given = &params(Family::Texture, pname, values).keeping_integers()]
        => gl.existing_texture(name)?.set_named_parameter(gl, pname, given);
    direct glGetTextureParameterfv(name, pname, out)
        => answer(out, gl.existing_texture(name)?.named_parameter(gl, pname, false));
    direct glGetTextureParameteriv(name, pname, out)
        => answer(out, gl.existing_texture(name)?.named_parameter(gl, pname, false));
    direct glGetTextureParameterIiv(name, pname, out)
        => answer(out, gl.existing_texture(name)?.named_parameter(gl, pname, true));
    direct glGetTextureParameterIuiv(name, pname, out)
        => answer(out, gl.existing_texture(name)?.named_parameter(gl, pname, true));
    direct glGetTextureLevelParameterfv(name, level, pname, out)
        => answer(out, TextureImage::of(gl.existing_texture(name)?, level)?.parameter(gl, pname));
    direct glGetTextureLevelParameteriv(name, level, pname, out)
        => answer(out, TextureImage::of(gl.existing_texture(name)?, level)?.parameter(gl, pname));

    direct glTextureStorage1D(name, levels, format, width)
        => gl.named_whole_image(1, false, name)?.allocate(gl, levels, format, &[width]);
    direct glTextureStorage2D(name, levels, format, width, height)
        => gl.named_whole_image(2, false, name)?.allocate(gl, levels, format, &[width, height]);
    direct glTextureStorage3D(name, levels, format, width, height, depth)
        => gl.named_whole_image(3, false, name)?.allocate(gl, levels, format, &[width, height, depth]);
    direct glTextureStorage2DMultisample(name, samples, format, width, height, fixed)
        => gl.named_whole_image(2, true, name)?.allocate_multisample(gl, samples, format, &[width, height], fixed);
    direct glTextureStorage3DMultisample(name, samples, format, width, height, depth, fixed)
        => gl.named_whole_image(3, true, name)?
            .allocate_multisample(gl, samples, format, &[width, height, depth], fixed);
    direct glTextureBuffer(name, format, buffer)
        => gl.named_texture(name, is_buffer)?.attach_buffer(gl, format, buffer, None);
    direct glTextureBufferRange(name, format, buffer, offset, size)
        => gl.named_texture(name, is_buffer)?.attach_buffer(gl, format, buffer, Some([offset, size]));
    direct glGenerateTextureMipmap(name) => gl.named_texture(name, TextureKind::has_mipmaps)?.generate_mipmap(gl);

    listed glTextureSubImage1D(name, level, x, width, format, kind, at)
        [pixels = &gl.unpack(client(), PixelRequest::new(format, kind, at), &[width])?]
        => gl.named_image(Some(1), name, level)?.upload_part(gl, [x, 0, 0], pixels);
    listed glTextureSubImage2D(name, level, x, y, width, height, format, kind, at)
        [pixels = &gl.unpack(client(), PixelRequest::new(format, kind, at), &[width, height])?]
        => gl.named_image(Some(2), name, level)?.upload_part(gl, [x, y, 0], pixels);
    listed glTextureSubImage3D(name, level, x, y, z, width, height, depth, format, kind, at)
        [pixels = &gl.unpack(client(), PixelRequest::new(format, kind, at), &[width, height, depth])?]
        => gl.named_image(Some(3), name, level)?.upload_part(gl, [x, y, z], pixels);
    listed glCompressedTextureSubImage1D(name, level, x, width, format, length, at)
        [data = &gl.unpack_values(client(), at, length)?]
        => gl.named_image(Some(1), name, level)?.upload_some_blocks(gl, [x, 0, 0], &[width], format, length, data);
    listed glCompressedTextureSubImage2D(name, level, x, y, width, height, format, length, at)
        [data = &gl.unpack_blocks(client(), at, format, &[width, height], length)?]
        => gl.named_image(Some(2), name, level)?
            .upload_some_blocks(gl, [x, y, 0], &[width, height], format, length, data);
    listed glCompressedTextureSubImage3D(name, level, x, y, z, width, height, depth, format, length, at)
        [data = &gl.unpack_blocks(client(), at, format, &[width, height, depth], length)?]
        => gl.named_image(Some(3), name, level)?
            .upload_some_blocks(gl, [x, y, z], &[width, height, depth], format, length, data);
    listed glCopyTextureSubImage1D(name, level, to_x, x, y, width)
        => gl.named_image(Some(1), name, level)?.copy_part(gl, [to_x, 0, 0], [x, y], [width, 1]);
    listed glCopyTextureSubImage2D(name, level, to_x, to_y, x, y, width, height)
        => gl.named_image(Some(2), name, level)?.copy_part(gl, [to_x, to_y, 0], [x, y], [width, height]);
    listed glCopyTextureSubImage3D(name, level, to_x, to_y, to_z, x, y, width, height)
        => gl.named_image(Some(3), name, level)?.copy_part(gl, [to_x, to_y, to_z], [x, y], [width, height]);

    direct glGetTextureImage(name, level, format, kind, room, out)
        => gl.named_image(None, name, level)?.read(gl, &bounded(room), PixelRequest::new(format, kind, out), None);
    direct glGetTextureSubImage(name, level, x, y, z, width, height, depth, format, kind, room, out) => {
        let (request, part) = (PixelRequest::new(format, kind, out), region([x, y, z], [width, height, depth]));
        gl.named_image(None, name, level)?.read(gl, &bounded(room), request, part)
    };
    direct glGetCompressedTextureImage(name, level, room, out)
        => gl.named_image(None, name, level)?.read_blocks(gl, &bounded(room), out.expose_provenance(), None);
    direct glGetCompressedTextureSubImage(name, level, x, y, z, width, height, depth, room, out)
        => gl.named_image(None, name, level)?
            .read_blocks(gl, &bounded(room), out.expose_provenance(), region([x, y, z], [width, height, depth]));

    listed glClearTexImage(name, level, format, kind, at)
        [value = &gl.unpack_pixel(client(), PixelRequest::new(format, kind, at))?]
        => gl.clear_texture(name, level, None, value);
    listed glClearTexSubImage(name, level, x, y, z, width, height, depth, format, kind, at)
        [value = &gl.unpack_pixel(client(), PixelRequest::new(format, kind, at))?]
        => gl.clear_texture(name, level, region([x, y, z], [width, height, depth]), value);
    listed glCopyImageSubData(
        name, target, level, x, y, z, to_name, to_target, to_level, to_x, to_y, to_z, width, height, depth
    ) => {
        let to = CopyEnd { name: to_name, target: to_target, level: to_level, offset: [to_x, to_y, to_z] };
        gl.copy_image(CopyEnd { name, target, level, offset: [x, y, z] }, to, [width, height, depth])
    };
}
