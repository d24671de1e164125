//! Contexts, and which one each thread has current.

use std::cell::{RefCell, UnsafeCell};
use std::mem::ManuallyDrop;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::Handle;
use super::surface::Surface;
use crate::gl::{self, Api, ContextOptions, Drawable, ShareGroup, Version};
use crate::raster::Device;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum System {
    Glx,
    Egl,
    OsMesa,
}

pub struct Context {
    pub handle: Handle,
    pub api: Api,
    options: ContextOptions,
    pub share_group: Arc<ShareGroup>,
    gl: Box<UnsafeCell<gl::Context>>,
    /// Whoever sets this has `gl` to itself until it clears it.
    claimed: AtomicBool,
}

// SAFETY: `claimed` lets one thread at a time reach `gl`, and orders one thread's use before the next one's.
unsafe impl Sync for Context {}

/// The context is current in another thread.
pub struct Busy;

impl Context {
    pub fn new(api: Api, options: ContextOptions, share: Option<&Context>) -> Arc<Context> {
        let gl = gl::Context::new(api, options, share.map(|share| share.share_group.clone()));
        let share_group = gl.share_group().clone();
        // SAFETY: `UnsafeCell<T>` has the layout of `T`. The cast keeps a large value off the caller's stack.
        let gl = unsafe { Box::from_raw(Box::into_raw(gl).cast()) };
        Arc::new(Context { handle: Handle::fresh(), api, options, share_group, gl, claimed: AtomicBool::new(false) })
    }

    /// Contexts that share objects must agree on how they learn of resets.
    pub fn can_share_with(&self, options: ContextOptions) -> bool {
        self.options.notifies_of_resets == options.notifies_of_resets
    }

    fn claim(&self) -> Result<(), Busy> {
        if self.claimed.swap(true, Ordering::Acquire) { Err(Busy) } else { Ok(()) }
    }

    pub fn is_current_here(&self) -> bool {
        with_binding(|binding| binding.context.handle == self.handle) == Some(true)
    }

    /// Lends out the state of a context that no thread has current.
    pub fn with_idle<T>(&self, action: impl FnOnce(&mut gl::Context) -> T) -> Result<T, Busy> {
        self.claim()?;
        // SAFETY: the claim excludes every other user.
        let result = action(unsafe { &mut *self.gl.get() });
        self.claimed.store(false, Ordering::Release);
        Ok(result)
    }
}

/// A surface, with the handle that the program bound it by.
pub type Named = (Handle, Arc<Surface>);

#[derive(Clone)]
pub struct Binding {
    pub system: System,
    pub display: Handle,
    pub context: Arc<Context>,
    /// For drawing, and for reading.
    pub surfaces: Option<[Named; 2]>,
}

thread_local! {
    // With no destructor, it still works in the host's thread destructors and exit handlers.
    static CURRENT: ManuallyDrop<RefCell<Option<Binding>>> = const { ManuallyDrop::new(RefCell::new(None)) };
}

fn with_binding<T>(action: impl FnOnce(&Binding) -> T) -> Option<T> {
    CURRENT.with(|current| current.borrow().as_ref().map(action))
}

/// What this thread has current through one window system.
pub fn current(system: System) -> Option<Binding> {
    with_binding(Binding::clone).filter(|binding| binding.system == system)
}

/// The state of this thread's context, or null. It is valid until the next window-system call on this thread.
pub fn current_gl() -> *mut gl::Context {
    with_binding(|binding| binding.context.gl.get()).unwrap_or(std::ptr::null_mut())
}

/// Lends out the state of this thread's context. `action` must not call this again.
pub fn with_current_gl<T>(action: impl FnOnce(&mut gl::Context) -> T) -> Option<T> {
    // SAFETY: this thread holds the claim, and no GL command is running on it during a window-system call.
    unsafe { current_gl().as_mut() }.map(action)
}

/// The current context's device, so that its drawing comes first; else a device with nothing queued.
pub fn with_device<T>(mut action: impl FnMut(&mut Device) -> T) -> T {
    with_current_gl(|gl| action(gl.device())).unwrap_or_else(|| action(&mut Device::new()))
}

/// What a thread has current, as the program names it; null where there is none.
#[derive(Clone, Copy, Default)]
pub struct Handles {
    pub display: Handle,
    pub context: Handle,
    pub draw: Handle,
    pub read: Handle,
}

