//! OES_texture_float: texels of 32-bit floats, which are neither clamped, filtered nor drawn to.

use crate::gl::pixels::Pixels;
use crate::image::Image;
use crate::image::convert::{Components, Encoding};
use crate::pipeline::{Filter, Sampler};

pub fn is_given(pixels: &Pixels) -> bool {
    pixels.rows.format.encoding == Encoding::Float
}

pub fn can_sample(sampler: &Sampler) -> bool {
    ![Some(sampler.mag), Some(sampler.min), sampler.mip].contains(&Some(Filter::Linear))
}

/// Puts each component in the layer of its channel.
pub fn upload(image: &Image, [left, bottom, _]: [u32; 3], pixels: &Pixels) {
    let channels: &[u32] = match pixels.rows.format.components {
        Components::Alpha => &[3],
        Components::Luminance => &[0],
        Components::LuminanceAlpha => &[0, 3],
        Components::Rgb => &[0, 1, 2],
        _ => &[0, 1, 2, 3],
    };
    let [width, height, _] = pixels.rows.size;
    for y in (0..height).filter(|_| !pixels.bytes.is_empty()) {
        for (component, &channel) in channels.iter().enumerate() {
            let floats = pixels.row(y, 0).as_chunks().0.iter().skip(component).step_by(channels.len());
            image.fill_span(left, bottom + y, channel, width as usize, |span| {
                span.iter_mut().zip(floats).for_each(|(word, &bytes)| *word = u32::from_ne_bytes(bytes));
            });
        }
    }
}
