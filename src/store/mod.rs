//! The journal on disk, in SQLite or PostgreSQL. A write returns only once it is synced.

mod checksum;
mod error;
mod event_bytes;
mod format;
mod key_row;
mod location;
mod pool_row;
mod postgres;
mod recent;
#[cfg(test)]
pub mod rehearsal;
mod segment;
mod sqlite;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Duration;

pub use error::Error;
pub use key_row::{KeyChange, KeyRow};
pub use location::Location;
pub use pool_row::{Listing, PoolRow};
pub use postgres::PoolLock;
pub use recent::RecentEvents;
pub use segment::{SEGMENT_EVENTS, Segments};

use self::postgres::Postgres;
use self::sqlite::Sqlite;
use crate::metrics::Metrics;
use crate::pool::{Definition, Erasure, Event, Moment, Profile, Subject, Update};

/// Names one pool for good. Unlike its id, it is never used again after a delete.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PoolKey(i64);

/// Where a pool's journal ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Head {
    pub key: PoolKey,
    pub seq: u32,
    pub fingerprint: EventFingerprint,
}

#[derive(Debug, Clone, Copy)]
pub struct End {
    /// None if there is no such pool.
    pub head: Option<Head>,
    /// Whether that is as durable as a fresh commit. It may not be, since PostgreSQL shows a
    /// commit whose wait for a synchronous standby was broken off.
    pub is_durable: bool,
}

/// Tells a journal's latest event from any other with the same `seq`. After a restore or a
/// failover, a journal can grow back to a length that a replica remembers, with other events.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct EventFingerprint(i64);

impl EventFingerprint {
    /// Stored in PostgreSQL as `mark`, so this must not change.
    pub fn of(event: &Event) -> Self {
        let subject = match event.change.meaning().subject {
            Subject::Request(id) | Subject::Block(id) => id.0.as_u64_pair().0.cast_signed(),
            Subject::Seq(seq) => i64::from(seq) << 32,
            Subject::Pool => 0,
        };
        Self(subject ^ event.at.micros())
    }
}

/// Events to store, with what they make of the facts that are kept beside a pool's journal so that
/// they can be read without loading it.
#[derive(Debug, Default)]
pub struct Commit {
    pub events: Segments,
    /// The pool's next deadline, if that has changed.
    pub deadline: Update<Moment>,
    /// Its profile, for lists, if that has changed.
    pub profile: Option<Box<Profile>>,
    /// What these events erase from earlier ones. On PostgreSQL it needs the pool's lock.
    pub erasure: Option<Box<Erasure>>,
}

