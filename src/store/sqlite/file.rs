//! Opens a SQLite file: makes sure that it is slotflip's own, claims it, and migrates it.

use std::fs::{File, TryLockError};
use std::io::Read;
use std::path::Path;
use std::time::Duration;

use rusqlite::{Connection, OpenFlags, Transaction, TransactionBehavior};

use crate::store::Error;

/// Never edit one that was released; add another.
const MIGRATIONS: &[&str] = &[include_str!("../../../migrations/sqlite/0001_journal.sql")];
const APPLICATION_ID: i32 = i32::from_be_bytes(*b"SLFP");
const MAGIC: &[u8] = b"SQLite format 3\0";
/// How long to wait for another program, such as a backup, to let go of the file.
pub const BUSY_TIMEOUT: Duration = Duration::from_secs(2);

/// This process's right to write.
#[derive(Debug, Clone, Copy)]
pub struct Tenure(i64);

impl Tenure {
    pub fn check(self, connection: &Connection) -> Result<(), Error> {
        let mut openings = connection.prepare_cached("SELECT count FROM openings")?;
        if openings.query_row([], |row| row.get::<_, i64>(0))? == self.0 {
            return Ok(());
        }
        Err(Error::Superseded)
    }
}

/// The connection for writing, and a lock that keeps other slotflip processes out while it lives.
pub fn open(path: &Path) -> Result<(Connection, Tenure, File), Error> {
    create_or_check(path)?;
    let mut connection = Connection::open(path)?;
    connection.busy_timeout(BUSY_TIMEOUT)?;
    // Before anything is written, in the file or beside it.
    schema_version(&connection)?;
    let sole_owner = claim(path)?;

    let mode: String = connection.query_row("PRAGMA journal_mode = WAL", [], |row| row.get(0))?;
    if mode != "wal" {
        return Err(Error::Unsuitable("its file system does not support SQLite's WAL mode".into()));
    }
    connection.execute_batch(
        "PRAGMA synchronous = FULL;
         PRAGMA fullfsync = ON; -- on macOS, fsync alone stops at the drive's cache
         PRAGMA foreign_keys = ON;
         PRAGMA secure_delete = ON; -- a deleted pool's references must not stay in free pages
         PRAGMA journal_size_limit = 67108864;",
    )?;
    let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
    migrate(&transaction)?;
    let sql = "UPDATE openings SET count = count + 1 RETURNING count";
    let tenure = Tenure(transaction.query_row(sql, [], |row| row.get(0))?);
    transaction.commit()?;
    Ok((connection, tenure, sole_owner))
}

pub fn open_reader(path: &Path) -> Result<Connection, Error> {
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let connection = Connection::open_with_flags(path, flags)?;
    connection.busy_timeout(BUSY_TIMEOUT)?;
    Ok(connection)
}

/// Creates the file for its owner alone, since it holds references and seeds, or else checks it:
/// SQLite would take a very short file for an empty database and overwrite it.
fn create_or_check(path: &Path) -> Result<(), Error> {
    let mut options = File::options();
    options.read(true).write(true).create(true).truncate(false);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let mut start = Vec::new();
    options.open(path)?.take(MAGIC.len() as u64).read_to_end(&mut start)?;
    if start.is_empty() || start == MAGIC { Ok(()) } else { Err(foreign()) }
}

/// The lock is on a file of its own, since one on the database could disturb SQLite's.
fn claim(path: &Path) -> Result<File, Error> {
    let mut name = path.canonicalize()?.into_os_string();
    name.push("-lock");
    let file = File::options().create(true).write(true).truncate(false).open(name)?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::Error(error)) => Err(error.into()),
        Err(TryLockError::WouldBlock) => Err(Error::Unsuitable(
            "it is in use by another slotflip process; stop that one, or run replicas on PostgreSQL"
                .into(),
        )),
    }
}

fn schema_version(connection: &Connection) -> Result<usize, Error> {
    let (owner, version, objects): (i32, i64, u32) = connection.query_row(
        "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
         FROM pragma_application_id, pragma_user_version",
        [],
        |row| row.try_into(),
    )?;
    match (owner, usize::try_from(version), objects) {
        (0, Ok(0), 0) => Ok(0),
        (APPLICATION_ID, Ok(version), _) if version <= MIGRATIONS.len() => Ok(version),
        (APPLICATION_ID, Ok(version), _) => Err(Error::newer_schema(version, MIGRATIONS.len())),
        _ => Err(foreign()),
    }
}

fn migrate(transaction: &Transaction<'_>) -> Result<(), Error> {
    for (version, sql) in (1..).zip(MIGRATIONS).skip(schema_version(transaction)?) {
        transaction.execute_batch(sql)?;
        transaction.pragma_update(None, "user_version", version)?;
        transaction.pragma_update(None, "application_id", APPLICATION_ID)?;
    }
    Ok(())
}

fn foreign() -> Error {
    Error::Unsuitable("it is not a slotflip database, and was left as it is".into())
}
