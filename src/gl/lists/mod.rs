//! Display lists. Most commands are recorded as closures; vertices are recorded as data, which `optimize` packs.

mod optimize;

use std::sync::Arc;

use super::CommandInfo;
use super::prelude::*;
use super::vertex::Attributes;
use crate::image::OutOfMemory;
use crate::pipeline::Attribute;
use crate::raster::Topology;
use optimize::Batch;

pub type Replay = Box<dyn Fn(&mut Context) -> Result + Send + Sync>;

pub enum Op {
    Begin(Topology),
    Attribute(Attribute, [f32; 4]),
    End,
    /// These two surround the elements of an array draw.
    SaveCurrent,
    RestoreCurrent(Attributes),
    Batch(Box<Batch>),
    Command(&'static CommandInfo, Replay),
}

#[derive(Default)]
pub struct List(Vec<Op>);

/// Client data of which a display list keeps a copy.
pub trait Keep {
    type Kept: Send + Sync + 'static;

    fn keep(&self) -> Result<Self::Kept>;
}

impl<T: Copy + Send + Sync + 'static> Keep for T {
    type Kept = T;

    fn keep(&self) -> Result<T> {
        Ok(*self)
    }
}

impl<T: Copy + Send + Sync + 'static> Keep for [T] {
    type Kept = Vec<T>;

    fn keep(&self) -> Result<Vec<T>> {
        let mut copy = Vec::new();
        copy.try_reserve_exact(self.len())?;
        copy.extend_from_slice(self);
        Ok(copy)
    }
}

#[derive(Default)]
pub struct ListCompiler {
    /// The list being compiled and its mode, or zeros.
    pub name: GLuint,
    pub mode: GLenum,
    ops: Vec<Op>,
    /// Something could not be recorded, so glEndList will keep the list as it was.
    out_of_memory: bool,
    /// Since the outermost call began. The nesting limit alone would let a list that calls itself twice run for ever.
    recursive_calls: usize,
    running: Vec<GLuint>,
    saved_current: Vec<[f32; 4]>,
}

/// How often lists may call themselves within one outermost call.
const MAX_RECURSIVE_CALLS: usize = 1 << 16;

impl ListCompiler {
    #[inline]
    pub fn is_compiling(&self) -> bool {
        self.name != 0
    }

    /// Records the operation if a list is open, and tells whether it is also to be executed.
    #[inline]
    pub fn record(&mut self, op: impl FnOnce() -> Op) -> bool {
        if self.is_compiling() && !self.out_of_memory {
            if OutOfMemory::check().is_ok() && self.ops.try_reserve(1).is_ok() {
                self.ops.push(op());
            } else {
                self.abandon();
            }
        }
        self.mode != GL_COMPILE
    }

    #[cold]
    fn abandon(&mut self) {
        (self.ops, self.out_of_memory) = (Vec::new(), true);
    }
}

impl Context {
    #[inline]
    pub fn is_compiling(&self) -> bool {
        self.lists.is_compiling()
    }

    /// Records the running command, and tells whether it is also to be executed. If `capture` fails, so will the list.
    #[cold]
    pub fn compile(&mut self, capture: impl FnOnce(&mut Context) -> Result<Replay>) -> bool {
        let replay = capture(self);
        self.record_replay(replay)
    }

    fn record_replay(&mut self, replay: Result<Replay>) -> bool {
        if replay.as_ref().is_err_and(|error| error.code == GL_OUT_OF_MEMORY) {
            self.lists.abandon();
        }
        let replay: Replay = match (replay, self.redirection.as_ref().map(|it| it.selector)) {
            (Ok(replay), None) => replay,
            (Ok(replay), Some(selector)) => Box::new(move |gl| gl.with_selector(selector, &replay)),
            (Err(error), _) => Box::new(move |_| Err(error)),
        };
        self.lists.record(|| Op::Command(self.call, replay))
    }

    /// Records or executes `command`, or both, as the list mode says.
    pub fn run_listed(&mut self, command: impl Fn(&mut Context) -> Result + Copy + Send + Sync + 'static) -> Result {
        if !self.is_compiling() || self.record_replay(Ok(Box::new(command))) { command(self) } else { Ok(()) }
    }

    /// An error in a command that goes into lists, which comes when the list runs.
    pub fn fail_listed(&mut self, error: Error) -> Result {
        self.run_listed(move |_| Err(error))
    }

    #[inline]
    pub(super) fn compiles_and_executes(&self) -> bool {
        self.lists.mode == GL_COMPILE_AND_EXECUTE
    }

    /// Sets the open list aside, so that others can be made meanwhile.
    pub fn suspend_list(&mut self) -> ListCompiler {
        std::mem::take(&mut self.lists)
    }

    pub fn resume_list(&mut self, suspended: ListCompiler) {
        self.lists = suspended;
    }

    /// For a command that a list takes as whole primitives. All of them are recorded before any is drawn, so a draw
    /// that fails cannot cut the list short.
    #[cold]
    pub(super) fn record_then_execute(&mut self, command: &dyn Fn(&mut Context) -> Result) -> Result {
        let name = self.lists.name;
        self.lists.mode = GL_COMPILE;
        let outcome = command(self).and_then(|()| {
            (self.lists.name, self.lists.mode) = (0, 0);
            command(self)
        });
        (self.lists.name, self.lists.mode) = (name, GL_COMPILE_AND_EXECUTE);
        outcome
    }

