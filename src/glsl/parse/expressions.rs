//! Expressions.

use super::Parser;
use crate::glsl::language::Feature;
use crate::glsl::source::{Result, fail};
use crate::glsl::token::{Kind, Token, precedence};
use crate::glsl::tree::ExpressionId;
use crate::glsl::types::Literal;

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Result<ExpressionId> {
        let mut value = self.assignment()?;
        while self.peek().text == "," {
            let at = self.advance().at;
            let next = self.assignment()?;
            value = self.checker.sequence(at, value, next)?;
        }
        Ok(value)
    }

    pub(super) fn assignment(&mut self) -> Result<ExpressionId> {
        self.nested(|parser| {
            let target = parser.conditional()?;
            if !parser.peek().text.ends_with('=') {
                return Ok(target);
            }
            let operator = parser.advance();
            let value = parser.assignment()?;
            parser.checker.assign(operator, target, value)
        })
    }

    pub(super) fn conditional(&mut self) -> Result<ExpressionId> {
        let test = self.binary(0)?;
        let at = self.peek().at;
        if !self.accept("?") {
            return Ok(test);
        }
        let yes = self.expression()?;
        self.expect(":")?;
        let no = self.assignment()?;
        self.checker.conditional(at, test, yes, no)
    }

    fn binary(&mut self, above: u8) -> Result<ExpressionId> {
        let mut left = self.unary()?;
        while let Some(level) = precedence(self.peek().text).filter(|&level| level > above) {
            let operator = self.advance();
            let right = self.binary(level)?;
            left = self.checker.binary(operator, left, right)?;
        }
        Ok(left)
    }

    fn unary(&mut self) -> Result<ExpressionId> {
        if !matches!(self.peek().text, "+" | "-" | "!" | "~" | "++" | "--") {
            return self.postfix();
        }
        let operator = self.advance();
        let operand = self.nested(Self::unary)?;
        match operator.text {
            "++" | "--" => self.checker.step(operator, operand, false),
            _ => self.checker.unary(operator, operand),
        }
    }

    fn postfix(&mut self) -> Result<ExpressionId> {
        let mut value = self.primary()?;
        while matches!(self.peek().text, "[" | "." | "++" | "--" | "(") {
            if self.peek().text == "(" {
                let (at, arguments) = (self.peek().at, self.parenthesized(Self::assignment)?);
                value = self.checker.call_subroutine(at, value, arguments)?;
                continue;
            }
            let operator = self.advance();
            value = match operator.text {
                "[" => {
                    let index = self.expression()?;
                    self.expect("]")?;
                    self.checker.index(operator.at, value, index)?
                }
                "." => {
                    let name = self.name()?;
                    if self.accept("(") {
                        self.expect(")")?;
                        self.checker.method(value, name)?
                    } else {
                        self.checker.select(value, name)?
                    }
                }
                _ => self.checker.step(operator, value, true)?,
            };
        }
        Ok(value)
    }

    fn primary(&mut self) -> Result<ExpressionId> {
        let token = self.peek();
        match (token.kind, token.text) {
            (Kind::Number, text) if text.ends_with("lf") || text.ends_with("LF") => {
                self.advance();
                self.checker.require(token.at, Feature::Doubles, "the `lf` suffix")?;
                match text[..text.len() - 2].parse() {
                    Ok(value) if text.contains(['.', 'e', 'E']) => self.checker.double(token.at, value),
                    _ => fail!(token.at, "`{text}` is not a valid number"),
                }
            }
            (Kind::Number, _) | (_, "true" | "false") => {
                self.advance();
                self.checker.literal(token.at, self.literal(token)?)
            }
            (Kind::Word, _) if self.checker.named_type(token).is_some() => {
                let ty = self.type_specifier()?;
                let arguments = self.parenthesized(Self::assignment)?;
                self.checker.construct(token.at, ty, arguments)
            }
            (Kind::Word, _) => {
                let name = self.name()?;
                if let Some(block) = self.checker.find_instance(name.text) {
                    return self.instance_access(name, block);
                }
                if self.peek().text != "(" || self.checker.is_subroutine_uniform(name.text) {
                    return self.checker.variable(name);
                }
                let arguments = self.parenthesized(Self::assignment)?;
                self.checker.call(name, arguments)
            }
            (_, "(") => {
                self.advance();
                let value = self.expression()?;
                self.expect(")").map(|()| value)
            }
            _ => self.expected("an expression"),
        }
    }

    fn literal(&self, token: Token) -> Result<Literal> {
        let text = token.text;
        if token.kind == Kind::Word {
            return Ok(Literal::Bool(text == "true"));
        }
        if text.contains(['x', 'X']) || !text.contains(['.', 'e', 'E']) {
            let integer = token.integer()?;
            if integer.wrapped && self.checker.allows(Feature::NoLongIntegers) {
                fail!(token.at, "`{text}` does not fit in 32 bits");
            }
            if !integer.is_unsigned {
                return Ok(Literal::Int(integer.bits.cast_signed()));
            }
            return self
                .checker
                .require(token.at, Feature::Integers, "the `u` suffix")
                .map(|()| Literal::Uint(integer.bits));
        }
        let digits = text.strip_suffix(['f', 'F']).unwrap_or(text);
        if digits.len() < text.len() && !self.checker.allows(Feature::FloatSuffix) {
            fail!(token.at, "{} has no `f` suffix", self.checker.version());
        }
        match digits.parse() {
            Ok(value) => Ok(Literal::Float(value)),
            Err(_) => fail!(token.at, "`{text}` is not a valid number"),
        }
    }
}
