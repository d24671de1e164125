//! Which primitives touch which tile.

use crate::image::OutOfMemory;
use crate::raster::area::Area;

/// A primitive that spans more tiles is listed once, and checked by each tile. That bounds the bins' memory.
const MOST_TILES: usize = 64;

#[derive(Default)]
pub struct Bins {
    /// The tiles that anything touches.
    pub tiles: Area,
    /// The tiles that `starts` covers.
    listed: Area,
    /// For each listed tile, and one more, where its primitives start in `sorted`.
    starts: Vec<u32>,
    sorted: Vec<u32>,
    large: Vec<(u32, Area)>,
}

/// A primitive in one tile, before sorting.
#[derive(Clone, Copy)]
struct Entry {
    tile: [u16; 2],
    primitive: u32,
}

#[derive(Default)]
pub struct Binner {
    entries: Vec<Entry>,
    large: Vec<(u32, Area)>,
}

impl Binner {
    pub fn clear(&mut self) {
        self.entries.clear();
        self.large.clear();
    }

    #[inline(always)]
    pub fn add_to_tile(&mut self, primitive: u32, [column, row]: [i32; 2]) {
        self.entries.push(Entry { tile: [column as u16, row as u16], primitive });
    }

    /// `columns` may narrow the range of tiles in each row.
    #[inline(always)]
    pub fn add(&mut self, primitive: u32, tiles: Area, mut columns: impl FnMut(i32) -> [i32; 2]) {
        if tiles.count() > MOST_TILES {
            return self.large.push((primitive, tiles));
        }
        for row in tiles.min[1]..tiles.max[1] {
            let [first, end] = columns(row);
            (first.max(tiles.min[0])..end.min(tiles.max[0]))
                .for_each(|column| self.add_to_tile(primitive, [column, row]));
        }
    }

    /// A counting sort, which keeps each tile's primitives in order.
    pub fn finish(&mut self, bins: &mut Bins) -> Result<(), OutOfMemory> {
        let (mut min, mut max) = ([u16::MAX; 2], [0; 2]);
        for Entry { tile, .. } in &self.entries {
            (min, max) = ([min[0].min(tile[0]), min[1].min(tile[1])], [max[0].max(tile[0]), max[1].max(tile[1])]);
        }
        let listed = Area { min: min.map(i32::from), max: max.map(|last| i32::from(last) + 1) };
        bins.starts.try_reserve(listed.count() + 2)?;
        bins.sorted.try_reserve(self.entries.len())?;
        bins.starts.resize(listed.count() + 2, 0);
        bins.sorted.resize(self.entries.len(), 0);
        let index = |entry: &Entry| listed.index_of([entry.tile[0].into(), entry.tile[1].into()]);
        // Neighbours mostly share a tile, so runs move as one.
        let runs = || self.entries.chunk_by(|a, b| a.tile == b.tile);
        runs().for_each(|run| bins.starts[index(&run[0]) + 2] += run.len() as u32);
        (2..bins.starts.len()).for_each(|tile| bins.starts[tile] += bins.starts[tile - 1]);
        for run in runs() {
            let next = &mut bins.starts[index(&run[0]) + 1];
            bins.sorted[*next as usize..].iter_mut().zip(run).for_each(|(place, entry)| *place = entry.primitive);
            *next += run.len() as u32;
        }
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

    /// The primitives of a tile, in order. `merged` is scratch.
    #[inline]
    pub fn of_tile<'a>(&'a self, tile: [i32; 2], merged: &'a mut Vec<u32>) -> &'a [u32] {
        let mut listed = &self.sorted[..0];
        if self.listed.contains(tile) {
            let index = self.listed.index_of(tile);
            listed = &self.sorted[self.starts[index] as usize..self.starts[index + 1] as usize];
        }
        merged.clear();
        for &(primitive, _) in self.large.iter().filter(|(_, tiles)| tiles.contains(tile)) {
            let (before, after) = listed.split_at(listed.partition_point(|&other| other < primitive));
            merged.extend_from_slice(before);
            merged.push(primitive);
            listed = after;
        }
        if merged.is_empty() {
            return listed;
        }
        merged.extend_from_slice(listed);
        merged
    }
}
