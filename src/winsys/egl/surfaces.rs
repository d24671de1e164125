//! EGL's windows, pixmaps and pbuffers.

use std::ffi::{c_ulong, c_void};
use std::sync::Arc;

use khronos_egl::{self as egl, Error, Int};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::platforms::Native;
use super::{Config, Display, Platform, Result, current};
use crate::gl::{Drawable, Loan, ShareGroup, WindowFormat};
use crate::image::MAX_SIZE;
use crate::winsys::context::{self, Handles, System};
use crate::winsys::surface::{self, Damage, Outlet, SwapError};
use crate::winsys::wayland::{self, Compositor, Refusal};
use crate::winsys::x11::Presenter;
use crate::winsys::{Handle, choose};

const BUFFER_AGE: Int = 0x313d;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Window,
    Pixmap,
    Pbuffer,
}

impl Kind {
    fn bad_native(self) -> Error {
        if self == Kind::Window { Error::BadNativeWindow } else { Error::BadNativePixmap }
    }
}

pub struct Surface {
    pub(super) kind: Kind,
    pub(super) config: Config,
    pub(super) surface: Arc<surface::Surface>,
    /// That of an X window or pixmap.
    presenter: Option<Arc<Presenter>>,
    /// The attributes that are only stored and reported.
    settings: Mutex<FxHashMap<Int, Int>>,
    loan: Mutex<Option<Loan>>,
}

impl Surface {
    /// Whether `eglBindTexImage` has given it to this texture.
    pub(super) fn is_lent_to(&self, group: &Arc<ShareGroup>, texture: u32) -> bool {
        self.loan.lock().as_ref().is_some_and(|loan| loan.is_to(group, texture))
    }
}

impl Drop for Surface {
    /// The program may free its window and its connection next, even while a context still draws here.
    fn drop(&mut self) {
        self.surface.disconnect();
    }
}

/// Checks the attributes of a new surface, and adds the defaults.
fn settings(kind: Kind, attributes: &[(Int, Int)]) -> Result<FxHashMap<Int, Int>> {
    use egl::*;
    let mut settings = FxHashMap::from_iter([
        (RENDER_BUFFER, if kind == Kind::Pixmap { SINGLE_BUFFER } else { BACK_BUFFER }),
        (SWAP_BEHAVIOR, BUFFER_DESTROYED),
        (MULTISAMPLE_RESOLVE, MULTISAMPLE_RESOLVE_DEFAULT),
        (GL_COLORSPACE, GL_COLORSPACE_LINEAR),
        (VG_COLORSPACE, VG_COLORSPACE_sRGB),
        (VG_ALPHA_FORMAT, VG_ALPHA_FORMAT_NONPRE),
    ]);
    if kind == Kind::Pbuffer {
        settings.extend([WIDTH, HEIGHT, LARGEST_PBUFFER, MIPMAP_TEXTURE, MIPMAP_LEVEL].map(|attribute| (attribute, 0)));
        settings.extend([TEXTURE_FORMAT, TEXTURE_TARGET].map(|attribute| (attribute, NO_TEXTURE)));
    }
    for &(attribute, value) in attributes {
        match (attribute, value, kind) {
            (WIDTH | HEIGHT, ..0, Kind::Pbuffer) => return Err(Error::BadParameter),
            (VG_COLORSPACE, VG_COLORSPACE_LINEAR, _) | (VG_ALPHA_FORMAT, VG_ALPHA_FORMAT_PRE, _) => {
                return Err(Error::BadMatch);
            }
            (WIDTH | HEIGHT | LARGEST_PBUFFER | MIPMAP_TEXTURE, _, Kind::Pbuffer)
            | (TEXTURE_FORMAT, NO_TEXTURE | TEXTURE_RGB | TEXTURE_RGBA, Kind::Pbuffer)
            | (TEXTURE_TARGET, NO_TEXTURE | TEXTURE_2D, Kind::Pbuffer)
            | (GL_COLORSPACE, GL_COLORSPACE_LINEAR | GL_COLORSPACE_SRGB, _)
            | (RENDER_BUFFER, BACK_BUFFER | SINGLE_BUFFER, Kind::Window) => drop(settings.insert(attribute, value)),
            (VG_COLORSPACE | VG_ALPHA_FORMAT, ..) if settings[&attribute] == value => {}
            _ => return Err(Error::BadAttribute),
        }
    }
    let is_off = |attribute| settings.get(&attribute) == Some(&NO_TEXTURE);
    if is_off(TEXTURE_FORMAT) == is_off(TEXTURE_TARGET) { Ok(settings) } else { Err(Error::BadMatch) }
}

