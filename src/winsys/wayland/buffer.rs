//! A picture in memory that the compositor maps too.

use std::os::fd::AsRawFd;
use std::sync::Arc;

use wayland_sys::common::wl_argument;

use super::protocol::{
    BUFFER_DESTROY, FORMAT_ARGB8888, FORMAT_XRGB8888, Library, POOL_CREATE_BUFFER, POOL_DESTROY, SHM_CREATE_POOL,
};
use super::proxy::{NEW_OBJECT, Proxy, int};
use crate::gl::Refill;
use crate::image::Image;
use crate::raster::{ByteOrder, Destination, Device, PlainTiles};
use crate::winsys::mapping::{Mapping, memory_file};
use crate::winsys::pixels::PixelLayout;
use crate::winsys::surface::Size;

pub struct Buffer {
    pub proxy: Proxy,
    pub size: Size,
    memory: Arc<Mapping>,
    plain_tiles: Arc<PlainTiles>,
    was_attached: bool,
}

impl Buffer {
    /// One for images like this one. `None` without the memory or the file descriptors.
    ///
    /// # Safety
    /// `shm` is a `wl_shm` whose connection has passed its check.
    pub unsafe fn new(library: &Library, shm: &Proxy, image: &Image) -> Option<Self> {
        let (width, height) = (image.width(), image.height());
        let length = 4 * width as usize * height as usize;
        let file = memory_file(length)?;
        let memory = Arc::new(Mapping::new(length, Some(&file))?);
        // libwayland duplicates the descriptor, and ends the connection if it cannot.
        file.try_clone().ok()?;
        let format = if image.format().base.has_alpha() { FORMAT_ARGB8888 } else { FORMAT_XRGB8888 };
        let mut pool = [NEW_OBJECT, wl_argument { h: file.as_raw_fd() }, int(length.try_into().ok()?)];
        let [offset, across, down, pitch, format] = [0, width, height, 4 * width, format].map(|u| wl_argument { u });
        let mut buffer = [NEW_OBJECT, offset, across, down, pitch, format];
        // SAFETY: the caller vouches for `shm`, and the arguments are the requests'.
        let proxy = unsafe {
            let pool = shm.create(SHM_CREATE_POOL, &mut pool, library.pool, Some(POOL_DESTROY))?;
            pool.create(POOL_CREATE_BUFFER, &mut buffer, library.buffer, Some(BUFFER_DESTROY))?
        };
        let plain_tiles = Arc::new(PlainTiles::new(width, height));
        Some(Self { proxy: proxy.noting_events(), size: (width, height), memory, plain_tiles, was_attached: false })
    }

    /// Whether the compositor has let go of it.
    pub fn is_free(&self) -> bool {
        !self.was_attached || self.proxy.has_heard()
    }

    pub fn note_attachment(&mut self) {
        self.was_attached = true;
        self.proxy.forget_events();
    }

    /// Finishes the drawing of an image, and copies it. The result can write it out again until the next copy.
    pub fn fill(&mut self, device: &mut Device, image: &Image) -> Refill {
        let (size @ (width, height), memory) = (self.size, self.memory.clone());
        let pitch = 4 * width as usize;
        let first_row = memory.address.wrapping_add(pitch * (height as usize - 1));
        let (order, plain_tiles) = (ByteOrder::Bgra, Some(self.plain_tiles.clone()));
        let destination = Destination { first_row, pitch: -(pitch as isize), width, height, order, plain_tiles };
        // SAFETY: the memory holds this many pixels, and outlasts the wait.
        unsafe { device.export(image, destination, Box::new(|| ())) }.wait();
        // SAFETY: the compositor only reads, and the next swap replaces this closure.
        Box::new(move |front| PixelLayout::of(ByteOrder::Bgra).unpack_to(front, unsafe { memory.bytes() }, size))
    }
}
