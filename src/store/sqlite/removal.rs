//! Deleting a pool and erasing a reference, so that nothing of either stays in the files.

use std::time::Duration;

use rusqlite::OptionalExtension;

use super::file::BUSY_TIMEOUT;
use super::rows::{self, DELETED};
use super::writer::Writer;
use crate::pool::Erasure;
use crate::store::{Error, Head, PoolKey};

/// How many segments of a deleted pool go in one commit, which other pools wait for.
const PURGE_SEGMENTS: u32 = 128;

impl Writer {
    /// Frees the pool's id, and leaves its segments to `purge_some`.
    pub fn begin_delete(&self, key: PoolKey) -> Result<bool, Error> {
        let marked = self.transaction(|| {
            for (rowid, _) in self.intake.contents()?.damaged.iter().filter(|(_, d)| d.0 == key) {
                self.db.execute("DELETE FROM intake WHERE rowid = ?1", [rowid])?;
            }
            self.db.execute("DELETE FROM intake WHERE pool = ?1", [key.0])?;
            self.db.execute("DELETE FROM deadlines WHERE pool = ?1", [key.0])?;
            let sql = format!(
                "UPDATE pools SET id = '/' || key, profile = '', first_profile = NULL, slots = x'' WHERE key = ?1 AND NOT {DELETED}"
            );
            Ok(self.db.execute(&sql, [key.0])?)
        })?;
        let mut contents = self.intake.contents()?;
        contents.pools.remove(&key);
        contents.damaged.retain(|_, (owner, _)| *owner != key);
        Ok(marked > 0)
    }

    /// False if nothing was left to do.
    pub fn purge_some(&self) -> Result<bool, Error> {
        let sql = format!("SELECT key FROM pools WHERE {DELETED} LIMIT 1");
        let Some(key) = self.db.query_row(&sql, [], |row| row.get::<_, i64>(0)).optional()? else {
            return Ok(false);
        };
        self.transaction(|| {
            let sql = "DELETE FROM segments WHERE rowid IN (SELECT rowid FROM segments WHERE pool = ?1 LIMIT ?2)";
            if self.db.prepare_cached(sql)?.execute((key, PURGE_SEGMENTS))? == 0 {
                self.db.execute("DELETE FROM pools WHERE key = ?1", [key])?;
            }
            Ok(true)
        })
    }

    /// Rewrites the segments up to `head` that `erasure` reaches into. Call it in a transaction.
    pub fn scrub(&self, Head { key, seq: last, .. }: Head, erasure: &Erasure) -> Result<(), Error> {
        let sql = "UPDATE segments SET events = ?3, notes = ?4, checksum = ?5 WHERE pool = ?1 AND first_seq = ?2";
        let mut done = 0;
        while let Some(seq) = erasure.next_after(done).filter(|&seq| seq <= last) {
            let row = rows::filed(&self.db, key, &(seq..=seq))?.pop();
            let row = row.ok_or_else(|| Error::Corrupt(format!("event {seq} is missing")))?;
            let new = row.check(key)?.scrubbed(erasure)?;
            let values =
                (key.0, new.first_seq, &new.bytes.events, &new.bytes.notes, new.checksum(key));
            self.db.prepare_cached(sql)?.execute(values)?;
            self.db
                .prepare_cached("DELETE FROM parts WHERE pool = ?1 AND seq = ?2")?
                .execute((key.0, new.first_seq))?;
            done = new.last_seq.max(seq);
        }
        Ok(())
    }

    /// Old copies of pages are in the log. Every pool waits meanwhile, so this gives up soon if a
    /// reader is in the way.
    pub fn empty_log(&self) -> Result<bool, Error> {
        self.db.busy_timeout(Duration::from_millis(50))?;
        let was_busy =
            self.db.query_row("PRAGMA wal_checkpoint(TRUNCATE)", [], |row| row.get::<_, bool>(0));
        self.db.busy_timeout(BUSY_TIMEOUT)?;
        Ok(!was_busy?)
    }
}
