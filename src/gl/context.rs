//! A rendering context, and the objects that contexts share.

use std::sync::Arc;

use parking_lot::Mutex;

use super::attrib_stack::AttribStacks;
use super::buffer::{Bindings, BufferRef};
use super::debug::Debug;
use super::direct_access::Redirection;
use super::features::Features;
use super::fixed::MatrixStacks;
use super::framebuffer::{FramebufferRef, Framebuffers, RenderbufferRef};
use super::in_use::InUse;
use super::inspect::Inspector;
use super::lists::{List, ListCompiler};
use super::pixels::PixelMaps;
use super::prelude::*;
use super::queries::Queries;
use super::render_mode::RenderMode;
use super::revision::Revision;
use super::state::{ClientState, State};
use super::sync::Sync;
use super::texture::{ImageUnit, SamplerRef, TextureRef, Texturing};
use super::transform_feedback::TransformFeedback;
use super::vertex::{EvaluatorMaps, Immediate, VertexArrays};
use super::{CommandInfo, NameTable, shaders};
use crate::image::OutOfMemory;
use crate::pipeline::IMAGE_SLOTS;
use crate::raster::{Device, DrawState, Ticket};

/// Addresses below this count as null. Nothing is mapped there, so one is an offset into an unbound buffer.
pub const FIRST_ADDRESS: usize = 4096;

/// The program's memory, for commands in which GL state decides how much of it counts.
pub trait ClientMemory {
    /// Nothing if the address is null or the range is impossible.
    fn read(&self, address: usize, length: usize) -> Option<&[u8]>;

    /// Does not call `fill` if the address is null or the range is impossible.
    fn write(&self, address: usize, length: usize, fill: &mut dyn FnMut(&mut [u8]));

    /// The bytes that the program says it has room for.
    fn capacity(&self) -> usize {
        usize::MAX
    }
}

/// Objects that several contexts may use. Draws reach them through their bindings, and never lock these tables.
#[derive(Default)]
pub struct ShareGroup {
    pub(super) textures: Mutex<NameTable<TextureRef>>,
    pub(super) buffers: Mutex<NameTable<BufferRef>>,
    pub(super) renderbuffers: Mutex<NameTable<RenderbufferRef>>,
    pub(super) lists: Mutex<NameTable<Arc<List>>>,
    pub(super) syncs: Mutex<NameTable<Sync>>,
    pub(super) shaders: shaders::Shared,
    pub(super) samplers: Mutex<NameTable<SamplerRef>>,
    /// Those of EXT_framebuffer_object. The others belong to one context.
    pub(super) framebuffers: Mutex<NameTable<FramebufferRef>>,
    pub(super) revision: Revision,
}

/// What a program may ask of a context when it makes it.
#[derive(Clone, Copy, Default)]
pub struct ContextOptions {
    pub debug: bool,
    /// Only queried: every context keeps its accesses inside their resources.
    pub robust_access: bool,
    /// Only queried: no context is ever lost.
    pub notifies_of_resets: bool,
    /// What it has recorded stays unflushed when it stops being current.
    pub releases_without_flush: bool,
}

pub struct Context {
    pub(super) features: Features,
    error: GLenum,
    /// The command that is running, for messages.
    pub(super) call: &'static CommandInfo,
    pub debug: Debug,
    pub(super) options: ContextOptions,
    pub(super) shared: Arc<ShareGroup>,
    pub(super) device: Device,
    pub(super) draw: Box<DrawState>,
    pub(super) dirty: Dirty,
    /// The share group's revision when `draw` was last prepared.
    pub(super) seen_revision: u64,
    pub(super) state: Box<State>,
    pub(super) client: ClientState,
    pub(super) stacks: AttribStacks,
    pub(super) matrices: MatrixStacks,
    pub(super) immediate: Immediate,
    pub(super) arrays: VertexArrays,
    pub(super) evaluator_maps: EvaluatorMaps,
    pub(super) lists: ListCompiler,
    pub(super) texturing: Texturing,
    pub(super) framebuffers: Framebuffers,
    pub(super) pixel_maps: PixelMaps,
    pub(super) render_mode: RenderMode,
    pub(super) queries: Queries,
    pub(super) buffers: Bindings,
    pub(super) in_use: InUse,
    pub(super) image_units: Vec<ImageUnit>,
    pub(super) feedback: TransformFeedback,
    pub(super) shaders: shaders::State,
    pub(super) redirection: Option<Redirection>,
    pub(super) inspector: Option<Box<Inspector>>,
}

