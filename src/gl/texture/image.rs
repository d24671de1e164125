//! Giving a texture its images: glTexImage, glTexSubImage, their copying forms, and glGenerateMipmap.

use super::object::{Level, Shape, dimensions, max_level, max_size};
use super::{InternalFormat, PROXIES, Target, float};
use crate::gl::pixels::{Pixels, Plane, Transfer};
use crate::gl::prelude::*;
use crate::image::{Format, Image, Layout};

/// The most texels that a proxy accepts in one image: a 2D texture of the greatest size, border included.
const MAX_PROXY_TEXELS: u64 = (limits::MAX_SIZE as u64 + 2).pow(2);

/// One image of a texture, or of a proxy.
#[derive(Clone, Copy)]
pub struct ImageTarget {
    pub target: Target,
    pub face: usize,
    pub level: usize,
    pub proxy: bool,
}

impl ImageTarget {
    /// With `wanted` dimensions, other targets are refused.
    pub fn parse(gl: &Context, wanted: Option<usize>, name: GLenum, level: GLint) -> Result<Self> {
        let proxy = PROXIES.iter().position(|&proxy| proxy == name).map(|index| Target::VARIANTS[index]);
        let parsed = match name {
            GL_TEXTURE_CUBE_MAP_POSITIVE_X..=GL_TEXTURE_CUBE_MAP_NEGATIVE_Z => {
                Some((Target::Cube, (name - GL_TEXTURE_CUBE_MAP_POSITIVE_X) as usize))
            }
            GL_TEXTURE_CUBE_MAP => None,
            _ => proxy.filter(|_| !gl.is_es()).or(gl.parse_texture_target(name).ok()).map(|target| (target, 0)),
        };
        let fits = |(target, _): &(Target, usize)| wanted.is_none_or(|wanted| wanted == dimensions(*target));
        let (target, face) = parsed.filter(fits).ok_or(Error::bad_enum("target", name))?;
        check(
            (0..=max_level(target) as GLint).contains(&level),
            "level",
            level,
            "be a level that this target can have",
        )?;
        Ok(Self { target, face, level: level as usize, proxy: proxy.is_some() })
    }

    /// Like `parse`, for the commands that take no proxy.
    pub fn parse_real(gl: &Context, wanted: Option<usize>, name: GLenum, level: GLint) -> Result<Self> {
        if super::is_proxy(name) { Err(Error::bad_enum("target", name)) } else { Self::parse(gl, wanted, name, level) }
    }
}

/// Writes a box of an image. `fill` gives a row from its y and z within the box.
fn write_rows(image: &Image, corner: [u32; 3], size: [u32; 3], mut fill: impl FnMut(u32, u32, &mut [u32])) {
    let mut scratch = vec![0; if image.layout() == Layout::Linear { 0 } else { size[0] as usize }];
    for (z, y) in (0..size[2]).flat_map(|z| (0..size[1]).map(move |y| (z, y))) {
        if image.layout() == Layout::Linear {
            image.fill_span(corner[0], corner[1] + y, corner[2] + z, size[0] as usize, |row| fill(y, z, row));
        } else {
            fill(y, z, &mut scratch);
            image.write_span(corner[0], corner[1] + y, corner[2] + z, &scratch);
        }
    }
}

fn check_pixels_suit(format: &InternalFormat, pixels: &Pixels) -> Result {
    let components = pixels.rows.format.components;
    require(
        Plane::of(components)[0] == format.planes()[0],
        "colour, depth and stencil cannot be converted to each other",
    )
}

