//! Types, and declarations of every kind.

use super::Parser;
use crate::glsl::check::{LayoutKinds, ParameterDeclaration, Prototype, Qualifier, QualifierKinds, Qualifiers};
use crate::glsl::language::Feature;
use crate::glsl::source::{Result, fail};
use crate::glsl::token::{Kind, Token};
use crate::glsl::tree::{Direction, ExpressionId, Parameter, Role, StatementId};
use crate::glsl::types::Type;

impl<'a> Parser<'a> {
    /// Tells a declaration from an expression, which may also start with a type: its constructor.
    pub(super) fn at_declaration(&self) -> bool {
        let first = self.peek();
        if self.checker.named_type(first).is_none() {
            let is_name = |token: Token| token.kind == Kind::Word;
            return self.at_qualifier() || (is_name(first) && is_name(self.ahead(1)));
        }
        let (mut distance, mut open) = (1, 0);
        while (open > 0 || self.ahead(distance).text == "[") && self.ahead(distance).kind != Kind::End {
            open += i32::from(self.ahead(distance).text == "[") - i32::from(self.ahead(distance).text == "]");
            distance += 1;
        }
        self.ahead(distance).text != "("
    }

    /// Returns the statements that declare local variables.
    pub(super) fn declaration(&mut self) -> Result<Vec<StatementId>> {
        let at = self.peek().at;
        if self.accept_keyword("precision") {
            let Some(precision) = self.precision_qualifier() else { return self.expected("a precision") };
            let ty = self.type_specifier()?;
            self.checker.default_precision(at, ty, precision)?;
            return self.expect(";").map(|()| Vec::new());
        }
        let qualifiers = self.qualifiers()?;
        if self.accept_keyword("subroutine") {
            return self.subroutine_declaration(qualifiers).map(|()| Vec::new());
        }
        if (qualifiers.invariant || qualifiers.precise)
            && matches!(self.ahead(1).text, "," | ";")
            && self.checker.named_type(self.peek()).is_none()
        {
            self.list(|parser| {
                let name = parser.name()?;
                parser.checker.qualify(name, qualifiers)
            })?;
            return Ok(Vec::new());
        }
        if !qualifiers.layout.given.is_empty() && self.accept(";") {
            return self.checker.declare_layout(at, qualifiers).map(|()| Vec::new());
        }
        let defines_structure = self.peek().text == "struct";
        if qualifiers.storage.is_some() && !defines_structure && self.ahead(1).text == "{" {
            return self.interface_block(qualifiers).map(|()| Vec::new());
        }
        let ty = self.type_specifier()?;
        if self.accept(";") {
            self.checker.declare_nothing(at, qualifiers, &ty)?;
            if ty.is_unsized() {
                self.checker.require(at, Feature::UnsizedArrays, "an array with no size")?;
            }
            if qualifiers.precision.is_some() {
                self.checker.precision(at, &ty, qualifiers.precision)?;
            }
            return Ok(Vec::new());
        }
        if self.ahead(1).text == "(" {
            if defines_structure && self.checker.version().es {
                fail!(at, "a structure cannot be defined in a function's result");
            }
            return self.function(ty, qualifiers, Role::Plain).map(|()| Vec::new());
        }
        self.variables(qualifiers, &ty)
    }

    fn variables(&mut self, qualifiers: Qualifiers, ty: &Type) -> Result<Vec<StatementId>> {
        let statements = self.list(|parser| {
            let name = parser.name()?;
            let ty = parser.array_suffix(ty.clone())?;
            let initializer = if parser.accept("=") { Some(parser.initializer(&ty)?) } else { None };
            Ok(parser.checker.declare(qualifiers, ty, name, initializer)?.1)
        })?;
        Ok(statements.into_iter().flatten().collect())
    }

    /// An expression, or a list in braces.
    fn initializer(&mut self, ty: &Type) -> Result<ExpressionId> {
        let at = self.peek().at;
        if !self.accept("{") {
            return self.assignment();
        }
        self.checker.require(at, Feature::Conveniences, "an initializer list")?;
        let mut items = Vec::new();
        loop {
            let Some(part) = ty.part(items.len()) else {
                fail!(self.peek().at, "this is one initializer too many for `{ty}`")
            };
            items.push(self.nested(|parser| parser.initializer(&part))?);
            if !self.accept(",") || self.peek().text == "}" {
                break;
            }
        }
        self.expect("}")?;
        self.checker.aggregate(at, ty.clone(), items)
    }

    /// What follows `subroutine`: a type, a function of some such types, or uniforms.
    fn subroutine_declaration(&mut self, mut qualifiers: Qualifiers) -> Result<()> {
        let at = self.peek().at;
        self.checker.require(at, Feature::Subroutines, "`subroutine`")?;
        let mut role = Role::SubroutineType;
        if self.peek().text == "(" {
            let types = self.parenthesized(|parser| match parser.type_specifier()? {
                Type::Subroutine(name) => Ok(name),
                other => fail!(at, "`{other}` is not a subroutine type"),
            })?;
            role = Role::Subroutine { types, index: qualifiers.layout.index };
            qualifiers.layout.allow_only(at, LayoutKinds::INDEX)?;
            qualifiers.layout = Default::default();
        }
        let (qualifiers, ty) = (self.more_qualifiers(qualifiers)?, self.type_specifier()?);
        match (&role, qualifiers.storage, ty.innermost()) {
            (Role::SubroutineType, Some(Qualifier::Uniform), Type::Subroutine(_)) => {
                self.variables(Qualifiers { subroutine: true, ..qualifiers }, &ty).map(drop)
            }
            (_, None, _) => self.function(ty, qualifiers, role),
            _ => fail!(at, "a subroutine variable must be a uniform of a subroutine type"),
        }
    }

