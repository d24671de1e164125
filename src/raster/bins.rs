//! Which primitives touch which tile.

use super::area::Area;
use super::simd::SetBits;
use crate::image::OutOfMemory;
use crate::ir::LANES;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Its vertices run counter-clockwise.
    Triangle,
    Line,
    Point,
    /// Two triangles that fill an upright rectangle with one value of everything. Its vertices are opposite corners.
    Box,
    /// A pixel rectangle or a clear, whose command has the area.
    Area,
    /// Of many triangles. In place of vertices it has the offset and the count of its edges, and its box.
    Outline,
}

/// Each tile that a primitive touches has a copy, so that tiles read their work in sequence.
#[repr(C, align(32))]
#[derive(Clone, Copy)]
pub struct Primitive {
    /// Byte offsets into `Chunk::vertices`. The fourth is the provoking vertex; unused ones repeat the first.
    pub vertices: [u32; 4],
    pub command: u16,
    pub shape: Shape,
    pub is_back: bool,
    /// For a line, the stipple counter at its start. For a smooth triangle, a bit for each boundary edge.
    pub detail: u16,
    /// Of a layered target. One that it lacks counts as 0.
    pub layer: u16,
    /// These two are for the binner: the place in the order of drawing, and the column and row of this copy.
    pub sequence: u32,
    pub tile: [u16; 2],
}

impl Primitive {
    #[inline(always)]
    pub fn new(command: u16, shape: Shape, vertices: [u32; 4], is_back: bool) -> Primitive {
        Primitive { vertices, command, shape, is_back, detail: 0, layer: 0, sequence: 0, tile: [0; 2] }
    }
}

/// Once a chunk has `MOST_ENTRIES`, a primitive that spans more than `MOST_TILES` is listed once, and checked by each
/// tile. That bounds the bins' memory.
const MOST_ENTRIES: usize = 1 << 16;
const MOST_TILES: usize = 16;

#[derive(Default)]
pub struct Bins {
    /// The tiles that anything touches.
    pub tiles: Area,
    /// The tiles that `starts` covers.
    listed: Area,
    /// For each listed tile, and one more, where its primitives start in `sorted`.
    starts: Vec<u32>,
    sorted: Vec<Primitive>,
    large: Vec<(Primitive, Area)>,
}

/// A bit for each of a block's triangles.
#[derive(Clone, Copy)]
pub struct BlockBits {
    pub drawn: u32,
    pub clockwise: u32,
    pub back: u32,
}

/// Consecutive primitives that lie in one tile.
#[derive(Clone, Copy, Default)]
struct Neighbours {
    tile: [u16; 2],
    /// Where they end among the unsorted ones.
    end: u32,
    /// How far sorting moves them, modulo 2^32.
    shift: u32,
}

#[derive(Default)]
pub struct Binner {
    unsorted: Vec<Primitive>,
    runs: Vec<Neighbours>,
    large: Vec<(Primitive, Area)>,
    is_out_of_memory: bool,
}

impl Binner {
    /// How many entries there are so far.
    pub fn count(&self) -> usize {
        self.unsorted.len() + self.large.len()
    }

    #[inline(always)]
    pub fn add_to_tile(&mut self, primitive: Primitive, [column, row]: [i32; 2]) {
        let length = self.unsorted.len();
        if length < self.unsorted.capacity() || self.grow() {
            // `push` would copy it through the stack, and wait there for the narrow stores.
            let entry = Primitive { sequence: length as u32, tile: [column as u16, row as u16], ..primitive };
            // SAFETY: there is room for one more.
            unsafe {
                self.unsorted.as_mut_ptr().add(length).write(entry);
                self.unsorted.set_len(length + 1);
            }
        }
    }

    #[cold]
    fn grow(&mut self) -> bool {
        self.is_out_of_memory |= self.unsorted.try_reserve(256).is_err();
        !self.is_out_of_memory
    }

    /// Adds triangles that each lie in one tile, whose row is in the upper half of its word. They take all else from
    /// `model`.
    #[inline(always)]
    pub fn add_block(&mut self, model: Primitive, block: &[[u32; 4]; LANES], lanes: BlockBits, tiles: [i32; LANES]) {
        if self.unsorted.capacity() - self.unsorted.len() < LANES && !self.grow() {
            return;
        }
        let (start, mut length) = (self.unsorted.as_mut_ptr(), self.unsorted.len());
        for lane in SetBits(lanes.drawn) {
            let ([a, b, c, provoking], tile) = (block[lane % LANES], tiles[lane % LANES]);
            let (swap, is_back) = ((b ^ c) * (lanes.clockwise >> lane & 1), lanes.back >> lane & 1 != 0);
            let (vertices, tile) = ([a, b ^ swap, c ^ swap, provoking], [tile as u16, (tile >> 16) as u16]);
            // SAFETY: there is room for all lanes.
            unsafe { start.add(length).write(Primitive { vertices, is_back, sequence: length as u32, tile, ..model }) };
            length += 1;
        }
        // SAFETY: those were just written.
        unsafe { self.unsorted.set_len(length) };
    }

