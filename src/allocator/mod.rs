//! Keeps each pool's state in memory and in step with its journal: queue, decide, commit,
//! and only then answer. A booking's way:
//!
//! ```text
//! handler          queue            the pool's writer                store
//!    | submit ----> [job job] ----> take all that wait
//!    |                              lock the cache, catch up <------ read
//!    |                              decide each (pool/)
//!    |                              append all their events -------> one commit, synced
//!    |                                stored: keep them     <-------
//!    |                                if not: roll back
//!    | <--------------------------- unlock, answer each
//! ```
//!
//! `memory` has an entry for each pool in use. `writing` is the path above, and `reading` that of
//! every read. `calls` are built from those two, and `background` is what nobody calls for.

mod background;
mod calls;
mod error;
mod memory;
mod reading;
#[cfg(test)]
mod simulation;
mod writing;

use std::sync::{Arc, Weak};

use parking_lot::RwLock;
use tokio::sync::Semaphore;
use tokio_util::task::TaskTracker;

pub use calls::{
    BlockReport, CurrentChange, Decided, Export, Filter, ListOrder, ListPosition, RoomQuery,
    SlotsReport, WhichRequest,
};
pub use error::Error;
pub use reading::CurrentRequest;

use self::memory::{Basis, Memory, PoolTable};
use crate::metrics::Metrics;
use crate::pool::{Definition, Moment, limits};
use crate::store::{Head, PoolKey, RecentEvents, Store};
use crate::work;

/// How many long jobs, such as statistics, run at once. Each is for another pool.
const JOBS: usize = 8;
/// How many bodies are laid out as slots at once. Each can take 250 MiB.
const LAYOUTS: usize = 2;

/// Tells the time. Tests supply their own.
pub type Clock = Box<dyn Fn() -> Moment + Send + Sync>;

#[derive(Debug, Clone, Copy)]
pub struct Quotas {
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
    pub key: PoolKey,
    basis: Basis,
    pub definition: Arc<Definition>,
    /// Whether `definition` is still what the pool was created with.
    is_as_created: bool,
    recent: Arc<RwLock<RecentEvents>>,
}

impl PoolHandle {
    /// Where its journal ended when it was looked at.
    pub const fn head(&self) -> Head {
        self.basis.head
    }

    pub const fn seq(&self) -> u32 {
        self.head().seq
    }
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
    this: Weak<Self>,
    store: Arc<Store>,
    clock: Clock,
    quotas: Quotas,
    metrics: Arc<Metrics>,
    table: Arc<PoolTable>,
    memory: Memory,
    jobs: Arc<Semaphore>,
    layouts: Arc<Semaphore>,
    /// Work that must finish even if its caller hangs up.
    tasks: TaskTracker,
}

impl Allocator {
    pub fn new(
        store: Arc<Store>,
        clock: Clock,
        quotas: Quotas,
        metrics: Arc<Metrics>,
    ) -> Arc<Self> {
        let table = Arc::new(PoolTable::default());
        let pools = Arc::clone(&table);
        let memory = Memory::new(quotas.cache_bytes, Box::new(move |bytes| pools.reclaim(bytes)));
        Arc::new_cyclic(|this| Self {
            this: Weak::clone(this),
            store,
            clock,
            quotas,
            metrics,
            table,
            memory,
            jobs: Arc::new(Semaphore::new(JOBS)),
            layouts: Arc::new(Semaphore::new(LAYOUTS)),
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

    /// For work that goes on in a task of its own.
    fn shared(&self) -> Result<Arc<Self>, Error> {
        self.this.upgrade().ok_or_else(|| Error::internal("the allocator is gone"))
    }

    fn total_queue_limit(&self) -> usize {
        self.quotas.queue_limit.max(limits::BATCH).saturating_mul(4)
    }

    /// Runs work that can take seconds, after the pool's earlier jobs. It stops if its caller leaves.
    async fn job<T: Send + 'static>(
        &self,
        id: &str,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Error> {
        let entry = self.table.entry(id)?;
        let turn = Arc::clone(&entry.job).lock_owned().await;
        let permit = Arc::clone(&self.jobs).acquire_owned().await;
        work::job(move || (work(), turn, permit, entry).0).await.map_err(Error::internal)
    }

    /// As `job`, for laying slots out.
    async fn layout<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Error> {
        let permit = Arc::clone(&self.layouts).acquire_owned().await;
        work::job(move || (work(), permit).0).await.map_err(Error::internal)
    }

    /// Runs work that is linear in a pool or in a body, after the pool's earlier scans.
    async fn scan<T>(&self, id: &str, work: impl FnOnce() -> T) -> Result<T, Error> {
        let entry = self.table.entry(id)?;
        let _turn = entry.scan.lock().await;
        Ok(work())
    }
}
