//! A pool's state in memory. Whenever its lock is free, it is a fold of a prefix of the journal.

use std::time::Instant;

use crate::allocator::Error;
use crate::allocator::memory::{BackOff, LoadedPool, Source};
use crate::{store, work};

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

#[derive(Default)]
pub struct Cache {
    loaded: Option<LoadedPool>,
    /// An instant at which `loaded` was the whole journal; none if it may never have been.
    complete_at: Option<Instant>,
    back_off: BackOff,
}

impl Cache {
    pub async fn current(
        &mut self,
        source: Source<'_>,
        id: &str,
        need: Need,
    ) -> Result<&mut LoadedPool, Error> {
        if self.if_current(need).is_none() {
            self.back_off.check()?;
            let began = Instant::now();
            self.mark_stale();
            // Boxed, so that the common path does not carry this future's size.
            let caught_up = Box::pin(self.catch_up(source, id, need)).await;
            caught_up
                .map_err(|error| error.in_pool(id))
                .inspect_err(|error| self.back_off.note(error))?;
            self.confirm(began);
        }
        self.loaded.as_mut().ok_or_else(Error::no_pool)
    }

    /// The pool, if it meets `need` without a word to the store.
    pub fn if_current(&self, need: Need) -> Option<&LoadedPool> {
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

    pub fn forget(&mut self) {
        // Freeing takes time too.
        work::spend(self.heap_bytes() / 64);
        *self = Self::default();
    }

    pub fn heap_bytes(&self) -> usize {
        self.loaded.as_ref().map_or(0, |loaded| loaded.share.bytes())
    }
}
