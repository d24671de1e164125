//! The pictures of a report. Most draws change little, so a picture is a patch on the one before of the same image.

use base64::prelude::{BASE64_STANDARD, Engine};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use crate::gl::inspect::paint::{color_picture, texels};
use crate::image::Image;

/// Larger images keep every second texel, or third, and so on.
const LONGEST_SIDE: usize = 640;
/// The page draws at most this many patches for a picture.
const LONGEST_CHAIN: usize = 100;
/// After so many bytes, pictures keep fewer texels; after as many again, fewer still.
const BYTES_AT_ONE_SCALE: usize = 12 << 20;

struct Latest {
    /// Keeps its address from being used again.
    _image: Image,
    texels: Vec<u32>,
    number: usize,
    chain: usize,
}

#[derive(Default)]
pub struct Pictures {
    pub all: Vec<Value>,
    bytes: usize,
    /// By the image's address and the step between texels.
    latest: FxHashMap<(usize, usize), Latest>,
}

/// The left, the top, the right and the bottom of what differs.
fn changed_box(old: &[u32], new: &[u32], width: usize) -> Option<[usize; 4]> {
    let rows = old.chunks(width).zip(new.chunks(width)).enumerate().filter(|(_, (old, new))| old != new);
    let boxes = rows.filter_map(|(y, (old, new))| {
        let differs = |&x: &usize| old[x] != new[x];
        Some([(0..width).find(differs)?, y, (0..width).rfind(differs)? + 1, y + 1])
    });
    boxes.reduce(|all, row| [all[0].min(row[0]), all[1], all[2].max(row[2]), row[3]])
}

impl Pictures {
    /// Returns the picture's number. It holds the low three bytes of each of `paint::texels`.
    pub fn add(&mut self, image: &Image) -> Option<usize> {
        let [width, height] = [image.width(), image.height()].map(|side| side as usize);
        let step = width.max(height).div_ceil(LONGEST_SIDE) << (self.bytes / BYTES_AT_ONE_SCALE).min(16);
        if width == 0 || height == 0 {
            return None;
        }
        let (new, size) = (texels(image, step), [width, height].map(|side| side.div_ceil(step)));
        let key = (image.address(0, 0, 0).addr(), step);
        let ([left, top, right, bottom], base) = match self.latest.get(&key) {
            Some(old) if old.texels == new => return Some(old.number),
            Some(old) if old.chain < LONGEST_CHAIN => (changed_box(&old.texels, &new, size[0])?, Some(old)),
            _ => ([0, 0, size[0], size[1]], None),
        };
        let patch: Vec<u32> =
            new.chunks(size[0]).take(bottom).skip(top).flat_map(|row| &row[left..right]).copied().collect();
        let mut png = Vec::new();
        color_picture(&patch, right - left).write(&mut png).ok()?;
        self.bytes += png.len();
        let (chain, base, number) = (base.map_or(0, |old| old.chain + 1), base.map(|old| old.number), self.all.len());
        self.all.push(
            json!({"size": size, "step": step, "base": base, "at": [left, top], "png": BASE64_STANDARD.encode(png)}),
        );
        self.latest.insert(key, Latest { _image: image.clone(), texels: new, number, chain });
        Some(number)
    }
}