/// # Safety
/// As for `wayland::Window::new`.
unsafe fn wayland_surface(
    compositor: &Compositor,
    format: WindowFormat,
    native: usize,
) -> Result<Arc<surface::Surface>> {
    // SAFETY: the caller vouches for `native`.
    let (window, size) = unsafe { wayland::Window::new(compositor, native) }.map_err(|refusal| match refusal {
        Refusal::NotAWindow => Error::BadNativeWindow,
        Refusal::Taken => Error::BadAlloc,
    })?;
    let surface = surface::Surface::new(format, size, Some(window.clone())).inspect_err(|_| window.disconnect());
    surface.inspect(|surface| window.serve(surface)).or(Err(Error::BadAlloc))
}

impl Display {
    fn presenter(&self, kind: Kind, native: usize) -> Result<Arc<Presenter>> {
        let Native::X11(route, _) = &self.native else { return Err(kind.bad_native()) };
        self.native.take_over();
        let presenter = native.try_into().ok().and_then(|drawable| Presenter::new(&route.server(), drawable));
        presenter.filter(|presenter| presenter.is_window() == (kind == Kind::Window)).ok_or(kind.bad_native())
    }

    /// # Safety
    /// `native` is null, or points to what the display's platform has for a window or pixmap.
    pub unsafe fn create_platform_surface(
        &self,
        kind: Kind,
        config: Handle,
        native: *const c_void,
        attributes: &[(Int, Int)],
    ) -> Result<Handle> {
        // SAFETY: the caller vouches for `native`.
        unsafe {
            let native = match (&self.native, self.platform) {
                // EGL_MESA_platform_surfaceless puts this error ahead of any other, for these functions alone.
                (Native::None, _) => return Err(kind.bad_native()),
                _ if native.is_null() => 0,
                (Native::Wayland(_), _) => native.expose_provenance(),
                (_, Platform::Xcb(..)) => native.cast::<u32>().read_unaligned() as usize,
                _ => native.cast::<c_ulong>().read_unaligned() as usize,
            };
            self.create_surface(kind, config, native, attributes)
        }
    }

    /// `native` is the X window or pixmap, the address of the `wl_egl_window`, or zero for a pbuffer.
    ///
    /// # Safety
    /// On Wayland, it is zero or such an address.
    pub unsafe fn create_surface(
        &self,
        kind: Kind,
        config: Handle,
        native: usize,
        attributes: &[(Int, Int)],
    ) -> Result<Handle> {
        let compositor = match (&self.native, kind) {
            // EGL_KHR_platform_wayland has this error for any such call.
            (Native::Wayland(_), Kind::Pixmap) => return Err(Error::BadParameter),
            (Native::Wayland(compositor), Kind::Window) => Some(compositor),
            _ => None,
        };
        let config = self.config(config)?;
        let is_on_x = kind != Kind::Pbuffer && compositor.is_none();
        let presenter = is_on_x.then(|| self.presenter(kind, native)).transpose()?;
        let settings = settings(kind, attributes)?;
        let format = match settings[&egl::GL_COLORSPACE] {
            _ if kind != Kind::Pbuffer && !config.has_windows() => return Err(Error::BadMatch),
            egl::GL_COLORSPACE_SRGB => choose::with_srgb(config.format).ok_or(Error::BadMatch)?,
            _ => config.format,
        };
        let side = |attribute| match settings[&attribute] as u32 {
            length if length <= MAX_SIZE || settings[&egl::LARGEST_PBUFFER] != 0 => Ok(length.min(MAX_SIZE)),
            _ => Err(Error::BadAlloc),
        };
        let is_taken = |presenter: &Presenter| {
            self.surfaces.all().iter().flat_map(|surface| &surface.presenter).any(|old| old.has_drawable_of(presenter))
        };
        let format = WindowFormat { double_buffered: kind != Kind::Pixmap, ..format };
        let new = |size, outlet| surface::Surface::new(format, size, outlet).or(Err(Error::BadAlloc));
        let surface = match (&presenter, compositor) {
            (Some(presenter), _) if is_taken(presenter) => return Err(Error::BadAlloc),
            (Some(presenter), _) => new(presenter.size(), Some(presenter.clone() as _))?,
            (None, Some(compositor)) => {
                self.native.take_over();
                // SAFETY: the caller vouches for `native`.
                unsafe { wayland_surface(compositor, format, native) }?
            }
            (None, None) => new((side(egl::WIDTH)?, side(egl::HEIGHT)?), None)?,
        };
        surface.import();
        let surface = Surface { kind, config, surface, presenter, settings: settings.into(), loan: None.into() };
        Ok(self.surfaces.insert(Handle::fresh(), Arc::new(surface)))
    }

    pub(super) fn surface(&self, handle: Handle) -> Result<Arc<Surface>> {
        self.surfaces.get(handle).ok_or(Error::BadSurface)
    }

    pub fn destroy_surface(&self, handle: Handle) -> Result<()> {
        self.surfaces.remove(handle).map(drop).ok_or(Error::BadSurface)
    }

