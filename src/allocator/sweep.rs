//! Lets idle pools leave memory. They load again on their next use.

use std::sync::Arc;
use std::time::Duration;

use super::Allocator;
use super::desk::Desk;
use crate::store;

const INTERVAL: Duration = Duration::from_secs(1);
/// Ten minutes.
const MOST_IDLE_SWEEPS: u32 = 600;
/// What a pool costs before it has slots or events.
const BASE_BYTES: usize = 2048;

impl Allocator {
    /// Sweeps until another process takes the database over. This one must then stop, because
    /// what it has in memory goes stale.
    pub async fn keep_house(&self) -> store::Error {
        loop {
            tokio::time::sleep(INTERVAL).await;
            self.sweep();
            if !self.store.is_shared()
                && let Err(error @ store::Error::Superseded) = self.store.ping().await
            {
                return error;
            }
        }
    }

    pub(super) fn sweep(&self) {
        let all: Vec<Arc<Desk>> = self.desks.read().values().cloned().collect();
        let mut sizes: Vec<_> =
            all.into_iter().map(|desk| (desk.age(), desk.heap_bytes(), desk)).collect();
        sizes.sort_unstable_by_key(|&(idle, ..)| idle);

        let mut total = 0;
        sizes.retain(|&(idle, size, _)| {
            total += size.map_or(0, |size| size + BASE_BYTES);
            let over_budget = idle > 0 && total > self.settings.cache_bytes;
            size.is_none() || idle >= MOST_IDLE_SWEEPS || over_budget
        });

        let mut desks = self.desks.write();
        for (.., desk) in &sizes {
            // Only the map and this list hold it, and the write lock keeps it that way. Were it
            // in use, the next caller would start a second writer for the same pool.
            if Arc::strong_count(desk) == 2 {
                desks.remove(&desk.id);
            }
        }
        self.metrics.pools_in_memory.set(desks.len().cast_signed() as i64);
    }
}