pub fn current_handles(system: System) -> Handles {
    current(system).map_or_else(Handles::default, |binding| {
        let [draw, read] = binding.surfaces.map(|surfaces| surfaces.map(|(handle, _)| handle)).unwrap_or_default();
        Handles { display: binding.display, context: binding.context.handle, draw, read }
    })
}

pub fn current_surface(system: System) -> Option<Arc<Surface>> {
    current(system)?.surfaces.map(|[(_, draw), _]| draw)
}

/// Tells living threads apart, even while they are being torn down.
pub fn thread_identity() -> usize {
    CURRENT.with(|current| std::ptr::from_ref(current).addr())
}

impl Binding {
    fn surfaces(&self) -> impl Iterator<Item = &Arc<Surface>> {
        self.surfaces.iter().flatten().map(|(_, surface)| surface)
    }
}

pub fn make_current(binding: Binding) -> Result<(), Busy> {
    if !binding.context.is_current_here() {
        binding.context.claim()?;
        release_any();
    }
    binding.surfaces().filter(|surface| !surface.was_bound()).take(1).for_each(|surface| _ = surface.measure());
    let previous = CURRENT.with(|current| current.replace(Some(binding.clone())));
    previous.iter().flat_map(Binding::surfaces).for_each(|surface| surface.note_binding(false));
    binding.surfaces().for_each(|surface| surface.note_binding(true));
    // Some programs make their context current for every frame, and a round trip each time would show.
    if previous.is_some_and(|previous| previous.surfaces().map(Arc::as_ptr).eq(binding.surfaces().map(Arc::as_ptr))) {
        with_current_gl(|gl| gl.flush());
        binding.surfaces().for_each(|surface| surface.keep_up());
        return Ok(());
    }
    binding.surfaces().for_each(|surface| surface.keep_up());
    let mut drawables = binding.surfaces().map(|surface| surface.clone() as Arc<dyn Drawable>);
    with_current_gl(|gl| gl.set_drawables(drawables.next(), drawables.next()));
    Ok(())
}

/// Leaves this thread with no context, if the one that it has is of this window system.
pub fn release(system: System) {
    if current(system).is_some() {
        release_any();
    }
}

/// Frees the context of a thread that is ending for others to use.
pub fn abandon_context() {
    // The program's buffer may have gone with the thread's stack.
    current_surface(System::OsMesa).iter().for_each(|surface| surface.disconnect());
    release_any();
}

fn release_any() {
    with_current_gl(|gl| gl.set_drawables(None, None));
    if let Some(binding) = CURRENT.with(|current| current.take()) {
        binding.surfaces().for_each(|surface| surface.note_binding(false));
        binding.context.claimed.store(false, Ordering::Release);
    }
}

/// What became of a request for a version.
pub enum Refusal {
    /// No specification has that number.
    Undefined,
    Unsupported,
}

/// What a program asks of a new context.
#[derive(Clone, Copy, Default)]
pub struct Request {
    pub es: bool,
    pub version: (i32, i32),
    /// It counts only from OpenGL 3.1 on.
    pub core: bool,
    pub forward_compatible: bool,
}

impl Request {
    /// The kind of context that serves it.
    pub fn serve(self) -> Result<Api, Refusal> {
        let version = match (self.es, self.version) {
            (false, (1, 0..=5) | (2, 0..=1)) if self.forward_compatible => return Err(Refusal::Undefined),
            (false, (1, 0..=5) | (2, 0..=1) | (3, 0..=3) | (4.., 0..)) | (true, (1, 0..=1) | (2, 0) | (3.., 0..)) => {
                Version(self.version.0.min(255) as u8, self.version.1.min(255) as u8)
            }
            _ => return Err(Refusal::Undefined),
        };
        let api = match version {
            Version(1, _) if self.es => Api::Es1,
            _ if self.es => Api::Es2,
            _ if version >= Version(3, 2) && !self.core => Api::Compatibility,
            _ if self.forward_compatible => Api::ForwardCompatible,
            // The core profile stands in for OpenGL 3.1, unless the program names the other one.
            _ if version >= Version(3, 1) && self.core => Api::Core,
            _ => Api::Compatibility,
        };
        if version <= api.version() { Ok(api) } else { Err(Refusal::Unsupported) }
    }
}
