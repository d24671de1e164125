//! The instructions that write at each lane's own address. A lane whose address is null does nothing.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::SeqCst;

use super::Vector;
use crate::ir::{Atomic, LANES, ROW};

type Places = [*mut u8; LANES];

/// The lanes that an instruction on pieces of this many words serves, each with the first lane of its piece.
fn pieces(words: usize, first: u8, places: Places) -> impl Iterator<Item = (*mut u8, usize)> {
    let place = move |piece: usize| places[piece / ROW * ROW + usize::from(first) + piece % ROW / words];
    (0..LANES).step_by(words).map(move |piece| (place(piece), piece)).filter(|(place, _)| !place.is_null())
}

/// # Safety
/// Each address is valid for `bytes`.
pub unsafe fn scatter(bytes: u8, first: u8, places: Places, value: Vector) {
    for (place, piece) in pieces(bytes.div_ceil(4).into(), first, places) {
        // SAFETY: the caller's promise, and a piece lies within its row.
        unsafe { place.copy_from_nonoverlapping(value[piece..].as_ptr().cast(), bytes.into()) };
    }
}

/// # Safety
/// Each address is that of an aligned word.
pub unsafe fn atomic(op: Atomic, places: Places, operands: Vector) -> Vector {
    let mut old = [0; LANES];
    for (place, lane) in pieces(1, 0, places) {
        // SAFETY: the caller's promise.
        let word = unsafe { AtomicU32::from_ptr(place.cast()) };
        let (Ok(found) | Err(found)) = word.fetch_update(SeqCst, SeqCst, |found| Some(op.apply(found, operands[lane])));
        old[lane] = found;
    }
    old
}

/// # Safety
/// As for `atomic`.
pub unsafe fn compare_exchange(first: u8, places: Places, pairs: Vector) -> Vector {
    let mut old = [0; LANES];
    for (place, pair) in pieces(2, first, places) {
        // SAFETY: the caller's promise.
        let word = unsafe { AtomicU32::from_ptr(place.cast()) };
        let (Ok(found) | Err(found)) = word.compare_exchange(pairs[pair], pairs[pair + 1], SeqCst, SeqCst);
        old[pair..pair + 2].fill(found);
    }
    old
}