impl Context {
    pub fn new(api: Api, options: ContextOptions, share: Option<Arc<ShareGroup>>) -> Box<Context> {
        let mut context = Box::new(Context {
            features: Features::new(api),
            options,
            error: GL_NO_ERROR,
            call: &const { CommandInfo::other("the window system") },
            debug: Debug::default(),
            shared: share.unwrap_or_default(),
            device: Device::new(),
            draw: DrawState::new(),
            dirty: Dirty::all(),
            seen_revision: 0,
            state: Box::default(),
            client: ClientState::default(),
            stacks: AttribStacks::default(),
            matrices: MatrixStacks::default(),
            immediate: Immediate::default(),
            arrays: VertexArrays::default(),
            evaluator_maps: EvaluatorMaps::default(),
            lists: ListCompiler::default(),
            texturing: Texturing::default(),
            framebuffers: Framebuffers::default(),
            pixel_maps: PixelMaps::default(),
            render_mode: RenderMode::default(),
            queries: Queries::default(),
            buffers: Bindings::default(),
            in_use: InUse::default(),
            image_units: vec![ImageUnit::new(api); IMAGE_SLOTS],
            feedback: TransformFeedback::default(),
            shaders: shaders::State::default(),
            redirection: None,
            inspector: Inspector::if_wanted(),
        });
        super::state::initialize(&mut context.draw.values);
        context.state.enabled.set(GL_DEBUG_OUTPUT, options.debug);
        context
    }

    pub fn share_group(&self) -> &Arc<ShareGroup> {
        &self.shared
    }

    /// The device, once it has been given everything that was drawn so far.
    pub fn device(&mut self) -> &mut Device {
        self.flush_vertices();
        &mut self.device
    }

    /// Notes the command that is about to run, and refuses one that this API lacks.
    #[inline]
    pub fn start(&mut self, command: &'static CommandInfo) -> Result {
        self.call = command;
        require(self.has_command(command), "this kind of context does not have this command")
    }

    /// Whether a name that no glGen command gave can become an object.
    pub(super) fn takes_any_name(&self) -> bool {
        !self.api().is_core()
    }

    #[cold]
    pub fn raise(&mut self, error: Error) {
        self.raise_with_arguments(error, &"");
    }

    /// `arguments` follows the command's name in messages.
    #[cold]
    pub fn raise_with_arguments(&mut self, error: Error, arguments: &dyn std::fmt::Display) {
        if self.error == GL_NO_ERROR {
            self.error = error.code;
        }
        self.explain(error, arguments);
    }

    pub fn get_error(&mut self) -> Result<GLenum> {
        // Batched vertices stay batched, since some programs ask after every primitive.
        self.outside_primitive()?;
        self.report_runaways();
        if self.device.take_failure() {
            self.raise(Error::OUT_OF_MEMORY);
        }
        Ok(std::mem::replace(&mut self.error, GL_NO_ERROR))
    }

    /// glFlush.
    pub fn flush(&mut self) -> Ticket {
        self.flush_vertices();
        self.present_front();
        self.inspect_flush();
        self.report_runaways();
        self.device.flush()
    }

    /// glFinish.
    pub fn finish(&mut self) {
        self.flush();
        self.device.finish();
        self.report_runaways();
        self.finish_window();
    }
}

impl From<OutOfMemory> for Error {
    fn from(_: OutOfMemory) -> Self {
        Self::OUT_OF_MEMORY
    }
}
