//! glBlitFramebuffer.

use std::ops::Range;

use super::Buffers;
use crate::gl::prelude::*;
use crate::image::Image;
use crate::image::convert::Blit;
use crate::raster::Rect;

impl Context {
    /// The columns and rows of the prepared draw framebuffer that the scissor lets change.
    pub(in crate::gl) fn writable_area(&self) -> [Range<i64>; 2] {
        let (target, scissor) = (&self.draw.target, self.active_scissor());
        let axis = |size: u32, scissor: Option<(i32, u32)>| {
            let (start, length) = scissor.unwrap_or((0, size));
            let [start, end] =
                [start.into(), i64::from(start) + i64::from(length)].map(|edge| edge.clamp(0, size.into()));
            start..end
        };
        [
            axis(target.width, scissor.map(|it| (it.x, it.width))),
            axis(target.height, scissor.map(|it| (it.y, it.height))),
        ]
    }

    /// `from` and `to` hold the two x and the two y of a rectangle.
    pub fn blit_framebuffer(
        &mut self,
        from: [[GLint; 2]; 2],
        to: [[GLint; 2]; 2],
        mask: GLbitfield,
        filter: GLenum,
    ) -> Result {
        const DEPTH_STENCIL: GLbitfield = GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT;
        let source = self.read_buffers()?;
        self.prepare_target()?;
        check(
            mask & !(GL_COLOR_BUFFER_BIT | DEPTH_STENCIL) == 0,
            "mask",
            mask,
            "hold only colour, depth and stencil bits",
        )?;
        let linear = one_of("filter", filter, &[GL_NEAREST, GL_LINEAR])? == GL_LINEAR;
        require(!linear || mask & DEPTH_STENCIL == 0, "depth and stencil cannot be filtered")?;

        let target = self.draw.target.clone();
        let multisampled =
            |it: &Buffers| it.colors.iter().chain([&it.depth, &it.stencil]).flatten().any(|it| it.samples() > 1);
        let size = |rectangle: [[GLint; 2]; 2]| rectangle.map(|[start, end]| start.abs_diff(end));
        require(
            size(from) == size(to) || !multisampled(&source) && !multisampled(&target),
            "a multisampled blit cannot scale",
        )?;

        let blit = Blit { from, to, clip: self.writable_area(), linear };
        let colors = target.colors.iter().map(|image| (GL_COLOR_BUFFER_BIT, &source.colors[0], image));
        let others = [
            (GL_DEPTH_BUFFER_BIT, &source.depth, &target.depth),
            (GL_STENCIL_BUFFER_BIT, &source.stencil, &target.stencil),
        ];
        for (bit, source, target) in colors.chain(others) {
            if let (true, Some(source), Some(target)) = (mask & bit != 0, source, target) {
                self.inspect_write(|gl| gl.blit_image(&blit, source, target));
            }
        }
        Ok(())
    }

    fn blit_image(&mut self, blit: &Blit, source: &Image, target: &Image) {
        if blit.from == blit.to && target.samples() == 1 {
            let [x, y] = [0, 1].map(|axis| {
                let ([a, b], clip) = (blit.to[axis], &blit.clip[axis]);
                let start = i64::from(a.min(b)).max(clip.start);
                (start as i32, (i64::from(a.max(b)).min(clip.end) - start).max(0) as u32)
            });
            return self.device.copy(source, target, Rect { x: x.0, y: y.0, width: x.1, height: y.1 });
        }
        self.device.wait_to_read(source);
        self.device.wait_to_write(target);
        blit.run(source, target);
    }
}
