//! The tables of glPixelMap.

use crate::gl::params::saturate;
use crate::gl::prelude::*;
use crate::gl::{Component, Queried};

/// In the order of the GL enums. A map that was never given holds one zero.
#[derive(Default)]
pub struct PixelMaps([Vec<f32>; 10]);

impl PixelMaps {
    pub(super) fn get(&self, map: GLenum) -> &[f32] {
        Some(&self.0[(map - GL_PIXEL_MAP_I_TO_I) as usize][..]).filter(|map| !map.is_empty()).unwrap_or(&[0.0])
    }

    pub(super) fn look_up_index(&self, map: GLenum, index: u32) -> f32 {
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

impl Context {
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
        let rule = self.normalization();
        self.pixel_maps.0[(map - GL_PIXEL_MAP_I_TO_I) as usize] =
            values.map(|value| if indices { value.plain() } else { saturate(value.normalized(rule)) }).collect();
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
