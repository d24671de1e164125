//! Function prototypes, definitions and `return`.

use std::sync::Arc;

use super::cost::within_limit;
use super::layouts::check_range;
use super::*;
use crate::glsl::builtins::{self, Overload};

pub struct ParameterDeclaration<'a> {
    pub at: Position,
    pub name: Option<Token<'a>>,
    pub parameter: Parameter,
    pub precise: bool,
}

pub struct Prototype<'a> {
    pub name: Token<'a>,
    pub result: Type,
    pub precision: Option<Precision>,
    pub parameters: Vec<ParameterDeclaration<'a>>,
    pub role: Role,
}

impl<'a> Checker<'a> {
    fn check_prototype(&self, prototype: &Prototype) -> Result<()> {
        let (name, result) = (prototype.name, &prototype.result);
        let version = self.version();
        if !self.scopes.is_global() && self.allows(Feature::StrictScopes) {
            fail!(name.at, "a function cannot be declared inside another in {version}");
        }
        if name.text.starts_with("gl_") || self.hides_functions(self.scopes.find_in_innermost(name.text)) {
            self.check_new_name(name)?;
        }
        if name.text == "main" && (*result != Type::Void || !prototype.parameters.is_empty()) {
            fail!(name.at, "`main` takes no parameters and returns `void`");
        }
        if *result != Type::Void {
            self.require_whole_value(name.at, result, "returned")?;
            within_limit(name.at, result.clone())?;
        }
        for ParameterDeclaration { at, parameter, .. } in &prototype.parameters {
            let ty = &parameter.ty;
            if matches!(ty.innermost(), Type::Void | Type::Subroutine(_)) || ty.is_unsized() || ty.is_unsized_within() {
                fail!(*at, "a parameter cannot be `{ty}`");
            }
            within_limit(*at, ty.clone())?;
            if !parameter.memory.is_empty() && !matches!(ty.innermost(), Type::Image(_)) {
                fail!(*at, "only a parameter that is an image has memory qualifiers");
            }
            if parameter.direction != Direction::In {
                if parameter.constant || ty.has_opaque() {
                    fail!(*at, "a constant or something opaque cannot be an `out` or `inout` parameter");
                }
                if ty.is_array() {
                    self.require(*at, Feature::ArrayOutParameters, "an array as an `out` or `inout` parameter")?;
                }
            }
        }
        Ok(())
    }

    pub fn declare_function(&mut self, prototype: &Prototype<'a>, defining: bool) -> Result<FunctionId> {
        self.check_prototype(prototype)?;
        let (name, es) = (prototype.name, self.version().es);
        let precision = self.precision(name.at, &prototype.result, prototype.precision)?;
        let parameters: Vec<_> = prototype.parameters.iter().map(|declared| declared.parameter.clone()).collect();
        let types = || parameters.iter().map(|parameter| &parameter.ty);
        let clashes =
            |overload: &Overload| self.allows(Feature::NoBuiltinOverloads) || types().eq(&overload.parameters);
        if es && builtins::overloads(name.text, self.language()).iter().any(clashes) {
            fail!(name.at, "the built-in function `{}` cannot be redefined", name.text);
        }
        let function = |parameters| Function {
            name: name.text.into(),
            result: prototype.result.clone(),
            precision,
            parameters,
            role: prototype.role.clone(),
            body: None,
        };
        self.check_role(prototype, &parameters, defining)?;
        if prototype.role == Role::SubroutineType {
            let id = FunctionId(self.module.functions.len());
            self.module.functions.push(function(parameters));
            self.scopes.declare(name.text, Symbol::SubroutineType(id));
            return Ok(id);
        }
        if self.scopes.find_in_innermost(name.text).is_none() && self.scopes.is_global() {
            self.scopes.declare(name.text, Symbol::Function);
        }
        let overloads = self.overloads.entry(name.text).or_default();
        let same = |id: &FunctionId| self.module[*id].parameters.iter().map(|parameter| &parameter.ty).eq(types());
        let Some(id) = overloads.iter().copied().find(same) else {
            let id = FunctionId(self.module.functions.len());
            if overloads.len() == limits::OVERLOADS {
                fail!(name.at, "`{}` exceeds the limit of {} overloads", name.text, limits::OVERLOADS);
            }
            overloads.push(id);
            self.module.functions.push(function(parameters));
            return Ok(id);
        };
        let earlier = &self.module[id];
        if earlier.result != prototype.result
            || earlier.parameters != parameters
            || earlier.role != prototype.role
            || (es && earlier.precision != precision)
        {
            fail!(name.at, "`{}` was declared with another result or other qualifiers", name.text);
        }
        if defining && earlier.body.is_some() {
            fail!(name.at, "`{}` is already defined", name.text);
        }
        if !self.allows(Feature::RepeatedPrototypes) && !defining && earlier.body.is_none() {
            fail!(name.at, "`{}` already has a prototype", name.text);
        }
        Ok(id)
    }

