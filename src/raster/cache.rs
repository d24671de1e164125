//! A bounded cache.

use std::hash::Hash;

use rustc_hash::FxHashMap;

/// Entries in each cache.
const CAPACITY: usize = 1024;

/// Drops every other entry when full: a program that cycles through more states than fit still finds some.
pub struct Cache<K, V>(FxHashMap<K, V>);

impl<K: Clone + Eq + Hash, V: Clone> Cache<K, V> {
    pub fn get(&mut self, key: &K, make: impl FnOnce() -> V) -> V {
        self.find(key).unwrap_or_else(|| self.insert(key, make()))
    }

    pub fn find(&self, key: &K) -> Option<V> {
        self.0.get(key).cloned()
    }

    pub fn insert(&mut self, key: &K, value: V) -> V {
        if self.0.len() >= CAPACITY {
            let mut keep = false;
            self.0.retain(|_, _| {
                keep = !keep;
                keep
            });
        }
        self.0.entry(key.clone()).or_insert(value).clone()
    }
}

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        Cache(FxHashMap::default())
    }
}
