//! One copy of each value that many requests have alike.

use std::collections::HashSet;
use std::hash::Hash;
use std::sync::Arc;

use super::request_state::Details;
use crate::pool::Period;
use crate::work;

/// A value's counts, its entry in the set, and what the allocator adds.
const OVERHEAD_BYTES: usize = 48;

#[derive(Debug, Clone, Default)]
pub struct Common {
    pub(super) times: Copies<Period>,
    pub(super) details: Copies<Details>,
}

impl Common {
    pub const fn heap_bytes(&self) -> usize {
        self.times.bytes + self.details.bytes
    }
}

pub trait Shareable: Eq + Hash {
    /// What it takes beyond its own size.
    fn heap_bytes(&self) -> usize {
        0
    }
}

impl Shareable for Period {}

#[derive(Debug, Clone)]
pub struct Copies<T> {
    known: HashSet<Arc<T>>,
    bytes: usize,
}

impl<T> Default for Copies<T> {
    fn default() -> Self {
        Self { known: HashSet::new(), bytes: 0 }
    }
}

impl<T: Shareable> Copies<T> {
    pub fn share(&mut self, value: &mut Arc<T>) {
        if let Some(known) = self.known.get(value) {
            return value.clone_from(known);
        }
        let bytes = |value: &Arc<T>| OVERHEAD_BYTES + size_of::<T>() + value.heap_bytes();
        // Rather than grow, it first drops what no request uses any more.
        if self.known.len() == self.known.capacity() {
            work::spend(20 * self.known.len());
            self.known.retain(|known| Arc::strong_count(known) > 1);
            self.known.reserve(self.known.len() / 2);
            self.bytes = self.known.iter().map(bytes).sum();
        }
        self.bytes += bytes(value);
        self.known.insert(Arc::clone(value));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    impl Shareable for u32 {}

    #[test]
    fn equal_values_share_one_copy_and_unused_ones_go() {
        let mut copies = Copies::default();
        let [mut one, mut other] = [7, 7].map(Arc::new);
        copies.share(&mut one);
        (100..10_000).for_each(|number| copies.share(&mut Arc::new(number)));
        copies.share(&mut other);
        assert!(Arc::ptr_eq(&one, &other) && copies.bytes < 1000);
    }
}
