//! glEnable, glDisable and glIsEnabled.

use std::ops::Range;

use super::Feature;
use super::fragment::draw_buffer_index;
use super::prelude::*;
use super::texture::{FIXED_TARGETS, Target};
use super::viewports::viewport_index;
use crate::pipeline::{CLIP_PLANES, DRAW_BUFFERS, LIGHTS, VIEWPORTS};

struct Row {
    first: GLenum,
    count: u32,
    /// The attribute groups that save it.
    groups: GLbitfield,
}

const fn one(cap: GLenum, group: GLbitfield) -> Row {
    run(cap, 1, group)
}

const fn run(first: GLenum, count: usize, group: GLbitfield) -> Row {
    Row { first, count: count as u32, groups: group | GL_ENABLE_BIT }
}

/// A switch for each draw buffer and for each viewport, under numbers that are no enumerants.
pub const BLEND_SWITCHES: GLenum = 1 << 16;
pub const SCISSOR_SWITCHES: GLenum = 2 << 16;

fn fixed_target(cap: GLenum) -> Result<Target> {
    Target::parse("cap", cap)
        .ok()
        .filter(|&target| (target as usize) < FIXED_TARGETS)
        .ok_or(Error::bad_enum("cap", cap))
}

/// Every switch that is not per texture unit. Each takes the next bit of `Capabilities`.
const TABLE: &[Row] = &[
    one(GL_STENCIL_TEST, GL_STENCIL_BUFFER_BIT),
    one(GL_STENCIL_TEST_TWO_SIDE_EXT, GL_STENCIL_BUFFER_BIT),
    one(GL_DEPTH_BOUNDS_TEST_EXT, GL_DEPTH_BUFFER_BIT),
    one(GL_FRAMEBUFFER_SRGB, GL_COLOR_BUFFER_BIT),
    one(GL_SAMPLE_MASK, GL_MULTISAMPLE_BIT),
    one(GL_DEPTH_TEST, GL_DEPTH_BUFFER_BIT),
    run(SCISSOR_SWITCHES, VIEWPORTS, GL_SCISSOR_BIT),
    one(GL_SAMPLE_SHADING, GL_MULTISAMPLE_BIT),
    one(GL_ALPHA_TEST, GL_COLOR_BUFFER_BIT),
    run(BLEND_SWITCHES, DRAW_BUFFERS, GL_COLOR_BUFFER_BIT),
    one(GL_DITHER, GL_COLOR_BUFFER_BIT),
    run(GL_INDEX_LOGIC_OP, 2, GL_COLOR_BUFFER_BIT),
    one(GL_CULL_FACE, GL_POLYGON_BIT),
    run(GL_POLYGON_SMOOTH, 2, GL_POLYGON_BIT),
    one(GL_POLYGON_OFFSET_FILL, GL_POLYGON_BIT),
    run(GL_POLYGON_OFFSET_POINT, 2, GL_POLYGON_BIT),
    one(GL_LINE_SMOOTH, GL_LINE_BIT),
    one(GL_LINE_STIPPLE, GL_LINE_BIT),
    one(GL_POINT_SMOOTH, GL_POINT_BIT),
    one(GL_POINT_SPRITE, GL_POINT_BIT),
    one(GL_LIGHTING, GL_LIGHTING_BIT),
    one(GL_COLOR_MATERIAL, GL_LIGHTING_BIT),
    run(GL_LIGHT0, LIGHTS, GL_LIGHTING_BIT),
    one(GL_FOG, GL_FOG_BIT),
    one(GL_COLOR_SUM, GL_FOG_BIT),
    one(GL_NORMALIZE, GL_TRANSFORM_BIT),
    one(GL_RESCALE_NORMAL, GL_TRANSFORM_BIT),
    one(GL_DEPTH_CLAMP, GL_TRANSFORM_BIT),
    run(GL_CLIP_PLANE0, CLIP_PLANES, GL_TRANSFORM_BIT),
    // Then alpha to coverage, alpha to one, and sample coverage.
    run(GL_MULTISAMPLE, 4, GL_MULTISAMPLE_BIT),
    one(GL_AUTO_NORMAL, GL_EVAL_BIT),
    run(GL_MAP1_COLOR_4, 9, GL_EVAL_BIT),
    run(GL_MAP2_COLOR_4, 9, GL_EVAL_BIT),
    one(GL_VERTEX_PROGRAM_ARB, 0),
    one(GL_FRAGMENT_PROGRAM_ARB, 0),
    one(GL_VERTEX_PROGRAM_POINT_SIZE, 0),
    one(GL_VERTEX_PROGRAM_TWO_SIDE, 0),
    one(GL_RASTERIZER_DISCARD, 0),
    one(GL_PRIMITIVE_RESTART_FIXED_INDEX, 0),
    one(GL_TEXTURE_CUBE_MAP_SEAMLESS, 0),
    Row { first: GL_DEBUG_OUTPUT, count: 1, groups: 0 },
    Row { first: GL_DEBUG_OUTPUT_SYNCHRONOUS, count: 1, groups: 0 },
];

