//! Carries the origins of bad values through operations, variables and calls.

use super::{Kind, Sanitizer, UNDEFINED, UNSET, domains};
use crate::glsl::builtins::Builtin;
use crate::glsl::link::executable::Definition;
use crate::glsl::lower::Lowering;
use crate::glsl::lower::observe::naming::plain_name;
use crate::glsl::lower::operations::{Operand, operate};
use crate::glsl::lower::places::Place;
use crate::glsl::tree::{Direction, ExpressionId, ExpressionKind, FunctionId, Operation, Storage};
use crate::glsl::types::{Base, Type};
use crate::ir::{Array, I32, Lanes, Mask, Var};

/// A call in progress. A subroutine runs in a region, so what comes back is in variables.
pub struct Call {
    /// By parameter.
    arguments: Vec<Vec<I32>>,
    outputs: Vec<Vec<Var<I32>>>,
    result: Vec<Var<I32>>,
}

pub fn worst(origins: impl IntoIterator<Item = I32>) -> I32 {
    origins.into_iter().filter(|origin| origin.constant() != Some(0)).reduce(I32::max).unwrap_or(0.into())
}

/// For each word of a value, whether it is part of a NaN or an infinity.
fn not_finite(ty: &Type, value: &[I32]) -> Vec<Mask> {
    let (bases, mut masks) = (ty.bases(), Vec::new());
    let has_all = |word: I32, exponent: i32| (word & exponent).eq(exponent);
    while masks.len() < value.len() {
        match (bases.get(masks.len()), &value[masks.len()..]) {
            (Some(Base::Float), &[word, ..]) => masks.push(has_all(word, 0x7f80_0000)),
            (Some(Base::Double), &[_, high, ..]) => masks.extend([has_all(high, 0x7ff0_0000); 2]),
            _ => masks.push(false.into()),
        }
    }
    masks
}

/// For each component of an operation's result, the worst of the operands' components that it depends on.
fn combine(operation: Operation, operands: &[Operand], origins: &[Vec<I32>], ty: &Type, length: usize) -> Vec<I32> {
    let types = || operands.iter().map(|operand| operand.0).chain([ty]);
    let has_matrix = types().any(|ty| ty.shape().is_some_and(|shape| shape.is_matrix()));
    let of = |operand: usize, component: usize| origins[operand][component % origins[operand].len()];
    if operation == Operation::Construct
        && !types().any(|ty| ty.shape().is_some_and(|shape| shape.base == Base::Double))
    {
        let types: Vec<Type> = operands.iter().map(|operand| operand.0.with_base(Base::Int)).collect();
        let operands: Vec<Operand> = types.iter().zip(origins).map(|(ty, origins)| (ty, &origins[..])).collect();
        return operate(operation, &operands, &ty.with_base(Base::Int));
    }
    if domains::mixes_components(operation, has_matrix)
        || origins.iter().any(|own| own.len() != length && own.len() != 1)
    {
        return vec![worst(origins.iter().flatten().copied()); length];
    }
    if operation == Operation::Builtin(Builtin::Mix) && operands[2].0.has_base(Base::Bool) {
        let chosen = |n: usize| Mask::from_bits(operands[2].1[n % operands[2].1.len()]).select(of(1, n), of(0, n));
        return (0..length).map(|n| worst([chosen(n), of(2, n)])).collect();
    }
    (0..length).map(|n| worst((0..origins.len()).map(|operand| of(operand, n)))).collect()
}

impl Sanitizer {
    /// As many as a conversion has made of them.
    pub(super) fn origins_of(&self, lowering: &Lowering, id: ExpressionId, length: usize) -> Vec<I32> {
        match self.origins.get(&(lowering.frame.unit, id)) {
            Some(origins) if origins.len() == length => origins.clone(),
            _ => vec![self.worst_origin(lowering, [id]); length],
        }
    }

    pub(super) fn worst_origin(&self, lowering: &Lowering, ids: impl IntoIterator<Item = ExpressionId>) -> I32 {
        worst(ids.into_iter().filter_map(|id| self.origins.get(&(lowering.frame.unit, id))).flatten().copied())
    }

    pub(super) fn set_origins(&mut self, lowering: &Lowering, id: ExpressionId, origins: Vec<I32>) {
        self.origins.insert((lowering.frame.unit, id), origins);
    }

