//! The formats on offer, and how a list of wishes selects among them.

use crate::gl::WindowFormat;

/// The same value in GLX and EGL.
pub const DONT_CARE: i32 = -1;

/// Every format, the most generally useful first: some programs use stencil without asking for it.
pub fn formats() -> impl Iterator<Item = WindowFormat> {
    let depth_and_stencil = [(true, true), (true, false), (false, false)];
    (0..48).map(move |index| {
        let ((depth, stencil), flags) = (depth_and_stencil[index / 4 % 3], index % 4 + index / 12 * 4);
        let flag = |bit: usize| flags >> bit & 1 == 1;
        WindowFormat {
            alpha: !flag(0),
            double_buffered: !flag(1),
            accumulation: flag(2),
            multisampled: flag(3),
            depth,
            stencil,
        }
    })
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