    /// `columns` may narrow the range of tiles in each row.
    #[inline(always)]
    pub fn add(&mut self, primitive: Primitive, tiles: Area, mut columns: impl FnMut(i32) -> [i32; 2]) {
        if tiles.count() > MOST_TILES && self.unsorted.len() + tiles.count() > MOST_ENTRIES {
            return self.large.push((Primitive { sequence: self.unsorted.len() as u32, ..primitive }, tiles));
        }
        for row in tiles.min[1]..tiles.max[1] {
            let [first, end] = columns(row);
            for column in first.max(tiles.min[0])..end.min(tiles.max[0]) {
                self.add_to_tile(primitive, [column, row]);
            }
        }
    }

    /// Gives the primitives of the commands from this one on the layers of their provoking vertices.
    pub fn set_layers(&mut self, command: u16, layer_of: impl Fn(u32) -> u32) {
        let is_own = |primitive: &&mut Primitive| primitive.command >= command;
        let large = self.large.iter_mut().map(|(primitive, _)| primitive).rev().take_while(is_own);
        for primitive in self.unsorted.iter_mut().rev().take_while(is_own).chain(large) {
            primitive.layer = layer_of(primitive.vertices[3]).try_into().unwrap_or(u16::MAX);
        }
    }

    /// Returns how many there are. Counting runs, and not primitives, spares each count the wait for the one before.
    #[inline(always)]
    fn find_runs(&mut self) -> Result<usize, OutOfMemory> {
        let Some(first) = self.unsorted.first() else { return Ok(0) };
        if let Some(lacking) = self.unsorted.len().checked_sub(self.runs.len()) {
            self.runs.try_reserve(lacking)?;
            self.runs.resize(self.unsorted.len(), Neighbours::default());
        }
        let (mut last, mut tile, runs) = (0, first.tile, &mut self.runs[..]);
        for (end, primitive) in (1..).zip(&self.unsorted) {
            last += usize::from(primitive.tile != tile);
            tile = primitive.tile;
            (runs[last].tile, runs[last].end) = (tile, end);
        }
        Ok(last + 1)
    }

    /// A counting sort, which keeps each tile's primitives in order. It leaves the binner empty.
    #[inline(always)]
    pub fn finish(&mut self, bins: &mut Bins) -> Result<(), OutOfMemory> {
        if self.is_out_of_memory {
            return Err(OutOfMemory);
        }
        let runs = self.find_runs()?;
        let runs = &mut self.runs[..runs];
        let (mut min, mut max) = ([u16::MAX; 2], [0; 2]);
        for Neighbours { tile, .. } in &*runs {
            (min, max) = ([min[0].min(tile[0]), min[1].min(tile[1])], [max[0].max(tile[0]), max[1].max(tile[1])]);
        }
        let listed = Area { min: min.map(i32::from), max: max.map(|last| i32::from(last) + 1) };
        bins.starts.try_reserve(listed.count() + 1)?;
        bins.sorted.try_reserve(self.unsorted.len())?;
        bins.starts.resize(listed.count() + 1, 0);
        let index = |[column, row]: [u16; 2]| listed.index_of([column.into(), row.into()]);
        let (starts, places) = (&mut bins.starts[..], bins.sorted.spare_capacity_mut());
        let mut start = 0;
        for run in &mut *runs {
            let (count, end) = (&mut starts[index(run.tile) + 1], run.end);
            run.shift = count.wrapping_sub(start);
            (*count, start) = (*count + (end - start), end);
        }
        let mut total = 0;
        for start in &mut *starts {
            total += *start;
            *start = total;
        }
        runs.iter_mut().for_each(|run| run.shift = run.shift.wrapping_add(starts[index(run.tile)]));
        let (mut run, mut tile) = (0, runs.first().map_or([0; 2], |run| run.tile));
        for (number, primitive) in (0u32..).zip(&self.unsorted) {
            run += usize::from(primitive.tile != tile);
            tile = primitive.tile;
            places[number.wrapping_add(runs[run].shift) as usize].write(*primitive);
        }
        // SAFETY: the list was empty, and the counts gave each primitive a place of its own among the first ones.
        unsafe { bins.sorted.set_len(self.unsorted.len()) };
        self.unsorted.clear();
        bins.large.append(&mut self.large);
        bins.listed = listed;
        bins.tiles = bins.large.iter().fold(listed, |all, &(_, tiles)| all.union(tiles));
        Ok(())
    }
}

impl Bins {
    pub fn clear(&mut self) {
        (self.tiles, self.listed) = Default::default();
        self.starts.clear();
        self.sorted.clear();
        self.large.clear();
    }

    pub fn capacity_bytes(&self) -> usize {
        self.sorted.capacity() * size_of::<Primitive>() + self.starts.capacity() * 4
    }

    /// The primitives of a tile, in order. `merged` is scratch.
    #[inline]
    pub fn of_tile<'a>(&'a self, tile: [i32; 2], merged: &'a mut Vec<Primitive>) -> &'a [Primitive] {
        let mut listed = &self.sorted[..0];
        if self.listed.contains(tile) {
            let index = self.listed.index_of(tile);
            listed = &self.sorted[self.starts[index] as usize..self.starts[index + 1] as usize];
        }
        merged.clear();
        for (primitive, _) in self.large.iter().filter(|(_, tiles)| tiles.contains(tile)) {
            let (before, after) = listed.split_at(listed.partition_point(|other| other.sequence < primitive.sequence));
            merged.extend_from_slice(before);
            merged.push(*primitive);
            listed = after;
        }
        if merged.is_empty() {
            return listed;
        }
        merged.extend_from_slice(listed);
        merged
    }
}
