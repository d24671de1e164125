//! Constructors and function calls.

use super::*;
use crate::glsl::builtins::{self, Builtin, Overload, Target};
use crate::glsl::types::Shape;

impl<'a> Checker<'a> {
    pub fn construct(&mut self, at: Position, ty: Type, mut arguments: Vec<ExpressionId>) -> Result<ExpressionId> {
        let (ty, parts) = match ty {
            Type::Basic(shape) => {
                self.check_components(at, shape, &arguments)?;
                return self.operate(at, Operation::Construct, arguments, ty);
            }
            _ if ty.has_sampler() || arguments.is_empty() => fail!(at, "`{ty}` cannot be constructed this way"),
            Type::Struct(ref structure) => {
                (ty.clone(), structure.fields.iter().map(|field| field.ty.clone()).collect())
            }
            Type::Array(element, length) => {
                self.require(at, Feature::ArrayValues, "an array constructor")?;
                let length = length.unwrap_or(arguments.len());
                (self.array_of(at, Type::clone(&element), Some(length))?, vec![Type::clone(&element); length])
            }
            _ => fail!(at, "`{ty}` has no constructor"),
        };
        if parts.len() != arguments.len() {
            fail!(at, "the constructor of `{ty}` takes {} arguments, not {}", parts.len(), arguments.len());
        }
        for (argument, part) in arguments.iter_mut().zip(&parts) {
            *argument = self.convert(at, *argument, part, "this constructor's argument")?;
        }
        self.operate(at, Operation::Construct, arguments, ty)
    }

    fn check_components(&self, at: Position, shape: Shape, arguments: &[ExpressionId]) -> Result<()> {
        let ty = Type::Basic(shape);
        let mut given = 0;
        for &argument in arguments {
            let Some(part) = self.type_of(argument).shape() else {
                fail!(at, "`{ty}` cannot be constructed from `{}`", self.type_of(argument));
            };
            if shape.is_matrix() && part.is_matrix() {
                if arguments.len() > 1 {
                    fail!(at, "a matrix must be the only argument of a matrix constructor");
                }
                return self.require(at, Feature::MatrixFromMatrix, "making a matrix from a matrix");
            }
            if given >= shape.components() {
                fail!(at, "the constructor of `{ty}` has too many arguments");
            }
            given += part.components();
        }
        if given != 1 && given < shape.components() {
            fail!(at, "the constructor of `{ty}` needs {} components, not {given}", shape.components());
        }
        Ok(())
    }

    pub fn call(&mut self, name: Token<'a>, arguments: Vec<ExpressionId>) -> Result<ExpressionId> {
        if self.hides_functions(self.scopes.find(name.text)) {
            fail!(name.at, "`{}` is not a function here", name.text);
        }
        let own = self.overloads.get(name.text).cloned().unwrap_or_default();
        let mut signatures: Vec<_> = own.iter().map(|&id| self.module[id].parameters.clone()).collect();
        let hides = !own.is_empty() && !self.allows(Feature::VisibleBuiltins);
        let mut built_in = if hides { Vec::new() } else { builtins::overloads(name.text, self.language()) };
        built_in.retain(|overload| {
            !signatures.iter().any(|own| own.iter().map(|parameter| &parameter.ty).eq(&overload.parameters))
        });
        let input = |ty: &Type| Parameter { ty: ty.clone(), direction: Direction::In, constant: false };
        for overload in &built_in {
            let mut parameters: Vec<_> = overload.parameters.iter().map(input).collect();
            if let (Target::Builtin(builtin), Some(last)) = (overload.target, parameters.last_mut())
                && builtin.has_output()
            {
                last.direction = Direction::Out;
            }
            signatures.push(parameters);
        }
        let chosen = self.resolve(name, &signatures, &arguments)?;

        let mut arguments = arguments;
        for (argument, parameter) in arguments.iter_mut().zip(&signatures[chosen]) {
            match parameter.direction {
                Direction::In => *argument = self.convert(name.at, *argument, &parameter.ty, "this argument")?,
                _ => self.mark_written(name.at, *argument)?,
            }
        }
        match own.get(chosen) {
            Some(&function) => {
                self.body.calls.push(function);
                self.add(name.at, ExpressionKind::Call(function, arguments), self.module[function].result.clone())
            }
            None => self.call_builtin(name.at, &built_in[chosen - own.len()], arguments),
        }
    }

