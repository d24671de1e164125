//! How a context finds out that an object that it draws with has changed, in this context or another.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// Counts changes: of one object, or of all those of a share group.
#[derive(Default)]
pub struct Revision(Arc<AtomicU64>);

impl Revision {
    pub fn get(&self) -> u64 {
        self.0.load(Ordering::Acquire)
    }

    /// The group's own count spares each draw a look at every object that it uses.
    pub fn advance(&self, group: &Revision) {
        self.0.fetch_add(1, Ordering::Release);
        group.0.fetch_add(1, Ordering::Release);
    }
}

/// The objects that some prepared state was made from.
#[derive(Default)]
pub struct Watch(Vec<(Arc<AtomicU64>, u64)>);

impl Watch {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// Call it before reading the object.
    pub fn add(&mut self, revision: &Revision) {
        self.0.push((revision.0.clone(), revision.get()));
    }

    pub fn is_stale(&self) -> bool {
        self.0.iter().any(|(revision, seen)| revision.load(Ordering::Acquire) != *seen)
    }
}
