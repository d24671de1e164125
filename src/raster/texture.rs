//! A texture as kernels see it.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use bytemuck::Zeroable;

use super::buffer::{BufferRange, Texels};
use super::limits::{MAX_ANISOTROPY, MAX_LOD_BIAS};
use crate::image::{Base, Channel, Format, Image, Layout, Memory, Number};
use crate::pipeline::layout::{MAX_LEVELS, TextureDescriptor};
use crate::pipeline::{Filter, Sampler, SamplerShape, TextureKind, Wrap};

/// The most texels of a buffer that a texture reaches.
pub const MAX_BUFFER_TEXELS: usize = 1 << 27;

/// A complete texture and how to sample it. Make a new one when its images or its sampler change; changed texels
/// need none.
pub struct Texture {
    pub(super) shape: SamplerShape,
    pub(super) descriptor: TextureDescriptor,
    pub(super) texels: Texels,
    /// The last level that lookups reach, if equal texels would make all lookups equal.
    last_level: Option<Image>,
}

impl Texture {
    /// `levels` are those of one storage that allows sampling, from the base level down. The faces of a cube are its
    /// layers, in GL's order.
    pub fn new(kind: TextureKind, levels: &[Image], sampler: &Sampler) -> Arc<Texture> {
        let (base, levels) = (&levels[0], &levels[..levels.len().min(MAX_LEVELS)]);
        let (format, border) =
            (if sampler.decodes_srgb { base.format() } else { base.format().linear() }, base.storage().plan().border);
        let mut descriptor = TextureDescriptor::zeroed();
        descriptor.address = base.memory().base().expose_provenance() as u64;
        descriptor.sketches = base.storage().sketches_address();
        descriptor.size = std::array::from_fn(|axis| base.size()[axis] - 2 * border[axis]);
        for (level, image) in levels.iter().enumerate() {
            // Kernels work out a level's size for themselves, and trust it.
            let size = |axis: usize| {
                if axis < kind.axes() { (descriptor.size[axis] >> level).max(1) } else { descriptor.size[axis].max(1) }
            };
            let fits = (0..3).all(|axis| image.size()[axis] == size(axis) + 2 * border[axis])
                && (!kind.is_cube() || image.layers().is_multiple_of(6));
            assert!(
                fits && Arc::ptr_eq(image.storage(), base.storage()) && image.storage().is_sampled(),
                "a texture is complete"
            );
            descriptor.offsets[level] = image.offset() as u32;
            descriptor.pitches[level] = image.pitch() as u32;
            descriptor.layer_pitches[level] = image.layer_texels() as u32;
        }
        descriptor.last_level = levels.len() as u32 - 1;
        descriptor.sample_pitch = if base.samples() > 1 { base.slice_texels() as u32 } else { 0 };
        set_border(&mut descriptor, format, sampler);
        (descriptor.min_lod, descriptor.max_lod) = (sampler.min_lod, sampler.max_lod);
        descriptor.lod_bias = sampler.lod_bias.clamp(-MAX_LOD_BIAS, MAX_LOD_BIAS);
        descriptor.max_anisotropy = sampler.max_anisotropy.min(MAX_ANISOTROPY).floor();
        let shape = SamplerShape {
            fetched: base.format(),
            ..shape_of(kind, format, base.layout(), levels.len(), border[0] != 0, sampler)
        };
        let has_border = shape.wrap.iter().any(|wrap| matches!(wrap, Wrap::Clamp | Wrap::ClampToBorder));
        // Filtering gives back the very texel only if that is finite.
        let is_plain = !has_border && format.is_color() && matches!(format.number, Number::Unorm | Number::Srgb);
        // Floats that are not filtered may stay products, which `Lookup::only_color` does not imitate.
        let is_plain = is_plain && (format.fits_bytes() || [shape.min, shape.mag] == [Filter::Linear; 2]);
        let last_level = is_plain.then(|| levels[if shape.mip.is_some() { levels.len() - 1 } else { 0 }].clone());
        Arc::new(Texture { shape, descriptor, texels: Texels::Image(base.clone()), last_level })
    }

    pub fn of_buffer(format: Format, range: BufferRange) -> Arc<Texture> {
        let (mut descriptor, bytes) = (TextureDescriptor::zeroed(), range.bytes());
        // With no texel to read, a fetch still reads at the start, where every buffer has room.
        descriptor.address = if bytes.is_empty() { range.buffer.address().cast_const() } else { bytes.as_ptr() }
            .expose_provenance() as u64;
        descriptor.size = [(bytes.len() / format.unpadded_bytes()).min(MAX_BUFFER_TEXELS) as u32, 1, 1];
        let shape = shape_of(TextureKind::Buffer, format, Layout::Linear, 1, false, &Sampler::default());
        Arc::new(Texture { shape, descriptor, texels: Texels::Buffer(range), last_level: None })
    }

