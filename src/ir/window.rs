//! Memory that shaders address by themselves. No offset reaches outside it.

use super::{Atomic, I32, Lanes, Mask, Ptr, Scalar};

/// An atomic change of a word.
#[derive(Clone, Copy, Debug)]
pub enum Update {
    Combine(Atomic, I32),
    CompareExchange { expected: I32, new: I32 },
}

/// Bytes that are read and written in whole words. Offsets are in bytes, and their low two bits are ignored.
///
/// Outside it, a load gives zero and a change is dropped. Up to four words are inside or outside together.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    base: Ptr,
    start: I32,
    bytes: I32,
}

impl Window {
    /// Each lane's bytes begin at its own `start`, and end below 2^31. Sixteen bytes more can always be read.
    pub fn new(base: Ptr, start: I32, bytes: I32) -> Window {
        Window { base: base.live(), start, bytes }
    }

    /// The same, where the kernel writes none of it. Its loads can be merged and hoisted.
    pub fn read_only(self) -> Window {
        Window { base: self.base.settled(), ..self }
    }

    pub fn bytes(self) -> I32 {
        self.bytes
    }

    /// From the base, and whether that is inside.
    fn place(self, offset: I32, words: usize) -> (I32, Mask) {
        let offset = offset & !3;
        let is_inside = offset.ge(0) & offset.le(self.bytes - 4 * words as i32);
        ((offset & is_inside.bits()) + self.start, is_inside)
    }

    /// Consecutive words, which cost much less together than apart.
    pub fn load(self, offset: I32, words: usize) -> Vec<I32> {
        self.load_with(offset, words, offset.is_uniform())
    }

    /// Like `load`, and faster, for an offset that is the same in all lanes, masked or not.
    pub fn load_shared(self, offset: I32, words: usize) -> Vec<I32> {
        self.load_with(offset, words, true)
    }

    fn load_with(self, offset: I32, words: usize, is_shared: bool) -> Vec<I32> {
        let mut loaded = Vec::with_capacity(words);
        for first in (0..words).step_by(4) {
            let count = (words - first).min(4);
            let (place, is_inside) = self.place(offset + 4 * first as i32, count);
            let piece = match count {
                _ if is_shared && self.start.is_uniform() => {
                    let start = self.base.indexed(Scalar::first_lane(place), 1);
                    (0..count).map(|word| start.offset(4 * word).broadcast()).collect()
                }
                1 => vec![self.base.gather(place, 1)],
                2 => self.base.gather2(place, 1).to_vec(),
                _ => self.base.gather4(place, 1)[..count].to_vec(),
            };
            loaded.extend(piece.into_iter().map(|word| word & is_inside.bits()));
        }
        loaded
    }

    pub fn store(self, mut offset: I32, mut words: &[I32], lanes: Mask) {
        while !words.is_empty() {
            let count = 1 << words.len().min(4).ilog2();
            let (place, is_inside) = self.place(offset, count);
            self.base.scatter(
                place,
                1,
                4 * count as u8,
                std::array::from_fn(|word| words[word % count]),
                lanes & is_inside,
            );
            (offset, words) = (offset + 4 * count as i32, &words[count..]);
        }
    }

    /// Returns the words that were there.
    pub fn update(self, offset: I32, update: Update, lanes: Mask) -> I32 {
        let (place, is_inside) = self.place(offset, 1);
        self.base.update(place, 1, update, lanes & is_inside)
    }
}
