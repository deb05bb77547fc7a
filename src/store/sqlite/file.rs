//! Opens a SQLite file: makes sure that it is slotflip's own, claims it, and migrates it.

use std::fs::{File, TryLockError};
use std::io::Read;
use std::path::Path;
use std::time::Duration;

use rusqlite::config::DbConfig;
use rusqlite::{Connection, OpenFlags};

use super::schema::{self, foreign};
use crate::store::Error;

const MAGIC: &[u8] = b"SQLite format 3\0";
/// How long to wait for another program, such as a backup, to let go of the file.
pub const BUSY_TIMEOUT: Duration = Duration::from_secs(2);
/// On macOS, `fsync` alone stops at the drive's cache.
const DURABLY: &str = "PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;";

/// A database that this process alone writes to.
pub struct Claimed {
    pub writer: Connection,
    pub checkpointer: Connection,
    pub readers: Vec<Connection>,
    /// Keeps other slotflip processes out while it lives.
    pub lock: File,
}

pub fn open(path: &Path, readers: usize) -> Result<Claimed, Error> {
    create_or_check(path)?;
    let mut vfs = None;
    let mut writer = connect(path, OpenFlags::SQLITE_OPEN_READ_WRITE, vfs)?;
    // Before anything is written, in the file or beside it.
    if let Err(Error::Unavailable(cause)) = schema::version(&writer) {
        // Even reading needs a `-shm` file, which a full disk has no room for. This way keeps
        // that in memory, at the price of locking other programs out.
        vfs = Some("unix-excl");
        writer = connect(path, OpenFlags::SQLITE_OPEN_READ_WRITE, vfs)?;
        schema::version(&writer).map_err(|_| Error::Unavailable(cause.clone()))?;
        tracing::warn!(
            cause,
            "the disk seems full; until a restart, backups cannot read the database"
        );
    }
    schema::version(&writer)?;
    let lock = claim(path)?;

    let mode: String = writer.query_row("PRAGMA journal_mode = WAL", [], |row| row.get(0))?;
    if mode != "wal" {
        return Err(Error::Unsuitable("its file system does not support SQLite's WAL mode".into()));
    }
    writer.execute_batch(DURABLY)?;
    writer.execute_batch(
        "PRAGMA foreign_keys = ON;
         PRAGMA secure_delete = ON; -- a deleted pool's references must not stay in free pages
         PRAGMA journal_size_limit = 67108864;",
    )?;
    schema::migrate(&mut writer)?;
    let checkpointer = connect(path, OpenFlags::SQLITE_OPEN_READ_WRITE, vfs)?;
    checkpointer.execute_batch(DURABLY)?;
    let readers = (0..readers).map(|_| connect(path, OpenFlags::SQLITE_OPEN_READ_ONLY, vfs));
    Ok(Claimed { writer, checkpointer, readers: readers.collect::<Result<_, _>>()?, lock })
}

/// A connection that sees the database as it is now, whatever a serving process writes later.
pub fn open_snapshot(path: &Path) -> Result<Connection, Error> {
    check_start(&File::open(path)?)?;
    let connection = connect(path, OpenFlags::SQLITE_OPEN_READ_ONLY, None)?;
    connection.execute_batch("BEGIN")?;
    match schema::version(&connection)? {
        0 => Err(foreign()),
        1 => Err(Error::older_schema()),
        // It has no parts, and lacks only their table.
        2 => {
            connection.execute_batch("CREATE TEMP TABLE parts (pool, seq, number, bytes)")?;
            Ok(connection)
        }
        _ => Ok(connection),
    }
}

fn connect(path: &Path, access: OpenFlags, vfs: Option<&str>) -> Result<Connection, Error> {
    let flags = access | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let connection = match vfs {
        Some(vfs) => Connection::open_with_flags_and_vfs(path, flags, vfs),
        None => Connection::open_with_flags(path, flags),
    }?;
    connection.busy_timeout(BUSY_TIMEOUT)?;
    connection.set_prepared_statement_cache_capacity(32);
    // A container may have no folder for temporary files, and none may hold a deleted reference.
    connection.pragma_update(None, "temp_store", "MEMORY")?;
    // Or else a query over a range is planned again for each new pair of bounds.
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
    Ok(connection)
}

/// Creates the file for its owner alone, since it holds references and seeds, or else checks it.
fn create_or_check(path: &Path) -> Result<(), Error> {
    let mut options = File::options();
    options.read(true).write(true).create(true).truncate(false);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    check_start(&options.open(path)?)
}

/// SQLite would take a very short file for an empty database and overwrite it.
fn check_start(file: &File) -> Result<(), Error> {
    let mut start = Vec::new();
    file.take(MAGIC.len() as u64).read_to_end(&mut start)?;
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
