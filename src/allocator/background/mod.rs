//! The work that no call asks for.

mod deadlines;

use std::sync::Arc;
use std::time::Duration;

use crate::allocator::Allocator;
use crate::store;

const INTERVAL: Duration = Duration::from_secs(1);

impl Allocator {
    /// Runs until another process takes the database over. This one must then stop, because
    /// what it has in memory goes stale.
    pub async fn run_maintenance(&self) -> store::Error {
        let store = Arc::clone(&self.store);
        tokio::spawn(async move {
            if let Err(error) = store.purge().await {
                tracing::warn!(%error, "cannot finish an earlier delete; the next one will");
            }
        });
        tokio::select! {
            superseded = self.sweep_regularly() => superseded,
            never = self.watch_deadlines() => match never {},
        }
    }

    async fn sweep_regularly(&self) -> store::Error {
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

    pub(in crate::allocator) fn sweep(&self) {
        let pools = self.table.sweep(self.quotas.cache_bytes);
        self.metrics.pools_in_memory.set(pools.cast_signed() as i64);
        self.metrics.cache_bytes.set(self.memory.used().cast_signed() as i64);
    }
}
