//! Searches a draw's indices before it is recorded.

use std::ops::Range;

use super::draw::IndexSize;
use super::topology::{Segment, Topology};
use crate::image::OutOfMemory;

/// The smallest range that holds all the indices.
pub fn index_range(size: IndexSize, indices: &[u8]) -> Range<u32> {
    let (mut least, mut greatest) = (u32::MAX, 0);
    for_each_index(size, indices, |index| (least, greatest) = (least.min(index), greatest.max(index)));
    least.min(greatest)..greatest.saturating_add(u32::from(least <= greatest))
}

#[inline(always)]
fn for_each_index(size: IndexSize, bytes: &[u8], visit: impl FnMut(u32)) {
    match size {
        IndexSize::U8 => bytes.iter().map(|&index| index.into()).for_each(visit),
        IndexSize::U16 => bytes.as_chunks().0.iter().map(|&index| u16::from_ne_bytes(index).into()).for_each(visit),
        IndexSize::U32 => bytes.as_chunks().0.iter().map(|&index| u32::from_ne_bytes(index)).for_each(visit),
    }
}

/// The runs of indices between those that restart the primitive.
pub fn split_at_restarts(
    topology: Topology,
    size: IndexSize,
    indices: &[u8],
    restart: u32,
) -> Result<Vec<Segment>, OutOfMemory> {
    // Most blocks have none, and a search with no early exit vectorizes.
    const BLOCK: usize = 256;
    let (mut segments, mut first, mut position) = (Vec::new(), 0, 0);
    for block in indices.chunks(BLOCK * size as usize) {
        let mut has_restart = false;
        for_each_index(size, block, |index| has_restart |= index == restart);
        if !has_restart {
            position += (block.len() / size as usize) as u32;
            continue;
        }
        segments.try_reserve(BLOCK + 1)?;
        for_each_index(size, block, |index| {
            if index == restart {
                segments.extend((position > first).then(|| Segment { topology, first, count: position - first }));
                first = position + 1;
            }
            position += 1;
        });
    }
    segments.push(Segment { topology, first, count: position - first });
    Ok(segments)
}
