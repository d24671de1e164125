//! Declarations of variables, structures and default precisions.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::cost::within_limit;
use super::*;
use crate::glsl::types::Struct;
use crate::pipeline::TextureKind;

impl<'a> Checker<'a> {
    pub(super) fn add_variable(&mut self, mut variable: Variable) -> VariableId {
        variable.invariant |= self.directives.all_invariant && variable.storage == Storage::Output;
        self.charge_variable(&variable);
        self.module.variables.push(variable);
        VariableId(self.module.variables.len() - 1)
    }

    /// The counters of a `for`, among the variables from `first` on. A built-in output whose first use is in the loop's
    /// head is there too, but outlives the loop.
    pub fn counters_since(&self, first: usize) -> Range<usize> {
        let added = &self.module.variables[first..];
        let skipped = added.iter().rposition(|variable| variable.storage == Storage::Output).map_or(0, |last| last + 1);
        first + skipped..first + added.len()
    }

    pub fn array_length(&self, at: Position, length: ExpressionId) -> Result<usize> {
        match self.integer_of(length) {
            Some(value @ 1..) => Ok(value as usize),
            _ => fail!(at, "an array's size must be a constant integer above zero"),
        }
    }

    pub fn array_of(&self, at: Position, element: Type, length: Option<usize>) -> Result<Type> {
        if element == Type::Void {
            fail!(at, "there are no arrays of `void`");
        }
        if element.is_array() {
            self.require(at, Feature::ArraysOfArrays, "an array of arrays")?;
        }
        if element.dimensions().count() >= limits::ARRAY_DIMENSIONS {
            fail!(at, "an array exceeds the limit of {} dimensions", limits::ARRAY_DIMENSIONS);
        }
        self.within_type_limit(at, Type::array(element, length))
    }

    /// The precision of a declaration. It changes no result, but ES insists that there be one.
    pub fn precision(&self, at: Position, ty: &Type, stated: Option<Precision>) -> Result<Option<Precision>> {
        let class = match ty.innermost() {
            Type::Counter if stated.is_some_and(|stated| stated != Precision::High) => {
                fail!(at, "an atomic counter is always `highp`")
            }
            Type::Counter => return Ok(Some(Precision::High)),
            class @ Type::Image(_) => class.clone(),
            Type::Basic(shape) if shape.base == Base::Double => return Ok(None),
            Type::Basic(shape) if shape.base == Base::Float => Type::FLOAT,
            Type::Basic(shape) if shape.base.is_integer() => Type::INT,
            class @ Type::Sampler(sampler) => {
                let is_plain = sampler.base == Base::Float
                    && !sampler.shadow
                    && matches!(sampler.kind, TextureKind::TwoD | TextureKind::Cube);
                if is_plain || !self.allows(Feature::StrictPrecision) {
                    return Ok(stated.or(self.scopes.default_precision(class)).or(Some(Precision::Low)));
                }
                class.clone()
            }
            _ if stated.is_some() => fail!(at, "`{ty}` cannot have a precision"),
            _ => return Ok(None),
        };
        match stated.or(self.scopes.default_precision(&class)) {
            None if self.version().es => fail!(at, "`{ty}` has no precision here; add `precision mediump {class};`"),
            precision => Ok(precision),
        }
    }

    pub fn default_precision(&mut self, at: Position, ty: Type, precision: Precision) -> Result<()> {
        if !matches!(ty, Type::FLOAT | Type::INT | Type::Sampler(_) | Type::Image(_) | Type::Counter) {
            fail!(at, "only `float`, `int` and opaque types have a default precision, not `{ty}`");
        }
        self.precision(at, &ty, Some(precision))?;
        self.scopes.set_default_precision(ty, precision);
        Ok(())
    }

    pub(super) fn check_new_name(&self, name: Token) -> Result<()> {
        refuse_reserved_prefix(name)?;
        match self.scopes.find_in_innermost(name.text) {
            Some(Symbol::Function) if !self.allows(Feature::StrictScopes) => Ok(()),
            Some(_) => fail!(name.at, "`{}` is already declared in this scope", name.text),
            None => Ok(()),
        }
    }

