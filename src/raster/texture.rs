//! A texture as kernels see it.

use std::sync::Arc;

use bytemuck::Zeroable;

use super::{MAX_ANISOTROPY, MAX_LOD_BIAS};
use crate::image::{Format, Image, Layout, Memory};
use crate::pipeline::layout::{MAX_LEVELS, TextureDescriptor};
use crate::pipeline::{Filter, Sampler, SamplerShape, TextureKind, Wrap};

/// A complete texture and how to sample it. Make a new one when its images or its sampler change; changed texels
/// need none.
pub struct Texture {
    pub(super) shape: SamplerShape,
    pub(super) descriptor: TextureDescriptor,
    pub(super) memory: Arc<Memory>,
}

impl Texture {
    /// `images` are linear and packed (`Image::pack`): the levels from the base level down, with the six faces of a
    /// cube in GL's order within each level. With `border`, each has one more texel at both ends of each axis.
    pub fn new(kind: TextureKind, images: &[Image], border: bool, sampler: &Sampler) -> Arc<Texture> {
        let base = &images[0];
        let faces = if kind == TextureKind::Cube { 6 } else { 1 };
        let levels = (images.len() / faces).min(if sampler.mip.is_some() { MAX_LEVELS } else { 1 });
        let images = &images[..levels * faces];
        assert!(levels > 0 && Image::are_packed(images), "a texture's images lie in one allocation");

        let margin = |axis: usize| if border && axis < kind.axes() { 2 } else { 0 };
        let extent = |image: &Image| [image.width(), image.height(), image.layers()];
        let mut descriptor = TextureDescriptor::zeroed();
        descriptor.address = base.memory().base().expose_provenance() as u64;
        descriptor.size = std::array::from_fn(|axis| extent(base)[axis].saturating_sub(margin(axis)));
        for (number, image) in images.iter().enumerate() {
            let level = number / faces;
            // Kernels work out a level's size for themselves, and trust it.
            let fits = |axis: usize| extent(image)[axis] == (descriptor.size[axis] >> level).max(1) + margin(axis);
            assert!(image.layout() == Layout::Linear && (0..kind.axes()).all(fits), "a texture is complete");
            assert!(sampler.floats.is_none() || image.layers() == 4, "floats have four channels");
            descriptor.offsets[number % faces][level] = image.offset() as u32;
            descriptor.pitches[level] = image.pitch() as u32;
            descriptor.layer_pitches[level] = image.layer_texels() as u32;
        }
        descriptor.last_level = levels as u32 - 1;
        descriptor.border_color = sampler.border_color.map(|channel| channel.clamp(0.0, 1.0));
        descriptor.border = match base.format() {
            Format::Depth => Format::depth_texel(sampler.border_color[0]),
            _ => Format::color_texel(sampler.border_color),
        };
        (descriptor.min_lod, descriptor.max_lod) = (sampler.min_lod, sampler.max_lod);
        descriptor.lod_bias = sampler.lod_bias.clamp(-MAX_LOD_BIAS, MAX_LOD_BIAS);
        descriptor.max_anisotropy = sampler.max_anisotropy.min(MAX_ANISOTROPY).floor();

        let shape = shape_of(kind, sampler.floats.unwrap_or(base.format()), levels, border, sampler);
        Arc::new(Texture { shape, descriptor, memory: base.memory().clone() })
    }
}

/// Leaves out what cannot matter, so that more textures share a kernel.
fn shape_of(kind: TextureKind, format: Format, levels: usize, border: bool, sampler: &Sampler) -> SamplerShape {
    let is_depth = format == Format::Depth;
    let mip = sampler.mip.filter(|_| levels > 1);
    let uses_lod = mip.is_some() || sampler.min != sampler.mag;
    let limits_lod = sampler.min_lod > 0.0 || sampler.max_lod < (levels as f32 - 1.0).max(1.0);
    let wrap = std::array::from_fn(|axis| match sampler.wrap[axis] {
        _ if axis >= kind.axes() => Wrap::Repeat,
        Wrap::Repeat | Wrap::MirroredRepeat if kind == TextureKind::Rectangle => Wrap::ClampToEdge,
        wrap => wrap,
    });
    SamplerShape {
        kind,
        format,
        mag: sampler.mag,
        min: sampler.min,
        mip,
        wrap,
        border,
        compare: sampler.compare.filter(|_| is_depth),
        depth_mode: if is_depth { sampler.depth_mode } else { Format::Luminance },
        srgb: sampler.srgb && !is_depth,
        floats: sampler.floats.is_some(),
        anisotropic: sampler.max_anisotropy >= 2.0 && mip.is_some() && sampler.min == Filter::Linear,
        adjusts_lod: uses_lod && (sampler.lod_bias != 0.0 || limits_lod),
    }
}
