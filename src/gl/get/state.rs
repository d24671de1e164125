//! glGet in all its types. It asks the tables here, and then the topics that answer for their own state.

use glam::Mat4;

use crate::gl::compute::work_group_limit;
use crate::gl::fragment::draw_buffer_index;
use crate::gl::prelude::*;
use crate::gl::viewports::viewport_index;
use crate::gl::{Feature, shaders};
use crate::pipeline::layout::{SAMPLE_OFFSETS, SUBPIXELS};
use crate::pipeline::{self, Attribute};
use crate::raster;

impl Context {
    pub fn get(&mut self, pname: GLenum) -> Result<Answer> {
        if matches!(pname, GL_IMPLEMENTATION_COLOR_READ_FORMAT | GL_IMPLEMENTATION_COLOR_READ_TYPE) {
            let framebuffer = self.framebuffer(GL_READ_FRAMEBUFFER)?;
            return self.preferred_for_reading(&framebuffer, pname).map(Answer::from);
        }
        if self.knows(pname) {
            let answer = (self.get_transform(pname)?.or(self.get_current(pname)?))
                .or_else(|| self.get_fixed_function(pname))
                .or_else(|| self.get_viewport_state(pname, 0))
                .or_else(|| self.get_per_fragment(pname))
                .or_else(|| self.state.color.of_buffer(pname, 0))
                .or_else(|| self.get_binding(pname))
                .or_else(|| self.get_texture_binding(pname))
                .or_else(|| self.get_buffer_binding(pname))
                .or_else(|| self.get_framebuffer_state(pname))
                .or_else(|| self.get_limit(pname))
                .or_else(|| self.get_other(pname))
                .or_else(|| self.get_identity(pname))
                .or_else(|| self.get_array_state(pname))
                .or_else(|| self.get_pixel_state(pname))
                .or_else(|| self.state.hints.get_mut(pname).map(|mode| Answer::from(*mode)))
                .or_else(|| self.feedback.get(pname))
                .or_else(|| shaders::get(self, pname))
                .or_else(|| self.get_matrix_bits(pname));
            if let Some(answer) = answer {
                return Ok(answer);
            }
        }
        match self.is_enabled(pname) {
            Err(error) if error.code == GL_INVALID_ENUM => Err(Error::bad_enum("pname", pname)),
            outcome => outcome.map(Answer::from),
        }
    }

    pub fn get_indexed(&mut self, pname: GLenum, index: GLuint) -> Result<Answer> {
        let has_buffers = !self.is_es() || self.supports(Feature::OES_draw_buffers_indexed);
        if let Some(answer) = self.arrays.bound.binding_parameter(index, self.known("pname", pname)?) {
            return answer;
        }
        if let Some(answer) =
            self.state.color.of_buffer(pname, index as usize % pipeline::DRAW_BUFFERS).filter(|_| has_buffers)
        {
            return draw_buffer_index(index).map(|_| answer);
        }
        match pname {
            GL_BLEND if has_buffers => self.is_indexed_enabled(pname, index).map(Answer::from),
            GL_VIEWPORT | GL_DEPTH_RANGE | GL_SCISSOR_BOX | GL_SCISSOR_TEST
                if self.supports(Feature::ARB_viewport_array) =>
            {
                self.get_viewport_state(pname, viewport_index(index)?).ok_or(Error::bad_enum("pname", pname))
            }
            GL_IMAGE_BINDING_NAME..=GL_IMAGE_BINDING_ACCESS | GL_IMAGE_BINDING_FORMAT => {
                self.get_image_binding(pname, index)
            }
            GL_MAX_COMPUTE_WORK_GROUP_COUNT | GL_MAX_COMPUTE_WORK_GROUP_SIZE => work_group_limit(pname, index),
            GL_SAMPLE_MASK_VALUE => check(index == 0, "index", index, "be less than GL_MAX_SAMPLE_MASK_WORDS")
                .map(|()| (!self.state.multisample.masked_samples).cast_signed().into()),
            _ => match self.get_range_binding(pname, index) {
                Err(error) if error.code == GL_INVALID_ENUM => self.with_index(pname, index, |gl| gl.get(pname)),
                outcome => outcome,
            },
        }
    }

