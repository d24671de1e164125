//! EGL's contexts, and each thread's choice of API.

use std::cell::Cell;
use std::sync::Arc;

use khronos_egl::{self as egl, Enum, Error, Int};

use super::{Config, Display, Kind, Result};
use crate::gl::{Api, ContextOptions, WindowFormat};
use crate::image::Format;
use crate::winsys::Handle;
use crate::winsys::context::{self, Binding, Busy, Handles, System};

thread_local! {
    static API: Cell<Enum> = const { Cell::new(egl::OPENGL_ES_API) };
}

pub struct Context {
    /// `None` for a context that suits any surface.
    config: Option<Config>,
    pub(super) context: Arc<context::Context>,
}

pub fn bind_api(api: Enum) -> Result<()> {
    matches!(api, egl::OPENGL_API | egl::OPENGL_ES_API).then(|| API.set(api)).ok_or(Error::BadParameter)
}

pub fn bound_api() -> Enum {
    API.get()
}

pub fn release_thread() -> Result<()> {
    context::release(System::Egl);
    bind_api(egl::OPENGL_ES_API)
}

pub fn current() -> Handles {
    context::current_handles(System::Egl)
}

pub fn wait_client() -> Result<()> {
    context::with_current_gl(|gl| gl.finish());
    Ok(())
}

pub fn wait_native(engine: Int) -> Result<()> {
    if engine != egl::CORE_NATIVE_ENGINE {
        return Err(Error::BadParameter);
    }
    let display = super::display(current().display).ok();
    if let (Some(display), Some(surface)) = (display, context::current_surface(System::Egl)) {
        display.native.host().iter().for_each(|host| host.server.sync());
        surface.take_in_native_drawing();
    }
    Ok(())
}

fn read_attributes(attributes: impl Iterator<Item = (Int, Int)>) -> Result<(Api, ContextOptions)> {
    const FLAGS: Int = 0x30fc;
    const DEBUG: Int = 1;
    const FORWARD_COMPATIBLE: Int = 2;
    const ROBUST_ACCESS: Int = 4;
    const ROBUST_ACCESS_EXT: Int = 0x30bf;
    const RESET_STRATEGY_EXT: Int = 0x3138;
    const RELEASE_BEHAVIOR: Int = 0x2097;
    const RELEASE_NONE: Int = 0;
    const RELEASE_FLUSH: Int = 0x2098;
    let mut options = ContextOptions::default();
    let es = bound_api() == egl::OPENGL_ES_API;
    let (mut version, mut flags, mut profile) = ((1, 0), 0, egl::CONTEXT_OPENGL_CORE_PROFILE_BIT);
    for (attribute, value) in attributes {
        match (attribute, value) {
            (egl::CONTEXT_MAJOR_VERSION, _) => version.0 = value,
            (egl::CONTEXT_MINOR_VERSION, _) => version.1 = value,
            (FLAGS, 0..=7) if !es || value <= DEBUG => flags |= value,
            (egl::CONTEXT_OPENGL_DEBUG, 0 | 1) => flags |= value * DEBUG,
            (egl::CONTEXT_OPENGL_FORWARD_COMPATIBLE, 0 | 1) if !es => flags |= value * FORWARD_COMPATIBLE,
            (egl::CONTEXT_OPENGL_ROBUST_ACCESS | ROBUST_ACCESS_EXT, 0 | 1) => flags |= value * ROBUST_ACCESS,
            (egl::CONTEXT_OPENGL_PROFILE_MASK, _) if !es => profile = value,
            (
                egl::CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY | RESET_STRATEGY_EXT,
                egl::NO_RESET_NOTIFICATION | egl::LOSE_CONTEXT_ON_RESET,
            ) => options.notifies_of_resets = value == egl::LOSE_CONTEXT_ON_RESET,
            (RELEASE_BEHAVIOR, RELEASE_NONE | RELEASE_FLUSH) => options.releases_without_flush = value == RELEASE_NONE,
            _ => return Err(Error::BadAttribute),
        }
    }
    let core = profile == egl::CONTEXT_OPENGL_CORE_PROFILE_BIT;
    let has_profile = core || profile == egl::CONTEXT_OPENGL_COMPATIBILITY_PROFILE_BIT || version < (3, 2);
    let request = context::Request { es, version, core, forward_compatible: flags & FORWARD_COMPATIBLE != 0 };
    let api = request.serve().ok().filter(|_| has_profile).ok_or(Error::BadMatch)?;
    Ok((api, ContextOptions { debug: flags & DEBUG != 0, robust_access: flags & ROBUST_ACCESS != 0, ..options }))
}

