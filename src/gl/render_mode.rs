//! Selection and feedback. Results gather here, and reach the program's buffer when it leaves the mode.

use super::prelude::*;
use crate::raster::{Reported, WindowVertex};

/// A program's buffer of 32-bit values.
#[derive(Clone, Copy, Default)]
pub struct ResultBuffer {
    pub address: usize,
    pub size: usize,
}

pub struct RenderMode {
    pub mode: GLenum,
    pub select: Option<ResultBuffer>,
    pub feedback: Option<ResultBuffer>,
    pub feedback_type: GLenum,
    pub names: Vec<GLuint>,
    /// The least and greatest depth since the name stack last changed.
    hit: Option<(f32, f32)>,
    hits: GLint,
    results: Vec<u32>,
    overflowed: bool,
}

impl Default for RenderMode {
    fn default() -> Self {
        Self {
            mode: GL_RENDER,
            select: None,
            feedback: None,
            feedback_type: GL_2D,
            names: Vec::new(),
            hit: None,
            hits: 0,
            results: Vec::new(),
            overflowed: false,
        }
    }
}

impl RenderMode {
    #[inline]
    pub fn is_rendering(&self) -> bool {
        self.mode == GL_RENDER
    }

    fn buffer(&self, mode: GLenum) -> Option<ResultBuffer> {
        match mode {
            GL_SELECT => self.select,
            GL_FEEDBACK => self.feedback,
            _ => Some(ResultBuffer::default()),
        }
    }

    fn push(&mut self, word: u32) {
        if self.results.len() < self.buffer(self.mode).unwrap_or_default().size && self.results.try_reserve(1).is_ok() {
            self.results.push(word);
        } else {
            self.overflowed = true;
        }
    }

    fn push_floats(&mut self, values: &[f32]) {
        values.iter().for_each(|value| self.push(value.to_bits()));
    }

    /// Feeds back a token and its vertices, if this is feedback mode.
    pub fn feed(&mut self, token: GLenum, vertices: &[WindowVertex]) {
        if self.mode != GL_FEEDBACK {
            return;
        }
        self.push_floats(&[token as f32]);
        if token == GL_POLYGON_TOKEN {
            self.push_floats(&[vertices.len() as f32]);
        }
        let (position, color, tex_coord) = match self.feedback_type {
            GL_2D => (2, 0, 0),
            GL_3D => (3, 0, 0),
            GL_3D_COLOR => (3, 4, 0),
            GL_3D_COLOR_TEXTURE => (3, 4, 4),
            _ => (4, 4, 4),
        };
        for vertex in vertices {
            self.push_floats(&vertex.position[..position]);
            self.push_floats(&vertex.color[..color]);
            self.push_floats(&vertex.tex_coords[0][..tex_coord]);
        }
    }

    /// Counts a hit at this depth, if this is selection mode.
    pub fn note_hit(&mut self, depth: f32) {
        if self.mode == GL_SELECT {
            self.hit = Some(self.hit.map_or((depth, depth), |(near, far)| (near.min(depth), far.max(depth))));
        }
    }

    pub fn record(&mut self, primitive: Reported) {
        let (token, vertices) = match primitive {
            Reported::Point(vertex) => (GL_POINT_TOKEN, std::slice::from_ref(vertex)),
            Reported::Line { ends, restarts } => (if restarts { GL_LINE_RESET_TOKEN } else { GL_LINE_TOKEN }, ends),
            Reported::Polygon(vertices) => (GL_POLYGON_TOKEN, vertices),
        };
        vertices.iter().for_each(|vertex| self.note_hit(vertex.position[2]));
        self.feed(token, vertices);
    }

    fn write_hit_record(&mut self) {
        if let Some((near, far)) = self.hit.take() {
            let scaled = |depth: f32| libm::round(f64::from(depth) * f64::from(u32::MAX)) as u32;
            let record = [self.names.len() as u32, scaled(near), scaled(far)].into_iter().chain(self.names.clone());
            record.for_each(|word| self.push(word));
            self.hits = self.hits.saturating_add(1);
        }
    }
}

impl Context {
    pub fn select_buffer(&mut self, size: GLsizei, address: usize) -> Result {
        let size = unsigned("size", size)?;
        require(self.render_mode.mode != GL_SELECT, "selection is under way")?;
        self.render_mode.select = Some(ResultBuffer { address, size });
        Ok(())
    }

    pub fn feedback_buffer(&mut self, size: GLsizei, kind: GLenum, address: usize) -> Result {
        require(self.render_mode.mode != GL_FEEDBACK, "feedback is under way")?;
        let size = unsigned("size", size)?;
        self.render_mode.feedback_type =
            one_of("type", kind, &[GL_2D, GL_3D, GL_3D_COLOR, GL_3D_COLOR_TEXTURE, GL_4D_COLOR_TEXTURE])?;
        self.render_mode.feedback = Some(ResultBuffer { address, size });
        Ok(())
    }

    pub fn set_render_mode(&mut self, memory: &dyn ClientMemory, mode: GLenum) -> Result<GLint> {
        let state = &mut self.render_mode;
        one_of("mode", mode, &[GL_RENDER, GL_SELECT, GL_FEEDBACK])?;
        require(state.buffer(mode).is_some(), "the mode has not been given a buffer")?;
        state.write_hit_record();
        let (results, hits) = (std::mem::take(&mut state.results), std::mem::take(&mut state.hits));
        let bytes: &[u8] = bytemuck::cast_slice(&results);
        let address = state.buffer(state.mode).unwrap_or_default().address;
        memory.write(address, bytes.len(), &mut |target| target.copy_from_slice(bytes));
        let count = if state.mode == GL_SELECT { hits } else { results.len() as GLint };
        state.names.clear();
        state.mode = mode;
        Ok(if std::mem::take(&mut state.overflowed) { -1 } else { count })
    }

    pub fn pass_through(&mut self, token: f32) -> Result {
        if self.render_mode.mode == GL_FEEDBACK {
            self.render_mode.push_floats(&[GL_PASS_THROUGH_TOKEN as f32, token]);
        }
        Ok(())
    }

    /// Commands on the name stack are ignored outside selection mode. `refusal` is the error, if the stack is unfit.
    fn change_names(&mut self, refusal: Option<Error>, change: impl FnOnce(&mut Vec<GLuint>)) -> Result {
        if self.render_mode.mode == GL_SELECT {
            refusal.map_or(Ok(()), Err)?;
            self.render_mode.write_hit_record();
            change(&mut self.render_mode.names);
        }
        Ok(())
    }

    pub fn init_names(&mut self) -> Result {
        self.change_names(None, Vec::clear)
    }

    pub fn push_name(&mut self, name: GLuint) -> Result {
        let full = self.render_mode.names.len() == limits::NAME_STACK_DEPTH;
        self.change_names(full.then_some(Error::new(GL_STACK_OVERFLOW, "the name stack is full")), |names| {
            names.push(name)
        })
    }

    pub fn pop_name(&mut self) -> Result {
        let refusal =
            self.render_mode.names.is_empty().then_some(Error::new(GL_STACK_UNDERFLOW, "the name stack is empty"));
        self.change_names(refusal, |names| names.truncate(names.len() - 1))
    }

    pub fn load_name(&mut self, name: GLuint) -> Result {
        let refusal = self.render_mode.names.is_empty().then_some(Error::operation("the name stack is empty"));
        self.change_names(refusal, |names| names.last_mut().into_iter().for_each(|top| *top = name))
    }
}
