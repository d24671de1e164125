//! Types, and declarations of every kind.

use super::Parser;
use crate::glsl::check::{ParameterDeclaration, Prototype, Qualifiers};
use crate::glsl::language::Feature;
use crate::glsl::source::{Result, fail};
use crate::glsl::token::{Kind, Token};
use crate::glsl::tree::{Direction, Parameter, StatementId};
use crate::glsl::types::{Precision, Type};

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
        if matches!(self.ahead(2).text, "," | ";") && self.accept_keyword("invariant") {
            self.list(|parser| {
                let name = parser.name()?;
                parser.checker.make_invariant(name)
            })?;
            return Ok(Vec::new());
        }
        let qualifiers = self.qualifiers()?;
        if !qualifiers.layout.given.is_empty() && self.accept(";") {
            return self.checker.declare_layout(at, qualifiers).map(|()| Vec::new());
        }
        let defines_structure = self.peek().text == "struct";
        if qualifiers.storage.is_some() && !defines_structure && self.ahead(1).text == "{" {
            return self.interface_block(qualifiers).map(|()| Vec::new());
        }
        let ty = self.type_specifier()?;
        if self.accept(";") {
            if ty.is_unsized() {
                self.checker.require(at, Feature::UnsizedArrays, "an array with no size")?;
            }
            if qualifiers.precision.is_some() {
                self.checker.precision(at, &ty, qualifiers.precision)?;
            }
            return Ok(Vec::new());
        }
        if self.ahead(1).text == "(" {
            if qualifiers != (Qualifiers { precision: qualifiers.precision, ..Qualifiers::default() }) {
                fail!(at, "a function's result takes no qualifier but a precision");
            }
            if defines_structure && self.checker.version().es {
                fail!(at, "a structure cannot be defined in a function's result");
            }
            return self.function(ty, qualifiers.precision).map(|()| Vec::new());
        }
        let statements = self.list(|parser| {
            let name = parser.name()?;
            let ty = parser.array_suffix(ty.clone())?;
            let initializer = if parser.accept("=") { Some(parser.assignment()?) } else { None };
            Ok(parser.checker.declare(qualifiers, ty, name, initializer)?.1)
        })?;
        Ok(statements.into_iter().flatten().collect())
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
        while self.accept("[") {
            let (at, length) = (self.peek().at, self.array_size()?);
            ty = self.checker.array_of(at, ty, length)?;
        }
        Ok(ty)
    }

    /// What follows `[`.
    pub(super) fn array_size(&mut self) -> Result<Option<usize>> {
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

    fn function(&mut self, result: Type, precision: Option<Precision>) -> Result<()> {
        let name = self.name()?;
        let prototype = Prototype { name, result, precision, parameters: self.parenthesized(Self::parameter)? };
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
        let constant = self.accept("const");
        let direction = self.one_of([("in", Direction::In), ("out", Direction::Out), ("inout", Direction::InOut)]);
        let precision = self.precision_qualifier();
        let ty = self.type_specifier()?;
        let name = if self.peek().kind == Kind::Word { Some(self.name()?) } else { None };
        let ty = self.array_suffix(ty)?;
        self.checker.precision(at, &ty, precision)?;
        let parameter = Parameter { ty, direction: direction.unwrap_or(Direction::In), constant };
        Ok(ParameterDeclaration { at, name, parameter })
    }
}