impl Display {
    pub fn create_context(
        &self,
        config: Handle,
        share: Handle,
        attributes: impl Iterator<Item = (Int, Int)>,
    ) -> Result<Handle> {
        let config = (config != Handle::NULL).then(|| self.config(config)).transpose()?;
        let share = (share != Handle::NULL).then(|| self.context(share)).transpose()?;
        let (api, options) = read_attributes(attributes)?;
        if share.as_ref().is_some_and(|share| !share.context.can_share_with(options)) {
            return Err(Error::BadMatch);
        }
        let context = context::Context::new(api, options, share.as_ref().map(|share| &*share.context));
        Ok(self.contexts.insert(context.handle, Arc::new(Context { config, context })))
    }

    pub(super) fn context(&self, handle: Handle) -> Result<Arc<Context>> {
        self.contexts.get(handle).ok_or(Error::BadContext)
    }

    pub fn destroy_context(&self, handle: Handle) -> Result<()> {
        self.contexts.remove(handle).map(drop).ok_or(Error::BadContext)
    }

    pub fn query_context(&self, handle: Handle, attribute: Int) -> Result<Int> {
        let Context { config, context } = &*self.context(handle)?;
        let es = context.api.is_es();
        Ok(match attribute {
            egl::CONFIG_ID => config.map_or(0, |config| config.id),
            egl::CONTEXT_CLIENT_TYPE => (if es { egl::OPENGL_ES_API } else { egl::OPENGL_API }) as Int,
            egl::CONTEXT_CLIENT_VERSION => context.api.version().0.into(),
            egl::RENDER_BUFFER => match self.surface(current().draw).ok().filter(|_| context.is_current_here()) {
                Some(surface) if surface.kind == Kind::Pixmap => egl::SINGLE_BUFFER,
                Some(_) => egl::BACK_BUFFER,
                None => egl::NONE,
            },
            _ => return Err(Error::BadAttribute),
        })
    }

    /// A display that was terminated can still release its context.
    pub fn make_current(display: Handle, draw: Handle, read: Handle, context: Handle) -> Result<()> {
        Self::renew_loan_of_current_surface();
        match super::display(display) {
            Ok(_) | Err(Error::NotInitialized) if [draw, read, context] == [Handle::NULL; 3] => {
                context::release(System::Egl);
                Ok(())
            }
            Ok(_) if context == Handle::NULL => Err(Error::BadMatch),
            display => display?.bind(draw, read, context),
        }
    }

    fn bind(&self, draw: Handle, read: Handle, context: Handle) -> Result<()> {
        let Context { config, context } = &*self.context(context)?;
        let named = |handle: Handle| {
            let surface = self.surface(handle)?;
            // A config with alpha is accepted for one without, as programs mix them freely.
            let buffers = |config: Config| match config.format {
                format if format.color.is_rgba8() => WindowFormat { color: Format::RGB8, ..format },
                format => format,
            };
            if config.is_some_and(|config| buffers(config) != buffers(surface.config)) {
                return Err(Error::BadMatch);
            }
            if surface.surface.is_bound_elsewhere() {
                return Err(Error::BadAccess);
            }
            Ok((handle, surface.surface.clone()))
        };
        let surfaces = match (draw, read) {
            (Handle::NULL, Handle::NULL) => None,
            (Handle::NULL, _) | (_, Handle::NULL) => return Err(Error::BadMatch),
            _ => Some([named(draw)?, named(read)?]),
        };
        let binding = Binding { system: System::Egl, display: self.handle, context: context.clone(), surfaces };
        context::make_current(binding).map_err(|Busy| Error::BadAccess)
    }
}
