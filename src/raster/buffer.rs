//! The bytes of buffers, which queued work shares with its caller.

use std::ops::{Deref, DerefMut, Range};
use std::sync::Arc;

use crate::image::{Image, Memory, OutOfMemory};

/// Zeroed bytes, with room after them for a kernel's widest load.
///
/// Queued draws hold it through an `Arc`. To change one that is shared, either make a new one or call
/// `Device::finish_geometry`, which releases the references to vertex data.
pub struct Buffer {
    memory: Memory,
    length: usize,
}

impl Buffer {
    pub fn zeroed(length: usize) -> Result<Buffer, OutOfMemory> {
        Ok(Buffer { memory: Memory::new(length)?, length })
    }

    pub fn copy_of(bytes: &[u8]) -> Result<Buffer, OutOfMemory> {
        Ok(Buffer { memory: Memory::copy_of(bytes)?, length: bytes.len() })
    }

    pub fn memory(&self) -> &Memory {
        &self.memory
    }

    pub fn note_unwritten(&self) {
        let words = self.length.div_ceil(4);
        self.memory.keep_ledger(words).inspect(|ledger| ledger.note_unwritten(0..words));
    }

    #[inline]
    pub fn note_written(&self, bytes: &Range<usize>) {
        self.memory.ledger().inspect(|ledger| ledger.note_written(words_of(bytes)));
    }

    /// For mapping the buffer into a program's hands.
    pub fn address(&self) -> *mut u8 {
        self.memory.base()
    }
}

/// Those that some bytes touch.
pub fn words_of(bytes: &Range<usize>) -> Range<usize> {
    bytes.start / 4..bytes.end.div_ceil(4)
}

impl Deref for Buffer {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        // SAFETY: the memory holds `length` initialised bytes, and only this buffer owns it.
        unsafe { std::slice::from_raw_parts(self.memory.base(), self.length) }
    }
}

impl DerefMut for Buffer {
    fn deref_mut(&mut self) -> &mut [u8] {
        // SAFETY: as in `deref`, and the borrow is exclusive.
        unsafe { std::slice::from_raw_parts_mut(self.memory.base(), self.length) }
    }
}

/// Bytes of a buffer. Those past its end do not count.
#[derive(Clone)]
pub struct BufferRange {
    pub buffer: Arc<Buffer>,
    pub range: Range<usize>,
}

impl BufferRange {
    /// For kernels. The widest load is safe there, even if the range is empty.
    pub(super) fn address(&self) -> u64 {
        (self.buffer.address().expose_provenance() + self.range.start.min(self.buffer.length)) as u64
    }

    pub fn bytes(&self) -> &[u8] {
        self.buffer.get(self.range.start..self.range.end.min(self.buffer.len())).unwrap_or_default()
    }
}

/// What a texture or a shader's image lies in.
#[derive(Clone)]
pub enum Texels {
    Image(Image),
    Buffer(BufferRange),
}

impl Texels {
    pub fn image(&self) -> Option<&Image> {
        if let Texels::Image(image) = self { Some(image) } else { None }
    }

    pub fn memory(&self) -> &Memory {
        match self {
            Texels::Image(image) => image.memory(),
            Texels::Buffer(range) => range.buffer.memory(),
        }
    }
}

/// A buffer for the caller to change in place. `Device::lend` has waited for the work that used it.
pub struct Writable(pub(super) Arc<Buffer>);

impl Writable {
    /// The bytes that the caller is about to write.
    pub fn part(&mut self, bytes: Range<usize>) -> Option<&mut [u8]> {
        self.0.note_written(&bytes);
        self.get_mut(bytes)
    }
}

impl Deref for Writable {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl DerefMut for Writable {
    fn deref_mut(&mut self) -> &mut [u8] {
        // SAFETY: the bytes are plain data. A program that races two contexts on them gets mixed bytes, as with images.
        unsafe { std::slice::from_raw_parts_mut(self.0.address(), self.0.length) }
    }
}
