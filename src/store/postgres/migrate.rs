//! Brings the schema up to date, safely when several replicas start at once.

use std::time::{Duration, Instant};

use tokio::time::sleep;
use tokio_postgres::Row;
use tokio_postgres::error::SqlState;

use super::connections::{Connections, Lease, Purpose};
use super::{PATIENT, SLOW};
use crate::store::Error;

struct Migration {
    /// The tables that it keeps from all others, in the order in which an append locks them.
    locks: Option<&'static str>,
    sql: &'static str,
}

/// Never edit the `sql` of one that was released; add another.
const MIGRATIONS: &[Migration] = &[
    Migration { locks: None, sql: include_str!("../../../migrations/postgres/0001_journal.sql") },
    Migration {
        locks: Some("slotflip_segments, slotflip_pools"),
        sql: include_str!("../../../migrations/postgres/0002_diary.sql"),
    },
    Migration { locks: None, sql: include_str!("../../../migrations/postgres/0003_pooler.sql") },
];
/// Older replicas queue behind a migration that waits for a lock. So it gives way soon, and long
/// before the server would look for a deadlock and perhaps end one of theirs.
const GIVE_WAY: &str = "SET LOCAL lock_timeout = '100ms'";
const RETRY_PAUSE: Duration = Duration::from_secs(1);
/// A backup keeps its locks for as long as it runs.
const KEEP_TRYING: Duration = Duration::from_hours(6);
const LOCK: i64 = i64::from_be_bytes(*b"slotflip");
const CONNECT: Duration = Duration::from_secs(10);

/// Gives the next segments their checksums, and returns the last of them.
const ADD_CHECKSUMS: &str = "
    WITH next AS (
        SELECT pool, first_seq FROM slotflip_segments WHERE (pool, first_seq) > ($1, $2)
        ORDER BY pool, first_seq LIMIT 2000
    ), done AS (
        UPDATE slotflip_segments AS s
        SET checksum = slotflip_checksum(ARRAY[s.pool, s.first_seq, last_seq], events, notes)
        FROM next WHERE (s.pool, s.first_seq) = (next.pool, next.first_seq) AND checksum IS NULL
    )
    SELECT * FROM next ORDER BY pool DESC, first_seq DESC LIMIT 1";

pub async fn run(connections: &Connections) -> Result<(), Error> {
    let lease = || connections.within(CONNECT, connections.lease(Purpose::Commit));
    let give_up = Instant::now() + KEEP_TRYING;
    for tries in 0_u32.. {
        if connections.within(SLOW, migrate(lease().await?)).await? {
            break;
        }
        if Instant::now() > give_up {
            return Err(Error::Unavailable("the migration never got its locks".into()));
        }
        if tries.is_multiple_of(60) {
            tracing::warn!("the migration waits for a lock, which a running backup may have");
        }
        sleep(RETRY_PAUSE).await;
    }
    let mut next = Some((i64::MIN, 0));
    while let Some(after) = next {
        next = connections.within(SLOW, add_checksums(lease().await?, after)).await?;
    }
    Ok(())
}

pub async fn require_current(connections: &Connections) -> Result<(), Error> {
    let look = async {
        let lease = connections.lease(Purpose::Read).await?;
        lease.begin("").await?;
        match version(&lease).await? {
            None => Err(Error::Unsuitable("it holds no slotflip tables".into())),
            // Reading needs nothing that came after the checksums.
            Some(2..) if has_checksums(&lease).await? => lease.commit().await,
            Some(_) => Err(Error::older_schema()),
        }
    };
    connections.within(CONNECT, look).await
}

/// False if a lock was in the way. Nothing has changed then.
async fn migrate(lease: Lease) -> Result<bool, Error> {
    begin(&lease).await?;
    let applied = version(&lease).await?;
    let steps = async {
        lease.script(GIVE_WAY).await?;
        if applied.is_none() {
            lease.script("CREATE TABLE slotflip_migrations (version integer PRIMARY KEY)").await?;
        }
        for (version, migration) in (1i32..).zip(MIGRATIONS).skip(applied.unwrap_or(0)) {
            if let Some(tables) = migration.locks {
                lease.script(&format!("LOCK {tables}")).await?;
            }
            lease.script(migration.sql).await?;
            lease.query("INSERT INTO slotflip_migrations VALUES ($1)", &[&version]).await?;
        }
        Ok::<_, tokio_postgres::Error>(())
    };
    match steps.await {
        Ok(()) => lease.commit().await.map(|()| true),
        Err(error) if error.code() == Some(&SqlState::LOCK_NOT_AVAILABLE) => {
            let ended = lease.script("ROLLBACK").await;
            lease.release_with(ended).map(|()| false)
        }
        Err(error) => Err(error.into()),
    }
}

/// One step, which holds up no older replica. Returns where the next starts, if one is needed.
async fn add_checksums(lease: Lease, after: (i64, i32)) -> Result<Option<(i64, i32)>, Error> {
    begin(&lease).await?;
    let mut next = None;
    if !has_checksums(&lease).await? {
        if let Some(last) = lease.query(ADD_CHECKSUMS, &[&after.0, &after.1]).await?.first() {
            next = Some((last.try_get(0)?, last.try_get(1)?));
        } else {
            let sql = "ALTER TABLE slotflip_segments VALIDATE CONSTRAINT has_checksum";
            lease.script(sql).await?;
        }
    }
    lease.commit().await.map(|()| next)
}

async fn begin(lease: &Lease) -> Result<(), Error> {
    lease.begin(PATIENT).await?;
    lease.query("SELECT pg_advisory_xact_lock($1)", &[&LOCK]).await?;
    Ok(())
}

/// None if the database has never held slotflip's tables.
async fn version(lease: &Lease) -> Result<Option<usize>, Error> {
    // Asked of the catalogue, so that a role which may not create tables can still start.
    let sql = "SELECT current_setting('server_encoding'), EXISTS (
                   SELECT FROM pg_tables
                   WHERE tablename = 'slotflip_migrations' AND schemaname = ANY (current_schemas(false)))";
    let facts = one_row(lease, sql).await?;
    let encoding: &str = facts.try_get(0)?;
    if !["UTF8", "SQL_ASCII"].contains(&encoding) {
        return Err(Error::Unsuitable(format!("its encoding is {encoding}; create it as UTF8")));
    }
    if !facts.try_get::<_, bool>(1)? {
        return Ok(None);
    }
    let latest = one_row(lease, "SELECT max(version) FROM slotflip_migrations").await?;
    let applied = latest.try_get::<_, Option<i32>>(0)?.unwrap_or(0).unsigned_abs() as usize;
    if applied > MIGRATIONS.len() {
        return Err(Error::newer_schema(applied, MIGRATIONS.len()));
    }
    Ok(Some(applied))
}

async fn has_checksums(lease: &Lease) -> Result<bool, Error> {
    let sql = "SELECT convalidated FROM pg_constraint
               WHERE conrelid = 'slotflip_segments'::regclass AND conname = 'has_checksum'";
    Ok(one_row(lease, sql).await?.try_get(0)?)
}

async fn one_row(lease: &Lease, sql: &str) -> Result<Row, Error> {
    let row = lease.query(sql, &[]).await?.pop();
    row.ok_or_else(|| Error::Unavailable("a query gave no row".into()))
}
