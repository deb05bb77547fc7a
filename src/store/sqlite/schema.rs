//! Tells which schema a file has, and brings it up to date.

use rusqlite::{Connection, TransactionBehavior};

use crate::store::Error;
use crate::store::checksum::checksum;

/// Never edit one that was released; add another.
const MIGRATIONS: &[&str] = &[
    include_str!("../../../migrations/sqlite/0001_journal.sql"),
    include_str!("../../../migrations/sqlite/0002_diary.sql"),
    include_str!("../../../migrations/sqlite/0003_parts.sql"),
];
const CURRENT: usize = MIGRATIONS.len();
const APPLICATION_ID: i32 = i32::from_be_bytes(*b"SLFP");

/// 0 for an empty file.
pub fn version(connection: &Connection) -> Result<usize, Error> {
    let (owner, version, objects): (i32, i64, u32) = connection.query_row(
        "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
         FROM pragma_application_id, pragma_user_version",
        [],
        |row| row.try_into(),
    )?;
    match (owner, usize::try_from(version), objects) {
        (0, Ok(0), 0) => Ok(0),
        (APPLICATION_ID, Ok(version), _) if version <= CURRENT => Ok(version),
        (APPLICATION_ID, Ok(version), _) => Err(Error::newer_schema(version, CURRENT)),
        _ => Err(foreign()),
    }
}

pub fn migrate(connection: &mut Connection) -> Result<(), Error> {
    let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
    for (version, sql) in (1..).zip(MIGRATIONS).skip(version(&transaction)?) {
        transaction.execute_batch(sql)?;
        if version == 2 {
            add_checksums(&transaction)?;
        }
        transaction.pragma_update(None, "user_version", version)?;
        transaction.pragma_update(None, "application_id", APPLICATION_ID)?;
    }
    Ok(transaction.commit()?)
}

/// The part of migration 2 that SQLite has no function for.
fn add_checksums(db: &Connection) -> rusqlite::Result<()> {
    const SEGMENT: &str = "pool, first_seq, last_seq, events, notes";
    for (table, column, covered) in [
        ("pools", "profile_checksum", "key, id, profile"),
        ("pools", "definition_checksum", "key, profile, slots"),
        ("segments", "checksum", SEGMENT),
        ("intake", "checksum", SEGMENT),
    ] {
        let mut update =
            db.prepare(&format!("UPDATE {table} SET {column} = ?2 WHERE rowid = ?1"))?;
        let mut select = db.prepare(&format!("SELECT rowid, {covered} FROM {table}"))?;
        let columns = 1..select.column_count();
        let mut rows = select.query([])?;
        while let Some(row) = rows.next()? {
            let values = || columns.clone().filter_map(|column| row.get_ref(column).ok());
            let numbers: Vec<_> = values().filter_map(|value| value.as_i64().ok()).collect();
            let parts: Vec<_> = values().filter_map(|value| value.as_bytes().ok()).collect();
            update.execute((row.get::<_, i64>(0)?, checksum(&numbers, &parts)))?;
        }
    }
    Ok(())
}

pub fn foreign() -> Error {
    Error::Unsuitable("it is not a slotflip database, and was left as it is".into())
}