    pub fn get_sample_position(&self, pname: GLenum, index: GLuint) -> Result<Answer> {
        one_of("pname", pname, &[GL_SAMPLE_POSITION])?;
        check(index < self.visual().samples, "index", index, "be less than GL_SAMPLES")?;
        Ok(SAMPLE_OFFSETS[index as usize].map(|offset| 0.5 + offset as f32 / SUBPIXELS as f32).into())
    }

    pub fn get_pointer(&mut self, pname: GLenum) -> Result<usize> {
        if !self.has_fixed_function() {
            one_of("pname", pname, &[GL_DEBUG_CALLBACK_FUNCTION, GL_DEBUG_CALLBACK_USER_PARAM])?;
        }
        match pname {
            GL_FEEDBACK_BUFFER_POINTER => Ok(self.render_mode.feedback.unwrap_or_default().address),
            GL_SELECTION_BUFFER_POINTER => Ok(self.render_mode.select.unwrap_or_default().address),
            GL_DEBUG_CALLBACK_FUNCTION => Ok(self.debug.callback.function.map_or(0, |function| function as usize)),
            GL_DEBUG_CALLBACK_USER_PARAM => Ok(self.debug.callback.user),
            _ => self.get_array_pointer(None, None, pname),
        }
    }

    fn get_transform(&mut self, pname: GLenum) -> Result<Option<Answer>> {
        let mode = self.active_matrix();
        let indexed = self.redirection.as_ref().map(|_| mode).ok_or(Error::bad_enum("pname", pname));
        let mut stack =
            |mode| self.matrix_stack(mode).map(|(top, under)| (Mat4::from_cols_array_2d(top), under.len() + 1));
        Ok(answers! { pname;
            GL_MODELVIEW_MATRIX => stack(GL_MODELVIEW)?.0.to_cols_array(),
            GL_PROJECTION_MATRIX => stack(GL_PROJECTION)?.0.to_cols_array(),
            GL_TEXTURE_MATRIX => stack(GL_TEXTURE)?.0.to_cols_array(),
            GL_CURRENT_MATRIX_ARB => stack(mode)?.0.to_cols_array(),
            GL_TRANSPOSE_MODELVIEW_MATRIX => stack(GL_MODELVIEW)?.0.transpose().to_cols_array(),
            GL_TRANSPOSE_PROJECTION_MATRIX => stack(GL_PROJECTION)?.0.transpose().to_cols_array(),
            GL_TRANSPOSE_TEXTURE_MATRIX => stack(GL_TEXTURE)?.0.transpose().to_cols_array(),
            GL_TRANSPOSE_CURRENT_MATRIX_ARB => stack(mode)?.0.transpose().to_cols_array(),
            GL_MODELVIEW_STACK_DEPTH => stack(GL_MODELVIEW)?.1,
            GL_PROJECTION_STACK_DEPTH => stack(GL_PROJECTION)?.1,
            GL_TEXTURE_STACK_DEPTH => stack(GL_TEXTURE)?.1,
            GL_CURRENT_MATRIX_STACK_DEPTH_ARB => stack(mode)?.1,
            GL_PROGRAM_MATRIX_EXT => stack(indexed?)?.0.to_cols_array(),
            GL_TRANSPOSE_PROGRAM_MATRIX_EXT => stack(indexed?)?.0.transpose().to_cols_array(),
            GL_PROGRAM_MATRIX_STACK_DEPTH_EXT => stack(indexed?)?.1,
            GL_MATRIX_MODE => mode,
            GL_CLIP_ORIGIN => if self.state.clip_control.upper_left { GL_UPPER_LEFT } else { GL_LOWER_LEFT },
            GL_CLIP_DEPTH_MODE =>
                if self.state.clip_control.depth_from_zero { GL_ZERO_TO_ONE } else { GL_NEGATIVE_ONE_TO_ONE },
        })
    }

