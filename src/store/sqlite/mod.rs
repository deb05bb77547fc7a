//! The embedded store: one process, one writing thread, a few readers.

mod claim;
mod deliveries;
mod file;
mod intake;
mod keys;
mod parts;
mod quarantine;
mod readers;
mod removal;
mod rows;
mod schema;
mod writer;

use std::fs::File;
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicI64;
use std::time::Duration;

use rusqlite::Connection;
use tokio::sync::RwLock;

use self::intake::Intake;
use self::readers::Readers;
use self::writer::{Writer, WriterThread};
use super::pool_row::{DefinitionRow, ProfileRow, SMALL_SLOTS_BYTES};
use super::segment::{self, Segment};
use super::{Appended, Commit, Error, Head, PoolKey, PoolRow};
use crate::metrics::Metrics;
use crate::pool::Moment;

const READERS: usize = 4;
/// So many events lie on a few pages.
const BRIEF_EVENTS: usize = 256;
/// How long to go on trying to empty the log while a reader, such as a backup, is in the way.
const LOG_TRIES: u32 = 12;
const LOG_PAUSE: Duration = Duration::from_millis(200);

// Fields drop in order: the writer closes last, which empties the write-ahead log.
pub struct Sqlite {
    #[cfg(test)]
    pub rehearsal: Option<Arc<super::rehearsal::Rehearsal>>,
    readers: Readers,
    intake: Arc<Intake>,
    keys_version: Arc<AtomicI64>,
    /// Shared by the commits that are writing parts, which look loose meanwhile.
    parts_under_way: RwLock<()>,
    /// With the lock on the file. None if it was opened to read.
    writer: Option<(WriterThread, File)>,
}

impl Sqlite {
    pub fn open(path: &Path, metrics: Arc<Metrics>) -> Result<Self, Error> {
        let file::Claimed { writer, checkpointer, readers, lock } =
            file::open(&std::path::absolute(path)?, READERS)?;
        let intake = Arc::new(Intake::default());
        let writer = WriterThread::spawn(writer, checkpointer, Arc::clone(&intake), metrics)?;
        Ok(Self::new(readers, intake, Some((writer, lock))))
    }

    pub fn open_to_read(path: &Path) -> Result<Self, Error> {
        let snapshot = file::open_snapshot(&std::path::absolute(path)?)?;
        let intake = Intake::default();
        intake.reload(&snapshot)?;
        Ok(Self::new(vec![snapshot], Arc::new(intake), None))
    }

    fn new(
        readers: Vec<Connection>,
        intake: Arc<Intake>,
        writer: Option<(WriterThread, File)>,
    ) -> Self {
        Self {
            #[cfg(test)]
            rehearsal: None,
            readers: Readers::new(readers),
            intake,
            keys_version: Arc::default(),
            parts_under_way: RwLock::default(),
            writer,
        }
    }

    pub async fn create(&self, pool: PoolRow, commit: Commit) -> Result<bool, Error> {
        if pool.slots.len() > parts::MOST_BYTES {
            return self.create_in_parts(pool, commit).await;
        }
        self.writer()?.run(move |writer| writer.create(&pool, &commit, None)).await
    }

    /// The pool is gone after the first commit. Its events then go a few at a time, between the
    /// commits of other pools.
    pub async fn delete(&self, key: PoolKey) -> Result<bool, Error> {
        let existed = self.writer()?.run(move |writer| writer.begin_delete(key)).await?;
        self.purge().await.map(|_| existed)
    }

    pub async fn purge(&self) -> Result<bool, Error> {
        while self.writer()?.step(Writer::purge_some).await? {}
        self.sweep_all().await?;
        for _ in 0..LOG_TRIES {
            if self.writer()?.step(Writer::empty_log).await? {
                return Ok(true);
            }
            tokio::time::sleep(LOG_PAUSE).await;
        }
        Ok(false)
    }

