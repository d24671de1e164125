//! Finds the small textures that have one colour all over. Engines bind those in place of the maps that a material
//! lacks, and a lookup in one needs no coordinates.

use std::sync::atomic::{AtomicU64, Ordering};

use super::{Image, Plan, Storage};

const MOST_TEXELS: u64 = 1024;

const NEVER: u64 = u64::MAX;
const UNKNOWN: u32 = u32::MAX - 1;

/// `NEVER`, or a count of writes in the upper half, so that a measurement which one overtakes is dropped. The lower
/// half is then `UNKNOWN`, or the offset of the first level that has a texel unlike the very first.
pub(super) struct Solidity(AtomicU64);

impl Solidity {
    pub fn new(plan: &Plan) -> Solidity {
        let texels = plan.size.iter().try_fold(1u64, |texels, &size| texels.checked_mul(size.into()));
        let may_be_solid = texels.is_some_and(|texels| (1..=MOST_TEXELS).contains(&texels)) && plan.format.bytes() <= 4;
        Solidity(AtomicU64::new(if may_be_solid { UNKNOWN.into() } else { NEVER }))
    }

    /// Call it after a write.
    #[inline]
    pub fn forget(&self) {
        let next = |state: u64| (state != NEVER).then_some(((state >> 32) + 1) << 32 | u64::from(UNKNOWN));
        let _ = self.0.fetch_update(Ordering::Release, Ordering::Relaxed, next);
    }
}

impl Storage {
    /// Call it before queueing work that may write its texels. Nothing notices those writes, so it is never solid again.
    pub fn expect_kernel_writes(&self) {
        self.solidity.0.store(NEVER, Ordering::Relaxed);
    }
}

impl Image {
    /// Whether all the texels of its storage are the same, from the first level to the end of this one.
    #[inline]
    pub fn is_solid(&self) -> bool {
        match self.storage.solidity.0.load(Ordering::Acquire) {
            NEVER => false,
            state if state as u32 == UNKNOWN => self.offset() < self.measure_solidity(state),
            state => self.offset() < state as u32 as usize,
        }
    }

    #[cold]
    fn measure_solidity(&self, state: u64) -> usize {
        let (storage, mut first) = (&self.storage, vec![0; self.texel_bytes()]);
        storage.level(0).read_bytes(0, 0, 0, &mut first);
        let mut levels = (0..storage.plan().levels).map(|level| storage.level(level));
        let end = levels.find(|level| !level.is_filled_with(&first)).map_or(storage.texels(), |level| level.offset());
        let measured = state >> 32 << 32 | end as u64;
        storage.solidity.0.compare_exchange(state, measured, Ordering::AcqRel, Ordering::Relaxed).map_or(0, |_| end)
    }

    fn is_filled_with(&self, texel: &[u8]) -> bool {
        let mut row = vec![0; self.width() as usize * texel.len()];
        (0..self.layers()).flat_map(|layer| (0..self.height()).map(move |y| (layer, y))).all(|(layer, y)| {
            self.read_bytes(0, y, layer, &mut row);
            row.chunks(texel.len()).all(|other| other == texel)
        })
    }
}
