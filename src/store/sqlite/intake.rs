//! The `intake` table's contents, by pool. The table has no index, so this copy is its index.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use parking_lot::{MappedMutexGuard, Mutex, MutexGuard};
use rusqlite::Connection;

use crate::store::encoding::Segment;
use crate::store::{Error, PoolKey, Segments};

#[derive(Default)]
pub struct Contents {
    pub pools: BTreeMap<PoolKey, Segments>,
    /// How much went into the table since it was last emptied.
    pub bytes: usize,
}

impl Contents {
    pub fn add(&mut self, key: PoolKey, segment: Segment) {
        self.bytes += segment.bytes.len();
        self.pools.entry(key).or_default().join(segment);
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
        if !connection.is_autocommit() {
            connection.execute_batch("ROLLBACK")?;
        }
        let mut contents = Contents::default();
        let mut all = connection.prepare_cached(
            "SELECT first_seq, last_seq, events, pool FROM intake ORDER BY rowid",
        )?;
        let mut rows = all.query([])?;
        while let Some(row) = rows.next()? {
            contents.add(PoolKey(row.get(3)?), super::segment(row)?);
        }
        *known = Some(contents);
        Ok(())
    }

    pub fn last(&self, key: PoolKey) -> Result<Option<Segment>, Error> {
        Ok(self.contents()?.pools.get(&key).and_then(|segments| segments.0.last().cloned()))
    }

    pub fn read(&self, key: PoolKey, seqs: &RangeInclusive<u32>) -> Result<Vec<Segment>, Error> {
        let contents = self.contents()?;
        let segments = contents.pools.get(&key).into_iter().flat_map(|segments| &segments.0);
        Ok(segments.filter(|segment| segment.overlaps(seqs)).cloned().collect())
    }
}