const fn position(cap: GLenum) -> Option<u32> {
    let (mut index, mut bit) = (0, 0);
    while index < TABLE.len() {
        let offset = cap.wrapping_sub(TABLE[index].first);
        if offset < TABLE[index].count {
            return Some(bit + offset);
        }
        bit += TABLE[index].count;
        index += 1;
    }
    None
}

#[derive(Clone, Copy, PartialEq)]
pub struct Capabilities(u128);

impl Default for Capabilities {
    fn default() -> Self {
        let mut initial = Capabilities(0);
        initial.set(GL_DITHER, true);
        initial.set(GL_MULTISAMPLE, true);
        initial
    }
}

impl Capabilities {
    /// The switches from `FIRST` on, one in each bit. The table is searched at compile time.
    pub fn run<const FIRST: GLenum>(self) -> u32 {
        (self.0 >> const { position(FIRST).expect("the table has this capability") }) as u32
    }

    pub fn get(self, cap: GLenum) -> Option<bool> {
        position(cap).map(|bit| self.0 >> bit & 1 != 0)
    }

    pub fn set(&mut self, cap: GLenum, on: bool) {
        if let Some(bit) = position(cap) {
            self.0 = self.0 & !(1 << bit) | u128::from(on) << bit;
        }
    }

    /// Takes from `saved` the switches of the given attribute groups.
    pub fn restore(&mut self, saved: Capabilities, groups: GLbitfield) {
        let ones = |row: &Row| if row.groups & groups != 0 { (1 << row.count) - 1 } else { 0 };
        let taken = TABLE.iter().rfold(0u128, |later, row| later << row.count | ones(row));
        self.0 = self.0 & !taken | saved.0 & taken;
    }
}

impl Context {
    pub(super) fn is_on<const CAP: GLenum>(&self) -> bool {
        self.state.enabled.run::<CAP>() & 1 != 0
    }

