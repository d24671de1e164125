//! What the sanitizer knows of some memory. Its units are the texels of a storage, or the words of a buffer.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};

use parking_lot::Mutex;

use super::{Image, Layout, OutOfMemory};

pub struct Ledger {
    /// A bit for each unit that was never written. Kernels clear them too.
    unwritten: Vec<AtomicU32>,
    /// The ranges within which shaders have stored lately, and when.
    stores: Mutex<Vec<(Range<usize>, u32)>>,
    /// When a kernel last stored to each unit.
    times: OnceLock<Vec<AtomicU32>>,
}

/// With room for a kernel's widest load at the end.
fn zeros(words: usize) -> Result<Vec<AtomicU32>, OutOfMemory> {
    let mut zeros = Vec::new();
    zeros.try_reserve_exact(words + Ledger::SPARE)?;
    zeros.resize_with(words + Ledger::SPARE, AtomicU32::default);
    Ok(zeros)
}

impl Ledger {
    const SPARE: usize = 4;

    /// All of it counts as written.
    pub fn new(units: usize) -> Result<Ledger, OutOfMemory> {
        Ok(Ledger { unwritten: zeros(units.div_ceil(32))?, stores: Mutex::default(), times: OnceLock::new() })
    }

    /// For memory that shaders may store to.
    pub fn keep_times(&self) {
        if self.times.get().is_none() {
            zeros(32 * self.bits().len()).into_iter().for_each(|times| _ = self.times.set(times));
        }
    }

    pub fn times(&self) -> &[AtomicU32] {
        self.times.get().map_or(&[], |times| &times[..times.len() - Ledger::SPARE])
    }

    pub fn bits(&self) -> &[AtomicU32] {
        &self.unwritten[..self.unwritten.len() - Ledger::SPARE]
    }

    /// Each word that a range touches, with its bits there.
    fn words(&self, units: Range<usize>) -> impl Iterator<Item = (&AtomicU32, u32)> {
        let from = |unit: usize, word: usize| u32::MAX.unbounded_shl(unit.saturating_sub(32 * word).min(32) as u32);
        let words = self.bits().iter().enumerate().take(units.end.div_ceil(32)).skip(units.start / 32);
        words.map(move |(word, bits)| (bits, from(units.start, word) & !from(units.end, word)))
    }

    /// By anything but a shader's store.
    pub fn note_written(&self, units: Range<usize>) {
        self.for_stored(0, &units, |times| times.iter().for_each(|time| time.store(0, Ordering::Relaxed)));
        self.words(units).for_each(|(word, bits)| _ = word.fetch_and(!bits, Ordering::Relaxed));
    }

    pub fn note_unwritten(&self, units: Range<usize>) {
        self.words(units).for_each(|(word, bits)| _ = word.fetch_or(bits, Ordering::Relaxed));
    }

    pub fn is_all_unwritten(&self, units: Range<usize>) -> bool {
        !units.is_empty() && self.words(units).all(|(word, bits)| word.load(Ordering::Relaxed) & bits == bits)
    }

    pub fn is_any_unwritten(&self, units: Range<usize>) -> bool {
        self.words(units).any(|(word, bits)| word.load(Ordering::Relaxed) & bits != 0)
    }

    pub fn note_stores(&self, units: Range<usize>, time: u32) {
        const REMEMBERED: usize = 16;
        let mut stores = self.stores.lock();
        stores.truncate(REMEMBERED - 1);
        stores.insert(0, (units, time));
    }

    /// Whether a shader stored to one of some units after a time.
    pub fn is_stored_since(&self, time: u32, units: Range<usize>) -> bool {
        let mut found = false;
        self.for_stored(time, &units, |times| {
            found = found || times.iter().any(|at| at.load(Ordering::Relaxed) > time)
        });
        found
    }

    /// Visits the times of those units that lie in a range of stores after a time.
    fn for_stored(&self, time: u32, units: &Range<usize>, visit: impl FnMut(&[AtomicU32])) {
        let stores = self.stores.lock();
        let overlap =
            |stored: &Range<usize>| self.times().get(stored.start.max(units.start)..stored.end.min(units.end));
        stores.iter().filter(|(_, at)| *at > time).filter_map(|(stored, _)| overlap(stored)).for_each(visit);
    }
}

impl Image {
    /// Its units, padding included.
    pub fn units(&self) -> Range<usize> {
        self.offset()..self.offset() + self.layers() as usize * self.layer_texels()
    }

    pub fn note_unwritten(&self) {
        self.memory().keep_ledger(self.storage().texels()).inspect(|ledger| ledger.note_unwritten(self.units()));
    }

    pub fn note_written(&self) {
        self.memory().ledger().inspect(|ledger| ledger.note_written(self.units()));
    }

    /// Of a tiled image, whole layers count as written.
    pub fn note_box_written(&self, [x, y, z]: [u32; 3], [width, height, layers]: [u32; 3]) {
        let Some(ledger) = self.memory().ledger() else { return };
        for layer in (z..z + layers).filter_map(|layer| self.layer(layer)) {
            if self.layout() == Layout::Tiled || [width, height] == [self.width(), self.height()] {
                ledger.note_written(layer.units());
            } else {
                let starts = (y..y + height).map(|y| layer.offset() + y as usize * self.pitch() + x as usize);
                starts.for_each(|start| ledger.note_written(start..start + width as usize));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_end_within_words() {
        let ledger = Ledger::new(100).unwrap();
        ledger.note_unwritten(3..70);
        ledger.note_written(33..34);
        let unwritten = [3..33, 34..70, 2..4, 33..34, 69..71].map(|units| ledger.is_all_unwritten(units));
        assert_eq!(unwritten, [true, true, false, false, false]);
    }
}
