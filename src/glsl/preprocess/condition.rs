//! The integer expressions of `#if` and `#line`, after macro expansion.

use crate::glsl::limits;
use crate::glsl::source::{Position, Result, fail};
use crate::glsl::token::{Kind, Token, precedence};

pub struct Evaluator<'t, 'a> {
    rest: &'t [Token<'a>],
    directive: Position,
    /// ES makes an undefined name an error; elsewhere it is zero.
    strict: bool,
}

impl<'t, 'a> Evaluator<'t, 'a> {
    pub fn new(tokens: &'t [Token<'a>], directive: Position, strict: bool) -> Self {
        Self { rest: tokens, directive, strict }
    }

    pub fn is_done(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn expression(&mut self) -> Result<i64> {
        self.binary(0, true, 0)
    }

    /// An expression with nothing after it.
    pub fn last_expression(&mut self) -> Result<i64> {
        let value = self.expression()?;
        match self.rest.first() {
            Some(extra) => fail!(extra.at, "unexpected {} after the expression", extra.describe()),
            None => Ok(value),
        }
    }

    fn next(&mut self) -> Result<Token<'a>> {
        match self.rest.split_off_first() {
            Some(token) => Ok(*token),
            None => fail!(self.directive, "this directive's expression is missing or incomplete"),
        }
    }

    /// `live` is false in an operand that `&&` or `||` skips, where nothing evaluated is an error.
    fn binary(&mut self, above: u8, live: bool, depth: usize) -> Result<i64> {
        let mut left = self.unary(live, depth)?;
        while let Some(level) = self.rest.first().and_then(|token| precedence(token.text)).filter(|&p| p > above) {
            let operator = self.next()?;
            let skipped = (operator.text == "&&" && left == 0) || (operator.text == "||" && left != 0);
            let right = self.binary(level, live && !skipped, depth + 1)?;
            left = match operator.text {
                "||" => (left != 0 || right != 0).into(),
                "&&" => (left != 0 && right != 0).into(),
                "|" => left | right,
                "^" => left ^ right,
                "&" => left & right,
                "==" => (left == right).into(),
                "!=" => (left != right).into(),
                "<" => (left < right).into(),
                ">" => (left > right).into(),
                "<=" => (left <= right).into(),
                ">=" => (left >= right).into(),
                "<<" => left.wrapping_shl(right as u32),
                ">>" => left.wrapping_shr(right as u32),
                "+" => left.wrapping_add(right),
                "-" => left.wrapping_sub(right),
                "*" => left.wrapping_mul(right),
                "/" | "%" if right == 0 && live => fail!(operator.at, "division by zero"),
                "/" => left.checked_div(right).unwrap_or(0),
                "%" => left.checked_rem(right).unwrap_or(0),
                other => fail!(operator.at, "the preprocessor has no `{other}` operator"),
            };
        }
        Ok(left)
    }

    fn unary(&mut self, live: bool, depth: usize) -> Result<i64> {
        let token = self.next()?;
        if depth > limits::NESTING {
            fail!(token.at, "the expression exceeds the nesting limit of {}", limits::NESTING);
        }
        Ok(match (token.kind, token.text) {
            (Kind::Number, _) => token.integer()?.bits.into(),
            (Kind::Word, name) if self.strict && live => fail!(token.at, "`{name}` is not a defined macro"),
            (Kind::Word, _) => 0,
            (_, "+") => self.unary(live, depth + 1)?,
            (_, "-") => self.unary(live, depth + 1)?.wrapping_neg(),
            (_, "~") => !self.unary(live, depth + 1)?,
            (_, "!") => (self.unary(live, depth + 1)? == 0).into(),
            (_, "(") => {
                let value = self.binary(0, live, depth + 1)?;
                if self.next()?.text != ")" {
                    fail!(token.at, "this parenthesis is not closed");
                }
                value
            }
            _ => fail!(token.at, "expected an integer, found {}", token.describe()),
        })
    }
}
