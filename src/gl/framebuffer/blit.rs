//! glBlitFramebuffer.

use std::ops::Range;

use super::Buffers;
use crate::gl::Framebuffer;
use crate::gl::prelude::*;
use crate::image::Image;
use crate::image::convert::Blit;

impl Context {
    /// The columns and rows of a target that the scissor lets change.
    pub(in crate::gl) fn writable_area(&self, target: &Buffers) -> [Range<i64>; 2] {
        let scissor = self.active_scissor();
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
        [read, draw]: [Framebuffer; 2],
        from: [[GLint; 2]; 2],
        to: [[GLint; 2]; 2],
        mask: GLbitfield,
        filter: GLenum,
    ) -> Result {
        const DEPTH_STENCIL: GLbitfield = GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT;
        let (target, source) = (self.target_of(&draw)?, self.buffers_to_read(&read)?);
        check(
            mask & !(GL_COLOR_BUFFER_BIT | DEPTH_STENCIL) == 0,
            "mask",
            mask,
            "hold only colour, depth and stencil bits",
        )?;
        let linear = one_of("filter", filter, &[GL_NEAREST, GL_LINEAR])? == GL_LINEAR;
        require(!linear || mask & DEPTH_STENCIL == 0, "depth and stencil cannot be filtered")?;

        let multisampled =
            |it: &Buffers| it.colors.iter().chain([&it.depth, &it.stencil]).flatten().any(|it| it.samples() > 1);
        let size = |rectangle: [[GLint; 2]; 2]| rectangle.map(|[start, end]| start.abs_diff(end));
        require(
            size(from) == size(to) || !multisampled(&source) && !multisampled(&target),
            "a multisampled blit cannot scale",
        )?;

        if self.is_es() {
            require(!multisampled(&target), "OpenGL ES cannot blit into a multisampled framebuffer")?;
            require(from == to || !multisampled(&source), "OpenGL ES resolves samples only in place")?;
        }
        let color = source.colors[0].clone().map(|image| image.with_curve(self.applies_srgb()));
        let colors = target.colors.iter().map(|image| (GL_COLOR_BUFFER_BIT, &color, image));
        let others = [
            (GL_DEPTH_BUFFER_BIT, &source.depth, &target.depth),
            (GL_STENCIL_BUFFER_BIT, &source.stencil, &target.stencil),
        ];
        let pairs: Vec<_> = colors
            .chain(others)
            .filter(|(bit, ..)| mask & bit != 0)
            .filter_map(|(_, source, target)| source.as_ref().zip(target.as_ref()))
            .collect();
        pairs.iter().try_for_each(|(source, target)| self.check_blit(source, target, linear))?;
        // A buffer that has both depth and stencil is one format.
        let depth_format =
            |buffers: &Buffers| buffers.depth.as_ref().map(Image::format).filter(|_| buffers.stencil.is_some());
        let formats = depth_format(&source).zip(depth_format(&target)).filter(|_| mask & DEPTH_STENCIL != 0);
        require(formats.is_none_or(|(source, target)| source == target), "the depth and stencil formats differ")?;

        if !self.renders() {
            return Ok(());
        }
        let blit = Blit { from, to, clip: self.writable_area(&target), linear };
        let destination = (draw.name(), &target);
        for (source, target) in pairs {
            self.sanitize_image(source, GL_FRAMEBUFFER_BARRIER_BIT);
            self.inspect_write(Some(destination), mask, |gl| gl.device.blit(source, target, &blit));
        }
        Ok(())
    }

    fn check_blit(&self, source: &Image, target: &Image, linear: bool) -> Result {
        let (from, to) = (source.format(), target.format());
        require(from.is_color() || from == to, "the depth formats differ")?;
        require(
            from.number == to.number || !from.number.is_integer() && !to.number.is_integer(),
            "integers can be copied only to integers of the same sign",
        )?;
        require(!linear || !from.number.is_integer(), "integers cannot be filtered")?;
        if self.is_es() {
            require(!source.is(target), "the source is the target")?;
            require(
                source.samples() == 1 || from.linear() == to.linear(),
                "OpenGL ES resolves samples only to the same format",
            )?;
        }
        Ok(())
    }
}
