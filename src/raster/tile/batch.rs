//! The primitives of a tile on their way through the kernels.
//!
//! Tests run at once. Shading waits, across draws, until there is no more room or the tile is done. Then a pass from
//! the last fragment to the first drops those that an opaque one covers, so a pixel is mostly shaded only once.

use std::ops::Range;

use bytemuck::Zeroable;

use super::Run;
use super::cells::{CELL_WORDS, COVERAGE_SHIFT, CellList, CellMap, EVERY_SAMPLE, MOST_WORDS, cell_corner, cell_number};
use crate::backend::Group;
use crate::image::tiling::TILE_CELLS;
use crate::ir::LANES;
use crate::pipeline::layout::Records;

const RECORD_BLOCKS: usize = 160;
/// Tests run when about this many words of cells are waiting, while those are still in the nearest cache.
const TEST_WORDS: usize = 1024;

/// Positions in a batch's three lists.
#[derive(Clone, Copy, Default)]
struct Marks {
    records: usize,
    groups: usize,
    cells: usize,
}

pub struct Batch {
    pub cells: CellList,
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

    /// Like `close_group`, for the cells in the map. `stipple` gives the bits of the four pixels from (x, y) on.
    #[inline(always)]
    pub fn close_mapped_group(&mut self, run: &Run, lane: usize, stipple: impl Fn(u32, u32) -> u32) {
        let start = self.cells.length;
        self.map.drain(&mut self.cells, self.item_words > 1, |cell| {
            let [x, y] = cell_corner(cell);
            ((stipple(x, y) | stipple(x, y + 1) << 4) * EVERY_SAMPLE) & run.style.sample_mask
        });
        self.close_group(start, lane);
    }

    /// Whether another eight primitives might not fit.
    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.open_block == RECORD_BLOCKS || self.cells.length + LANES * MOST_WORDS > CELL_WORDS
    }

    #[inline(always)]
    pub fn wants_testing(&self) -> bool {
        self.untested_words() >= TEST_WORDS || self.open_block - self.tested.records >= 8 || self.is_full()
    }

    #[inline(always)]
    pub fn untested_words(&self) -> usize {
        self.cells.length - self.tested.cells
    }

    pub fn untested(&self) -> Range<usize> {
        self.tested.groups..self.groups.len()
    }

    pub fn groups(&self, range: Range<usize>) -> &[Group] {
        &self.groups[range]
    }

    /// The samples that the untested items cover, or after the tests that passed.
    pub fn count_samples(&self) -> u64 {
        let words = &self.cells.words[self.tested.cells..self.cells.length];
        let covered = |item: &[u32]| if let [_, coverage] = item { *coverage } else { item[0] >> COVERAGE_SHIFT };
        words.chunks_exact(self.item_words).map(|item| u64::from(covered(item).count_ones())).sum()
    }

    pub fn drop_untested(&mut self) {
        self.rewind(self.tested);
    }

    pub fn clear(&mut self) {
        self.rewind(Marks::default());
    }

    fn rewind(&mut self, marks: Marks) {
        self.groups.truncate(marks.groups);
        (self.open_block, self.cells.length, self.groups_before_block) = (marks.records, marks.cells, marks.groups);
        self.tested = marks;
    }

    /// Moves the untested groups over to those that wait. With `compact`, items that lost all coverage go.
    #[inline]
    pub fn keep_tested(&mut self, compact: bool) -> Range<usize> {
        let Marks { groups: first, cells, records } = self.tested;
        let mut marks = Marks { records: self.open_block, groups: self.groups.len(), cells: self.cells.length };
        if compact {
            let start = self.cells.words.as_mut_ptr().wrapping_add(cells);
            let groups = &mut self.groups[first..];
            // SAFETY: the groups' items lie in order in `cells`, from `start` on.
            let (kept, end) = unsafe {
                match self.item_words {
                    1 => compact_groups::<u32>(groups, start.cast()),
                    _ => compact_groups::<[u32; 2]>(groups, start.cast()),
                }
            };
            let cells = cells + (end.addr() - start.addr()) / 4;
            marks = Marks { records: if kept == 0 { records } else { marks.records }, groups: first + kept, cells };
        }
        self.rewind(marks);
        first..marks.groups
    }

    /// Weighs the instructions that it is likely to save against those that it takes.
    pub fn is_worth_hiding(&self, shade_size: usize) -> bool {
        let cells = self.cells.length / self.item_words;
        let overlapping = cells.saturating_sub(TILE_CELLS * 3 / 4).max(cells / 8);
        self.groups.len() > 2 && overlapping * shade_size > 24 * cells + 60 * self.groups.len()
    }

    /// Takes from some waiting groups what later opaque ones cover. Call it for the last range first.
    #[inline]
    pub fn hide(&mut self, range: &mut Range<usize>, is_opaque: bool, hidden: &mut [u32; TILE_CELLS]) {
        let groups = &mut self.groups[range.clone()];
        // SAFETY: the groups' items lie in order in `cells`.
        range.end = range.start
            + unsafe {
                match self.item_words {
                    1 => hide_groups::<u32>(groups, is_opaque, hidden),
                    _ => hide_groups::<[u32; 2]>(groups, is_opaque, hidden),
                }
            };
    }
}

