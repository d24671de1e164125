//! Declarations of variables, structures and default precisions.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::*;
use crate::glsl::types::{Base, Struct};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Qualifier {
    Const,
    Attribute,
    Uniform,
    Varying,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Qualifiers {
    pub invariant: bool,
    pub centroid: bool,
    pub storage: Option<Qualifier>,
    pub precision: Option<Precision>,
}

impl<'a> Checker<'a> {
    pub(super) fn add_variable(&mut self, mut variable: Variable) -> VariableId {
        variable.invariant |= self.directives.all_invariant && variable.storage == Storage::Output;
        if variable.storage == Storage::Local {
            self.body.size += variable.ty.components();
        }
        self.module.variables.push(variable);
        VariableId(self.module.variables.len() - 1)
    }

    pub fn array_length(&self, at: Position, length: ExpressionId) -> Result<usize> {
        match self.constant_of(length).map(|value| &value[..]) {
            Some(&[Scalar::Int(value @ 1..)]) if *self.type_of(length) == Type::INT => Ok(value as usize),
            _ => fail!(at, "an array's size must be a constant `int` above zero"),
        }
    }

    pub fn array_of(&self, at: Position, element: Type, length: Option<usize>) -> Result<Type> {
        if element.is_array() || element == Type::Void {
            fail!(at, "there are no arrays of `{element}`");
        }
        within_limit(at, Type::array(element, length))
    }

    /// The precision of a declaration. It changes no result, but ES insists that there be one.
    pub fn precision(&self, at: Position, ty: &Type, stated: Option<Precision>) -> Result<Option<Precision>> {
        let class = match ty.element_or_self() {
            Type::Basic(shape) if shape.base != Base::Bool => Type::vector(shape.base, 1),
            sampler @ Type::Sampler(_) => {
                return Ok(stated.or(self.scopes.default_precision(sampler)).or(Some(Precision::Low)));
            }
            _ if stated.is_some() => fail!(at, "`{ty}` cannot have a precision"),
            _ => return Ok(None),
        };
        match stated.or(self.scopes.default_precision(&class)) {
            None if self.version().es => fail!(at, "`{ty}` has no precision here; add `precision mediump float;`"),
            precision => Ok(precision),
        }
    }

    pub fn default_precision(&mut self, at: Position, ty: Type, precision: Precision) -> Result<()> {
        if !matches!(ty, Type::FLOAT | Type::INT | Type::Sampler(_)) {
            fail!(at, "only `float`, `int` and samplers have a default precision, not `{ty}`");
        }
        self.scopes.set_default_precision(ty, precision);
        Ok(())
    }

    pub(super) fn check_new_name(&self, name: Token) -> Result<()> {
        if name.text.starts_with("gl_") {
            fail!(name.at, "names that start with `gl_` are reserved");
        }
        match self.scopes.find_in_innermost(name.text) {
            Some(Symbol::Function) if !self.version().es && !self.version().since(120) => Ok(()),
            Some(_) => fail!(name.at, "`{}` is already declared in this scope", name.text),
            None => Ok(()),
        }
    }

    pub fn structure(
        &mut self,
        at: Position,
        name: Option<Token<'a>>,
        members: Vec<(Token<'a>, Type)>,
    ) -> Result<Type> {
        let mut seen = FxHashSet::default();
        for (member, ty) in &members {
            if !seen.insert(member.text) || member.text.starts_with("gl_") {
                fail!(member.at, "the field name `{}` is taken", member.text);
            }
            if *ty == Type::Void || ty.is_unsized() {
                fail!(member.at, "a field cannot be `{ty}`");
            }
        }
        let members = members.into_iter().map(|(member, ty)| (member.text, ty)).collect();
        let structure = Struct::new(name.map_or("", |name| name.text), members);
        if structure.depth > limits::STRUCT_NESTING {
            fail!(at, "structures exceed the nesting limit of {}", limits::STRUCT_NESTING);
        }
        let ty = within_limit(at, Type::Struct(Arc::new(structure)))?;
        if let Some(name) = name {
            self.check_new_name(name)?;
            if self.scopes.find_in_innermost(name.text).is_some() {
                fail!(name.at, "`{}` is already the name of a function", name.text);
            }
            self.scopes.declare(name.text, Symbol::Struct(ty.clone()));
        }
        Ok(ty)
    }

    fn storage(&self, at: Position, qualifier: Option<Qualifier>, ty: &Type) -> Result<Storage> {
        let (global, vertex) = (self.scopes.is_global(), self.module.stage == Stage::Vertex);
        let is_float = |ty: &Type| ty.shape().is_some_and(|shape| shape.base == Base::Float);
        Ok(match qualifier {
            _ if *ty == Type::Void => fail!(at, "a variable cannot be `void`"),
            Some(Qualifier::Attribute | Qualifier::Uniform | Qualifier::Varying) if !global => {
                fail!(at, "attributes, uniforms and varyings are declared outside functions")
            }
            Some(Qualifier::Uniform) => Storage::Uniform,
            _ if ty.has_sampler() => fail!(at, "a sampler must be a uniform or a parameter"),
            Some(Qualifier::Attribute) if !vertex => fail!(at, "only a vertex shader has attributes"),
            Some(Qualifier::Attribute) if !is_float(ty) => fail!(at, "an attribute cannot be `{ty}`"),
            Some(Qualifier::Varying) if !is_float(ty.element_or_self()) => fail!(at, "a varying cannot be `{ty}`"),
            Some(Qualifier::Varying) if vertex => Storage::Output,
            Some(Qualifier::Attribute | Qualifier::Varying) => Storage::Input,
            Some(Qualifier::Const) | None if global => Storage::Global,
            Some(Qualifier::Const) | None => Storage::Local,
        })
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
        let storage = self.storage(at, qualifiers.storage, &ty)?;
        if (qualifiers.invariant || qualifiers.centroid) && qualifiers.storage != Some(Qualifier::Varying) {
            fail!(at, "only a varying can be `invariant` or `centroid`");
        }
        let constant = qualifiers.storage == Some(Qualifier::Const);
        let initializer = match initializer {
            Some(value) => Some(self.initializer(at, storage, constant, &mut ty, value)?),
            None if constant => fail!(at, "the constant `{}` needs a value", name.text),
            None if ty.is_unsized() && self.version().es => fail!(at, "an array needs a size in {}", self.version()),
            None => None,
        };
        let value = initializer.and_then(|value| self.constant_of(value)).cloned();
        let computed = initializer.filter(|_| value.is_none());
        let id = match self.resize(name, storage, &ty)? {
            Some(id) if initializer.is_none() => return Ok((id, None)),
            Some(id) => id,
            None => {
                self.check_new_name(name)?;
                let Qualifiers { invariant, centroid, precision, .. } = qualifiers;
                let precision = self.precision(at, &ty, precision)?;
                let id = self.add_variable(Variable {
                    invariant,
                    centroid,
                    precision,
                    ..Variable::new(name.text, ty, storage)
                });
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
        Ok((id, (storage == Storage::Local && !constant).then(|| self.statement(Statement::Declare(id, initializer)))))
    }

    fn initializer(
        &mut self,
        at: Position,
        storage: Storage,
        constant: bool,
        ty: &mut Type,
        value: ExpressionId,
    ) -> Result<ExpressionId> {
        if ty.is_unsized()
            && self.type_of(value).is_array()
            && self.type_of(value).element_or_self() == ty.element_or_self()
        {
            *ty = self.type_of(value).clone();
        }
        self.require_whole_value(at, ty, "initialized")?;
        let value = self.convert(at, value, ty, "this initializer")?;
        let needs_constant = match storage {
            Storage::Input | Storage::Output => fail!(at, "attributes and varyings cannot be initialized"),
            Storage::Uniform => self.require_120(at, "initializing a uniform").map(|()| true)?,
            Storage::Global => self.version().es,
            Storage::Local => false,
        };
        if (constant || needs_constant) && self.constant_of(value).is_none() {
            fail!(at, "this initializer must be a constant expression");
        }
        Ok(value)
    }

    /// Treats a declaration as giving a size to an array that had none, if that is what it does.
    fn resize(&mut self, name: Token<'a>, storage: Storage, ty: &Type) -> Result<Option<VariableId>> {
        let built_in = name.text == "gl_TexCoord" && self.scopes.is_global();
        let id = match self.scopes.find_in_innermost(name.text) {
            Some(&Symbol::Variable(id)) => Some(id),
            _ if built_in => self.find_variable(name.text),
            _ => None,
        };
        let (Some(id), Type::Array(element, length)) = (id, ty) else { return Ok(None) };
        let earlier = &mut self.module.variables[id.0];
        if earlier.ty != Type::Array(element.clone(), None) || earlier.storage != storage {
            return Ok(None);
        }
        match *length {
            Some(length) if length < earlier.indexed_length => {
                fail!(name.at, "`{}` is already used with index {}", name.text, earlier.indexed_length - 1)
            }
            Some(length) if built_in && length > limits::TEXTURE_COORDINATES => {
                fail!(name.at, "`gl_TexCoord` has at most {} elements", limits::TEXTURE_COORDINATES)
            }
            _ => earlier.ty = ty.clone(),
        }
        Ok(Some(id))
    }

    /// `invariant name;`
    pub fn make_invariant(&mut self, name: Token<'a>) -> Result<()> {
        let Some(id) = self.find_variable(name.text).filter(|_| self.scopes.is_global()) else {
            fail!(name.at, "`invariant` needs a declared variable, outside any function");
        };
        let fragment = self.module.stage == Stage::Fragment;
        let variable = &mut self.module.variables[id.0];
        let varies = variable.storage == Storage::Output || (fragment && variable.storage == Storage::Input);
        if !varies || variable.name == "gl_FrontFacing" {
            fail!(name.at, "`{}` cannot be invariant", name.text);
        }
        if variable.referenced {
            fail!(name.at, "`{}` must be made invariant before it is used", name.text);
        }
        variable.invariant = true;
        Ok(())
    }
}

fn within_limit(at: Position, ty: Type) -> Result<Type> {
    if ty.components() > limits::TYPE_COMPONENTS {
        fail!(at, "`{ty}` exceeds the size limit of {} scalars", limits::TYPE_COMPONENTS);
    }
    Ok(ty)
}
