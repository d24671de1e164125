//! How a texture is to be sampled.

use crate::image::{Base, Channel, Color, Format, Layout};
use crate::pipeline::{Compare, SAMPLERS};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum TextureKind {
    OneD,
    #[default]
    TwoD,
    /// Addressed in texels.
    Rectangle,
    ThreeD,
    Cube,
    OneDArray,
    TwoDArray,
    Buffer,
    Multisample,
    MultisampleArray,
    CubeArray,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Filter {
    #[default]
    Nearest,
    Linear,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Wrap {
    #[default]
    Repeat,
    MirroredRepeat,
    ClampToEdge,
    ClampToBorder,
    /// Clamps the coordinate, so a linear filter still reaches the border.
    Clamp,
    /// Mirrors once, about zero.
    MirrorClampToEdge,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sampler {
    pub mag: Filter,
    pub min: Filter,
    pub mip: Option<Filter>,
    pub wrap: [Wrap; 3],
    pub border_color: Color,
    pub min_lod: f32,
    pub max_lod: f32,
    /// The sum of the texture's bias and the unit's.
    pub lod_bias: f32,
    pub max_anisotropy: f32,
    pub compare: Option<Compare>,
    /// What the components read as, where that is not the format's own base: for depth, and with legacy modes.
    pub base: Option<Base>,
    /// Applies after that.
    pub swizzle: [Channel; 4],
    pub decodes_srgb: bool,
    /// Filters reach across the edges of a cube map's faces.
    pub seamless: bool,
}

impl Default for Sampler {
    fn default() -> Sampler {
        Sampler {
            mag: Filter::Nearest,
            min: Filter::Nearest,
            mip: None,
            wrap: [Wrap::Repeat; 3],
            border_color: [0.0; 4],
            min_lod: -1000.0,
            max_lod: 1000.0,
            lod_bias: 0.0,
            max_anisotropy: 1.0,
            compare: None,
            base: None,
            swizzle: Base::Rgba.swizzle(),
            decodes_srgb: true,
            seamless: false,
        }
    }
}

/// What a kernel needs to know of a texture and its sampler.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SamplerShape {
    pub kind: TextureKind,
    pub format: Format,
    /// What texelFetch reads: EXT_texture_sRGB_decode has it decode sRGB whatever the sampler says.
    pub fetched: Format,
    pub mag: Filter,
    pub min: Filter,
    pub mip: Option<Filter>,
    pub wrap: [Wrap; 3],
    /// The images have border texels.
    pub border: bool,
    pub compare: Option<Compare>,
    pub layout: Layout,
    /// The channels that a texture environment takes from it.
    pub base: Base,
    /// From the components.
    pub swizzle: [Channel; 4],
    pub seamless: bool,
    pub anisotropic: bool,
    /// The bias or the limits of the level of detail can matter.
    pub adjusts_lod: bool,
    /// Its tiles may be sketches.
    pub is_sketched: bool,
    /// Every filtered lookup gives the first texel of its memory.
    pub is_solid: bool,
}

/// By slot.
pub type Samplers = [Option<SamplerShape>; SAMPLERS];

impl TextureKind {
    pub fn is_array(self) -> bool {
        matches!(
            self,
            TextureKind::OneDArray | TextureKind::TwoDArray | TextureKind::MultisampleArray | TextureKind::CubeArray
        )
    }

    pub fn is_cube(self) -> bool {
        matches!(self, TextureKind::Cube | TextureKind::CubeArray)
    }

    pub fn is_multisample(self) -> bool {
        matches!(self, TextureKind::Multisample | TextureKind::MultisampleArray)
    }

    /// The axes of one image.
    pub fn axes(self) -> usize {
        match self {
            TextureKind::OneD | TextureKind::OneDArray | TextureKind::Buffer => 1,
            TextureKind::ThreeD => 3,
            _ => 2,
        }
    }
}
