//! glCopyImageSubData, which moves bits and converts nothing. A compressed block stands for one plain texel.

use super::image::{corner_of, has_whole_blocks, parse_size};
use super::levels::Level;
use super::{InternalFormat, LevelShape, Target, TextureImage};
use crate::gl::prelude::*;

/// The source or the destination, as the command names it.
#[derive(Clone, Copy)]
pub struct CopyEnd {
    pub name: GLuint,
    pub target: GLenum,
    pub level: GLint,
    pub offset: [GLint; 3],
}

/// OpenGL 4.5, section 18.3.2.
fn are_compatible(first: &InternalFormat, second: &InternalFormat) -> bool {
    let block_class = |format: &InternalFormat| match format.codec.map(|codec| codec.block_bytes(format.stored)) {
        Some(8) => Some(GL_VIEW_CLASS_64_BITS),
        Some(_) => Some(GL_VIEW_CLASS_128_BITS),
        None => format.view_class(),
    };
    match first.codec.is_some() == second.codec.is_some() {
        // In OpenGL ES one unsized name is stored in several ways, by the type of its pixels.
        true => first.can_stand_for(second) && first.stored.bytes() == second.stored.bytes(),
        false => block_class(first) == block_class(second),
    }
}

/// The corner of a box of a level, where every kind of layer lies along z.
fn corner_in(level: &Level, offset: [GLint; 3], size: [u32; 3]) -> Result<[u32; 3]> {
    let shape = LevelShape { size: level.image.size(), ..level.shape };
    let corner = corner_of(&shape, offset, size)?;
    check(has_whole_blocks(&shape, corner, size), "an offset or size", offset[0], "keep the region to whole blocks")?;
    Ok(corner)
}

/// The size that a box of the source has in the destination. A block may hang over the edge of its image.
fn size_in(target: &Level, offset: [GLint; 3], source: &InternalFormat, mut size: [u32; 3]) -> [u32; 3] {
    for (axis, (from, to)) in source.block_size().into_iter().zip(target.shape.format.block_size()).enumerate() {
        let room = target.image.size()[axis].saturating_sub(offset[axis].max(0) as u32);
        let whole = size[axis].div_ceil(from).saturating_mul(to);
        size[axis] = if whole > room && whole - room < to { room } else { whole };
    }
    size
}

/// One layer's texels or blocks as bytes, where one of the two images is compressed.
fn copy_blocks(
    source: &Level,
    from: [u32; 3],
    from_size: [u32; 2],
    target: &Level,
    to: [u32; 3],
    to_size: [u32; 2],
) -> Result {
    let bytes = match source.shape.format.codec {
        Some(codec) => source.read_blocks(codec, from, from_size)?,
        None => {
            let (mut bytes, pitch) = (Vec::new(), from_size[0] as usize * source.image.texel_bytes());
            bytes.try_reserve_exact(pitch * from_size[1] as usize)?;
            bytes.resize(pitch * from_size[1] as usize, 0);
            (from[1]..)
                .zip(bytes.chunks_exact_mut(pitch))
                .for_each(|(y, row)| source.image.read_bytes(from[0], y, from[2], row));
            bytes
        }
    };
    if let Some(codec) = target.shape.format.codec {
        return target.write_blocks(codec, to, to_size, &bytes);
    }
    let rows = bytes.chunks_exact(to_size[0] as usize * target.image.texel_bytes());
    (to[1]..).zip(rows).for_each(|(y, row)| target.image.write_bytes(to[0], y, to[2], row));
    Ok(())
}

fn copy_texels(source: &Level, from: [u32; 3], target: &Level, to: [u32; 3], [width, height, layers]: [u32; 3]) {
    for (source, target) in source.images().zip(target.images()) {
        let (mut row, samples) = (vec![0; width as usize * source.texel_bytes()], source.samples());
        for (slice, y) in (0..layers * samples).flat_map(|slice| (0..height).map(move |y| (slice, y))) {
            source.read_bytes(from[0], from[1] + y, from[2] * samples + slice, &mut row);
            target.write_bytes(to[0], to[1] + y, to[2] * samples + slice, &row);
        }
    }
}

impl Context {
    /// The level, and where it lies if that is in a texture.
    fn copied_level(&self, CopyEnd { name, target, level, .. }: CopyEnd) -> Result<(Level, Option<TextureImage>)> {
        let unknown = Error::value("a name", name, "be that of an object of its target");
        if target == GL_RENDERBUFFER {
            self.shared.renderbuffers.lock().is_used(name).then_some(()).ok_or(unknown)?;
            let surface = self.existing_renderbuffer(name).ok().and_then(|renderbuffer| renderbuffer.surface());
            let surface = surface.ok_or(Error::operation("the renderbuffer has no storage"))?;
            check(level == 0, "level", level, "be 0 for a renderbuffer")?;
            let shape = LevelShape::new(Target::TwoD, surface.format, surface.image.size());
            return Ok((Level::borrowed(shape, surface.image, surface.stencil), None));
        }
        let own = self
            .texture_target(target)
            .ok()
            .filter(|&own| own != Target::Buffer)
            .ok_or(Error::bad_enum("target", target))?;
        self.shared.textures.lock().is_used(name).then_some(()).ok_or(unknown)?;
        let texture = self.existing_texture(name)?;
        if texture.target != own {
            return Err(Error::bad_enum("target", target));
        }
        require(texture.lock().has_levels_for_its_filter(), "the texture is not complete")?;
        let at = TextureImage::of(texture, level)?;
        Ok((at.existing_level().map_err(|error| error.with_code(GL_INVALID_VALUE))?, Some(at)))
    }

    pub fn copy_image(&mut self, from: CopyEnd, to: CopyEnd, size: [GLsizei; 3]) -> Result {
        if let (_, Some(at)) = self.copied_level(from).and(self.copied_level(to))? {
            at.texture.spare_readers(&self.shared, &mut self.device)?;
        }
        let (source, target, size) = (self.copied_level(from)?.0, self.copied_level(to)?.0, parse_size(&size)?);
        let target_size = size_in(&target, to.offset, &source.shape.format, size);
        let (from, to) = (corner_in(&source, from.offset, size)?, corner_in(&target, to.offset, target_size)?);
        require(are_compatible(&source.shape.format, &target.shape.format), "the formats are not compatible")?;
        require(source.image.samples() == target.image.samples(), "the images differ in samples")?;
        if size.contains(&0) {
            return Ok(());
        }
        self.sanitize_image(&source.image, GL_TEXTURE_UPDATE_BARRIER_BIT);
        source.images().for_each(|image| self.device.wait_to_read(image));
        target.images().for_each(|image| self.device.wait_to_write(image));
        target.images().for_each(|image| image.note_box_written(to, target_size));
        if source.shape.format.codec.is_none() && target.shape.format.codec.is_none() {
            copy_texels(&source, from, &target, to, size);
            return Ok(());
        }
        (0..size[2]).try_for_each(|layer| {
            let [from, to] = [from, to].map(|[x, y, z]| [x, y, z + layer]);
            copy_blocks(&source, from, [size[0], size[1]], &target, to, [target_size[0], target_size[1]])
        })
    }
}
