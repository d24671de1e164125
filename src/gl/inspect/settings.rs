//! The FRISKET_* variables that turn debugging on. They are read once.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use once_cell::sync::Lazy;

use crate::gl::Version;
use crate::host::{self, setting};

#[derive(Clone, Copy, PartialEq)]
pub enum DebugMode {
    Explain,
    Abort,
    Strict,
}

impl DebugMode {
    /// Does what the mode asks for after an error.
    pub fn escalate() {
        match SETTINGS.debug {
            Some(DebugMode::Abort) => std::process::abort(),
            Some(DebugMode::Strict) => host::process::note_failure(),
            _ => {}
        }
    }
}

/// The shaders that a pixel's history traces.
#[derive(Clone, Copy, Default)]
pub struct Traced {
    pub fragments: bool,
    pub vertices: bool,
}

pub struct Settings {
    pub debug: Option<DebugMode>,
    pub sanitizes: bool,
    pub traced: Traced,
    pub invocation: Option<[u32; 3]>,
    pub report: Option<PathBuf>,
    pub pixel: Option<[u32; 2]>,
    pub capture: Option<PathBuf>,
    pub exit_after: Option<u64>,
    pub max_extensions: usize,
    pub gl_version: Option<Version>,
    frames: Vec<RangeInclusive<u64>>,
}

pub static SETTINGS: Lazy<Settings> = Lazy::new(|| {
    let exit_after = setting("FRISKET_EXIT_AFTER", "a number of frames, from 1", parse_frame);
    let last = exit_after.unwrap_or(1);
    let debug = setting("FRISKET_DEBUG", "on, abort, strict, sanitize, off, or several with commas", parse_debug);
    let (debug, sanitizes) = debug.unwrap_or_default();
    let pixel = setting("FRISKET_PIXEL", "X,Y from the bottom left corner, such as 120,45", parse_pixel);
    let invocation =
        setting("FRISKET_INVOCATION", "X,Y,Z as in gl_GlobalInvocationID, such as 70,0,0", parse_invocation);
    let traced = setting("FRISKET_TRACE", "fragments, vertices, all, off", parse_traced).flatten();
    if traced.is_some() && pixel.is_none() && invocation.is_none() {
        host::say("FRISKET_TRACE has nothing to trace without FRISKET_PIXEL");
    }
    let folder = |name| std::env::var_os(name).filter(|folder| !folder.is_empty()).map(PathBuf::from);
    Settings {
        debug,
        sanitizes,
        pixel,
        invocation,
        traced: traced.unwrap_or_default(),
        capture: folder("FRISKET_CAPTURE"),
        report: folder("FRISKET_REPORT"),
        gl_version: setting("FRISKET_GL_VERSION", "a version of OpenGL, such as 2.1", parse_version),
        exit_after,
        max_extensions: setting("FRISKET_MAX_EXTENSIONS", "a number", |text| text.parse().ok()).unwrap_or(usize::MAX),
        frames: setting("FRISKET_FRAMES", "frames and ranges from 1, such as 1,5-7", parse_frames)
            .unwrap_or(vec![last..=last]),
    }
});

impl Settings {
    pub fn need_an_inspector(&self) -> bool {
        let watches = self.pixel.is_some() || self.invocation.is_some();
        self.debug.is_some() || watches || self.capture.is_some() || self.report.is_some() || self.exit_after.is_some()
    }

    pub fn selects(&self, frame: u64) -> bool {
        self.frames.iter().any(|range| range.contains(&frame))
    }
}

/// The mode, and whether to sanitize.
fn parse_debug(text: &str) -> Option<(Option<DebugMode>, bool)> {
    text.split(',').try_fold((None, false), |(mode, sanitizes), word| match word.trim() {
        "on" | "1" => Some((mode.or(Some(DebugMode::Explain)), sanitizes)),
        "sanitize" => Some((mode.or(Some(DebugMode::Explain)), true)),
        "abort" => Some((Some(DebugMode::Abort), sanitizes)),
        "strict" => Some((Some(DebugMode::Strict), sanitizes)),
        "off" | "0" => Some((None, false)),
        _ => None,
    })
}

fn parse_traced(text: &str) -> Option<Option<Traced>> {
    let (fragments, vertices) = match text {
        "fragments" | "on" | "1" => (true, false),
        "vertices" => (false, true),
        "all" => (true, true),
        "off" | "0" => return Some(None),
        _ => return None,
    };
    Some(Some(Traced { fragments, vertices }))
}

/// Those left out are zero.
fn parse_invocation(text: &str) -> Option<[u32; 3]> {
    let numbers = text.split(',').map(|number| number.trim().parse().ok()).collect::<Option<Vec<u32>>>()?;
    (numbers.len() <= 3).then(|| std::array::from_fn(|axis| numbers.get(axis).copied().unwrap_or(0)))
}

fn parse_pixel(text: &str) -> Option<[u32; 2]> {
    let coordinate = |text: &str| text.trim().parse().ok().filter(|&value| value < crate::image::MAX_SIZE);
    text.split_once(',').and_then(|(x, y)| Some([coordinate(x)?, coordinate(y)?]))
}

fn parse_version(text: &str) -> Option<Version> {
    let (major, minor) = text.trim().split_once('.')?;
    Some(Version(major.parse().ok()?, minor.parse().ok()?)).filter(|version| version.is_of_opengl())
}

fn parse_frame(text: &str) -> Option<u64> {
    text.trim().parse().ok().filter(|&frame| frame > 0)
}

fn parse_frames(text: &str) -> Option<Vec<RangeInclusive<u64>>> {
    let range = |text: &str| {
        let (first, last) = text.split_once('-').unwrap_or((text, text));
        Some(parse_frame(first)?..=parse_frame(last)?).filter(|range| !range.is_empty())
    };
    text.split(',').map(range).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn frames_are_numbers_and_ranges_from_one() {
        assert_eq!(parse_frames("1, 5-7"), Some(vec![1..=1, 5..=7]));
        for bad in ["0", "7-5", "1,", "x"] {
            assert_eq!(parse_frames(bad), None, "{bad}");
        }
    }
}
