//! glBegin and glEnd. Primitives pile up in one batch until it is full or any other command comes.
//!
//! `begin`, `attribute` and `end` are the commands, which a display list records. Their `execute_` forms act at once.

use super::VertexStore;
use super::store::independent_size;
use crate::gl::lists::Op;
use crate::gl::prelude::*;
use crate::pipeline::Attribute;
use crate::raster::{Data, Topology};

/// Small enough to stay in the cache, and to give workers something to do while a long primitive is still arriving.
const BATCH_BYTES: usize = 128 << 10;

#[derive(Default)]
pub struct Immediate {
    store: VertexStore,
    /// The topology and first vertex of the primitive that glBegin opened.
    open: Option<(Topology, u32)>,
    /// The size up to which the store takes vertices with no further thought. Zero outside a primitive.
    limit: usize,
}

impl Immediate {
    fn open(&mut self, topology: Topology) {
        self.open = Some((topology, self.store.vertex_count()));
        self.limit = if independent_size(topology).is_some() { BATCH_BYTES } else { usize::MAX };
    }
}

impl Context {
    /// The usual case of `attribute`, which neither allocates nor fails. False if it does not apply.
    #[inline(always)]
    pub fn try_attribute(&mut self, attribute: Attribute, value: [f32; 4]) -> bool {
        let (immediate, current) = (&mut self.immediate, &mut self.draw.values.current);
        if self.lists.is_compiling() {
            false
        } else if attribute == Attribute::POSITION {
            immediate.store.byte_count() < immediate.limit && immediate.store.try_push(current, value)
        } else {
            let tolerated = immediate.store.tolerates(attribute);
            if tolerated {
                current[attribute.index()] = value;
            }
            tolerated
        }
    }

    /// Sets a current attribute. Setting the position makes a vertex.
    pub fn attribute(&mut self, attribute: Attribute, value: [f32; 4]) -> Result {
        if self.lists.record(|| Op::Attribute(attribute, value)) {
            self.execute_attribute(attribute, value)
        } else {
            Ok(())
        }
    }

    pub fn begin(&mut self, mode: GLenum) -> Result {
        match self.topology(mode) {
            Ok(topology) if self.lists.record(|| Op::Begin(topology)) => self.execute_begin(topology),
            Ok(_) => Ok(()),
            Err(error) => self.fail_listed(error),
        }
    }

    pub fn end(&mut self) -> Result {
        if self.lists.record(|| Op::End) { self.execute_end() } else { Ok(()) }
    }

    pub fn restart_primitive(&mut self) -> Result {
        self.run_listed(|gl| {
            let (topology, _) = gl.immediate.open.ok_or(Error::operation("there is no glBegin to restart"))?;
            gl.execute_end().and_then(|()| gl.execute_begin(topology))
        })
    }

    pub fn rect(&mut self, [x1, y1]: [f32; 2], [x2, y2]: [f32; 2]) -> Result {
        if self.compiles_and_executes() {
            return self.record_then_execute(&|gl| gl.rect([x1, y1], [x2, y2]));
        }
        self.begin(GL_POLYGON)?;
        for [x, y] in [[x1, y1], [x2, y1], [x2, y2], [x1, y2]] {
            self.attribute(Attribute::POSITION, [x, y, 0.0, 1.0])?;
        }
        self.end()
    }

    pub fn index(&mut self, index: f32) -> Result {
        self.run_listed(move |gl| {
            gl.state.current_index = index;
            Ok(())
        })
    }

    pub(in crate::gl) fn execute_begin(&mut self, topology: Topology) -> Result {
        // A display list takes the size of patches from when it is called.
        let topology =
            if let Topology::Patches(_) = topology { Topology::Patches(self.state.patch_vertices) } else { topology };
        self.outside_primitive()?;
        if self.immediate.store.is_empty() {
            self.prepare_draw()?;

            // The batch is drawn later, with the textures that it has now.
            self.device.hold_textures(&self.draw);
        }
        self.check_topology(topology)?;
        self.immediate.open(topology);
        Ok(())
    }

    pub(in crate::gl) fn execute_attribute(&mut self, attribute: Attribute, value: [f32; 4]) -> Result {
        let (store, current) = (&mut self.immediate.store, &mut self.draw.values.current);
        if attribute != Attribute::POSITION {
            return store.set_attribute(current, attribute, value);
        }
        let Some((topology, first)) = self.immediate.open else {
            current[attribute.index()] = value;
            return Ok(());
        };
        store.push(current, value)?;
        let at_boundary = |size| (store.vertex_count() - first).is_multiple_of(size);
        if store.byte_count() >= BATCH_BYTES
            && independent_size(topology).is_some_and(at_boundary)
            && !self.shaders.numbers_primitives()
        {
            self.execute_end()?;
            self.immediate.open(topology);
        }
        Ok(())
    }

    pub(in crate::gl) fn execute_end(&mut self) -> Result {
        let (topology, first) = self.immediate.open.take().ok_or(Error::operation("there is no glBegin to end"))?;
        self.immediate.limit = 0;
        self.immediate.store.close(topology, first);
        // Debugging messages name the command that is running, so that must be the one that drew.
        if self.immediate.store.byte_count() >= BATCH_BYTES
            || self.inspector.is_some()
            || self.shaders.numbers_primitives()
        {
            self.flush_vertices();
        }
        Ok(())
    }

    fn is_inside_primitive(&self) -> bool {
        self.immediate.open.is_some()
    }

    #[inline]
    pub(in crate::gl) fn outside_primitive(&self) -> Result {
        require(!self.is_inside_primitive(), "it is not allowed between glBegin and glEnd")
    }

    /// What every command but a vertex's own does first.
    #[inline]
    pub fn leave_vertices(&mut self) -> Result {
        self.outside_primitive()?;
        self.flush_vertices();
        Ok(())
    }

    #[inline]
    pub(in crate::gl) fn flush_vertices(&mut self) {
        if !self.immediate.store.is_empty() && !self.is_inside_primitive() {
            self.draw_batch();
        }
    }

    fn draw_batch(&mut self) {
        let mut store = std::mem::take(&mut self.immediate.store);
        let (layout, data) = (store.layout(), Data::Borrowed(store.bytes()));
        if let Err(error) = self.prepare_target_again().and_then(|()| layout.submit(self, &store.segments, data)) {
            self.raise(error);
        }
        // The memory of an outsize primitive is not worth keeping.
        if store.byte_count() <= 8 * BATCH_BYTES {
            store.clear();
            self.immediate.store = store;
        }
    }
}