    pub fn set_enabled(&mut self, cap: GLenum, on: bool) -> Result {
        self.known("cap", cap)?;
        if cap == GL_BLEND {
            (0..DRAW_BUFFERS as GLuint).try_for_each(|buffer| self.set_indexed_enabled(cap, buffer, on))?;
        } else if cap == GL_SCISSOR_TEST {
            self.switch_scissors(0..VIEWPORTS, on);
        } else if let Some(was_on) = self.state.enabled.get(cap) {
            if was_on != on {
                self.latch_color_material();
                self.state.enabled.set(cap, on);
                self.dirty |= match cap {
                    GL_FRAMEBUFFER_SRGB => Dirty::FRAMEBUFFER,
                    GL_TEXTURE_CUBE_MAP_SEAMLESS => Dirty::TEXTURES,
                    _ => Dirty::empty(),
                };
                self.dirty |= Dirty::VERTEX | Dirty::RASTER | Dirty::OUTPUT;
            }
        } else if cap == GL_PRIMITIVE_RESTART {
            self.client.restart.enabled = on;
        } else if !self.has_fixed_function() {
            return Err(Error::bad_enum("cap", cap));
        } else if self.is_client_state_enabled(cap).is_some() && !self.is_es() {
            // EXT_vertex_array came before glEnableClientState.
            self.set_client_state(cap, on)?;
        } else if let GL_TEXTURE_GEN_S..=GL_TEXTURE_GEN_Q = cap {
            self.fixed_unit_mut()?.generating[(cap - GL_TEXTURE_GEN_S) as usize] = on;
            self.dirty |= Dirty::VERTEX;
        } else {
            let target = fixed_target(cap)?;
            self.fixed_unit_mut()?.enabled[target as usize] = on;
            self.dirty |= Dirty::TEXTURES;
        }
        Ok(())
    }

    fn switch_scissors(&mut self, indices: Range<usize>, on: bool) {
        let (first, before) = (const { position(SCISSOR_SWITCHES).expect("the table has them") }, self.state.enabled);
        let bits = ((1 << indices.len()) - 1) << (first + indices.start as u32);
        self.state.enabled.0 = if on { before.0 | bits } else { before.0 & !bits };
        if self.state.enabled != before {
            self.dirty |= Dirty::RASTER | Dirty::VIEWPORTS;
        }
    }

    /// Anything but blending and scissors is a switch of a texture unit, from EXT_direct_state_access.
    pub fn set_indexed_enabled(&mut self, cap: GLenum, index: GLuint, on: bool) -> Result {
        if cap == GL_SCISSOR_TEST && self.supports(Feature::ARB_viewport_array) {
            return viewport_index(index).map(|index| self.switch_scissors(index..index + 1, on));
        }
        if cap != GL_BLEND {
            return self.with_index(cap, index, |gl| gl.set_enabled(cap, on));
        }
        let before = self.state.enabled;
        self.state.enabled.set(BLEND_SWITCHES + draw_buffer_index(index)? as GLenum, on);
        if self.state.enabled != before {
            self.dirty |= Dirty::OUTPUT;
        }
        Ok(())
    }

    pub fn is_indexed_enabled(&mut self, cap: GLenum, index: GLuint) -> Result<bool> {
        if cap == GL_SCISSOR_TEST && self.supports(Feature::ARB_viewport_array) {
            return Ok(self.state.enabled.run::<SCISSOR_SWITCHES>() >> viewport_index(index)? & 1 != 0);
        }
        if cap != GL_BLEND {
            return self.with_index(cap, index, |gl| gl.is_enabled(cap));
        }
        Ok(self.state.enabled.run::<BLEND_SWITCHES>() >> draw_buffer_index(index)? & 1 != 0)
    }

    pub fn is_enabled(&self, cap: GLenum) -> Result<bool> {
        self.known("cap", cap)?;
        let switch = match cap {
            GL_BLEND => BLEND_SWITCHES,
            GL_SCISSOR_TEST => SCISSOR_SWITCHES,
            _ => cap,
        };
        if let Some(on) = self.state.enabled.get(switch) {
            return Ok(on);
        }
        if cap == GL_PRIMITIVE_RESTART {
            return Ok(self.client.restart.enabled);
        }
        if !self.has_fixed_function() {
            return Err(Error::bad_enum("cap", cap));
        }
        if let Some(on) = self.is_client_state_enabled(cap) {
            return Ok(on);
        }
        if let GL_TEXTURE_GEN_S..=GL_TEXTURE_GEN_Q = cap {
            return Ok(self.fixed_unit()?.generating[(cap - GL_TEXTURE_GEN_S) as usize]);
        }
        let target = fixed_target(cap)?;
        Ok(self.fixed_unit().is_ok_and(|unit| unit.enabled[target as usize]))
    }
}