    /// `None` for an attribute that only pbuffers have.
    pub fn query_surface(&self, handle: Handle, attribute: Int) -> Result<Option<Int>> {
        use egl::*;
        let surface = self.surface(handle)?;
        let stored = surface.settings.lock().get(&attribute).copied();
        Ok(match attribute {
            WIDTH => Some(surface.surface.measure().0 as Int),
            HEIGHT => Some(surface.surface.measure().1 as Int),
            // EGL_EXT_buffer_age answers only for the surface that the thread draws on.
            BUFFER_AGE if current().draw != handle => return Err(Error::BadSurface),
            BUFFER_AGE => Some(surface.surface.buffer_age() as Int),
            CONFIG_ID => Some(surface.config.id),
            HORIZONTAL_RESOLUTION | VERTICAL_RESOLUTION | PIXEL_ASPECT_RATIO => Some(UNKNOWN),
            LARGEST_PBUFFER | TEXTURE_FORMAT | TEXTURE_TARGET | MIPMAP_TEXTURE | MIPMAP_LEVEL => stored,
            _ => Some(stored.ok_or(Error::BadAttribute)?),
        })
    }

    pub fn set_surface_attribute(&self, handle: Handle, attribute: Int, value: Int) -> Result<()> {
        use egl::*;
        let surface = self.surface(handle)?;
        match (attribute, value) {
            // The back buffer always keeps its picture.
            (SWAP_BEHAVIOR, BUFFER_PRESERVED | BUFFER_DESTROYED)
            | (MULTISAMPLE_RESOLVE, MULTISAMPLE_RESOLVE_DEFAULT)
            | (MIPMAP_LEVEL, _) => surface.settings.lock().entry(attribute).and_modify(|stored| *stored = value),
            (MULTISAMPLE_RESOLVE, MULTISAMPLE_RESOLVE_BOX) => return Err(Error::BadMatch),
            (SWAP_BEHAVIOR | MULTISAMPLE_RESOLVE, _) => return Err(Error::BadParameter),
            _ => return Err(Error::BadAttribute),
        };
        Ok(())
    }

    pub fn swap_buffers(&self, handle: Handle, damage: &[Damage]) -> Result<()> {
        let surface = self.surface(handle).ok().filter(|_| current().draw == handle).ok_or(Error::BadSurface)?;
        match surface.kind {
            Kind::Window => {
                self.native.take_over();
                surface.surface.swap(damage).map_err(|error| match error {
                    SwapError::NoWindow => Error::BadNativeWindow,
                    SwapError::NoRoom => Error::BadAlloc,
                })?
            }
            _ => drop(context::with_current_gl(|gl| gl.flush())),
        }
        Ok(())
    }

    pub fn set_swap_interval(&self, interval: Int) -> Result<()> {
        context::current(System::Egl).ok_or(Error::BadContext)?;
        context::current_surface(System::Egl).ok_or(Error::BadSurface)?.set_swap_interval(interval.max(0) as u32);
        Ok(())
    }

    pub fn copy_buffers(&self, handle: Handle, pixmap: usize) -> Result<()> {
        let (source, target) = (self.surface(handle)?, self.presenter(Kind::Pixmap, pixmap)?);
        let image = source.surface.framebuffer().color();
        context::with_device(|device| drop(target.present(device, &image)));
        target.finish();
        Ok(())
    }

    /// Drawing to a pbuffer while a texture has it has no defined result, but programs expect the texture to follow.
    pub(super) fn renew_loan_of_current_surface() {
        let Handles { display, draw, .. } = current();
        if let Ok(surface) = super::display(display).and_then(|display| display.surface(draw)) {
            // Without the memory, the texture keeps its old picture.
            surface.loan.lock().iter().for_each(|loan| context::with_device(|device| _ = loan.renew(device)));
        }
    }

    pub fn bind_texture(&self, handle: Handle, buffer: Int, bind: bool) -> Result<()> {
        let surface = self.surface(handle)?;
        let format = surface.settings.lock().get(&egl::TEXTURE_FORMAT).copied().ok_or(Error::BadSurface)?;
        let mut loan = surface.loan.lock();
        match (buffer, format) {
            (egl::BACK_BUFFER, egl::NO_TEXTURE) => return Err(Error::BadMatch),
            (egl::BACK_BUFFER, _) if bind && loan.is_some() => return Err(Error::BadAccess),
            (egl::BACK_BUFFER, _) => {}
            _ => return Err(Error::BadParameter),
        }
        let image = surface.surface.framebuffer().color();
        let lend = || context::with_current_gl(|gl| gl.lend_to_texture(image, format == egl::TEXTURE_RGBA));
        *loan = bind.then(lend).flatten().transpose().or(Err(Error::BadAlloc))?;
        Ok(())
    }
}
