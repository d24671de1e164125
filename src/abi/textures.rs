//! Textures.

use super::prelude::*;
use crate::gl::{Answer, PixelRequest, Queried, Result, is_proxy};

/// Stores up to `capacity` values.
///
/// # Safety
/// A non-null pointer must be writable for that many.
unsafe fn answer_first<T: Queried>(out: *mut T, capacity: GLsizei, values: Answer) -> Result {
    // SAFETY: the caller vouches for the memory.
    unsafe { write(out, values.convert().take(unsigned("bufSize", capacity)?)) };
    Ok(())
}

commands! { gl;
    listed glActiveTexture(texture) => gl.active_texture(texture);
    direct glGenTextures(n, names) => new_names(n, names, |names| gl.gen_textures(names));
    direct glDeleteTextures(n, names) => gl.delete_textures(&counted(n, names)?);
    direct glIsTexture(name) => gl.is_texture(name);
    inner glBindTexture(target, name) => gl.bind_texture(target, name);
    direct glAreTexturesResident(n, names, _residences) => gl.are_textures_resident(&counted(n, names)?);
    listed glPrioritizeTextures(n, textures, values) [names = counted(n, textures)?, priorities = slice(values, n)?]
        => gl.prioritize_textures(names, priorities);

    listed glTexParameterf(target, pname, value)
        => gl.texture(target)?.set_parameter(gl, pname, &Params::new(&[value]));
    listed glTexParameteri(target, pname, value)
        => gl.texture(target)?.set_parameter(gl, pname, &Params::new(&[value]));
    listed glTexParameterfv(target, pname, values) [given = &params(Family::Texture, pname, values)]
        => gl.texture(target)?.set_parameter(gl, pname, given);
    listed glTexParameteriv(target, pname, values) [given = &params(Family::Texture, pname, values)]
        => gl.texture(target)?.set_parameter(gl, pname, given);
    listed glTexParameterIiv(target, pname, values) [given = &params(Family::Texture, pname, values).keeping_integers()]
        => gl.texture(target)?.set_parameter(gl, pname, given);
    listed glTexParameterIuiv(target, pname, values)
        [given = &params(Family::Texture, pname, values).keeping_integers()]
        => gl.texture(target)?.set_parameter(gl, pname, given);
    listed glTexEnvf(target, pname, value) => gl.tex_env(target, pname, &Params::new(&[value]));
    listed glTexEnvi(target, pname, value) => gl.tex_env(target, pname, &Params::new(&[value]));
    listed glTexEnvfv(target, pname, values) [given = &params(Family::TexEnv(target), pname, values)]
        => gl.tex_env(target, pname, given);
    listed glTexEnviv(target, pname, values) [given = &params(Family::TexEnv(target), pname, values)]
        => gl.tex_env(target, pname, given);
    listed glTexGend(coord, pname, value) => gl.tex_gen(coord, pname, &Params::new(&[value]));
    listed glTexGenf(coord, pname, value) => gl.tex_gen(coord, pname, &Params::new(&[value]));
    listed glTexGeni(coord, pname, value) => gl.tex_gen(coord, pname, &Params::new(&[value]));
    listed glTexGendv(coord, pname, values) [given = &params(Family::TexGen, pname, values)]
        => gl.tex_gen(coord, pname, given);
    listed glTexGenfv(coord, pname, values) [given = &params(Family::TexGen, pname, values)]
        => gl.tex_gen(coord, pname, given);
    listed glTexGeniv(coord, pname, values) [given = &params(Family::TexGen, pname, values)]
        => gl.tex_gen(coord, pname, given);
    direct glGetTexParameterfv(target, pname, out) => answer(out, gl.texture(target)?.parameter(gl, pname, false));
    direct glGetTexParameteriv(target, pname, out) => answer(out, gl.texture(target)?.parameter(gl, pname, false));
    direct glGetTexParameterIiv(target, pname, out) => answer(out, gl.texture(target)?.parameter(gl, pname, true));
    direct glGetTexParameterIuiv(target, pname, out) => answer(out, gl.texture(target)?.parameter(gl, pname, true));
    direct glGetTexLevelParameterfv(target, level, pname, out)
        => answer(out, gl.any_image(target, level)?.parameter(gl, pname));
    direct glGetTexLevelParameteriv(target, level, pname, out)
        => answer(out, gl.any_image(target, level)?.parameter(gl, pname));
    direct glGetInternalformativ(target, format, pname, capacity, out)
        => answer_first(out, capacity, gl.get_internal_format(target, format, pname)?);
    direct glGetInternalformati64v(target, format, pname, capacity, out)
        => answer_first(out, capacity, gl.get_internal_format(target, format, pname)?);
    direct glGetTexEnvfv(target, pname, out) => answer(out, gl.get_tex_env(target, pname));
    direct glGetTexEnviv(target, pname, out) => answer(out, gl.get_tex_env(target, pname));
    direct glGetTexGendv(coord, pname, out) => answer(out, gl.get_tex_gen(coord, pname));
    direct glGetTexGenfv(coord, pname, out) => answer(out, gl.get_tex_gen(coord, pname));
    direct glGetTexGeniv(coord, pname, out) => answer(out, gl.get_tex_gen(coord, pname));

    listed glTexImage1D(target, level, internal, width, border, format, kind, at) unless (is_proxy(target))
        [pixels = &gl.unpack_texture(client(), target, PixelRequest::new(format, kind, at), &[width])?]
        => gl.image_or_proxy(Some(pixels.dimensions), target, level)?.upload(gl, internal, border, pixels);
    listed glTexImage2D(target, level, internal, width, height, border, format, kind, at) unless (is_proxy(target))
        [pixels = &gl.check_twin_formats(internal, format)
            .and_then(|()| gl.unpack_texture(client(), target, PixelRequest::new(format, kind, at), &[width, height]))?]
        => gl.image_or_proxy(Some(pixels.dimensions), target, level)?.upload(gl, internal, border, pixels);
    listed glTexImage3D(target, level, internal, width, height, depth, border, format, kind, at)
        unless (is_proxy(target))
        [pixels = &gl.unpack_texture(client(), target, PixelRequest::new(format, kind, at), &[width, height, depth])?]
        => gl.image_or_proxy(Some(pixels.dimensions), target, level)?.upload(gl, internal, border, pixels);
    listed glTexSubImage1D(target, level, x, width, format, kind, at)
        [pixels = &gl.unpack(client(), PixelRequest::new(format, kind, at), &[width])?]
        => gl.image(Some(pixels.dimensions), target, level)?.upload_part(gl, [x, 0, 0], pixels);
    listed glTexSubImage2D(target, level, x, y, width, height, format, kind, at)
        [pixels = &gl.unpack(client(), PixelRequest::new(format, kind, at), &[width, height])?]
        => gl.image(Some(pixels.dimensions), target, level)?.upload_part(gl, [x, y, 0], pixels);
    listed glTexSubImage3D(target, level, x, y, z, width, height, depth, format, kind, at)
        [pixels = &gl.unpack(client(), PixelRequest::new(format, kind, at), &[width, height, depth])?]
        => gl.image(Some(pixels.dimensions), target, level)?.upload_part(gl, [x, y, z], pixels);
    listed glCopyTexImage1D(target, level, internal, x, y, width, border)
        => gl.image(Some(1), target, level)?.copy(gl, internal, [x, y], &[width], border);
    listed glCopyTexImage2D(target, level, internal, x, y, width, height, border)
        => gl.image(Some(2), target, level)?.copy(gl, internal, [x, y], &[width, height], border);
    listed glCopyTexSubImage1D(target, level, to_x, x, y, width)
        => gl.image(Some(1), target, level)?.copy_part(gl, [to_x, 0, 0], [x, y], [width, 1]);
    listed glCopyTexSubImage2D(target, level, to_x, to_y, x, y, width, height)
        => gl.image(Some(2), target, level)?.copy_part(gl, [to_x, to_y, 0], [x, y], [width, height]);
    listed glCopyTexSubImage3D(target, level, to_x, to_y, to_z, x, y, width, height)
        => gl.image(Some(3), target, level)?.copy_part(gl,[to_x, to_y, to_z], [x, y], [width, height]);
    direct glGenerateMipmap(target) => gl.texture(target)?.generate_mipmap(gl);
    direct glTexBuffer(target, format, buffer) => gl.texture(target)?.attach_buffer(gl, format, buffer, None);
    direct glTexBufferRange(target, format, buffer, offset, size)
        => gl.texture(target)?.attach_buffer(gl, format, buffer, Some([offset, size]));
    direct glTexStorage1D(target, levels, format, width)
        => gl.whole_image(1, false, target)?.allocate(gl, levels, format, &[width]);
    direct glTexStorage2D(target, levels, format, width, height)
        => gl.whole_image(2, false, target)?.allocate(gl, levels, format, &[width, height]);
    direct glTexStorage3D(target, levels, format, width, height, depth)
        => gl.whole_image(3, false, target)?.allocate(gl, levels, format, &[width, height, depth]);
    direct glTexImage2DMultisample(target, samples, format, width, height, fixed)
        => gl.whole_image(2, true, target)?.define_multisample(gl, samples, format, &[width, height], fixed);
    direct glTexImage3DMultisample(target, samples, format, width, height, depth, fixed)
        => gl.whole_image(3, true, target)?.define_multisample(gl, samples, format, &[width, height, depth], fixed);
    direct glTexStorage2DMultisample(target, samples, format, width, height, fixed)
        => gl.whole_image(2, true, target)?.allocate_multisample(gl, samples, format, &[width, height], fixed);
    direct glTexStorage3DMultisample(target, samples, format, width, height, depth, fixed)
        => gl.whole_image(3, true, target)?.allocate_multisample(gl, samples, format, &[width, height, depth], fixed);
    direct glInvalidateTexImage(name, level) => gl.invalidate_texture(name, level, None);
    direct glInvalidateTexSubImage(name, level, x, y, z, width, height, depth)
        => gl.invalidate_texture(name, level, Some(([x, y, z], [width, height, depth])));
    direct glGetTexImage(target, level, format, kind, out)
        => gl.image(None, target, level)?.read(gl, client(), PixelRequest::new(format, kind, out), None);

    listed glCompressedTexImage1D(target, level, format, width, border, length, at) unless (is_proxy(target))
        [data = &gl.unpack_values(client(), at, if is_proxy(target) { 0 } else { length })?]
        => gl.image_or_proxy(Some(1), target, level)?.upload_blocks(gl, format, &[width], border, length, data);
    listed glCompressedTexImage2D(target, level, format, width, height, border, length, at) unless (is_proxy(target))
        [data = &gl.unpack_blocks(client(), at, format, &[width, height], if is_proxy(target) { 0 } else { length })?]
        => gl.compressed_tex_image_2d((target, level), format, &[width, height], border, length, data);
    listed glCompressedTexImage3D(target, level, format, width, height, depth, border, length, at)
        unless (is_proxy(target))
        [data = &gl.unpack_blocks(
            client(), at, format, &[width, height, depth], if is_proxy(target) { 0 } else { length })?]
        => gl.image_or_proxy(Some(3), target, level)?
            .upload_blocks(gl, format, &[width, height, depth], border, length, data);
    listed glCompressedTexSubImage1D(target, level, x, width, format, length, at)
        [data = &gl.unpack_values(client(), at, length)?]
        => gl.image(Some(1), target, level)?.upload_some_blocks(gl, [x, 0, 0], &[width], format, length, data);
    listed glCompressedTexSubImage2D(target, level, x, y, width, height, format, length, at)
        [data = &gl.unpack_blocks(client(), at, format, &[width, height], length)?]
        => gl.compressed_image(target, level)?
            .upload_some_blocks(gl, [x, y, 0], &[width, height], format, length, data);
    listed glCompressedTexSubImage3D(target, level, x, y, z, width, height, depth, format, length, at)
        [data = &gl.unpack_blocks(client(), at, format, &[width, height, depth], length)?]
        => gl.image(Some(3), target, level)?
            .upload_some_blocks(gl, [x, y, z], &[width, height, depth], format, length, data);
    direct glGetCompressedTexImage(target, level, out)
        => gl.image(None, target, level)?.read_blocks(gl, client(), out.expose_provenance(), None);
}
