//! Pixel transfer: scales, biases, shifts and maps, applied a row at a time between client pixels and texels.

use super::modes::{DEPTH, UNCHANGED};
use super::{PixelMaps, PixelState};
use crate::gl::fragment::{clamps, is_float};
use crate::gl::params::saturate;
use crate::gl::prelude::*;
use crate::image::convert::{ClientFormat, Components};
use crate::image::{Color, Format, Number};

/// The kind of image that a row of texels belongs to.
#[derive(Clone, Copy, PartialEq)]
pub enum Aspect {
    Color,
    Depth,
    Stencil,
}

impl Aspect {
    /// The aspects that pixels of a format hold.
    pub fn of(components: Components) -> &'static [Aspect] {
        match components {
            Components::Depth => &[Aspect::Depth],
            Components::Stencil => &[Aspect::Stencil],
            Components::DepthStencil => &[Aspect::Depth, Aspect::Stencil],
            _ => &[Aspect::Color],
        }
    }
}

pub struct Transfer<'a> {
    state: PixelState,
    maps: &'a PixelMaps,
    /// Scratch rows.
    colors: Vec<Color>,
    words: Vec<u32>,
    /// The rules of glReadPixels: luminance is the sum of three channels, and colours may be clamped.
    sums_luminance: bool,
    clamps: bool,
}

impl<'a> Transfer<'a> {
    pub fn new(gl: &'a Context) -> Self {
        Self {
            state: gl.state.pixel,
            maps: &gl.pixel_maps,
            colors: Vec::new(),
            words: Vec::new(),
            sums_luminance: false,
            clamps: false,
        }
    }

    pub fn for_reading(gl: &'a Context, format: Format) -> Self {
        let clamps =
            !gl.is_es() && !format.number.is_integer() && clamps(gl.state.color.clamp_reads, !is_float(format));
        Self { sums_luminance: true, clamps, ..Self::new(gl) }
    }

    /// Only converts.
    pub fn neutral(gl: &'a Context) -> Self {
        Self { state: PixelState::default(), ..Self::new(gl) }
    }

    pub fn changes_colors(&self) -> bool {
        self.state.map_color || self.state.factors[..DEPTH] != [UNCHANGED; 4]
    }

    fn changes_depths(&self) -> bool {
        self.state.factors[DEPTH] != UNCHANGED
    }

    fn changes_stencil(&self) -> bool {
        self.state.map_stencil || self.state.index_shift != 0 || self.state.index_offset != 0
    }

    /// Whether a row of this format must pass through `apply`. Integer colours never do.
    fn changes(&self, aspect: Aspect, format: Format) -> bool {
        match aspect {
            Aspect::Color => self.changes_colors() && !format.number.is_integer(),
            Aspect::Depth => self.changes_depths(),
            Aspect::Stencil => self.changes_stencil(),
        }
    }

    /// Changes the scratch colours, which hold colours or depths on their way to or from `format`.
    fn apply(&mut self, aspect: Aspect, format: Format) {
        let scaled = |value: f64, [scale, bias]: [f32; 2]| value * f64::from(scale) + f64::from(bias);
        if aspect == Aspect::Depth {
            // Even a float depth buffer holds only [0, 1].
            return self.colors.iter_mut().for_each(|[depth, ..]| {
                let value = scaled(*depth, self.state.factors[DEPTH]);
                *depth = if value > 0.0 { value.min(1.0) } else { 0.0 };
            });
        }
        if !self.changes(Aspect::Color, format) {
            return;
        }
        for channel in 0..4 {
            let map = self.maps.get(GL_PIXEL_MAP_R_TO_R + channel as GLenum);
            for color in &mut self.colors {
                let value = scaled(color[channel], self.state.factors[channel]);
                color[channel] = if self.state.map_color {
                    map[(saturate(value as f32) * (map.len() - 1) as f32 + 0.5) as usize].into()
                } else {
                    value
                };
            }
        }
    }

    fn shifted(&self, index: u32) -> u32 {
        let shift = self.state.index_shift;
        let shifted =
            if shift < 0 { index.unbounded_shr(shift.unsigned_abs()) } else { index.unbounded_shl(shift as u32) };
        shifted.wrapping_add_signed(self.state.index_offset)
    }

    fn stencil(&self, index: u32) -> u32 {
        let index = self.shifted(index);
        if self.state.map_stencil { self.maps.look_up_index(GL_PIXEL_MAP_S_TO_S, index) as i64 as u32 } else { index }
    }

