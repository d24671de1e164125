//! Splits text into the tokens that both the preprocessor and the parser read.

use super::source::{Position, Result, fail};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Word,
    /// Anything that starts like a number. Whether it is one matters only if it reaches the parser.
    Number,
    Punctuation,
    /// A character outside the language, which is legal in a skipped block.
    Stray,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub at: Position,
    pub after_space: bool,
    /// Named its own macro during that macro's expansion, so it never expands.
    pub frozen: bool,
}

impl<'a> Token<'a> {
    pub fn new(kind: Kind, text: &'a str, at: Position) -> Self {
        Self { kind, text, at, after_space: false, frozen: false }
    }

    /// How a message refers to this token.
    pub fn describe(&self) -> String {
        match (self.kind, self.text.chars().next()) {
            (Kind::End, _) => "the end of the input".into(),
            (Kind::Stray, Some(c)) if !c.is_ascii_graphic() => format!("the character U+{:04X}", c as u32),
            _ => format!("`{}`", self.text),
        }
    }

    pub fn integer(&self) -> Result<Integer> {
        let text = self.text.strip_suffix(['u', 'U']).unwrap_or(self.text);
        let (digits, radix) = match text.as_bytes() {
            [b'0', b'x' | b'X', ..] => (&text[2..], 16),
            [b'0', ..] => (text, 8),
            _ => (text, 10),
        };
        if digits.is_empty() || !digits.chars().all(|c| c.is_digit(radix)) {
            fail!(self.at, "{} is not a valid integer", self.describe());
        }
        let bits = digits
            .chars()
            .filter_map(|c| c.to_digit(radix))
            .fold(0u32, |value, digit| value.wrapping_mul(radix).wrapping_add(digit));
        Ok(Integer {
            bits,
            is_unsigned: text.len() < self.text.len(),
            wrapped: u32::from_str_radix(digits, radix).is_err(),
        })
    }
}

pub struct Integer {
    pub bits: u32,
    pub is_unsigned: bool,
    /// It needed more than 32 bits.
    pub wrapped: bool,
}

pub struct Lexer<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0 }
    }

    pub fn position(&self) -> Position {
        self.at as Position
    }

    /// Replaces `line` with the tokens of the next logical line. Returns false at the end of the text.
    pub fn read_line(&mut self, line: &mut Vec<Token<'a>>) -> Result<bool> {
        line.clear();
        let more = self.at < self.text.len();
        loop {
            let before = self.at;
            self.skip_space()?;
            let rest = &self.text[self.at..];
            if rest.is_empty() || rest.starts_with('\n') {
                self.at += rest.len().min(1);
                return Ok(more);
            }
            let (kind, length) = measure(rest);
            line.push(Token { after_space: self.at > before, ..Token::new(kind, &rest[..length], self.position()) });
            self.at += length;
        }
    }

    fn skip_space(&mut self) -> Result<()> {
        loop {
            let rest = &self.text[self.at..];
            self.at += match rest.as_bytes() {
                [b' ' | b'\t' | 0x0b | 0x0c, ..] => 1,
                [b'/', b'/', ..] => rest.find('\n').unwrap_or(rest.len()),
                [b'/', b'*', ..] => match rest[2..].find("*/") {
                    Some(length) => length + 4,
                    None => fail!(self.position(), "this comment never ends"),
                },
                _ => return Ok(()),
            };
        }
    }
}

/// The kind and length of the token that `text` starts with.
pub fn measure(text: &str) -> (Kind, usize) {
    let bytes = text.as_bytes();
    let in_word = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
    match bytes {
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
            let hexadecimal = matches!(bytes, [b'0', b'x' | b'X', ..]);
            let signs_exponent = |pair: &[u8]| !hexadecimal && matches!(pair, [b'e' | b'E', b'+' | b'-']);
            let continues = |pair: &&[u8]| in_word(pair[1]) || pair[1] == b'.' || signs_exponent(pair);
            (Kind::Number, 1 + bytes.windows(2).take_while(continues).count())
        }
        [first, ..] if in_word(*first) => (Kind::Word, bytes.iter().take_while(|&&byte| in_word(byte)).count()),
        [b'<', b'<', b'=', ..] | [b'>', b'>', b'=', ..] => (Kind::Punctuation, 3),
        [first, b'=', ..] if b"+-*/%<>=!&|^".contains(first) => (Kind::Punctuation, 2),
        [first, second, ..] if first == second && b"+-<>&|^#".contains(first) => (Kind::Punctuation, 2),
        [first, ..] if b"+-*/%<>=!&|^~?:;,.()[]{}#".contains(first) => (Kind::Punctuation, 1),
        _ => (Kind::Stray, text.chars().next().map_or(0, char::len_utf8)),
    }
}

/// How tightly a binary operator binds; higher is tighter.
pub fn precedence(operator: &str) -> Option<u8> {
    Some(match operator {
        "||" => 1,
        "^^" => 2,
        "&&" => 3,
        "|" => 4,
        "^" => 5,
        "&" => 6,
        "==" | "!=" => 7,
        "<" | ">" | "<=" | ">=" => 8,
        "<<" | ">>" => 9,
        "+" | "-" => 10,
        "*" | "/" | "%" => 11,
        _ => return None,
    })
}
