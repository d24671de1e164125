//! GLX windows, pixmaps and pbuffers, and the plain X windows that serve as drawables.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use super::tokens::*;
use super::{Config, Error, Result};
use crate::gl::WindowFormat;
use crate::image::MAX_SIZE;
use crate::winsys::context::{self, System};
use crate::winsys::handles::{Handle, Table};
use crate::winsys::surface::{self, Surface};
use crate::winsys::x11::{Host, Presenter};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// An X window that was made current with no `glXCreateWindow`.
    PlainWindow,
    Window,
    Pixmap,
    Pbuffer,
}

pub struct Drawable {
    host: Arc<Host>,
    kind: Kind,
    id: usize,
    config: Config,
    /// `None` for a pbuffer.
    presenter: Option<Arc<Presenter>>,
    pub(super) surface: Arc<Surface>,
    largest: bool,
    pub event_mask: AtomicU32,
}

static DRAWABLES: Table<Drawable> = Table::new();

/// Resource numbers are unique only within a server.
fn key(host: &Host, id: usize) -> Handle {
    Handle(id ^ host.handle.0.rotate_left(usize::BITS / 2 - 3))
}

/// Any connection to a server can use what another has created. Each presents to a plain window by itself.
fn known(host: &Host, id: usize) -> Option<Arc<Drawable>> {
    let is_shared = |other: &Arc<Drawable>| {
        other.id == id && other.kind != Kind::PlainWindow && other.host.server.name == host.server.name
    };
    DRAWABLES.get(key(host, id)).or_else(|| DRAWABLES.all().into_iter().find(is_shared))
}

pub fn forget_closed() {
    DRAWABLES.remove_where(|drawable| drawable.host.is_closed());
}

impl Drawable {
    fn register(self, id: Option<u32>) -> Result<usize> {
        let id = id.or_else(|| self.host.server.new_id()).ok_or(Error::Alloc)? as usize;
        DRAWABLES.insert(key(&self.host, id), Arc::new(Self { id, ..self }));
        Ok(id)
    }

    fn new(
        host: &Arc<Host>,
        kind: Kind,
        config: Config,
        presenter: Option<Arc<Presenter>>,
        surface: Arc<Surface>,
    ) -> Self {
        Self {
            host: host.clone(),
            kind,
            id: 0,
            config,
            presenter,
            surface,
            largest: false,
            event_mask: AtomicU32::new(0),
        }
    }

    fn has_lost_window(&self) -> bool {
        self.presenter.as_ref().is_some_and(|presenter| presenter.has_lost_window())
    }

    pub fn attribute(&self, attribute: i32) -> Option<u32> {
        Some(match attribute {
            WIDTH => self.surface.measure().0,
            HEIGHT => self.surface.measure().1,
            FBCONFIG_ID => self.config.id as u32,
            PRESERVED_CONTENTS => 1,
            LARGEST_PBUFFER => self.largest.into(),
            EVENT_MASK => self.event_mask.load(Ordering::Relaxed),
            SWAP_INTERVAL => self.surface.swap_interval(),
            MAX_SWAP_INTERVAL => surface::MAX_SWAP_INTERVAL,
            _ => return None,
        })
    }

    pub fn set_swap_interval(&self, interval: u32) {
        self.surface.set_swap_interval(interval);
    }
}

/// Makes a drawable for an X window or pixmap.
///
/// GLX 1.4, section 3.3.4, has `BadAlloc` for a second GLX window on one X window. Mesa allows that, and the error
/// would end a program that relies on it.
pub fn wrap(host: &Arc<Host>, kind: Kind, config: Config, native: usize) -> Result<usize> {
    let (native, is_window) = (native as u32, kind != Kind::Pixmap);
    let missing = if is_window { Error::Window } else { Error::Pixmap };
    let presenter = Presenter::new(&host.server, native);
    let presenter = presenter.filter(|presenter| presenter.is_window() == is_window).ok_or(missing)?;
    if config.visual == 0 {
        return Err(Error::Match);
    }
    // Nothing tells us when a window is destroyed, so each new one is the occasion to look.
    DRAWABLES.remove_where(|drawable| drawable.host.handle == host.handle && drawable.has_lost_window());
    let format = WindowFormat { double_buffered: config.format.double_buffered && is_window, ..config.format };
    let surface = Surface::new(format, presenter.size(), Some(presenter.clone()))?;
    surface.import();
    let drawable = |kind| Drawable::new(host, kind, config, Some(presenter.clone()), surface.clone());
    // Programs pass the X window and the GLX window interchangeably.
    let plain = is_window.then(|| drawable(Kind::PlainWindow).register(Some(native))).transpose()?;
    plain.filter(|_| kind == Kind::PlainWindow).map_or_else(|| drawable(kind).register(None), Ok)
}

