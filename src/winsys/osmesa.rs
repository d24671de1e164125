//! OSMesa: drawing into the program's own memory. The picture arrives there on `glFlush` and `glFinish`.

use std::sync::Arc;

use parking_lot::Mutex;

use super::context::{self, Binding, System};
use super::handles::{Handle, Table};
use super::surface::{Outlet, Size, Surface};
use crate::gl::enums::{GL_FLOAT, GL_RGB, GL_RGBA, GL_UNSIGNED_BYTE, GL_UNSIGNED_SHORT, GL_UNSIGNED_SHORT_5_6_5};
use crate::gl::{self, Drawable, WindowFormat};
use crate::image::{Image, MAX_SIZE};
use crate::raster::{ByteOrder, Destination, Device};

const BGRA: u32 = 1;
const ARGB: u32 = 2;
const BGR: u32 = 4;
const RGB_565: u32 = 5;
const ROW_LENGTH: i32 = 0x10;
const Y_UP: i32 = 0x11;
const WIDTH: i32 = 0x20;
const HEIGHT: i32 = 0x21;
pub const FORMAT: i32 = 0x22;
const TYPE: i32 = 0x23;
const MAX_WIDTH: i32 = 0x24;
const MAX_HEIGHT: i32 = 0x25;
pub const DEPTH_BITS: i32 = 0x30;
pub const STENCIL_BITS: i32 = 0x31;
pub const ACCUM_BITS: i32 = 0x32;
const PROFILE: i32 = 0x33;
const CORE_PROFILE: i32 = 0x34;
const COMPAT_PROFILE: i32 = 0x35;
const MAJOR_VERSION: i32 = 0x36;
const MINOR_VERSION: i32 = 0x37;

/// The program's memory, and how pixels lie in it.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Buffer {
    pub address: usize,
    pub size: Size,
    pub format: u32,
    component: u32,
    /// Zero for the width.
    row_length: u32,
    top_first: bool,
}

/// For each component in memory, which of red, green, blue and alpha it is.
fn channels(format: u32) -> Option<&'static [usize]> {
    Some(match format {
        GL_RGBA => &[0, 1, 2, 3],
        BGRA => &[2, 1, 0, 3],
        ARGB => &[3, 0, 1, 2],
        GL_RGB | RGB_565 => &[0, 1, 2],
        BGR => &[2, 1, 0],
        _ => return None,
    })
}

impl Buffer {
    fn channels(&self) -> &'static [usize] {
        channels(self.format).unwrap_or_default()
    }

    /// `None` if the type does not suit the format.
    fn pixel_bytes(&self) -> Option<usize> {
        match (self.format == RGB_565, self.component) {
            (true, GL_UNSIGNED_SHORT_5_6_5) => Some(2),
            (false, GL_UNSIGNED_BYTE) => Some(self.channels().len()),
            (false, GL_UNSIGNED_SHORT) => Some(2 * self.channels().len()),
            (false, GL_FLOAT) => Some(4 * self.channels().len()),
            _ => None,
        }
    }

    fn row(&self, y: u32) -> *mut u8 {
        let pitch = self.row_length.max(self.size.0) as usize * self.pixel_bytes().unwrap_or(0);
        let row = if self.top_first { self.size.1.wrapping_sub(y).wrapping_sub(1) } else { y };
        std::ptr::with_exposed_provenance_mut(self.address.wrapping_add(pitch.wrapping_mul(row as usize)))
    }

    /// Calls `visit` with each row's number and its pixels.
    fn for_each_row(&self, mut visit: impl FnMut(u32, std::slice::ChunksExactMut<u8>)) {
        let Some(bytes) = self.pixel_bytes().filter(|_| self.address != 0) else { return };
        for y in 0..self.size.1 {
            // SAFETY: whoever called `make_current` vouches for the buffer while the context is current with it.
            let row = unsafe { std::slice::from_raw_parts_mut(self.row(y), self.size.0 as usize * bytes) };
            visit(y, row.chunks_exact_mut(bytes));
        }
    }

    fn encode(&self, rgba: [u8; 4], pixel: &mut [u8]) {
        if self.format == RGB_565 {
            let [red, green, blue] =
                [(0, 31), (1, 63), (2, 31)].map(|(channel, top)| (u16::from(rgba[channel]) * top + 127) / 255);
            return pixel.copy_from_slice(&(red << 11 | green << 5 | blue).to_ne_bytes());
        }
        for (&channel, component) in
            self.channels().iter().zip(pixel.chunks_exact_mut(pixel.len() / self.channels().len()))
        {
            match self.component {
                GL_FLOAT => component.copy_from_slice(&(f32::from(rgba[channel]) / 255.0).to_ne_bytes()),
                _ => component.fill(rgba[channel]),
            }
        }
    }

    fn decode(&self, pixel: &[u8]) -> [u8; 4] {
        let mut rgba = [255; 4];
        for (&channel, component) in
            self.channels().iter().zip(pixel.chunks(pixel.len().div_ceil(self.channels().len())).cycle())
        {
            rgba[channel] = match *component {
                _ if self.format == RGB_565 => {
                    let (shift, top) = [(11, 31), (5, 63), (0, 31)][channel];
                    ((u16::from_ne_bytes([pixel[0], pixel[1]]) >> shift & top) * 255 / top) as u8
                }
                [a, b, c, d] => (f32::from_ne_bytes([a, b, c, d]) * 255.0 + 0.5) as u8,
                [a, b] => (u16::from_ne_bytes([a, b]) >> 8) as u8,
                _ => component[0],
            };
        }
        rgba
    }
}