    pub fn base_level(&self) -> Option<&Image> {
        self.texels.image()
    }

    /// Its base level, if tiles of that may be sketches.
    #[inline]
    pub(super) fn sketched(&self) -> Option<&Image> {
        match &self.texels {
            Texels::Image(image) if image.storage().was_sketched() => Some(image),
            _ => None,
        }
    }

    /// With what follows from its texels as they are now.
    #[inline]
    pub(super) fn current_shape(&self) -> SamplerShape {
        SamplerShape { is_sketched: self.sketched().is_some(), is_solid: self.is_solid(), ..self.shape }
    }

    #[inline]
    pub(super) fn is_solid(&self) -> bool {
        self.last_level.as_ref().is_some_and(Image::is_solid)
    }

    pub(super) fn memory(&self) -> &Memory {
        self.texels.memory()
    }
}

/// Tells other devices that a recorded draw, which is not in the queue yet, reads a texture.
pub struct RecordedRead(pub Arc<Texture>);

impl RecordedRead {
    pub fn new(texture: &Arc<Texture>) -> RecordedRead {
        texture.memory().recorded_reads.fetch_add(1, Ordering::Relaxed);
        RecordedRead(texture.clone())
    }
}

impl Drop for RecordedRead {
    fn drop(&mut self) {
        self.0.memory().recorded_reads.fetch_sub(1, Ordering::Release);
    }
}

fn set_border(descriptor: &mut TextureDescriptor, format: Format, sampler: &Sampler) {
    let components = [0, 1, 2, 3]
        .map(|component| format.base.sources().get(component).map_or(0.0, |&channel| sampler.border_color[channel]));
    descriptor.border = match format.base {
        Base::Depth if format.number == Number::Float => (components[0] as f32).to_bits(),
        Base::Depth => format.depth().word(components[0] as f32),
        _ => Format::color_texel(components.map(|value| value as f32)),
    };
    descriptor.border_color = components.map(|value| match format.number {
        Number::Unorm | Number::Srgb => (value.clamp(0.0, 1.0) as f32).to_bits(),
        Number::Snorm => (value.clamp(-1.0, 1.0) as f32).to_bits(),
        Number::Float | Number::SharedExponent => (value as f32).to_bits(),
        Number::Uint | Number::Sint => value as i64 as u32,
    });
}

/// Leaves out what cannot matter, so that more textures share a kernel.
fn shape_of(
    kind: TextureKind,
    format: Format,
    layout: Layout,
    levels: usize,
    border: bool,
    sampler: &Sampler,
) -> SamplerShape {
    let can_filter = layout == Layout::Linear && !format.number.is_integer();
    let filter = |filter: Filter| if can_filter { filter } else { Filter::Nearest };
    let (mag, min, mip) = (filter(sampler.mag), filter(sampler.min), sampler.mip.filter(|_| levels > 1).map(filter));
    let limits_lod = sampler.min_lod > 0.0 || sampler.max_lod < (levels as f32 - 1.0).max(1.0);
    let seamless = sampler.seamless && kind.is_cube() && !border;
    let wrap = std::array::from_fn(|axis| match sampler.wrap[axis] {
        _ if axis >= kind.axes() => Wrap::Repeat,
        _ if seamless => Wrap::ClampToEdge,
        Wrap::Repeat | Wrap::MirroredRepeat | Wrap::MirrorClampToEdge if kind == TextureKind::Rectangle => {
            Wrap::ClampToEdge
        }
        wrap => wrap,
    });
    let base = sampler.base.unwrap_or(format.base);
    SamplerShape {
        kind,
        format,
        fetched: format,
        layout,
        base,
        swizzle: sampler.swizzle.map(|channel| {
            if let Channel::From(index) = channel { base.swizzle()[usize::from(index)] } else { channel }
        }),
        mag,
        min,
        mip,
        wrap,
        border,
        seamless,
        compare: sampler.compare.filter(|_| format.base == Base::Depth),
        anisotropic: sampler.max_anisotropy >= 2.0 && mip.is_some() && min == Filter::Linear,
        is_sketched: false,
        is_solid: false,
        adjusts_lod: (mip.is_some() || min != mag) && (sampler.lod_bias != 0.0 || limits_lod),
    }
}
