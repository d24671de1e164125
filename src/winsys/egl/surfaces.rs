//! EGL's windows, pixmaps and pbuffers.

use std::sync::Arc;

use khronos_egl::{self as egl, Error, Int};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::{Config, Display, Result};
use crate::gl::{Drawable, Loan, ShareGroup, WindowFormat};
use crate::image::MAX_SIZE;
use crate::winsys::context::{self, System};
use crate::winsys::surface::{self, Outlet};
use crate::winsys::x11::Presenter;
use crate::winsys::{Handle, choose};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Window,
    Pixmap,
    Pbuffer,
}

impl Kind {
    pub fn bad_native(self) -> Error {
        if self == Kind::Window { Error::BadNativeWindow } else { Error::BadNativePixmap }
    }
}

pub struct Surface {
    pub(super) kind: Kind,
    pub(super) config: Config,
    pub(super) surface: Arc<surface::Surface>,
    /// `None` for a pbuffer.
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

impl Display {
    fn presenter(&self, kind: Kind, native: usize) -> Result<Arc<Presenter>> {
        self.take_over();
        let presenter =
            self.native.as_ref().and_then(|x11| Presenter::new(&x11.route.server(), native.try_into().ok()?));
        presenter.filter(|presenter| presenter.is_window() == (kind == Kind::Window)).ok_or(kind.bad_native())
    }

    /// `native` is the X window or pixmap, or zero for a pbuffer.
    pub fn create_surface(
        &self,
        kind: Kind,
        config: Handle,
        native: usize,
        attributes: &[(Int, Int)],
    ) -> Result<Handle> {
        let config = self.config(config)?;
        let presenter = (kind != Kind::Pbuffer).then(|| self.presenter(kind, native)).transpose()?;
        let settings = settings(kind, attributes)?;
        let format = match settings[&egl::GL_COLORSPACE] {
            _ if presenter.is_some() && !config.has_windows() => return Err(Error::BadMatch),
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
        let size = match &presenter {
            Some(presenter) if is_taken(presenter) => return Err(Error::BadAlloc),
            Some(presenter) => presenter.size(),
            None => (side(egl::WIDTH)?, side(egl::HEIGHT)?),
        };
        let format = WindowFormat { double_buffered: kind != Kind::Pixmap, ..format };
        let surface = surface::Surface::new(format, size, presenter.clone().map(|outlet| outlet as _))
            .or(Err(Error::BadAlloc))?;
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

    pub fn swap_buffers(&self, handle: Handle) -> Result<()> {
        let surface = self.surface(handle).ok().filter(|_| super::current()[2] == handle).ok_or(Error::BadSurface)?;
        match surface.kind {
            Kind::Window => {
                self.take_over();
                surface.surface.swap().ok_or(Error::BadNativeWindow)?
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
        let [display, _, draw, _] = super::current();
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
