//! The shared store. Replicas agree through one rule: an append commits only if it moves the
//! pool's `head` from the value that its decisions were based on.

mod append;
mod batcher;
mod committer;
mod connections;
mod deliveries;
mod ends;
mod keys;
mod lock;
mod migrate;

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Semaphore;
use tokio_postgres::Row;

use self::append::{Append, extend};
use self::batcher::Batcher;
use self::committer::Committer;
use self::connections::{CONNECTIONS, Connections, Parameter, Purpose};
pub use self::lock::PoolLock;
use super::event_bytes::EventBytes;
use super::pool_row::{DefinitionRow, ProfileRow};
use super::segment::{self, Segment, SegmentRow};
use super::{Appended, Commit, End, Error, EventFingerprint, Head, PoolKey, PoolRow};
use crate::metrics::Metrics;
use crate::pool::Moment;

/// How long an ordinary statement may take, connecting included, before the answer is 503.
const QUICK: Duration = Duration::from_secs(3);
/// For the statements whose work grows with a pool's size.
const SLOW: Duration = Duration::from_mins(2);

/// How many segments of an imported journal go in one statement.
const IMPORTED_SEGMENTS: usize = 256;

/// The server ends a transaction whose replica has gone quiet, well before its rivals give up.
const IMPATIENT: &str = "SET LOCAL idle_in_transaction_session_timeout = '1500ms'";
/// The settings of a transaction whose work grows with a pool's size.
const PATIENT: &str =
    "SET LOCAL idle_in_transaction_session_timeout = '10s'; SET LOCAL lock_timeout = '110s'";

const PROFILES: &str =
    "SELECT key, id, profile, profile_checksum, length(slots) FROM slotflip_pools";

const SEGMENTS: &str = "
    SELECT first_seq, last_seq, events, notes, checksum FROM slotflip_segments
    WHERE pool = $1 AND first_seq <= $3 AND first_seq >=
        (SELECT max(first_seq) FROM slotflip_segments WHERE pool = $1 AND first_seq <= $2)
    ORDER BY first_seq";

pub struct Postgres {
    connections: Arc<Connections>,
    committer: Committer,
    appends: Batcher<Append, Appended>,
    ends: Batcher<String, End>,
    /// Locks wait on other replicas, so they get only half of the connections.
    lock_permits: Semaphore,
}

impl Postgres {
    pub async fn open(url: &str, metrics: Arc<Metrics>) -> Result<Self, Error> {
        let database = Self::new(url, metrics)?;
        migrate::run(&database.connections).await?;
        Ok(database)
    }

    pub async fn open_to_read(url: &str, metrics: Arc<Metrics>) -> Result<Self, Error> {
        let database = Self::new(url, metrics)?;
        migrate::require_current(&database.connections).await?;
        Ok(database)
    }

    fn new(url: &str, metrics: Arc<Metrics>) -> Result<Self, Error> {
        let connections = Arc::new(Connections::new(url)?);
        let committer =
            Committer { connections: Arc::clone(&connections), metrics, damaged: Arc::default() };
        let (appender, reader) = (committer.clone(), Arc::clone(&connections));

        Ok(Self {
            appends: Batcher::new(move |appends| appender.clone().together(appends)),
            ends: Batcher::new(move |ids| ends::look(Arc::clone(&reader), ids)),
            connections,
            committer,
            lock_permits: Semaphore::new(CONNECTIONS / 2),
        })
    }

    pub async fn create(&self, pool: PoolRow, commit: Commit) -> Result<bool, Error> {
        const INSERT: &str = "
            INSERT INTO slotflip_pools
                (key, id, head, mark, profile, slots, profile_checksum, definition_checksum)
            VALUES ($1, $2, 0, 0, $3, $4, $5, $6) ON CONFLICT (id) DO NOTHING RETURNING key";
        let key = getrandom::u64().map_err(|error| Error::Unavailable(error.to_string()))?;
        let key = PoolKey(key.cast_signed());
        let checksums = pool.checksums(key);
        let row: [&dyn Parameter; 6] =
            [&key.0, &pool.id, &pool.profile, &pool.slots, &&checksums.0[..], &&checksums.1[..]];
        if commit.events.is_empty() {
            let patience = QUICK + Duration::from_secs(pool.slots.len() as u64 >> 20);
            return Ok(!self
                .connections
                .query(Purpose::Commit, patience, INSERT, &row)
                .await?
                .is_empty());
        }

        let begin = async {
            let lease = self.connections.lease(Purpose::Commit).await?;
            lease.begin(PATIENT).await?;
            let created = lease.query(INSERT, &row).await?;
            Ok((lease, created))
        };
        let (lease, created) = self.connections.within(SLOW, begin).await?;
        if created.is_empty() {
            return Ok(false);
        }
        let mut head = segment::head(key, None)?;
        for part in commit.into_parts(IMPORTED_SEGMENTS) {
            let append = Append::new(head, part)?;
            if self.connections.within(SLOW, extend(&lease, &append)).await? == Appended::Overtaken
            {
                return Err(Error::Corrupt(format!("event {} is out of order", head.seq + 1)));
            }
            head = append.next_head();
        }
        // An imported history is no news to a webhook's receiver.
        let sql = "INSERT INTO slotflip_deliveries VALUES ($1, $2)";
        let end = async {
            lease.query(sql, &[&key.0, &head.seq.cast_signed()]).await?;
            lease.commit().await
        };
        self.connections.within(SLOW, end).await.map(|()| true)
    }

