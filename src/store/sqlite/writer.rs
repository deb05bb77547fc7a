//! The one thread that writes. All appends that are waiting share a commit, whatever their pool.

use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use rusqlite::{Connection, OptionalExtension};
use tokio::sync::{mpsc, oneshot};

use super::file::{BUSY_TIMEOUT, Tenure};
use super::intake::{Contents, Intake};
use crate::metrics::Metrics;
use crate::store::{Error, PoolKey, PoolRow, Segments};

/// Senders wait when this is full; each pool has at most one append under way.
const QUEUE: usize = 1024;
/// The size at which the intake is filed. It bounds both that pause and the work at start-up.
const INTAKE_BYTES: usize = 1 << 20;

const INTO_INTAKE: &str = "INSERT INTO intake VALUES (?1, ?2, ?3, ?4)";
const INTO_SEGMENTS: &str = "INSERT INTO segments VALUES (?1, ?2, ?3, ?4)";

type Reply<T> = oneshot::Sender<Result<T, Error>>;

enum Job {
    Append(PoolKey, Segments, Reply<()>),
    Alone(Box<dyn FnOnce(&Writer) + Send>),
}

/// Dropping this finishes the queued work and closes the database.
pub struct WriterThread {
    jobs: mpsc::Sender<Job>,
    _thread: JoinOnDrop,
}

struct JoinOnDrop(Option<JoinHandle<()>>);

impl Drop for JoinOnDrop {
    fn drop(&mut self) {
        // A panic in the thread has been reported where it happened.
        let _ = self.0.take().map(JoinHandle::join);
    }
}

impl WriterThread {
    pub fn spawn(
        db: Connection,
        tenure: Tenure,
        intake: Arc<Intake>,
        metrics: Arc<Metrics>,
    ) -> Result<Self, Error> {
        let (jobs, queue) = mpsc::channel(QUEUE);
        let writer = Writer { db, tenure, intake, metrics };
        let thread = std::thread::Builder::new().name("sqlite".into());
        Ok(Self { jobs, _thread: JoinOnDrop(Some(thread.spawn(move || writer.serve(queue))?)) })
    }

    pub async fn append(&self, key: PoolKey, events: Segments) -> Result<(), Error> {
        self.ask(|reply| Job::Append(key, events, reply)).await
    }

    pub async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Writer) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        self.ask(|reply| Job::Alone(Box::new(|writer| drop(reply.send(work(writer)))))).await
    }

    async fn ask<T>(&self, job: impl FnOnce(Reply<T>) -> Job) -> Result<T, Error> {
        let stopped = || Error::Unavailable("the database's writer has stopped".into());
        let (reply, answer) = oneshot::channel();
        self.jobs.send(job(reply)).await.map_err(|_| stopped())?;
        answer.await.map_err(|_| stopped())?
    }
}

pub struct Writer {
    db: Connection,
    tenure: Tenure,
    intake: Arc<Intake>,
    metrics: Arc<Metrics>,
}

impl Writer {
    fn serve(&self, mut queue: mpsc::Receiver<Job>) {
        let (mut jobs, mut appends, mut replies) = (Vec::new(), Vec::new(), Vec::new());
        while queue.blocking_recv_many(&mut jobs, QUEUE) > 0 {
            for job in jobs.drain(..) {
                match job {
                    Job::Alone(work) => work(self),
                    Job::Append(key, events, reply) => {
                        appends.push((key, events));
                        replies.push(reply);
                    }
                }
            }
            if !appends.is_empty() {
                let result = self.append(&mut appends);
                appends.clear();
                replies.drain(..).for_each(|reply| drop(reply.send(result.clone())));
            }
        }
    }

    pub fn check_tenure(&self) -> Result<(), Error> {
        self.tenure.check(&self.db)
    }

    pub fn create(&self, pool: &PoolRow, events: &Segments) -> Result<bool, Error> {
        self.transaction(|| {
            let sql = "INSERT INTO pools (id, profile, slots) VALUES (?1, ?2, ?3)
                       ON CONFLICT (id) DO NOTHING RETURNING key";
            let row = (&pool.id, &pool.profile, &pool.slots);
            let key = self.db.query_row(sql, row, |row| row.get(0).map(PoolKey)).optional()?;
            key.map(|key| self.insert(INTO_SEGMENTS, key, events))
                .transpose()
                .map(|key| key.is_some())
        })
    }

    pub fn delete(&self, key: PoolKey) -> Result<bool, Error> {
        let deleted = self.transaction(|| {
            self.db.execute("DELETE FROM intake WHERE pool = ?1", [key.0])?;
            Ok(self.db.execute("DELETE FROM pools WHERE key = ?1", [key.0])?)
        })?;
        self.intake.contents()?.pools.remove(&key);
        // Old copies of the pool's pages are in the log. Every pool waits meanwhile, so if a
        // reader is in the way for long, they stay until the log is overwritten.
        self.db.busy_timeout(Duration::from_millis(50))?;
        let _ = self.db.execute_batch("PRAGMA wal_checkpoint(TRUNCATE)");
        self.db.busy_timeout(BUSY_TIMEOUT)?;
        Ok(deleted > 0)
    }

    fn append(&self, appends: &mut Vec<(PoolKey, Segments)>) -> Result<(), Error> {
        if self.intake.contents().is_ok_and(|contents| contents.bytes >= INTAKE_BYTES) {
            self.file_intake()?;
        }
        let began = Instant::now();
        self.transaction(|| {
            appends.iter().try_for_each(|(key, events)| self.insert(INTO_INTAKE, *key, events))
        })?;
        self.metrics.record_commit(appends.iter().map(|(_, events)| events.events()).sum(), began);
        let mut contents = self.intake.contents()?;
        for (key, events) in appends.drain(..) {
            events.0.into_iter().for_each(|segment| contents.add(key, segment));
        }
        Ok(())
    }

    /// Moves the intake into `segments`, where each pool's short runs become long ones.
    fn file_intake(&self) -> Result<(), Error> {
        self.transaction(|| {
            for (&key, events) in &self.intake.contents()?.pools {
                self.insert(INTO_SEGMENTS, key, events)?;
            }
            Ok(self.db.execute("DELETE FROM intake", [])?)
        })?;
        *self.intake.contents()? = Contents::default();
        Ok(())
    }

    fn insert(&self, sql: &str, key: PoolKey, events: &Segments) -> Result<(), Error> {
        let mut insert = self.db.prepare_cached(sql)?;
        for segment in &events.0 {
            insert.execute((key.0, segment.first_seq, segment.last_seq, &segment.bytes))?;
        }
        Ok(())
    }

    fn transaction<T>(&self, work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        let run = |sql| self.db.prepare_cached(sql)?.execute([]);
        if self.intake.contents().is_err() {
            self.intake.reload(&self.db)?;
        }
        run("BEGIN IMMEDIATE")?;
        let result = self
            .check_tenure()
            .and_then(|()| work())
            .and_then(|value| run("COMMIT").map(|_| value).map_err(Error::from));
        if result.is_err()
            && let Err(error) = self.intake.reload(&self.db)
        {
            tracing::error!(%error, "cannot read the database back after a failed commit");
        }
        result
    }
}
