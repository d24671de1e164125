//! Loads and stores the texels of a whole cell, which lie in two rows of four.

use std::array::from_fn;

use super::texels::Words;
use crate::image::tiling::CELL_WIDTH;
use crate::ir::{I32, Packing, Ptr, RowOp, Scalar};

/// The texels of a cell.
#[derive(Clone, Copy)]
pub struct CellTexels {
    pub address: Ptr,
    /// From its first row to its second, unless that follows at once.
    pub pitch: Option<Scalar>,
    pub bytes: u8,
}

impl CellTexels {
    /// Loads may miss what earlier primitives of the same batch store.
    pub fn lagging(self) -> CellTexels {
        CellTexels { address: self.address.settled(), ..self }
    }

    /// The same 16 bytes of both rows.
    fn rows(self, part: usize) -> Ptr {
        self.address
            .offset(16 * part)
            .rows(self.pitch.unwrap_or_else(|| (CELL_WIDTH as i32 * i32::from(self.bytes)).into()))
    }

    fn narrow_packing(self) -> Packing {
        if self.bytes == 1 { Packing::QuarterRows } else { Packing::HalfRows }
    }

    pub fn load(self) -> Words {
        let part = |part: usize| self.rows(part).load(Packing::Rows);
        match (self.bytes, self.pitch) {
            (1, None) => [self.address.load(Packing::Bytes); 4],
            (4, None) => [self.address.load(Packing::Words); 4],
            (4, _) => [part(0); 4],
            (8, _) => {
                let (left, right) = (part(0), part(1));
                from_fn(|word| left.shuffle(right, if word % 2 == 0 { [0, 2, 0, 2] } else { [1, 3, 1, 3] }))
            }
            (16, _) => I32::transpose(from_fn(part)),
            (bytes, _) => {
                [self.rows(0)
                    .load(self.narrow_packing())
                    .pick_row_bytes(from_fn(|i| (i as u8 % 4 < bytes).then(|| i as u8 / 4 * bytes + i as u8 % 4)));
                    4]
            }
        }
    }

    pub fn store(self, words: Words) {
        let store = |parts: &[I32]| {
            parts.iter().enumerate().for_each(|(part, &value)| self.rows(part).store(Packing::Rows, value))
        };
        match (self.bytes, self.pitch) {
            (1, None) => self.address.store(Packing::Bytes, words[0]),
            (4, None) => self.address.store(Packing::Words, words[0]),
            (4, _) => store(&words[..1]),
            (8, _) => store(&[RowOp::InterleaveLow, RowOp::InterleaveHigh].map(|op| words[0].row_op(op, words[1]))),
            (16, _) => store(&I32::transpose(words)),
            (bytes, _) => self.rows(0).store(
                self.narrow_packing(),
                words[0].pick_row_bytes(from_fn(|i| {
                    ((i as u8) < 4 * bytes).then(|| i as u8 / bytes * 4 + i as u8 % bytes)
                })),
            ),
        }
    }
}
