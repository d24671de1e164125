//! Macro definitions and their expansion.

use std::rc::Rc;

use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::glsl::source::{Position, Renumbering, Result, Source, fail};
use crate::glsl::token::{self, Kind, Token};
use crate::glsl::{limits, room};

pub struct Macro<'a> {
    /// Each parameter's place in the list; `None` for a macro without parentheses.
    parameters: Option<FxHashMap<&'a str, usize>>,
    body: Vec<Token<'a>>,
}

impl<'a> Macro<'a> {
    /// Reads what follows the name in a `#define`.
    pub fn parse(name: Token, mut rest: &[Token<'a>]) -> Result<Self> {
        let mut parameters = None;
        if rest.first().is_some_and(|open| open.text == "(" && !open.after_space) {
            let Some(close) = rest.iter().position(|token| token.text == ")") else {
                fail!(name.at, "the parameter list of macro `{}` never ends", name.text);
            };
            let names = parameters.insert(FxHashMap::default());
            for parameter in rest[1..close].split(|token| token.text == ",").filter(|_| close > 1) {
                match parameter {
                    [word] if word.kind == Kind::Word && !names.contains_key(word.text) => {
                        names.insert(word.text, names.len())
                    }
                    _ => fail!(name.at, "the parameters of macro `{}` must be distinct names", name.text),
                };
            }
            rest = &rest[close + 1..];
        }
        if let Some(paste) = [rest.first(), rest.last()].into_iter().flatten().find(|token| token.text == "##") {
            fail!(paste.at, "`##` needs a token on each side");
        }
        if let Some(hash) = rest.iter().find(|token| token.text == "#") {
            fail!(hash.at, "GLSL has no strings, so no `#` operator");
        }
        Ok(Self { parameters, body: rest.to_vec() })
    }

    /// As in C++ (16.3): where there is white space between tokens matters, though not how much.
    fn same_as(&self, other: &Self) -> bool {
        self.parameters == other.parameters && self.spelling().eq(other.spelling())
    }

    fn spelling(&self) -> impl Iterator<Item = (bool, &'a str)> {
        self.body.iter().enumerate().map(|(index, token)| (index > 0 && token.after_space, token.text))
    }
}

/// How many tokens it counts as.
fn weight(token: &Token) -> usize {
    1 + token.text.len() / limits::CHARACTERS_PER_TOKEN
}

/// Input still to be scanned.
enum Pending<'a> {
    Token(Token<'a>),
    /// From here on the named macro may expand again.
    EndOf(&'a str),
}

pub struct Macros<'a> {
    source: &'a Source,
    arena: &'a Bump,
    definitions: FxHashMap<&'a str, Rc<Macro<'a>>>,
    expanding: FxHashSet<&'a str>,
    produced: usize,
    pub numbering: Renumbering,
}

impl<'a> Macros<'a> {
    pub fn new(source: &'a Source, arena: &'a Bump) -> Self {
        let (definitions, expanding, numbering) = Default::default();
        Self { source, arena, definitions, expanding, produced: 0, numbering }
    }

    pub fn is_defined(&self, name: &str) -> bool {
        self.definitions.contains_key(name) || matches!(name, "__LINE__" | "__FILE__")
    }

    pub fn predefine(&mut self, name: &'a str, value: i64) {
        self.definitions.insert(name, Rc::new(Macro { parameters: None, body: vec![self.number(value, 0)] }));
    }

    pub fn define(&mut self, name: Token<'a>, definition: Macro<'a>) -> Result<()> {
        if self.definitions.get(name.text).is_some_and(|earlier| !earlier.same_as(&definition)) {
            fail!(name.at, "macro `{}` is already defined differently", name.text);
        }
        self.definitions.insert(name.text, Rc::new(definition));
        Ok(())
    }

    pub fn undefine(&mut self, name: &str) {
        self.definitions.remove(name);
    }

    pub fn number(&self, value: i64, at: Position) -> Token<'a> {
        Token::new(Kind::Number, self.arena.alloc_str(&value.to_string()), at)
    }

