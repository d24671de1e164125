//! The grammar, by recursive descent. What a word means depends on the declarations before it, so the checker runs
//! in step with the parser and there is no unchecked tree.

mod blocks;
mod declarations;
mod expressions;
mod layouts;
mod qualifiers;
mod statements;

use super::check::Checker;
use super::language::{Extension, Feature};
use super::limits;
use super::preprocess::Directives;
use super::source::{Result, fail};
use super::token::{Kind, Token};
use super::tree::Module;
use super::types::Type;

struct Parser<'a> {
    /// Ends with a token of kind `End`.
    tokens: Vec<Token<'a>>,
    cursor: usize,
    checker: Checker<'a>,
}

pub fn parse(mut tokens: Vec<Token>, directives: Directives) -> Result<Module> {
    join_unsigned_int(&mut tokens, &directives);
    let mut parser = Parser { tokens, cursor: 0, checker: Checker::new(directives) };
    while parser.peek().kind != Kind::End {
        let at = parser.peek().at;
        parser.checker.reach(at);
        if !parser.accept(";") {
            parser.declaration()?;
        }
        parser.checker.place_statements(at);
    }
    let end = parser.peek().at;
    parser.checker.finish(end)
}

/// `EXT_gpu_shader4` spells `uint` in two words.
fn join_unsigned_int(tokens: &mut Vec<Token>, directives: &Directives) {
    tokens.dedup_by(|second, first| {
        let is_pair = (first.text, second.text) == ("unsigned", "int")
            && directives.language_at(first.at).enabled.has(Extension::GpuShader4);
        if is_pair {
            first.text = "uint";
        }
        is_pair
    });
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    fn ahead(&self, distance: usize) -> Token<'a> {
        self.tokens[(self.cursor + distance).min(self.tokens.len() - 1)]
    }

    fn advance(&mut self) -> Token<'a> {
        let token = self.peek();
        self.cursor += 1;
        token
    }

    fn accept(&mut self, text: &str) -> bool {
        let found = self.peek().text == text;
        self.cursor += usize::from(found);
        found
    }

    /// Accepts a word only in the versions where it is a keyword.
    fn accept_keyword(&mut self, word: &str) -> bool {
        self.peek().text == word && self.checker.language().reserves(word) && self.accept(word)
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.accept(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    fn expected<T>(&self, what: &str) -> Result<T> {
        fail!(self.peek().at, "expected {what}, found {}", self.peek().describe())
    }

    fn name(&mut self) -> Result<Token<'a>> {
        let token = self.peek();
        let is_type_keyword =
            self.checker.named_type(token).is_some_and(|ty| !matches!(ty, Type::Struct(_) | Type::Subroutine(_)));
        if is_type_keyword || self.checker.language().reserves(token.text) {
            fail!(
                token.at,
                "`{}` is a reserved word in {}, and cannot be used here",
                token.text,
                self.checker.version()
            );
        }
        let limit = if self.checker.allows(Feature::NoLongNames) { limits::ES_NAME_BYTES } else { limits::NAME_BYTES };
        if token.text.len() > limit {
            fail!(token.at, "a name exceeds the limit of {limit} characters");
        }
        if token.kind == Kind::Word { Ok(self.advance()) } else { self.expected("a name") }
    }

    /// Wraps every rule that can reach itself.
    fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.checker.nesting >= limits::NESTING {
            fail!(self.peek().at, "the shader exceeds the nesting limit of {}", limits::NESTING);
        }
        self.checker.nesting += 1;
        let result = rule(self);
        self.checker.nesting -= 1;
        result
    }

    fn scoped<T>(&mut self, rule: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.checker.scopes.enter();
        let result = rule(self);
        self.checker.scopes.leave();
        result
    }

    /// A list in parentheses, which `(void)` leaves empty.
    fn parenthesized<T>(&mut self, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        self.expect("(")?;
        if self.ahead(1).text == ")" {
            self.accept("void");
        }
        let mut items = Vec::new();
        while !self.accept(")") {
            if !items.is_empty() && !self.accept(",") {
                return self.expected("`,` or `)`");
            }
            items.push(item(self)?);
        }
        Ok(items)
    }
}
