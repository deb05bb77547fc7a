//! A process's right to write. The file counts who has claimed it, and only the latest may, so
//! two processes cannot both write even if the lock file is removed.

use std::cell::Cell;

use rusqlite::{Connection, Transaction, TransactionBehavior};

use crate::store::Error;

#[derive(Debug, Clone, Copy)]
enum State {
    /// With SQLite's `data_version`, which changes when another connection commits.
    Unclaimed(i64),
    Claimed(i64),
}

pub struct WriteClaim(Cell<State>);

impl WriteClaim {
    /// A claim is a write. If the disk is too full for it, reads are served meanwhile.
    pub fn begin(db: &Connection) -> Result<Self, Error> {
        let claim = Self(Cell::new(State::Unclaimed(number(db, "PRAGMA data_version")?)));
        if let Err(error) = claim.record(db) {
            tracing::warn!(%error, "cannot write to the database; serving reads until there is room");
        }
        Ok(claim)
    }

    /// Makes the claim that `begin` could not. Call it outside a transaction.
    pub fn complete(&self, db: &Connection) -> Result<(), Error> {
        if let State::Claimed(_) = self.0.get() {
            return Ok(());
        }
        self.check(db)?;
        self.record(db)
    }

    pub fn check(&self, db: &Connection) -> Result<(), Error> {
        let (sql, expected) = match self.0.get() {
            State::Unclaimed(version) => ("PRAGMA data_version", version),
            State::Claimed(count) => ("SELECT count FROM openings", count),
        };
        if number(db, sql)? == expected { Ok(()) } else { Err(Error::Superseded) }
    }

    fn record(&self, db: &Connection) -> Result<(), Error> {
        let transaction = Transaction::new_unchecked(db, TransactionBehavior::Immediate)?;
        let count = number(db, "UPDATE openings SET count = count + 1 RETURNING count")?;
        transaction.commit()?;
        self.0.set(State::Claimed(count));
        Ok(())
    }
}

fn number(db: &Connection, sql: &str) -> Result<i64, Error> {
    Ok(db.prepare_cached(sql)?.query_row([], |row| row.get(0))?)
}