    /// Expands `input`. In a condition, `defined` is evaluated on the way.
    pub fn expand(&mut self, input: &[Token<'a>], in_condition: bool) -> Result<Vec<Token<'a>>> {
        self.expand_nested(input, in_condition, 0)
    }

    fn expand_nested(&mut self, input: &[Token<'a>], in_condition: bool, depth: usize) -> Result<Vec<Token<'a>>> {
        let mut pending: Vec<_> = input.iter().rev().copied().map(Pending::Token).collect();
        let mut output = Vec::with_capacity(input.len());
        while let Some(token) = self.next(&mut pending) {
            if token.kind != Kind::Word || token.frozen {
                output.push(token);
            } else if token.text == "__LINE__" {
                output.push(self.number(self.source.line(token.at) as i64 + self.numbering.line_shift, token.at));
            } else if token.text == "__FILE__" {
                output.push(self.number(self.numbering.string, token.at));
            } else if token.text == "defined" && in_condition {
                output.push(self.defined(token, &mut pending)?);
            } else if let Some(definition) = self.definitions.get(token.text).cloned() {
                let arguments = match &definition.parameters {
                    None => Vec::new(),
                    Some(parameters) => match self.next(&mut pending) {
                        Some(open) if open.text == "(" => self.arguments(token, parameters.len(), &mut pending)?,
                        other => {
                            pending.extend(other.map(Pending::Token));
                            output.push(token);
                            continue;
                        }
                    },
                };
                if depth > limits::NESTING {
                    fail!(token.at, "macro arguments exceed the nesting limit of {}", limits::NESTING);
                }
                let replacement = self.substitute(token, &definition, &arguments, in_condition, depth)?;
                self.expanding.insert(token.text);
                pending.push(Pending::EndOf(token.text));
                pending.extend(replacement.into_iter().rev().map(Pending::Token));
            } else {
                output.push(token);
            }
        }
        Ok(output)
    }

    fn next(&mut self, pending: &mut Vec<Pending<'a>>) -> Option<Token<'a>> {
        loop {
            match pending.pop()? {
                Pending::EndOf(name) => drop(self.expanding.remove(name)),
                Pending::Token(mut token) => {
                    token.frozen |= token.kind == Kind::Word && self.expanding.contains(token.text);
                    return Some(token);
                }
            }
        }
    }

    fn defined(&mut self, operator: Token, pending: &mut Vec<Pending<'a>>) -> Result<Token<'a>> {
        let mut name = self.next(pending);
        if name.is_some_and(|open| open.text == "(") {
            name = self.next(pending).filter(|_| self.next(pending).is_some_and(|close| close.text == ")"));
        }
        match name {
            Some(name) if name.kind == Kind::Word => Ok(self.number(self.is_defined(name.text).into(), name.at)),
            _ => fail!(operator.at, "`defined` needs the name of a macro"),
        }
    }

    fn arguments(&mut self, name: Token, count: usize, pending: &mut Vec<Pending<'a>>) -> Result<Vec<Vec<Token<'a>>>> {
        let (mut arguments, mut current, mut open) = (Vec::new(), Vec::new(), 0);
        loop {
            let Some(token) = self.next(pending) else {
                fail!(name.at, "the arguments of macro `{}` never end", name.text);
            };
            self.spend(weight(&token), name.at)?;
            match token.text {
                ")" if open == 0 => break,
                "," if open == 0 => arguments.push(std::mem::take(&mut current)),
                text => {
                    open += i32::from(text == "(") - i32::from(text == ")");
                    current.push(token);
                }
            }
        }
        if count > 0 || !current.is_empty() || !arguments.is_empty() {
            arguments.push(current);
        }
        if arguments.len() != count {
            fail!(name.at, "macro `{}` takes {count} arguments, not {}", name.text, arguments.len());
        }
        Ok(arguments)
    }

    fn substitute(
        &mut self,
        name: Token,
        definition: &Macro<'a>,
        arguments: &[Vec<Token<'a>>],
        in_condition: bool,
        depth: usize,
    ) -> Result<Vec<Token<'a>>> {
        // Even an empty macro costs something, or arguments full of them would take time without limit.
        self.spend(weight(&name), name.at)?;
        let body = &definition.body;
        let is_paste = |index: usize| body.get(index).is_some_and(|token| token.text == "##");
        let mut output: Vec<Token> = Vec::new();
        // Where the left operand of a following `##` starts; an empty argument leaves nothing to paste to.
        let mut operand = 0;
        for (index, token) in body.iter().enumerate().filter(|&(index, _)| !is_paste(index)) {
            let pasted = is_paste(index.wrapping_sub(1));
            let mut piece = match definition.parameters.as_ref().and_then(|names| names.get(token.text)) {
                Some(&argument) if pasted || is_paste(index + 1) => arguments[argument].clone(),
                Some(&argument) => self.expand_nested(&arguments[argument], in_condition, depth + 1)?,
                None => vec![Token { at: name.at, ..*token }],
            };
            self.spend(piece.iter().map(weight).sum::<usize>() + weight(token), name.at)?;
            if !pasted {
                operand = output.len();
            } else if let (Some(left), Some(right)) = (output[operand..].last_mut(), piece.first_mut()) {
                *right = self.paste(*left, *right)?;
                output.pop();
            }
            output.append(&mut piece);
        }
        Ok(output)
    }

    fn paste(&mut self, left: Token, right: Token) -> Result<Token<'a>> {
        self.spend(left.text.len() + right.text.len(), left.at)?;
        let text = self.arena.alloc_str(&[left.text, right.text].concat());
        match token::measure(text) {
            (kind, length) if length == text.len() => Ok(Token::new(kind, text, left.at)),
            _ => fail!(left.at, "pasting `{}` and `{}` does not make one token", left.text, right.text),
        }
    }

    fn spend(&mut self, tokens: usize, at: Position) -> Result<()> {
        if self.produced + tokens > limits::EXPANDED_TOKENS {
            fail!(at, "macro expansion exceeds the limit of {} tokens", limits::EXPANDED_TOKENS);
        }
        room::grow(&mut self.produced, tokens, room::BYTES_PER_TOKEN, at)
    }
}
