//! Gives an image of a texture its shape, and lets commands write its texels.

use super::image::{corner_of, has_whole_blocks, parse_size};
use super::levels::{Level, Levels};
use super::object::IMMUTABLE;
use super::{InternalFormat, LevelShape, Target, TextureImage};
use crate::gl::Feature;
use crate::gl::prelude::*;
use crate::image::{Base, Image};

/// The most texels that a proxy accepts in one image: a 2D texture of the greatest size, border included.
const MAX_PROXY_TEXELS: u64 = (limits::MAX_SIZE as u64 + 2).pow(2);

impl TextureImage {
    /// Validates what every command that defines an image is given. Nothing if a proxy cannot hold it.
    pub(super) fn check_shape(
        &self,
        gl: &Context,
        format: InternalFormat,
        size: [u32; 3],
        border: GLint,
    ) -> Result<Option<LevelShape>> {
        let target = self.texture.target;
        let may_have_border = gl.api() == Api::Compatibility && target != Target::Rectangle;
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
        let shape = LevelShape { border, ..LevelShape::new(target, format, size) };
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

    /// Gives the level this shape, and lets `fill` write it.
    pub(super) fn define(
        &self,
        gl: &mut Context,
        shape: Option<LevelShape>,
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
        shape: LevelShape,
        fill: impl FnOnce(&Context, &Level) -> Result,
    ) -> Result {
        self.texture.changing(&mut self.texture.lock(), &gl.shared, |texture| {
            texture.define(&mut gl.device, self.level, self.face, shape)
        })?;
        self.write(gl, shape, |gl, level| {
            level.images().for_each(Image::note_written);
            fill(gl, level)
        })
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
        self.write(gl, shape, |gl, level| {
            let ([x, y, z], [width, height, depth]) = (corner, size);
            let (row, layer) = shape.row_and_layer(y, z);
            let extent = if shape.target == Target::OneDArray { [width, 1, height] } else { [width, height, depth] };
            level.images().for_each(|image| image.note_box_written([x, row, layer], extent));
            fill(gl, level, corner)
        })
    }

    fn write(&self, gl: &mut Context, shape: LevelShape, fill: impl FnOnce(&Context, &Level) -> Result) -> Result {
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
        let format = gl.sized_texture_format(name)?;
        check(levels > 0, "levels", levels, "be positive")?;
        check_positive(size)?;
        let (shape, count) = (self.check_shape(gl, format, parse_size(size)?, 0)?, levels as usize);
        require(shape.is_none_or(|shape| count <= shape.chain().count()), "there are more levels than this size has")?;
        self.make_immutable(gl, shape, count)
    }

    fn make_immutable(&self, gl: &mut Context, shape: Option<LevelShape>, count: usize) -> Result {
        let Some(shape) = shape.filter(|_| !self.is_proxy) else {
            let target = self.texture.target;
            gl.texturing.proxies.retain(|&(other, _), _| other != target);
            gl.texturing.proxies.extend(
                shape
                    .into_iter()
                    .flat_map(LevelShape::chain)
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
        texture.levels.iter().for_each(Level::note_unwritten);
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
        self.define(gl, shape, |_, level| {
            level.note_unwritten();
            Ok(())
        })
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
        gl.sized_texture_format(name)?;
        check_positive(size)?;
        let shape = self.multisample_shape(gl, samples, name, size, fixed_locations)?;
        self.make_immutable(gl, shape, 1)
    }

    fn multisample_shape(
        &self,
        gl: &Context,
        samples: GLsizei,
        name: GLenum,
        size: &[GLsizei],
        fixed_locations: bool,
    ) -> Result<Option<LevelShape>> {
        check(samples > 0, "samples", samples, "be positive")?;
        let format = gl
            .texture_format(name)
            .filter(|format| name > 4 && gl.suits_renderbuffers(format))
            .ok_or(Error::bad_enum("internalformat", name))?;
        let has_samples = samples as u32 <= limits::SAMPLES && gl.can_render_to(&format);
        require(has_samples || self.is_proxy, "there are more samples than the format can have")?;
        let shape = self.check_shape(gl, format, parse_size(size)?, 0)?.filter(|_| has_samples);
        Ok(shape.map(|shape| LevelShape { samples: limits::SAMPLES, fixed_locations, ..shape }))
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

    fn sized_texture_format(&self, name: GLenum) -> Result<InternalFormat> {
        self.texture_format(name).filter(InternalFormat::is_sized).ok_or(Error::bad_enum("internalformat", name))
    }
}

fn check_positive(size: &[GLsizei]) -> Result {
    size.iter().try_for_each(|&length| check(length > 0, "the size", length, "be positive"))
}
