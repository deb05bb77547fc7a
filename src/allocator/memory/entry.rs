//! What the allocator keeps for one pool id: its queue, its state and its statistics.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering};
use std::time::Instant;

use parking_lot::Mutex;
use tokio::sync::{Mutex as AsyncMutex, Notify};

use crate::allocator::memory::Cache;
use crate::allocator::writing::{Contention, Queue};
use crate::budget::Share;
use crate::pool::{Analysis, Moment};
use crate::work;

#[derive(Default)]
pub struct PoolEntry {
    pub id: String,
    /// The writer holds this from deciding until the commit, so nobody sees what is uncommitted.
    pub cache: Arc<AsyncMutex<Cache>>,
    pub analysis: Arc<AsyncMutex<Option<CachedAnalysis>>>,
    /// Held during a long job, and during a scan of its requests. So one pool's callers take turns,
    /// and cannot take every thread. A list does not wait for statistics.
    pub job: Arc<AsyncMutex<()>>,
    pub scan: AsyncMutex<()>,
    pub queue: Queue,
    pub contention: Contention,
    /// Wakes those who wait for its next event.
    pub changed: Notify,
    /// When ending what was overdue last failed, unless it has worked since.
    pub tick_failed_at: Mutex<Option<Moment>>,
    idle_sweeps: AtomicU32,
    heap_bytes: AtomicUsize,
    is_unloading: AtomicBool,
}

/// A pool's latest analysis, and an instant at which it was up to date.
pub struct CachedAnalysis {
    pub analysis: Analysis,
    pub share: Share,
    pub current_at: Instant,
}

impl PoolEntry {
    pub fn new(id: &str) -> Self {
        Self { id: id.to_owned(), ..Self::default() }
    }

    /// What the pool and its statistics take in memory, as last seen.
    pub fn heap_bytes(&self) -> usize {
        if let Ok(cache) = self.cache.try_lock() {
            self.note_size(&cache);
        }
        let analysis =
            self.analysis.try_lock().ok().and_then(|cached| Some(cached.as_ref()?.share.bytes()));
        self.heap_bytes.load(Ordering::Relaxed) + analysis.unwrap_or(0)
    }

    /// For whoever holds the lock, since a busy pool's is never free.
    pub fn note_size(&self, cache: &Cache) {
        self.heap_bytes.store(cache.heap_bytes(), Ordering::Relaxed);
    }

    /// Frees the pool's memory: now, or after those who are waiting for it.
    pub fn unload(self: Arc<Self>) {
        if let Ok(mut cached) = self.analysis.try_lock() {
            *cached = None;
        }
        if let Ok(mut cache) = self.cache.try_lock() {
            return cache.forget();
        }
        if !self.is_unloading.swap(true, Ordering::Relaxed) {
            tokio::spawn(work::metered(async move {
                self.cache.lock().await.forget();
                self.is_unloading.store(false, Ordering::Relaxed);
            }));
        }
    }

    pub fn idle_sweeps(&self) -> u32 {
        self.idle_sweeps.load(Ordering::Relaxed)
    }

    pub fn touch(&self) {
        self.idle_sweeps.store(0, Ordering::Relaxed);
    }

    /// Counts one sweep, and returns how many came before it since the last use.
    pub fn age(&self) -> u32 {
        self.idle_sweeps.fetch_add(1, Ordering::Relaxed)
    }
}
