//! How a read gets at a pool: loaded, up to date, with nothing overdue, and durable where that matters.

mod history;

pub use history::{CurrentRequest, States};

use std::sync::Arc;
use std::time::Instant;

use tokio::sync::OwnedMutexGuard;

use crate::allocator::memory::{Cache, LoadedPool, Need, PoolEntry, Source};
use crate::allocator::{Allocator, Error};
use crate::pool::Pool;
use crate::work;

impl Allocator {
    /// Looks at a pool, with every answer that any replica gave before this call, and nothing
    /// uncommitted. `look` holds up the pool's writer, so it must be brief.
    pub async fn inspect<T>(&self, id: &str, look: impl FnOnce(&Pool) -> T) -> Result<T, Error> {
        self.view(id, |loaded| look(&loaded.pool)).await
    }

    pub(in crate::allocator) async fn view<T>(
        &self,
        id: &str,
        look: impl FnOnce(&LoadedPool) -> T,
    ) -> Result<T, Error> {
        self.view_with(id, self.fresh(), look).await
    }

    /// As `view_with`, for what a caller will take as a promise. `look` also gives the latest `seq`
    /// that its result rests on, and is called again if that is not yet known to be durable.
    pub(in crate::allocator) async fn view_durably<T>(
        &self,
        id: &str,
        need: Need,
        look: impl Fn(&LoadedPool) -> (u32, T),
    ) -> Result<T, Error> {
        let seen = self.view_with(id, need, |loaded| {
            let (seq, seen) = look(loaded);
            (Some(seq) <= loaded.durable).then_some(seen)
        });
        match seen.await? {
            Some(seen) => Ok(seen),
            None => Box::pin(self.view_with(id, Need::Durable, |loaded| look(loaded).1)).await,
        }
    }

    pub(in crate::allocator) async fn view_with<T>(
        &self,
        id: &str,
        need: Need,
        look: impl FnOnce(&LoadedPool) -> T,
    ) -> Result<T, Error> {
        let entry = self.table.entry(id)?;
        let mut cache = self.lock_with(&entry, need).await?;
        let needs_tick = |loaded: &LoadedPool| {
            loaded.pool.is_overdue(self.now())
                && loaded.pool.next_deadline() > *entry.tick_failed_at.lock()
        };
        if cache.if_current(Need::Cached).is_some_and(needs_tick) {
            drop(cache);
            // If that cannot be stored, the read shows what is stored, and the watch tries again.
            drop(Box::pin(self.tick(id)).await);
            cache = self.lock_with(&entry, need).await?;
        }
        cache.if_current(Need::Cached).map(look).ok_or_else(Error::no_pool)
    }

    async fn lock_with(
        &self,
        entry: &Arc<PoolEntry>,
        need: Need,
    ) -> Result<OwnedMutexGuard<Cache>, Error> {
        let mut cache = Arc::clone(&entry.cache).lock_owned().await;
        if cache.if_current(need).is_some() {
            return Ok(cache);
        }
        // A task of its own, or each caller who hung up would start the load afresh.
        let allocator = self.shared()?;
        let entry = Arc::clone(entry);
        let loading = self.tasks.spawn(work::metered(async move {
            cache.current(allocator.source(), &entry.id, need).await?;
            entry.note_size(&cache);
            Ok(cache)
        }));
        loading.await.map_err(Error::internal)?
    }

    /// What a read needs in order to see every earlier answer.
    pub(in crate::allocator) fn fresh(&self) -> Need {
        if self.store.is_shared() { Need::Since(Instant::now()) } else { Need::Cached }
    }

    pub(in crate::allocator) fn source(&self) -> Source<'_> {
        Source { store: &self.store, memory: &self.memory }
    }
}
