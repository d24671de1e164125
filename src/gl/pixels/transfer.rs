//! Pixel transfer: scales, biases, shifts and maps, applied a row at a time between client pixels and texels.

use crate::gl::params::saturate;
use crate::gl::prelude::*;
use crate::gl::{Component, Queried};
use crate::image::Format;
use crate::image::convert::{ClientFormat, Components, texel_to_color, texel_to_depth};

#[derive(Clone, Copy)]
pub struct PixelState {
    map_color: bool,
    map_stencil: bool,
    index_shift: GLint,
    index_offset: GLint,
    /// Scale and bias of red, green, blue, alpha and depth.
    factors: [[f32; 2]; 5],
    pub zoom: [f32; 2],
}

const UNCHANGED: [f32; 2] = [1.0, 0.0];
const DEPTH: usize = 4;
const FACTOR_NAMES: [GLenum; 10] = [
    GL_RED_SCALE,
    GL_RED_BIAS,
    GL_GREEN_SCALE,
    GL_GREEN_BIAS,
    GL_BLUE_SCALE,
    GL_BLUE_BIAS,
    GL_ALPHA_SCALE,
    GL_ALPHA_BIAS,
    GL_DEPTH_SCALE,
    GL_DEPTH_BIAS,
];

impl Default for PixelState {
    fn default() -> Self {
        Self {
            map_color: false,
            map_stencil: false,
            index_shift: 0,
            index_offset: 0,
            factors: [UNCHANGED; 5],
            zoom: [1.0; 2],
        }
    }
}

/// In the order of the GL enums. A map that was never given holds one zero.
#[derive(Default)]
pub struct PixelMaps([Vec<f32>; 10]);

impl PixelMaps {
    fn get(&self, map: GLenum) -> &[f32] {
        Some(&self.0[(map - GL_PIXEL_MAP_I_TO_I) as usize][..]).filter(|map| !map.is_empty()).unwrap_or(&[0.0])
    }

    fn look_up_index(&self, map: GLenum, index: u32) -> f32 {
        let map = self.get(map);
        map[index as usize & (map.len() - 1)]
    }
}

/// Whether the entries of a map are indices, and not colours.
fn holds_indices(map: GLenum) -> Result<bool> {
    match map {
        GL_PIXEL_MAP_I_TO_I..=GL_PIXEL_MAP_A_TO_A => Ok(map <= GL_PIXEL_MAP_S_TO_S),
        _ => Err(Error::bad_enum("map", map)),
    }
}

/// The kind of image that a row of texels belongs to.
#[derive(Clone, Copy, PartialEq)]
pub enum Plane {
    Color,
    Depth,
    Stencil,
}

impl Plane {
    /// The planes that pixels of a format hold.
    pub fn of(components: Components) -> &'static [Plane] {
        match components {
            Components::Depth => &[Plane::Depth],
            Components::Stencil => &[Plane::Stencil],
            Components::DepthStencil => &[Plane::Depth, Plane::Stencil],
            _ => &[Plane::Color],
        }
    }
}

pub struct Transfer<'a> {
    state: PixelState,
    maps: &'a PixelMaps,
    /// Scratch rows.
    colors: Vec<[f32; 4]>,
    indices: Vec<u32>,
}

