//! The server's pixel formats, and memory to hand it pictures in.

use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};
use std::sync::Arc;

use x11rb::connection::Connection;
use x11rb::protocol::shm::ConnectionExt as _;
use x11rb::protocol::xproto::Format;

use super::Server;
use crate::raster::ByteOrder;

#[derive(Clone, Copy, PartialEq)]
pub struct PixelLayout {
    /// Red, green, blue and alpha.
    masks: [u32; 4],
    bytes: usize,
    row_alignment: usize,
    big_endian: bool,
}

impl PixelLayout {
    pub fn new([red, green, blue]: [u32; 3], format: &Format, big_endian: bool) -> Self {
        let alpha = if format.depth == 32 { !(red | green | blue) } else { 0 };
        let (bytes, row_alignment) = (usize::from(format.bits_per_pixel / 8), usize::from(format.scanline_pad / 8));
        Self { masks: [red, green, blue, alpha], bytes, row_alignment, big_endian }
    }

    /// The order that the device can write directly, if this is one.
    pub fn byte_order(&self) -> Option<ByteOrder> {
        match (self.bytes, self.masks, self.big_endian) {
            (4, [0xff_0000, 0xff00, 0xff, _], false) => Some(ByteOrder::Bgra),
            (4, [0xff_0000, 0xff00, 0xff, _], true) => Some(ByteOrder::Argb),
            (4, [0xff, 0xff00, 0xff_0000, _], false) => Some(ByteOrder::Rgba),
            _ => None,
        }
    }

    pub fn pitch(&self, width: usize) -> usize {
        (width * self.bytes).next_multiple_of(self.row_alignment)
    }

    /// Turns rows of RGBA, `4 * width` bytes apart, into rows of this layout, in place.
    pub fn pack(&self, pixels: &mut [u8], width: usize, height: usize) {
        for (y, x) in (0..height).flat_map(|y| (0..width).map(move |x| (y, x))) {
            let channels = self.masks.iter().zip(&pixels[4 * (y * width + x)..]).filter(|(mask, _)| **mask != 0);
            let scale = |(&mask, &value): (&u32, &u8)| {
                ((u32::from(value) * (mask >> mask.trailing_zeros()) + 127) / 255) << mask.trailing_zeros()
            };
            let packed = &mut channels.map(scale).sum::<u32>().to_le_bytes()[..self.bytes];
            if self.big_endian {
                packed.reverse();
            }
            pixels[y * self.pitch(width) + x * self.bytes..][..self.bytes].copy_from_slice(packed);
        }
    }

    /// A row as RGBA words.
    pub fn unpack(&self, row: &[u8]) -> impl Iterator<Item = u32> {
        row.chunks_exact(self.bytes).map(|bytes| {
            let append = |pixel: u32, &byte: &u8| pixel << 8 | u32::from(byte);
            let pixel = if self.big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) };
            let scale =
                |mask: u32| (u64::from(pixel & mask) * 255).checked_div(mask.into()).map_or(255, |value| value as u8);
            u32::from_le_bytes(self.masks.map(scale))
        })
    }
}

/// Mapped memory, which the server also maps if it can.
pub struct Staging {
    server: Arc<Server>,
    pub address: *mut u8,
    pub length: usize,
    pub segment: Option<u32>,
}

// SAFETY: the mapping belongs to this value, whose users take turns with its contents.
unsafe impl Send for Staging {}
// SAFETY: as above.
unsafe impl Sync for Staging {}

impl Staging {
    pub fn new(server: &Arc<Server>, length: usize) -> Option<Self> {
        let file = server.shares_memory().then(|| memory_file(length)).flatten();
        let (flags, descriptor) = match &file {
            Some(file) => (libc::MAP_SHARED, file.as_raw_fd()),
            None => (libc::MAP_PRIVATE | libc::MAP_ANONYMOUS, -1),
        };
        // SAFETY: a new mapping, at an address of the kernel's choice.
        let address = unsafe {
            libc::mmap(std::ptr::null_mut(), length, libc::PROT_READ | libc::PROT_WRITE, flags, descriptor, 0)
        };
        if address == libc::MAP_FAILED {
            return None;
        }
        let attach = |file| {
            let segment = server.new_id()?;
            server.connection.shm_attach_fd(segment, file, true).ok()?.check().ok().map(|()| segment)
        };
        Some(Self { server: server.clone(), address: address.cast(), length, segment: file.and_then(attach) })
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        if let Some(Ok(request)) = self.segment.map(|segment| self.server.connection.shm_detach(segment)) {
            request.ignore_error();
            let _ = self.server.connection.flush();
        }
        // SAFETY: this is the mapping that `new` made, and nothing refers to it any more.
        unsafe { libc::munmap(self.address.cast(), self.length) };
    }
}

fn memory_file(length: usize) -> Option<OwnedFd> {
    // SAFETY: the name ends in zero.
    let descriptor = unsafe { libc::memfd_create(c"frisket-frame".as_ptr(), libc::MFD_CLOEXEC) };
    // SAFETY: the descriptor is new, so nothing else owns it.
    let file = std::fs::File::from((descriptor >= 0).then(|| unsafe { OwnedFd::from_raw_fd(descriptor) })?);
    file.set_len(length as u64).ok().map(|()| file.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sixteen_bit_rows_are_packed_and_padded() {
        let layout = PixelLayout::new(
            [0xf800, 0x07e0, 0x001f],
            &Format { depth: 16, bits_per_pixel: 16, scanline_pad: 32 },
            false,
        );
        let mut pixels = [255, 0, 0, 255, 0, 255, 255, 255];
        layout.pack(&mut pixels, 1, 2);
        assert_eq!([&pixels[..2], &pixels[4..6]], [[0x00, 0xf8], [0xff, 0x07]]);
        assert_eq!(layout.unpack(&pixels[4..6]).collect::<Vec<_>>(), [0xffff_ff00]);
    }
}