    /// Lets `record` put array elements in the list, after which `attributes` get their values back. The specification
    /// leaves them undefined, but programs count on what an array draw outside a list does.
    pub(super) fn keeping_current(
        &mut self,
        attributes: Attributes,
        record: impl FnOnce(&mut Self) -> Result,
    ) -> Result {
        // Draws that follow each other share one pair, so that they still merge.
        if self.lists.ops.pop_if(|op| matches!(op, Op::RestoreCurrent(last) if *last == attributes)).is_none() {
            self.lists.record(|| Op::SaveCurrent);
        }
        let outcome = record(self);
        self.lists.record(|| Op::RestoreCurrent(attributes));
        outcome
    }

    fn save_current(&mut self) {
        self.draw.values.current[..].clone_into(&mut self.lists.saved_current);
    }

    fn restore_current(&mut self, mut attributes: Attributes) -> Result {
        attributes.set(Attribute::POSITION, false);
        attributes.iter().try_for_each(|it| self.execute_attribute(it, self.lists.saved_current[it.index()]))
    }

    pub fn gen_lists(&mut self, range: GLsizei) -> Result<GLuint> {
        match unsigned("range", range)? {
            0 => Ok(0),
            count => self.shared.lists.lock().reserve(count),
        }
    }

    pub fn delete_lists(&mut self, first: GLuint, range: GLsizei) -> Result {
        self.shared.lists.lock().remove_range(first, unsigned("range", range)?);
        Ok(())
    }

    pub fn is_list(&self, list: GLuint) -> Result<bool> {
        Ok(self.shared.lists.lock().is_used(list))
    }

    pub fn new_list(&mut self, list: GLuint, mode: GLenum) -> Result {
        check(list != 0, "list", list, "not be zero")?;
        one_of("mode", mode, &[GL_COMPILE, GL_COMPILE_AND_EXECUTE])?;
        require(!self.is_compiling(), "another list is being compiled")?;
        (self.lists.name, self.lists.mode) = (list, mode);
        Ok(())
    }

    pub fn end_list(&mut self) -> Result {
        require(self.is_compiling(), "no list is being compiled")?;
        let ListCompiler { name, ops, out_of_memory, .. } = std::mem::take(&mut self.lists);
        if out_of_memory {
            return Err(Error::OUT_OF_MEMORY);
        }
        let list = Arc::new(List(optimize::pack_vertices(ops)?));
        *self.shared.lists.lock().slot(name)? = Some(list);
        Ok(())
    }

    pub fn list_base(&mut self, base: GLuint) -> Result {
        self.state.list_base = base;
        Ok(())
    }

    pub fn call_list(&mut self, name: GLuint) -> Result {
        let Some(list) = self.shared.lists.lock().get(name).cloned() else { return Ok(()) };
        let lists = &mut self.lists;
        lists.recursive_calls = match lists.running.is_empty() {
            true => 0,
            false => lists.recursive_calls + usize::from(lists.running.contains(&name)),
        };
        if lists.running.len() >= limits::LIST_NESTING || lists.recursive_calls > MAX_RECURSIVE_CALLS {
            return Ok(());
        }
        lists.running.push(name);
        let caller = self.call;
        for op in &list.0 {
            let outcome = match op {
                Op::Begin(topology) => self.execute_begin(*topology),
                Op::Attribute(attribute, value) => self.execute_attribute(*attribute, *value),
                Op::End => self.execute_end(),
                Op::SaveCurrent => {
                    self.save_current();
                    Ok(())
                }
                Op::RestoreCurrent(attributes) => self.restore_current(*attributes),
                Op::Batch(batch) => batch.draw(self),
                Op::Command(command, replay) => self.start(command).and_then(|()| replay(self)),
            };
            outcome.unwrap_or_else(|error| self.raise(error));
            self.call = caller;
        }
        self.lists.running.pop();
        Ok(())
    }

    /// The bytes that glCallLists reads.
    pub fn list_names_length(count: GLsizei, kind: GLenum) -> Result<usize> {
        Ok(list_name_size(kind)? * unsigned("n", count)?)
    }

    pub fn call_lists(&mut self, kind: GLenum, names: &[u8]) -> Result {
        let base = self.state.list_base;
        for bytes in names.chunks_exact(list_name_size(kind)?) {
            let offset = match kind {
                GL_BYTE => bytes[0] as i8 as u32,
                GL_SHORT => bytemuck::pod_read_unaligned::<i16>(bytes) as u32,
                GL_UNSIGNED_SHORT => bytemuck::pod_read_unaligned::<u16>(bytes).into(),
                GL_INT | GL_UNSIGNED_INT => bytemuck::pod_read_unaligned(bytes),
                GL_FLOAT => bytemuck::pod_read_unaligned::<f32>(bytes) as i32 as u32,
                _ => bytes.iter().fold(0, |name, &byte| name << 8 | u32::from(byte)),
            };
            self.call_list(base.wrapping_add(offset))?;
        }
        Ok(())
    }
}

fn list_name_size(kind: GLenum) -> Result<usize> {
    match kind {
        GL_BYTE | GL_UNSIGNED_BYTE => Ok(1),
        GL_SHORT | GL_UNSIGNED_SHORT | GL_2_BYTES => Ok(2),
        GL_3_BYTES => Ok(3),
        GL_INT | GL_UNSIGNED_INT | GL_FLOAT | GL_4_BYTES => Ok(4),
        _ => Err(Error::bad_enum("type", kind)),
    }
}
