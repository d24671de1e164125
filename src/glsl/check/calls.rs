//! Function calls, and the choice among overloads.

use super::*;
use crate::glsl::builtins::{self, Overload, Target};
use crate::glsl::token::Kind;

impl<'a> Checker<'a> {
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
        signatures.extend(built_in.iter().map(parameters_of));
        let chosen = self.resolve(name, &signatures, &arguments)?;
        let arguments = self.pass(name.at, arguments, &signatures[chosen])?;
        match own.get(chosen) {
            Some(&function) => {
                self.body.calls.push(function);
                self.add(name.at, ExpressionKind::Call(function, arguments), self.module[function].result.clone())
            }
            None => self.call_builtin(name.at, &built_in[chosen - own.len()], arguments),
        }
    }

    /// Converts and checks the arguments of a call that fits.
    fn pass(
        &mut self,
        at: Position,
        mut arguments: Vec<ExpressionId>,
        parameters: &[Parameter],
    ) -> Result<Vec<ExpressionId>> {
        let droppable = if self.allows(Feature::DroppedRestrict) { Memory::RESTRICT } else { Memory::empty() };
        for (argument, parameter) in arguments.iter_mut().zip(parameters) {
            if parameter.direction != Direction::Out {
                self.check_readable(at, *argument)?;
            }
            if let (Type::Image(_), Some(id)) = (parameter.ty.innermost(), self.module.root_variable(*argument))
                && !parameter.memory.contains(self.module[id].memory - droppable)
            {
                fail!(at, "this call drops a memory qualifier of `{}`", self.module[id].name);
            }
            match parameter.direction {
                Direction::In => *argument = self.convert(at, *argument, &parameter.ty, "this argument")?,
                _ => self.mark_written(at, *argument)?,
            }
        }
        Ok(arguments)
    }

    pub fn is_subroutine_uniform(&self, name: &str) -> bool {
        matches!(self.scopes.find(name), Some(&Symbol::Variable(id)) if self.module[id].is_subroutine())
    }

    pub fn call_subroutine(
        &mut self,
        at: Position,
        uniform: ExpressionId,
        arguments: Vec<ExpressionId>,
    ) -> Result<ExpressionId> {
        let ty = self.type_of(uniform);
        let is_its_type = |function: &Function| {
            function.role == Role::SubroutineType && matches!(ty, Type::Subroutine(name) if **name == function.name)
        };
        let Some(function) = self.module.functions.iter().position(is_its_type).map(FunctionId) else {
            fail!(at, "`{ty}` cannot be called")
        };
        let Function { name, result, parameters, .. } = &self.module[function];
        let (result, parameters) = (result.clone(), parameters.clone());
        self.resolve(Token::new(Kind::Word, name, at), std::slice::from_ref(&parameters), &arguments)?;
        let mut arguments = self.pass(at, arguments, &parameters)?;
        arguments.push(uniform);
        self.body.calls.push(function);
        self.add(at, ExpressionKind::Call(function, arguments), result)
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
        let is_ranked = self.allows(Feature::RankedConversions) || self.allows(Feature::Doubles);
        let is_best = |&one: &usize| {
            viable
                .iter()
                .all(|&other| one == other || (is_ranked && fits_better(&signatures[one], &signatures[other], &given)))
        };
        if let Some(best) = viable.iter().copied().find(is_best) {
            return Ok(best);
        }
        let spell = |types: &mut dyn Iterator<Item = &Type>| {
            // A short argument may have a type with a long name.
            const MOST_SHOWN: usize = 32;
            let mut shown: Vec<_> = types.take(MOST_SHOWN).map(Type::to_string).collect();
            shown.extend(types.next().map(|_| "...".into()));
            format!("`{}({})`", name.text, shown.join(", "))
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

    /// GLSL 1.10 shaders commonly give a variable a function's name, and compilers have always let them.
    pub(super) fn hides_functions(&self, symbol: Option<&Symbol>) -> bool {
        match symbol {
            Some(Symbol::Variable(_)) => self.allows(Feature::StrictScopes),
            Some(Symbol::Struct(_) | Symbol::Block | Symbol::Instance(_) | Symbol::SubroutineType(_)) => true,
            Some(Symbol::Function) | None => false,
        }
    }
}

/// Those of a built-in function, as a prototype would declare them.
fn parameters_of(overload: &Overload) -> Vec<Parameter> {
    let (outputs, memory) = match overload.target {
        Target::Builtin(builtin) => (builtin.outputs(), Memory::empty()),
        Target::Lookup(_) => (0, Memory::empty()),
        Target::Image(call) => {
            let mut memory = Memory::all();
            memory.set(Memory::READ_ONLY, !call.writes());
            memory.set(Memory::WRITE_ONLY, !call.reads());
            (0, memory)
        }
    };
    let direction = |index| if index + outputs < overload.parameters.len() { Direction::In } else { Direction::Out };
    overload
        .parameters
        .iter()
        .enumerate()
        .map(|(index, ty)| Parameter { ty: ty.clone(), direction: direction(index), constant: false, memory })
        .collect()
}

/// Whether one overload suits some argument better than another, and none worse (GLSL 4.50, 6.1).
fn fits_better(one: &[Parameter], other: &[Parameter], given: &[&Type]) -> bool {
    let conversion = |parameter: &Parameter, given: &Type| {
        let [own, given] = [&parameter.ty, given].map(|ty| ty.shape().map(|shape| shape.base));
        if parameter.direction == Direction::Out { own.zip(given) } else { given.zip(own) }
            .filter(|(from, to)| from != to)
    };
    let is_better = |a, b| match (a, b) {
        (None, Some(_))
        | (Some((Base::Int | Base::Uint, Base::Float)), Some((Base::Int | Base::Uint, Base::Double))) => true,
        (Some((Base::Float, Base::Double)), Some(_)) => a != b,
        _ => false,
    };
    let pairs = || one.iter().zip(other).zip(given).map(|((a, b), given)| (conversion(a, given), conversion(b, given)));
    pairs().any(|(a, b)| is_better(a, b)) && !pairs().any(|(a, b)| is_better(b, a))
}
