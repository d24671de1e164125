//! What queries count and time with.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use once_cell::race::OnceBox;

/// Nanoseconds since some moment in the life of the process.
pub fn clock() -> u64 {
    static START: OnceBox<Instant> = OnceBox::new();
    START.get_or_init(|| Box::new(Instant::now())).elapsed().as_nanos() as u64 + 1
}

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
