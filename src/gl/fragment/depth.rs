//! The depth test.

use crate::gl::params::saturate;
use crate::gl::prelude::*;
use crate::pipeline::Compare;

#[derive(Clone, Copy)]
pub struct DepthState {
    pub compare: Compare,
    pub write: bool,
    pub clear: f32,
}

impl Default for DepthState {
    fn default() -> Self {
        Self { compare: Compare::Less, write: true, clear: 1.0 }
    }
}

impl Context {
    pub fn depth_func(&mut self, func: GLenum) -> Result {
        self.state.depth.compare = Compare::parse("func", func)?;
        self.dirty |= Dirty::OUTPUT;
        Ok(())
    }

    pub fn depth_mask(&mut self, write: bool) -> Result {
        self.state.depth.write = write;
        self.dirty |= Dirty::OUTPUT;
        Ok(())
    }

    pub fn depth_bounds(&mut self, least: f64, most: f64) -> Result {
        check(least <= most, "zmin", least, "not exceed zmax")?;
        self.draw.values.depth_bounds = [least as f32, most as f32].map(saturate);
        Ok(())
    }

    pub fn clear_depth(&mut self, depth: f32) -> Result {
        self.state.depth.clear = saturate(depth);
        Ok(())
    }
}
