//! The FRISKET_* variables that turn debugging on. They are read once.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use once_cell::sync::Lazy;

use crate::gl::Version;
use crate::host::setting;

#[derive(Clone, Copy, PartialEq)]
pub enum DebugMode {
    Explain,
    Abort,
    Strict,
}

pub struct Settings {
    pub debug: Option<DebugMode>,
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
    Settings {
        debug: setting("FRISKET_DEBUG", "on, abort, strict, off", parse_debug).flatten(),
        pixel: setting("FRISKET_PIXEL", "X,Y from the bottom left corner, such as 120,45", parse_pixel),
        capture: std::env::var_os("FRISKET_CAPTURE").filter(|folder| !folder.is_empty()).map(PathBuf::from),
        gl_version: setting("FRISKET_GL_VERSION", "a version of OpenGL, such as 2.1", parse_version),
        exit_after,
        max_extensions: setting("FRISKET_MAX_EXTENSIONS", "a number", |text| text.parse().ok()).unwrap_or(usize::MAX),
        frames: setting("FRISKET_FRAMES", "frames and ranges from 1, such as 1,5-7", parse_frames)
            .unwrap_or(vec![last..=last]),
    }
});

impl Settings {
    pub fn need_an_inspector(&self) -> bool {
        self.debug.is_some() || self.pixel.is_some() || self.capture.is_some() || self.exit_after.is_some()
    }

    pub fn selects(&self, frame: u64) -> bool {
        self.frames.iter().any(|range| range.contains(&frame))
    }
}

fn parse_debug(text: &str) -> Option<Option<DebugMode>> {
    match text {
        "on" | "1" => Some(Some(DebugMode::Explain)),
        "abort" => Some(Some(DebugMode::Abort)),
        "strict" => Some(Some(DebugMode::Strict)),
        "off" | "0" => Some(None),
        _ => None,
    }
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
