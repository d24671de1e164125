//! Texture targets, and the shapes of their images.

use super::InternalFormat;
use crate::gl::prelude::*;
use crate::pipeline::TextureKind;

pub type Target = TextureKind;

// In the order of `TextureKind`, which is also the order of precedence among a unit's enabled targets.
named!(Target {
    GL_TEXTURE_1D => OneD,
    GL_TEXTURE_2D => TwoD,
    GL_TEXTURE_RECTANGLE => Rectangle,
    GL_TEXTURE_3D => ThreeD,
    GL_TEXTURE_CUBE_MAP => Cube,
    GL_TEXTURE_1D_ARRAY => OneDArray,
    GL_TEXTURE_2D_ARRAY => TwoDArray,
    GL_TEXTURE_BUFFER => Buffer,
    GL_TEXTURE_2D_MULTISAMPLE => Multisample,
    GL_TEXTURE_2D_MULTISAMPLE_ARRAY => MultisampleArray,
    GL_TEXTURE_CUBE_MAP_ARRAY => CubeArray,
});

pub const TARGETS: usize = Target::NAMES.len();

/// The fixed function has the first ones.
pub const FIXED_TARGETS: usize = Target::Cube as usize + 1;
pub const BINDINGS: [GLenum; TARGETS] = [
    GL_TEXTURE_BINDING_1D,
    GL_TEXTURE_BINDING_2D,
    GL_TEXTURE_BINDING_RECTANGLE,
    GL_TEXTURE_BINDING_3D,
    GL_TEXTURE_BINDING_CUBE_MAP,
    GL_TEXTURE_BINDING_1D_ARRAY,
    GL_TEXTURE_BINDING_2D_ARRAY,
    GL_TEXTURE_BINDING_BUFFER,
    GL_TEXTURE_BINDING_2D_MULTISAMPLE,
    GL_TEXTURE_BINDING_2D_MULTISAMPLE_ARRAY,
    GL_TEXTURE_BINDING_CUBE_MAP_ARRAY,
];
pub fn proxied(name: GLenum) -> Option<Target> {
    Some(match name {
        GL_PROXY_TEXTURE_1D => Target::OneD,
        GL_PROXY_TEXTURE_2D => Target::TwoD,
        GL_PROXY_TEXTURE_RECTANGLE => Target::Rectangle,
        GL_PROXY_TEXTURE_3D => Target::ThreeD,
        GL_PROXY_TEXTURE_CUBE_MAP => Target::Cube,
        GL_PROXY_TEXTURE_1D_ARRAY => Target::OneDArray,
        GL_PROXY_TEXTURE_2D_ARRAY => Target::TwoDArray,
        GL_PROXY_TEXTURE_2D_MULTISAMPLE => Target::Multisample,
        GL_PROXY_TEXTURE_2D_MULTISAMPLE_ARRAY => Target::MultisampleArray,
        GL_PROXY_TEXTURE_CUBE_MAP_ARRAY => Target::CubeArray,
        _ => return None,
    })
}

pub fn is_proxy(name: GLenum) -> bool {
    proxied(name).is_some()
}

impl Target {
    /// Those of the commands that give it images, in which layers count as one.
    pub(in crate::gl) fn dimensions(self) -> usize {
        self.axes() + usize::from(self.is_array())
    }

    pub(in crate::gl) fn faces(self) -> usize {
        if self == Target::Cube { 6 } else { 1 }
    }

    /// Slices and faces count too.
    pub(in crate::gl) fn has_layers(self) -> bool {
        self.is_array() || matches!(self, Target::ThreeD | Target::Cube)
    }

    pub fn has_mipmaps(self) -> bool {
        !matches!(self, Target::Rectangle | Target::Buffer) && !self.is_multisample()
    }

    pub(in crate::gl) fn max_size(self) -> u32 {
        if self == Target::ThreeD { limits::MAX_3D_SIZE } else { limits::MAX_SIZE }
    }

    pub(in crate::gl) fn max_level(self) -> usize {
        if self.has_mipmaps() { self.max_size().ilog2() as usize } else { 0 }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub struct LevelShape {
    pub target: Target,
    pub format: InternalFormat,
    /// As commands give it, with the border.
    pub size: [u32; 3],
    /// Along each axis: zero on those that the target lacks.
    pub border: [u32; 3],
    /// Zero without multisampling.
    pub samples: u32,
    /// Samples always lie at the same places, so this only decides what can be attached together.
    pub fixed_locations: bool,
}

impl LevelShape {
    pub fn new(target: Target, format: InternalFormat, size: [u32; 3]) -> LevelShape {
        LevelShape { target, format, size, border: [0; 3], samples: 0, fixed_locations: true }
    }

    pub fn inner_size(&self) -> [u32; 3] {
        std::array::from_fn(|axis| self.size[axis] - 2 * self.border[axis])
    }

    /// The shape of the next mipmap level, unless this is the last.
    fn halved(&self) -> Option<LevelShape> {
        let (inner, mut size) = (self.inner_size(), self.size);
        (0..self.target.axes()).for_each(|axis| size[axis] = (inner[axis] / 2).max(1) + 2 * self.border[axis]);
        (size != self.size && !inner.contains(&0) && self.target.has_mipmaps()).then_some(LevelShape { size, ..*self })
    }

    /// This level and those below it.
    pub fn chain(self) -> impl Iterator<Item = LevelShape> {
        std::iter::successors(Some(self), LevelShape::halved)
    }

    pub fn is_stored_like(&self, other: &LevelShape) -> bool {
        self.format.is_stored_like(&other.format) && LevelShape { format: other.format, ..*self } == *other
    }

    /// The row and layer of a stored image at a command's y and z.
    pub fn row_and_layer(&self, y: u32, z: u32) -> (u32, u32) {
        if self.target == Target::OneDArray { (0, y) } else { (y, z) }
    }

    /// The size of its stored image, in which a cube has all its faces.
    pub fn stored_size(&self) -> [u32; 3] {
        let [width, height, depth] = self.size;
        match self.target {
            Target::OneDArray => [width, 1, height],
            Target::Cube => [width, height, 6],
            _ => [width, height, depth],
        }
    }

    /// The blocks across and up, and the layers.
    pub fn size_in_blocks(&self) -> [u32; 3] {
        let ([width, height, layers], [across, up]) = (self.size, self.format.block_size());
        [width.div_ceil(across), height.div_ceil(up), layers]
    }

    pub fn compressed_size(&self) -> Option<usize> {
        let bytes = self.format.codec?.block_bytes(self.format.stored);
        Some(self.size_in_blocks().iter().fold(bytes, |total, &count| total.saturating_mul(count as usize)))
    }
}