    fn get_current(&self, pname: GLenum) -> Result<Option<Answer>> {
        let current = |attribute: Attribute| self.draw.values.current[attribute.index()];
        let raster = &self.state.raster_position;
        Ok(answers! { pname;
            GL_CURRENT_COLOR => Answer::normalized(current(Attribute::COLOR)),
            GL_CURRENT_SECONDARY_COLOR => Answer::normalized(current(Attribute::SECONDARY_COLOR)),
            GL_CURRENT_NORMAL => Answer::normalized(current(Attribute::NORMAL).into_iter().take(3)),
            GL_CURRENT_TEXTURE_COORDS => current(Attribute::tex_coord(self.fixed_unit_index()?)),
            GL_CURRENT_FOG_COORD => current(Attribute::FOG_COORD)[0],
            GL_CURRENT_INDEX => self.state.current_index,
            GL_EDGE_FLAG => current(Attribute::EDGE_FLAG)[0] != 0.0,
            GL_CURRENT_RASTER_POSITION => raster.vertex.position,
            GL_CURRENT_RASTER_POSITION_VALID => raster.valid,
            GL_CURRENT_RASTER_DISTANCE => raster.vertex.fog_coord,
            GL_CURRENT_RASTER_COLOR => Answer::normalized(raster.vertex.color),
            GL_CURRENT_RASTER_SECONDARY_COLOR => Answer::normalized(raster.vertex.secondary_color),
            GL_CURRENT_RASTER_INDEX => 1,
            GL_CURRENT_RASTER_TEXTURE_COORDS => raster.vertex.tex_coords[self.fixed_unit_index()?],
        })
    }

    fn get_fixed_function(&self, pname: GLenum) -> Option<Answer> {
        let (state, values) = (&self.state, &self.draw.values);
        let [grid_u, grid_v] = state.grid.surface;
        answers! { pname;
            GL_SHADE_MODEL => state.lighting.shade_model,
            GL_PROVOKING_VERTEX => state.lighting.provoking_vertex,
            GL_QUADS_FOLLOW_PROVOKING_VERTEX_CONVENTION => self.has_fixed_function().then_some(true)?,
            GL_LIGHT_MODEL_AMBIENT => Answer::normalized(values.light_model_ambient),
            GL_LIGHT_MODEL_LOCAL_VIEWER => state.lighting.local_viewer,
            GL_LIGHT_MODEL_TWO_SIDE => state.lighting.two_side,
            GL_LIGHT_MODEL_COLOR_CONTROL => state.lighting.color_control,
            GL_COLOR_MATERIAL_FACE => state.lighting.color_material_faces.name(),
            GL_COLOR_MATERIAL_PARAMETER => state.lighting.color_material_mode,
            GL_FOG_MODE => state.fog.mode.name(),
            GL_FOG_COORD_SRC => state.fog.source,
            GL_FOG_INDEX => state.fog.index,
            GL_FOG_COLOR => self.color_answer(values.fog.color),
            GL_FOG_DENSITY => values.fog.density,
            GL_FOG_START => values.fog.start,
            GL_FOG_END => values.fog.end,
            GL_POINT_SIZE => values.point.size,
            GL_POINT_SIZE_MIN => values.point.min_size,
            GL_POINT_SIZE_MAX => values.point.max_size,
            GL_POINT_FADE_THRESHOLD_SIZE => values.point.fade_threshold,
            GL_POINT_DISTANCE_ATTENUATION => values.point.attenuation,
            GL_POINT_SPRITE_COORD_ORIGIN => state.point.sprite_origin,
            GL_LINE_WIDTH => state.line.width,
            GL_LINE_STIPPLE_PATTERN => state.line.stipple.pattern,
            GL_LINE_STIPPLE_REPEAT => state.line.stipple.factor,
            GL_CULL_FACE_MODE => state.polygon.cull.name(),
            GL_FRONT_FACE => state.polygon.front_face,
            GL_POLYGON_MODE => state.polygon.modes.map(Named::name),
            GL_POLYGON_OFFSET_FACTOR => state.polygon.offset_factor,
            GL_POLYGON_OFFSET_UNITS => state.polygon.offset_units,
            GL_POLYGON_OFFSET_CLAMP => state.polygon.offset_clamp,
            GL_PRIMITIVE_BOUNDING_BOX => state.bounding_box,
            GL_PATCH_VERTICES => state.patch_vertices,
            GL_PATCH_DEFAULT_OUTER_LEVEL => Answer::list(values.tessellation_levels[..4].iter().copied()),
            GL_PATCH_DEFAULT_INNER_LEVEL => Answer::list(values.tessellation_levels[4..].iter().copied()),
            GL_MAP1_GRID_DOMAIN => state.grid.curve.domain,
            GL_MAP1_GRID_SEGMENTS => state.grid.curve.segments,
            GL_MAP2_GRID_DOMAIN => Answer::list([grid_u.domain, grid_v.domain].concat()),
            GL_MAP2_GRID_SEGMENTS => [grid_u.segments, grid_v.segments],
        }
    }