/// The corner of a box within a level's image, from offsets that leave out the border.
fn place(shape: &Shape, offset: [GLint; 3], size: [u32; 3]) -> Result<[u32; 3]> {
    let mut corner = [0; 3];
    for (axis, argument) in ["xoffset", "yoffset", "zoffset"].into_iter().enumerate() {
        let start = i64::from(offset[axis]) + i64::from(shape.border[axis]);
        let end = start + i64::from(size[axis]);
        check(
            start >= 0 && end <= shape.size[axis].into(),
            argument,
            offset[axis],
            "keep the region inside the image",
        )?;
        let whole_blocks = start % 4 == 0 && (end % 4 == 0 || end == i64::from(shape.size[axis]));
        require(shape.format.codec.is_none() || whole_blocks, "a compressed image changes only in whole blocks")?;
        corner[axis] = start as u32;
    }
    Ok(corner)
}

impl Context {
    /// Validates what every command that defines an image is given. Nothing if a proxy cannot hold it.
    pub(super) fn image_shape(
        &self,
        at: ImageTarget,
        format: InternalFormat,
        size: [u32; 3],
        border: GLint,
    ) -> Result<Option<Shape>> {
        let may_have_border = !self.is_es() && at.target != Target::Rectangle;
        check(border == 0 || border == 1 && may_have_border, "border", border, "be 0, or 1 where the target allows")?;
        let border = std::array::from_fn(|axis| if axis < dimensions(at.target) { border as u32 } else { 0 });
        check((0..3).all(|axis| size[axis] >= 2 * border[axis]), "border", border[0], "fit within the size")?;
        check(at.target != Target::Cube || size[0] == size[1], "height", size[1], "equal the width in a cube map")?;
        let depth_allowed = !matches!(at.target, Target::ThreeD | Target::Cube);
        require(format.base != Format::Depth || depth_allowed, "this target cannot hold depth")?;
        if format.codec.is_some() {
            let flat = matches!(at.target, Target::TwoD | Target::Cube);
            require(flat, "only 2D and cube textures can be compressed")
                .map_err(|error| error.with_code(GL_INVALID_ENUM))?;
            require(border[0] == 0, "a compressed image has no border")?;
        }
        let shape = Shape { format, size, border };
        let longest = shape.inner_size().into_iter().max().unwrap_or(0);
        let fits = check(
            longest <= max_size(at.target) >> at.level,
            "the size",
            longest,
            "not exceed the greatest texture size",
        );
        if at.proxy {
            return Ok(
                (fits.is_ok() && size.map(u64::from).iter().product::<u64>() <= MAX_PROXY_TEXELS).then_some(shape)
            );
        }
        fits.map(|()| Some(shape))
    }

    /// Gives the level this shape, and lets `fill` write it.
    pub(super) fn define_image(
        &mut self,
        at: ImageTarget,
        shape: Option<Shape>,
        fill: impl FnOnce(&Context, &mut Level) -> Result,
    ) -> Result {
        let Some(shape) = shape.filter(|_| !at.proxy) else {
            self.texturing.proxies.remove(&(at.target, at.level));
            self.texturing.proxies.extend(shape.map(|shape| ((at.target, at.level), shape)));
            return Ok(());
        };
        if self.bound_texture(at.target).clone().lock().define(&mut self.device, at.level, at.face, shape)? {
            self.shared.note_change();
        }
        // Another context may have given the level a new shape meanwhile.
        self.change_image(at, |gl, level| if level.shape == shape { fill(gl, level) } else { Ok(()) })
    }

    /// Lets `fill` write a box of the level, given its corner.
    pub(super) fn replace_region(
        &mut self,
        at: ImageTarget,
        offset: [GLint; 3],
        size: [u32; 3],
        fill: impl FnOnce(&Context, &mut Level, [u32; 3]) -> Result,
    ) -> Result {
        let shape = self.existing_shape(at)?;
        let corner = place(&shape, offset, size)?;
        if let Some(level) = self.bound_texture(at.target).clone().lock().level(at.level, at.face) {
            level.images().for_each(|image| self.device.wait_to_write(image));
        }
        self.change_image(at, |gl, level| if level.shape == shape { fill(gl, level, corner) } else { Ok(()) })
    }

