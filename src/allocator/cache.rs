//! A pool's state in memory. Whenever its lock is free, it is a fold of a prefix of the journal.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{Error, Handle};
use crate::pool::Pool;
use crate::store::{Head, PoolKey, Store};

/// How many events are read from the store at a time.
pub const READ_EVENTS: u32 = 4096;
/// For this long after a failure, calls fail at once. Otherwise each caller in line behind a
/// hung database would wait out a timeout of its own.
const BACK_OFF: Duration = Duration::from_millis(100);

pub struct Open {
    pub key: PoolKey,
    pub pool: Pool,
}

impl Open {
    pub fn handle(&self) -> Handle {
        Handle { key: self.key, definition: Arc::clone(self.pool.definition()) }
    }

    pub const fn head(&self) -> Head {
        Head { key: self.key, seq: self.pool.seq() }
    }

    /// Applies the journal's events up to `seq`. If dropped half way, it keeps what it read.
    pub async fn follow(&mut self, store: &Store, seq: u32) -> Result<(), Error> {
        while self.pool.seq() < seq {
            let next = self.pool.seq() + 1..=seq.min(self.pool.seq() + READ_EVENTS);
            for event in store.read(self.key, next).await? {
                self.pool.apply(&event)?;
            }
        }
        Ok(())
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
        if self.complete_at.is_none() || self.complete_at < since {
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

    async fn catch_up(&mut self, store: &Store, id: &str) -> Result<(), Error> {
        let head = store.head(id).await?;
        // Deleted, made again under the same id, or restored from an older backup.
        self.open.take_if(|open| head.is_none_or(|h| h.key != open.key || h.seq < open.pool.seq()));
        let head = head.ok_or_else(Error::no_pool)?;
        let open = if let Some(open) = &mut self.open {
            open
        } else {
            let definition = Arc::new(store.definition(head.key).await?);
            let pool = tokio::task::spawn_blocking(|| Pool::new(definition)).await;
            self.open.insert(Open { key: head.key, pool: pool.map_err(Error::internal)? })
        };
        open.follow(store, head.seq).await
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
