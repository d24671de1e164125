//! A `wl_egl_window`: the size that the program asks for, and the `wl_surface` that gets the pictures.

use std::ffi::c_int;
use std::panic::catch_unwind;
use std::sync::{Arc, OnceLock, Weak};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use wayland_sys::client::wl_proxy;

use super::Compositor;
use super::swapchain::Swapchain;
use crate::gl::Refill;
use crate::host::FloatMode;
use crate::image::Image;
use crate::raster::Device;
use crate::winsys::handles::{Handle, Table};
use crate::winsys::surface::{Frame, Outlet, Size, Surface, SwapError};

/// How long one swap may wait for the compositor.
const PATIENCE: Duration = Duration::from_secs(1);

/// `struct wl_egl_window`, as libwayland-egl shares it with EGL. Later versions only add to its end.
#[repr(C)]
struct NativeWindow {
    version: isize,
    size: [c_int; 2],
    offset: [c_int; 2],
    attached_size: [c_int; 2],
    owner: Handle,
    on_resize: Option<unsafe extern "C" fn(*mut NativeWindow, Handle)>,
    on_destroy: Option<extern "C" fn(Handle)>,
    surface: *mut wl_proxy,
}

/// No address lies among these, so they also tell a window from the `wl_surface` that is often passed for it.
const VERSIONS: std::ops::Range<isize> = 3..4096;

/// libwayland-egl's callbacks find their window here, which is safe while another thread destroys its surface.
static WINDOWS: Table<Window> = Table::new();

pub struct Window {
    handle: Handle,
    surface: OnceLock<Weak<Surface>>,
    /// Held while a swap waits. `None` once the EGL surface is destroyed.
    swapchain: Mutex<Option<Swapchain>>,
    /// Never held for long. `None` once the native window or the EGL surface is destroyed.
    state: Mutex<Option<State>>,
}

struct State {
    native: *mut NativeWindow,
    placement: Placement,
    /// What the program has asked for since the frame began.
    next_placement: Option<Placement>,
}

// SAFETY: the window is reached only under the state's lock, which its destruction takes first.
unsafe impl Send for State {}

#[derive(Clone, Copy)]
struct Placement {
    size: Size,
    /// How far the next picture's upper left corner is from the last one's.
    offset: [i32; 2],
}

pub enum Refusal {
    NotAWindow,
    /// It has an EGL surface already.
    Taken,
}

impl NativeWindow {
    /// An offset counts once.
    fn take_placement(&mut self) -> Placement {
        let [width, height] = self.size.map(|side| side.max(1) as u32);
        Placement { size: (width, height), offset: std::mem::take(&mut self.offset) }
    }
}

unsafe extern "C" fn on_resize(_: *mut NativeWindow, handle: Handle) {
    let _ = catch_unwind(|| {
        let _mode = FloatMode::enter();
        let window = WINDOWS.get(handle)?;
        if let Some(state) = &mut *window.state.lock() {
            // SAFETY: a window is alive while it has a state.
            state.next_placement = Some(unsafe { (*state.native).take_placement() });
        }
        window.surface.get()?.upgrade().map(|surface| surface.keep_up())
    });
}

extern "C" fn on_destroy(handle: Handle) {
    let _ = catch_unwind(|| WINDOWS.get(handle).map(|window| *window.state.lock() = None));
}

