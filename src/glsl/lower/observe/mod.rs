//! Adds code for the debugging options to a shader while it is lowered.
//!
//! The lowering tells an observer what it does, and the observer only reads the shader's values. So what it sees is
//! what the real kernels compute.

mod naming;
mod narrate;
mod sanitize;
mod trace;

pub use naming::show;
pub use sanitize::describe_finding;

use std::sync::Arc;

use parking_lot::Mutex;

use super::Lowering;
use super::memory::Words;
use super::operations::Operand;
use super::places::Place;
use crate::glsl::builtins::{ImageCall, Lookup};
use crate::glsl::link::executable::Definition;
use crate::glsl::predefined::Semantic;
use crate::glsl::tree::{ExpressionId, FunctionId, Operation, StatementId, VariableId};
use crate::glsl::{Stage, Type};
use crate::ir::{I32, Lanes, Mask};
use crate::pipeline::journal::Purpose;
use crate::pipeline::shader::Input;

/// What a copy of a shader is observed for.
#[derive(Clone)]
pub enum Watch {
    /// With what its entries stand for. Each lowering adds its own.
    Trace(Arc<Mutex<Vec<narrate::Step>>>),
    Sanitize,
}

impl Watch {
    /// About how many times larger an observer makes a shader.
    pub const GROWTH: usize = 12;

    pub fn new(purpose: Purpose) -> Watch {
        if purpose == Purpose::Trace { Watch::Trace(Arc::default()) } else { Watch::Sanitize }
    }

    /// Whether each invocation must run exactly once. The sanitizer need not see fragments that are hidden.
    pub(super) fn has_effects(&self, stage: Stage) -> bool {
        matches!(self, Watch::Trace(_)) || stage < Stage::Fragment
    }

    pub(super) fn observer(&self, lowering: &mut Lowering) -> Box<dyn Observer> {
        match self {
            Watch::Trace(steps) => Box::new(trace::Tracer::new(lowering, steps.clone())),
            Watch::Sanitize => Box::new(sanitize::Sanitizer::new()),
        }
    }

    pub(super) fn narrate(&self, entries: &[u32]) -> Vec<String> {
        if let Watch::Trace(steps) = self { narrate::narrate(&steps.lock(), entries) } else { Vec::new() }
    }
}

/// What the lowering has just done, or with a verb in the present is about to do, for the lanes of its mask.
pub enum Event<'a> {
    Evaluated {
        id: ExpressionId,
        value: &'a [I32],
    },
    /// `id` is a compound assignment, or an operation on `sources`.
    Operated {
        id: ExpressionId,
        operation: Operation,
        sources: &'a [ExpressionId],
        operands: &'a [Operand<'a>],
        ty: &'a Type,
        value: &'a [I32],
    },
    Read {
        id: ExpressionId,
        place: &'a Place,
        value: &'a [I32],
    },
    /// From one of some uniform blocks. The offsets are in words from `first`.
    ReadBlock {
        id: ExpressionId,
        blocks: &'a [(usize, Mask)],
        first: I32,
        offsets: &'a [usize],
        value: &'a [I32],
    },
    Written {
        target: ExpressionId,
        place: &'a Place,
        source: ExpressionId,
        value: &'a [I32],
    },
    /// The count is zero for an array that ends with its buffer.
    Indexed {
        index: ExpressionId,
        value: I32,
        count: usize,
    },
    Bound {
        slot: usize,
        length: usize,
        is_set: bool,
    },
    Initialized {
        statement: StatementId,
        variable: VariableId,
        source: ExpressionId,
    },
    LookedUp {
        id: ExpressionId,
        lookup: Lookup,
        operands: &'a [Vec<I32>],
        result: &'a [I32],
    },
    UsedImage {
        id: ExpressionId,
        call: ImageCall,
        operands: &'a [Vec<I32>],
        result: &'a [I32],
    },
    Atomic {
        id: ExpressionId,
        word: &'a Words,
        changes: bool,
    },
    /// Any condition or selector.
    Decides(ExpressionId),
    /// An `if` or a `switch`.
    Branched {
        statement: StatementId,
        on: ExpressionId,
        value: I32,
    },
    /// One side of a `?:`, still inside its region.
    Arm(ExpressionId),
    Chose {
        id: ExpressionId,
        test: Mask,
        arms: [ExpressionId; 2],
    },
    /// With its keyword.
    Jumps(StatementId, &'static str),
    LoopBegins(StatementId),
    Turn,
    LoopEnds,
    Calls {
        id: ExpressionId,
        function: FunctionId,
        arguments: &'a [ExpressionId],
    },
    /// `main` too, and each subroutine that a call may go to.
    Entered(Definition),
    Returns {
        statement: StatementId,
        source: ExpressionId,
        value: &'a [I32],
    },
    Leaves(Definition),
    Called {
        id: ExpressionId,
        arguments: &'a [ExpressionId],
    },
    Outputs,
    End,
}

pub(super) trait Observer {
    /// It is not told of what it has the lowering do.
    fn see(&mut self, lowering: &mut Lowering, event: Event);
}

impl Lowering<'_> {
    #[inline]
    pub(super) fn observe(&mut self, event: Event) {
        if let Some(mut observer) = self.observer.take() {
            observer.see(self, event);
            self.observer = Some(observer);
        }
    }

    /// For code that is only tried out.
    pub(super) fn unobserved<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let observer = self.observer.take();
        let result = body(self);
        self.observer = observer;
        result
    }

    /// See `Finding::invocation`.
    fn invocation(&mut self) -> [I32; 3] {
        let inputs = match self.executable.stage {
            Stage::Compute => return [0, 1, 2].map(|axis| self.read_built_in(Semantic::GlobalInvocationId, axis)),
            Stage::Fragment => {
                let [x, y] = [0, 1].map(|axis| self.kernel.input(Input::FragCoord, axis).truncate_to_int());
                return [x, y, 0.into()];
            }
            Stage::Vertex => [Input::VertexId, Input::InstanceId],
            _ => [Input::PrimitiveId, Input::InvocationId],
        };
        let [first, second] = inputs.map(|input| self.kernel.input(input, 0).bits());
        [first, second, 0.into()]
    }
}