impl Outlet for Mutex<Buffer> {
    fn present(&self, device: &mut Device, image: &Image) {
        let buffer = *self.lock();
        let order = [(GL_RGBA, ByteOrder::Rgba), (BGRA, ByteOrder::Bgra), (ARGB, ByteOrder::Argb)];
        let order = order.into_iter().find(|order| (order.0, GL_UNSIGNED_BYTE) == (buffer.format, buffer.component));
        if let Some((_, order)) = order.filter(|_| buffer.address != 0) {
            let pitch = buffer.row(1).addr().wrapping_sub(buffer.row(0).addr()) as isize;
            let destination =
                Destination { first_row: buffer.row(0), pitch, width: buffer.size.0, height: buffer.size.1, order };
            // SAFETY: whoever called `make_current` vouches for the buffer, and the copy ends before this call does.
            return unsafe { device.export(image, destination, Box::new(|| ())) }.wait();
        }
        device.wait_to_read(image);
        let mut texels = vec![0; buffer.size.0 as usize];
        buffer.for_each_row(|y, pixels| {
            image.read_resolved(0, y, &mut texels);
            pixels.zip(&texels).for_each(|(pixel, texel)| buffer.encode(texel.to_le_bytes(), pixel));
        });
    }

    fn import(&self, image: &Image) {
        let buffer = *self.lock();
        buffer.for_each_row(|y, pixels| {
            image.write_span(
                0,
                y,
                0,
                &pixels.map(|pixel| u32::from_le_bytes(buffer.decode(pixel))).collect::<Vec<_>>(),
            );
        });
    }

    fn known_size(&self) -> Option<Size> {
        Some(self.lock().size)
    }
}

pub struct Context {
    context: Arc<context::Context>,
    buffer: Arc<Mutex<Buffer>>,
    surface: Arc<Surface>,
    /// What `OSMesaGetDepthBuffer` last handed out.
    depths: Mutex<Vec<u32>>,
}

static CONTEXTS: Table<Context> = Table::new();

pub fn find(handle: Handle) -> Option<Arc<Context>> {
    CONTEXTS.get(handle)
}

pub fn current() -> Handle {
    context::current_handles(System::OsMesa)[1]
}

pub fn create(attributes: impl IntoIterator<Item = (i32, i32)>, share: Handle) -> Option<Handle> {
    let (mut buffer, mut format, mut version) =
        (Buffer { format: GL_RGBA, ..Buffer::default() }, WindowFormat::default(), (1, 0));
    let mut core = false;
    for (attribute, value) in attributes {
        match (attribute, value) {
            (FORMAT, _) => buffer.format = value as u32,
            (DEPTH_BITS, 0..) => format.depth = value > 0,
            (STENCIL_BITS, 0..) => format.stencil = value > 0,
            (ACCUM_BITS, 0..) => format.accumulation = value > 0,
            (MAJOR_VERSION, _) => version.0 = value,
            (MINOR_VERSION, _) => version.1 = value,
            (PROFILE, COMPAT_PROFILE | CORE_PROFILE) => core = value == CORE_PROFILE,
            _ => return None,
        }
    }
    let version = if core { version.max((3, 2)) } else { version };
    let api = context::Request { version, core, ..Default::default() }.serve().ok()?;
    format.alpha = channels(buffer.format)?.len() == 4;
    let share = if share == Handle::NULL { None } else { Some(find(share)?) };
    let context = context::Context::new(api, false, share.as_ref().map(|share| &*share.context));
    let buffer = Arc::new(Mutex::new(buffer));
    let surface = Surface::new(format, (0, 0), Some(buffer.clone())).ok()?;
    Some(CONTEXTS.insert(context.handle, Arc::new(Context { context, buffer, surface, depths: Mutex::default() })))
}

