//! Expressions and calls.

use super::observe::Event;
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
        let value = self.value_of(id);
        self.observe(Event::Evaluated { id, value: &value });
        value
    }

    fn value_of(&mut self, id: ExpressionId) -> Vec<I32> {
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
                self.read(id, &place)
            }
            ExpressionKind::Operate(Operation::Builtin(Builtin::FixedTransform), _) => {
                (0..4).map(|component| self.kernel.input(Input::FixedPosition, component).bits()).collect()
            }
            ExpressionKind::Operate(Operation::Builtin(builtin), sources)
                if builtin.is_noise() && module.language.allows(Feature::SilentNoise) =>
            {
                self.evaluate_all(sources);
                vec![0.into(); expression.ty.components()]
            }
            &ExpressionKind::Operate(operation, ref sources) => {
                let values = self.evaluate_all(sources);
                let operands: Vec<_> =
                    sources.iter().zip(&values).map(|(&id, value)| (&module[id].ty, &value[..])).collect();
                self.operate(id, operation, sources, &operands, &expression.ty)
            }
            &ExpressionKind::Lookup(lookup, ref operands) => {
                let operands = &self.evaluate_all(operands);
                let result = self.lookup(lookup, operands, expression.ty.components());
                self.observe(Event::LookedUp { id, lookup, operands, result: &result });
                result
            }
            &ExpressionKind::Image(call, ref operands) => {
                let operands = &self.evaluate_all(operands);
                let result = self.access_image(call, operands, expression.ty.components());
                self.observe(Event::UsedImage { id, call, operands, result: &result });
                result
            }
            ExpressionKind::Split(builtin, operands) => self.split(id, *builtin, operands),
            ExpressionKind::Intrinsic(builtin, operands) => self.intrinsic(id, *builtin, operands),
            ExpressionKind::Length(array) => vec![self.length(*array)],
            ExpressionKind::Call(function, arguments) => self.call(id, *function, arguments),
            &ExpressionKind::Assign { target, operation, value, yields_old } => {
                let (place, given) = (self.place(target), self.evaluate(value));
                let Some(operation) = operation else {
                    self.write(target, &place, value, &given);
                    return given;
                };
                let old = self.read(target, &place);
                let operands = [(&expression.ty, &old[..]), (&module[value].ty, &given[..])];
                let new = self.operate(id, operation, &[target, value], &operands, &expression.ty);
                self.write(target, &place, id, &new);
                if yields_old { old } else { new }
            }
            &ExpressionKind::Conditional(test, yes, no) => {
                let test = self.test(test);
                let values = self.evaluate_where(test, yes).into_iter().zip(self.evaluate_where(!test, no));
                self.observe(Event::Chose { id, test, arms: [yes, no] });
                values.map(|(yes, no)| test.select(yes, no)).collect()
            }
            &ExpressionKind::Sequence(first, second) => {
                self.evaluate(first);
                self.evaluate(second)
            }
        }
    }

    /// The operation gives its result, then the value of each output.
    fn split(&mut self, id: ExpressionId, builtin: Builtin, operands: &[ExpressionId]) -> Vec<I32> {
        let (module, (inputs, outputs)) = (self.module(), operands.split_at(operands.len() - builtin.outputs()));
        let (values, ty, result) = (self.evaluate_all(inputs), &module[inputs[0]].ty, &module[id].ty);
        let mut all = self.operate(
            id,
            Operation::Builtin(builtin),
            inputs,
            &values.iter().map(|value| (ty, &value[..])).collect::<Vec<_>>(),
            ty,
        );
        let (rest, output_type) = (
            all.split_off(result.components()),
            if builtin == Builtin::Frexp { ty.with_base(Base::Int) } else { ty.clone() },
        );
        for (&output, value) in outputs.iter().zip(rest.chunks(output_type.components())) {
            let place = self.place(output);
            let converted = operate(Operation::Construct, &[(&output_type, value)], &module[output].ty);
            self.write(output, &place, id, &converted);
        }
        all
    }

    pub(super) fn evaluate_all(&mut self, operands: &[ExpressionId]) -> Vec<Vec<I32>> {
        operands.iter().map(|&operand| self.evaluate(operand)).collect()
    }

    pub(super) fn test(&mut self, condition: ExpressionId) -> Mask {
        let value = self.evaluate(condition)[0];
        self.observe(Event::Decides(condition));
        Mask::from_bits(value)
    }

    /// Evaluates an expression that only some lanes reach. The others get any value.
    fn evaluate_where(&mut self, lanes: Mask, id: ExpressionId) -> Vec<I32> {
        // A survey at each link of a long chain of `?:` would take quadratic time.
        const DEEPEST_SURVEYED: usize = 64;
        let (entry, expression) = (self.mask, &self.module()[id]);
        let results: Vec<_> = (0..expression.ty.components()).map(|_| Var::new(I32::from(0))).collect();
        let evaluate = |this: &mut Self| {
            results.iter().zip(this.evaluate(id)).for_each(|(result, value)| result.set(value));
            this.observe(Event::Arm(id));
        };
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

    fn call(&mut self, id: ExpressionId, function: FunctionId, arguments: &[ExpressionId]) -> Vec<I32> {
        let module = self.module();
        let parameters = &module[function].parameters;
        let (mut inputs, mut targets) = (Vec::new(), Vec::new());
        for (parameter, &argument) in parameters.iter().zip(arguments) {
            let place = self.place(argument);
            inputs.push((parameter.direction != Direction::Out).then(|| self.read(argument, &place)));
            if parameter.direction != Direction::In {
                targets.push((place, &parameter.ty, argument));
            }
        }
        self.observe(Event::Calls { id, function, arguments });
        let (result, outputs) = match arguments.get(parameters.len()) {
            Some(&uniform) => self.dispatch(function, uniform, inputs),
            None => self.inline(self.unit().definitions[function.0][0], inputs),
        };
        self.observe(Event::Called { id, arguments });
        for ((place, from, argument), value) in targets.into_iter().zip(outputs) {
            let converted = operate(Operation::Construct, &[(from, &value)], &module[argument].ty);
            self.write(argument, &place, argument, &converted);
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
            this.observe(Event::Entered(definition));
            body.statements.iter().for_each(|&statement| this.statement(statement));
            this.observe(Event::Leaves(definition));
            let outputs =
                function.parameters.iter().zip(&body.arguments).filter(|pair| pair.0.direction != Direction::In);
            outputs.map(|(_, &variable)| this.load(&this.whole(this.slot_of(variable)))).collect()
        });
        let callee = std::mem::replace(&mut self.frame, caller);
        self.mask = callee.entry;
        (callee.result.into_iter().map(Var::get).collect(), outputs)
    }

    /// Keeps every NaN and infinity in a shader that looks for them.
    fn operate(
        &mut self,
        id: ExpressionId,
        operation: Operation,
        sources: &[ExpressionId],
        operands: &[Operand],
        result: &Type,
    ) -> Vec<I32> {
        let generate = || operate(operation, operands, result);
        let takes_logarithm = matches!(
            operation,
            Operation::Builtin(Builtin::Log | Builtin::Log2 | Builtin::Pow | Builtin::Asinh | Builtin::Acosh)
        );
        let value = if self.executable.traits.contains(Traits::EXACT)
            || (takes_logarithm && self.module().language.allows(Feature::Infinities))
        {
            ir::exactly(generate)
        } else {
            generate()
        };
        self.observe(Event::Operated { id, operation, sources, operands, ty: result, value: &value });
        value
    }
}