    /// Sets the origins of a new value. What is finite again is sound, and a NaN that has no origin yet gets this one.
    pub(super) fn settle(
        &mut self,
        lowering: &Lowering,
        id: ExpressionId,
        ty: &Type,
        value: &[I32],
        inherited: Vec<I32>,
        subject: impl FnOnce() -> String,
    ) {
        let masks = not_finite(ty, value);
        let is_possible = masks.iter().any(|mask| mask.constant() != Some(false));
        let message = || format!("{} NaN or infinite, and that reaches an output", subject());
        let own = self.site(lowering, id, is_possible.into(), message, None);
        let origin = |(inherited, is_bad): (I32, Mask)| {
            (inherited.ge(UNDEFINED) | is_bad).bits() & inherited.eq(0).select(own, inherited)
        };
        self.set_origins(lowering, id, inherited.into_iter().zip(masks).map(origin).collect());
    }

    pub(super) fn follow_operation(
        &mut self,
        lowering: &mut Lowering,
        id: ExpressionId,
        operation: Operation,
        (sources, operands): (&[ExpressionId], &[Operand]),
        (ty, value): Operand,
    ) {
        let origins: Vec<_> =
            sources.iter().zip(operands).map(|(&id, operand)| self.origins_of(lowering, id, operand.1.len())).collect();
        let mut inherited = combine(operation, operands, &origins, ty, value.len());
        let base = operands.first().and_then(|operand| operand.0.shape()).map_or(Base::Double, |shape| shape.base);
        for (component, origin) in inherited.iter_mut().enumerate().filter(|_| base != Base::Double) {
            let arguments: Vec<I32> = operands.iter().map(|operand| operand.1[component % operand.1.len()]).collect();
            let Some((lanes, rule)) = domains::violation(operation, base, &arguments) else { break };
            let culprits = domains::culprits(operation, &arguments);
            let details =
                (if culprits.len() == 1 { "; it got {}" } else { "; it got {} and {}" }, Type::vector(base, 1));
            let lanes = lanes & origin.lt(UNDEFINED);
            let site =
                self.site(lowering, id, lanes, || format!("an argument is outside its domain: {rule}"), Some(details));
            self.bad_arguments.offer(lanes & lowering.mask, site, culprits);
            *origin = lanes.select(site | UNDEFINED, *origin);
        }
        if domains::takes_derivatives(operation) {
            self.check_derivative(lowering, id, true.into(), "a derivative is taken");
        }
        self.settle(lowering, id, ty, value, inherited, || {
            format!("the result of {} is", domains::spelling(operation))
        });
    }

    pub(super) fn bind(&mut self, slot: usize, length: usize, origins: Option<Vec<I32>>) {
        let array = Array::new(length as u32);
        (0..).zip(origins.into_iter().flatten()).for_each(|(scalar, origin)| array.element(scalar).set(!origin));
        self.variables.insert(slot, array);
    }

    /// Of a scalar of a variable. It may be `UNSET`.
    pub(super) fn held(&self, slot: usize, scalar: I32) -> I32 {
        self.variables.get(&slot).map_or(0.into(), |array| !array.get_at(scalar))
    }

    pub(super) fn follow_read(&mut self, lowering: &mut Lowering, id: ExpressionId, place: &Place, value: &[I32]) {
        let module = lowering.module();
        let name = || plain_name(module, id);
        let origins = match (lowering.words(place), place.slot()) {
            (Some(words), slot) => self.check_load(lowering, id, &words, slot),
            (_, Some(slot)) if self.variables.contains_key(&slot) => {
                let origin = |scalar| {
                    let held = self.held(slot, place.address(scalar));
                    let unset = self
                        .undefined(lowering, id, held.eq(UNSET), || format!("`{}` is read before it is set", name()));
                    held.eq(UNSET).select(unset, held)
                };
                let origins = (0..value.len()).map(origin).collect();
                return self.set_origins(lowering, id, origins);
            }
            (_, Some(slot)) if lowering.executable.slots[slot].variable.storage == Storage::Input => {
                place.choose(|scalar| self.input_origin(lowering, id, slot, scalar))
            }
            (_, Some(_)) => vec![0.into(); value.len()],
            (_, None) => {
                let mut whole = id;
                while let (
                    None,
                    ExpressionKind::Index(base, _) | ExpressionKind::Field(base, _) | ExpressionKind::Swizzle(base, _),
                ) = (lowering.buffer_of(whole), &module[whole].kind)
                {
                    whole = *base;
                }
                let origins = self.origins_of(lowering, whole, module[whole].ty.components());
                return self.set_origins(lowering, id, place.choose(|scalar| origins[scalar]));
            }
        };
        self.settle(lowering, id, &module[id].ty, value, origins, || format!("`{}` is", name()));
    }

