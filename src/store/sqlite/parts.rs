//! Writes a large commit's bytes ahead of it, between the commits of other pools.
//!
//! A part is **loose** while no row claims it: until its commit, after a failed one, and once its
//! pool is deleted. Loose parts lie past their pool's last segment, and go before another is filed.

use std::mem::take;

use rusqlite::Connection;

use super::writer::Writer;
use super::{Sqlite, rows};
use crate::store::{Commit, Error, Head, PoolKey, PoolRow};
use crate::work;

/// More than this is written ahead, and about this much at a time.
pub const MOST_BYTES: usize = 256 << 10;
const PART_BYTES: usize = 8 << 10;
/// How many loose parts go in one commit.
const SWEPT: u32 = 64;

/// The last `seq` that a row of `owner.pool` can claim. It asks three tables, so that damage to one
/// makes no part look loose.
const CLAIMED: &str = "max(
    coalesce((SELECT max(first_seq) FROM segments WHERE pool = owner.pool), -1),
    coalesce((SELECT seq FROM heads WHERE pool = owner.pool), -1),
    coalesce((SELECT 0 FROM pools WHERE key = owner.pool), -1))";

/// Its `seq`, its `number` and its bytes.
type Part = (u32, u32, Vec<u8>);

impl Sqlite {
    pub(super) async fn create_in_parts(
        &self,
        mut pool: PoolRow,
        commit: Commit,
    ) -> Result<bool, Error> {
        let id = pool.id.clone();
        if self.readers.briefly(move |db| rows::key(db, &id)).await?.is_some() {
            return Ok(false);
        }
        let _no_sweep = self.parts_under_way.read().await;
        // An empty part keeps the key from others.
        let reserve = |db: &Connection| {
            let key = rows::unused_key(db)?;
            insert(db, key, &[(0, 0, Vec::new())]).map(|()| key)
        };
        let key = self.step(reserve).await?;
        let checksums = pool.checksums(key);
        self.write_ahead(key, vec![(0, take(&mut pool.slots))]).await?;
        let create = move |writer: &Writer| writer.create(&pool, &commit, Some((key, checksums)));
        self.writer()?.run(create).await
    }

    pub(super) async fn append_in_parts(
        &self,
        head: Head,
        mut commit: Commit,
    ) -> Result<(), Error> {
        let key = head.key;
        // Filed later, the pool's earlier events would sweep these parts away.
        self.writer()?.run(move |writer| writer.file_intake_of(key)).await?;
        self.sweep(key).await?;
        let _no_sweep = self.parts_under_way.read().await;
        let segments = &mut commit.events.0;
        let checksums: Vec<_> = segments.iter().map(|segment| segment.checksum(key)).collect();
        let bytes =
            segments.iter_mut().map(|segment| (segment.first_seq, take(&mut segment.bytes.events)));
        self.write_ahead(key, bytes.collect()).await?;
        self.writer()?.run(move |writer| writer.file_at_once(head, &commit, Some(&checksums))).await
    }

    /// Removes all loose parts that no commit is about to claim.
    pub(super) async fn sweep_all(&self) -> Result<(), Error> {
        let owners = |db: &Connection| {
            let sql = format!(
                "SELECT pool FROM (SELECT pool, max(seq) AS last FROM parts GROUP BY pool) AS owner
                 WHERE last > {CLAIMED}"
            );
            db.prepare_cached(&sql)?.query_map([], |row| row.get(0).map(PoolKey))?.collect()
        };
        let owners: Vec<_> = self.query(owners).await?;
        for key in owners {
            self.sweep(key).await?;
        }
        Ok(())
    }

    async fn sweep(&self, key: PoolKey) -> Result<(), Error> {
        let mut more =
            self.readers.briefly(move |db| db.prepare_cached(&loose())?.exists([key.0])).await?;
        while more {
            let _none_under_way = self.parts_under_way.write().await;
            more = self.step(move |db| remove_loose(db, key, SWEPT)).await? == SWEPT as usize;
        }
        Ok(())
    }

    async fn write_ahead(&self, key: PoolKey, wholes: Vec<(u32, Vec<u8>)>) -> Result<(), Error> {
        let (mut parts, mut bytes) = (Vec::new(), 0);
        for (seq, whole) in wholes {
            for (number, part) in (1..).zip(whole.chunks(PART_BYTES)) {
                if bytes >= MOST_BYTES {
                    let full = take(&mut parts);
                    self.step(move |db| insert(db, key, &full)).await?;
                    bytes = 0;
                }
                bytes += part.len();
                parts.push((seq, number, part.to_vec()));
            }
        }
        self.step(move |db| insert(db, key, &parts)).await
    }

    async fn step<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Connection) -> rusqlite::Result<T> + Send + 'static,
    ) -> Result<T, Error> {
        self.writer()?.step(|writer| writer.transaction(|| Ok(work(&writer.db)?))).await
    }
}

fn insert(db: &Connection, key: PoolKey, parts: &[Part]) -> rusqlite::Result<()> {
    let mut insert = db.prepare_cached("INSERT INTO parts VALUES (?1, ?2, ?3, ?4)")?;
    parts
        .iter()
        .try_for_each(|(seq, number, bytes)| insert.execute((key.0, seq, number, bytes)).map(drop))
}

fn loose() -> String {
    format!(
        "SELECT rowid FROM parts WHERE pool = ?1 AND seq > (SELECT {CLAIMED} FROM (SELECT ?1 AS pool) AS owner)"
    )
}

pub fn remove_loose(db: &Connection, key: PoolKey, most: u32) -> rusqlite::Result<usize> {
    let sql = format!("DELETE FROM parts WHERE rowid IN ({} LIMIT ?2)", loose());
    db.prepare_cached(&sql)?.execute((key.0, most))
}

/// A column's `bytes`, or its parts if it is empty. Call it while its row is being read, so that
/// both are from one state of the database.
pub fn whole(
    db: &Connection,
    key: PoolKey,
    seq: i64,
    mut bytes: Vec<u8>,
) -> rusqlite::Result<Vec<u8>> {
    if bytes.is_empty() {
        let sql = "SELECT bytes FROM parts WHERE pool = ?1 AND seq = ?2 ORDER BY number";
        let mut query = db.prepare_cached(sql)?;
        let mut parts = query.query((key.0, seq))?;
        while let Some(part) = parts.next()? {
            work::spend(PART_BYTES / 16);
            bytes.extend(rows::bytes(part, 0)?);
        }
    }
    Ok(bytes)
}
