//! Viewports, depth ranges and scissor boxes. A command with no index sets them all.

use std::ops::Range;

use super::Feature;
use super::capability::SCISSOR_SWITCHES;
use super::params::saturate;
use super::prelude::*;
use crate::pipeline::VIEWPORTS;
use crate::raster::{self, Rect};

#[derive(Clone, Copy)]
pub struct Viewport {
    /// x, y, width, height.
    pub rectangle: [f32; 4],
    pub depth_range: [f32; 2],
}

impl Default for Viewport {
    fn default() -> Viewport {
        Viewport { rectangle: [0.0; 4], depth_range: [0.0, 1.0] }
    }
}

pub fn viewport_index(index: GLuint) -> Result<usize> {
    viewport_indices(index, 1).map(|indices| indices.start)
}

fn viewport_indices(first: GLuint, count: GLsizei) -> Result<Range<usize>> {
    let end = first as usize + unsigned("count", count)?;
    check(end <= VIEWPORTS, "the last index", end as f64 - 1.0, "be less than GL_MAX_VIEWPORTS")
        .map(|()| first as usize..end)
}

fn scissor_box([x, y, width, height]: [GLint; 4]) -> Result<Rect> {
    Ok(Rect { x, y, width: unsigned("width", width)? as u32, height: unsigned("height", height)? as u32 })
}

impl Context {
    pub fn viewport(&mut self, x: GLint, y: GLint, width: GLsizei, height: GLsizei) -> Result {
        unsigned("width", width).and(unsigned("height", height))?;
        self.set_viewports(0..VIEWPORTS, [x, y, width, height].map(|value| value as f32));
        self.check_window_size();
        Ok(())
    }

    pub fn viewport_array(&mut self, first: GLuint, count: GLsizei, values: &[f32]) -> Result {
        let (indices, rectangles) = (viewport_indices(first, count)?, values.as_chunks::<4>().0);
        rectangles
            .iter()
            .flat_map(|it| &it[2..])
            .try_for_each(|&size| check(size >= 0.0, "a size", size, "not be negative"))?;
        indices.zip(rectangles).for_each(|(index, &rectangle)| self.set_viewports(index..index + 1, rectangle));
        self.check_window_size();
        Ok(())
    }

    pub(super) fn set_viewports(&mut self, indices: Range<usize>, [x, y, width, height]: [f32; 4]) {
        let ([least, most], is_bounded) = (limits::VIEWPORT_BOUNDS, self.supports(Feature::ARB_viewport_array));
        let [x, y] = [x, y].map(|at| if is_bounded { at.max(least).min(most) } else { at });
        let [width, height] = [width, height].map(|size| size.min(limits::MAX_SIZE as f32));
        self.state.viewports[indices].iter_mut().for_each(|viewport| viewport.rectangle = [x, y, width, height]);
        self.note_viewports();
    }

    pub fn depth_range(&mut self, near: f32, far: f32) -> Result {
        self.state.viewports.iter_mut().for_each(|viewport| viewport.depth_range = [near, far].map(saturate));
        self.note_viewports();
        Ok(())
    }

    pub fn depth_range_array(&mut self, first: GLuint, count: GLsizei, values: &[f64]) -> Result {
        for (index, range) in viewport_indices(first, count)?.zip(values.as_chunks::<2>().0) {
            self.state.viewports[index].depth_range = range.map(|end| saturate(end as f32));
        }
        self.note_viewports();
        Ok(())
    }

    fn note_viewports(&mut self) {
        let (values, first) = (&mut self.draw.values, self.state.viewports[0]);
        (values.viewport, values.depth_range) = (first.rectangle, first.depth_range);
        self.dirty |= Dirty::VIEWPORTS;
    }

    pub fn scissor(&mut self, x: GLint, y: GLint, width: GLsizei, height: GLsizei) -> Result {
        self.state.scissors.fill(scissor_box([x, y, width, height])?);
        self.dirty |= Dirty::RASTER | Dirty::VIEWPORTS;
        Ok(())
    }

    pub fn scissor_array(&mut self, first: GLuint, count: GLsizei, values: &[GLint]) -> Result {
        let indices = viewport_indices(first, count)?;
        let boxes = values.as_chunks().0.iter().map(|&values| scissor_box(values)).collect::<Result<Vec<_>>>()?;
        indices.zip(boxes).for_each(|(index, new)| self.state.scissors[index] = new);
        self.dirty |= Dirty::RASTER | Dirty::VIEWPORTS;
        Ok(())
    }

    /// The first, which alone applies to anything but draws.
    pub(super) fn active_scissor(&self) -> Option<Rect> {
        self.is_on::<SCISSOR_SWITCHES>().then_some(self.state.scissors[0])
    }

    pub(super) fn prepare_viewports(&mut self) {
        let scissored = self.state.enabled.run::<SCISSOR_SWITCHES>();
        for (index, (&Viewport { rectangle, depth_range }, &scissor)) in
            self.state.viewports.iter().zip(&self.state.scissors).enumerate()
        {
            self.draw.viewports[index] =
                raster::Viewport { rectangle, depth_range, scissor: (scissored >> index & 1 != 0).then_some(scissor) };
        }
    }

    pub(super) fn get_viewport_state(&self, pname: GLenum, index: usize) -> Option<Answer> {
        let (viewport, Rect { x, y, width, height }) = (self.state.viewports[index], self.state.scissors[index]);
        Some(match pname {
            GL_VIEWPORT => viewport.rectangle.into(),
            GL_DEPTH_RANGE => Answer::normalized(viewport.depth_range),
            GL_SCISSOR_BOX => [x, y, width as GLint, height as GLint].into(),
            GL_SCISSOR_TEST => (self.state.enabled.run::<SCISSOR_SWITCHES>() >> index & 1 != 0).into(),
            _ => return None,
        })
    }
}
