//! One image of a texture: finding it, and giving it a shape.

use super::levels::{Level, Levels};
use super::object::IMMUTABLE;
use super::target::proxied;
use super::{InternalFormat, Shape, Target, TextureRef};
use crate::gl::Feature;
use crate::gl::prelude::*;
use crate::image::Base;

/// The most texels that a proxy accepts in one image: a 2D texture of the greatest size, border included.
const MAX_PROXY_TEXELS: u64 = (limits::MAX_SIZE as u64 + 2).pow(2);

const NO_IMAGE: Error = Error::operation("the texture has no image at this level, or not the same on every face");

/// A face of a level of a texture, or of a proxy.
#[derive(Clone)]
pub struct TextureImage {
    pub texture: TextureRef,
    pub face: usize,
    pub level: usize,
    pub is_proxy: bool,
    /// The faces of a cube count as its layers, as they do for commands that name the texture and no target.
    pub joins_faces: bool,
}

/// A box of a level, whose offsets leave out the border.
#[derive(Clone, Copy)]
pub struct Region {
    pub offset: [GLint; 3],
    pub size: [GLsizei; 3],
}

impl Context {
    /// The target and face that a command on one image names.
    pub(in crate::gl) fn image_target(&self, name: GLenum) -> Result<(Target, usize)> {
        match (self.known("target", name)?, proxied(name)) {
            (GL_TEXTURE_CUBE_MAP_POSITIVE_X..=GL_TEXTURE_CUBE_MAP_NEGATIVE_Z, _) => {
                Ok((Target::Cube, (name - GL_TEXTURE_CUBE_MAP_POSITIVE_X) as usize))
            }
            (GL_TEXTURE_CUBE_MAP, _) => Err(Error::bad_enum("target", name)),
            (_, Some(target)) => Ok((target, 0)),
            _ => Ok((self.texture_target(name)?, 0)),
        }
    }

    /// Of any target, proxies too.
    pub fn any_image(&self, name: GLenum, level: GLint) -> Result<TextureImage> {
        let (target, face) = self.image_target(name)?;
        Ok(TextureImage {
            face,
            is_proxy: proxied(name).is_some(),
            joins_faces: false,
            ..TextureImage::of(self.texture_of(target), level)?
        })
    }

    /// Of the texture with this name, which must take pixels in these dimensions, or in any.
    pub fn named_image(&self, dimensions: Option<usize>, name: GLuint, level: GLint) -> Result<TextureImage> {
        let texture = self.existing_texture(name)?;
        let own = texture.target.dimensions() + usize::from(texture.target == Target::Cube);
        let takes_pixels = texture.target != Target::Buffer && !texture.target.is_multisample();
        require(takes_pixels && dimensions.is_none_or(|wanted| wanted == own), WRONG_TARGET)?;
        TextureImage::of(texture, level)
    }

    /// Like `whole_image`, of the texture with this name.
    pub fn named_whole_image(&self, dimensions: usize, is_multisample: bool, name: GLuint) -> Result<TextureImage> {
        let texture = self.existing_texture(name)?;
        require(has_storage(texture.target, dimensions, is_multisample), WRONG_TARGET)?;
        Ok(TextureImage { joins_faces: false, ..TextureImage::of(texture, 0)? })
    }

    /// The texture with this name, if its target `suits` the command.
    pub fn named_texture(&self, name: GLuint, suits: fn(Target) -> bool) -> Result<TextureRef> {
        let texture = self.existing_texture(name)?;
        require(suits(texture.target), WRONG_TARGET).map(|()| texture)
    }

    /// Of a target that takes pixels in these dimensions, or in any; or of its proxy.
    pub fn image_or_proxy(&self, dimensions: Option<usize>, name: GLenum, level: GLint) -> Result<TextureImage> {
        let (target, _) = self.image_target(name)?;
        let fits = target != Target::Buffer
            && !target.is_multisample()
            && dimensions.is_none_or(|wanted| wanted == target.dimensions());
        if fits { self.any_image(name, level) } else { Err(Error::bad_enum("target", name)) }
    }

    pub fn image(&self, dimensions: Option<usize>, name: GLenum, level: GLint) -> Result<TextureImage> {
        if proxied(name).is_some() {
            Err(Error::bad_enum("target", name))
        } else {
            self.image_or_proxy(dimensions, name, level)
        }
    }

