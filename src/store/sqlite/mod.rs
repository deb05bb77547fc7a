//! The embedded store: one process, one writing thread, a few readers.

mod file;
mod intake;
mod writer;

use std::fs::File;
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;

use parking_lot::Mutex;
use rusqlite::{Connection, OptionalExtension, Row};
use tokio::sync::Semaphore;

use self::intake::Intake;
use self::writer::{Writer, WriterThread};
use super::encoding::{self, Segment};
use super::{Appended, Error, Head, PoolKey, PoolRow, Segments};
use crate::metrics::Metrics;

const READERS: usize = 4;

// Fields drop in order: the writer closes last, which empties the write-ahead log.
pub struct Sqlite {
    readers: Arc<Mutex<Vec<Connection>>>,
    reader_permits: Arc<Semaphore>,
    intake: Arc<Intake>,
    writer: WriterThread,
    _sole_owner: File,
}

impl Sqlite {
    pub fn open(path: &Path, metrics: Arc<Metrics>) -> Result<Self, Error> {
        let path = std::path::absolute(path)?;
        let (connection, tenure, sole_owner) = file::open(&path)?;
        let intake = Arc::new(Intake::default());
        intake.reload(&connection)?;
        let readers = (0..READERS).map(|_| file::open_reader(&path)).collect::<Result<_, _>>()?;
        Ok(Self {
            readers: Arc::new(Mutex::new(readers)),
            reader_permits: Arc::new(Semaphore::new(READERS)),
            writer: WriterThread::spawn(connection, tenure, Arc::clone(&intake), metrics)?,
            intake,
            _sole_owner: sole_owner,
        })
    }

    pub async fn create(&self, pool: PoolRow, events: Segments) -> Result<bool, Error> {
        self.writer.run(move |writer| writer.create(&pool, &events)).await
    }

    pub async fn delete(&self, key: PoolKey) -> Result<bool, Error> {
        self.writer.run(move |writer| writer.delete(key)).await
    }

    pub async fn append(&self, head: Head, events: Segments) -> Result<Appended, Error> {
        self.writer.append(head.key, events).await.map(|()| Appended::Durably)
    }

    pub async fn list(&self, after: &str, limit: u32) -> Result<Vec<String>, Error> {
        let after = after.to_owned();
        self.query(move |db| {
            db.prepare_cached("SELECT profile FROM pools WHERE id > ?1 ORDER BY id LIMIT ?2")?
                .query_map((after, limit), |row| row.get(0))?
                .collect()
        })
        .await
    }

    pub async fn head(&self, id: &str) -> Result<Option<Head>, Error> {
        let id = id.to_owned();
        let find = move |db: &Connection| {
            let mut by_id = db.prepare_cached("SELECT key FROM pools WHERE id = ?1")?;
            by_id.query_row([id], |row| row.get(0).map(PoolKey)).optional()
        };
        let Some(key) = self.query(find).await? else { return Ok(None) };
        let filed = move |db: &Connection| {
            let sql = "SELECT first_seq, last_seq, events FROM segments WHERE pool = ?1
                       ORDER BY first_seq DESC LIMIT 1";
            db.prepare_cached(sql)?.query_row([key.0], segment).optional()
        };
        let last = match self.intake.last(key)? {
            None => self.query(filed).await?,
            newest => newest,
        };
        encoding::head(key, last.as_ref()).map(Some)
    }

    pub async fn definition(&self, key: PoolKey) -> Result<Option<PoolRow>, Error> {
        self.query(move |db| {
            db.prepare_cached("SELECT id, profile, slots FROM pools WHERE key = ?1")?
                .query_row([key.0], |row| {
                    Ok(PoolRow { id: row.get(0)?, profile: row.get(1)?, slots: row.get(2)? })
                })
                .optional()
        })
        .await
    }

    pub async fn read(
        &self,
        key: PoolKey,
        seqs: RangeInclusive<u32>,
    ) -> Result<Vec<Segment>, Error> {
        // The intake first: a segment filed meanwhile is then seen twice, rather than never.
        let newest = self.intake.read(key, &seqs)?;
        if newest.first().is_some_and(|segment| segment.first_seq <= *seqs.start()) {
            return Ok(newest);
        }
        let filed = self.query(move |db| {
            db.prepare_cached(
                "SELECT first_seq, last_seq, events FROM segments
                 WHERE pool = ?1 AND first_seq <= ?3 AND first_seq >=
                     (SELECT max(first_seq) FROM segments WHERE pool = ?1 AND first_seq <= ?2)
                 ORDER BY first_seq",
            )?
            .query_map((key.0, seqs.start(), seqs.end()), segment)?
            .collect::<Result<Vec<_>, _>>()
        });
        let mut segments = filed.await?;
        segments.extend(newest);
        Ok(segments)
    }

    /// Through the writer, so that a process which may no longer write is not ready.
    pub async fn ping(&self) -> Result<(), Error> {
        self.writer.run(Writer::check_tenure).await
    }

    pub async fn exists(&self, key: PoolKey) -> Result<bool, Error> {
        self.query(move |db| {
            db.prepare_cached("SELECT 1 FROM pools WHERE key = ?1")?.exists([key.0])
        })
        .await
    }

    async fn query<T: Send + 'static>(
        &self,
        query: impl FnOnce(&Connection) -> rusqlite::Result<T> + Send + 'static,
    ) -> Result<T, Error> {
        let lost = || Error::Unavailable("no connection for reading is left".into());
        let permit = Arc::clone(&self.reader_permits).acquire_owned().await.map_err(|_| lost())?;
        let readers = Arc::clone(&self.readers);
        tokio::task::spawn_blocking(move || {
            let connection = readers.lock().pop().ok_or_else(lost)?;
            let result = query(&connection);
            readers.lock().push(connection);
            drop(permit);
            Ok(result?)
        })
        .await?
    }
}

fn segment(row: &Row<'_>) -> rusqlite::Result<Segment> {
    Ok(Segment { first_seq: row.get(0)?, last_seq: row.get(1)?, bytes: row.get(2)? })
}
