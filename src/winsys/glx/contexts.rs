//! GLX contexts: what a program may ask of one, and making one current.

use std::sync::Arc;

use super::tokens::*;
use super::{Config, Error, Result, drawables};
use crate::gl::{Api, ContextOptions};
use crate::winsys::context::{self, Binding, Busy, Handles, Refusal, System};
use crate::winsys::handles::{Handle, Table};
use crate::winsys::x11::Host;

pub struct Context {
    host: Arc<Host>,
    config: Config,
    shared_with: Handle,
    context: Arc<context::Context>,
}

static CONTEXTS: Table<Context> = Table::new();

pub(super) fn forget_closed() {
    CONTEXTS.remove_where(|context| context.host.is_closed());
}

/// A context that was destroyed while current stays valid in that thread, so its record moves here.
static DOOMED: Table<Context> = Table::new();

pub fn find_context(handle: Handle) -> Result<Arc<Context>> {
    let doomed = || DOOMED.get(handle).filter(|doomed| doomed.context.is_current_here());
    CONTEXTS.get(handle).or_else(doomed).ok_or(Error::GlxContext)
}

pub fn destroy_context(handle: Handle) -> Result<()> {
    DOOMED.insert(handle, find_context(handle)?);
    CONTEXTS.remove(handle);
    bury();
    Ok(())
}

fn bury() {
    DOOMED.remove_where(|doomed| doomed.context.with_idle(|_| ()).is_ok());
}

pub fn create_context(host: &Arc<Host>, config: Config, share: Handle, attributes: &[(i32, i32)]) -> Result<Handle> {
    let (api, options) = read_context_attributes(attributes)?;
    let sharer = (share != Handle::NULL).then(|| find_context(share)).transpose()?;
    if sharer.as_ref().is_some_and(|sharer| !sharer.context.can_share_with(options)) {
        return Err(Error::Match);
    }
    let context = context::Context::new(api, options, sharer.as_ref().map(|sharer| &*sharer.context));
    Ok(CONTEXTS.insert(context.handle, Arc::new(Context { host: host.clone(), config, shared_with: share, context })))
}

fn read_context_attributes(attributes: &[(i32, i32)]) -> Result<(Api, ContextOptions)> {
    const KNOWN_FLAGS: i32 = CONTEXT_DEBUG_BIT | CONTEXT_FORWARD_COMPATIBLE_BIT | CONTEXT_ROBUST_ACCESS_BIT;
    let mut options = ContextOptions::default();
    let (mut version, mut flags, mut profile) = ((1, 0), 0, CONTEXT_CORE_PROFILE_BIT);
    for &(attribute, value) in attributes {
        match (attribute, value) {
            (CONTEXT_MAJOR_VERSION, _) => version.0 = value,
            (CONTEXT_MINOR_VERSION, _) => version.1 = value,
            (CONTEXT_FLAGS, _) if value & !KNOWN_FLAGS == 0 => flags = value,
            (CONTEXT_RESET_NOTIFICATION_STRATEGY, NO_RESET_NOTIFICATION | LOSE_CONTEXT_ON_RESET) => {
                options.notifies_of_resets = value == LOSE_CONTEXT_ON_RESET
            }
            (CONTEXT_RELEASE_BEHAVIOR, RELEASE_NONE | RELEASE_FLUSH) => {
                options.releases_without_flush = value == RELEASE_NONE
            }
            (CONTEXT_PROFILE_MASK, _) => profile = value,
            (RENDER_TYPE, RGBA_TYPE) | (SCREEN, _) => {}
            (RENDER_TYPE, COLOR_INDEX_TYPE) | (CONTEXT_RESET_NOTIFICATION_STRATEGY, _) => return Err(Error::Match),
            _ => return Err(Error::Value),
        }
    }
    if !matches!(profile, CONTEXT_CORE_PROFILE_BIT | CONTEXT_COMPATIBILITY_PROFILE_BIT | CONTEXT_ES_PROFILE_BIT) {
        return Err(Error::GlxProfile);
    }
    (options.debug, options.robust_access) = (flags & CONTEXT_DEBUG_BIT != 0, flags & CONTEXT_ROBUST_ACCESS_BIT != 0);
    let es = profile == CONTEXT_ES_PROFILE_BIT;
    let (core, forward_compatible) = (profile == CONTEXT_CORE_PROFILE_BIT, flags & CONTEXT_FORWARD_COMPATIBLE_BIT != 0);
    match (context::Request { es, version, core, forward_compatible }).serve() {
        Ok(_) if es && forward_compatible => Err(Error::Match),
        Ok(api) => Ok((api, options)),
        Err(Refusal::Undefined) if es => Err(Error::GlxProfile),
        Err(Refusal::Undefined) => Err(Error::Match),
        Err(Refusal::Unsupported) => Err(Error::GlxConfig),
    }
}

impl Context {
    pub fn attribute(&self, attribute: i32) -> Option<i32> {
        match attribute {
            FBCONFIG_ID | VISUAL_ID | SCREEN => self.config.attribute(attribute),
            RENDER_TYPE => Some(RGBA_TYPE),
            SHARE_CONTEXT => Some(self.shared_with.0 as i32),
            _ => None,
        }
    }
}

/// Copies the attribute groups in `mask` from one context to another.
pub fn copy_context(source: Handle, destination: Handle, mask: u32) -> Result<()> {
    let (source, destination) = (find_context(source)?, find_context(destination)?);
    if source.config.screen != destination.config.screen {
        return Err(Error::Match);
    }
    destination.context.with_idle(|to| match source.context.is_current_here() {
        true => context::with_current_gl(|from| to.copy_attributes(from, mask)).ok_or(Busy),
        false => source.context.with_idle(|from| to.copy_attributes(from, mask)),
    })??;
    Ok(())
}

pub fn release() {
    context::release(System::Glx);
    bury();
}

pub fn make_current(host: &Arc<Host>, draw: usize, read: usize, handle: Handle) -> Result<()> {
    let chosen = find_context(handle)?;
    let named = |id| drawables::find(host, id, Some(chosen.config)).map(|found| (Handle(id), found.surface.clone()));
    let surfaces = match (draw, read) {
        // GLX_ARB_create_context lets OpenGL 3 do without a default framebuffer.
        (0, 0) if chosen.context.api.version().0 >= 3 => None,
        (0, _) | (_, 0) => return Err(Error::Match),
        _ if read == draw => Some(named(draw).map(|both| [both.clone(), both])?),
        _ => Some([named(draw)?, named(read)?]),
    };
    context::make_current(Binding {
        system: System::Glx,
        display: host.handle,
        context: chosen.context.clone(),
        surfaces,
    })?;
    bury();
    Ok(())
}

pub fn current() -> Handles {
    context::current_handles(System::Glx)
}
