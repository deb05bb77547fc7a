//! How far webhooks have got.

use rusqlite::Connection;

use super::Sqlite;
use super::rows::DELETED;
use crate::store::{Error, PoolKey, Undelivered};

/// Where each pool's journal ends, in `segments` or in `intake`.
const HEADS: &str = "
    SELECT pool, max(seq, coalesce(newest, 0)) AS head FROM heads
    LEFT JOIN (SELECT pool, max(last_seq) AS newest FROM intake GROUP BY pool) USING (pool)";

impl Sqlite {
    pub async fn start_webhooks(&self) -> Result<(), Error> {
        if self.query(|db| db.prepare_cached("SELECT 1 FROM webhook")?.exists([])).await? {
            return Ok(());
        }
        self.write(|db| {
            db.execute_batch(&format!(
                "INSERT INTO webhook VALUES (1); REPLACE INTO deliveries {HEADS}"
            ))
        })
        .await
    }

    pub async fn undelivered(&self, after: i64, limit: u32) -> Result<Vec<Undelivered>, Error> {
        let sql = format!(
            "SELECT key, id, coalesce(seq, 0), head FROM pools JOIN ({HEADS}) ON pool = key
             LEFT JOIN (SELECT pool AS key, seq FROM deliveries) USING (key)
             WHERE key > ?1 AND head > coalesce(seq, 0) AND NOT {DELETED} ORDER BY key LIMIT ?2"
        );
        self.query(move |db| {
            let pool = |row: &rusqlite::Row<'_>| {
                Ok(Undelivered {
                    key: PoolKey(row.get(0)?),
                    id: row.get(1)?,
                    delivered: row.get(2)?,
                    head: row.get(3)?,
                })
            };
            db.prepare_cached(&sql)?.query_map((after, limit), pool)?.collect()
        })
        .await
    }

    pub async fn mark_delivered(&self, progress: Vec<(PoolKey, u32)>) -> Result<(), Error> {
        self.write(move |db| progress.into_iter().try_for_each(|(key, seq)| mark(db, key, seq)))
            .await
    }
}

pub fn mark(db: &Connection, key: PoolKey, seq: u32) -> rusqlite::Result<()> {
    let sql = "INSERT INTO deliveries SELECT key, ?2 FROM pools WHERE key = ?1
               ON CONFLICT (pool) DO UPDATE SET seq = max(seq, excluded.seq)";
    db.prepare_cached(sql)?.execute((key.0, seq)).map(drop)
}
