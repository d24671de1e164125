//! Lowers a linked stage to the IR.
//!
//! Every call is inlined and every variable is a list of SSA values, so that the IR's folding and hoisting see
//! through them. All lanes run every statement, under a mask of those that the source sends there, and an assignment
//! is a select on that mask. Only loops, and branches worth skipping, become regions; the variables that a region
//! assigns cross its edges in `Var`s.

mod bits;
mod blocks;
mod control;
mod doubles;
mod effects;
mod expressions;
mod interface;
mod intrinsics;
mod loops;
mod matrices;
mod memory;
mod noise;
mod observe;
mod operations;
mod packing;
mod places;
mod shader;
pub(super) mod state;
mod textures;

pub use self::interface::frag_coord;
pub use self::observe::{Watch, describe_finding, show};
pub use self::operations::{fold, ignoring_nan};

use std::rc::Rc;

use self::effects::Survey;
use self::observe::{Event, Observer};
use super::language::Stage;
use super::link::executable::{Executable, Slot, Unit};
use super::predefined::Semantic;
use super::tree::{Module, Storage, VariableId};
use crate::ir::{Array, F32, I32, Lanes, Mask, Var};
use crate::pipeline::shader::{Input, Stage as Kernel};

/// A variable that is in scope.
struct Live {
    content: Content,
    /// The lanes that can see it. An assignment by all of them needs no select.
    owners: Mask,
    /// A loop counter that is the same in every lane.
    shared: bool,
    /// What takes it across the edges of the open regions. Those within one another share it, which spares copies.
    carrier: Option<Vec<Var<I32>>>,
}

impl Live {
    fn new(content: Content, owners: Mask) -> Live {
        Live { content, owners, shared: false, carrier: None }
    }
}

enum Content {
    Values(Vec<I32>),
    /// For a large array or structure.
    Memory(Array, usize),
}

/// The function being inlined.
struct Frame {
    unit: usize,
    entry: Mask,
    returned: Var<Mask>,
    result: Vec<Var<I32>>,
    /// The lanes that wait for the next turn of the innermost loop.
    continued: Var<Mask>,
    /// The lanes that have left the innermost `switch`; `None` if a `break` would leave a loop.
    broken: Option<Var<Mask>>,
}

struct Lowering<'a> {
    executable: &'a Executable,
    kernel: &'a mut dyn Kernel,
    survey: Survey<'a>,
    /// By slot.
    live: Vec<Option<Live>>,
    /// The local variables' slots, in the order that they came into scope.
    declared: Vec<usize>,
    routes: Rc<[interface::Route]>,
    frame: Frame,
    /// The lanes that reach the current statement.
    mask: Mask,
    discarded: Var<Mask>,
    /// Loop turns that each lane has left.
    fuel: Var<I32>,
    has_loop: bool,
    /// The loops around the current statement that were not unrolled.
    open_loops: usize,
    /// The skippable regions around the current statement.
    open_regions: usize,
    /// The weight that unrolling may still add. It follows from the source alone, so that an observed shader unrolls
    /// the same loops, which decides what is fused.
    unrolling_budget: usize,
    observer: Option<Box<dyn Observer>>,
}

impl Frame {
    fn new(unit: usize, entry: Mask, result_components: usize) -> Self {
        let result = (0..result_components).map(|_| Var::new(0.into())).collect();
        Self { unit, entry, returned: Var::new(false.into()), result, continued: Var::new(false.into()), broken: None }
    }
}

impl<'a> Lowering<'a> {
    fn new(executable: &'a Executable, kernel: &'a mut dyn Kernel) -> Self {
        const UNROLLING_BUDGET: usize = 30_000;
        Self {
            executable,
            fuel: Var::new(kernel.loop_budget().into()),
            has_loop: false,
            kernel,
            survey: Survey::new(executable),
            live: executable.slots.iter().map(|_| None).collect(),
            declared: Vec::new(),
            routes: interface::routes(executable).into(),
            frame: Frame::new(0, true.into(), 0),
            mask: true.into(),
            discarded: Var::new(false.into()),
            open_loops: 0,
            open_regions: 0,
            unrolling_budget: UNROLLING_BUDGET,
            observer: None,
        }
    }

    fn run(mut self) {
        let executable = self.executable;
        self.observer = executable.watch.as_ref().map(|watch| watch.observer(&mut self));
        for (index, slot) in executable.slots.iter().enumerate().filter(|(_, slot)| slot.active) {
            self.start_global(index, slot);
        }
        for (index, unit) in executable.units.iter().enumerate() {
            self.frame.unit = index;
            unit.module.prologue.statements.iter().for_each(|&statement| self.statement(statement));
        }
        self.inline(executable.main, Vec::new());
        if !matches!(executable.stage, Stage::Geometry | Stage::TessControl) {
            self.write_outputs();
        }
        if self.has_loop {
            let spent = self.fuel.get().le(0) & self.kernel.real();
            self.kernel.bindings().cut_short(spent);
        }
        self.observe(Event::End);
    }

    fn start_global(&mut self, index: usize, slot: &Slot) {
        let (variable, is_vertex) = (&slot.variable, self.executable.stage == Stage::Vertex);
        match (variable.storage, variable.semantic) {
            (_, Some(Semantic::State(state))) => {
                let elements = slot.variable.used_type().components() / variable.ty.element_or_self().components();
                // A material may change between the vertices of a primitive.
                let per_vertex = |attribute| std::array::from_fn(|i| self.kernel.input(Input::Attribute(attribute), i));
                let materials = || if is_vertex { state::materials(per_vertex) } else { state::current_materials() };
                let values = state::uniform(state, elements, materials).into_iter().map(F32::bits).collect();
                self.live[index] = Some(Live::new(Content::Values(values), self.mask));
            }
            (Storage::Output, _) if self.executable.stage == Stage::TessControl => {}
            // A sample mask that the shader leaves alone on some path keeps every sample.
            (Storage::Output, Some(Semantic::SampleMask)) => self.bind(index, Some(vec![(-1).into()])),
            (Storage::Global | Storage::Output, _) => {
                self.bind(index, variable.value.as_deref().map(operations::constant))
            }
            _ => {}
        }
    }

    /// Brings a variable into scope. With no value it holds zeros.
    fn bind(&mut self, slot: usize, value: Option<Vec<I32>>) {
        let variable = &self.executable.slots[slot].variable;
        // Values are chosen among by every variable index, and are all carried into each region that assigns one.
        let most_values = if variable.dynamically_indexed { 32 } else { 256 };
        let length = variable.full_type().components();
        let is_set = value.is_some();
        let content = if length > most_values && !variable.ty.has_opaque() {
            let array = Array::new(length as u32);
            value.into_iter().flatten().zip(0..).for_each(|(scalar, index)| array.element(index).set(scalar));
            Content::Memory(array, length)
        } else {
            Content::Values(value.unwrap_or_else(|| vec![0.into(); length]))
        };
        self.live[slot] = Some(Live::new(content, self.mask));
        if variable.storage == Storage::Local {
            self.declared.push(slot);
        }
        self.observe(Event::Bound { slot, length, is_set });
    }

    /// Runs `body`, then forgets the variables that it declared.
    fn scoped<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.declared.len();
        let result = body(self);
        self.declared.drain(before..).for_each(|slot| self.live[slot] = None);
        result
    }

    fn unit(&self) -> &'a Unit {
        &self.executable.units[self.frame.unit]
    }

    fn module(&self) -> &'a Module {
        &self.unit().module
    }

    fn slot_of(&self, variable: VariableId) -> usize {
        self.unit().slots[variable.0]
    }
}