trait Item: Copy {
    fn cell(self) -> usize;
    fn coverage(self) -> u32;
    fn without(self, coverage: u32) -> Self;
}

impl Item for u32 {
    fn cell(self) -> usize {
        cell_number(self)
    }

    /// In place, to save shifts.
    fn coverage(self) -> u32 {
        self & !0xffff
    }

    fn without(self, coverage: u32) -> u32 {
        self & !coverage
    }
}

impl Item for [u32; 2] {
    fn cell(self) -> usize {
        cell_number(self[0])
    }

    fn coverage(self) -> u32 {
        self[1]
    }

    fn without(self, coverage: u32) -> [u32; 2] {
        [self[0], self[1] & !coverage]
    }
}

/// Passes a group's items through `change`, and moves those that still cover something down to `to`.
///
/// # Safety
/// The group's items are valid `I`s, and `to` is at or before them in the same allocation.
#[inline(always)]
unsafe fn filter_group<I: Item>(group: &mut Group, mut to: *mut I, mut change: impl FnMut(I) -> I) {
    let mut from = std::mem::replace(&mut group.items, to.cast()).cast::<I>();
    while from.cast() < group.items_end {
        // SAFETY: the caller's promise; `to` never passes `from`.
        unsafe {
            let item = change(from.read());
            to.write(item);
            (from, to) = (from.add(1), to.add(usize::from(item.coverage() != 0)));
        }
    }
    group.items_end = to.cast();
}

/// Moves the groups that have items to the front, and counts them.
#[inline(always)]
fn drop_empty(groups: &mut [Group]) -> usize {
    let mut kept = 0;
    for index in 0..groups.len() {
        groups[kept] = groups[index];
        kept += usize::from(groups[kept].items < groups[kept].items_end);
    }
    kept
}

/// Returns how many groups remain, and where their items end.
///
/// # Safety
/// As for `filter_group`, for each group in turn.
#[inline(always)]
unsafe fn compact_groups<I: Item>(groups: &mut [Group], mut to: *mut u8) -> (usize, *mut u8) {
    for group in &mut *groups {
        // SAFETY: the caller's promise.
        unsafe { filter_group::<I>(group, to.cast(), |item| item) };
        to = group.items_end;
    }
    (drop_empty(groups), to)
}

/// # Safety
/// The groups' items are valid `I`s.
#[inline(always)]
unsafe fn hide_groups<I: Item>(groups: &mut [Group], is_opaque: bool, hidden: &mut [u32; TILE_CELLS]) -> usize {
    let hides = if is_opaque { u32::MAX } else { 0 };
    for group in groups.iter_mut().rev() {
        let uncover = |item: I| {
            let before = hidden[item.cell()];
            hidden[item.cell()] = before | item.coverage() & hides;
            item.without(before)
        };
        // SAFETY: the caller's promise.
        unsafe { filter_group(group, group.items.cast(), uncover) };
    }
    drop_empty(groups)
}
