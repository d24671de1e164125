//! Framebuffers: those of window systems, framebuffer objects, and which of their buffers are drawn and read.

mod accumulation;
mod attachment;
mod blit;
mod chosen_buffers;
mod completeness;
mod defaults;
mod describe;
mod drawables;
mod object;
mod renderbuffer;
mod window;

use std::sync::Arc;

use super::NameTable;
use super::prelude::*;
use super::revision::Watch;
use super::texture::InternalFormat;
use crate::image::{Channel, Format, Image, Number};
use crate::raster::Framebuffer as Buffers;

pub use chosen_buffers::{ChosenBuffers, SavedChoice};
pub use object::{Framebuffer, FramebufferRef, Naming};
pub use renderbuffer::RenderbufferRef;
pub use window::{Drawable, Refill, WindowFormat, WindowFramebuffer};

#[derive(Default)]
pub struct Framebuffers {
    /// Those that belong to this context alone.
    objects: NameTable<FramebufferRef>,
    /// Nothing stands for the window system's framebuffer.
    draw: Option<FramebufferRef>,
    read: Option<FramebufferRef>,
    pub renderbuffer: Option<RenderbufferRef>,
    windows: drawables::Windows,
    pub watch: Watch,
}

impl Framebuffers {
    #[inline]
    pub fn note_drawing(&mut self) {
        self.windows.front_changed |= self.windows.drawing_to_front;
    }
}

/// What the draw framebuffer holds. Nothing if it is incomplete.
#[derive(Default)]
pub struct Visual {
    /// Of the first colour buffer.
    pub format: Option<Format>,
    /// Some colour buffer holds floats.
    pub is_float: bool,
    /// Some colour buffer holds integers.
    pub is_integer: bool,
    /// There are colour buffers, but the first draw buffer is none of them.
    pub lacks_first: bool,
    pub depth: u32,
    pub stencil: u32,
    pub accumulation: u32,
    /// Zero without multisampling.
    pub samples: u32,
    pub double_buffered: bool,
}

impl Visual {
    pub fn channel_bits(&self, channel: usize) -> u32 {
        self.format.map_or(0, |format| InternalFormat::plain(GL_NONE, format).channel_bits(channel))
    }

    pub fn signed_channels(&self) -> [bool; 4] {
        let is_signed = |format: Format| {
            matches!(format.number, Number::Snorm | Number::Sint)
                || format.number == Number::Float && format.bits[0] >= 16
        };
        std::array::from_fn(|channel| {
            self.format.filter(|_| !self.lacks_first).is_some_and(|format| {
                is_signed(format)
                    && format.base.swizzle()[channel] != Channel::Zero
                    && format.base.swizzle()[channel] != Channel::One
            })
        })
    }
}

impl From<WindowFormat> for Visual {
    fn from(format: WindowFormat) -> Visual {
        Visual {
            format: Some(format.color),
            is_float: format.color.number == Number::Float,
            depth: format.depth.map_or(0, |depth| depth.bits[0].into()),
            is_integer: false,
            lacks_first: false,
            stencil: u32::from(format.stencil) * limits::STENCIL_BITS,
            accumulation: u32::from(format.accumulation) * limits::ACCUM_BITS,
            samples: u32::from(format.multisampled) * limits::SAMPLES,
            double_buffered: format.double_buffered,
        }
    }
}

const NO_SURFACE: Error = Error::new(GL_INVALID_FRAMEBUFFER_OPERATION, "the context has no surface");

impl Context {
    #[inline]
    pub(super) fn draws_to_window(&self) -> bool {
        self.framebuffers.draw.is_none()
    }

    pub(super) fn frames_end_in_swaps(&self) -> bool {
        let drawable = self.framebuffers.windows.draw.as_ref();
        drawable.is_some_and(|drawable| drawable.is_shown() && drawable.framebuffer().format().double_buffered)
    }

    /// Where a frame ends up: in the window if there is a swap to show it, else in what was last drawn to.
    pub(super) fn finished_buffers(&mut self) -> Buffers {
        match self.framebuffers.windows.draw.as_ref().filter(|_| self.frames_end_in_swaps()) {
            Some(drawable) => drawable.framebuffer().buffers(&mut self.device, &[GL_BACK_LEFT]),
            None => (*self.draw.target).clone(),
        }
    }

    pub(super) fn visual(&self) -> Visual {
        self.visual_of(&self.framebuffers.draw, GL_DRAW_FRAMEBUFFER)
    }

