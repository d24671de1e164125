//! OSMesa: drawing into the program's own memory. The picture arrives there on `glFlush` and `glFinish`.

mod buffer;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use parking_lot::Mutex;

use self::buffer::{Buffer, channels};
use super::context::{self, Binding, System};
use super::handles::{Handle, Table};
use super::surface::{Outlet, Size, Surface};
use crate::gl::enums::GL_RGBA;
use crate::gl::{self, Drawable, Refill, WindowFormat};
use crate::image::{Format, Image, MAX_SIZE, OutOfMemory};
use crate::raster::Device;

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

/// The memory in which the program sees a context's picture.
#[derive(Default)]
struct Memory {
    buffer: Mutex<Buffer>,
    /// False once the program may have freed the buffer.
    is_lent: AtomicBool,
    /// `None` until the program asks for the depths.
    depths: Mutex<Option<Depths>>,
}

struct Depths {
    image: Image,
    /// In the colour buffer's row order. It is made of words for their alignment.
    copy: Vec<u32>,
}

/// What the program sees of each depth: 16 bits take two bytes, and 24 the lower three of four.
fn depth_bytes(image: &Image) -> usize {
    if image.format() == Format::DEPTH16 { 2 } else { 4 }
}

impl Memory {
    fn lent_buffer(&self) -> Option<Buffer> {
        self.is_lent.load(Ordering::Relaxed).then(|| *self.buffer.lock())
    }

    /// The device must have finished with the image.
    fn copy_depths(&self) {
        let top_first = self.buffer.lock().top_first;
        if let Some(Depths { image, copy }) = &mut *self.depths.lock() {
            let (mut words, bytes) = (vec![0; image.width() as usize], depth_bytes(image));
            let rows = bytemuck::cast_slice_mut::<_, u8>(copy).chunks_exact_mut(words.len() * bytes);
            for (row, y) in rows.zip(0..image.height()) {
                image.read_span(0, if top_first { image.height() - 1 - y } else { y }, 0, &mut words);
                match bytes {
                    2 => row
                        .as_chunks_mut()
                        .0
                        .iter_mut()
                        .zip(&words)
                        .for_each(|(to, &word)| *to = (word as u16).to_ne_bytes()),
                    _ => row.copy_from_slice(bytemuck::cast_slice(&words)),
                }
            }
        }
    }

    fn update_depths(&self, device: &mut Device) {
        self.depths.lock().iter().for_each(|depths| device.wait_to_read(&depths.image));
        self.copy_depths();
    }
}

impl Outlet for Memory {
    fn present(&self, device: &mut Device, image: &Image) -> Option<Refill> {
        self.lent_buffer()?.store(device, image);
        self.update_depths(device);
        None
    }

    /// For drawing that had no colour buffer, and so is not presented.
    fn finish(&self) {
        self.copy_depths();
    }

    fn disconnect(&self) {
        self.is_lent.store(false, Ordering::Relaxed);
    }
}

pub struct Context {
    context: Arc<context::Context>,
    memory: Arc<Memory>,
    /// A buffer of another type brings a new one.
    surface: Mutex<Arc<Surface>>,
}

static CONTEXTS: Table<Context> = Table::new();

pub fn find(handle: Handle) -> Option<Arc<Context>> {
    CONTEXTS.get(handle)
}

pub fn current() -> Handle {
    context::current_handles(System::OsMesa).context
}