    fn get_per_fragment(&self, pname: GLenum) -> Option<Answer> {
        let (state, values) = (&self.state, &self.draw.values);
        let (color, active, back) = (&state.color, state.stencil.active(), &state.stencil.back);
        answers! { pname;
            GL_MIN_SAMPLE_SHADING_VALUE => state.multisample.shaded_share,
            GL_SAMPLE_COVERAGE_VALUE => values.sample_coverage,
            GL_SAMPLE_COVERAGE_INVERT => state.multisample.invert_coverage,
            GL_ALPHA_TEST_FUNC => color.alpha_test.name(),
            GL_ALPHA_TEST_REF => self.color_answer([values.alpha_reference]),
            GL_STENCIL_FUNC => active.shape.compare.name(),
            GL_STENCIL_REF => active.clamped_reference(self.visual().stencil),
            GL_STENCIL_VALUE_MASK => active.mask,
            GL_STENCIL_WRITEMASK => active.write_mask,
            GL_STENCIL_FAIL => active.shape.fail.name(),
            GL_STENCIL_PASS_DEPTH_FAIL => active.shape.depth_fail.name(),
            GL_STENCIL_PASS_DEPTH_PASS => active.shape.pass.name(),
            GL_STENCIL_BACK_FUNC => back.shape.compare.name(),
            GL_STENCIL_BACK_REF => back.clamped_reference(self.visual().stencil),
            GL_STENCIL_BACK_VALUE_MASK => back.mask,
            GL_STENCIL_BACK_WRITEMASK => back.write_mask,
            GL_STENCIL_BACK_FAIL => back.shape.fail.name(),
            GL_STENCIL_BACK_PASS_DEPTH_FAIL => back.shape.depth_fail.name(),
            GL_STENCIL_BACK_PASS_DEPTH_PASS => back.shape.pass.name(),
            GL_ACTIVE_STENCIL_FACE_EXT => state.stencil.active_face,
            GL_STENCIL_CLEAR_VALUE => state.stencil.clear,
            GL_DEPTH_FUNC => state.depth.compare.name(),
            GL_DEPTH_WRITEMASK => state.depth.write,
            GL_DEPTH_CLEAR_VALUE => Answer::normalized([state.depth.clear]),
            GL_BLEND_COLOR => self.color_answer(values.blend_color),
            GL_LOGIC_OP_MODE => color.logic_op,
            GL_COLOR_CLEAR_VALUE => self.color_answer(color.clear),
            GL_CLAMP_VERTEX_COLOR => state.lighting.clamp_colors,
            GL_CLAMP_FRAGMENT_COLOR => color.clamp_fragments,
            GL_CLAMP_READ_COLOR => color.clamp_reads,
            GL_DEPTH_BOUNDS_EXT => Answer::normalized(values.depth_bounds),
            GL_INDEX_WRITEMASK => color.index_mask,
            GL_INDEX_CLEAR_VALUE => color.clear_index,
            GL_ACCUM_CLEAR_VALUE => Answer::normalized(state.accum_clear),
        }
    }

    fn get_binding(&self, pname: GLenum) -> Option<Answer> {
        answers! { pname;
            GL_ACTIVE_TEXTURE => GL_TEXTURE0 + self.state.texture.active as GLenum,
            GL_CLIENT_ACTIVE_TEXTURE => GL_TEXTURE0 + self.client.active_texture as GLenum,
            GL_PRIMITIVE_RESTART_INDEX | GL_PRIMITIVE_RESTART_INDEX_NV => self.client.restart.index,
            GL_VERTEX_ARRAY_BINDING => self.arrays.bound.name,
            GL_DRAW_FRAMEBUFFER_BINDING => self.framebuffer_name(GL_DRAW_FRAMEBUFFER),
            GL_READ_FRAMEBUFFER_BINDING => self.framebuffer_name(GL_READ_FRAMEBUFFER),
            GL_RENDERBUFFER_BINDING => self.framebuffers.renderbuffer.as_ref().map_or(0, |bound| bound.name),
        }
    }

