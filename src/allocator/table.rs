//! The pools that are in memory, and which of them leave. They load again on their next use.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::sync::Arc;

use parking_lot::RwLock;

use super::Error;
use super::desk::Desk;
use crate::pool::is_pool_id;

/// Ten minutes.
const MOST_IDLE_SWEEPS: u32 = 600;

#[derive(Default)]
pub struct Table(RwLock<HashMap<String, Arc<Desk>>>);

impl Table {
    pub fn desk(&self, id: &str) -> Result<Arc<Desk>, Error> {
        if !is_pool_id(id) {
            return Err(Error::no_pool());
        }
        let known = self.0.read().get(id).cloned();
        let desk = known.unwrap_or_else(|| {
            let mut desks = self.0.write();
            Arc::clone(desks.entry(id.to_owned()).or_insert_with(|| Arc::new(Desk::new(id))))
        });
        desk.touch();
        Ok(desk)
    }

    /// Unloads pools worth `bytes`: the longest idle first, and of equals the largest.
    pub fn reclaim(&self, mut bytes: usize) {
        let mut all: Vec<_> = self
            .all()
            .into_iter()
            .map(|desk| (desk.idle_sweeps(), desk.heap_bytes(), desk))
            .collect();
        all.sort_unstable_by_key(|&(idle, size, _)| Reverse((idle, size)));
        for (_, size, desk) in all {
            if bytes == 0 || size == 0 {
                continue;
            }
            desk.unload();
            bytes = bytes.saturating_sub(size);
        }
    }

    /// Call once a second. Drops what is empty or long idle, and the idle pools beyond
    /// `cache_bytes`. Returns how many are left.
    pub fn sweep(&self, cache_bytes: usize) -> usize {
        let mut all: Vec<_> =
            self.all().into_iter().map(|desk| (desk.age(), desk.heap_bytes(), desk)).collect();
        all.sort_unstable_by_key(|&(idle, ..)| idle);
        let mut total = 0;
        all.retain(|&(idle, size, _)| {
            total += size;
            size == 0 || idle >= MOST_IDLE_SWEEPS || idle > 0 && total > cache_bytes
        });

        let mut desks = self.0.write();
        for (.., desk) in &all {
            // Only the map and this list hold it, and the write lock keeps it that way. Were it
            // in use, the next caller would start a second writer for the same pool.
            if Arc::strong_count(desk) == 2 {
                desks.remove(&desk.id);
            }
        }
        desks.len()
    }

    fn all(&self) -> Vec<Arc<Desk>> {
        self.0.read().values().cloned().collect()
    }
}
