//! The pools that are in memory, and which of them leave. They load again on their next use.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::sync::Arc;

use parking_lot::RwLock;

use crate::allocator::Error;
use crate::allocator::memory::PoolEntry;
use crate::pool::is_pool_id;

/// Ten minutes.
const MOST_IDLE_SWEEPS: u32 = 600;

#[derive(Default)]
pub struct PoolTable(RwLock<HashMap<String, Arc<PoolEntry>>>);

impl PoolTable {
    pub fn entry(&self, id: &str) -> Result<Arc<PoolEntry>, Error> {
        if !is_pool_id(id) {
            return Err(Error::no_pool());
        }
        let known = self.0.read().get(id).cloned();
        let entry = known.unwrap_or_else(|| {
            let mut entries = self.0.write();
            Arc::clone(entries.entry(id.to_owned()).or_insert_with(|| Arc::new(PoolEntry::new(id))))
        });
        entry.touch();
        Ok(entry)
    }

    /// Unloads pools worth `bytes`: the longest idle first, and of equals the largest.
    pub fn reclaim(&self, mut bytes: usize) {
        let mut all: Vec<_> = self
            .all()
            .into_iter()
            .map(|entry| (entry.idle_sweeps(), entry.heap_bytes(), entry))
            .collect();
        all.sort_unstable_by_key(|&(idle, size, _)| Reverse((idle, size)));
        for (_, size, entry) in all {
            if bytes == 0 || size == 0 {
                continue;
            }
            entry.unload();
            bytes = bytes.saturating_sub(size);
        }
    }

    /// Call once a second. Drops what is empty or long idle, and the idle pools beyond
    /// `cache_bytes`. Returns how many are left.
    pub fn sweep(&self, cache_bytes: usize) -> usize {
        let mut all: Vec<_> =
            self.all().into_iter().map(|entry| (entry.age(), entry.heap_bytes(), entry)).collect();
        all.sort_unstable_by_key(|&(idle, ..)| idle);
        let mut total = 0;
        all.retain(|&(idle, size, _)| {
            total += size;
            size == 0 || idle >= MOST_IDLE_SWEEPS || idle > 0 && total > cache_bytes
        });

        let mut entries = self.0.write();
        for (.., entry) in &all {
            // Only the map and this list hold it, and the write lock keeps it that way. Were it
            // in use, the next caller would start a second writer for the same pool.
            if Arc::strong_count(entry) == 2 {
                entries.remove(&entry.id);
            }
        }
        entries.len()
    }

    fn all(&self) -> Vec<Arc<PoolEntry>> {
        self.0.read().values().cloned().collect()
    }
}