    pub(super) fn follow_write(
        &mut self,
        lowering: &mut Lowering,
        target: ExpressionId,
        place: &Place,
        source: ExpressionId,
        length: usize,
    ) {
        let origins = self.origins_of(lowering, source, length);
        if let Some(words) = lowering.words(place) {
            self.check_store(lowering, target, &words, place.slot());
            if !words.slots.is_empty() {
                self.fault(lowering, Kind::BadOutput, worst(origins).max(0), &[]);
            }
        } else if let Some(array) = place.slot().and_then(|slot| self.variables.get(&slot)) {
            origins
                .into_iter()
                .enumerate()
                .for_each(|(scalar, origin)| array.set_at(place.address(scalar), !origin, lowering.mask));
        }
    }

    pub(super) fn keep_arm(&mut self, lowering: &Lowering, id: ExpressionId) {
        let origins = self.origins_of(lowering, id, lowering.module()[id].ty.components());
        self.arms.insert((lowering.frame.unit, id), origins.into_iter().map(Var::new).collect());
    }

    pub(super) fn follow_choice(&mut self, lowering: &Lowering, id: ExpressionId, test: Mask, arms: [ExpressionId; 2]) {
        let [yes, no] = arms.map(|arm| self.arms.remove(&(lowering.frame.unit, arm)).unwrap_or_default());
        let of = |arm: &[Var<I32>], scalar: usize| arm.get(scalar).map_or(0.into(), |origin| origin.get());
        let origins =
            (0..lowering.module()[id].ty.components()).map(|scalar| test.select(of(&yes, scalar), of(&no, scalar)));
        self.set_origins(lowering, id, origins.collect());
    }

    pub(super) fn begin_call(
        &mut self,
        lowering: &Lowering,
        id: ExpressionId,
        function: FunctionId,
        arguments: &[ExpressionId],
    ) {
        let function = &lowering.module()[function];
        let message = || format!("`{}` ends without returning a value", function.name);
        let missing = self.undefined(lowering, id, (function.result != Type::Void).into(), message);
        let vars = |origin: I32, ty: &Type| (0..ty.components()).map(|_| Var::new(origin)).collect();
        let (arguments, outputs) = (function.parameters.iter().zip(arguments))
            .map(|(parameter, &argument)| match parameter.direction {
                Direction::In => (self.origins_of(lowering, argument, parameter.ty.components()), Vec::new()),
                Direction::Out => (Vec::new(), vars(0.into(), &parameter.ty)),
                _ => (self.origins_of(lowering, argument, parameter.ty.components()), vars(0.into(), &parameter.ty)),
            })
            .unzip();
        self.calls.push(Call { arguments, outputs, result: vars(missing, &function.result) });
    }

    pub(super) fn enter(&mut self, lowering: &Lowering, definition: Definition) {
        let arguments = self.calls.last().map(|call| call.arguments.clone()).unwrap_or_default();
        for (&variable, origins) in lowering.executable.function(definition).1.arguments.iter().zip(arguments) {
            if !origins.is_empty() {
                self.bind(lowering.slot_of(variable), origins.len(), Some(origins));
            }
        }
    }

    pub(super) fn follow_return(&mut self, lowering: &Lowering, source: ExpressionId) {
        let Some(Call { result, .. }) = self.calls.last() else { return };
        result
            .iter()
            .zip(self.origins_of(lowering, source, result.len()))
            .for_each(|(var, origin)| var.set_where(lowering.mask, origin));
    }

    pub(super) fn leave(&mut self, lowering: &Lowering, definition: Definition) {
        let outputs = self.calls.last().map_or(&[][..], |call| &call.outputs);
        for (&variable, vars) in lowering.executable.function(definition).1.arguments.iter().zip(outputs) {
            for (scalar, var) in (0..).zip(vars) {
                var.set_where(lowering.frame.entry, self.held(lowering.slot_of(variable), scalar.into()));
            }
        }
    }

    pub(super) fn end_call(&mut self, lowering: &Lowering, id: ExpressionId, arguments: &[ExpressionId]) {
        let Some(Call { outputs, result, .. }) = self.calls.pop() else { return };
        for (&id, vars) in arguments.iter().zip(outputs).chain([(&id, result)]) {
            self.set_origins(lowering, id, vars.into_iter().map(Var::get).collect());
        }
    }
}
