//! Operators, and the implicit conversions that they allow.

use super::*;
use crate::glsl::builtins::Builtin;
use crate::glsl::types::Shape;

fn is_shift(operator: Token) -> bool {
    matches!(operator.text, "<<" | ">>" | "<<=" | ">>=")
}

impl Checker<'_> {
    pub(super) fn converts(&self, from: &Type, to: &Type) -> bool {
        from == to
            || from
                .shape()
                .zip(to.shape())
                .is_some_and(|(from, to)| to == Shape { base: to.base, ..from } && self.widens(from.base, to.base))
    }

    fn widens(&self, from: Base, to: Base) -> bool {
        match (from, to) {
            (Base::Int | Base::Uint, Base::Float) => self.allows(Feature::ImplicitConversions),
            (Base::Int, Base::Uint) => self.allows(Feature::RankedConversions),
            (Base::Int | Base::Uint | Base::Float, Base::Double) => true,
            _ => false,
        }
    }

    /// Converts a value for the use that `purpose` names.
    pub(super) fn convert(
        &mut self,
        at: Position,
        value: ExpressionId,
        to: &Type,
        purpose: &str,
    ) -> Result<ExpressionId> {
        match self.type_of(value) {
            from if from == to => Ok(value),
            from if self.converts(from, to) => self.operate(at, Operation::Construct, vec![value], to.clone()),
            from => fail!(at, "{purpose} needs `{to}`, not `{from}`"),
        }
    }

    /// Converts one operand to the base type of the other, where that is allowed.
    fn balance(&mut self, at: Position, mut operands: [ExpressionId; 2]) -> Result<[ExpressionId; 2]> {
        for (this, other) in [(0, 1), (1, 0)] {
            if let (Some(shape), Some(Shape { base, .. })) =
                (self.type_of(operands[this]).shape(), self.type_of(operands[other]).shape())
                && self.widens(shape.base, base)
            {
                operands[this] = self.convert(at, operands[this], &Type::Basic(Shape { base, ..shape }), "")?;
            }
        }
        Ok(operands)
    }

    /// Whole arrays became values in GLSL 1.20.
    pub(super) fn require_whole_value(&self, at: Position, ty: &Type, verb: &str) -> Result<()> {
        if *ty == Type::Void || ty.has_opaque() || ty.is_unsized() || ty.is_unsized_within() {
            fail!(at, "`{ty}` cannot be {verb}");
        }
        if ty.is_array() || (ty.has_array() && self.version().es) {
            self.require(at, Feature::ArrayValues, &format!("for `{ty}` to be {verb}, the shader"))?;
        }
        Ok(())
    }

    fn numeric(&self, operand: ExpressionId) -> Option<Shape> {
        self.type_of(operand).shape().filter(|shape| shape.base != Base::Bool)
    }

    pub fn unary(&mut self, operator: Token, operand: ExpressionId) -> Result<ExpressionId> {
        let ty = self.type_of(operand).clone();
        let numeric = self.numeric(operand).is_some();
        match operator.text {
            "+" if numeric => self.operate(operator.at, Operation::Construct, vec![operand], ty),
            "-" if numeric => self.operate(operator.at, Operation::Negate, vec![operand], ty),
            "!" if ty == Type::BOOL => self.operate(operator.at, Operation::Builtin(Builtin::Not), vec![operand], ty),
            "~" if self.numeric(operand).is_some_and(|shape| shape.base.is_integer()) => {
                self.require(operator.at, Feature::Integers, "`~`")?;
                self.operate(operator.at, Operation::Builtin(Builtin::Not), vec![operand], ty)
            }
            other => fail!(operator.at, "`{other}` does not apply to `{ty}`"),
        }
    }

    /// `++` or `--`.
    pub fn step(&mut self, operator: Token, target: ExpressionId, postfix: bool) -> Result<ExpressionId> {
        let Some(shape) = self.numeric(target) else {
            fail!(operator.at, "`{}` does not apply to `{}`", operator.text, self.type_of(target));
        };
        self.mark_written(operator.at, target)?;
        let one = self.literal(operator.at, Literal::Int(1))?;
        let value = self.operate(operator.at, Operation::Construct, vec![one], Type::vector(shape.base, 1))?;
        let operation = Some(if operator.text == "++" { Operation::Add } else { Operation::Subtract });
        let kind = ExpressionKind::Assign { target, operation, value, yields_old: postfix };
        self.add(operator.at, kind, Type::Basic(shape))
    }

    /// The operation and result type of an arithmetic or bit operator.
    fn arithmetic(&self, operator: Token, [left, right]: [ExpressionId; 2]) -> Result<(Operation, Type)> {
        let operation = match operator.text.trim_end_matches('=') {
            "+" => Operation::Add,
            "-" => Operation::Subtract,
            "*" => Operation::Multiply,
            "/" => Operation::Divide,
            "%" => Operation::Remainder,
            "&" => Operation::And,
            "|" => Operation::Or,
            "^" => Operation::Xor,
            "<<" => Operation::ShiftLeft,
            ">>" => Operation::ShiftRight,
            _ => return self.mismatch(operator, left, right),
        };
        let needs_integers =
            !matches!(operation, Operation::Add | Operation::Subtract | Operation::Multiply | Operation::Divide);
        if needs_integers {
            self.require(operator.at, Feature::Integers, &operator.describe())?;
        }

        let product = operation == Operation::Multiply;
        let result = match (self.numeric(left), self.numeric(right)) {
            (Some(a), Some(b)) if needs_integers && !(a.base.is_integer() && b.base.is_integer()) => None,
            (Some(a), Some(b)) if is_shift(operator) => (b.is_scalar() || a.rows == b.rows).then_some(a),
            (Some(a), Some(b)) if a.base != b.base => None,
            (Some(a), Some(b)) if a.is_scalar() => Some(b),
            (Some(a), Some(b)) if b.is_scalar() => Some(a),
            (Some(a), Some(b)) if product && a.is_matrix() => {
                (a.columns == b.rows).then_some(Shape { rows: a.rows, ..b })
            }
            (Some(a), Some(b)) if product && b.is_matrix() => {
                (a.rows == b.rows).then_some(Shape { rows: b.columns, ..a })
            }
            (a, b) => a.filter(|_| a == b),
        };
        match result {
            Some(shape) => Ok((operation, Type::Basic(shape))),
            None => self.mismatch(operator, left, right),
        }
    }

    fn mismatch<T>(&self, operator: Token, left: ExpressionId, right: ExpressionId) -> Result<T> {
        let (a, b) = (self.type_of(left), self.type_of(right));
        let mixed = matches!((self.numeric(left), self.numeric(right)), (Some(a), Some(b)) if a.base != b.base);
        let hint =
            if mixed { format!("; {} does not convert between them unasked", self.version()) } else { "".into() };
        fail!(operator.at, "`{}` does not apply to `{a}` and `{b}`{hint}", operator.text)
    }

    pub fn binary(&mut self, operator: Token, left: ExpressionId, right: ExpressionId) -> Result<ExpressionId> {
        let at = operator.at;
        let [left, right] = if is_shift(operator) { [left, right] } else { self.balance(at, [left, right])? };
        let ty = self.type_of(left).clone();
        let alike = ty == *self.type_of(right);
        let ordered = alike && self.numeric(left).is_some_and(Shape::is_scalar);
        let logical = alike && ty == Type::BOOL;
        let operation = match operator.text {
            "&&" | "||" if logical => {
                let settled = self.literal(at, Literal::Bool(operator.text == "||"))?;
                let (yes, no) = if operator.text == "||" { (settled, right) } else { (right, settled) };
                return self.conditional(at, left, yes, no);
            }
            "^^" if logical => Operation::NotEqual,
            "==" | "!=" if alike => {
                self.require_whole_value(at, &ty, "compared")?;
                if operator.text == "==" { Operation::Equal } else { Operation::NotEqual }
            }
            "<" if ordered => Operation::Builtin(Builtin::LessThan),
            "<=" if ordered => Operation::Builtin(Builtin::LessThanEqual),
            ">" if ordered => Operation::Builtin(Builtin::GreaterThan),
            ">=" if ordered => Operation::Builtin(Builtin::GreaterThanEqual),
            "&&" | "||" | "^^" | "==" | "!=" | "<" | "<=" | ">" | ">=" => return self.mismatch(operator, left, right),
            _ => {
                let (operation, result) = self.arithmetic(operator, [left, right])?;
                return self.operate(at, operation, vec![left, right], result);
            }
        };
        self.operate(at, operation, vec![left, right], Type::BOOL)
    }

    pub fn assign(&mut self, operator: Token, target: ExpressionId, value: ExpressionId) -> Result<ExpressionId> {
        let (at, ty) = (operator.at, self.type_of(target).clone());
        self.mark_written(at, target)?;
        let (operation, value) = if operator.text == "=" {
            self.require_whole_value(at, &ty, "assigned")?;
            (None, self.convert(at, value, &ty, "this assignment")?)
        } else {
            let operands = if is_shift(operator) { [target, value] } else { self.balance(at, [target, value])? };
            let (operation, result) = self.arithmetic(operator, operands)?;
            if result != ty {
                fail!(at, "`{}` gives `{result}`, which does not fit in `{ty}`", operator.text);
            }
            (Some(operation), operands[1])
        };
        self.add(at, ExpressionKind::Assign { target, operation, value, yields_old: false }, ty)
    }

    pub fn conditional(
        &mut self,
        at: Position,
        test: ExpressionId,
        yes: ExpressionId,
        no: ExpressionId,
    ) -> Result<ExpressionId> {
        self.condition(at, test)?;
        let [yes, no] = self.balance(at, [yes, no])?;
        let ty = self.type_of(yes).clone();
        if ty != *self.type_of(no) {
            fail!(at, "the two sides of `?:` differ: `{ty}` and `{}`", self.type_of(no));
        }
        if ty != Type::Void {
            self.require_whole_value(at, &ty, "selected")?;
        }
        match [test, yes, no].map(|operand| self.constant_of(operand)) {
            [Some(test), Some(_), Some(_)] => Ok(if test[0] == Literal::Bool(true) { yes } else { no }),
            _ => self.add(at, ExpressionKind::Conditional(test, yes, no), ty),
        }
    }

    pub fn sequence(&mut self, at: Position, first: ExpressionId, second: ExpressionId) -> Result<ExpressionId> {
        if !self.allows(Feature::NoConstantSequences)
            && self.constant_of(first).is_some()
            && self.constant_of(second).is_some()
        {
            return Ok(second);
        }
        self.add(at, ExpressionKind::Sequence(first, second), self.type_of(second).clone())
    }
}