impl Commit {
    /// Commits of up to `segments` segments each, which come to the same.
    fn into_parts(mut self, segments: usize) -> impl Iterator<Item = Self> {
        let mut rest = std::mem::take(&mut self.events.0).into_iter();
        std::iter::from_fn(move || {
            let events = Segments(rest.by_ref().take(segments).collect());
            (!events.is_empty()).then(|| Self { events, ..std::mem::take(&mut self) })
        })
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[must_use]
pub enum Appended {
    Durably,
    /// Another replica wrote first, is writing, or deleted the pool. Nothing was stored.
    Overtaken,
}

/// A pool whose webhooks are behind.
#[derive(Debug, Clone)]
pub struct Undelivered {
    pub key: PoolKey,
    pub id: String,
    /// The last event that was delivered, and the last that there is.
    pub delivered: u32,
    pub head: u32,
}

/// A stretch of time in which a database has lost no event. A failover or a restore starts another.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Epoch(i64);

pub enum Store {
    Sqlite(Sqlite),
    Postgres(Postgres),
}

/// Calls the method of the same name on whichever database is in use.
macro_rules! on_either {
    ($store:ident.$method:ident($($argument:expr),*)) => {
        match $store {
            Store::Sqlite(database) => database.$method($($argument),*).await,
            // Boxed, or its large futures would be copied about on every SQLite commit too.
            Store::Postgres(database) => Box::pin(database.$method($($argument),*)).await,
        }
    };
}

impl Store {
    /// Opens a database and brings its schema up to date.
    pub async fn open(location: &Location, metrics: Arc<Metrics>) -> Result<Self, Error> {
        match location {
            Location::Sqlite(path) => Sqlite::open(path, metrics).map(Self::Sqlite),
            Location::Postgres(url) => Postgres::open(url, metrics).await.map(Self::Postgres),
        }
    }

    /// Opens a database to read alone, beside any process that serves it. Nothing is changed.
    pub async fn open_to_read(location: &Location, metrics: Arc<Metrics>) -> Result<Self, Error> {
        match location {
            Location::Sqlite(path) => Sqlite::open_to_read(path).map(Self::Sqlite),
            Location::Postgres(url) => {
                Postgres::open_to_read(url, metrics).await.map(Self::Postgres)
            }
        }
    }

    /// What the database itself finds wrong with its pages and indexes.
    pub async fn structural_faults(&self) -> Result<Vec<String>, Error> {
        match self {
            Self::Sqlite(database) => database.structural_faults().await,
            Self::Postgres(_) => Ok(Vec::new()),
        }
    }

    /// Finishes any delete or erasure that a crash or a failure cut short. False if a reader keeps
    /// old copies of what went from being overwritten.
    pub async fn purge(&self) -> Result<bool, Error> {
        match self {
            Self::Sqlite(database) => database.purge().await,
            Self::Postgres(_) => Ok(true),
        }
    }

    /// Whether other processes may write to it too.
    pub const fn is_shared(&self) -> bool {
        #[cfg(test)]
        if let Self::Sqlite(Sqlite { rehearsal: Some(_), .. }) = self {
            return true;
        }
        matches!(self, Self::Postgres(_))
    }

    pub async fn ping(&self) -> Result<(), Error> {
        on_either!(self.ping())
    }

    /// Stores a pool with the events it already has, all or nothing. False if the id is taken.
    pub async fn create(&self, pool: PoolRow, commit: Commit) -> Result<bool, Error> {
        on_either!(self.create(pool, commit))
    }

    /// False if the pool was gone already.
    pub async fn delete(&self, key: PoolKey) -> Result<bool, Error> {
        on_either!(self.delete(key))
    }

    /// Up to `limit` pools whose ids sort after `after`.
    pub async fn list(&self, after: &str, limit: u32) -> Result<Vec<Listing>, Error> {
        Ok(on_either!(self.list(after, limit))?.into_iter().map(Listing::from).collect())
    }

    /// The ids of up to `limit` pools whose next deadline is no later than `now`, earliest first.
    pub async fn overdue(&self, now: Moment, limit: u32) -> Result<Vec<String>, Error> {
        on_either!(self.overdue(now, limit))
    }

    pub async fn find(&self, id: &str) -> Result<Option<Listing>, Error> {
        Ok(on_either!(self.find(id))?.map(Listing::from))
    }

    /// Where a pool's journal ends, also in a database that was opened to read and not migrated.
    pub async fn head(&self, id: &str) -> Result<Option<Head>, Error> {
        on_either!(self.head(id))
    }

    /// Where a pool's journal ends. `durably` waits, if need be, until that is durable.
    pub async fn end(&self, id: &str, durably: bool) -> Result<End, Error> {
        match self {
            Self::Sqlite(database) => Ok(End { head: database.head(id).await?, is_durable: true }),
            Self::Postgres(database) => Box::pin(database.end(id, durably)).await,
        }
    }

    /// The pool as it was created.
    pub async fn definition(&self, key: PoolKey) -> Result<Definition, Error> {
        on_either!(self.definition(key, u32::MAX))?.ok_or(Error::Gone)?.decode(key)
    }

    /// The same, if its slots are small enough to read before memory is reserved for them.
    pub async fn small_definition(&self, key: PoolKey) -> Result<Option<Definition>, Error> {
        on_either!(self.definition(key, pool_row::SMALL_SLOTS_BYTES))?
            .map(|row| row.decode(key))
            .transpose()
    }

    /// Exactly the events at `seqs`, which the pool is known to have reached.
    pub async fn read(&self, key: PoolKey, seqs: RangeInclusive<u32>) -> Result<Vec<Event>, Error> {
        let segments = on_either!(self.read(key, seqs.clone()))?;
        let events = segment::events(&segments, &seqs)?;
        let next = seqs.start() + events.len() as u32;
        if next > *seqs.end() {
            Ok(events)
        } else if on_either!(self.exists(key))? {
            Err(Error::Corrupt(format!("event {next} is missing")))
        } else {
            Err(Error::Gone)
        }
    }

    /// Extends a journal that ends at `head`. After an error the outcome is unknown.
    pub async fn append(&self, head: Head, commit: Commit) -> Result<Appended, Error> {
        #[cfg(test)]
        if let Self::Sqlite(database @ Sqlite { rehearsal: Some(rehearsal), .. }) = self {
            return rehearsal.append(database, head, commit).await;
        }
        on_either!(self.append(head, commit))
    }

    /// Waits until no other replica can append to the pool. None where there are no replicas.
    pub async fn lock_pool(&self, key: PoolKey) -> Result<Option<PoolLock<'_>>, Error> {
        match self {
            Self::Sqlite(_) => Ok(None),
            Self::Postgres(database) => Box::pin(database.lock_pool(key)).await.map(Some),
        }
    }

    /// Every access key. One that is damaged is an error of its own.
    pub async fn keys(&self) -> Result<Vec<Result<KeyRow, Error>>, Error> {
        Ok(on_either!(self.keys())?.into_iter().map(KeyRow::checked).collect())
    }

    /// A number that changes whenever the access keys do.
    pub async fn keys_version(&self) -> Result<i64, Error> {
        match self {
            Self::Sqlite(database) => Ok(database.keys_version()),
            Self::Postgres(database) => Box::pin(database.keys_version()).await,
        }
    }

    /// Changes the keys if they are still at `version`, and then gives their new one.
    pub async fn change_keys(&self, version: i64, change: KeyChange) -> Result<Option<i64>, Error> {
        on_either!(self.change_keys(version, change))
    }

    /// Takes or renews the right to send webhooks, for `lease`. None if another replica has it.
    /// The very first call counts every event so far as delivered.
    pub async fn claim_webhooks(
        &self,
        sender: i64,
        lease: Duration,
    ) -> Result<Option<Epoch>, Error> {
        match self {
            Self::Sqlite(database) => {
                database.start_webhooks().await.map(|()| Some(Epoch::default()))
            }
            Self::Postgres(database) => Box::pin(database.claim_webhooks(sender, lease)).await,
        }
    }

    /// Up to `limit` pools with events that have not been delivered, in order of their keys.
    pub async fn undelivered(
        &self,
        after: Option<PoolKey>,
        limit: u32,
    ) -> Result<Vec<Undelivered>, Error> {
        on_either!(self.undelivered(after.map_or(i64::MIN, |key| key.0), limit))
    }

    /// Notes how far each of these pools has been delivered. If that was learnt in an `epoch` that
    /// is over, those `seq`s may now be other events, so it notes nothing and returns false.
    pub async fn mark_delivered(
        &self,
        progress: Vec<(PoolKey, u32)>,
        epoch: Option<Epoch>,
    ) -> Result<bool, Error> {
        match self {
            Self::Sqlite(database) => database.mark_delivered(progress).await.map(|()| true),
            Self::Postgres(database) => Box::pin(database.mark_delivered(progress, epoch)).await,
        }
    }
}