    pub async fn append(&self, head: Head, commit: Commit) -> Result<Appended, Error> {
        let stored = if commit.events.bytes() > parts::MOST_BYTES {
            Box::pin(self.append_in_parts(head, commit)).await
        } else if commit.erasure.is_some() {
            self.writer()?.step(move |writer| writer.file_at_once(head, &commit, None)).await
        } else {
            self.writer()?.append(head.key, commit).await
        };
        stored.map(|()| Appended::Durably)
    }

    pub async fn list(&self, after: &str, limit: u32) -> Result<Vec<ProfileRow>, Error> {
        let after = after.to_owned();
        self.query(move |db| rows::list(db, &after, limit)).await
    }

    pub async fn overdue(&self, now: Moment, limit: u32) -> Result<Vec<String>, Error> {
        self.query(move |db| rows::overdue(db, now.micros(), limit)).await
    }

    pub async fn find(&self, id: &str) -> Result<Option<ProfileRow>, Error> {
        let id = id.to_owned();
        self.readers.briefly(move |db| rows::find(db, &id)).await
    }

    pub async fn head(&self, id: &str) -> Result<Option<Head>, Error> {
        let id = id.to_owned();
        let Some(key) = self.readers.briefly(move |db| rows::key(db, &id)).await? else {
            return Ok(None);
        };
        // The intake first, as in `read`. What is filed must end where it should all the same.
        let newest = self.intake.last(key)?;
        let (last, expected) = self.readers.briefly(move |db| rows::last_filed(db, key)).await?;
        let head = segment::head(key, last.map(|row| row.check(key)).transpose()?.as_ref())?;
        if expected == Some(head.seq.into()) {
            newest.map_or(Ok(head), |newest| segment::head(key, Some(&newest))).map(Some)
        } else if self.exists(key).await? {
            Err(Error::Corrupt(format!("its journal should not end at event {}", head.seq)))
        } else {
            Ok(None)
        }
    }

    pub async fn definition(
        &self,
        key: PoolKey,
        most_bytes: u32,
    ) -> Result<Option<DefinitionRow>, Error> {
        let query = move |db: &Connection| rows::definition(db, key, most_bytes);
        if most_bytes <= SMALL_SLOTS_BYTES {
            self.readers.briefly(query).await
        } else {
            self.query(query).await
        }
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
        let is_brief = seqs.size_hint().0 <= BRIEF_EVENTS;
        let query = move |db: &Connection| rows::filed(db, key, &seqs);
        let filed =
            if is_brief { self.readers.briefly(query).await } else { self.query(query).await }?;
        filed.into_iter().map(|row| row.check(key)).chain(newest.into_iter().map(Ok)).collect()
    }

    /// Through the writer, so that a process which may no longer write is not ready.
    pub async fn ping(&self) -> Result<(), Error> {
        self.writer()?.run(Writer::check_claim).await
    }

    pub async fn exists(&self, key: PoolKey) -> Result<bool, Error> {
        self.query(move |db| rows::exists(db, key)).await
    }

    pub async fn structural_faults(&self) -> Result<Vec<String>, Error> {
        self.query(rows::structural_faults).await
    }

    fn writer(&self) -> Result<&WriterThread, Error> {
        let writer = self.writer.as_ref().map(|(writer, _)| writer);
        writer.ok_or_else(|| Error::Unsuitable("it was opened only to be read".into()))
    }

    /// In a transaction of its own.
    async fn write<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Connection) -> rusqlite::Result<T> + Send + 'static,
    ) -> Result<T, Error> {
        self.writer()?.run(|writer| writer.transaction(|| Ok(work(&writer.db)?))).await
    }

    async fn query<T: Send + 'static>(
        &self,
        query: impl FnOnce(&Connection) -> rusqlite::Result<T> + Send + 'static,
    ) -> Result<T, Error> {
        self.readers.on_a_thread(query).await
    }
}