pub fn destroy(handle: Handle) {
    if let Some(destroyed) = CONTEXTS.remove(handle) {
        // Programs commonly free the buffer first.
        destroyed.buffer.lock().address = 0;
        if current() == handle {
            release();
        }
    }
}

/// A value of the current context. The limits need none.
pub fn integer(name: i32) -> Option<i32> {
    let buffer = find(current()).map(|context| context.buffer()).unwrap_or_default();
    Some(match name {
        WIDTH => buffer.size.0,
        HEIGHT => buffer.size.1,
        FORMAT => buffer.format,
        TYPE => buffer.component,
        ROW_LENGTH => buffer.row_length,
        Y_UP => (!buffer.top_first).into(),
        MAX_WIDTH | MAX_HEIGHT => MAX_SIZE,
        _ => return None,
    } as i32)
}

pub fn release() {
    context::release(System::OsMesa);
}

impl Context {
    /// # Safety
    /// The buffer must hold an image of this size, at the row length that is set, while the context draws to it.
    pub unsafe fn make_current(&self, address: *mut u8, component: u32, width: i32, height: i32) -> Option<()> {
        let side = |length: i32| u32::try_from(length).ok().filter(|length| (1..=MAX_SIZE).contains(length));
        let buffer = Buffer {
            address: address.expose_provenance(),
            component,
            size: (side(width)?, side(height)?),
            ..self.buffer()
        };
        buffer.pixel_bytes().filter(|_| !address.is_null())?;
        (self.context.is_current_here() || self.context.with_idle(|_| ()).is_ok()).then_some(())?;
        self.retarget(buffer)?;
        let surfaces = Some([(); 2].map(|()| (Handle::NULL, self.surface.clone())));
        context::make_current(Binding {
            system: System::OsMesa,
            display: Handle::NULL,
            context: self.context.clone(),
            surfaces,
        })
        .ok()
    }

    /// Moves the drawing to other memory, or to another layout of the same.
    fn retarget(&self, buffer: Buffer) -> Option<()> {
        let old = self.buffer();
        // A buffer of another size or place may be the old one, freed and allocated again.
        if (old.address, old.size) == (buffer.address, buffer.size) {
            context::with_current_gl(|gl| gl.flush());
        }
        if self.surface.framebuffer().resize(buffer.size.0, buffer.size.1).is_err() {
            return None;
        }
        *self.buffer.lock() = buffer;
        self.surface.import();
        Some(())
    }

    pub fn buffer(&self) -> Buffer {
        *self.buffer.lock()
    }

    pub fn set_pixel_store(&self, name: i32, value: i32) -> gl::Result {
        let buffer = match name {
            ROW_LENGTH => Buffer { row_length: gl::error::unsigned("value", value)? as u32, ..self.buffer() },
            Y_UP => Buffer { top_first: value == 0, ..self.buffer() },
            _ => return Err(gl::Error::bad_enum("pname", name as u32)),
        };
        self.retarget(buffer).ok_or(gl::Error::OUT_OF_MEMORY)
    }

    /// A copy of the depths, 24 bits in each word, in the colour buffer's row order. It lasts until the next call.
    pub fn depths(&self) -> Option<*mut u32> {
        let image = self.surface.framebuffer().depth().filter(|image| image.width() > 0)?;
        context::with_device(|device| device.wait_to_read(&image));
        let (mut depths, width, height) = (self.depths.lock(), image.width() as usize, image.height());
        depths.resize(width * height as usize, 0);
        for (row, y) in depths.chunks_exact_mut(width).zip(0..) {
            image.read_span(0, if self.buffer().top_first { height - 1 - y } else { y }, 0, row);
        }
        Some(depths.as_mut_ptr())
    }
}
