//! Shaded vertices.

use crate::image::OutOfMemory;
use crate::pipeline::layout::vertex_word;

/// Shaded vertices, named by their byte offsets. See `pipeline::layout::vertex_word`.
#[derive(Default)]
pub struct Vertices(pub Vec<u32>);

impl Vertices {
    /// Makes room for more words, within the reach of an offset.
    #[inline(always)]
    pub fn reserve(&mut self, words: usize) -> Result<(), OutOfMemory> {
        if self.0.len() + words < 1 << 29 { Ok(self.0.try_reserve(words)?) } else { Err(OutOfMemory) }
    }

    /// Returns the copy.
    pub fn copy(&mut self, vertex: u32, words: usize) -> u32 {
        let (copy, first) = (self.end(), vertex as usize / 4);
        self.0.extend_from_within(first..first + words);
        copy
    }

    pub fn end(&self) -> u32 {
        4 * self.0.len() as u32
    }

    #[inline(always)]
    pub fn address(&self, vertex: u32) -> *const u8 {
        self.0.as_ptr().cast::<u8>().wrapping_add(vertex as usize)
    }

    #[inline(always)]
    pub fn word(&self, vertex: u32, word: usize) -> u32 {
        self.0[vertex as usize / 4 + word]
    }

    #[inline(always)]
    pub fn float(&self, vertex: u32, word: usize) -> f32 {
        f32::from_bits(self.word(vertex, word))
    }

    /// In subpixels.
    #[inline(always)]
    pub fn position(&self, vertex: u32) -> [i32; 2] {
        let unpack = |word| self.word(vertex, word) as i32 >> vertex_word::FLAG_BITS;
        [unpack(vertex_word::X), unpack(vertex_word::Y)]
    }

    /// All its `vertex_flag` bits.
    #[inline(always)]
    pub fn flags(&self, vertex: u32) -> i32 {
        (self.word(vertex, vertex_word::X) & 0xff | (self.word(vertex, vertex_word::Y) & 0xff) << 8) as i32
    }
}