    pub(super) fn existing_shape(&self, at: ImageTarget) -> Result<Shape> {
        let shape = self.bound_texture(at.target).lock().level(at.level, at.face).map(|level| level.shape);
        shape.ok_or(Error::operation("the texture has no image at this level"))
    }

    fn change_image(&mut self, at: ImageTarget, fill: impl FnOnce(&Context, &mut Level) -> Result) -> Result {
        let object = self.bound_texture(at.target).clone();
        let mut texture = object.lock();
        texture.level_mut(at.level, at.face).map_or(Ok(()), |level| fill(self, level))?;
        if texture.parameters.generate_mipmap && at.level == texture.parameters.base_level {
            self.shared.note_change();
            texture.generate_mipmaps(&mut self.device, at.face)?;
        }
        Ok(())
    }

    fn upload(&self, level: &mut Level, corner: [u32; 3], pixels: &Pixels) -> Result {
        if level.shape.format.float {
            float::upload(&level.image, corner, pixels);
            return Ok(());
        }
        let (format, mut transfer) = (&pixels.rows.format, Transfer::new(self));
        for &plane in Plane::of(format.components).iter().filter(|_| !pixels.bytes.is_empty()) {
            if let Some(image) = level.plane(plane) {
                write_rows(image, corner, pixels.rows.size, |y, z, row| {
                    transfer.unpack(plane, format, pixels.row(y, z), row)
                });
            }
        }
        level.note_plain_texels();
        Ok(())
    }

    fn texture_format(&self, name: GLenum) -> Result<InternalFormat> {
        let format = match name {
            GL_BGRA if self.is_es() => InternalFormat::parse(GL_RGBA).map(|format| InternalFormat { name, ..format }),
            _ => InternalFormat::parse(name).filter(|format| format.base != Format::Stencil),
        };
        format.ok_or(Error::bad_enum("internalformat", name).with_code(GL_INVALID_VALUE))
    }

    /// OpenGL ES converts nothing, though S3TC lets it compress.
    fn check_es_format(&self, format: &InternalFormat, pixels: &Pixels) -> Result {
        if super::COMPRESSED_FORMATS.contains(&format.name) || !self.is_es() && !format.float {
            return Ok(());
        }
        require(format.name == pixels.rows.format.components.name(), "the format differs from the internal format")?;
        require(
            format.float == float::is_given(pixels),
            "either both the texture and the pixels are floats, or neither",
        )
    }

    pub fn tex_image(&mut self, target: GLenum, level: GLint, format: GLint, border: GLint, pixels: &Pixels) -> Result {
        let at = ImageTarget::parse(self, Some(pixels.dimensions), target, level)?;
        let mut format = self.texture_format(format as GLenum)?;
        format.float = self.is_es() && format.codec.is_none() && float::is_given(pixels);
        let shape = self.image_shape(at, format, pixels.rows.size, border)?;
        check_pixels_suit(&format, pixels).and(self.check_es_format(&format, pixels))?;
        self.define_image(at, shape, |gl, level| gl.upload(level, [0; 3], pixels))
    }

    pub fn tex_sub_image(&mut self, target: GLenum, level: GLint, offset: [GLint; 3], pixels: &Pixels) -> Result {
        let at = ImageTarget::parse_real(self, Some(pixels.dimensions), target, level)?;
        let shape = self.existing_shape(at)?;
        check_pixels_suit(&shape.format, pixels).and(self.check_es_format(&shape.format, pixels))?;
        let whole = pixels.rows.size == shape.size && shape.border == [0; 3] && offset == [0; 3];
        if whole && !pixels.bytes.is_empty() && !shape.format.packed_stencil {
            // A streamed texture need not wait for the draws that sample its old picture.
            return self.define_image(at, Some(shape), |gl, level| gl.upload(level, [0; 3], pixels));
        }
        self.replace_region(at, offset, pixels.rows.size, |gl, level, corner| gl.upload(level, corner, pixels))
    }

