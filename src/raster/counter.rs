//! What queries count with.

use std::sync::atomic::{AtomicU64, Ordering};

/// The result of a query, such as the samples that pass the depth and stencil tests.
#[derive(Debug, Default)]
pub struct Counter(pub(super) AtomicU64);

impl Counter {
    pub fn add(&self, count: u64) {
        self.0.fetch_add(count, Ordering::Relaxed);
    }

    /// Final once the ticket of a flush after the last counted draw is done.
    pub fn count(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }
}