    fn check_role(
        &self,
        Prototype { name, result, role, .. }: &Prototype,
        parameters: &[Parameter],
        defining: bool,
    ) -> Result<()> {
        match role {
            Role::Plain => {}
            Role::SubroutineType if defining => fail!(name.at, "a subroutine type has no body"),
            Role::SubroutineType => self.check_new_name(*name)?,
            Role::Subroutine { .. } if !defining => fail!(name.at, "a subroutine cannot be declared without its body"),
            Role::Subroutine { types, index } => {
                if index.is_some() {
                    self.require(name.at, Feature::UniformLocations, "a subroutine's `index`")?;
                }
                check_range(name.at, "index", *index, 0..=limits::SUBROUTINES - 1)?;
                let fits = |ty: &Arc<str>| {
                    let Some(&Symbol::SubroutineType(id)) = self.scopes.find(ty) else { return false };
                    self.module[id].result == *result && self.module[id].parameters == parameters
                };
                if types.is_empty() || !types.iter().all(fits) {
                    fail!(name.at, "`{}` does not match its subroutine types", name.text);
                }
            }
        }
        Ok(())
    }

    /// Opens a function's scope. Returns what [`Self::end_function`] needs to go back to the prologue.
    pub fn begin_function(&mut self, prototype: &Prototype<'a>) -> Result<Body> {
        if !self.scopes.is_global() {
            fail!(prototype.name.at, "a function cannot be defined inside another");
        }
        self.function = Some((self.declare_function(prototype, true)?, false));
        let prologue = std::mem::take(&mut self.body);
        self.scopes.enter();
        for ParameterDeclaration { at, name, parameter, precise } in &prototype.parameters {
            if *precise {
                self.note_precise();
            }
            let Some(name) = *name else { fail!(*at, "a parameter of a definition needs a name") };
            let variable = Variable::new(name.text, parameter.ty.clone(), Storage::Local);
            let id =
                self.add_variable(Variable { read_only: parameter.constant, memory: parameter.memory, ..variable });
            self.body.arguments.push(id);
            self.check_new_name(name)?;
            self.scopes.declare(name.text, Symbol::Variable(id));
        }
        Ok(prologue)
    }

    pub fn end_function(&mut self, at: Position, statement: StatementId, prologue: Body) -> Result<()> {
        self.scopes.leave();
        let mut body = std::mem::replace(&mut self.body, prologue);
        body.statements.push(statement);
        if let Some((id, returned)) = self.function.take() {
            let function = &mut self.module.functions[id.0];
            if function.result != Type::Void && !returned {
                fail!(at, "`{}` never returns its `{}`", function.name, function.result);
            }
            function.body = Some(body);
        }
        Ok(())
    }

    pub fn return_from(&mut self, at: Position, value: Option<ExpressionId>) -> Result<StatementId> {
        let Some((id, returned)) = &mut self.function else { fail!(at, "`return` is outside any function") };
        *returned = true;
        let (id, mut value) = (*id, value);
        if let Some(given) = &mut value {
            self.check_readable(at, *given)?;
            let result = self.module[id].result.clone();
            if self.allows(Feature::Conveniences) && self.converts(self.type_of(*given), &result) {
                *given = self.convert(at, *given, &result, "this result")?;
            }
        }
        let function = &self.module[id];
        match value.map(|value| &self.module[value].ty) {
            None if function.result == Type::Void => {}
            Some(ty) if *ty == function.result && *ty != Type::Void => {}
            Some(ty) => {
                fail!(at, "`{}` returns `{}`, so it cannot return a `{ty}` value", function.name, function.result)
            }
            None => fail!(at, "`{}` must return a `{}`", function.name, function.result),
        }
        Ok(self.statement(Statement::Return(value)))
    }
}
