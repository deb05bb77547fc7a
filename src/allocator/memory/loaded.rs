//! A pool in memory, and how it follows its journal.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use parking_lot::RwLock;

use crate::allocator::memory::Memory;
use crate::allocator::{Error, PoolHandle};
use crate::budget::Share;
use crate::pool::{Definition, Event, Pool};
use crate::store::{EventFingerprint, Head, PoolKey, RecentEvents, Store};

/// How many events are read from the store at a time.
pub const READ_EVENTS: u32 = 4096;
/// What a pool costs before it has slots or events.
const BASE_BYTES: usize = 4096;
/// Stored slots, and the same decoded, take at most about this many times their stored size.
const SLOTS_EXPANSION: usize = 8;

/// The history that something was read from. After a failover or a restore, a `seq` can come to
/// name another event, so one that was read means nothing without this.
#[derive(Debug, Clone, Copy)]
pub struct Basis {
    load: u64,
    pub head: Head,
}

impl Basis {
    /// Whether this is known to have all the events of `earlier`. A pool in memory only grows.
    pub fn continues(self, earlier: Self) -> bool {
        self.load == earlier.load || self.head == earlier.head
    }
}

pub struct LoadedPool {
    /// Tells it from every other time that a pool was loaded.
    load: u64,
    pub key: PoolKey,
    pub pool: Pool,
    /// Of the latest committed event.
    pub fingerprint: EventFingerprint,
    /// Up to where the journal is known to be as durable as a fresh commit.
    pub durable: Option<u32>,
    /// Committed ones only. Handles share them, so that an erasure reaches every reader.
    pub recent: Arc<RwLock<RecentEvents>>,
    /// An export keeps this too, for as long as it keeps the pool's memory.
    pub share: Arc<Share>,
}

/// What loading a pool draws on.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub store: &'a Store,
    pub memory: &'a Memory,
}

impl LoadedPool {
    /// A pool without its events, with memory reserved for those up to `head`.
    pub async fn load(source: Source<'_>, id: &str, head: Head) -> Result<Self, Error> {
        static LOADS: AtomicU64 = AtomicU64::new(0);
        let Source { store, memory } = source;
        let small = store.small_definition(head.key).await?;
        let bytes = if let Some(Definition { profile, slots, .. }) = &small {
            Pool::heap_bytes_for(profile, head.seq) + slots.heap_bytes()
        } else {
            let listing = store.find(id).await?.ok_or_else(Error::no_pool)?;
            Pool::heap_bytes_for(&listing.profile?, head.seq)
                + SLOTS_EXPANSION * listing.slots_bytes
        };
        let share = memory.share();
        memory.reserve(&share, BASE_BYTES + bytes).await?;
        let definition = match small {
            Some(definition) => definition,
            None => store.definition(head.key).await?,
        };
        let pool = Pool::new(definition.into());
        Ok(Self {
            load: LOADS.fetch_add(1, Ordering::Relaxed),
            key: head.key,
            pool,
            fingerprint: EventFingerprint::default(),
            durable: None,
            recent: Arc::default(),
            share: share.into(),
        })
    }

    pub fn heap_bytes(&self) -> usize {
        BASE_BYTES + self.pool.heap_bytes() + self.recent.read().heap_bytes()
    }

    pub fn handle(&self) -> PoolHandle {
        PoolHandle {
            key: self.key,
            basis: self.basis(),
            definition: Arc::clone(self.pool.definition()),
            is_as_created: self.pool.totals.redefinitions == 0,
            recent: Arc::clone(&self.recent),
        }
    }

    pub const fn basis(&self) -> Basis {
        Basis { load: self.load, head: self.head() }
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
            let is_recent = |event: &&Event| head.seq - event.seq < RecentEvents::MOST;
            self.recent.write().extend(new.iter().filter(is_recent));
            for event in new {
                self.pool.apply(event)?;
                self.fingerprint = EventFingerprint::of(event);
            }
            memory.reserve(&self.share, self.heap_bytes().max(self.share.bytes())).await?;
        }
        self.pool.prepare();
        memory.record(&self.share, self.heap_bytes());
        Ok(self.head() == head)
    }
}