    pub async fn delete(&self, key: PoolKey) -> Result<bool, Error> {
        let sql = "DELETE FROM slotflip_pools WHERE key = $1 RETURNING key";
        Ok(!self.connections.query(Purpose::Commit, SLOW, sql, &[&key.0]).await?.is_empty())
    }

    pub async fn append(&self, head: Head, commit: Commit) -> Result<Appended, Error> {
        let append = Append::new(head, commit)?;
        if self.committer.must_go_alone(&append) {
            Box::pin(self.committer.alone(&append)).await
        } else {
            self.connections.within(QUICK, self.appends.call(append)).await
        }
    }

    pub async fn list(&self, after: &str, limit: u32) -> Result<Vec<ProfileRow>, Error> {
        let sql = format!("{PROFILES} WHERE id > $1 ORDER BY id LIMIT $2");
        let rows = self
            .connections
            .query(Purpose::Read, QUICK, &sql, &[&after, &i64::from(limit)])
            .await?;
        rows.iter().map(profile).collect()
    }

    pub async fn overdue(&self, now: Moment, limit: u32) -> Result<Vec<String>, Error> {
        let sql = "SELECT id FROM slotflip_pools WHERE deadline <= $1 ORDER BY deadline LIMIT $2";
        let rows = self
            .connections
            .query(Purpose::Poll, QUICK, sql, &[&now.micros(), &i64::from(limit)])
            .await?;
        rows.iter().map(|row| Ok(row.try_get(0)?)).collect()
    }

    pub async fn find(&self, id: &str) -> Result<Option<ProfileRow>, Error> {
        let sql = format!("{PROFILES} WHERE id = $1");
        self.connections
            .query(Purpose::Read, QUICK, &sql, &[&id])
            .await?
            .first()
            .map(profile)
            .transpose()
    }

    pub async fn head(&self, id: &str) -> Result<Option<Head>, Error> {
        let sql = "SELECT key, head, mark FROM slotflip_pools WHERE id = $1";
        let rows = self.connections.query(Purpose::Read, QUICK, sql, &[&id]).await?;
        rows.first().map(head).transpose()
    }

    pub async fn end(&self, id: &str, durably: bool) -> Result<End, Error> {
        if durably {
            Box::pin(ends::wait_until_durable(&self.connections, id)).await
        } else {
            self.connections.within(QUICK, self.ends.call(id.to_owned())).await
        }
    }

    pub async fn definition(
        &self,
        key: PoolKey,
        most_bytes: u32,
    ) -> Result<Option<DefinitionRow>, Error> {
        let sql = "SELECT coalesce(first_profile, profile), slots, definition_checksum FROM slotflip_pools
            WHERE key = $1 AND length(slots) <= $2";
        let rows = self
            .connections
            .query(Purpose::Read, 4 * QUICK, sql, &[&key.0, &i64::from(most_bytes)])
            .await?;
        let definition = |row: &Row| {
            Ok(DefinitionRow {
                profile: text(row, 0)?,
                slots: bytes(row, 1)?,
                checksum: bytes(row, 2)?,
            })
        };
        rows.first().map(definition).transpose()
    }

    pub async fn read(
        &self,
        key: PoolKey,
        seqs: RangeInclusive<u32>,
    ) -> Result<Vec<Segment>, Error> {
        let (from, to) = (seqs.start().cast_signed(), seqs.end().cast_signed());
        let rows =
            self.connections.query(Purpose::Read, QUICK, SEGMENTS, &[&key.0, &from, &to]).await?;
        rows.iter().map(|row| segment(row, key)).collect()
    }

    pub async fn ping(&self) -> Result<(), Error> {
        self.exists(PoolKey(0)).await.map(drop)
    }

    pub async fn exists(&self, key: PoolKey) -> Result<bool, Error> {
        let sql = "SELECT FROM slotflip_pools WHERE key = $1";
        Ok(!self.connections.query(Purpose::Read, QUICK, sql, &[&key.0]).await?.is_empty())
    }
}

fn head(row: &Row) -> Result<Head, Error> {
    Ok(Head {
        key: PoolKey(row.try_get(0)?),
        seq: seq(row, 1)?,
        fingerprint: EventFingerprint(row.try_get(2)?),
    })
}

fn segment(row: &Row, key: PoolKey) -> Result<Segment, Error> {
    let unchecked = SegmentRow {
        first_seq: row.try_get::<_, i32>(0)?.into(),
        last_seq: row.try_get::<_, i32>(1)?.into(),
        bytes: EventBytes { events: bytes(row, 2)?, notes: bytes(row, 3)? },
        checksum: bytes(row, 4)?,
    };
    unchecked.check(key)
}

fn profile(row: &Row) -> Result<ProfileRow, Error> {
    Ok(ProfileRow {
        key: PoolKey(row.try_get(0)?),
        id: text(row, 1)?,
        profile: text(row, 2)?,
        checksum: bytes(row, 3)?,
        slots_bytes: seq(row, 4)? as usize,
    })
}

/// A null is as empty, and so fails its checksum.
fn bytes(row: &Row, column: usize) -> Result<Vec<u8>, Error> {
    Ok(row.try_get::<_, Option<_>>(column)?.unwrap_or_default())
}

fn text(row: &Row, column: usize) -> Result<Vec<u8>, Error> {
    row.try_get(column).map(String::into_bytes).map_err(Error::corrupt)
}

fn seq(row: &Row, column: usize) -> Result<u32, Error> {
    u32::try_from(row.try_get::<_, i32>(column)?)
        .map_err(|_| Error::Corrupt("a negative seq".into()))
}
