//! Types, and declarations of every kind.

use super::Parser;
use crate::glsl::check::{ParameterDeclaration, Prototype, Qualifier, Qualifiers};
use crate::glsl::source::{Result, fail};
use crate::glsl::token::{Kind, Token};
use crate::glsl::tree::{Direction, Parameter, StatementId};
use crate::glsl::types::{Precision, Type};

impl<'a> Parser<'a> {
    /// Tells a declaration from an expression, which may also start with a type: its constructor.
    pub(super) fn at_declaration(&self) -> bool {
        let first = self.peek();
        if self.checker.named_type(first).is_none() {
            let keyword = matches!(
                first.text,
                "const"
                    | "attribute"
                    | "uniform"
                    | "varying"
                    | "centroid"
                    | "invariant"
                    | "struct"
                    | "precision"
                    | "lowp"
                    | "mediump"
                    | "highp"
            );
            let is_name = |token: Token| token.kind == Kind::Word;
            return (keyword && self.checker.version().reserves(first.text))
                || (is_name(first) && is_name(self.ahead(1)));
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
        let qualifiers = self.qualifiers();
        let defines_structure = self.peek().text == "struct";
        let ty = self.type_specifier()?;
        if self.accept(";") {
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
    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.accept(",") {
            items.push(item(self)?);
        }
        self.expect(";").map(|()| items)
    }

    pub(super) fn qualifiers(&mut self) -> Qualifiers {
        use Qualifier::*;
        let (invariant, centroid) = (self.accept_keyword("invariant"), self.accept_keyword("centroid"));
        let storage =
            self.one_of([("const", Const), ("attribute", Attribute), ("uniform", Uniform), ("varying", Varying)]);
        Qualifiers { invariant, centroid, storage, precision: self.precision_qualifier() }
    }

    fn precision_qualifier(&mut self) -> Option<Precision> {
        self.one_of([("lowp", Precision::Low), ("mediump", Precision::Medium), ("highp", Precision::High)])
    }

    fn one_of<T, const N: usize>(&mut self, keywords: [(&str, T); N]) -> Option<T> {
        keywords.into_iter().find(|keyword| self.accept_keyword(keyword.0)).map(|keyword| keyword.1)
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
        if self.peek().text == "[" && !self.checker.version().es {
            self.checker.require_120(self.peek().at, "a size after a type's name")?;
        }
        self.array_suffix(ty)
    }

    fn array_suffix(&mut self, mut ty: Type) -> Result<Type> {
        while self.accept("[") {
            let at = self.peek().at;
            let mut length = None;
            if self.peek().text != "]" {
                let size = self.nested(Self::conditional)?;
                length = Some(self.checker.array_length(at, size)?);
            }
            self.expect("]")?;
            ty = self.checker.array_of(at, ty, length)?;
        }
        Ok(ty)
    }

    fn structure(&mut self) -> Result<Type> {
        let at = self.advance().at;
        let name = if self.peek().text == "{" { None } else { Some(self.name()?) };
        self.expect("{")?;
        let mut members = Vec::new();
        while members.is_empty() || !self.accept("}") {
            let precision = self.precision_qualifier();
            let (start, version) = (self.peek(), self.checker.version());
            if start.text == "struct" && (version.es || version.since(120)) {
                fail!(start.at, "a structure cannot be defined inside another in {version}");
            }
            let ty = self.type_specifier()?;
            self.checker.precision(start.at, &ty, precision)?;
            members.extend(self.list(|parser| Ok((parser.name()?, parser.array_suffix(ty.clone())?)))?);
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
        // Only in ES is the body a scope of its own, inside that of the parameters.
        let body = if self.checker.version().es { self.scoped(Self::block)? } else { self.block()? };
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
