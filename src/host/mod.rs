//! What every layer needs from the process that we live in: messages, settings and a sane floating-point mode.

mod float_mode;

pub use float_mode::FloatMode;

use std::fmt::Display;
use std::io::Write;

/// Prints one line to the host's standard error, and never panics if that is closed.
pub fn say(message: impl Display) {
    let _ = std::io::stderr().write_all(format!("frisket: {message}\n").as_bytes());
}

/// Reads an environment variable. A value that `parse` refuses gets a message that lists the `valid` ones.
pub fn setting<T>(name: &str, valid: &str, parse: impl FnOnce(&str) -> Option<T>) -> Option<T> {
    let value = std::env::var_os(name).filter(|value| !value.is_empty())?;
    let value = value.to_string_lossy();
    let parsed = parse(value.trim());
    if parsed.is_none() {
        say(format_args!("{name}={value} is not valid, so the default applies; valid values: {valid}"));
    }
    parsed
}
