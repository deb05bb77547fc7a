//! Brings the schema up to date, safely when several replicas start at once.

use super::BEGIN_BULK;
use super::connections::Lease;
use crate::store::Error;

/// Never edit one that was released; add another.
const MIGRATIONS: &[&str] = &[include_str!("../../../migrations/postgres/0001_journal.sql")];
const LOCK: i64 = i64::from_be_bytes(*b"slotflip");

pub async fn run(lease: Lease) -> Result<(), Error> {
    lease.batch_execute(BEGIN_BULK).await?;
    lease.execute("SELECT pg_advisory_xact_lock($1)", &[&LOCK]).await?;

    // Asked of the catalogue, so that a role which may not create tables can still start.
    let sql = "SELECT current_setting('server_encoding'), EXISTS (
                   SELECT FROM pg_tables
                   WHERE tablename = 'slotflip_migrations' AND schemaname = ANY (current_schemas(false)))";
    let facts = lease.query_one(sql, &[]).await?;
    let encoding: &str = facts.try_get(0)?;
    if !["UTF8", "SQL_ASCII"].contains(&encoding) {
        return Err(Error::Unsuitable(format!("its encoding is {encoding}; create it as UTF8")));
    }
    if !facts.try_get::<_, bool>(1)? {
        lease
            .batch_execute("CREATE TABLE slotflip_migrations (version integer PRIMARY KEY)")
            .await?;
    }

    let latest = lease.query_one("SELECT max(version) FROM slotflip_migrations", &[]).await?;
    let applied = latest.try_get::<_, Option<i32>>(0)?.unwrap_or(0).unsigned_abs() as usize;
    if applied > MIGRATIONS.len() {
        return Err(Error::newer_schema(applied, MIGRATIONS.len()));
    }
    for (version, sql) in (1i32..).zip(MIGRATIONS).skip(applied) {
        lease.batch_execute(sql).await?;
        lease.execute("INSERT INTO slotflip_migrations VALUES ($1)", &[&version]).await?;
    }
    lease.commit().await
}
