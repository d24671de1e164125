//! Vertex and index data that draws share with their caller.

use std::ops::{Deref, DerefMut};

use crate::image::{Memory, OutOfMemory};

/// Zeroed bytes, with room after them for a kernel's widest load.
///
/// Queued draws hold it through an `Arc`. To change one that is shared, either make a new one or call
/// `Device::finish_geometry`, which releases this device's references.
pub struct Buffer {
    memory: Memory,
    length: usize,
}

impl Buffer {
    pub fn zeroed(length: usize) -> Result<Buffer, OutOfMemory> {
        Ok(Buffer { memory: Memory::new(length)?, length })
    }

    pub fn copy_of(bytes: &[u8]) -> Result<Buffer, OutOfMemory> {
        let mut buffer = Buffer::zeroed(bytes.len())?;
        buffer.copy_from_slice(bytes);
        Ok(buffer)
    }

    pub(super) fn memory(&self) -> &Memory {
        &self.memory
    }

    /// For mapping the buffer into a program's hands.
    pub fn address(&self) -> *mut u8 {
        self.memory.base()
    }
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