    /// Level 0 of a target that glTexStorage or glTexImage*Multisample takes, or of its proxy.
    pub fn whole_image(&self, dimensions: usize, is_multisample: bool, name: GLenum) -> Result<TextureImage> {
        let target = proxied(self.known("target", name)?).map_or_else(|| self.texture_target(name), Ok)?;
        if !has_storage(target, dimensions, is_multisample) {
            return Err(Error::bad_enum("target", name));
        }
        Ok(TextureImage {
            texture: self.texture_of(target),
            face: 0,
            level: 0,
            is_proxy: proxied(name).is_some(),
            joins_faces: false,
        })
    }
}

const WRONG_TARGET: &str = "the command does not take a texture of this target";

fn has_storage(target: Target, dimensions: usize, is_multisample: bool) -> bool {
    target != Target::Buffer && target.is_multisample() == is_multisample && target.dimensions() == dimensions
}

/// A size of one to three dimensions.
pub fn parse_size(size: &[GLsizei]) -> Result<[u32; 3]> {
    let mut parsed = [1; 3];
    for ((slot, &length), argument) in parsed.iter_mut().zip(size).zip(["width", "height", "depth"]) {
        *slot = unsigned(argument, length)? as u32;
    }
    Ok(parsed)
}

impl TextureImage {
    /// A level with all its faces.
    pub fn of(texture: TextureRef, level: GLint) -> Result<TextureImage> {
        check(
            (0..=texture.target.max_level() as GLint).contains(&level),
            "level",
            level,
            "be a level that this target can have",
        )?;
        Ok(TextureImage {
            joins_faces: texture.target == Target::Cube,
            texture,
            face: 0,
            level: level as usize,
            is_proxy: false,
        })
    }

    /// In which a command gives or takes its pixels.
    pub(super) fn dimensions(&self) -> usize {
        self.texture.target.dimensions() + usize::from(self.joins_faces)
    }

    pub(super) fn find(&self, levels: &Levels) -> Option<Level> {
        if self.joins_faces { levels.joined(self.level) } else { levels.get(self.level, self.face).cloned() }
    }

    pub(super) fn existing_level(&self) -> Result<Level> {
        self.find(&self.texture.lock().levels).ok_or(NO_IMAGE)
    }

    /// Validates what every command that defines an image is given. Nothing if a proxy cannot hold it.
    pub(super) fn check_shape(
        &self,
        gl: &Context,
        format: InternalFormat,
        size: [u32; 3],
        border: GLint,
    ) -> Result<Option<Shape>> {
        let target = self.texture.target;
        let may_have_border = gl.api() == Api::Desktop && target != Target::Rectangle;
        check(border == 0 || border == 1 && may_have_border, "border", border, "be 0, or 1 where the target allows")?;
        let border = std::array::from_fn(|axis| if axis < target.axes() { border as u32 } else { 0 });
        check((0..3).all(|axis| size[axis] >= 2 * border[axis]), "border", border[0], "fit within the size")?;
        check(!target.is_cube() || size[0] == size[1], "height", size[1], "equal the width in a cube map")?;
        check(target != Target::CubeArray || size[2].is_multiple_of(6), "depth", size[2], "be a multiple of 6")?;
        let may_hold_depth = target != Target::ThreeD && (target != Target::Cube || gl.is_version_3());
        require(format.stored.is_color() || may_hold_depth, "this target cannot hold depth or stencil")?;
        if format.codec.is_some() {
            let code = if target.dimensions() == 3 { GL_INVALID_OPERATION } else { GL_INVALID_ENUM };
            require(format.has_blocks_for(target), "this target cannot be compressed")
                .map_err(|error| error.with_code(code))?;
            require(border[0] == 0, "a compressed image has no border")?;
        }
        let shape = Shape { border, ..Shape::new(target, format, size) };
        let limit =
            |axis: usize| if axis < target.axes() { target.max_size() >> self.level } else { limits::MAX_LAYERS };
        let fits = (0..3).try_for_each(|axis| {
            check(
                shape.inner_size()[axis] <= limit(axis),
                "the size",
                size[axis],
                "not exceed the greatest texture size",
            )
        });
        if self.is_proxy {
            return Ok(
                (fits.is_ok() && size.map(u64::from).iter().product::<u64>() <= MAX_PROXY_TEXELS).then_some(shape)
            );
        }
        fits.map(|()| Some(shape))
    }

