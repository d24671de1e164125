//! The FRISKET_* variables that turn debugging on. They are read once.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use once_cell::sync::Lazy;

use crate::host::values::{parse_frame, parse_frames, parse_invocation, parse_pixel};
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
    frames: Vec<RangeInclusive<u64>>,
}

pub static SETTINGS: Lazy<Settings> = Lazy::new(|| {
    let exit_after = setting("FRISKET_EXIT_AFTER", "a number of frames, from 1", parse_frame);
    let last = exit_after.unwrap_or(1);
    let debug = setting("FRISKET_DEBUG", "on, abort, strict, sanitize, off, or several with commas", parse_debug);
    let (debug, sanitizes) = debug.unwrap_or_default();
    let pixel = setting("FRISKET_PIXEL", "X,Y from the bottom left corner, such as 120,45", |text| {
        parse_pixel(text).filter(|pixel| pixel.iter().all(|&at| at < crate::image::MAX_SIZE))
    });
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
        exit_after,
        frames: setting("FRISKET_FRAMES", "frames and ranges from 1, such as 1,5-7", parse_frames)
            .unwrap_or(vec![last..=last]),
    }
});

impl Settings {
    pub fn need_an_inspector(&self) -> bool {
        let watches = self.pixel.is_some() || self.invocation.is_some();
        self.debug.is_some() || watches || self.capture.is_some() || self.report.is_some() || self.exit_after.is_some()
    }

    pub fn first_selected(&self) -> u64 {
        self.frames.iter().map(|range| *range.start()).min().unwrap_or(1)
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
