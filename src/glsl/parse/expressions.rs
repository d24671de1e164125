//! Expressions.

use super::Parser;
use crate::glsl::source::{Result, fail};
use crate::glsl::token::{Kind, Token, precedence};
use crate::glsl::tree::ExpressionId;
use crate::glsl::types::Scalar;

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
        while matches!(self.peek().text, "[" | "." | "++" | "--") {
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
                if self.peek().text != "(" {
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

    fn literal(&self, token: Token) -> Result<Scalar> {
        let text = token.text;
        if token.kind == Kind::Word {
            return Ok(Scalar::Bool(text == "true"));
        }
        if text.contains(['x', 'X']) || !text.contains(['.', 'e', 'E']) {
            return token.integer().map(Scalar::Int);
        }
        let digits = text.strip_suffix(['f', 'F']).unwrap_or(text);
        // The suffix came with GLSL 1.20, but desktop drivers have always taken it, and shaders rely on that.
        if digits.len() < text.len() && self.checker.version().es {
            fail!(token.at, "{} has no `f` suffix", self.checker.version());
        }
        match digits.parse() {
            Ok(value) => Ok(Scalar::Float(value)),
            Err(_) => fail!(token.at, "`{text}` is not a valid number"),
        }
    }
}
