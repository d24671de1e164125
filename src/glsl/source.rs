//! Shader text as people save it, and messages that point into it.

use std::fmt::Write;

use super::limits;

/// A byte offset in a [`Source`].
pub type Position = u32;

/// A reason to refuse a shader, or a warning.
#[derive(Debug)]
pub struct Diagnostic {
    pub at: Position,
    pub message: String,
}

pub type Result<T> = std::result::Result<T, Box<Diagnostic>>;

/// Returns an error at a position, with a formatted message.
macro_rules! fail {
    ($at:expr, $($message:tt)*) => {
        return Err(Box::new($crate::glsl::source::Diagnostic { at: $at, message: format!($($message)*) }))
    };
}
pub(crate) use fail;

/// Decoded text whose lines all end in a line feed.
#[derive(Default)]
pub struct Source {
    pub text: String,
    /// Where a zero byte first cut more text off.
    pub cut: Option<Position>,
    line_starts: Vec<Position>,
}

/// A compiled shader's text, for the debugging options to quote.
#[derive(Default)]
pub struct Listing {
    pub source: Source,
    pub renumberings: Vec<Renumbering>,
}

impl Listing {
    /// The number of the line at a position, as the compiler's messages give it, and its text.
    pub fn quote(&self, at: Position) -> (i64, String) {
        const MOST_CHARACTERS: usize = 160;
        let Source { text, line_starts, .. } = &self.source;
        let line = self.source.line(at);
        let shift = self.renumberings.iter().rfind(|numbering| numbering.from <= at).map_or(0, |it| it.line_shift);
        let start = line_starts.get(line.wrapping_sub(1)).and_then(|&start| text.get(start as usize..));
        let quoted =
            start.and_then(|rest| rest.lines().next()).unwrap_or_default().trim().chars().take(MOST_CHARACTERS);
        (line as i64 + shift, quoted.map(|c| if c.is_control() { ' ' } else { c }).collect())
    }
}

/// The effect of a `#line` directive on all that follows it.
#[derive(Clone, Copy, Default)]
pub struct Renumbering {
    pub from: Position,
    pub line_shift: i64,
    pub string: i64,
}

impl Source {
    /// Joins the strings of a shader. Each may come from a file of its own, so each is decoded by itself.
    pub fn decode(strings: &[impl AsRef<[u8]>]) -> std::result::Result<Self, String> {
        if strings.iter().map(|string| string.as_ref().len()).sum::<usize>() > limits::SOURCE_BYTES {
            return Err(format!("the source exceeds the limit of {} bytes", limits::SOURCE_BYTES));
        }
        let (mut text, mut cut) = (String::new(), None);
        for bytes in strings {
            let bytes = bytes.as_ref();
            if let Some(encoding) = wide_encoding(bytes) {
                return Err(format!("the source is in {encoding}; save it as UTF-8 or ASCII"));
            }
            let (bytes, ignored) = bytes.split_at(bytes.iter().position(|&byte| byte == 0).unwrap_or(bytes.len()));
            let bytes = bytes.strip_suffix(b"\x1a").unwrap_or(bytes);
            for chunk in bytes.utf8_chunks() {
                text.extend(chunk.valid().split('\u{feff}'));
                text.extend(chunk.invalid().iter().map(|&latin1| char::from(latin1)));
            }
            if cut.is_none() && ignored.iter().any(|&byte| byte != 0) {
                cut = Some(with_line_feeds(text.clone()).len() as Position);
            }
        }
        let text = with_line_feeds(text);
        let breaks = text.match_indices('\n').map(|(at, _)| at as Position + 1);
        Ok(Self { line_starts: std::iter::once(0).chain(breaks).collect(), text, cut })
    }

    /// Joins each line that ends in a backslash to the next. Both keep their numbers.
    pub fn join_continued_lines(&mut self) {
        const CONTINUATION: &str = "\\\n";
        let removed: Vec<usize> = self.text.match_indices(CONTINUATION).map(|(at, _)| at).collect();
        if removed.is_empty() {
            return;
        }
        self.text = self.text.replace(CONTINUATION, "");
        for position in self.line_starts.iter_mut().chain(&mut self.cut) {
            let before = removed.partition_point(|at| at + CONTINUATION.len() <= *position as usize);
            *position -= (before * CONTINUATION.len()) as Position;
        }
    }

    /// The line that holds a position, from 1, whatever `#line` says.
    pub fn line(&self, at: Position) -> usize {
        self.line_starts.partition_point(|&start| start <= at)
    }

    /// Where a position lies in the bytes that were decoded, whose line ends may be longer.
    pub fn original_offset(&self, at: Position, original: &[u8]) -> usize {
        let line = self.line(at) - 1;
        let ends_line = |&(index, &byte): &(usize, &u8)| {
            byte == b'\n' || (byte == b'\r' && original.get(index + 1) != Some(&b'\n'))
        };
        let start = original.iter().enumerate().filter(ends_line).take(line).last().map_or(0, |(index, _)| index + 1);
        (start + (at - self.line_starts[line]) as usize).min(original.len())
    }

    /// Appends `string:line(column): severity: message`, then the line with a mark under the column.
    pub fn report(&self, log: &mut String, severity: &str, diagnostic: &Diagnostic, renumberings: &[Renumbering]) {
        const CONTEXT: usize = 100;
        let at = diagnostic.at.min(self.text.len() as Position);
        let line = self.line(at);
        let start = self.line_starts[line - 1] as usize;
        let column = self.text.get(start..at as usize).map_or(0, |before| before.chars().count());
        let numbering = renumberings.iter().rfind(|numbering| numbering.from <= at).copied().unwrap_or_default();
        let skipped = column.saturating_sub(CONTEXT);
        let quoted = self.text[start..].chars().take_while(|&c| c != '\n').skip(skipped).take(2 * CONTEXT);
        let quoted: String = quoted.map(|c| if c.is_control() { ' ' } else { c }).collect();
        let (string, line, indent) = (numbering.string, line as i64 + numbering.line_shift, column - skipped);
        let _ = writeln!(log, "{string}:{line}({}): {severity}: {}", column + 1, diagnostic.message);
        let _ = writeln!(log, "    {quoted}\n    {:indent$}^", "");
    }
}

fn with_line_feeds(text: String) -> String {
    if text.contains('\r') { text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

fn wide_encoding(bytes: &[u8]) -> Option<&'static str> {
    match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Some("UTF-32"),
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [1..=127, 0, 1..=127, 0, ..] | [0, 1..=127, 0, 1..=127, ..] => {
            Some("UTF-16")
        }
        _ => None,
    }
}
