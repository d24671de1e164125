//! The tokens of an assembly program.

use crate::glsl::source::{Position, Result, fail};
use crate::glsl::token::{Kind, Token};

#[derive(Clone, Copy)]
pub struct Scanner<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str, at: usize) -> Self {
        Self { text, at }
    }

    pub fn next(&mut self) -> Token<'a> {
        let mut rest = self.text[self.at..].trim_ascii_start();
        while rest.starts_with('#') {
            rest = rest.split_once('\n').map_or("", |(_, after)| after).trim_ascii_start();
        }
        let (start, (kind, length)) = (self.text.len() - rest.len(), measure(rest));
        self.at = start + length;
        Token::new(kind, &rest[..length], start as Position)
    }

    pub fn peek(&self) -> Token<'a> {
        { *self }.next()
    }

    pub fn position(&self) -> Position {
        self.peek().at
    }

    /// Takes these tokens if they all come next.
    fn accept_all(&mut self, texts: &[&str]) -> bool {
        let mut ahead = *self;
        let found = texts.iter().all(|&text| ahead.next().text == text);
        if found {
            *self = ahead;
        }
        found
    }

    pub fn accept(&mut self, text: &str) -> bool {
        self.accept_all(&[text])
    }

    /// Takes `.name`, for one of the names.
    pub fn accept_member(&mut self, names: &[&'static str]) -> Option<&'static str> {
        names.iter().copied().find(|name| self.accept_all(&[".", name]))
    }

    pub fn member(&mut self, names: &[&'static str]) -> Result<&'static str> {
        self.accept_member(names).map_or_else(|| self.expected_member(names), Ok)
    }

    /// Takes `.name`, and gives what stands beside that name.
    pub fn choice<T: Copy, const N: usize>(&mut self, choices: [(&'static str, T); N]) -> Result<T> {
        match choices.iter().find(|(name, _)| self.accept_all(&[".", name])) {
            Some(&(_, value)) => Ok(value),
            None => self.expected_member(&choices.map(|(name, _)| name)),
        }
    }

    fn expected_member<T>(&self, names: &[&str]) -> Result<T> {
        self.expected(&format!("one of `.{}`", names.join("`, `.")))
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.accept(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    pub fn expected<T>(&self, what: &str) -> Result<T> {
        fail!(self.position(), "expected {what}, found {}", self.peek().describe())
    }

    /// A whole number below `limit`.
    pub fn integer(&mut self, limit: usize) -> Result<usize> {
        match self.peek().text.parse() {
            Ok(value) if value < limit => {
                self.next();
                Ok(value)
            }
            _ => self.expected(&format!("a whole number below {limit}")),
        }
    }

    pub fn index(&mut self, limit: usize) -> Result<usize> {
        self.expect("[")?;
        let index = self.integer(limit)?;
        self.expect("]").map(|()| index)
    }

    pub fn optional_index(&mut self, limit: usize) -> Result<usize> {
        if self.peek().text == "[" { self.index(limit) } else { Ok(0) }
    }

    /// `[a]`, or also `[a..b]` where `several` are allowed.
    pub fn range(&mut self, limit: usize, several: bool) -> Result<std::ops::RangeInclusive<usize>> {
        self.expect("[")?;
        let (at, first) = (self.position(), self.integer(limit)?);
        let last = if several && self.accept("..") { self.integer(limit)? } else { first };
        if last < first {
            fail!(at, "this range runs backwards");
        }
        self.expect("]").map(|()| first..=last)
    }

    /// Whether a sign comes next and is a minus.
    pub fn sign(&mut self) -> bool {
        !self.accept("+") && self.accept("-")
    }

    pub fn signed_number(&mut self) -> Result<f32> {
        let sign = if self.sign() { -1.0 } else { 1.0 };
        let token = self.peek();
        match token.text.parse::<f32>() {
            // Rust also parses the words `inf` and `nan`.
            Ok(value) if token.kind == Kind::Number => {
                self.next();
                Ok(sign * value)
            }
            _ => self.expected("a number"),
        }
    }
}

fn measure(text: &str) -> (Kind, usize) {
    let bytes = text.as_bytes();
    let run = |from: usize, test: fn(&u8) -> bool| from + bytes[from..].iter().take_while(|byte| test(byte)).count();
    let in_word = |byte: &u8| byte.is_ascii_alphanumeric() || b"_$".contains(byte);
    match bytes {
        [] => (Kind::End, 0),
        [b'1'..=b'3', b'D', ..] => (Kind::Punctuation, 2),
        [b'.', b'.', ..] => (Kind::Punctuation, 2),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
            let whole = run(0, u8::is_ascii_digit);
            let fraction = match bytes[whole..] {
                // A range, or the swizzle of a constant.
                [b'.', b'.' | b'x'..=b'z' | b'w' | b'r' | b'g' | b'b' | b'a', ..] => whole,
                [b'.', ..] => run(whole + 1, u8::is_ascii_digit),
                _ => whole,
            };
            let length = match bytes[fraction..] {
                [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => {
                    run(fraction + 2, u8::is_ascii_digit)
                }
                _ => fraction,
            };
            (Kind::Number, length)
        }
        [first, ..] if in_word(first) => (Kind::Word, run(0, in_word)),
        _ => (Kind::Stray, text.chars().next().map_or(0, char::len_utf8)),
    }
}
