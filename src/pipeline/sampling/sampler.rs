//! How a texture is to be sampled.

use crate::image::Format;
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
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sampler {
    pub mag: Filter,
    pub min: Filter,
    pub mip: Option<Filter>,
    pub wrap: [Wrap; 3],
    pub border_color: [f32; 4],
    pub min_lod: f32,
    pub max_lod: f32,
    /// The sum of the texture's bias and the unit's.
    pub lod_bias: f32,
    pub max_anisotropy: f32,
    pub compare: Option<Compare>,
    /// What a depth texture reads as: luminance, intensity or alpha.
    pub depth_mode: Format,
    pub srgb: bool,
    /// The format of images that have a layer of floats for each channel. Their filters must be nearest.
    pub floats: Option<Format>,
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
            depth_mode: Format::Luminance,
            srgb: false,
            floats: None,
        }
    }
}

/// What a kernel needs to know of a texture and its sampler.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SamplerShape {
    pub kind: TextureKind,
    pub format: Format,
    pub mag: Filter,
    pub min: Filter,
    pub mip: Option<Filter>,
    pub wrap: [Wrap; 3],
    /// The images have border texels.
    pub border: bool,
    pub compare: Option<Compare>,
    pub depth_mode: Format,
    pub srgb: bool,
    pub floats: bool,
    pub anisotropic: bool,
    /// The bias or the limits of the level of detail can matter.
    pub adjusts_lod: bool,
}

/// By slot.
pub type Samplers = [Option<SamplerShape>; SAMPLERS];

impl SamplerShape {
    /// The format that decides which channels a lookup has.
    pub fn color_format(&self) -> Format {
        if self.format == Format::Depth { self.depth_mode } else { self.format }
    }
}

impl TextureKind {
    /// The axes of one image.
    pub fn axes(self) -> usize {
        match self {
            TextureKind::OneD | TextureKind::OneDArray | TextureKind::Buffer => 1,
            TextureKind::ThreeD => 3,
            _ => 2,
        }
    }
}
