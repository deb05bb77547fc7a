//! Statistics, computed from a snapshot so that bookings carry on meanwhile.

use std::sync::Arc;
use std::time::Instant;

use crate::allocator::memory::CachedAnalysis;
use crate::allocator::{Allocator, Error};
use crate::budget::Share;
use crate::pool::{Analysis, Snapshot, TimeSpec};

impl Allocator {
    /// Memory for any work on a snapshot of the pool.
    pub(super) async fn reserve_for_analysis(&self, id: &str) -> Result<Share, Error> {
        let share = self.memory.share();
        self.memory.reserve(&share, self.inspect(id, Analysis::heap_bytes_for).await?).await?;
        Ok(share)
    }

    /// As `analyse`, for the slots between two times if either is given. Those are not kept.
    pub async fn analyse_between<T: Send + 'static>(
        &self,
        id: &str,
        from: Option<TimeSpec>,
        to: Option<TimeSpec>,
        read: impl FnOnce(&mut Analysis) -> T + Send + 'static,
    ) -> Result<T, Error> {
        if from.is_none() && to.is_none() {
            return self.analyse(id, read).await;
        }
        let share = self.reserve_for_analysis(id).await?;
        let snapshot = self.inspect(id, |pool| Snapshot::of(pool, self.now())).await?;
        let period = snapshot.definition.slots_between(from, to)?;
        self.job(id, move || (read(&mut Analysis::new(snapshot.within(period))), share).0).await
    }

    /// Reads an analysis that covers every answer given before this call. Callers who arrive
    /// while one is being made share the next.
    pub async fn analyse<T: Send + 'static>(
        &self,
        id: &str,
        read: impl FnOnce(&mut Analysis) -> T + Send + 'static,
    ) -> Result<T, Error> {
        let asked = Instant::now();
        let entry = self.table.entry(id)?;
        let mut kept = Arc::clone(&entry.analysis).lock_owned().await;
        if kept.as_ref().is_some_and(|cached| cached.current_at >= asked) {
            let done = self.job(id, move || kept.as_mut().map(|cached| read(&mut cached.analysis)));
            return done.await?.ok_or_else(|| Error::internal("an analysis went missing"));
        }

        let current_at = Instant::now();
        let (share, old) = match kept.take() {
            Some(cached) => (cached.share, Some(cached.analysis)),
            None => (self.memory.share(), None),
        };
        // Memory is reserved first, because a snapshot keeps the pool's memory even if it is unloaded.
        self.memory.reserve(&share, self.inspect(id, Analysis::heap_bytes_for).await?).await?;
        let snapshot = self.inspect(id, |pool| Snapshot::of(pool, self.now())).await?;
        self.job(id, move || {
            // An addition makes a new definition too.
            let same_pool =
                |old: &Analysis| Arc::ptr_eq(&old.snapshot.definition, &snapshot.definition);
            let analysis = match old.filter(same_pool) {
                Some(old) => old.advance(snapshot),
                None => Analysis::new(snapshot),
            };
            read(&mut kept.insert(CachedAnalysis { analysis, share, current_at }).analysis)
        })
        .await
    }
}
