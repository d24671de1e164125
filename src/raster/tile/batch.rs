//! The primitives of a tile on their way through the kernels.
//!
//! Tests run at once. Shading waits, across draws, until there is no more room or the tile is done. Then a pass from
//! the last fragment to the first drops those that an opaque one covers, so a pixel is mostly shaded only once.

use std::ops::Range;

use bytemuck::Zeroable;

use super::Run;
use super::cells::{
    CELL_WORDS, COVERAGE_BITS, COVERAGE_SHIFT, CellList, CellMap, EVERY_SAMPLE, MOST_WORDS, PLACE_BITS, cell_corner,
    cell_number,
};
use super::strips::cells_of_strips;
use crate::backend::Group;
use crate::image::tiling::TILE_CELLS;
use crate::ir::LANES;
use crate::pipeline::fragment::Opacity;
use crate::pipeline::layout::{Records, TRANSLUCENT_OFFSET};
use crate::raster::simd::{Ints, with_simd};

const RECORD_BLOCKS: usize = 160;

/// Tests run when about this many words of cells are waiting, while those are still in the nearest cache.
const TEST_WORDS: usize = 1024;

/// Positions in a batch's lists.
#[derive(Clone, Copy, Default)]
struct Marks {
    records: usize,
    groups: usize,
}

pub struct Batch {
    /// Those yet to be tested.
    pub cells: CellList,
    /// Those that passed.
    kept: CellList,
    pub spare_cells: CellList,
    pub map: CellMap,
    records: Box<[Records]>,
    /// The block being filled.
    open_block: usize,
    groups: Vec<Group>,
    groups_before_block: usize,
    /// Everything before this has been tested, and waits to be shaded.
    tested: Marks,
    /// Words to an item.
    pub item_words: usize,
}

// SAFETY: the groups point only into the batch's own boxes, which move with it.
unsafe impl Send for Batch {}

impl Default for Batch {
    fn default() -> Batch {
        Batch {
            cells: CellList::default(),
            kept: CellList::default(),
            spare_cells: CellList::default(),
            map: CellMap::default(),
            records: vec![Records::zeroed(); RECORD_BLOCKS].into(),
            open_block: 0,
            groups: Vec::with_capacity(RECORD_BLOCKS * LANES),
            groups_before_block: 0,
            tested: Marks::default(),
            item_words: 1,
        }
    }
}

impl Batch {
    #[inline(always)]
    pub fn open_records(&mut self) -> &mut Records {
        &mut self.records[self.open_block]
    }

    #[inline(always)]
    pub fn close_records(&mut self) {
        self.open_block += usize::from(self.groups.len() > self.groups_before_block);
        self.groups_before_block = self.groups.len();
    }

    /// Gives the cells from `start` on to a lane of the open block.
    #[inline(always)]
    pub fn close_group(&mut self, start: usize, lane: usize) {
        let words = self.cells.words.as_mut_ptr();
        let record = self.records.as_ptr().wrapping_add(self.open_block).cast::<u32>().wrapping_add(lane).cast();
        let (items, items_end) = (words.wrapping_add(start).cast(), words.wrapping_add(self.cells.length).cast());
        // Tiny triangles often cover nothing, at random, so this does not branch on it.
        self.groups.push(Group { record, items, items_end });
        self.groups.truncate(self.groups.len() - usize::from(start == self.cells.length));
    }

    /// Applies stipple and sample coverage from `start` on. `stipple` gives the bits of the four pixels from (x, y) on.
    #[inline(always)]
    pub fn mask_cells(&mut self, run: &Run, start: usize, stipple: Option<impl Fn(u32, u32) -> u32>) {
        if stipple.is_none() && run.style.sample_mask == u32::MAX {
            return;
        }
        for item in self.cells.words[start..self.cells.length].chunks_exact_mut(self.item_words) {
            let [x, y] = cell_corner(cell_number(item[0]));
            let pixels = stipple.as_ref().map_or(0xff, |stipple| stipple(x, y) | stipple(x, y + 1) << 4);
            match item {
                [_, coverage] => *coverage &= (pixels * EVERY_SAMPLE) & run.style.sample_mask,
                _ => item[0] &= pixels << COVERAGE_SHIFT | PLACE_BITS,
            }
        }
    }

