//! From the entries of a trace to its lines. An entry is the number of a `Step`, then the words of its values.

use super::naming::{fill, show};
use crate::glsl::Type;

/// Of one value. The rest of a larger one is left out.
pub const MOST_WORDS: usize = 64;
/// A loop shows this many turns, and its last.
pub const FIRST_TURNS: u32 = 3;

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// Told once, at the top.
    Input,
    Plain,
    /// What follows is in a function, until the next of these.
    Call,
    Return,
    /// Its value is the turn's number.
    Turn,
}

pub struct Step {
    pub role: Role,
    /// The number and the text of its line.
    pub line: Option<(i64, String)>,
    /// With a hole for each value.
    pub text: String,
    pub types: Vec<Type>,
}

pub fn narrate(steps: &[Step], mut entries: &[u32]) -> Vec<String> {
    let (mut inputs, mut lines, mut quoted, mut depth) = (Vec::new(), Vec::new(), None, 0usize);
    while let Some(step) = entries.split_off_first().and_then(|&number| steps.get(number as usize)) {
        let first = entries.first().copied().unwrap_or(0);
        let value = |ty: &Type| show(ty, entries.split_off(..ty.components().min(MOST_WORDS)).unwrap_or_default());
        let text = fill(&step.text, step.types.iter().map(value));
        depth = depth.saturating_sub((step.role == Role::Return).into());
        let indent = "    ".repeat(depth);
        if step.role == Role::Turn && first > FIRST_TURNS + 1 {
            lines.push(format!("     | {indent}  turns {} to {} are folded", FIRST_TURNS + 1, first - 1));
        }
        match &step.line {
            _ if step.role == Role::Input => inputs.extend((!inputs.contains(&text)).then_some(text)),
            _ if step.role == Role::Return => {}
            Some(line @ (number, source)) => {
                if quoted.replace((line, depth)) != Some((line, depth)) {
                    lines.push(format!("{number:4} | {indent}{source}"));
                }
                lines.push(format!("     | {indent}  {text}"));
            }
            None if depth > 0 => lines.push(format!("     | {indent}{text}")),
            None => lines.push(text),
        }
        depth += usize::from(step.role == Role::Call);
    }
    inputs.extend(lines);
    inputs
}
