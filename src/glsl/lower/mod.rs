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
mod memory;
mod real;

mod noise;
mod operations;
mod packing;
mod places;
pub(super) mod state;
mod textures;

pub use self::interface::frag_coord;
pub use self::operations::{fold, ignoring_nan};

use std::rc::Rc;

use self::effects::Survey;
use super::link::executable::{Executable, Slot, Unit};
use super::predefined::Semantic;
use super::room;
use super::tree::{Module, Storage, VariableId};
use crate::glsl::tree::{StageLayout, Traits};
use crate::glsl::variable::{Auxiliary, Variable};
use crate::ir::{self, Array, F32, I32, Lanes, Mask, Var};
use crate::pipeline::shader::{
    GeometryShape, Input, Output, PatchShape, Shader, Spacing, Stage, TessellationShape, Varying, WorkGroupShape,
};

impl Shader for Executable {
    fn emit(&self, kernel: &mut dyn Stage) {
        room::with_room_for(self.depth, || Lowering::new(self, kernel).run());
    }

    fn size(&self) -> usize {
        self.size
    }

    fn discards(&self) -> bool {
        self.traits.contains(Traits::DISCARDS)
    }

    fn has_effects(&self) -> bool {
        self.traits.contains(Traits::WRITES_MEMORY)
    }

    fn writes(&self, output: Output) -> bool {
        let (semantic, element) = match output {
            Output::Layer => (Semantic::Layer, 0),
            Output::ViewportIndex => (Semantic::ViewportIndex, 0),
            Output::SampleMask => (Semantic::SampleMask, 0),
            Output::Varying(Varying::CullDistance(index)) => (Semantic::CullDistance, index.into()),
            _ => return false,
        };
        self.built_in(semantic, Storage::Output)
            .is_some_and(|slot| interface::is_written_output(slot) && element < slot.variable.used_type().components())
    }

    fn reads_coverage(&self) -> bool {
        let reads = |variable: &Variable| {
            variable.auxiliary == Some(Auxiliary::Centroid)
                || (variable.semantic, variable.storage) == (Some(Semantic::SampleMask), Storage::Input)
        };
        self.traits.contains(Traits::INTERPOLATES)
            || self.slots.iter().any(|slot| slot.variable.referenced && reads(&slot.variable))
    }

    fn tests_early(&self) -> bool {
        self.layout.early_fragment_tests
    }

    fn runs_per_sample(&self) -> bool {
        let is_per_sample = |variable: &Variable| {
            variable.auxiliary == Some(Auxiliary::Sample)
                || matches!(variable.semantic, Some(Semantic::SampleId | Semantic::SamplePosition))
        };
        self.stage == super::Stage::Fragment
            && self.slots.iter().any(|slot| slot.variable.referenced && is_per_sample(&slot.variable))
    }

    fn blend_support(&self) -> u16 {
        self.layout.blend_support
    }

    fn writes_depth(&self) -> bool {
        self.built_in(Semantic::FragDepth, Storage::Output).is_some_and(interface::is_written_output)
    }

    fn writes_stencil(&self) -> bool {
        self.built_in(Semantic::StencilReference, Storage::Output).is_some_and(interface::is_written_output)
    }

    fn geometry(&self) -> Option<GeometryShape> {
        let StageLayout { input, output, max_vertices, invocations, .. } = self.layout;
        Some(GeometryShape {
            input: input?,
            output: output?,
            max_vertices: max_vertices?,
            invocations: invocations.unwrap_or(1),
            streams: self.streams,
        })
    }

    fn patch(&self) -> Option<PatchShape> {
        Some(PatchShape { vertices: self.layout.vertices?, words: self.routing.words })
    }

    fn tessellation(&self) -> Option<TessellationShape> {
        let StageLayout { domain, spacing, clockwise, point_mode, .. } = self.layout;
        Some(TessellationShape {
            domain: domain?,
            spacing: spacing.unwrap_or(Spacing::Equal),
            is_clockwise: clockwise == Some(true),
            point_mode,
        })
    }

    fn work_group(&self) -> Option<WorkGroupShape> {
        Some(WorkGroupShape {
            size: self.layout.local_size?.map(|size| size as u32),
            shared_bytes: 4 * self.routing.words,
        })
    }

    fn exports(&self) -> usize {
        self.routing.exports.len()
    }
}

/// A variable that is in scope.
struct Live {
    content: Content,
    /// The lanes that can see it. An assignment by all of them needs no select.
    owners: Mask,
    /// A loop counter that is the same in every lane.
    shared: bool,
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
    kernel: &'a mut dyn Stage,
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
    /// The instruction count past which no loop is unrolled.
    unroll_until: usize,
}

impl Frame {
    fn new(unit: usize, entry: Mask, result_components: usize) -> Self {
        let result = (0..result_components).map(|_| Var::new(0.into())).collect();
        Self { unit, entry, returned: Var::new(false.into()), result, continued: Var::new(false.into()), broken: None }
    }
}

impl<'a> Lowering<'a> {
    fn new(executable: &'a Executable, kernel: &'a mut dyn Stage) -> Self {
        const UNROLLING_BUDGET: usize = 20_000;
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
            unroll_until: ir::instruction_count() + UNROLLING_BUDGET,
        }
    }

    fn run(mut self) {
        let executable = self.executable;
        for (index, slot) in executable.slots.iter().enumerate().filter(|(_, slot)| slot.active) {
            self.start_global(index, slot);
        }
        for (index, unit) in executable.units.iter().enumerate() {
            self.frame.unit = index;
            unit.module.prologue.statements.iter().for_each(|&statement| self.statement(statement));
        }
        self.inline(executable.main, Vec::new());
        if !matches!(executable.stage, super::Stage::Geometry | super::Stage::TessControl) {
            self.write_outputs();
        }
        if self.has_loop {
            let spent = self.fuel.get().le(0) & self.kernel.real();
            self.kernel.bindings().cut_short(spent);
        }
    }

    fn start_global(&mut self, index: usize, slot: &Slot) {
        let (variable, is_vertex) = (&slot.variable, self.executable.stage == super::Stage::Vertex);
        match (variable.storage, variable.semantic) {
            (_, Some(Semantic::State(state))) => {
                let elements = slot.variable.used_type().components() / variable.ty.element_or_self().components();
                // A material may change between the vertices of a primitive.
                let per_vertex = |attribute| std::array::from_fn(|i| self.kernel.input(Input::Attribute(attribute), i));
                let materials = || if is_vertex { state::materials(per_vertex) } else { state::current_materials() };
                let values = state::uniform(state, elements, materials).into_iter().map(F32::bits).collect();
                self.live[index] = Some(Live { content: Content::Values(values), owners: self.mask, shared: false });
            }
            (Storage::Output, _) if self.executable.stage == super::Stage::TessControl => {}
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
        let content = if length > most_values && !variable.ty.has_opaque() {
            let array = Array::new(length as u32);
            value.into_iter().flatten().zip(0..).for_each(|(scalar, index)| array.element(index).set(scalar));
            Content::Memory(array, length)
        } else {
            Content::Values(value.unwrap_or_else(|| vec![0.into(); length]))
        };
        self.live[slot] = Some(Live { content, owners: self.mask, shared: false });
        if variable.storage == Storage::Local {
            self.declared.push(slot);
        }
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
