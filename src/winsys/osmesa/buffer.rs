//! The program's colour buffer, in each of OSMesa's formats.

use crate::gl::enums::{GL_FLOAT, GL_RGB, GL_RGBA, GL_UNSIGNED_BYTE, GL_UNSIGNED_SHORT, GL_UNSIGNED_SHORT_5_6_5};
use crate::image::{Base, Format, Image, Number};
use crate::raster::{ByteOrder, Destination, Device};
use crate::winsys::surface::Size;

const BGRA: u32 = 1;
const ARGB: u32 = 2;
const BGR: u32 = 4;
const RGB_565: u32 = 5;

/// The program's memory, and how pixels lie in it.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Buffer {
    pub address: usize,
    pub size: Size,
    pub format: u32,
    pub(super) component: u32,
    /// Zero for the width.
    pub(super) row_length: u32,
    pub(super) top_first: bool,
    /// The row length was set for an earlier buffer, and the program may be about to change it.
    pub(super) may_be_shorter: bool,
}

/// For each component in memory, which of red, green, blue and alpha it is.
pub fn channels(format: u32) -> Option<&'static [usize]> {
    Some(match format {
        GL_RGBA => &[0, 1, 2, 3],
        BGRA => &[2, 1, 0, 3],
        ARGB => &[3, 0, 1, 2],
        GL_RGB | RGB_565 => &[0, 1, 2],
        BGR => &[2, 1, 0],
        _ => return None,
    })
}

/// Of a 565 colour. A texel has red in its lowest bits, and a pixel has blue there.
fn exchange_red_and_blue(from: &[u8], to: &mut [u8]) {
    let color = u16::from_le_bytes([from[0], from[1]]);
    to.copy_from_slice(&(color << 11 | color & 0x07e0 | color >> 11).to_le_bytes());
}

impl Buffer {
    fn channels(&self) -> &'static [usize] {
        channels(self.format).unwrap_or_default()
    }

    /// What keeps all the bits of a pixel. `None` if the type does not suit the format.
    pub(super) fn stored_format(&self) -> Option<Format> {
        let base = if self.channels().len() == 4 { Base::Rgba } else { Base::Rgb };
        match (self.format == RGB_565, self.component) {
            (true, GL_UNSIGNED_SHORT_5_6_5) => Some(Format::RGB565),
            (false, GL_UNSIGNED_BYTE) => Some(Format::new(base, Number::Unorm, 8)),
            (false, GL_UNSIGNED_SHORT) => Some(Format::new(base, Number::Unorm, 16)),
            (false, GL_FLOAT) => Some(Format::new(base, Number::Float, 32)),
            _ => None,
        }
    }

    /// Unlike a texel, a pixel has no padding.
    fn pixel_bytes(&self) -> Option<usize> {
        self.stored_format().map(|format| format.shift(4) as usize / 8)
    }

    fn row(&self, y: u32) -> *mut u8 {
        let pitch = self.row_length.max(self.size.0) as usize * self.pixel_bytes().unwrap_or(0);
        let row = if self.top_first { self.size.1.wrapping_sub(y).wrapping_sub(1) } else { y };
        std::ptr::with_exposed_provenance_mut(self.address.wrapping_add(pitch.wrapping_mul(row as usize)))
    }

    /// Calls `visit` with each row's number and its pixels.
    fn for_each_row(&self, mut visit: impl FnMut(u32, std::slice::ChunksExactMut<u8>)) {
        let Some(bytes) = self.pixel_bytes() else { return };
        for y in 0..self.size.1 {
            // SAFETY: whoever called `make_current` vouches for the buffer while the context is current with it.
            let row = unsafe { std::slice::from_raw_parts_mut(self.row(y), self.size.0 as usize * bytes) };
            visit(y, row.chunks_exact_mut(bytes));
        }
    }

    fn encode(&self, texel: &[u8], pixel: &mut [u8]) {
        if self.format == RGB_565 {
            return exchange_red_and_blue(texel, pixel);
        }
        let bytes = pixel.len() / self.channels().len();
        for (&channel, component) in self.channels().iter().zip(pixel.chunks_exact_mut(bytes)) {
            component.copy_from_slice(&texel[channel * bytes..][..bytes]);
        }
    }

    fn decode(&self, pixel: &[u8], texel: &mut [u8]) {
        if self.format == RGB_565 {
            return exchange_red_and_blue(pixel, texel);
        }
        let bytes = pixel.len() / self.channels().len();
        for (&channel, component) in self.channels().iter().zip(pixel.chunks_exact(bytes)) {
            texel[channel * bytes..][..bytes].copy_from_slice(component);
        }
    }

    pub(super) fn store(&self, device: &mut Device, image: &Image) {
        let order = [(GL_RGBA, ByteOrder::Rgba), (BGRA, ByteOrder::Bgra), (ARGB, ByteOrder::Argb)];
        let order = order.into_iter().find(|order| (order.0, GL_UNSIGNED_BYTE) == (self.format, self.component));
        if let Some((_, order)) = order {
            let pitch = self.row(1).addr().wrapping_sub(self.row(0).addr()) as isize;
            let destination = Destination {
                first_row: self.row(0),
                pitch,
                width: self.size.0,
                height: self.size.1,
                order,
                plain_tiles: None,
            };
            // SAFETY: whoever called `make_current` vouches for the buffer, and the copy ends before this call does.
            return unsafe { device.export(image, destination, Box::new(|| ())) }.wait();
        }
        device.wait_to_read(image);
        let mut texels = vec![0; self.size.0 as usize * image.texel_bytes()];
        self.for_each_row(|y, pixels| {
            image.read_bytes(0, y, 0, &mut texels);
            pixels.zip(texels.chunks_exact(image.texel_bytes())).for_each(|(pixel, texel)| self.encode(texel, pixel));
        });
    }

    /// Has the kernel try each row, so that a missing one is no crash.
    fn is_readable(&self) -> bool {
        let mut copy = vec![0_u8; self.size.0 as usize * self.pixel_bytes().unwrap_or(0)];
        let to = libc::iovec { iov_base: copy.as_mut_ptr().cast(), iov_len: copy.len() };
        (0..self.size.1).all(|y| {
            let from = libc::iovec { iov_base: self.row(y).cast(), ..to };
            // SAFETY: only `copy` is written, and the kernel checks the source.
            unsafe { libc::process_vm_readv(libc::getpid(), &to, 1, &from, 1, 0) == to.iov_len as isize }
        })
    }

    pub(super) fn load(&self, image: &Image) {
        if self.may_be_shorter && !self.is_readable() {
            return;
        }
        // The padding of a texel with no alpha reads as opaque.
        let mut texels = vec![u8::MAX; self.size.0 as usize * image.texel_bytes()];
        self.for_each_row(|y, pixels| {
            let places = texels.chunks_exact_mut(image.texel_bytes());
            pixels.zip(places).for_each(|(pixel, texel)| self.decode(pixel, texel));
            image.write_bytes(0, y, 0, &texels);
        });
    }
}