    /// Items separated by commas, and the semicolon after them.
    pub(super) fn list<T>(&mut self, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.accept(",") {
            items.push(item(self)?);
        }
        self.expect(";").map(|()| items)
    }

    pub(super) fn type_specifier(&mut self) -> Result<Type> {
        let token = self.peek();
        let ty = match self.checker.named_type(token) {
            Some(ty) => {
                self.advance();
                ty
            }
            None if token.text == "struct" => self.nested(Self::structure)?,
            None if token.kind == Kind::Word => {
                fail!(
                    token.at,
                    "`{}` is not a type, or a qualifier valid here, in {}",
                    token.text,
                    self.checker.version()
                )
            }
            None => return self.expected("a type"),
        };
        if self.peek().text == "[" {
            self.checker.require(self.peek().at, Feature::ArrayTypes, "a size after a type's name")?;
        }
        self.array_suffix(ty)
    }

    pub(super) fn array_suffix(&mut self, mut ty: Type) -> Result<Type> {
        let at = self.peek().at;
        for length in self.array_sizes()?.into_iter().rev() {
            ty = self.checker.array_of(at, ty, length)?;
        }
        Ok(ty)
    }

    /// Outermost first.
    pub(super) fn array_sizes(&mut self) -> Result<Vec<Option<usize>>> {
        let mut lengths = Vec::new();
        while self.accept("[") {
            lengths.push(self.array_size()?);
        }
        Ok(lengths)
    }

    /// What follows `[`.
    fn array_size(&mut self) -> Result<Option<usize>> {
        if self.accept("]") {
            return Ok(None);
        }
        let (at, size) = (self.peek().at, self.nested(Self::conditional)?);
        self.expect("]")?;
        self.checker.array_length(at, size).map(Some)
    }

    fn structure(&mut self) -> Result<Type> {
        let at = self.advance().at;
        let name = if self.peek().text == "{" { None } else { Some(self.name()?) };
        self.expect("{")?;
        let mut members = Vec::new();
        while members.is_empty() || !self.accept("}") {
            let precision = self.precision_qualifier();
            let (start, version) = (self.peek(), self.checker.version());
            if start.text == "struct" && self.checker.allows(Feature::StrictScopes) {
                fail!(start.at, "a structure cannot be defined inside another in {version}");
            }
            let ty = self.type_specifier()?;
            let precision = self.checker.precision(start.at, &ty, precision)?;
            members.extend(self.list(|parser| Ok((parser.name()?, parser.array_suffix(ty.clone())?, precision)))?);
        }
        self.checker.structure(at, name, members)
    }

    fn function(&mut self, result: Type, qualifiers: Qualifiers, role: Role) -> Result<()> {
        let precision = qualifiers.precision;
        if !qualifiers.are_among(QualifierKinds::PRECISION | QualifierKinds::PRECISE) {
            fail!(self.peek().at, "a function's result takes no qualifier but a precision");
        }
        let name = self.name()?;
        let prototype = Prototype { name, result, precision, role, parameters: self.parenthesized(Self::parameter)? };
        if self.peek().text != "{" {
            self.checker.declare_function(&prototype, false)?;
            return self.expect(";");
        }
        let prologue = self.checker.begin_function(&prototype)?;
        let body =
            if self.checker.allows(Feature::ParametersInBodyScope) { self.block()? } else { self.scoped(Self::block)? };
        self.checker.end_function(name.at, body, prologue)
    }

    fn parameter(&mut self) -> Result<ParameterDeclaration<'a>> {
        let at = self.peek().at;
        let qualifiers = self.any_qualifiers(Qualifiers::default())?;
        let Qualifiers { constant, storage, precision, precise, memory, .. } = qualifiers;
        let is_plain = qualifiers.are_among(
            QualifierKinds::CONSTANT
                | QualifierKinds::STORAGE
                | QualifierKinds::PRECISION
                | QualifierKinds::PRECISE
                | QualifierKinds::MEMORY,
        );
        let direction = match storage {
            None | Some(Qualifier::In) if is_plain => Direction::In,
            Some(Qualifier::Out) if is_plain => Direction::Out,
            Some(Qualifier::InOut) if is_plain => Direction::InOut,
            _ => fail!(at, "a parameter cannot have these qualifiers"),
        };
        let ty = self.type_specifier()?;
        let name = if self.peek().kind == Kind::Word { Some(self.name()?) } else { None };
        let ty = self.array_suffix(ty)?;
        self.checker.precision(at, &ty, precision)?;
        let parameter = Parameter { ty, direction, constant, memory };
        Ok(ParameterDeclaration { at, name, parameter, precise })
    }
}