    fn resolve(&self, name: Token, signatures: &[Vec<Parameter>], arguments: &[ExpressionId]) -> Result<usize> {
        let given: Vec<&Type> = arguments.iter().map(|&argument| self.type_of(argument)).collect();
        let exact =
            |parameters: &Vec<Parameter>| parameters.iter().map(|parameter| &parameter.ty).eq(given.iter().copied());
        if let Some(chosen) = signatures.iter().position(exact) {
            return Ok(chosen);
        }
        let accepts = |(parameter, given): (&Parameter, &&Type)| match parameter.direction {
            Direction::In => self.converts(given, &parameter.ty),
            Direction::Out => self.converts(&parameter.ty, given),
            Direction::InOut => parameter.ty == **given,
        };
        let fits =
            |parameters: &[Parameter]| parameters.len() == given.len() && parameters.iter().zip(&given).all(accepts);
        let viable: Vec<usize> = (0..signatures.len()).filter(|&index| fits(&signatures[index])).collect();
        if let [only] = viable[..] {
            return Ok(only);
        }
        let spell = |types: &mut dyn Iterator<Item = &Type>| {
            format!("`{}({})`", name.text, types.map(Type::to_string).collect::<Vec<_>>().join(", "))
        };
        let call = spell(&mut given.iter().copied());
        if signatures.is_empty() {
            fail!(
                name.at,
                "no function {call} is declared, or built into a {} {} shader",
                self.version(),
                self.module.stage()
            );
        }
        let candidates = signatures.iter().take(12).map(|list| spell(&mut list.iter().map(|parameter| &parameter.ty)));
        let problem = if viable.is_empty() { "no overload fits" } else { "more than one overload fits" };
        fail!(name.at, "{problem} {call}; candidates: {}", candidates.collect::<Vec<_>>().join(", "))
    }

    fn call_builtin(
        &mut self,
        at: Position,
        overload: &Overload,
        arguments: Vec<ExpressionId>,
    ) -> Result<ExpressionId> {
        let ty = overload.result.clone();
        self.body.inspects_floats |= matches!(overload.target, Target::Builtin(builtin) if builtin.inspects_floats());
        match overload.target {
            Target::Lookup(lookup) => {
                if lookup
                    .offset_operand(arguments.len())
                    .is_some_and(|offset| self.constant_of(arguments[offset]).is_none())
                {
                    fail!(at, "a texel offset must be a constant expression");
                }
                self.add(at, ExpressionKind::Lookup(lookup, arguments), ty)
            }
            Target::Builtin(Builtin::EmitVertex) => self.add(at, ExpressionKind::EmitVertex, ty),
            Target::Builtin(Builtin::EndPrimitive) => self.add(at, ExpressionKind::EndPrimitive, ty),
            Target::Builtin(builtin) if builtin.has_output() => {
                self.add(at, ExpressionKind::Split(builtin, arguments), ty)
            }
            Target::Builtin(Builtin::FixedTransform) => {
                // As operands, these count as used.
                let mut read = |name| self.variable(Token::new(crate::glsl::token::Kind::Word, name, at));
                let operands = vec![read("gl_ModelViewProjectionMatrix")?, read("gl_Vertex")?];
                self.add(at, ExpressionKind::Operate(Operation::Builtin(Builtin::FixedTransform), operands), ty)
            }
            Target::Builtin(builtin) if builtin.is_noise() || !self.allows(Feature::ConstantBuiltinCalls) => {
                self.add(at, ExpressionKind::Operate(Operation::Builtin(builtin), arguments), ty)
            }
            Target::Builtin(builtin) => self.operate(at, Operation::Builtin(builtin), arguments, ty),
        }
    }

    /// GLSL 1.10 shaders commonly give a variable a function's name, and compilers have always let them.
    pub(super) fn hides_functions(&self, symbol: Option<&Symbol>) -> bool {
        match symbol {
            Some(Symbol::Variable(_)) => self.allows(Feature::StrictScopes),
            Some(Symbol::Struct(_) | Symbol::Block | Symbol::Instance(_)) => true,
            Some(Symbol::Function) | None => false,
        }
    }
}
