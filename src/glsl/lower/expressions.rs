//! Expressions and calls.

use super::operations::{Operand, constant, operate};
use super::{Frame, Lowering};
use crate::glsl::builtins::Builtin;
use crate::glsl::language::Feature;
use crate::glsl::link::executable::Definition;
use crate::glsl::tree::{Direction, ExpressionId, ExpressionKind, FunctionId, Operation, Traits};
use crate::glsl::types::{Base, Type};
use crate::ir::{self, I32, Lanes, Mask, Var};
use crate::pipeline::shader::Input;

impl Lowering<'_> {
    pub(super) fn evaluate(&mut self, id: ExpressionId) -> Vec<I32> {
        let module = self.module();
        let expression = &module[id];
        match &expression.kind {
            ExpressionKind::Constant(value) => constant(value),
            ExpressionKind::Variable(_)
            | ExpressionKind::Member(..)
            | ExpressionKind::Index(..)
            | ExpressionKind::Field(..)
            | ExpressionKind::Swizzle(..) => {
                let place = self.place(id);
                self.load(&place)
            }
            ExpressionKind::Operate(Operation::Builtin(Builtin::FixedTransform), _) => {
                (0..4).map(|component| self.kernel.input(Input::FixedPosition, component).bits()).collect()
            }
            ExpressionKind::Operate(operation, operands) => {
                let values = self.evaluate_all(operands);
                let operands: Vec<_> =
                    operands.iter().zip(&values).map(|(&id, value)| (&module[id].ty, &value[..])).collect();
                self.operate(*operation, &operands, &expression.ty)
            }
            ExpressionKind::Lookup(lookup, operands) => {
                let values = self.evaluate_all(operands);
                self.lookup(*lookup, &values, expression.ty.components())
            }
            ExpressionKind::Image(call, operands) => {
                let values = self.evaluate_all(operands);
                self.access_image(*call, &values, expression.ty.components())
            }
            ExpressionKind::Split(builtin, operands) => self.split(*builtin, operands, &expression.ty),
            ExpressionKind::Intrinsic(builtin, operands) => self.intrinsic(*builtin, operands),
            ExpressionKind::Length(array) => vec![self.length(*array)],
            ExpressionKind::Call(function, arguments) => self.call(*function, arguments),
            &ExpressionKind::Assign { target, operation, value, yields_old } => {
                let (place, given) = (self.place(target), self.evaluate(value));
                let Some(operation) = operation else {
                    self.store(&place, &given);
                    return given;
                };
                let old = self.load(&place);
                let new =
                    self.operate(operation, &[(&expression.ty, &old), (&module[value].ty, &given)], &expression.ty);
                self.store(&place, &new);
                if yields_old { old } else { new }
            }
            &ExpressionKind::Conditional(test, yes, no) => {
                let test = self.test(test);
                let (yes, no) = (self.evaluate_where(test, yes), self.evaluate_where(!test, no));
                yes.into_iter().zip(no).map(|(yes, no)| test.select(yes, no)).collect()
            }
            &ExpressionKind::Sequence(first, second) => {
                self.evaluate(first);
                self.evaluate(second)
            }
        }
    }

    /// The operation gives its result, then the value of each output.
    fn split(&mut self, builtin: Builtin, operands: &[ExpressionId], result: &Type) -> Vec<I32> {
        let (module, (inputs, outputs)) = (self.module(), operands.split_at(operands.len() - builtin.outputs()));
        let (values, ty) = (self.evaluate_all(inputs), &module[inputs[0]].ty);
        let mut all = self.operate(
            Operation::Builtin(builtin),
            &values.iter().map(|value| (ty, &value[..])).collect::<Vec<_>>(),
            ty,
        );
        let (rest, output_type) = (
            all.split_off(result.components()),
            if builtin == Builtin::Frexp { ty.with_base(Base::Int) } else { ty.clone() },
        );
        for (&output, value) in outputs.iter().zip(rest.chunks(output_type.components())) {
            let place = self.place(output);
            self.store(&place, &operate(Operation::Construct, &[(&output_type, value)], &module[output].ty));
        }
        all
    }

    pub(super) fn evaluate_all(&mut self, operands: &[ExpressionId]) -> Vec<Vec<I32>> {
        operands.iter().map(|&operand| self.evaluate(operand)).collect()
    }

    pub(super) fn test(&mut self, condition: ExpressionId) -> Mask {
        Mask::from_bits(self.evaluate(condition)[0])
    }

    /// Evaluates an expression that only some lanes reach. The others get any value.
    fn evaluate_where(&mut self, lanes: Mask, id: ExpressionId) -> Vec<I32> {
        // A survey at each link of a long chain of `?:` would take quadratic time.
        const DEEPEST_SURVEYED: usize = 64;
        let (entry, expression) = (self.mask, &self.module()[id]);
        let results: Vec<_> = (0..expression.ty.components()).map(|_| Var::new(I32::from(0))).collect();
        let evaluate =
            |this: &mut Self| results.iter().zip(this.evaluate(id)).for_each(|(result, value)| result.set(value));
        self.mask = entry & lanes;
        if expression.depth > DEEPEST_SURVEYED {
            evaluate(self);
        } else {
            let effects = self.survey.expression(self.frame.unit, id);
            self.skippable(&effects, evaluate);
        }
        self.mask = entry;
        results.into_iter().map(Var::get).collect()
    }

    fn call(&mut self, function: FunctionId, arguments: &[ExpressionId]) -> Vec<I32> {
        let module = self.module();
        let parameters = &module[function].parameters;
        let (mut inputs, mut targets) = (Vec::new(), Vec::new());
        for (parameter, &argument) in parameters.iter().zip(arguments) {
            let place = self.place(argument);
            inputs.push((parameter.direction != Direction::Out).then(|| self.load(&place)));
            if parameter.direction != Direction::In {
                targets.push((place, &parameter.ty, &module[argument].ty));
            }
        }
        let (result, outputs) = match arguments.get(parameters.len()) {
            Some(&uniform) => self.dispatch(function, uniform, inputs),
            None => self.inline(self.unit().definitions[function.0][0], inputs),
        };
        for ((place, from, to), value) in targets.into_iter().zip(outputs) {
            self.store(&place, &operate(Operation::Construct, &[(from, &value)], to));
        }
        result
    }

    /// Like `inline`, for the subroutine that a uniform names.
    fn dispatch(
        &mut self,
        ty: FunctionId,
        uniform: ExpressionId,
        inputs: Vec<Option<Vec<I32>>>,
    ) -> (Vec<I32>, Vec<Vec<I32>>) {
        let (chosen, entry, function, candidates) =
            (self.evaluate(uniform)[0], self.mask, &self.module()[ty], &self.unit().definitions[ty.0]);
        let outputs = function
            .parameters
            .iter()
            .filter(|parameter| parameter.direction != Direction::In)
            .map(|parameter| &parameter.ty);
        let vars: Vec<Vec<_>> = outputs
            .chain([&function.result])
            .map(|ty| (0..ty.components()).map(|_| Var::new(I32::from(0))).collect())
            .collect();
        for &(index, definition) in
            self.executable.subroutines.iter().filter(|subroutine| candidates.contains(&subroutine.1))
        {
            let (lanes, effects) = (chosen.eq(index as i32), self.survey.call(definition));
            self.mask = entry & lanes;
            self.skippable(&effects, |this| {
                let (result, outputs) = this.inline(definition, inputs.clone());
                vars.iter()
                    .flatten()
                    .zip(outputs.into_iter().flatten().chain(result))
                    .for_each(|(var, value)| var.set_where(lanes, value));
            });
        }
        self.mask = entry;
        let mut values: Vec<Vec<_>> = vars.into_iter().map(|vars| vars.into_iter().map(Var::get).collect()).collect();
        (values.pop().unwrap_or_default(), values)
    }

    /// Returns the function's result, and the last values of its `out` and `inout` parameters.
    pub(super) fn inline(
        &mut self,
        definition: Definition,
        inputs: Vec<Option<Vec<I32>>>,
    ) -> (Vec<I32>, Vec<Vec<I32>>) {
        let (function, body) = self.executable.function(definition);
        let caller =
            std::mem::replace(&mut self.frame, Frame::new(definition.unit, self.mask, function.result.components()));
        let outputs = self.scoped(|this| {
            for (&variable, value) in body.arguments.iter().zip(inputs) {
                this.bind(this.slot_of(variable), value);
            }
            body.statements.iter().for_each(|&statement| this.statement(statement));
            let outputs =
                function.parameters.iter().zip(&body.arguments).filter(|pair| pair.0.direction != Direction::In);
            outputs.map(|(_, &variable)| this.load(&this.whole(this.slot_of(variable)))).collect()
        });
        let callee = std::mem::replace(&mut self.frame, caller);
        self.mask = callee.entry;
        (callee.result.into_iter().map(Var::get).collect(), outputs)
    }

    /// Keeps every NaN and infinity in a shader that looks for them.
    fn operate(&self, operation: Operation, operands: &[Operand], result: &Type) -> Vec<I32> {
        let generate = || operate(operation, operands, result);
        let takes_logarithm = matches!(
            operation,
            Operation::Builtin(Builtin::Log | Builtin::Log2 | Builtin::Pow | Builtin::Asinh | Builtin::Acosh)
        );
        if self.executable.traits.contains(Traits::INSPECTS_FLOATS)
            || (takes_logarithm && self.module().language.allows(Feature::Infinities))
        {
            ir::exactly(generate)
        } else {
            generate()
        }
    }
}