    /// `size` has as many dimensions as the command.
    pub fn copy_tex_image(
        &mut self,
        target: GLenum,
        level: GLint,
        name: GLenum,
        from: [GLint; 2],
        size: &[GLsizei],
        border: GLint,
    ) -> Result {
        let at = ImageTarget::parse_real(self, Some(size.len()), target, level)?;
        let format =
            self.texture_format(name).ok().filter(|_| name > 4).ok_or(Error::bad_enum("internalformat", name))?;
        self.es_allows(
            "internalformat",
            name,
            &[GL_ALPHA, GL_LUMINANCE, GL_LUMINANCE_ALPHA, GL_RGB, GL_RGBA, GL_BGRA],
        )?;
        let size = copy_size(size[0], size.get(1).copied().unwrap_or(1))?;
        let shape = self.image_shape(at, format, size, border)?;
        let copy = self.copier(&format, from, size)?;
        self.define_image(at, shape, |gl, level| copy(gl, level, [0; 3]))
    }

    pub fn copy_tex_sub_image(
        &mut self,
        target: GLenum,
        level: GLint,
        offset: &[GLint],
        from: [GLint; 2],
        [width, height]: [GLsizei; 2],
    ) -> Result {
        let at = ImageTarget::parse_real(self, Some(offset.len()), target, level)?;
        let size = copy_size(width, height)?;
        let copy = self.copier(&self.existing_shape(at)?.format, from, size)?;
        self.replace_region(at, std::array::from_fn(|axis| offset.get(axis).copied().unwrap_or(0)), size, copy)
    }

    /// A function that copies a rectangle of the read framebuffer to a corner of a level.
    fn copier(
        &mut self,
        format: &InternalFormat,
        from: [GLint; 2],
        size: [u32; 3],
    ) -> Result<impl FnOnce(&Context, &mut Level, [u32; 3]) -> Result + use<>> {
        require(!format.float, "the framebuffer cannot be copied into a float texture")?;
        let planes = format.planes();
        let source = self.read_source(planes, from, [size[0], size[1]])?;
        let has_components = source.color_format().is_some_and(|source| source.has_alpha() || !format.base.has_alpha());
        require(has_components || !self.is_es(), "the framebuffer lacks a component of the texture's format")?;
        Ok(move |gl: &Context, level: &mut Level, [x, y, z]: [u32; 3]| {
            let (transfer, [width, height]) = (Transfer::new(gl), source.size);
            // The source may be this very image, so each row is read whole before it is written.
            let mut row = vec![0; width as usize];
            for (&plane, image) in planes.iter().zip(level.images()) {
                for line in 0..height {
                    source.read(plane, line, &mut row);
                    transfer.copy(plane, &mut row);
                    image.write_span(x + source.skipped[0], y + source.skipped[1] + line, z, &row);
                }
            }
            level.note_plain_texels();
            Ok(())
        })
    }

    pub fn generate_mipmap(&mut self, name: GLenum) -> Result {
        let target = Some(self.parse_texture_target(name)?).filter(|&target| target != Target::Rectangle);
        let object = self.bound_texture(target.ok_or(Error::bad_enum("target", name))?).clone();
        let mut texture = object.lock();
        let base = texture.base_shape();
        require(base.is_some() || object.target != Target::Cube, "the faces of the cube map do not match")?;
        require(
            !self.is_es() || base.is_none_or(|base| base.format.base != Format::Depth),
            "a depth texture has no mipmaps",
        )?;
        require(base.is_none_or(|base| !base.format.float), "a float texture cannot be filtered")?;
        self.shared.note_change();
        (0..super::object::faces(object.target)).try_for_each(|face| texture.generate_mipmaps(&mut self.device, face))
    }
}

fn copy_size(width: GLsizei, height: GLsizei) -> Result<[u32; 3]> {
    Ok([unsigned("width", width)? as u32, unsigned("height", height)? as u32, 1])
}
