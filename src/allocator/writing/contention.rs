//! Whether another replica has lately written to a pool. If so, commits take the pool's lock
//! first; otherwise the quickest replica would win every race.

use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::Relaxed;

const LOCKED_COMMITS: u8 = 8;

/// How many more commits take the lock. Only the pool's writer uses it.
#[derive(Default)]
pub struct Contention(AtomicU8);

impl Contention {
    pub fn needs_lock(&self) -> bool {
        self.0.load(Relaxed) > 0
    }

    pub fn note(&self, met_rival: bool) {
        let left = if met_rival { LOCKED_COMMITS } else { self.0.load(Relaxed).saturating_sub(1) };
        self.0.store(left, Relaxed);
    }
}