    pub(super) fn shape(&self, gl: &Context) -> Option<Shape> {
        match self.is_proxy {
            true => gl.texturing.proxies.get(&(self.texture.target, self.level)).copied(),
            false if self.joins_faces => self.existing_level().ok().map(|level| level.shape),
            false => self.texture.lock().levels.get(self.level, self.face).map(|level| level.shape),
        }
    }

    pub(super) fn existing_shape(&self, gl: &Context) -> Result<Shape> {
        self.shape(gl).ok_or(NO_IMAGE)
    }

    /// Gives the level this shape, and lets `fill` write it.
    pub(super) fn define(
        &self,
        gl: &mut Context,
        shape: Option<Shape>,
        fill: impl FnOnce(&Context, &Level) -> Result,
    ) -> Result {
        let Some(shape) = shape.filter(|_| !self.is_proxy) else {
            gl.texturing.proxies.remove(&(self.texture.target, self.level));
            gl.texturing.proxies.extend(shape.map(|shape| ((shape.target, self.level), shape)));
            return Ok(());
        };
        require(self.texture.lock().immutable_levels == 0, IMMUTABLE)?;
        self.rewrite(gl, shape, fill)
    }

    /// Like `define`, where the shape may also be the one that glTexStorage gave.
    pub(super) fn rewrite(
        &self,
        gl: &mut Context,
        shape: Shape,
        fill: impl FnOnce(&Context, &Level) -> Result,
    ) -> Result {
        self.texture.changing(&mut self.texture.lock(), &gl.shared, |texture| {
            texture.define(&mut gl.device, self.level, self.face, shape)
        })?;
        self.write(gl, shape, fill)
    }

    /// Lets `fill` write a box of the level, given its corner.
    pub(super) fn replace(
        &self,
        gl: &mut Context,
        offset: [GLint; 3],
        size: [u32; 3],
        fill: impl FnOnce(&Context, &Level, [u32; 3]) -> Result,
    ) -> Result {
        let shape = self.existing_shape(gl)?;
        let corner = corner_of(&shape, offset, size)?;
        require(has_whole_blocks(&shape, corner, size), "a compressed image changes only in whole blocks")?;
        self.texture.spare_readers(&gl.shared, &mut gl.device)?;
        if let Ok(level) = self.existing_level() {
            level.images().for_each(|image| gl.device.wait_to_write(image));
        }
        self.write(gl, shape, |gl, level| fill(gl, level, corner))
    }

    fn write(&self, gl: &mut Context, shape: Shape, fill: impl FnOnce(&Context, &Level) -> Result) -> Result {
        let mut texture = self.texture.lock();
        // Another context may have given the level a new shape meanwhile.
        self.find(&texture.levels).filter(|level| level.shape == shape).map_or(Ok(()), |level| fill(gl, &level))?;
        let follows = texture.parameters.generate_mipmap
            && self.level == texture.parameters.base_level
            && gl.can_filter(shape.format.stored);
        self.texture.changing(&mut texture, &gl.shared, |texture| {
            let faces = if self.joins_faces { 0..6 } else { self.face..self.face + 1 };
            faces
                .filter(|_| follows)
                .try_fold(false, |changed, face| Ok(changed | texture.generate_mipmaps(&mut gl.device, face)?))
        })
    }

    /// glTexStorage.
    pub fn allocate(&self, gl: &mut Context, levels: GLsizei, name: GLenum, size: &[GLsizei]) -> Result {
        let format =
            gl.texture_format(name).filter(InternalFormat::is_sized).ok_or(Error::bad_enum("internalformat", name))?;
        check(levels > 0, "levels", levels, "be positive")?;
        size.iter().try_for_each(|&length| check(length > 0, "the size", length, "be positive"))?;
        let (shape, count) = (self.check_shape(gl, format, parse_size(size)?, 0)?, levels as usize);
        require(shape.is_none_or(|shape| count <= shape.chain().count()), "there are more levels than this size has")?;
        self.fix(gl, shape, count)
    }

