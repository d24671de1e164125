//! The attribute stacks. A push saves everything, which is a few kilobytes; a pop takes back the chosen groups.

use super::framebuffer::SavedChoice;
use super::prelude::*;
use super::state::{ClientState, State};
use super::texture::SavedParameters;
use super::vertex::ArrayObject;
use crate::pipeline::{Attribute, UnitValues, Values};

struct Saved {
    mask: GLbitfield,
    state: State,
    values: Values,
    textures: SavedParameters,
    /// The draw and read buffers belong to the framebuffers that were bound.
    chosen: SavedChoice,
}

struct SavedClient {
    mask: GLbitfield,
    state: ClientState,
    arrays: Box<ArrayObject>,
}

#[derive(Default)]
pub struct AttribStacks {
    #[allow(clippy::vec_box, reason = "an entry is too large to move through a small stack")]
    server: Vec<Box<Saved>>,
    client: Vec<SavedClient>,
}

impl AttribStacks {
    pub fn depths(&self) -> (usize, usize) {
        (self.server.len(), self.client.len())
    }
}

const OVERFLOW: Error = Error::new(GL_STACK_OVERFLOW, "the attribute stack is full");
const UNDERFLOW: Error = Error::new(GL_STACK_UNDERFLOW, "the attribute stack is empty");

fn restore_current(values: &mut Values, saved: &Values, of_materials: bool) {
    let attributes = (0..Attribute::COUNT).filter(|&index| Attribute(index as u8).is_material() == of_materials);
    attributes.for_each(|index| values.current[index] = saved.current[index]);
}

impl Context {
    pub fn push_attrib(&mut self, mask: GLbitfield) -> Result {
        if self.stacks.server.len() == limits::ATTRIB_STACK_DEPTH {
            return Err(OVERFLOW);
        }
        let saved = self.save(mask);
        self.stacks.server.push(saved);
        Ok(())
    }

    pub fn pop_attrib(&mut self) -> Result {
        let saved = self.stacks.server.pop().ok_or(UNDERFLOW)?;
        self.restore(&saved);
        Ok(())
    }

    /// glXCopyContext.
    pub fn copy_attributes(&mut self, from: &mut Context, mask: GLbitfield) {
        self.flush_vertices();
        let saved = from.save(mask);
        // The names of framebuffer objects mean nothing in another context.
        self.restore(&Saved { chosen: from.save_chosen_buffers(false), ..*saved });
    }

    fn save(&mut self, mask: GLbitfield) -> Box<Saved> {
        self.latch_color_material();
        Box::new(Saved {
            mask,
            state: (*self.state).clone(),
            values: self.draw.values,
            textures: if mask & GL_TEXTURE_BIT != 0 { self.save_texture_parameters() } else { Default::default() },
            chosen: self.save_chosen_buffers(true),
        })
    }

    fn restore(&mut self, saved: &Saved) {
        self.latch_color_material();
        let was_srgb = self.is_on::<GL_FRAMEBUFFER_SRGB>();
        self.state.enabled.restore(saved.state.enabled, saved.mask);
        if self.is_on::<GL_FRAMEBUFFER_SRGB>() != was_srgb {
            self.dirty |= Dirty::FRAMEBUFFER;
        }
        for group in (0..32).map(|bit| 1 << bit).filter(|group| saved.mask & group != 0) {
            self.restore_group(group, saved);
        }
        self.dirty |= Dirty::VERTEX | Dirty::RASTER | Dirty::OUTPUT | Dirty::TEXTURES | Dirty::VIEWPORTS;
    }

    fn restore_group(&mut self, group: GLbitfield, saved: &Saved) {
        let (state, values) = (&mut *self.state, &mut self.draw.values);
        macro_rules! restore {
            ($($whole:ident . $($field:ident).+),+) => {{ $($whole.$($field).+ = saved.$whole.$($field).+;)+ }};
        }
        match group {
            GL_ACCUM_BUFFER_BIT => restore!(state.accum_clear),
            GL_COLOR_BUFFER_BIT => {
                restore!(state.color, values.alpha_reference, values.blend_color);
                self.restore_draw_buffers(&saved.chosen);
            }
            GL_CURRENT_BIT => {
                restore!(state.current_index, state.raster_position);
                restore_current(values, &saved.values, false);
            }
            GL_DEPTH_BUFFER_BIT => restore!(state.depth, values.depth_bounds),
            GL_ENABLE_BIT => {
                for (unit, saved) in state.texture.fixed.iter_mut().zip(&saved.state.texture.fixed) {
                    (unit.enabled, unit.generating) = (saved.enabled, saved.generating);
                }
            }
            GL_EVAL_BIT => restore!(state.grid),
            GL_FOG_BIT => restore!(state.fog, values.fog),
            GL_HINT_BIT => restore!(state.hints),
            GL_LIGHTING_BIT => {
                restore!(state.lighting, values.lights, values.light_model_ambient);
                restore_current(values, &saved.values, true);
            }
            GL_LINE_BIT => restore!(state.line),
            GL_LIST_BIT => restore!(state.list_base),
            GL_MULTISAMPLE_BIT => restore!(state.multisample, values.sample_coverage),
            GL_PIXEL_MODE_BIT => {
                restore!(state.pixel);
                self.restore_read_buffer(&saved.chosen);
            }
            GL_POINT_BIT => restore!(state.point, values.point),
            GL_POLYGON_BIT => restore!(state.polygon),
            GL_POLYGON_STIPPLE_BIT => restore!(state.polygon_stipple),
            GL_SCISSOR_BIT => restore!(state.scissors),
            GL_STENCIL_BUFFER_BIT => restore!(state.stencil),
            GL_TEXTURE_BIT => {
                state.texture.clone_from(&saved.state.texture);
                for (unit, saved) in values.units.iter_mut().zip(&saved.values.units) {
                    *unit = UnitValues { matrix: unit.matrix, ..*saved };
                }
                self.restore_texture_parameters(&saved.textures);
            }
            GL_TRANSFORM_BIT => restore!(state.matrix_mode, state.clip_control, values.clip_planes),
            GL_VIEWPORT_BIT => restore!(state.viewports, values.viewport, values.depth_range),
            _ => {}
        }
    }

    pub fn push_client_attrib(&mut self, mask: GLbitfield) -> Result {
        if self.stacks.client.len() == limits::ATTRIB_STACK_DEPTH {
            return Err(OVERFLOW);
        }
        self.stacks.client.push(SavedClient { mask, state: self.client.clone(), arrays: self.arrays.bound.clone() });
        Ok(())
    }

    pub fn pop_client_attrib(&mut self) -> Result {
        let SavedClient { mask, mut state, mut arrays } = self.stacks.client.pop().ok_or(UNDERFLOW)?;
        for binding in [&mut state.pack.buffer, &mut state.unpack.buffer, &mut state.array_buffer, &mut arrays.elements]
        {
            self.forget_if_deleted(binding);
        }
        if mask & GL_CLIENT_PIXEL_STORE_BIT != 0 {
            (self.client.pack, self.client.unpack) = (state.pack, state.unpack);
        }
        if mask & GL_CLIENT_VERTEX_ARRAY_BIT != 0 {
            (self.client.array_buffer, self.client.active_texture) = (state.array_buffer, state.active_texture);
            self.client.restart = state.restart;
            // An object that was deleted meanwhile stays deleted.
            if self.bind_vertex_array(arrays.name).is_ok() {
                self.arrays.bound = arrays;
            }
        }
        Ok(())
    }
}