    fn visual_of(&self, object: &Option<FramebufferRef>, target: GLenum) -> Visual {
        match object {
            Some(object) => object.visual(self),
            None => self.drawable(target).map(|it| it.framebuffer().format().into()).unwrap_or_default(),
        }
    }

    /// Whether sRGB buffers are drawn through their curve.
    fn applies_srgb(&self) -> bool {
        self.is_es() || self.is_on::<GL_FRAMEBUFFER_SRGB>()
    }

    /// The images that drawing to a framebuffer writes, and whether the front buffer is among them.
    fn drawn_buffers(&mut self, object: &Option<FramebufferRef>) -> Result<(Arc<Buffers>, bool)> {
        let (mut buffers, to_front) = match object {
            Some(object) => {
                let selected = object.lock().chosen.draw;
                (object.buffers(self, &selected)?, false)
            }
            None => {
                let (drawable, selected) =
                    (self.framebuffers.windows.draw.clone().ok_or(NO_SURFACE)?, self.state.window_buffers.draw);
                let window = drawable.framebuffer();
                let first = self.window_buffers(window, selected[0]);
                let broadcast = first.len() > 1;
                let each =
                    selected.map(|buffer| self.window_buffers(window, buffer).first().copied().unwrap_or(GL_NONE));
                let colors = if broadcast { first } else { &each };
                (Buffers { broadcast, ..window.buffers(&mut self.device, colors) }, colors.contains(&GL_FRONT_LEFT))
            }
        };
        buffers.colors = buffers.colors.map(|image| image.map(|image| image.with_curve(self.applies_srgb())));
        Ok((Arc::new(buffers), to_front))
    }

    pub(super) fn prepare_framebuffer(&mut self) -> Result {
        let object = self.framebuffers.draw.clone();
        self.framebuffers.watch.clear();
        object.iter().for_each(|object| object.watch_into(&mut self.framebuffers.watch));
        (self.draw.target, self.framebuffers.windows.drawing_to_front) = self.drawn_buffers(&object)?;
        self.draw.values.target_height = self.draw.target.height as f32;
        Ok(())
    }

    /// The images that a clear or a blit is about to write, whether or not the framebuffer is bound.
    pub(super) fn target_of(&mut self, Framebuffer { object, .. }: &Framebuffer) -> Result<Arc<Buffers>> {
        if object.as_ref().map(Arc::as_ptr) == self.framebuffers.draw.as_ref().map(Arc::as_ptr) {
            return self.prepare_target().map(|()| self.draw.target.clone());
        }
        for texture in object.iter().flat_map(|object| object.textures()) {
            texture.spare_readers(&self.shared, &mut self.device)?;
        }
        let (buffers, to_front) = self.drawn_buffers(object)?;
        self.framebuffers.windows.front_changed |= to_front;
        Ok(buffers)
    }

    /// Moves the textures that are about to be drawn to, if draws of other contexts have yet to read them.
    pub(super) fn spare_other_contexts(&mut self) -> Result {
        let is_read = |image: &Option<Image>| image.as_ref().is_some_and(|image| self.device.is_read_elsewhere(image));
        let target = &self.draw.target;
        if !self.dirty.contains(Dirty::FRAMEBUFFER)
            && !target.colors.iter().chain([&target.depth, &target.stencil]).any(is_read)
        {
            return Ok(());
        }
        let textures = self.framebuffers.draw.iter().flat_map(|object| object.textures());
        textures.into_iter().try_for_each(|texture| texture.spare_readers(&self.shared, &mut self.device))
    }

    /// The read framebuffer, with the read buffer as its only colour image.
    pub(super) fn read_buffers(&mut self) -> Result<Buffers> {
        self.buffers_to_read(&Framebuffer { object: self.framebuffers.read.clone(), target: GL_READ_FRAMEBUFFER })
    }

    pub(super) fn buffers_to_read(&mut self, framebuffer: &Framebuffer) -> Result<Buffers> {
        if let Some(object) = &framebuffer.object {
            let selected = object.lock().chosen.read;
            return object.buffers(self, &[selected]);
        }
        let drawable = self.drawable(framebuffer.target).cloned().ok_or(NO_SURFACE)?;
        let color = self.window_buffers(drawable.framebuffer(), self.state.window_buffers.read).first().copied();
        Ok(drawable.framebuffer().buffers(&mut self.device, color.as_slice()))
    }
}