    fn fix(&self, gl: &mut Context, shape: Option<Shape>, count: usize) -> Result {
        let Some(shape) = shape.filter(|_| !self.is_proxy) else {
            let target = self.texture.target;
            gl.texturing.proxies.retain(|&(other, _), _| other != target);
            gl.texturing.proxies.extend(
                shape
                    .into_iter()
                    .flat_map(Shape::chain)
                    .take(count)
                    .enumerate()
                    .map(|(level, shape)| ((target, level), shape)),
            );
            return Ok(());
        };
        let mut texture = self.texture.lock();
        require(self.texture.name != 0, "the default texture cannot have immutable storage")?;
        require(texture.immutable_levels == 0, IMMUTABLE)?;
        (texture.levels, texture.immutable_levels, texture.storage_levels) =
            (Levels::allocate(shape, count)?, count, count);
        self.texture.note_change(&mut texture, &gl.shared);
        Ok(())
    }

    /// glTexImage2DMultisample and its kin.
    pub fn define_multisample(
        &self,
        gl: &mut Context,
        samples: GLsizei,
        name: GLenum,
        size: &[GLsizei],
        fixed_locations: bool,
    ) -> Result {
        let shape = self.multisample_shape(gl, samples, name, size, fixed_locations)?;
        self.define(gl, shape, |_, _| Ok(()))
    }

    /// glTexStorage2DMultisample and its kin.
    pub fn allocate_multisample(
        &self,
        gl: &mut Context,
        samples: GLsizei,
        name: GLenum,
        size: &[GLsizei],
        fixed_locations: bool,
    ) -> Result {
        gl.texture_format(name).filter(InternalFormat::is_sized).ok_or(Error::bad_enum("internalformat", name))?;
        size.iter().try_for_each(|&length| check(length > 0, "the size", length, "be positive"))?;
        let shape = self.multisample_shape(gl, samples, name, size, fixed_locations)?;
        self.fix(gl, shape, 1)
    }

    fn multisample_shape(
        &self,
        gl: &Context,
        samples: GLsizei,
        name: GLenum,
        size: &[GLsizei],
        fixed_locations: bool,
    ) -> Result<Option<Shape>> {
        check(samples > 0, "samples", samples, "be positive")?;
        let format = gl
            .texture_format(name)
            .filter(|format| name > 4 && gl.suits_renderbuffers(format))
            .ok_or(Error::bad_enum("internalformat", name))?;
        let has_samples = samples as u32 <= limits::SAMPLES && gl.can_render_to(&format);
        require(has_samples || self.is_proxy, "there are more samples than the format can have")?;
        let shape = self.check_shape(gl, format, parse_size(size)?, 0)?.filter(|_| has_samples);
        Ok(shape.map(|shape| Shape { samples: limits::SAMPLES, fixed_locations, ..shape }))
    }
}

impl Context {
    pub(super) fn texture_format(&self, name: GLenum) -> Option<InternalFormat> {
        self.internal_format(name).filter(|format| {
            format.stored.base != Base::Stencil
                || self.supports(Feature::ARB_texture_stencil8)
                || self.supports(Feature::OES_texture_stencil8)
        })
    }
}

/// The corner of a box within a level's image, from offsets that leave out the border.
pub(super) fn corner_of(shape: &Shape, offset: [GLint; 3], size: [u32; 3]) -> Result<[u32; 3]> {
    let mut corner = [0; 3];
    for (axis, argument) in ["xoffset", "yoffset", "zoffset"].into_iter().enumerate() {
        let start = i64::from(offset[axis]) + i64::from(shape.border[axis]);
        let is_inside = start >= 0 && start + i64::from(size[axis]) <= shape.size[axis].into();
        check(is_inside, argument, offset[axis], "keep the region inside the image")?;
        corner[axis] = start as u32;
    }
    Ok(corner)
}

/// Whether a box inside an image cuts through no compressed block.
pub(super) fn has_whole_blocks(shape: &Shape, corner: [u32; 3], size: [u32; 3]) -> bool {
    shape.format.block_size().into_iter().enumerate().all(|(axis, block)| {
        corner[axis].is_multiple_of(block)
            && (size[axis].is_multiple_of(block) || corner[axis] + size[axis] == shape.size[axis])
    })
}
