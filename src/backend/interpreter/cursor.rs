//! Reads the operands of a step, and moves values to and from memory.

use super::{Rows, Step, VECTOR_BYTES, Vector};
use crate::ir::LANES;
use crate::ir::op::{Displacement, Packing, ROW};

/// Where one item's operands and result are, during one step.
///
/// # Safety
/// Its unsafe methods read those places. The step must be laid out for the frame, and the item be within the batch.
pub struct Cursor {
    pub number: usize,
    pub result: *mut u8,
    pub args: [*mut u8; 3],
    strides: [usize; 3],
}

impl Cursor {
    #[inline(always)]
    pub(super) fn new(&Step { result, args: [a, b, c], .. }: &Step, frame: *mut u8) -> Cursor {
        Cursor {
            number: 0,
            result: frame.wrapping_add(result as usize),
            args: [
                frame.wrapping_add(a.offset as usize),
                frame.wrapping_add(b.offset as usize),
                frame.wrapping_add(c.offset as usize),
            ],
            strides: [a.stride as usize, b.stride as usize, c.stride as usize],
        }
    }

    #[inline(always)]
    pub fn advance(&mut self) {
        (self.number, self.result) = (self.number + 1, self.result.wrapping_add(VECTOR_BYTES));
        for arg in 0..3 {
            self.args[arg] = self.args[arg].wrapping_add(self.strides[arg]);
        }
    }

    #[inline(always)]
    pub unsafe fn vector(&self, arg: usize) -> Vector {
        // SAFETY: operands lie in the frame.
        unsafe { read(self.args[arg]) }
    }

    #[inline(always)]
    pub unsafe fn lane(&self, arg: usize, lane: usize) -> u32 {
        // SAFETY: operands lie in the frame.
        unsafe { read(self.args[arg].add(lane % LANES * 4)) }
    }

    #[inline(always)]
    pub unsafe fn scalar(&self, arg: usize) -> u64 {
        // SAFETY: operands lie in the frame.
        unsafe { read(self.args[arg]) }
    }

    #[inline(always)]
    pub unsafe fn address(&self, at: Displacement, index: u64) -> *mut u8 {
        // SAFETY: operands lie in the frame.
        let address = unsafe { self.scalar(0) }.wrapping_add(index.wrapping_mul(at.scale.into()));
        std::ptr::with_exposed_provenance_mut(address.wrapping_add_signed(at.offset.into()) as usize)
    }

    /// Each lane's address, or null if it does nothing.
    #[inline(always)]
    pub unsafe fn places(&self, at: Displacement) -> [*mut u8; LANES] {
        // SAFETY: operands lie in the frame.
        unsafe {
            self.vector(1)
                .map(|index| if index >> 31 == 0 { self.address(at, index.into()) } else { std::ptr::null_mut() })
        }
    }

    #[inline(always)]
    pub unsafe fn indexed(&self, at: Displacement) -> *mut u8 {
        // SAFETY: operands lie in the frame.
        unsafe { self.address(at, self.scalar(1)) }
    }
}

/// # Safety
/// The address is valid for a `T`.
#[inline(always)]
pub unsafe fn read<T>(address: *mut u8) -> T {
    // SAFETY: the caller's promise.
    unsafe { address.cast::<T>().read_unaligned() }
}

/// # Safety
/// The address is valid for a `T`.
#[inline(always)]
pub unsafe fn write<T>(address: *mut u8, value: T) {
    // SAFETY: the caller's promise.
    unsafe { address.cast::<T>().write_unaligned(value) }
}

/// # Safety
/// The addresses, without and with the index, are valid for the packing.
#[inline(always)]
pub unsafe fn store(packing: Packing, base: *mut u8, indexed: *mut u8, value: Vector) {
    let (mut bytes, mut bits) = ([0; LANES], 0);
    for lane in 0..LANES {
        (bytes[lane], bits) = (value[lane] as u8, bits | (value[lane] >> 31) << lane);
    }
    // SAFETY: the caller's promise.
    unsafe {
        match packing {
            Packing::Words => write(indexed, value),
            Packing::Rows => {
                let [first, second]: Rows = bytemuck::cast(value);
                write(base, first);
                write(indexed, second);
            }
            Packing::QuarterRows => {
                write(base, value[0]);
                write(indexed, value[ROW]);
            }
            Packing::HalfRows => {
                write(base, [value[0], value[1]]);
                write(indexed, [value[ROW], value[ROW + 1]]);
            }
            Packing::Bytes => write(indexed, bytes),
            Packing::Bits => write(indexed, bits as u8),
            Packing::ByteBits => {
                let mut signs = 0;
                for (n, byte) in bytemuck::cast::<_, [u8; VECTOR_BYTES]>(value).into_iter().enumerate() {
                    signs |= u32::from(byte >> 7) << n;
                }
                write(indexed, signs);
            }
        }
    }
}