pub fn create_pbuffer(host: &Arc<Host>, config: Config, attributes: &[(i32, i32)]) -> Result<usize> {
    let given = |name| attributes.iter().rfind(|attribute| attribute.0 == name).map_or(0, |attribute| attribute.1);
    let largest = given(LARGEST_PBUFFER) != 0;
    let side = |name| match u32::try_from(given(name)) {
        Ok(length) if length <= MAX_SIZE || largest => Ok(length.min(MAX_SIZE)),
        Ok(_) => Err(Error::Alloc),
        Err(_) => Err(Error::Value),
    };
    let surface = Surface::new(config.format, (side(PBUFFER_WIDTH)?, side(PBUFFER_HEIGHT)?), None)?;
    Drawable { largest, ..Drawable::new(host, Kind::Pbuffer, config, None, surface) }.register(None)
}

pub fn destroy(host: &Host, kind: Kind, id: usize) -> Result<()> {
    let wrong = match kind {
        Kind::Pixmap => Error::GlxPixmap,
        Kind::Pbuffer => Error::GlxPbuffer,
        _ => Error::GlxWindow,
    };
    let fits =
        |drawable: &Arc<Drawable>| drawable.kind == kind || (kind, drawable.kind) == (Kind::Window, Kind::PlainWindow);
    let drawable = known(host, id).filter(fits).ok_or(wrong)?;
    DRAWABLES.remove_where(|other| Arc::ptr_eq(&other.surface, &drawable.surface));
    // A GLX window ends with its X window, while a GLX pixmap outlives its X pixmap.
    if drawable.kind == Kind::Window && drawable.has_lost_window() { Err(wrong) } else { Ok(()) }
}

/// Finds a drawable. An X window that we have not met gets `config`, or else that of its visual.
pub fn find(host: &Arc<Host>, id: usize, config: Option<Config>) -> Result<Arc<Drawable>> {
    let known = known(host, id).filter(|known| known.kind != Kind::PlainWindow || !known.has_lost_window());
    // A window that was only asked about, and never drawn on, takes the format of the first context that comes.
    let misfits = |known: &Arc<Drawable>| {
        known.kind == Kind::PlainWindow
            && !known.surface.was_bound()
            && config.is_some_and(|config| config != known.config)
    };
    if let Some(known) = known.as_ref().filter(|known| !misfits(known)) {
        return Ok(known.clone());
    }
    let visual = host.server.window_visual(id as u32).ok_or(Error::GlxDrawable)?;
    let config = config.or_else(|| Config::from_visual(host, visual, None)).ok_or(Error::Match)?;
    wrap(host, Kind::PlainWindow, config, id)
        .map_err(|error| if error == Error::Window { Error::Match } else { error })?;
    let fresh = DRAWABLES.get(key(host, id)).ok_or(Error::GlxDrawable)?;
    fresh.set_swap_interval(known.map_or(0, |known| known.surface.swap_interval()));
    Ok(fresh)
}

pub fn swap(host: &Arc<Host>, id: usize) -> Result<()> {
    // A drawable that was destroyed while current lives on.
    let current =
        context::current(System::Glx).and_then(|binding| binding.surfaces).filter(|[draw, _]| draw.0 == Handle(id));
    let surface = match current {
        Some([(_, surface), _]) => surface,
        None => find(host, id, None)?.surface.clone(),
    };
    let _ = surface.swap(&[]);
    Ok(())
}
