//! A pool's state in memory. Whenever its lock is free, it is a fold of a prefix of the journal.

use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::runtime::{self, RuntimeFlavor};

use super::{Error, Handle};
use crate::pool::{Change, Pool};
use crate::store::{Head, Mark, PoolKey, Store};

/// How many events are read from the store at a time.
pub const READ_EVENTS: u32 = 4096;
/// For this long after a failure, calls fail at once. Otherwise each caller in line behind a
/// hung database would wait out a timeout of its own.
const BACK_OFF: Duration = Duration::from_millis(100);

pub struct Open {
    pub key: PoolKey,
    pub pool: Pool,
    /// Of the latest committed event.
    pub mark: Mark,
}

impl Open {
    pub fn handle(&self) -> Handle {
        Handle { key: self.key, definition: Arc::clone(self.pool.definition()) }
    }

    pub const fn head(&self) -> Head {
        Head { key: self.key, seq: self.pool.seq(), mark: self.mark }
    }

    /// Applies the journal's events up to `head`. False if that journal does not continue this
    /// state: the pool was made again under the same id, or the database was restored.
    pub async fn follow(&mut self, store: &Store, head: Head) -> Result<bool, Error> {
        while head.key == self.key && self.pool.seq() < head.seq {
            let known = self.pool.seq();
            let events =
                store.read(self.key, known.max(1)..=head.seq.min(known + READ_EVENTS)).await?;
            let (seen, new) = events.split_at(usize::from(known > 0));
            if seen.iter().any(|event| Mark::of(event) != self.mark) {
                return Ok(false);
            }
            let has_blocks =
                new.iter().any(|e| matches!(e.change, Change::Block(_) | Change::Unblock(_)));
            in_place(has_blocks, || {
                new.iter().try_for_each(|event| {
                    self.pool.apply(event).map(|()| self.mark = Mark::of(event))
                })
            })?;
        }
        Ok(self.head() == head)
    }
}

/// Runs `work` here. If it `may_be_long`, as a block over millions of places is, this thread's
/// other tasks move elsewhere first.
pub fn in_place<T>(may_be_long: bool, work: impl FnOnce() -> T) -> T {
    if may_be_long && runtime::Handle::current().runtime_flavor() == RuntimeFlavor::MultiThread {
        tokio::task::block_in_place(work)
    } else {
        work()
    }
}

#[derive(Default)]
pub struct Cache {
    open: Option<Open>,
    /// An instant at which `open` was the whole journal; none if it may never have been.
    complete_at: Option<Instant>,
    failure: Option<(Instant, String)>,
    /// For how many more commits to take the pool's lock first, having met another writer.
    pub wary: u8,
}

impl Cache {
    /// The pool, complete as of `since` or later; with none, as of the last time it was known to be.
    pub async fn current(
        &mut self,
        store: &Store,
        id: &str,
        since: Option<Instant>,
    ) -> Result<&mut Open, Error> {
        if self.is_stale(since) {
            if let Some((_, cause)) =
                self.failure.as_ref().filter(|(at, _)| at.elapsed() < BACK_OFF)
            {
                return Err(Error::Unavailable(cause.clone()));
            }
            let began = Instant::now();
            self.doubt();
            // Boxed, so that the common path does not carry this future's size.
            Box::pin(self.catch_up(store, id)).await.inspect_err(|error| self.back_off(error))?;
            self.confirm(began);
        }
        self.open.as_mut().ok_or_else(Error::no_pool)
    }

    pub fn is_stale(&self, since: Option<Instant>) -> bool {
        self.complete_at.is_none() || self.complete_at < since
    }

    async fn catch_up(&mut self, store: &Store, id: &str) -> Result<(), Error> {
        let head = store.head(id).await?;
        if let Some((open, head)) = self.open.as_mut().zip(head)
            && open.follow(store, head).await?
        {
            return Ok(());
        }
        self.open = None;
        let head = head.ok_or_else(Error::no_pool)?;
        let definition = Arc::new(store.definition(head.key).await?);
        let pool =
            tokio::task::spawn_blocking(|| Pool::new(definition)).await.map_err(Error::internal)?;
        let open = self.open.insert(Open { key: head.key, pool, mark: Mark::default() });
        if open.follow(store, head).await? {
            return Ok(());
        }
        Err(Error::Unavailable("the journal was replaced while it was being read".into()))
    }

    pub const fn confirm(&mut self, complete_at: Instant) {
        self.complete_at = Some(complete_at);
    }

    /// Makes the next use ask the store where the journal ends.
    pub const fn doubt(&mut self) {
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

    pub fn heap_bytes(&self) -> Option<usize> {
        self.open.as_ref().map(|open| open.pool.heap_bytes())
    }
}
