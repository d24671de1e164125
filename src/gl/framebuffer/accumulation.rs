//! The accumulation buffer, which only window-system framebuffers have.

use crate::gl::pixels::Aspect;
use crate::gl::prelude::*;

impl Context {
    /// Visits the writable part of each row of the accumulation buffer, with the x and y where it starts.
    fn accumulate(&self, mut visit: impl FnMut(u32, u32, &mut [[f32; 4]])) -> Result {
        let Some(drawable) = self.drawable(GL_DRAW_FRAMEBUFFER) else { return Ok(()) };
        let (width, height) = (self.draw.target.width as usize, self.draw.target.height as usize);
        let buffer = &mut drawable.framebuffer().images().accumulation;
        buffer.try_reserve_exact((width * height).saturating_sub(buffer.len()))?;
        buffer.resize(width * height, [0.0; 4]);
        let [columns, rows] =
            self.writable_area(&self.draw.target).map(|range| range.start as usize..range.end as usize);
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
        require(self.framebuffers.read.is_none() && draw == read, "the read and draw framebuffers differ")?;
        self.prepare_target()?;
        match op {
            _ if !self.writes_pixels() => Ok(()),
            GL_ADD => self.accumulate(|_, _, row| row.as_flattened_mut().iter_mut().for_each(|sum| *sum += value)),
            GL_MULT => self.accumulate(|_, _, row| row.as_flattened_mut().iter_mut().for_each(|sum| *sum *= value)),
            GL_RETURN => self.inspect_write(None, GL_COLOR_BUFFER_BIT, |gl| gl.return_accumulation(value)),
            _ => self.gather_accumulation(value, op == GL_ACCUM),
        }
    }

    fn gather_accumulation(&mut self, scale: f32, keep: bool) -> Result {
        let source = self.read_source(&[Aspect::Color], [0; 2], [self.draw.target.width, self.draw.target.height])?;
        let (mut texels, mut colors) = (Vec::new(), vec![[0.0; 4]; source.size[0] as usize]);
        self.accumulate(|x, y, row| {
            source.format(Aspect::Color).linear().decode(source.read(Aspect::Color, y, &mut texels), &mut colors);
            for (sum, color) in row.iter_mut().zip(colors.iter().skip(x as usize)) {
                *sum = std::array::from_fn(|channel| {
                    color[channel] as f32 * scale + if keep { sum[channel] } else { 0.0 }
                });
            }
        })
    }

    fn return_accumulation(&mut self, scale: f32) -> Result {
        let mut colors = Vec::new();
        for (index, image) in self.draw.target.clone().colors.iter().enumerate() {
            let Some(image) = image.clone().map(|image| image.with_curve(false)) else { continue };
            self.device.wait_to_write(&image);
            let mask = self.state.color.masks[if self.draw.target.broadcast { 0 } else { index }];
            self.accumulate(|x, y, row| {
                colors.resize(row.len(), [0.0; 4]);
                for sample in 0..image.samples() {
                    image.read_colors(x, y, sample, &mut colors);
                    for (color, sum) in colors.iter_mut().zip(&*row) {
                        (0..4)
                            .filter(|&channel| mask[channel])
                            .for_each(|channel| color[channel] = (sum[channel] * scale).into());
                    }
                    image.write_colors(x, y, sample, &colors);
                }
            })?;
        }
        Ok(())
    }
}