    fn get_framebuffer_state(&self, pname: GLenum) -> Option<Answer> {
        answers! { pname;
            GL_RED_BITS..=GL_ALPHA_BITS => self.visual().channel_bits((pname - GL_RED_BITS) as usize),
            GL_ACCUM_RED_BITS..=GL_ACCUM_ALPHA_BITS => self.visual().accumulation,
            GL_DEPTH_BITS => self.visual().depth,
            GL_STENCIL_BITS => self.visual().stencil,
            GL_SAMPLES => self.visual().samples,
            GL_SAMPLE_BUFFERS => self.visual().samples != 0,
            GL_DOUBLEBUFFER => self.visual().double_buffered,
            GL_RGBA_MODE => true,
            GL_INDEX_MODE | GL_STEREO | GL_INDEX_BITS | GL_AUX_BUFFERS => 0,
            GL_DRAW_BUFFER => self.chosen_buffers(GL_DRAW_FRAMEBUFFER).draw[0],
            GL_DRAW_BUFFER0..=GL_DRAW_BUFFER7 =>
                self.chosen_buffers(GL_DRAW_FRAMEBUFFER).draw[(pname - GL_DRAW_BUFFER0) as usize],
            GL_READ_BUFFER => self.chosen_buffers(GL_READ_FRAMEBUFFER).read,
            GL_RGBA_FLOAT_MODE_ARB => self.visual().is_float,
            GL_RGBA_INTEGER_MODE_EXT => self.visual().is_integer,
            GL_FRAMEBUFFER_SRGB_CAPABLE_EXT => self.visual().format.is_some_and(|format| format != format.linear()),
            GL_RGBA_SIGNED_COMPONENTS_EXT => self.visual().signed_channels(),
        }
    }

    fn get_other(&self, pname: GLenum) -> Option<Answer> {
        let (render, debug) = (&self.render_mode, &self.debug);
        answers! { pname;
            GL_TIMESTAMP => [raster::clock() as f64],
            GL_LIST_BASE => self.state.list_base,
            GL_LIST_INDEX => self.lists.name,
            GL_LIST_MODE => self.lists.mode,
            GL_ATTRIB_STACK_DEPTH => self.stacks.depths().0,
            GL_CLIENT_ATTRIB_STACK_DEPTH => self.stacks.depths().1,
            GL_ARRAY_ELEMENT_LOCK_FIRST_EXT => self.arrays.locked[0],
            GL_ARRAY_ELEMENT_LOCK_COUNT_EXT => self.arrays.locked[1],
            // The counts of EXT_vertex_array, which OpenGL 1.1 dropped.
            GL_VERTEX_ARRAY_COUNT_EXT | GL_NORMAL_ARRAY_COUNT_EXT | GL_COLOR_ARRAY_COUNT_EXT => 0,
            GL_INDEX_ARRAY_COUNT_EXT | GL_TEXTURE_COORD_ARRAY_COUNT_EXT | GL_EDGE_FLAG_ARRAY_COUNT_EXT => 0,
            GL_RENDER_MODE => render.mode,
            GL_NAME_STACK_DEPTH => render.names.len(),
            GL_SELECTION_BUFFER_SIZE => render.select.unwrap_or_default().size,
            GL_FEEDBACK_BUFFER_SIZE => render.feedback.unwrap_or_default().size,
            GL_FEEDBACK_BUFFER_TYPE => render.feedback_type,
            GL_DEBUG_LOGGED_MESSAGES => debug.log.len(),
            GL_DEBUG_NEXT_LOGGED_MESSAGE_LENGTH => debug.log.front().map_or(0, |message| message.text.len()),
            GL_DEBUG_GROUP_STACK_DEPTH => debug.groups.len() + 1,
        }
    }
}
