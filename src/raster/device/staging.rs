//! Copies of the client memory that queued draws read.

use std::sync::Arc;

use crate::image::OutOfMemory;
use crate::raster::buffer::Buffer;

const BLOCK_BYTES: usize = 256 << 10;

/// Blocks past this total are freed once used, and not kept for later draws.
const KEPT_BYTES: usize = 32 << 20;

/// A block is free again when no chunk holds it.
#[derive(Default)]
pub struct Staging {
    blocks: Vec<Arc<Buffer>>,
    current: Option<Arc<Buffer>>,
    used: usize,
}

impl Staging {
    /// Returns the copy's address, and the block that a chunk must hold for it.
    pub fn copy(&mut self, bytes: &[u8]) -> Result<(usize, &Arc<Buffer>), OutOfMemory> {
        let block = match self.current.take().filter(|block| self.used + bytes.len() <= block.len()) {
            Some(block) => block,
            None => self.free_block(bytes.len())?,
        };
        let place = block.address().wrapping_add(self.used);
        // SAFETY: the block has room, and no queued draw uses the bytes from `used` on.
        unsafe { place.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) };
        self.used += bytes.len().next_multiple_of(16);
        Ok((place.expose_provenance(), self.current.insert(block)))
    }

    fn free_block(&mut self, length: usize) -> Result<Arc<Buffer>, OutOfMemory> {
        self.used = 0;
        let size = length.max(BLOCK_BYTES);
        let fits = |block: &Buffer| (size..=4 * size).contains(&block.len());
        if let Some(index) =
            self.blocks.iter_mut().position(|block| Arc::get_mut(block).is_some_and(|block| fits(block)))
        {
            return Ok(self.blocks[index].clone());
        }
        let block = Arc::new(Buffer::zeroed(size.checked_next_multiple_of(BLOCK_BYTES).ok_or(OutOfMemory)?)?);
        if block.len() <= KEPT_BYTES {
            self.blocks.push(block.clone());
            while self.blocks.iter().map(|block| block.len()).sum::<usize>() > KEPT_BYTES {
                self.blocks.remove(0);
            }
        }
        Ok(block)
    }
}
