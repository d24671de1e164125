//! The accumulation buffer, which only window-system framebuffers have.

use crate::gl::pixels::Plane;
use crate::gl::prelude::*;
use crate::image::Format;
use crate::image::convert::texel_to_color;

impl Context {
    /// Visits the writable part of each row of the accumulation buffer, with the x and y where it starts.
    fn accumulate(&self, mut visit: impl FnMut(u32, u32, &mut [[f32; 4]])) -> Result {
        let Some(drawable) = self.drawable(GL_DRAW_FRAMEBUFFER) else { return Ok(()) };
        let (width, height) = (self.draw.target.width as usize, self.draw.target.height as usize);
        let buffer = &mut drawable.framebuffer().images().accumulation;
        buffer.try_reserve_exact((width * height).saturating_sub(buffer.len()))?;
        buffer.resize(width * height, [0.0; 4]);
        let [columns, rows] = self.writable_area().map(|range| range.start as usize..range.end as usize);
        for y in rows {
            visit(columns.start as u32, y as u32, &mut buffer[y * width..][columns.clone()]);
        }
        Ok(())
    }

    pub fn clear_accum(&mut self, color: [f32; 4]) -> Result {
        self.state.accum_clear = color.map(|value| value.clamp(-1.0, 1.0));
        Ok(())
    }

    pub(in crate::gl) fn clear_accumulation(&self) -> Result {
        if self.visual().accumulation == 0 {
            Ok(())
        } else {
            self.accumulate(|_, _, row| row.fill(self.state.accum_clear))
        }
    }

    pub fn accum(&mut self, op: GLenum, value: f32) -> Result {
        one_of("op", op, &[GL_ACCUM, GL_LOAD, GL_RETURN, GL_MULT, GL_ADD])?;
        require(self.visual().accumulation != 0, "there is no accumulation buffer")?;
        let [draw, read] = [GL_DRAW_FRAMEBUFFER, GL_READ_FRAMEBUFFER]
            .map(|target| self.drawable(target).map(|it| std::ptr::from_ref(it.framebuffer())));
        require(self.framebuffers.read == 0 && draw == read, "the read and draw framebuffers differ")?;
        self.prepare_target()?;
        match op {
            _ if !self.writes_pixels() => Ok(()),
            GL_ADD => self.accumulate(|_, _, row| row.as_flattened_mut().iter_mut().for_each(|sum| *sum += value)),
            GL_MULT => self.accumulate(|_, _, row| row.as_flattened_mut().iter_mut().for_each(|sum| *sum *= value)),
            GL_RETURN => self.inspect_write(|gl| gl.return_accumulation(value)),
            _ => self.gather_accumulation(value, op == GL_ACCUM),
        }
    }

    fn gather_accumulation(&mut self, scale: f32, keep: bool) -> Result {
        let source = self.read_source(&[Plane::Color], [0; 2], [self.draw.target.width, self.draw.target.height])?;
        let mut texels = vec![0; source.size[0] as usize];
        self.accumulate(|x, y, row| {
            source.read(Plane::Color, y, &mut texels);
            for (sum, &texel) in row.iter_mut().zip(texels.iter().skip(x as usize)) {
                let color = texel_to_color(texel);
                *sum = std::array::from_fn(|channel| color[channel] * scale + if keep { sum[channel] } else { 0.0 });
            }
        })
    }

    fn return_accumulation(&mut self, scale: f32) -> Result {
        let mut texels = Vec::new();
        for image in self.draw.target.clone().colors.iter().flatten() {
            self.device.wait_to_write(image);
            let written = image.format().write_bits(self.state.color.mask);
            self.accumulate(|x, y, row| {
                texels.resize(row.len(), 0);
                for sample in 0..image.samples() {
                    image.read_span(x, y, sample, &mut texels);
                    for (texel, sum) in texels.iter_mut().zip(&*row) {
                        *texel = *texel & !written | Format::color_texel(sum.map(|value| value * scale)) & written;
                    }
                    image.write_span(x, y, sample, &texels);
                }
            })?;
        }
        Ok(())
    }
}
