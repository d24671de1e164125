//! A frame in staging memory, and the requests that show it.

use std::borrow::Cow;
use std::sync::Arc;

use x11rb::protocol::shm;
use x11rb::protocol::xproto::{ImageFormat, PutImageRequest};

use super::Visual;
use super::link::Request;
use super::staging::{Segment, Staging};
use crate::image::Image;
use crate::raster::{ByteOrder, Destination, Device, Ticket};
use crate::winsys::pixels::PixelLayout;
use crate::winsys::surface::Size;

/// Under the longest request that every server takes.
const BYTES_PER_REQUEST: usize = 200_000;

/// The device's copy comes first, from the top row down. If the server needs another layout, that follows it.
#[derive(Clone)]
pub struct Picture {
    pub staging: Arc<Staging>,
    pub visual: Visual,
    pub size: Size,
}

/// Where the server's rows start.
fn offset(visual: Visual, (width, height): Size) -> usize {
    if visual.layout.byte_order().is_some() { 0 } else { 4 * width as usize * height as usize }
}

impl Picture {
    /// The bytes that one needs.
    pub fn length(visual: Visual, size: Size) -> usize {
        offset(visual, size) + visual.layout.pitch(size.0 as usize) * size.1 as usize
    }

    fn order(&self) -> ByteOrder {
        self.visual.layout.byte_order().unwrap_or(ByteOrder::Rgba)
    }

    /// Queues the copy of an image of this size. `done` runs on any thread when the server's rows are whole.
    ///
    /// # Safety
    /// Nothing else uses the memory until then.
    pub unsafe fn fill(&self, device: &mut Device, image: &Image, done: impl FnOnce() + Send + 'static) -> Ticket {
        let (picture, (width, height)) = (self.clone(), self.size);
        let pitch = 4 * width as usize;
        let first_row = self.staging.memory.address.wrapping_add(pitch * (height as usize - 1));
        let (order, plain_tiles) = (self.order(), Some(self.staging.plain_tiles.clone()));
        let destination = Destination { first_row, pitch: -(pitch as isize), width, height, order, plain_tiles };
        let convert = move || {
            let Picture { staging, visual, size } = picture;
            if visual.layout.byte_order().is_none() {
                // SAFETY: the device has finished with the memory, and the server has not yet been told to read it.
                let memory = unsafe { std::slice::from_raw_parts_mut(staging.memory.address, staging.memory.length) };
                let (rgba, packed) = memory.split_at_mut(offset(visual, size));
                visual.layout.pack(rgba, packed, width as usize);
            }
            done();
        };
        // SAFETY: the callback keeps the memory mapped, and the caller vouches for the rest.
        unsafe { device.export(image, destination, Box::new(convert)) }
    }

    pub fn requests(&self, drawable: u32, gc: u32) -> Vec<Request> {
        let (width, height, depth) = (self.size.0 as u16, self.size.1 as u16, self.visual.depth);
        let (format, start) = (ImageFormat::Z_PIXMAP, offset(self.visual, self.size));
        if let Some(Segment { id, opcode }) = self.staging.segment {
            let request = shm::PutImageRequest {
                drawable,
                gc,
                total_width: width,
                total_height: height,
                src_width: width,
                src_height: height,
                depth,
                format: format.into(),
                shmseg: id,
                offset: start as u32,
                ..Default::default()
            };
            return vec![Request::of_extension(request, opcode)];
        }
        let pitch = self.visual.layout.pitch(width.into());
        let rows = (BYTES_PER_REQUEST / pitch).min(height.into());
        let band = |top: u16| {
            let (height, data) = ((height - top).min(rows as u16), Cow::Borrowed(&[][..]));
            let head = PutImageRequest {
                format,
                drawable,
                gc,
                width,
                height,
                dst_x: 0,
                dst_y: top as i16,
                left_pad: 0,
                depth,
                data,
            };
            let first = start + pitch * usize::from(top);
            Request::core(head).with_pixels(&self.staging, first..first + pitch * usize::from(height))
        };
        (0..height).step_by(rows).map(band).collect()
    }

    /// # Safety
    /// The picture is drawn, and nothing writes to its memory.
    pub unsafe fn write_to(&self, image: &Image) {
        // SAFETY: the caller vouches for the memory.
        PixelLayout::of(self.order()).unpack_to(image, unsafe { self.staging.memory.bytes() }, self.size);
    }
}
