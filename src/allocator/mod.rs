//! Keeps each pool's state in memory and in step with its journal: queue, decide, commit,
//! and only then answer.

mod analysis;
mod blocks;
mod cache;
mod desk;
mod error;
mod pools;
mod requests;
#[cfg(test)]
mod simulation;
mod sweep;
mod writer;

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Instant;

use parking_lot::RwLock;
use tokio::sync::Semaphore;
use tokio_util::task::TaskTracker;

pub use blocks::BlockReport;
pub use error::Error;
pub use requests::{Booked, Export, Filter, Request, Target};

use self::cache::Open;
use self::desk::Desk;
use crate::metrics::Metrics;
use crate::pool::{Definition, Moment, Pool, is_pool_id, limits};
use crate::store::{PoolKey, Store};

/// How many long computations, such as statistics or laying out a schedule, run at once.
const COMPUTATIONS: usize = 2;

/// Tells the time. Tests supply their own.
pub type Clock = Box<dyn Fn() -> Moment + Send + Sync>;

#[derive(Debug, Clone, Copy)]
pub struct Settings {
    /// How many requests may wait for one pool. Four times as many may wait in all.
    pub queue_limit: usize,
    /// Above this, the pools that have been idle longest leave memory.
    pub cache_bytes: usize,
}

/// One pool in particular, even if its id is later given to another.
#[derive(Debug, Clone)]
pub struct Handle {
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
    desks: RwLock<HashMap<String, Arc<Desk>>>,
    computations: Arc<Semaphore>,
    /// Work that must finish even if its caller hangs up.
    tasks: TaskTracker,
}

impl Allocator {
    pub fn new(store: Store, clock: Clock, settings: Settings, metrics: Arc<Metrics>) -> Arc<Self> {
        Arc::new(Self {
            store: Arc::new(store),
            clock,
            settings,
            metrics,
            desks: RwLock::default(),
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
        self.view(id, |open| look(&open.pool)).await
    }

    async fn view<T>(&self, id: &str, look: impl FnOnce(&Open) -> T) -> Result<T, Error> {
        let since = self.store.is_shared().then(Instant::now);
        let desk = self.desk(id)?;
        let mut cache = Arc::clone(&desk.cache).lock_owned().await;
        if cache.is_stale(since) {
            // A task of its own, or each caller who hung up would start the load afresh.
            let store = Arc::clone(&self.store);
            let loading = self.tasks.spawn(async move {
                cache.current(&store, &desk.id, since).await?;
                Ok::<_, Error>(cache)
            });
            cache = loading.await.map_err(Error::internal)??;
        }
        Ok(look(cache.current(&self.store, id, None).await?))
    }

    fn desk(&self, id: &str) -> Result<Arc<Desk>, Error> {
        if !is_pool_id(id) {
            return Err(Error::no_pool());
        }
        let known = self.desks.read().get(id).cloned();
        let desk = known.unwrap_or_else(|| {
            let mut desks = self.desks.write();
            Arc::clone(desks.entry(id.to_owned()).or_insert_with(|| Arc::new(Desk::new(id))))
        });
        desk.touch();
        Ok(desk)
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
