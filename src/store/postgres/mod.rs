//! The shared store. Replicas agree through one rule: an append commits only if it moves the
//! pool's `head` from the value that its decisions were based on.

mod connections;
mod migrate;
mod tls;
mod url;

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::{Duration, Instant};

use futures_util::future::try_join;
use tokio::sync::{Semaphore, SemaphorePermit};
use tokio_postgres::types::ToSql;
use tokio_postgres::{Row, Statement};

use self::connections::Purpose::{self, Commit, Read};
use self::connections::{CONNECTIONS, Connections, Lease};
use super::encoding::{self, Segment};
use super::{Appended, Error, Head, Mark, PoolKey, PoolRow, Segments};
use crate::metrics::Metrics;

/// How long an ordinary statement may take, connecting included, before the answer is 503.
const QUICK: Duration = Duration::from_secs(3);
/// For the statements whose work grows with a pool's size.
const SLOW: Duration = Duration::from_mins(2);

/// The server ends a transaction whose replica has gone quiet, well before its rivals give up.
const BEGIN_TURN: &str = "BEGIN; SET LOCAL idle_in_transaction_session_timeout = '1500ms'";
const BEGIN_BULK: &str = "BEGIN; SET LOCAL idle_in_transaction_session_timeout = '10s';
                          SET LOCAL lock_timeout = '110s'";

/// One statement, so that the server holds the lock only while it works, never while it waits
/// for a replica. It skips a locked row so that a stalled pool ties up no connection.
const APPEND: &str = "
    WITH moved AS (
        UPDATE slotflip_pools SET head = $4, mark = $5
        WHERE key = (SELECT key FROM slotflip_pools WHERE key = $1 AND head = $2 AND mark = $3
                     FOR NO KEY UPDATE SKIP LOCKED)
        RETURNING key)
    INSERT INTO slotflip_segments
    SELECT key, added.* FROM moved, unnest($6::integer[], $7::integer[], $8::bytea[]) AS added";

pub struct Postgres {
    connections: Connections,
    /// Turns wait on other replicas, so they get only half of the connections.
    turns: Semaphore,
    metrics: Arc<Metrics>,
}

impl Postgres {
    pub async fn open(url: &str, metrics: Arc<Metrics>) -> Result<Self, Error> {
        let connections = Connections::new(url)?;
        let lease = connections.within(Duration::from_secs(10), connections.lease(Commit)).await?;
        connections.within(SLOW, migrate::run(lease)).await?;
        Ok(Self { connections, turns: Semaphore::new(CONNECTIONS / 2), metrics })
    }

    pub async fn create(&self, pool: PoolRow, events: Segments) -> Result<bool, Error> {
        const INSERT: &str = "INSERT INTO slotflip_pools (key, id, head, mark, profile, slots)
                              VALUES ($1, $2, 0, 0, $3, $4) ON CONFLICT (id) DO NOTHING RETURNING key";
        let key = getrandom::u64().map_err(|error| Error::Unavailable(error.to_string()))?;
        let key = PoolKey(key.cast_signed());
        let row: [&(dyn ToSql + Sync); 4] = [&key.0, &pool.id, &pool.profile, &pool.slots];
        if events.is_empty() {
            let patience = QUICK + Duration::from_secs(pool.slots.len() as u64 >> 20);
            return Ok(!self.query(Commit, patience, INSERT, &row).await?.is_empty());
        }

        let begin = async {
            let lease = self.connections.lease(Commit).await?;
            lease.batch_execute(BEGIN_BULK).await?;
            let created = lease.query_opt(INSERT, &row).await?;
            Ok((lease, created))
        };
        let (lease, created) = self.connections.within(SLOW, begin).await?;
        if created.is_none() {
            return Ok(false);
        }
        let mut head = encoding::head(key, None)?;
        for part in events.0.chunks(256) {
            let statement =
                async { extend(&lease, &lease.prepare_cached(APPEND).await?, head, part).await };
            if self.connections.within(SLOW, statement).await? == Appended::Overtaken {
                return Err(Error::Corrupt(format!("event {} is out of order", head.seq + 1)));
            }
            head = encoding::head(key, part.last())?;
        }
        self.connections.within(SLOW, lease.commit()).await.map(|()| true)
    }

    pub async fn delete(&self, key: PoolKey) -> Result<bool, Error> {
        let sql = "DELETE FROM slotflip_pools WHERE key = $1 RETURNING key";
        Ok(!self.query(Commit, SLOW, sql, &[&key.0]).await?.is_empty())
    }

    pub async fn append(&self, head: Head, events: Segments) -> Result<Appended, Error> {
        let began = Instant::now();
        let statement = async {
            let lease = self.connections.lease(Commit).await?;
            let appended =
                extend(&lease, &lease.prepare_cached(APPEND).await?, head, &events.0).await?;
            lease.release()?;
            Ok(appended)
        };
        let appended = self.connections.within(QUICK, statement).await?;
        self.record(appended, &events, began);
        Ok(appended)
    }

