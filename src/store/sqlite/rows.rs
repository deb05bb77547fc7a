//! The queries that read, and the rows that they give.

use std::ops::RangeInclusive;

use rusqlite::{Connection, OptionalExtension, Result, Row};

use super::parts;
use crate::store::PoolKey;
use crate::store::event_bytes::EventBytes;
use crate::store::pool_row::{DefinitionRow, ProfileRow};
use crate::store::segment::SegmentRow;

pub const SEGMENT: &str = "first_seq, last_seq, events, notes, checksum";
/// True of a pool whose delete has begun. No real id has a `/`.
pub const DELETED: &str = "(id >= '/' AND id < '0' AND profile = '')";
const SLOTS_BYTES: &str = "length(slots) + (SELECT coalesce(sum(length(bytes)), 0) FROM parts WHERE pool = key AND seq = 0)";

pub fn list(db: &Connection, after: &str, limit: u32) -> Result<Vec<ProfileRow>> {
    let sql = profiles(&format!("id > ?1 AND NOT {DELETED} ORDER BY id LIMIT ?2"));
    db.prepare_cached(&sql)?.query_map((after, limit), profile)?.collect()
}

pub fn find(db: &Connection, id: &str) -> Result<Option<ProfileRow>> {
    db.prepare_cached(&profiles("id = ?1"))?.query_row([id], profile).optional()
}

fn profiles(condition: &str) -> String {
    format!("SELECT key, id, profile, profile_checksum, {SLOTS_BYTES} FROM pools WHERE {condition}")
}

pub fn key(db: &Connection, id: &str) -> Result<Option<PoolKey>> {
    let mut by_id = db.prepare_cached("SELECT key FROM pools WHERE id = ?1")?;
    by_id.query_row([id], |row| row.get(0).map(PoolKey)).optional()
}

/// One that no pool has had, and no parts have.
pub fn unused_key(db: &Connection) -> Result<PoolKey> {
    let sql = "SELECT 1 + coalesce(max(used), 0) FROM (SELECT seq AS used FROM sqlite_sequence
               UNION ALL SELECT max(key) FROM pools UNION ALL SELECT max(pool) FROM parts)";
    db.prepare_cached(sql)?.query_row([], |row| row.get(0).map(PoolKey))
}

pub fn exists(db: &Connection, key: PoolKey) -> Result<bool> {
    db.prepare_cached(&format!("SELECT 1 FROM pools WHERE key = ?1 AND NOT {DELETED}"))?
        .exists([key.0])
}

/// None also if its slots take more than `most_bytes`.
pub fn definition(db: &Connection, key: PoolKey, most_bytes: u32) -> Result<Option<DefinitionRow>> {
    let sql = format!(
        "SELECT coalesce(first_profile, profile), slots, definition_checksum FROM pools
         WHERE key = ?1 AND NOT {DELETED} AND {SLOTS_BYTES} <= ?2"
    );
    let definition = |row: &Row<'_>| {
        Ok(DefinitionRow {
            profile: bytes(row, 0)?,
            slots: parts::whole(db, key, 0, bytes(row, 1)?)?,
            checksum: bytes(row, 2)?,
        })
    };
    db.prepare_cached(&sql)?.query_row((key.0, most_bytes), definition).optional()
}

/// A pool's last segment in `segments`, and the `seq` at which it should end.
pub fn last_filed(db: &Connection, key: PoolKey) -> Result<(Option<SegmentRow>, Option<i64>)> {
    let sql = format!(
        "SELECT {SEGMENT}, (SELECT seq FROM heads WHERE pool = ?1) AS head FROM (SELECT 1)
         LEFT JOIN (SELECT * FROM segments WHERE pool = ?1 ORDER BY first_seq DESC LIMIT 1)"
    );
    db.prepare_cached(&sql)?.query_row([key.0], |row| {
        let last = row.get::<_, Option<i64>>(0)?.map(|_| whole_segment(db, key, row));
        Ok((last.transpose()?, row.get("head")?))
    })
}

pub fn filed(db: &Connection, key: PoolKey, seqs: &RangeInclusive<u32>) -> Result<Vec<SegmentRow>> {
    let sql = "SELECT first_seq, last_seq, events, notes, checksum FROM segments
               WHERE pool = ?1 AND first_seq <= ?3 AND first_seq >=
                   (SELECT max(first_seq) FROM segments WHERE pool = ?1 AND first_seq <= ?2)
               ORDER BY first_seq";
    db.prepare_cached(sql)?
        .query_map((key.0, seqs.start(), seqs.end()), |row| whole_segment(db, key, row))?
        .collect()
}

pub fn overdue(db: &Connection, now: i64, limit: u32) -> Result<Vec<String>> {
    let sql = "SELECT id FROM deadlines JOIN pools ON key = pool WHERE deadline <= ?1 ORDER BY deadline LIMIT ?2";
    db.prepare_cached(sql)?.query_map((now, limit), |row| row.get(0))?.collect()
}

pub fn structural_faults(db: &Connection) -> Result<Vec<String>> {
    let sql = "SELECT * FROM pragma_integrity_check(20) WHERE integrity_check <> 'ok'";
    db.prepare(sql)?.query_map([], |row| row.get(0))?.collect()
}

pub fn segment(row: &Row<'_>) -> Result<SegmentRow> {
    Ok(SegmentRow {
        first_seq: row.get(0)?,
        last_seq: row.get(1)?,
        bytes: EventBytes { events: bytes(row, 2)?, notes: bytes(row, 3)? },
        checksum: bytes(row, 4)?,
    })
}

fn whole_segment(db: &Connection, key: PoolKey, row: &Row<'_>) -> Result<SegmentRow> {
    let mut segment = segment(row)?;
    segment.bytes.events = parts::whole(db, key, segment.first_seq, segment.bytes.events)?;
    Ok(segment)
}

fn profile(row: &Row<'_>) -> Result<ProfileRow> {
    Ok(ProfileRow {
        key: PoolKey(row.get(0)?),
        id: bytes(row, 1)?,
        profile: bytes(row, 2)?,
        checksum: bytes(row, 3)?,
        slots_bytes: row.get::<_, Option<u32>>(4)?.unwrap_or(0) as usize,
    })
}

/// Text or a blob. Anything else is as empty, and so fails its own checksum and no other row's.
pub fn bytes(row: &Row<'_>, column: usize) -> Result<Vec<u8>> {
    Ok(row.get_ref(column)?.as_bytes().unwrap_or_default().to_vec())
}
