//! Draws whose arguments lie in a buffer.

use super::{DrawCall, IndexList};
use crate::gl::Feature;
use crate::gl::prelude::*;
use crate::raster::IndexSize;

#[derive(Clone, Copy)]
pub struct Indirect {
    /// The type of the indices, if there are any.
    pub index_type: Option<GLenum>,
    pub offset: usize,
    pub draws: GLsizei,
    pub stride: GLsizei,
    /// Where the parameter buffer holds a count that may be less than `draws`.
    pub count_offset: Option<GLintptr>,
}

impl Context {
    pub fn draw_indirect(&mut self, call: DrawCall, indirect: Indirect) -> Result {
        self.outside_primitive()?;
        let (size, words) = match indirect.index_type {
            Some(kind) => (IndexSize::parse("type", kind)? as usize, 5),
            None => (0, 4),
        };
        let (mut draws, stride) = (unsigned("drawcount", indirect.draws)?, unsigned("stride", indirect.stride)?);
        check(stride.is_multiple_of(4), "stride", stride as f64, "be a multiple of 4")?;
        check(indirect.offset.is_multiple_of(4), "indirect", indirect.offset as f64, "be a multiple of 4")?;
        self.check_indirect(call, indirect.index_type.is_some())?;

        let stride = if stride == 0 { 4 * words } else { stride };
        let length = draws.checked_sub(1).map_or(0, |last| last * stride + 4 * words);
        let in_client_memory = self.api() == Api::Compatibility
            && self.bound_buffer(GL_DRAW_INDIRECT_BUFFER).is_none()
            && indirect.count_offset.is_none();
        let range = (!in_client_memory)
            .then(|| self.command_bytes(GL_DRAW_INDIRECT_BUFFER, indirect.offset, length))
            .transpose()?;
        let bytes =
            range.as_ref().map_or_else(|| call.memory.read(indirect.offset, length), |range| Some(range.bytes()));
        let bytes = bytes.ok_or(Error::operation("no buffer is bound for the command's arguments"))?;
        if let Some(offset) = indirect.count_offset {
            check(unsigned("drawcount", offset)?.is_multiple_of(4), "drawcount", offset as f64, "be a multiple of 4")?;
            let count = self.command_bytes(GL_PARAMETER_BUFFER, offset as usize, 4)?;
            draws = draws.min(bytemuck::pod_read_unaligned::<u32>(count.bytes()) as usize);
        }

        for draw in 0..draws {
            let word = |number: usize| bytemuck::pod_read_unaligned::<GLint>(&bytes[draw * stride + 4 * number..][..4]);
            // Values too large for the direct commands are no error here.
            let ([count, instances], first) = ([0, 1].map(|number| word(number).max(0)), word(2));
            let base_instance = if self.is_es() { 0 } else { word(words - 1).cast_unsigned() };
            let call = DrawCall { instances: Some(instances), base_instance, draw_id: draw as u32, ..call };
            match indirect.index_type {
                None if first < 0 => {}
                None => self.draw_arrays(call, &[first], &[count])?,
                Some(kind) => {
                    let addresses = &[first.cast_unsigned() as usize * size];
                    self.draw_elements(
                        call,
                        IndexList { kind, counts: &[count], addresses, base_vertices: &[word(3)] },
                    )?;
                }
            }
        }
        Ok(())
    }

    fn check_indirect(&mut self, call: DrawCall, is_indexed: bool) -> Result {
        self.topology(call.mode)?;
        require(!self.is_compiling(), "a display list cannot hold an indirect draw")?;
        self.array_object()?;
        let arrays = &self.arrays.bound;
        require(!is_indexed || arrays.elements.is_some(), "no buffer holds the indices")?;
        if self.is_es() {
            // OpenGL ES 3.1, section 10.5.
            require(
                arrays.name != 0 && arrays.active().all(|(_, array)| array.buffer.is_some()),
                "the vertices are not all in buffers of a vertex array object",
            )?;
            require(
                !self.feedback.is_running() || self.supports(Feature::OES_geometry_shader),
                "transform feedback cannot record an indirect draw",
            )?;
        }
        Ok(())
    }
}
