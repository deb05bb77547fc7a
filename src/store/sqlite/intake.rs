//! The `intake` table's contents, by pool. The table has no index, so this copy is its index.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use parking_lot::{MappedMutexGuard, Mutex, MutexGuard};
use rusqlite::Connection;

use super::rows;
use crate::store::segment::{Segment, SegmentRow};
use crate::store::{Error, PoolKey, Segments};

#[derive(Default)]
pub struct Contents {
    pub pools: BTreeMap<PoolKey, Segments>,
    /// How much went into the table since it was last emptied.
    pub bytes: usize,
    /// The rows that fail their checksum, by `rowid`. They stay in the table until their pool is
    /// deleted, so that its journal never seems to end before them.
    pub damaged: BTreeMap<i64, (PoolKey, Error)>,
}

impl Contents {
    pub fn add(&mut self, key: PoolKey, segment: Segment) {
        self.bytes += segment.bytes.len();
        self.pools.entry(key).or_default().join(segment);
    }

    fn of(&self, key: PoolKey) -> Result<&[Segment], Error> {
        match self.damaged.values().find(|(owner, _)| *owner == key) {
            Some((_, damage)) => Err(damage.clone()),
            None => Ok(self.pools.get(&key).map_or(&[], |segments| &segments.0)),
        }
    }
}

/// Holds nothing while what the table contains is unknown.
#[derive(Default)]
pub struct Intake(Mutex<Option<Contents>>);

impl Intake {
    pub fn contents(&self) -> Result<MappedMutexGuard<'_, Contents>, Error> {
        MutexGuard::try_map(self.0.lock(), Option::as_mut)
            .map_err(|_| Error::Unavailable("the newest events could not be read back".into()))
    }

    /// Learns from the file itself what it holds: at the start, and after a failed transaction.
    pub fn reload(&self, connection: &Connection) -> Result<(), Error> {
        let mut known = self.0.lock();
        *known = None;
        let mut contents = Contents::default();
        let sql = format!("SELECT {}, pool, rowid FROM intake ORDER BY rowid", rows::SEGMENT);
        let mut all = connection.prepare_cached(&sql)?;
        let mut rows = all.query([])?;
        while let Some(row) = rows.next()? {
            let unchecked = rows::segment(row)?;
            let key = PoolKey(row.get("pool")?);
            match unchecked.clone().check(key) {
                Ok(segment) => contents.add(key, segment),
                Err(damage) => {
                    let owner = true_owner(connection, &unchecked)?.unwrap_or(key);
                    contents.damaged.insert(row.get("rowid")?, (owner, damage));
                }
            }
        }
        *known = Some(contents);
        Ok(())
    }

    pub fn forget(&self) {
        *self.0.lock() = None;
    }

    pub fn last(&self, key: PoolKey) -> Result<Option<Segment>, Error> {
        Ok(self.contents()?.of(key)?.last().cloned())
    }

    pub fn read(&self, key: PoolKey, seqs: &RangeInclusive<u32>) -> Result<Vec<Segment>, Error> {
        let contents = self.contents()?;
        Ok(contents.of(key)?.iter().filter(|segment| segment.overlaps(seqs)).cloned().collect())
    }
}

/// The pool that a row was written for, if what is damaged is the row's `pool`.
fn true_owner(connection: &Connection, row: &SegmentRow) -> Result<Option<PoolKey>, Error> {
    let mut pools = connection.prepare_cached("SELECT key FROM pools")?;
    let mut keys = pools.query_map([], |pool| pool.get(0).map(PoolKey))?;
    Ok(keys.find(|key| key.as_ref().map_or(true, |&key| row.belongs_to(key))).transpose()?)
}
