//! Finds the small textures that have one colour all over. Engines bind those in place of the maps that a material
//! lacks, and a lookup in one needs no coordinates.

use std::sync::atomic::{AtomicU32, Ordering};

use super::{Image, Plan, Storage};

const MOST_TEXELS: u64 = 1024;

const UNKNOWN: u32 = u32::MAX - 2;
const BEING_MEASURED: u32 = u32::MAX - 1;
const NEVER: u32 = u32::MAX;

/// One of the above, or else the offset of the first level that has a texel unlike the very first.
pub(super) struct Solidity(AtomicU32);

impl Solidity {
    pub fn new(plan: &Plan) -> Solidity {
        let is_small = plan.size.iter().try_fold(1u64, |texels, &size| texels.checked_mul(size.into()));
        let is_small = is_small.is_some_and(|texels| (1..=MOST_TEXELS).contains(&texels));
        let may_be_solid = is_small && plan.format.bytes() <= 4;
        Solidity(AtomicU32::new(if may_be_solid { UNKNOWN } else { NEVER }))
    }

    /// Call it after a write.
    #[inline]
    pub fn forget(&self) {
        let _ = self.0.fetch_update(Ordering::Release, Ordering::Relaxed, |state| (state != NEVER).then_some(UNKNOWN));
    }
}

impl Storage {
    /// Call it before queueing work that writes its texels, which nothing here would notice.
    pub fn expect_kernel_writes(&self) {
        self.solidity.0.store(NEVER, Ordering::Relaxed);
    }
}

impl Image {
    /// Whether all the texels of its storage are the same, from the first level to the end of this one.
    #[inline]
    pub fn is_solid(&self) -> bool {
        match self.storage.solidity.0.load(Ordering::Acquire) {
            NEVER | BEING_MEASURED => false,
            UNKNOWN => self.offset() < self.measure_solidity(),
            end => self.offset() < end as usize,
        }
    }

    #[cold]
    fn measure_solidity(&self) -> usize {
        let (storage, state) = (&self.storage, &self.storage.solidity.0);
        let change = |from, to| state.compare_exchange(from, to, Ordering::AcqRel, Ordering::Relaxed).is_ok();
        if !change(UNKNOWN, BEING_MEASURED) {
            return 0;
        }
        let mut first = vec![0; self.texel_bytes()];
        storage.level(0).read_bytes(0, 0, 0, &mut first);
        let mut levels = (0..storage.plan().levels).map(|level| storage.level(level));
        let end = levels.find(|level| !level.is_filled_with(&first)).map_or(storage.texels(), |level| level.offset());
        if change(BEING_MEASURED, end as u32) { end } else { 0 }
    }

    fn is_filled_with(&self, texel: &[u8]) -> bool {
        let mut row = vec![0; self.width() as usize * texel.len()];
        (0..self.layers()).flat_map(|layer| (0..self.height()).map(move |y| (layer, y))).all(|(layer, y)| {
            self.read_bytes(0, y, layer, &mut row);
            row.chunks(texel.len()).all(|other| other == texel)
        })
    }
}
