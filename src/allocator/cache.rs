//! A pool's state in memory. Whenever its lock is free, it is a fold of a prefix of the journal.

use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::runtime::{self, RuntimeFlavor};

use super::memory::Memory;
use super::{Error, PoolHandle};
use crate::budget::Share;
use crate::pool::{Change, Pool};
use crate::store::{self, EventFingerprint, Head, PoolKey, Store};

/// How many events are read from the store at a time.
pub const READ_EVENTS: u32 = 4096;
/// For this long after a failure, calls fail at once. Otherwise each caller in line behind a
/// hung database would wait out a timeout of its own.
const BACK_OFF: Duration = Duration::from_millis(100);
/// What a pool costs before it has slots or events.
const BASE_BYTES: usize = 4096;
/// Stored slots, and the same decoded, take at most about this many times their stored size.
const SLOTS_EXPANSION: usize = 8;

pub struct LoadedPool {
    pub key: PoolKey,
    pub pool: Pool,
    /// Of the latest committed event.
    pub fingerprint: EventFingerprint,
    /// Up to where the journal is known to be as durable as a fresh commit.
    pub durable: Option<u32>,
    /// An export keeps this too, for as long as it keeps the pool's memory.
    pub share: Arc<Share>,
}

/// What loading a pool draws on.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub store: &'a Store,
    pub memory: &'a Memory,
}

/// How sure a caller must be of a pool's state.
#[derive(Debug, Clone, Copy)]
pub enum Need {
    /// As it was when last known to be complete.
    Cached,
    /// With every answer that was given before this instant.
    Since(Instant),
    /// With every answer so far, and with nothing that a failover could lose.
    Durable,
}

impl LoadedPool {
    /// A pool without its events, with room taken for those up to `head`.
    async fn load(source: Source<'_>, id: &str, head: Head) -> Result<Self, Error> {
        let Source { store, memory } = source;
        let listing = store.find(id).await?.ok_or_else(Error::no_pool)?;
        let share = memory.share();
        let bytes = Pool::heap_bytes_for(&listing.profile?, head.seq);
        memory.reserve(&share, BASE_BYTES + bytes + SLOTS_EXPANSION * listing.slots_bytes).await?;
        let definition = Arc::new(store.definition(head.key).await?);
        let pool =
            tokio::task::spawn_blocking(|| Pool::new(definition)).await.map_err(Error::internal)?;
        Ok(Self {
            key: head.key,
            pool,
            fingerprint: EventFingerprint::default(),
            durable: None,
            share: share.into(),
        })
    }

    pub fn heap_bytes(&self) -> usize {
        BASE_BYTES + self.pool.heap_bytes()
    }

    pub fn handle(&self) -> PoolHandle {
        PoolHandle { key: self.key, definition: Arc::clone(self.pool.definition()) }
    }

    pub const fn head(&self) -> Head {
        Head { key: self.key, seq: self.pool.seq(), fingerprint: self.fingerprint }
    }

    /// Applies the journal's events up to `head`. False if that journal does not continue this
    /// state: the pool was made again under the same id, or the database was restored.
    pub async fn follow(&mut self, source: Source<'_>, head: Head) -> Result<bool, Error> {
        let Source { store, memory } = source;
        while head.key == self.key && self.pool.seq() < head.seq {
            let known = self.pool.seq();
            let events =
                store.read(self.key, known.max(1)..=head.seq.min(known + READ_EVENTS)).await?;
            let (seen, new) = events.split_at(usize::from(known > 0));
            if seen.iter().any(|event| EventFingerprint::of(event) != self.fingerprint) {
                return Ok(false);
            }
            let has_blocks =
                new.iter().any(|e| matches!(e.change, Change::Block(_) | Change::Unblock(_)));
            run_blocking_if(has_blocks, || {
                new.iter().try_for_each(|event| {
                    self.pool.apply(event).map(|()| self.fingerprint = EventFingerprint::of(event))
                })
            })?;
            memory.reserve(&self.share, self.heap_bytes().max(self.share.bytes())).await?;
        }
        memory.record(&self.share, self.heap_bytes());
        Ok(self.head() == head)
    }
}

/// Runs `work` here. If it `may_be_long`, as a block over millions of places is, this thread's
/// other tasks move elsewhere first.
pub fn run_blocking_if<T>(may_be_long: bool, work: impl FnOnce() -> T) -> T {
    if may_be_long && runtime::Handle::current().runtime_flavor() == RuntimeFlavor::MultiThread {
        tokio::task::block_in_place(work)
    } else {
        work()
    }
}

#[derive(Default)]
pub struct Cache {
    loaded: Option<LoadedPool>,
    /// An instant at which `open` was the whole journal; none if it may never have been.
    complete_at: Option<Instant>,
    failure: Option<(Instant, String)>,
    /// For how many more commits to take the pool's lock first, having met another writer.
    pub wary: u8,
}

impl Cache {
    pub async fn current(
        &mut self,
        source: Source<'_>,
        id: &str,
        need: Need,
    ) -> Result<&mut LoadedPool, Error> {
        if self.meeting(need).is_none() {
            if let Some((_, cause)) =
                self.failure.as_ref().filter(|(at, _)| at.elapsed() < BACK_OFF)
            {
                return Err(Error::Unavailable(cause.clone()));
            }
            let began = Instant::now();
            self.mark_stale();
            // Boxed, so that the common path does not carry this future's size.
            let caught_up = Box::pin(self.catch_up(source, id, need)).await;
            caught_up
                .map_err(|error| error.in_pool(id))
                .inspect_err(|error| self.back_off(error))?;
            self.confirm(began);
        }
        self.loaded.as_mut().ok_or_else(Error::no_pool)
    }

    /// The pool, if it meets `need` without a word to the store.
    pub fn meeting(&self, need: Need) -> Option<&LoadedPool> {
        let complete_at = self.complete_at?;
        self.loaded.as_ref().filter(|_| match need {
            Need::Cached => true,
            Need::Since(asked) => complete_at >= asked,
            Need::Durable => false,
        })
    }

    async fn catch_up(&mut self, source: Source<'_>, id: &str, need: Need) -> Result<(), Error> {
        let end = source.store.end(id, matches!(need, Need::Durable)).await?;
        let continues = match self.loaded.as_mut().zip(end.head) {
            Some((loaded, head)) => loaded.follow(source, head).await?,
            None => false,
        };
        if !continues {
            self.loaded = None;
            let head = end.head.ok_or_else(Error::no_pool)?;
            if !self
                .loaded
                .insert(LoadedPool::load(source, id, head).await?)
                .follow(source, head)
                .await?
            {
                return Err(if source.store.end(id, false).await?.head == end.head {
                    store::Error::wrong_end().into()
                } else {
                    Error::Unavailable("the journal was replaced while it was being read".into())
                });
            }
        }
        if let Some(loaded) = self.loaded.as_mut().filter(|_| end.is_durable) {
            loaded.durable = Some(loaded.pool.seq());
        }
        Ok(())
    }

    pub const fn confirm(&mut self, complete_at: Instant) {
        self.complete_at = Some(complete_at);
    }

    /// Makes the next use ask the store where the journal ends.
    pub const fn mark_stale(&mut self) {
        self.complete_at = None;
    }

    pub fn back_off(&mut self, error: &Error) {
        if let Error::Unavailable(cause) = error {
            self.failure = Some((Instant::now(), cause.clone()));
        }
    }

    pub fn forget(&mut self) {
        *self = Self::default();
    }

    pub fn heap_bytes(&self) -> usize {
        self.loaded.as_ref().map_or(0, |loaded| loaded.share.bytes())
    }
}
