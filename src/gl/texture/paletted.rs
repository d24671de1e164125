//! The paletted images of OpenGL ES 1: a palette, then the indices of each level. They are expanded when they arrive.

use std::ops::RangeInclusive;

use super::{InternalFormat, TextureImage};
use crate::gl::prelude::*;

/// Five with 4-bit indices, then the same five with 8-bit ones.
pub const PALETTED_FORMATS: RangeInclusive<GLenum> = GL_PALETTE4_RGB8_OES..=GL_PALETTE8_RGB5_A1_OES;

/// The bits of each component of a palette's entry.
const ENTRIES: [&[u32]; 5] = [&[8; 3], &[8; 4], &[5, 6, 5], &[4; 4], &[5, 5, 5, 1]];

/// An entry as an RGBA word. One of two bytes is a native short, with red at the top.
fn expand(entry: &[u8], components: &[u32]) -> u32 {
    let mut rgba = [255; 4];
    if let &[first, second] = entry {
        let (packed, mut shift) = (u32::from(u16::from_ne_bytes([first, second])), 16);
        for (byte, &bits) in rgba.iter_mut().zip(components) {
            let largest = (1 << bits) - 1;
            shift -= bits;
            *byte = (((packed >> shift & largest) * 255 + largest / 2) / largest) as u8;
        }
    } else {
        rgba[..entry.len()].copy_from_slice(entry);
    }
    u32::from_le_bytes(rgba)
}

impl Context {
    /// `level` is zero or negative: minus the last level that `data` holds.
    pub(super) fn paletted_tex_image(
        &mut self,
        (target, level): (GLenum, GLint),
        format: GLenum,
        size: &[GLsizei],
        border: GLint,
        length: GLsizei,
        data: &[u8],
    ) -> Result {
        let base = self.image(Some(size.len()), target, 0)?;
        let size = [unsigned("width", size[0])? as u32, unsigned("height", size[1])? as u32, 1];
        let last = size[0].max(size[1]).checked_ilog2().unwrap_or(0) as GLint;
        check((-last..=0).contains(&level), "level", level, "be zero, or minus a level that this size has")?;

        let kind = (format - PALETTED_FORMATS.start()) as usize;
        let (components, index_bits) = (ENTRIES[kind % 5], 4 << (kind / 5));
        let expanded = if components.len() == 4 { InternalFormat::RGBA } else { InternalFormat::RGB };
        base.check_shape(self, expanded, size, border)?;
        let entry_bytes = components.iter().sum::<u32>() as usize / 8;
        let level_size = |level: usize| size.map(|side| (side >> level).max(side.min(1)));
        let level_bytes = |[width, height, _]: [u32; 3]| (width as usize * height as usize * index_bits).div_ceil(8);
        let levels = 0..=level.unsigned_abs() as usize;
        let needed = (entry_bytes << index_bits) + levels.clone().map(level_size).map(level_bytes).sum::<usize>();
        check(needed == length as usize, "imageSize", length, "be the size of the palette and the indices")?;

        let (palette, mut rest) = data.split_at_checked(entry_bytes << index_bits).unwrap_or_default();
        let palette: Vec<u32> = palette.chunks_exact(entry_bytes).map(|entry| expand(entry, components)).collect();
        for level in levels {
            let (at, size) = (TextureImage { level, ..base.clone() }, level_size(level));
            let indices = rest.split_off(..level_bytes(size)).unwrap_or_default();
            let texel = |number: usize| match index_bits {
                4 => palette[usize::from(indices[number / 2] >> (4 - number % 2 * 4) & 15)],
                _ => palette[usize::from(indices[number])],
            };
            at.define(self, at.check_shape(self, expanded, size, border)?, |_, level| {
                for y in (0..size[1]).filter(|_| !indices.is_empty()) {
                    let row: Vec<u32> = (0..size[0]).map(|x| texel((y * size[0] + x) as usize)).collect();
                    level.image.write_span(0, y, 0, &row);
                }
                Ok(())
            })?;
        }
        Ok(())
    }
}
