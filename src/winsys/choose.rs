//! The formats on offer, and how a list of wishes selects among them.

use crate::gl::WindowFormat;
use crate::image::{Format, Number};

/// The same value in GLX and EGL.
pub const DONT_CARE: i32 = -1;

/// Depth, and whether there is stencil. Some programs use stencil without asking for it, so that comes first.
const DEPTHS: [(Option<Format>, bool); 5] = [
    (Some(Format::DEPTH24), true),
    (Some(Format::DEPTH24), false),
    (None, false),
    (Some(Format::DEPTH16), false),
    (Some(Format::DEPTH32), true),
];

/// Each of the colours with each choice of the other buffers.
fn combinations(colors: &[Format], depths: &[(Option<Format>, bool)]) -> Vec<WindowFormat> {
    let mut formats = Vec::new();
    for (multisampled, accumulation) in [(false, false), (false, true), (true, false), (true, true)] {
        for (&(depth, stencil), double_buffered) in depths.iter().flat_map(|depth| [(depth, true), (depth, false)]) {
            let format = |&color| WindowFormat { color, depth, stencil, accumulation, double_buffered, multisampled };
            formats.extend(colors.iter().map(format));
        }
    }
    formats
}

/// The formats that serve most requests, the most generally useful first.
pub fn common_formats() -> Vec<WindowFormat> {
    combinations(&[Format::RGBA8, Format::RGB8], &DEPTHS[..3])
}

/// 16 and 32 depth bits, and then 565.
pub fn rare_formats() -> Vec<WindowFormat> {
    let packed = combinations(&[Format::RGB565], &DEPTHS).into_iter().filter(|format| !format.accumulation);
    combinations(&[Format::RGBA8, Format::RGB8], &DEPTHS[3..]).into_iter().chain(packed).collect()
}

/// The same with sRGB colour, which takes 8 bits a channel.
pub fn with_srgb(format: WindowFormat) -> Option<WindowFormat> {
    let color = Format { number: Number::Srgb, ..format.color };
    format.color.is_rgba8().then_some(WindowFormat { color, ..format })
}

/// Packed colour has no fast path. The caveat also sorts it last, so that a program gets it only by looking for it.
pub fn is_slow(format: WindowFormat) -> bool {
    format.color == Format::RGB565
}

/// Whether it is offered for the windows and pixmaps of a screen. Packed colour would spoil a deeper one's.
pub fn suits_screen(format: WindowFormat, screen_depth: u8) -> bool {
    format.color != Format::RGB565 || screen_depth == 16
}

/// Of red, green, blue or alpha.
pub fn channel_bits(format: WindowFormat, channel: usize) -> i32 {
    format.color.channel_bits(channel) as i32
}

pub fn color_bits(format: WindowFormat) -> i32 {
    (0..4).map(|channel| channel_bits(format, channel)).sum()
}

pub fn depth_bits(format: WindowFormat) -> i32 {
    format.depth.map_or(0, |depth| depth.bits[0].into())
}

/// `bits` if the buffer is present.
pub fn bits(present: bool, bits: i32) -> i32 {
    i32::from(present) * bits
}

#[derive(Clone, Copy)]
pub enum Rule {
    AtLeast,
    Exact,
    Mask,
    Ignored,
}

/// An attribute, how it is matched, and the value wished for by default.
pub type Criterion = (i32, Rule, i32);

pub struct Wishes(Vec<Criterion>);

impl Wishes {
    /// `None` if an attribute is not among the criteria.
    pub fn new(criteria: &[Criterion], attributes: &[(i32, i32)]) -> Option<Self> {
        let mut wishes = criteria.to_vec();
        for &(attribute, value) in attributes {
            wishes.iter_mut().find(|wish| wish.0 == attribute)?.2 = value;
        }
        Some(Self(wishes))
    }

    pub fn get(&self, attribute: i32) -> i32 {
        self.0.iter().find(|wish| wish.0 == attribute).map_or(DONT_CARE, |wish| wish.2)
    }

    pub fn ignore(&mut self, unimportant: impl Fn(i32) -> bool) {
        self.0.retain(|wish| !unimportant(wish.0));
    }

    pub fn are_met(&self, offered: impl Fn(i32) -> Option<i32>) -> bool {
        self.0.iter().filter(|wish| wish.2 != DONT_CARE).all(|&(attribute, rule, wished)| {
            match (rule, offered(attribute)) {
                (Rule::Ignored, _) | (_, None) => true,
                (Rule::AtLeast, Some(value)) => value >= wished,
                (Rule::Exact, Some(value)) => value == wished,
                (Rule::Mask, Some(value)) => value & wished == wished,
            }
        })
    }
}