pub fn create(attributes: impl IntoIterator<Item = (i32, i32)>, share: Handle) -> Option<Handle> {
    let (mut buffer, mut format, mut version) =
        (Buffer { format: GL_RGBA, ..Buffer::default() }, WindowFormat::plain(Format::RGBA8), (1, 0));
    let (mut core, mut depth_bits) = (false, 0);
    for (attribute, value) in attributes {
        match (attribute, value) {
            (FORMAT, _) => buffer.format = value as u32,
            (DEPTH_BITS, 0..) => depth_bits = value,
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
    channels(buffer.format)?;
    format.depth = match depth_bits {
        0 => None,
        // With stencil, programs expect to blit to and from GL_DEPTH24_STENCIL8.
        ..=16 if !format.stencil => Some(Format::DEPTH16),
        32.. if !format.stencil => Some(Format::DEPTH32),
        _ => Some(Format::DEPTH24),
    };
    let share = if share == Handle::NULL { None } else { Some(find(share)?) };
    let context = context::Context::new(api, Default::default(), share.as_ref().map(|share| &*share.context));
    let memory = Arc::new(Memory { buffer: buffer.into(), ..Memory::default() });
    let surface = Surface::new(format, (0, 0), Some(memory.clone())).ok()?.into();
    Some(CONTEXTS.insert(context.handle, Arc::new(Context { context, memory, surface })))
}

pub fn destroy(handle: Handle) {
    if let Some(destroyed) = CONTEXTS.remove(handle) {
        // Programs commonly free the buffer first.
        destroyed.memory.disconnect();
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
        let color = buffer.stored_format().filter(|_| !address.is_null())?;
        (self.context.is_current_here() || self.context.with_idle(|_| ()).is_ok()).then_some(())?;
        self.retarget(buffer, color)?;
        let surfaces = Some([(); 2].map(|()| (Handle::NULL, self.surface())));
        context::make_current(Binding {
            system: System::OsMesa,
            display: Handle::NULL,
            context: self.context.clone(),
            surfaces,
        })
        .ok()
    }

    /// Moves the drawing to other memory.
    fn retarget(&self, mut buffer: Buffer, color: Format) -> Option<()> {
        let old = self.buffer();
        // A buffer of another size, type or place may be the old one, freed and allocated again.
        if (old.address, old.size, old.component) != (buffer.address, buffer.size, buffer.component) {
            self.memory.disconnect();
            buffer.may_be_shorter = buffer.row_length > buffer.size.0;
        }
        context::with_current_gl(|gl| gl.flush());
        let resized = self.reshape(buffer.size, color);
        *self.memory.buffer.lock() = if resized.is_ok() { buffer } else { old };
        self.memory.is_lent.store(true, Ordering::Relaxed);
        self.load_when_used();
        resized.ok()
    }

    fn surface(&self) -> Arc<Surface> {
        self.surface.lock().clone()
    }

    fn reshape(&self, size: Size, color: Format) -> Result<(), OutOfMemory> {
        let mut surface = self.surface.lock();
        match surface.framebuffer().format() {
            format if format.color == color => surface.framebuffer().resize(size.0, size.1)?,
            format => *surface = Surface::new(WindowFormat { color, ..format }, size, Some(self.memory.clone()))?,
        }
        Ok(())
    }

    /// The layout can be set only once the context is current, so the buffer is not read before the first drawing.
    fn load_when_used(&self) {
        let memory = self.memory.clone();
        let load = move |image: &Image| memory.lent_buffer().iter().for_each(|buffer| buffer.load(image));
        self.surface().framebuffer().refill_front_later(Box::new(load));
    }

    pub fn buffer(&self) -> Buffer {
        *self.memory.buffer.lock()
    }

    pub fn set_pixel_store(&self, name: i32, value: i32) -> gl::Result {
        let buffer = match name {
            ROW_LENGTH => {
                let row_length = gl::error::unsigned("value", value)? as u32;
                Buffer { row_length, may_be_shorter: false, ..self.buffer() }
            }
            Y_UP => Buffer { top_first: value == 0, ..self.buffer() },
            _ => return Err(gl::Error::bad_enum("pname", name as u32)),
        };
        *self.memory.buffer.lock() = buffer;
        // What is drawn but not flushed will be stored in the new layout.
        if context::with_current_gl(|gl| gl.has_unshown_drawing()) == Some(false) {
            self.load_when_used();
        }
        Ok(())
    }

    /// The bytes of each depth, and a copy that is kept up to date like the colour buffer, until its size or type
    /// changes. It stays readable until this is called at another size.
    pub fn depths(&self) -> Option<(usize, *mut u32)> {
        let image = self.surface().framebuffer().depth().filter(|image| image.width() > 0)?;
        let mut depths = self.memory.depths.lock();
        let mut copy = depths.take().map(|depths| depths.copy).unwrap_or_default();
        let bytes = depth_bytes(&image);
        let length = (image.width() as usize * image.height() as usize * bytes).div_ceil(4);
        copy.try_reserve_exact(length.saturating_sub(copy.len())).ok()?;
        copy.resize(length, 0);
        let first = depths.insert(Depths { image, copy }).copy.as_mut_ptr();
        drop(depths);
        context::with_device(|device| self.memory.update_depths(device));
        Some((bytes, first))
    }
}
