//! The FRISKET_* variables that make contexts offer less, for programs that fail on more. They are read once.

use once_cell::sync::Lazy;

use super::Version;
use crate::host::setting;

pub static VERSION_CAP: Lazy<Option<Version>> =
    Lazy::new(|| setting("FRISKET_GL_VERSION", "a version of OpenGL, such as 2.1", parse_version));

pub static MOST_EXTENSIONS: Lazy<usize> =
    Lazy::new(|| setting("FRISKET_MAX_EXTENSIONS", "a number", |text| text.parse().ok()).unwrap_or(usize::MAX));

fn parse_version(text: &str) -> Option<Version> {
    let (major, minor) = text.split_once('.')?;
    Some(Version(major.parse().ok()?, minor.parse().ok()?)).filter(|version| version.is_of_opengl())
}