    pub fn structure(
        &mut self,
        at: Position,
        name: Option<Token<'a>>,
        members: Vec<(Token<'a>, Type, Option<Precision>)>,
    ) -> Result<Type> {
        let mut seen = FxHashSet::default();
        for (member, ty, _) in &members {
            if !seen.insert(member.text) || member.text.starts_with("gl_") {
                fail!(member.at, "the field name `{}` is taken", member.text);
            }
            if matches!(ty.innermost(), Type::Void | Type::Counter | Type::Subroutine(_))
                || ty.is_unsized()
                || ty.is_unsized_within()
            {
                fail!(member.at, "a field cannot be `{ty}`");
            }
        }
        let members = members.into_iter().map(|(member, ty, precision)| (member.text, ty, precision)).collect();
        let structure = Struct::new(name.map_or("", |name| name.text), members);
        if structure.depth > limits::STRUCT_NESTING {
            fail!(at, "structures exceed the nesting limit of {}", limits::STRUCT_NESTING);
        }
        let ty = self.within_type_limit(at, Type::Struct(Arc::new(structure)))?;
        if let Some(name) = name {
            self.check_new_name(name)?;
            if self.scopes.find_in_innermost(name.text).is_some() {
                fail!(name.at, "`{}` is already the name of a function", name.text);
            }
            self.scopes.declare(name.text, Symbol::Struct(ty.clone()));
        }
        Ok(ty)
    }

    /// Declares a variable. Returns it, with the statement that does its work where it is local.
    pub fn declare(
        &mut self,
        qualifiers: Qualifiers,
        mut ty: Type,
        name: Token<'a>,
        initializer: Option<ExpressionId>,
    ) -> Result<(VariableId, Option<StatementId>)> {
        let at = name.at;
        let storage = self.storage(at, qualifiers.storage)?;
        if storage == Storage::Buffer {
            fail!(at, "a buffer variable must be in a block");
        }
        let constant = qualifiers.constant;
        let is_arrayed = self.is_arrayed(storage) && qualifiers.auxiliary != Some(Auxiliary::Patch);
        let initializer = match initializer {
            Some(value) => Some(self.initializer(at, storage, constant, &mut ty, value)?),
            None if constant => fail!(at, "the constant `{}` needs a value", name.text),
            None if ty.is_unsized()
                && !is_arrayed
                && !name.text.starts_with("gl_")
                && !self.allows(Feature::UnsizedArrays) =>
            {
                fail!(at, "an array needs a size in {}", self.version())
            }
            None => None,
        };
        let value = initializer.and_then(|value| self.constant_of(value)).cloned();
        // The linker compares it with the value that another shader gives.
        if let Some(value) = value.as_ref().filter(|_| storage != Storage::Local) {
            self.charge_constants(at, value.len())?;
        }
        let computed = initializer.filter(|_| value.is_none());
        let constant = constant && value.is_some();
        let id = match self.redeclare(name, qualifiers, storage, &ty)? {
            Some(id) if initializer.is_none() => return Ok((id, None)),
            Some(id) => id,
            None => {
                self.check_new_name(name)?;
                let variable = self.qualified(name, qualifiers, storage, ty)?;
                self.check_lone_patch(name.at, &variable)?;
                let id = self.add_variable(variable);
                self.fit_to_vertices(name, id)?;
                self.scopes.declare(name.text, Symbol::Variable(id));
                id
            }
        };
        let variable = &mut self.module.variables[id.0];
        (variable.value, variable.has_initializer, variable.constant) = (value, initializer.is_some(), constant);
        if storage == Storage::Global && computed.is_some() {
            let statement = self.statement(Statement::Declare(id, computed));
            self.body.statements.push(statement);
            self.body.globals.push(id);
        }
        let is_stored = storage == Storage::Local && !constant && !self.module[id].is_oversized();
        Ok((id, if is_stored { self.declare_local(at, id, initializer)? } else { None }))
    }

    fn initializer(
        &mut self,
        at: Position,
        storage: Storage,
        constant: bool,
        ty: &mut Type,
        value: ExpressionId,
    ) -> Result<ExpressionId> {
        self.check_readable(at, value)?;
        if ty.can_become(self.type_of(value)) {
            *ty = self.type_of(value).clone();
        }
        self.require_whole_value(at, ty, "initialized")?;
        within_limit(at, ty.clone())?;
        let value = self.convert(at, value, ty, "this initializer")?;
        let needs_constant = match storage {
            Storage::Input | Storage::Output | Storage::Buffer | Storage::Shared => {
                fail!(at, "inputs, outputs and shared variables cannot be initialized")
            }
            Storage::Uniform => {
                self.require(at, Feature::UniformInitializers, "initializing a uniform").map(|()| true)?
            }
            Storage::Global => constant || !self.allows(Feature::ComputedGlobalInitializers),
            Storage::Local => constant && !self.allows(Feature::Conveniences),
        };
        if needs_constant && self.constant_of(value).is_none() {
            fail!(at, "this initializer must be a constant expression");
        }
        Ok(value)
    }
}

pub(super) fn refuse_reserved_prefix(name: Token) -> Result<()> {
    if name.text.starts_with("gl_") {
        fail!(name.at, "names that start with `gl_` are reserved");
    }
    Ok(())
}
