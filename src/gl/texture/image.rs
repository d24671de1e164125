//! Finds the image of a texture that a command names, and a box within it.

use super::levels::{Level, Levels};
use super::target::proxied;
use super::{LevelShape, Target, TextureRef};
use crate::gl::prelude::*;

const WRONG_TARGET: &str = "the command does not take a texture of this target";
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

    pub(super) fn shape(&self, gl: &Context) -> Option<LevelShape> {
        match self.is_proxy {
            true => gl.texturing.proxies.get(&(self.texture.target, self.level)).copied(),
            false if self.joins_faces => self.existing_level().ok().map(|level| level.shape),
            false => self.texture.lock().levels.get(self.level, self.face).map(|level| level.shape),
        }
    }

    pub(super) fn existing_shape(&self, gl: &Context) -> Result<LevelShape> {
        self.shape(gl).ok_or(NO_IMAGE)
    }
}

/// The corner of a box within a level's image, from offsets that leave out the border.
pub(super) fn corner_of(shape: &LevelShape, offset: [GLint; 3], size: [u32; 3]) -> Result<[u32; 3]> {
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
pub(super) fn has_whole_blocks(shape: &LevelShape, corner: [u32; 3], size: [u32; 3]) -> bool {
    shape.format.block_size().into_iter().enumerate().all(|(axis, block)| {
        corner[axis].is_multiple_of(block)
            && (size[axis].is_multiple_of(block) || corner[axis] + size[axis] == shape.size[axis])
    })
}