    fn indexed_color(&self, index: u32) -> [f32; 4] {
        std::array::from_fn(|channel| {
            self.maps.look_up_index(GL_PIXEL_MAP_I_TO_R + channel as GLenum, self.shifted(index))
        })
    }

    fn make_room(&mut self, pixels: usize) {
        self.colors.resize(pixels, [0.0; 4]);
        self.words.resize(pixels, 0);
    }

    fn apply_to_stencil(&mut self) {
        if self.changes_stencil() {
            (0..self.words.len()).for_each(|index| self.words[index] = self.stencil(self.words[index]));
        }
    }

    /// From client pixels to as many texels as `scratch` has room for. An sRGB curve is left alone, here and below.
    pub fn unpack<'t>(
        &mut self,
        aspect: Aspect,
        client: &ClientFormat,
        row: &'t [u8],
        format: Format,
        scratch: &'t mut [u8],
    ) -> &'t [u8] {
        let (format, is_plain) = (format.linear(), !self.changes(aspect, format));
        if is_plain && client.is_stored_as(format) {
            return &row[..scratch.len()];
        }
        self.make_room(scratch.len() / format.bytes());
        let has_words = match aspect {
            Aspect::Color => {
                is_plain && format.fits_bytes() && format.bits[0] == 8 && client.decode_texels(row, &mut self.words)
            }
            Aspect::Depth => is_plain && format == Format::DEPTH24 && client.decode_depths(row, &mut self.words),
            Aspect::Stencil => {
                if !client.decode_stencil(row, &mut self.words) {
                    client.decode_indices(row, &mut self.words);
                }
                self.apply_to_stencil();
                true
            }
        };
        if has_words {
            format.from_words(&self.words, scratch);
            return scratch;
        }
        if client.components == Components::ColorIndex {
            client.decode_indices(row, &mut self.words);
            (0..self.words.len())
                .for_each(|index| self.colors[index] = self.indexed_color(self.words[index]).map(f64::from));
        } else {
            client.decode(row, &mut self.colors);
            self.apply(aspect, format);
        }
        format.encode(&self.colors, scratch);
        scratch
    }

    /// From texels to client pixels.
    pub fn pack(&mut self, aspect: Aspect, format: Format, texels: &[u8], client: &ClientFormat, row: &mut [u8]) {
        let format = format.linear();
        let sums =
            self.sums_luminance && matches!(client.components, Components::Luminance | Components::LuminanceAlpha);
        let is_plain = !self.changes(aspect, format) && !sums && (!self.clamps || format.number == Number::Unorm);
        if is_plain && client.is_stored_as(format) {
            return row[..texels.len()].copy_from_slice(texels);
        }
        self.make_room(texels.len() / format.bytes());
        if aspect == Aspect::Stencil
            || is_plain && (format == Format::DEPTH24 || format.fits_bytes() && format.bits[0] == 8)
        {
            format.to_words(texels, &mut self.words);
            let is_done = match aspect {
                Aspect::Color => client.encode_texels(&self.words, row),
                Aspect::Depth => client.encode_depths(&self.words, row),
                Aspect::Stencil => {
                    self.apply_to_stencil();
                    if !client.encode_stencil(&self.words, row) {
                        client.encode_indices(&self.words, row);
                    }
                    true
                }
            };
            if is_done {
                return;
            }
        }
        format.decode(texels, &mut self.colors);
        self.apply(aspect, format);
        for color in self.colors.iter_mut().filter(|_| sums || self.clamps) {
            let limited = |value: f64| if self.clamps { value.clamp(0.0, 1.0) } else { value };
            *color = color.map(limited);
            color[0] = if sums { limited(color[0] + color[1] + color[2]) } else { color[0] };
        }
        client.encode(&self.colors, row);
    }

    /// From texels to texels.
    pub fn copy<'t>(
        &mut self,
        aspect: Aspect,
        from: Format,
        texels: &'t [u8],
        to: Format,
        scratch: &'t mut [u8],
    ) -> &'t [u8] {
        let (from, to, is_plain) = (from.linear(), to.linear(), !self.changes(aspect, from));
        if is_plain && from == to {
            return texels;
        }
        self.make_room(texels.len() / from.bytes());
        if aspect == Aspect::Stencil || is_plain && from.is_rgba8() && to.fits_bytes() {
            from.to_words(texels, &mut self.words);
            if aspect == Aspect::Stencil {
                self.apply_to_stencil();
            }
            to.from_words(&self.words, scratch);
        } else {
            from.decode(texels, &mut self.colors);
            self.apply(aspect, from);
            to.encode(&self.colors, scratch);
        }
        scratch
    }
}