impl<'a> Transfer<'a> {
    pub fn new(gl: &'a Context) -> Self {
        Self { state: gl.state.pixel, maps: &gl.pixel_maps, colors: Vec::new(), indices: Vec::new() }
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

    fn color(&self, color: [f32; 4]) -> [f32; 4] {
        std::array::from_fn(|channel| {
            let [scale, bias] = self.state.factors[channel];
            let value = saturate(color[channel] * scale + bias);
            let map = self.maps.get(GL_PIXEL_MAP_R_TO_R + channel as GLenum);
            if self.state.map_color { map[(value * (map.len() - 1) as f32 + 0.5) as usize] } else { value }
        })
    }

    fn depth(&self, depth: f64) -> f64 {
        let [scale, bias] = self.state.factors[DEPTH].map(f64::from);
        depth * scale + bias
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

    /// From client pixels to texels.
    pub fn unpack(&mut self, plane: Plane, format: &ClientFormat, row: &[u8], texels: &mut [u32]) {
        match plane {
            Plane::Depth if !self.changes_depths() && format.decode_depths(row, texels) => {}
            Plane::Stencil if !self.changes_stencil() && format.decode_stencil(row, texels) => {}
            Plane::Depth => {
                texels
                    .iter_mut()
                    .zip(format.decode(row, 0))
                    .for_each(|(texel, depth)| *texel = Format::depth_texel(self.depth(depth) as f32));
            }
            Plane::Stencil => {
                format.decode_indices(row, texels);
                self.copy(plane, texels);
            }
            Plane::Color if format.components == Components::ColorIndex => {
                format.decode_indices(row, texels);
                texels.iter_mut().for_each(|texel| *texel = Format::color_texel(self.indexed_color(*texel)));
            }
            Plane::Color if !self.changes_colors() && format.decode_texels(row, texels) => {}
            Plane::Color => {
                self.colors.resize(texels.len(), [0.0; 4]);
                format.decode_colors(row, &mut self.colors);
                let changes = self.changes_colors();
                for (texel, &color) in texels.iter_mut().zip(&self.colors) {
                    *texel = Format::color_texel(if changes { self.color(color) } else { color });
                }
            }
        }
    }

    /// From texels to client pixels.
    pub fn pack(&mut self, plane: Plane, format: &ClientFormat, texels: &[u32], row: &mut [u8]) {
        match plane {
            Plane::Depth if !self.changes_depths() && format.encode_depths(texels, row) => {}
            Plane::Stencil if !self.changes_stencil() && format.encode_stencil(texels, row) => {}
            Plane::Depth => format.encode(texels.iter().map(|&texel| self.depth(texel_to_depth(texel))), row, 0),
            Plane::Stencil => {
                let mut indices = std::mem::take(&mut self.indices);
                indices.clear();
                indices.extend(texels.iter().map(|&texel| self.stencil(texel)));
                format.encode_indices(&indices, row);
                self.indices = indices;
            }
            Plane::Color if !self.changes_colors() && format.encode_texels(texels, row) => {}
            Plane::Color => {
                let (mut colors, changes) = (std::mem::take(&mut self.colors), self.changes_colors());
                colors.clear();
                colors.extend(
                    texels.iter().map(|&it| texel_to_color(it)).map(|it| if changes { self.color(it) } else { it }),
                );
                format.encode_colors(&colors, row);
                self.colors = colors;
            }
        }
    }

    /// From texels to texels.
    pub fn copy(&self, plane: Plane, texels: &mut [u32]) {
        match plane {
            Plane::Color if self.changes_colors() => {
                texels.iter_mut().for_each(|texel| *texel = Format::color_texel(self.color(texel_to_color(*texel))));
            }
            Plane::Depth if self.changes_depths() => {
                texels
                    .iter_mut()
                    .for_each(|texel| *texel = Format::depth_texel(self.depth(texel_to_depth(*texel)) as f32));
            }
            Plane::Stencil => texels.iter_mut().for_each(|texel| *texel = self.stencil(*texel) & 0xff),
            _ => {}
        }
    }
}

impl Context {
    pub fn pixel_transfer(&mut self, pname: GLenum, param: &Params) -> Result {
        let state = &mut self.state.pixel;
        match pname {
            GL_MAP_COLOR => state.map_color = param.boolean(),
            GL_MAP_STENCIL => state.map_stencil = param.boolean(),
            GL_INDEX_SHIFT => state.index_shift = param.integer(),
            GL_INDEX_OFFSET => state.index_offset = param.integer(),
            _ => {
                let index =
                    FACTOR_NAMES.iter().position(|&name| name == pname).ok_or(Error::bad_enum("pname", pname))?;
                state.factors.as_flattened_mut()[index] = param.float();
            }
        }
        Ok(())
    }

    pub(super) fn get_pixel_transfer(&self, pname: GLenum) -> Option<Answer> {
        let state = &self.state.pixel;
        Some(match pname {
            GL_MAP_COLOR => state.map_color.into(),
            GL_MAP_STENCIL => state.map_stencil.into(),
            GL_INDEX_SHIFT => state.index_shift.into(),
            GL_INDEX_OFFSET => state.index_offset.into(),
            GL_ZOOM_X => state.zoom[0].into(),
            GL_ZOOM_Y => state.zoom[1].into(),
            GL_PIXEL_MAP_I_TO_I_SIZE..=GL_PIXEL_MAP_A_TO_A_SIZE => {
                self.pixel_maps.get(pname - GL_PIXEL_MAP_I_TO_I_SIZE + GL_PIXEL_MAP_I_TO_I).len().into()
            }
            _ => state.factors.as_flattened()[FACTOR_NAMES.iter().position(|&name| name == pname)?].into(),
        })
    }

    pub fn pixel_zoom(&mut self, x: f32, y: f32) -> Result {
        self.state.pixel.zoom = [x, y];
        Ok(())
    }

    pub fn pixel_map<T: Component + bytemuck::Pod>(&mut self, map: GLenum, size: GLsizei, bytes: &[u8]) -> Result {
        let indices = holds_indices(map)?;
        check(
            (1..=limits::PIXEL_MAP_TABLE as GLsizei).contains(&size),
            "mapsize",
            size,
            "lie in [1, GL_MAX_PIXEL_MAP_TABLE]",
        )?;
        check(map > GL_PIXEL_MAP_I_TO_A || size.count_ones() == 1, "mapsize", size, "be a power of two")?;
        let values = bytes.chunks_exact(size_of::<T>()).map(bytemuck::pod_read_unaligned::<T>);
        self.pixel_maps.0[(map - GL_PIXEL_MAP_I_TO_I) as usize] =
            values.map(|value| if indices { value.plain() } else { saturate(value.normalized()) }).collect();
        Ok(())
    }

    pub fn get_pixel_map<T: Queried + bytemuck::Pod>(
        &mut self,
        memory: &dyn ClientMemory,
        map: GLenum,
        values: *mut T,
    ) -> Result {
        let answer =
            if holds_indices(map)? { Answer::list } else { Answer::normalized }(self.pixel_maps.get(map).to_vec());
        self.pack_values(memory, values.expose_provenance(), &answer.convert().collect::<Vec<T>>())
    }
}