impl Window {
    /// It stays tied to the native window until `disconnect`.
    ///
    /// # Safety
    /// `address` is in the first page, or is that of a `wl_egl_window` or of some other object of a word or more.
    pub unsafe fn new(compositor: &Compositor, address: usize) -> Result<(Arc<Self>, Size), Refusal> {
        let native = std::ptr::with_exposed_provenance_mut::<NativeWindow>(address);
        // SAFETY: the caller vouches for the first word, and that for the rest.
        let native = unsafe {
            let is_window = address >= 4096 && native.is_aligned() && VERSIONS.contains(&native.cast::<isize>().read());
            is_window.then(|| &mut *native).ok_or(Refusal::NotAWindow)?
        };
        if native.owner != Handle::NULL {
            return Err(Refusal::Taken);
        }
        let (connection, surface) = (&compositor.connection, native.surface);
        // SAFETY: a window's surface outlives it, and each step checks what the next one needs.
        let swapchain = unsafe {
            let is_usable = !surface.is_null() && connection.check().is_ok() && !connection.is_stranger(surface);
            is_usable.then(|| Swapchain::new(compositor, surface)).flatten().ok_or(Refusal::NotAWindow)?
        };
        let (handle, placement) = (Handle::fresh(), native.take_placement());
        native.owner = handle;
        native.on_resize = Some(on_resize);
        native.on_destroy = Some(on_destroy);
        let state = Some(State { native, placement, next_placement: None }).into();
        let window = Arc::new(Self { handle, surface: OnceLock::new(), swapchain: Some(swapchain).into(), state });
        WINDOWS.insert(handle, window.clone());
        Ok((window, placement.size))
    }

    /// A surface takes a new size as soon as it is asked for, since a program may draw with no other call first.
    pub fn serve(&self, surface: &Arc<Surface>) {
        let _ = self.surface.set(Arc::downgrade(surface));
    }

    fn show(
        &self,
        chain: &mut Swapchain,
        device: &mut Device,
        image: &Image,
        frame: Frame,
    ) -> Result<Refill, SwapError> {
        let deadline = Instant::now() + PATIENCE;
        self.known_size().ok_or(SwapError::NoWindow)?;
        let refill = chain.fill(device, image, deadline)?;
        if frame.interval > 0 {
            chain.wait_for_turn(deadline)?;
        }
        {
            let mut state = self.state.lock();
            let state = state.as_mut().ok_or(SwapError::NoWindow)?;
            // SAFETY: a window is alive while it has a state, and its surface outlives it.
            unsafe {
                chain.commit(frame, std::mem::take(&mut state.placement.offset))?;
                (*state.native).attached_size = [image.width() as c_int, image.height() as c_int];
            }
        }
        // What finds no room stays in libwayland's buffer, ahead of the program's next request.
        chain.connection().flush(deadline)?;
        Ok(refill)
    }
}

impl Outlet for Window {
    fn present(&self, device: &mut Device, image: &Image) -> Option<Refill> {
        let mut swapchain = self.swapchain.lock();
        let swapchain = swapchain.as_mut()?;
        let shown = self.show(swapchain, device, image, Frame::default());
        // It was the front buffer's, and the next swap's damage is relative to the back buffer.
        swapchain.forget_shown_picture();
        shown.ok()
    }

    fn swap(&self, device: &mut Device, image: &Image, frame: Frame) -> Result<Option<Refill>, SwapError> {
        let mut swapchain = self.swapchain.lock();
        let swapchain = swapchain.as_mut().ok_or(SwapError::NoWindow)?;
        self.show(swapchain, device, image, frame).map(Some).inspect_err(|_| swapchain.forget_shown_picture())
    }

    fn sets_pace(&self) -> bool {
        true
    }

    fn known_size(&self) -> Option<Size> {
        self.state.lock().as_ref().map(|state| state.placement.size)
    }

    fn has_next_size(&self) -> bool {
        self.state.lock().as_ref().is_some_and(|state| state.next_placement.is_some())
    }

    fn take_next_size(&self) {
        if let Some(state) = &mut *self.state.lock() {
            state.placement = state.next_placement.take().unwrap_or(state.placement);
        }
    }

    fn disconnect(&self) {
        let mut state = self.state.lock();
        if let Some(State { native, .. }) = state.take() {
            // SAFETY: the window cannot be freed before the lock is released.
            unsafe { ((*native).owner, (*native).on_resize, (*native).on_destroy) = (Handle::NULL, None, None) };
        }
        drop(state);
        WINDOWS.remove(self.handle);
        let connection = self.swapchain.lock().take().map(|swapchain| swapchain.connection().clone());
        // The compositor can free the buffers now.
        connection.inspect(|connection| _ = connection.flush(Instant::now()));
    }
}
