//! The memory that loaded pools and their statistics share. It is reserved before it is used, and
//! freed by unloading the pools that were used longest ago.

mod back_off;
mod cache;
mod entry;
mod loaded;
mod table;

pub use back_off::BackOff;
pub use cache::{Cache, Need};
pub use entry::{CachedAnalysis, PoolEntry};
pub use loaded::{Basis, LoadedPool, READ_EVENTS, Source};
pub use table::PoolTable;

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::allocator::Error;
use crate::budget::{Budget, Share};

/// A smaller `--cache-mb` sends idle pools away sooner, but limits nothing else.
const LEAST_BYTES: usize = 64 << 20;
const PATIENCE: Duration = Duration::from_secs(10);
const RETRY: Duration = Duration::from_millis(5);

/// Asked to free about this many bytes. It may do so a moment later, or not at all.
type Reclaim = Box<dyn Fn(usize) + Send + Sync>;

pub struct Memory {
    budget: Arc<Budget>,
    limit: usize,
    reclaim: Reclaim,
}

impl Memory {
    pub fn new(bytes: usize, reclaim: Reclaim) -> Self {
        Self { budget: Arc::default(), limit: bytes.max(LEAST_BYTES), reclaim }
    }

    pub fn used(&self) -> usize {
        self.budget.used()
    }

    /// How much one pool's events may take, so that a full pool still loads beside others.
    pub const fn history_limit(&self) -> usize {
        self.limit / 8 * 5
    }

    pub fn share(&self) -> Share {
        self.budget.share()
    }

    /// Waits until `share` can be `bytes` large.
    pub async fn reserve(&self, share: &Share, bytes: usize) -> Result<(), Error> {
        let bytes = self.charge(bytes);
        let began = Instant::now();
        // Large pools leave an eighth, so that small ones never wait behind them.
        let limit = if bytes > self.limit / 64 { self.limit / 8 * 7 } else { self.limit };
        while !share.try_resize(bytes, limit) {
            if began.elapsed() > PATIENCE {
                return Err(Error::Overloaded);
            }
            self.evict(bytes - share.bytes(), limit);
            if !share.try_resize(bytes, limit) {
                tokio::time::sleep(RETRY).await;
            }
        }
        Ok(())
    }

    /// Counts memory that is in use already. It never waits, so a loaded pool can always cancel.
    pub fn record(&self, share: &Share, bytes: usize) {
        share.resize(self.charge(bytes));
        self.evict(0, self.limit);
    }

    /// One thing that is too large for the budget must still load, though only one at a time.
    fn charge(&self, bytes: usize) -> usize {
        bytes.min(self.limit / 4 * 3)
    }

    fn evict(&self, bytes: usize, limit: usize) {
        let excess = (self.used() + bytes).saturating_sub(limit);
        if excess > 0 {
            // More than is needed, since choosing whom to unload looks at every pool.
            (self.reclaim)(excess + self.limit / 16);
        }
    }
}