    pub async fn take_turn(&self, key: PoolKey) -> Result<Turn<'_>, Error> {
        let lock = async {
            let permit =
                self.turns.acquire().await.map_err(|e| Error::Unavailable(e.to_string()))?;
            let lease = self.connections.lease(Commit).await?;
            let sql = "SELECT key, head, mark FROM slotflip_pools WHERE key = $1 FOR NO KEY UPDATE";
            let lock = lease.prepare_cached(sql).await?;
            let ((), row) =
                try_join(lease.batch_execute(BEGIN_TURN), lease.query_opt(&lock, &[&key.0]))
                    .await?;
            let head = head(&row.ok_or(Error::Gone)?)?;
            Ok(Turn { database: self, lease, head, _permit: permit })
        };
        self.connections.within(QUICK, lock).await
    }

    pub async fn list(&self, after: &str, limit: u32) -> Result<Vec<String>, Error> {
        let sql = "SELECT profile FROM slotflip_pools WHERE id > $1 ORDER BY id LIMIT $2";
        let rows = self.query(Read, QUICK, sql, &[&after, &i64::from(limit)]).await?;
        rows.iter().map(|row| Ok(row.try_get(0)?)).collect()
    }

    pub async fn head(&self, id: &str) -> Result<Option<Head>, Error> {
        let sql = "SELECT key, head, mark FROM slotflip_pools WHERE id = $1";
        self.query(Read, QUICK, sql, &[&id]).await?.first().map(head).transpose()
    }

    pub async fn definition(&self, key: PoolKey) -> Result<Option<PoolRow>, Error> {
        let sql = "SELECT id, profile, slots FROM slotflip_pools WHERE key = $1";
        let Some(row) = self.query(Read, 4 * QUICK, sql, &[&key.0]).await?.pop() else {
            return Ok(None);
        };
        Ok(Some(PoolRow { id: row.try_get(0)?, profile: row.try_get(1)?, slots: row.try_get(2)? }))
    }

    pub async fn read(
        &self,
        key: PoolKey,
        seqs: RangeInclusive<u32>,
    ) -> Result<Vec<Segment>, Error> {
        let sql = "SELECT first_seq, last_seq, events FROM slotflip_segments
                   WHERE pool = $1 AND first_seq <= $3 AND first_seq >=
                       (SELECT max(first_seq) FROM slotflip_segments WHERE pool = $1 AND first_seq <= $2)
                   ORDER BY first_seq";
        let (from, to) = (seqs.start().cast_signed(), seqs.end().cast_signed());
        let segment = |row: &Row| {
            Ok(Segment { first_seq: seq(row, 0)?, last_seq: seq(row, 1)?, bytes: row.try_get(2)? })
        };
        self.query(Read, QUICK, sql, &[&key.0, &from, &to]).await?.iter().map(segment).collect()
    }

    pub async fn ping(&self) -> Result<(), Error> {
        self.exists(PoolKey(0)).await.map(drop)
    }

    pub async fn exists(&self, key: PoolKey) -> Result<bool, Error> {
        let sql = "SELECT FROM slotflip_pools WHERE key = $1";
        Ok(!self.query(Read, QUICK, sql, &[&key.0]).await?.is_empty())
    }

    async fn query(
        &self,
        purpose: Purpose,
        patience: Duration,
        sql: &str,
        parameters: &[&(dyn ToSql + Sync)],
    ) -> Result<Vec<Row>, Error> {
        let statement = async {
            let lease = self.connections.lease(purpose).await?;
            let rows = lease.query(&lease.prepare_cached(sql).await?, parameters).await?;
            lease.release()?;
            Ok(rows)
        };
        self.connections.within(patience, statement).await
    }

    fn record(&self, appended: Appended, events: &Segments, began: Instant) {
        if appended == Appended::Durably {
            self.metrics.record_commit(events.events(), began);
        }
    }
}

/// Holds a pool's row lock, so that the next append cannot be overtaken. Replicas that share
/// a busy pool take turns; otherwise the quickest would win every race. Dropping it rolls back.
pub struct Turn<'a> {
    database: &'a Postgres,
    lease: Lease,
    head: Head,
    _permit: SemaphorePermit<'a>,
}

impl Turn<'_> {
    pub const fn head(&self) -> Head {
        self.head
    }

    /// Appends `events`, if there are any, and ends the turn.
    pub async fn finish(self, events: Segments) -> Result<Appended, Error> {
        let Self { database, lease, head, _permit } = self;
        if events.is_empty() {
            return database
                .connections
                .within(QUICK, lease.commit())
                .await
                .map(|()| Appended::Durably);
        }
        let began = Instant::now();
        let statements = async {
            let append = lease.prepare_cached(APPEND).await?;
            let commit = async { Ok(lease.batch_execute("COMMIT").await?) };
            // Sent together. If the append fails, the server turns the commit into a rollback.
            try_join(extend(&lease, &append, head, &events.0), commit).await
        };
        let (appended, ()) = database.connections.within(QUICK, statements).await?;
        lease.release()?;
        database.record(appended, &events, began);
        Ok(appended)
    }
}

async fn extend(
    lease: &Lease,
    append: &Statement,
    head: Head,
    segments: &[Segment],
) -> Result<Appended, Error> {
    let firsts: Vec<i32> = segments.iter().map(|s| s.first_seq.cast_signed()).collect();
    let lasts: Vec<i32> = segments.iter().map(|s| s.last_seq.cast_signed()).collect();
    let bytes: Vec<&[u8]> = segments.iter().map(|s| s.bytes.as_slice()).collect();
    let next = encoding::head(head.key, segments.last())?;
    let (from, to) = (head.seq.cast_signed(), next.seq.cast_signed());
    let rows = lease
        .execute(
            append,
            &[&head.key.0, &from, &head.mark.0, &to, &next.mark.0, &firsts, &lasts, &bytes],
        )
        .await?;
    Ok(if rows == 0 { Appended::Overtaken } else { Appended::Durably })
}

fn head(row: &Row) -> Result<Head, Error> {
    Ok(Head { key: PoolKey(row.try_get(0)?), seq: seq(row, 1)?, mark: Mark(row.try_get(2)?) })
}

fn seq(row: &Row, column: usize) -> Result<u32, Error> {
    u32::try_from(row.try_get::<_, i32>(column)?)
        .map_err(|_| Error::Corrupt("a negative seq".into()))
}
