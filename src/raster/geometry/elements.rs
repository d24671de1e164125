//! Reads a draw's indices, and works out which vertices to shade so that shared ones are shaded once.

use std::ops::Range;

use crate::image::OutOfMemory;
use crate::ir::LANES;
use crate::pipeline::layout::PADDING;
use crate::raster::command::{IndexData, Piece};
use crate::raster::draw::IndexSize;
use crate::raster::kernels::Pipeline;
use crate::raster::topology::Topology;

/// Entries in `Elements::cache`.
const CACHE_SIZE: usize = 4096;

impl Piece {
    /// A fan that goes on from an earlier piece starts with its centre again.
    fn repeats_centre(&self) -> bool {
        matches!(self.topology, Topology::TriangleFan | Topology::Polygon) && self.anchor != self.first
    }

    fn closes_loop(&self) -> bool {
        self.topology == Topology::LineLoop && self.is_last
    }

    /// How many entries of `Elements::vertices` are this piece's.
    pub fn length(&self) -> usize {
        self.count as usize + usize::from(self.repeats_centre() || self.closes_loop())
    }
}

pub struct Elements {
    /// The elements to shade, padded to whole items.
    pub to_shade: Vec<u32>,
    /// The instance of each of those, if the kernel numbers them.
    pub instances: Vec<u32>,
    /// The pieces' vertices one after another, as the byte offsets that they will have once shaded.
    pub vertices: Vec<u32>,
    /// By the low bits of an element: where it may already be in `to_shade`. Stale entries fail the comparison.
    cache: Box<[u32; CACHE_SIZE]>,
}

impl Default for Elements {
    fn default() -> Elements {
        let cache = vec![0; CACHE_SIZE].try_into().expect("the length is right");
        Elements { to_shade: Vec::new(), instances: Vec::new(), vertices: Vec::new(), cache }
    }
}

impl Elements {
    /// The first shaded vertex will be at `start`, and the others `stride` bytes apart.
    #[inline(always)]
    pub fn collect(
        &mut self,
        pieces: &[Piece],
        indices: Option<IndexData>,
        instances: Range<u32>,
        [start, stride]: [u32; 2],
        pipeline: &Pipeline,
    ) -> Result<(), OutOfMemory> {
        let total: usize = pieces.iter().map(Piece::length).sum();
        self.vertices.clear();
        self.to_shade.clear();
        self.vertices.try_reserve(total * instances.len())?;
        self.to_shade.try_reserve(total * instances.len() + LANES)?;
        for piece in pieces {
            let anchor = piece.anchor..piece.anchor + 1;
            if piece.repeats_centre() {
                self.read(indices, anchor.clone());
            }
            self.read(indices, piece.first..piece.first + piece.count);
            if piece.closes_loop() {
                self.read(indices, anchor);
            }
        }

        let (least, greatest) = self.vertices.iter().fold((u32::MAX, 0), |(low, high), &n| (low.min(n), high.max(n)));
        let span = greatest.saturating_sub(least) as usize + 1;
        // Shading a few elements too many is cheaper than finding them, if nobody can tell.
        if span <= total && (indices.is_none() || span <= total / 3 + 2 * LANES) && !pipeline.writes_ahead {
            self.to_shade.extend((0..span as u32).map(|n| least + n));
            self.vertices.iter_mut().for_each(|vertex| *vertex = start + (*vertex - least) * stride);
        } else {
            self.merge_repeats(start, stride);
        }
        if pipeline.numbers_instances {
            self.repeat(instances, stride)?;
        }
        self.to_shade.resize(self.to_shade.len().next_multiple_of(LANES), least);
        Ok(())
    }

    /// Follows the first instance with the others, so that small ones share the kernel's vectors.
    fn repeat(&mut self, instances: Range<u32>, stride: u32) -> Result<(), OutOfMemory> {
        let (shaded, listed) = (self.to_shade.len(), self.vertices.len());
        self.instances.clear();
        self.instances.try_reserve(shaded * instances.len() + LANES)?;
        self.instances.resize(shaded, instances.start);
        for instance in instances.start + 1..instances.end {
            let (before, distance) = (self.vertices.len(), self.to_shade.len() as u32 * stride);
            self.vertices.extend_from_within(..listed);
            self.vertices[before..].iter_mut().for_each(|vertex| *vertex += distance);
            self.to_shade.extend_from_within(..shaded);
            self.instances.resize(self.to_shade.len(), instance);
        }
        self.instances.resize(self.instances.len().next_multiple_of(LANES), PADDING);
        Ok(())
    }

    #[inline(always)]
    fn read(&mut self, indices: Option<IndexData>, positions: Range<u32>) {
        let Some(IndexData { address, size, base_vertex, readable: [first, end] }) = indices else {
            return self.vertices.extend(positions);
        };
        let length = self.vertices.len() + positions.len();
        let (from, to) = (positions.start.clamp(first, end), positions.end.clamp(first, end));
        let start = std::ptr::with_exposed_provenance(address + (from - first) as usize * size as usize);
        // SAFETY: the chunk holds the buffer in which the readable positions lie.
        let bytes = unsafe { std::slice::from_raw_parts(start, (to - from) as usize * size as usize) };
        match size {
            IndexSize::U8 => self.vertices.extend(bytes.iter().map(|&index| u32::from(index))),
            IndexSize::U16 => {
                self.vertices.extend(bytes.as_chunks().0.iter().map(|&index| u32::from(u16::from_ne_bytes(index))))
            }
            IndexSize::U32 => self.vertices.extend(bytes.as_chunks().0.iter().map(|&index| u32::from_ne_bytes(index))),
        }
        self.vertices.resize(length, 0);
        if base_vertex != 0 {
            self.vertices[length - positions.len()..]
                .iter_mut()
                .for_each(|index| *index = index.wrapping_add_signed(base_vertex));
        }
    }

    /// Has no branch that depends on the indices, since none would be predictable.
    #[inline(always)]
    fn merge_repeats(&mut self, start: u32, stride: u32) {
        self.to_shade.resize(self.vertices.len() + 1, 0);
        let mut count = 0;
        for vertex in &mut self.vertices {
            let entry = &mut self.cache[*vertex as usize % CACHE_SIZE];
            // The next free place holds the element as well, so a miss points there.
            self.to_shade[count as usize] = *vertex;
            let candidate = (*entry).min(count);
            *entry = std::hint::select_unpredictable(self.to_shade[candidate as usize] == *vertex, candidate, count);
            count += u32::from(*entry == count);
            *vertex = start + *entry * stride;
        }
        self.to_shade.truncate(count as usize);
    }
}
