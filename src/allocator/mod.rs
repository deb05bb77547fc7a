//! Keeps each pool's state in memory and in step with its journal: queue, decide, commit,
//! and only then answer.

mod analysis;
mod blocks;
mod cache;
mod entry;
mod error;
mod maintenance;
mod memory;
mod pools;
mod requests;
#[cfg(test)]
mod simulation;
mod table;
mod writer;

use std::sync::Arc;
use std::time::Instant;

use tokio::sync::Semaphore;
use tokio_util::task::TaskTracker;

pub use blocks::BlockReport;
pub use error::Error;
pub use requests::{CurrentRequest, Decided, Export, Filter, Target};

use self::cache::{LoadedPool, Need, Source};
use self::memory::Memory;
use self::table::PoolTable;
use crate::metrics::Metrics;
use crate::pool::{Definition, Moment, Pool, limits};
use crate::store::{PoolKey, Store};

/// How many long computations, such as statistics or laying out a schedule, run at once.
const COMPUTATIONS: usize = 2;

/// Tells the time. Tests supply their own.
pub type Clock = Box<dyn Fn() -> Moment + Send + Sync>;

#[derive(Debug, Clone, Copy)]
pub struct Settings {
    /// How many requests may wait for one pool. Four times as many may wait in all.
    pub queue_limit: usize,
    /// The memory for loaded pools and their statistics.
    pub cache_bytes: usize,
    /// A pool with this many events takes only those that end something.
    pub most_events: u32,
}

/// One pool in particular, even if its id is later given to another.
#[derive(Debug, Clone)]
pub struct PoolHandle {
    key: PoolKey,
    pub definition: Arc<Definition>,
}

/// Part of a list, and where the rest starts.
#[derive(Debug)]
pub struct Page<T, Cursor = u32> {
    pub items: Vec<T>,
    pub next: Option<Cursor>,
}

impl<T, Cursor> Page<T, Cursor> {
    /// Takes `limit` items. If more follow, `cursor` names the last one taken.
    pub fn of(
        items: impl IntoIterator<Item = T>,
        limit: usize,
        cursor: impl FnOnce(&T) -> Cursor,
    ) -> Self {
        let mut rest = items.into_iter();
        let items: Vec<T> = rest.by_ref().take(limit).collect();
        let next = rest.next().and(items.last()).map(cursor);
        Self { items, next }
    }
}

pub struct Allocator {
    store: Arc<Store>,
    clock: Clock,
    settings: Settings,
    metrics: Arc<Metrics>,
    table: Arc<PoolTable>,
    memory: Arc<Memory>,
    computations: Arc<Semaphore>,
    /// Work that must finish even if its caller hangs up.
    tasks: TaskTracker,
}

impl Allocator {
    pub fn new(store: Store, clock: Clock, settings: Settings, metrics: Arc<Metrics>) -> Arc<Self> {
        let table = Arc::new(PoolTable::default());
        let pools = Arc::clone(&table);
        let memory = Memory::new(settings.cache_bytes, Box::new(move |bytes| pools.reclaim(bytes)));
        Arc::new(Self {
            store: Arc::new(store),
            clock,
            settings,
            metrics,
            table,
            memory: Arc::new(memory),
            computations: Arc::new(Semaphore::new(COMPUTATIONS)),
            tasks: TaskTracker::new(),
        })
    }

    pub fn now(&self) -> Moment {
        (self.clock)()
    }

    pub async fn ping(&self) -> Result<(), Error> {
        Ok(self.store.ping().await?)
    }

    /// Waits for every accepted command to be committed or to fail.
    pub async fn finish(&self) {
        self.tasks.close();
        self.tasks.wait().await;
    }

    /// Looks at a pool, with every answer that any replica gave before this call, and nothing
    /// uncommitted. `look` holds up the pool's writer, so it must be brief.
    pub async fn inspect<T>(&self, id: &str, look: impl FnOnce(&Pool) -> T) -> Result<T, Error> {
        self.view(id, |loaded| look(&loaded.pool)).await
    }

    async fn view<T>(&self, id: &str, look: impl FnOnce(&LoadedPool) -> T) -> Result<T, Error> {
        self.view_meeting(id, self.fresh(), look).await
    }

    /// As `view`, for what a caller will take as a promise. `look` also gives the latest `seq`
    /// that its result rests on, and is called again if that is not yet known to be durable.
    async fn view_durably<T>(
        &self,
        id: &str,
        look: impl Fn(&LoadedPool) -> (u32, T),
    ) -> Result<T, Error> {
        let seen = self.view(id, |loaded| {
            let (seq, seen) = look(loaded);
            (Some(seq) <= loaded.durable).then_some(seen)
        });
        match seen.await? {
            Some(seen) => Ok(seen),
            None => Box::pin(self.view_meeting(id, Need::Durable, |loaded| look(loaded).1)).await,
        }
    }

    async fn view_meeting<T>(
        &self,
        id: &str,
        need: Need,
        look: impl FnOnce(&LoadedPool) -> T,
    ) -> Result<T, Error> {
        let entry = self.table.entry(id)?;
        let mut cache = Arc::clone(&entry.cache).lock_owned().await;
        if cache.meeting(need).is_none() {
            // A task of its own, or each caller who hung up would start the load afresh.
            let (store, memory) = (Arc::clone(&self.store), Arc::clone(&self.memory));
            let loading = self.tasks.spawn(async move {
                cache.current(Source { store: &store, memory: &memory }, &entry.id, need).await?;
                entry.note_size(&cache);
                Ok::<_, Error>(cache)
            });
            cache = loading.await.map_err(Error::internal)??;
        }
        cache.meeting(Need::Cached).map(look).ok_or_else(Error::no_pool)
    }

    /// What a read needs in order to see every earlier answer.
    fn fresh(&self) -> Need {
        if self.store.is_shared() { Need::Since(Instant::now()) } else { Need::Cached }
    }

    fn source(&self) -> Source<'_> {
        Source { store: &self.store, memory: &self.memory }
    }

    fn total_queue_limit(&self) -> usize {
        self.settings.queue_limit.max(limits::BATCH).saturating_mul(4)
    }

    /// Runs a long computation away from the threads that serve calls.
    async fn compute<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Error> {
        let permit = Arc::clone(&self.computations).acquire_owned().await;
        let done = tokio::task::spawn_blocking(move || (work(), permit).0).await;
        done.map_err(Error::internal)
    }
}