    /// Whether another eight primitives might not fit. A strip doubles in size when it is kept.
    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.open_block == RECORD_BLOCKS || self.kept.length + 2 * self.cells.length + LANES * MOST_WORDS > CELL_WORDS
    }

    #[inline(always)]
    pub fn wants_testing(&self) -> bool {
        self.untested_words() >= TEST_WORDS || self.open_block - self.tested.records >= 8 || self.is_full()
    }

    #[inline(always)]
    pub fn untested_words(&self) -> usize {
        self.cells.length
    }

    pub fn kept_words(&self) -> usize {
        self.kept.length
    }

    pub fn untested(&self) -> Range<usize> {
        self.tested.groups..self.groups.len()
    }

    pub fn groups(&self, range: Range<usize>) -> &[Group] {
        &self.groups[range]
    }

    /// The samples that the untested items cover, or after the tests that passed.
    pub fn count_samples(&self, in_strips: bool) -> u64 {
        let words = &self.cells.words[..self.cells.length];
        let covered = |item: &[u32]| if let [_, coverage] = item { *coverage } else { item[0] & COVERAGE_BITS };
        words
            .chunks_exact(if in_strips { 2 } else { self.item_words })
            .map(|item| u64::from(covered(item).count_ones()))
            .sum()
    }

    pub fn drop_untested(&mut self) {
        self.rewind(self.tested);
    }

    pub fn clear(&mut self) {
        self.rewind(Marks::default());
        self.kept.length = 0;
    }

    fn rewind(&mut self, marks: Marks) {
        self.groups.truncate(marks.groups);
        (self.open_block, self.cells.length, self.groups_before_block) = (marks.records, 0, marks.groups);
        self.tested = marks;
    }

    with_simd!(
        /// Moves the untested groups over to those that wait, as the cells that still cover something.
        pub fn keep_tested(&mut self: Batch, in_strips: bool) -> Range<usize> = keep_tested_with
    );

    #[inline(always)]
    fn keep_tested_with<const NATIVE: bool>(&mut self, in_strips: bool) -> Range<usize> {
        let Marks { groups: first, records } = self.tested;
        let (groups, to) = (&mut self.groups[first..], &mut self.kept);
        // SAFETY: the groups' items lie in `cells`.
        let count = unsafe {
            match in_strips {
                true => compact::<NATIVE, true>(groups, self.item_words, to),
                false => compact::<NATIVE, false>(groups, self.item_words, to),
            }
        };
        self.rewind(Marks { records: if count == 0 { records } else { self.open_block }, groups: first + count });
        first..first + count
    }

    /// Weighs the instructions that it is likely to save against those that it takes.
    pub fn is_worth_hiding(&self, shade_size: usize) -> bool {
        let cells = self.kept.length / self.item_words;
        let overlapping = cells.saturating_sub(TILE_CELLS * 3 / 4).max(cells / 8);
        self.groups.len() > 2 && overlapping * shade_size > 16 * cells + 30 * self.groups.len()
    }

    with_simd!(
        /// Takes from some waiting groups what later opaque ones cover. Call it for the last range first, and then
        /// only shade and `clear`.
        pub fn hide(&mut self: Batch, range: &mut Range<usize>, opacity: Opacity, hidden: &mut [u32; TILE_CELLS]) = hide_with
    );

    #[inline(always)]
    fn hide_with<const NATIVE: bool>(
        &mut self,
        range: &mut Range<usize>,
        opacity: Opacity,
        hidden: &mut [u32; TILE_CELLS],
    ) {
        let groups = &mut self.groups[range.clone()];
        let [start, end] = [groups[0].items, groups[groups.len() - 1].items_end];
        // SAFETY: the groups' items follow one another in `kept`, and nothing else reaches them meanwhile.
        let words = unsafe { std::slice::from_raw_parts_mut(start.cast::<u32>(), (end.addr() - start.addr()) / 4) };
        let hides = if opacity == Opacity::Never { 0 } else { u32::MAX };
        let marks = if opacity == Opacity::Marked { 0xff } else { 0 };
        let mut uncover = |place: u32, coverage: u32| {
            let before = hidden[cell_number(place)];
            let translucent = (place >> (8 * TRANSLUCENT_OFFSET) & marks) * EVERY_SAMPLE;
            hidden[cell_number(place)] = before | coverage & hides & !translucent;
            !before
        };
        match self.item_words {
            1 => words.iter_mut().rev().for_each(|item| *item &= uncover(*item, *item & COVERAGE_BITS)),
            _ => words.as_chunks_mut().0.iter_mut().rev().for_each(|[place, bits]| *bits &= uncover(*place, *bits)),
        }
        // SAFETY: the groups' items lie in `kept`.
        range.end = range.start + unsafe { compact::<NATIVE, false>(groups, self.item_words, &mut self.cells) };
    }
}

/// Appends the cells that cover something to `to`. Moves the groups that have any to the front, and counts them.
///
/// # Safety
/// The groups' items lie in another `CellList`.
#[inline(always)]
unsafe fn compact<const NATIVE: bool, const STRIPS: bool>(
    groups: &mut [Group],
    item_words: usize,
    to: &mut CellList,
) -> usize {
    let zero = Ints::<NATIVE>::splat(0);
    let (coverage_bits, is_pair) = match item_words {
        1 => (Ints::splat(COVERAGE_BITS as i32), zero),
        _ => (zero - (Ints::LANE_NUMBERS & 1), Ints::splat(-1)),
    };
    let (mut count, mut length) = (0, to.length);
    for index in 0..groups.len() {
        let (Group { record, mut items, items_end }, start) = (groups[index], length);
        // A group has at least one item.
        loop {
            // SAFETY: a list has a vector's room after its last word.
            let words = Ints::<NATIVE>(unsafe { items.cast::<[i32; LANES]>().read() });
            let (words, bytes_per_lane) = if STRIPS { (cells_of_strips(words), 2) } else { (words, 4) };
            let coverage = words & coverage_bits;
            let is_empty = (coverage | coverage.swap_pairs() & is_pair).eq(zero);
            let left = Ints::splat(((items_end.addr() - items.addr()) / bytes_per_lane) as i32);
            let lanes = is_empty.clear_in(left.gt(Ints::LANE_NUMBERS)).signs();
            to.write_some(&mut length, words.compress(lanes), lanes.count_ones() as usize);
            items = items.wrapping_add(bytes_per_lane * LANES);
            if items >= items_end {
                break;
            }
        }
        let words = to.words.as_mut_ptr();
        groups[count] =
            Group { record, items: words.wrapping_add(start).cast(), items_end: words.wrapping_add(length).cast() };
        count += usize::from(length > start);
    }
    to.length = length;
    count
}
