//! The one thread that writes. All appends that are waiting share a commit, whatever their pool.

use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Instant;

use rusqlite::Connection;
use tokio::sync::{Mutex, mpsc, oneshot};

use super::claim::WriteClaim;
use super::intake::Intake;
use super::quarantine::Quarantine;
use super::{deliveries, parts, rows};
use crate::metrics::Metrics;
use crate::pool::Update;
use crate::store::checksum::Checksum;
use crate::store::pool_row::encode_profile;
use crate::store::segment::Segment;
use crate::store::{Commit, Error, Head, PoolKey, PoolRow, Segments};

/// Senders wait when this is full; each pool has at most one append under way.
const QUEUE: usize = 1024;
/// The intake is filed once it holds a page for each of its pools, within these bounds: sooner
/// would write more pages, and later would pause the commits for longer.
const PAGE_BYTES: usize = 4 << 10;
const LEAST_INTAKE_BYTES: usize = 64 << 10;
const MOST_INTAKE_BYTES: usize = 1 << 20;

const INTO_INTAKE: &str = "INSERT INTO intake VALUES (?1, ?2, ?3, ?4, ?5, ?6)";
const INTO_SEGMENTS: &str = "INSERT INTO segments VALUES (?1, ?2, ?3, ?4, ?5, ?6)";

/// The segments' checksums, if their events were written ahead as parts.
type Ahead<'a> = Option<&'a [Checksum]>;
type Reply<T> = oneshot::Sender<Result<T, Error>>;

enum Task {
    Append(PoolKey, Commit, Reply<()>),
    Alone(Box<dyn FnOnce(&Writer) + Send>),
}

/// Dropping this finishes the queued work and closes the database.
pub struct WriterThread {
    checkpointer: Arc<Mutex<Connection>>,
    jobs: mpsc::Sender<Task>,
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
        checkpointer: Connection,
        intake: Arc<Intake>,
        metrics: Arc<Metrics>,
    ) -> Result<Self, Error> {
        let claim = WriteClaim::begin(&db)?;
        intake.reload(&db)?;
        let (jobs, queue) = mpsc::channel(QUEUE);
        let writer = Writer { db, claim, intake, quarantine: Quarantine::default(), metrics };
        let thread = std::thread::Builder::new().name("sqlite".into());
        Ok(Self {
            checkpointer: Arc::new(checkpointer.into()),
            jobs,
            _thread: JoinOnDrop(Some(thread.spawn(move || writer.serve(queue))?)),
        })
    }

    pub async fn append(&self, key: PoolKey, commit: Commit) -> Result<(), Error> {
        self.ask(|reply| Task::Append(key, commit, reply)).await
    }

    pub async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Writer) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        self.ask(|reply| Task::Alone(Box::new(|writer| drop(reply.send(work(writer)))))).await
    }

    /// For one step of a large write. Steps take turns, so another pool waits for one at most.
    pub async fn step<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Writer) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        let checkpointer = Arc::clone(&self.checkpointer).lock_owned().await;
        let value = self.run(work).await?;
        // Or else the writer would copy megabytes of log into the file at once. It still does
        // that for whatever this fails to copy.
        let copy = move || checkpointer.query_row("PRAGMA wal_checkpoint(PASSIVE)", [], |_| Ok(()));
        drop(tokio::task::spawn_blocking(copy).await);
        Ok(value)
    }

    async fn ask<T>(&self, job: impl FnOnce(Reply<T>) -> Task) -> Result<T, Error> {
        let stopped = || Error::Unavailable("the database's writer has stopped".into());
        let (reply, answer) = oneshot::channel();
        self.jobs.send(job(reply)).await.map_err(|_| stopped())?;
        answer.await.map_err(|_| stopped())?
    }
}

pub struct Writer {
    pub db: Connection,
    claim: WriteClaim,
    pub intake: Arc<Intake>,
    pub quarantine: Quarantine,
    metrics: Arc<Metrics>,
}

impl Writer {
    fn serve(&self, mut queue: mpsc::Receiver<Task>) {
        let mut jobs = Vec::new();
        let mut appends = Vec::new();
        let mut replies = Vec::new();
        while queue.blocking_recv_many(&mut jobs, QUEUE) > 0 {
            for job in jobs.drain(..) {
                match job {
                    Task::Alone(work) => work(self),
                    Task::Append(key, commit, reply) => {
                        appends.push((key, commit));
                        replies.push((key, reply));
                    }
                }
            }
            if !appends.is_empty() {
                let result = self.append(&mut appends);
                appends.clear();
                for (key, reply) in replies.drain(..) {
                    drop(reply.send(self.quarantine.check(key).and(result.clone())));
                }
            }
        }
    }

    pub fn check_claim(&self) -> Result<(), Error> {
        self.claim.check(&self.db)
    }

    /// If its slots were written `ahead`, that gives their key and checksums.
    pub fn create(
        &self,
        pool: &PoolRow,
        commit: &Commit,
        ahead: Option<(PoolKey, (Checksum, Checksum))>,
    ) -> Result<bool, Error> {
        self.transaction(|| {
            if rows::key(&self.db, &pool.id)?.is_some() {
                return Ok(false);
            }
            let (key, (profile, definition)) = match ahead {
                Some(known) => known,
                None => rows::unused_key(&self.db).map(|key| (key, pool.checksums(key)))?,
            };
            let sql =
                "INSERT INTO pools (key, id, profile, slots, profile_checksum, definition_checksum)
                       VALUES (?1, ?2, ?3, ?4, ?5, ?6)";
            self.db
                .execute(sql, (key.0, &pool.id, &pool.profile, &pool.slots, profile, definition))?;
            self.file(key, &commit.events, None)?;
            // An imported history is no news to a webhook's receiver.
            deliveries::mark(&self.db, key, commit.events.events())?;
            self.update_facts(key, commit).map(|()| true)
        })
    }

    fn append(&self, appends: &mut Vec<(PoolKey, Commit)>) -> Result<(), Error> {
        let due = |pools: usize| (pools * PAGE_BYTES).clamp(LEAST_INTAKE_BYTES, MOST_INTAKE_BYTES);
        if self.intake.contents().is_ok_and(|held| held.bytes >= due(held.pools.len())) {
            self.file_intake()?;
        }
        let began = Instant::now();
        self.shared_transaction(|| {
            for (key, commit) in appends.iter().filter(|(key, _)| !self.quarantine.holds(*key)) {
                // The intake is every pool's, so a failure there is not held against this one.
                self.insert(INTO_INTAKE, *key, &commit.events, None)?;
                self.quarantine.part(*key, || self.update_facts(*key, commit))?;
            }
            Ok(())
        })?;
        appends.retain(|&(key, _)| !self.quarantine.holds(key));
        self.metrics
            .record_commit(appends.iter().map(|(_, commit)| commit.events.events()).sum(), began);
        let mut contents = self.intake.contents()?;
        for (key, commit) in appends.drain(..) {
            commit.events.0.into_iter().for_each(|segment| contents.add(key, segment));
        }
        Ok(())
    }

    /// Stores one pool's `commit` past the intake, with whatever it erases.
    pub fn file_at_once(&self, head: Head, commit: &Commit, ahead: Ahead<'_>) -> Result<(), Error> {
        self.file_intake_of(head.key)?;
        self.quarantine.check(head.key)?;
        let began = Instant::now();
        self.transaction(|| {
            commit.erasure.iter().try_for_each(|erasure| self.scrub(head, erasure))?;
            self.file(head.key, &commit.events, ahead)?;
            self.update_facts(head.key, commit)
        })?;
        self.metrics.record_commit(commit.events.events(), began);
        Ok(())
    }

    /// Leaves none of this pool's events in the intake, unless it is damaged.
    pub fn file_intake_of(&self, key: PoolKey) -> Result<(), Error> {
        let has_none = self.intake.contents().is_ok_and(|held| !held.pools.contains_key(&key));
        if has_none { Ok(()) } else { self.file_intake() }
    }

    /// Moves the intake into `segments`, where each pool's short runs become long ones.
    fn file_intake(&self) -> Result<(), Error> {
        self.shared_transaction(|| {
            let contents = self.intake.contents()?;
            for (&key, events) in &contents.pools {
                self.quarantine.part(key, || self.file(key, events, None))?;
            }
            let rows: Vec<_> = contents.damaged.keys().map(i64::to_string).collect();
            let pools: Vec<_> =
                self.quarantine.keys().iter().map(|key| key.0.to_string()).collect();
            // Without a condition, SQLite frees and overwrites whole pages.
            let condition = if rows.is_empty() && pools.is_empty() {
                String::new()
            } else {
                format!(
                    "WHERE rowid NOT IN ({}) AND pool NOT IN ({})",
                    rows.join(","),
                    pools.join(",")
                )
            };
            Ok(self.db.execute(&format!("DELETE FROM intake {condition}"), []).map(drop)?)
        })?;
        let mut contents = self.intake.contents()?;
        contents.pools.retain(|&key, _| self.quarantine.holds(key));
        contents.bytes = 0;
        Ok(())
    }

    fn file(&self, key: PoolKey, events: &Segments, ahead: Ahead<'_>) -> Result<(), Error> {
        if ahead.is_none() {
            parts::remove_loose(&self.db, key, u32::MAX)?;
        }
        self.insert(INTO_SEGMENTS, key, events, ahead)?;
        let seq = events.0.last().map_or(0, |segment| segment.last_seq);
        self.db.prepare_cached("REPLACE INTO heads VALUES (?1, ?2)")?.execute((key.0, seq))?;
        Ok(())
    }

    fn update_facts(&self, key: PoolKey, commit: &Commit) -> Result<(), Error> {
        match commit.deadline {
            Update::Keep => 0,
            Update::Set(None) => {
                self.db.prepare_cached("DELETE FROM deadlines WHERE pool = ?1")?.execute([key.0])?
            }
            Update::Set(Some(at)) => self
                .db
                .prepare_cached("REPLACE INTO deadlines VALUES (?1, ?2)")?
                .execute([key.0, at.micros()])?,
        };
        if let Some(profile) = &commit.profile {
            let (json, checksum) = encode_profile(key, profile)?;
            let sql =
                "UPDATE pools SET first_profile = coalesce(first_profile, profile), profile = ?2,
                       profile_checksum = ?3 WHERE key = ?1";
            self.db.execute(sql, (key.0, json, checksum))?;
        }
        Ok(())
    }

    fn insert(
        &self,
        sql: &str,
        key: PoolKey,
        events: &Segments,
        ahead: Ahead<'_>,
    ) -> Result<(), Error> {
        let mut insert = self.db.prepare_cached(sql)?;
        for (index, segment) in events.0.iter().enumerate() {
            let Segment { first_seq, last_seq, bytes } = segment;
            let checksum =
                ahead.map_or_else(|| segment.checksum(key), |checksums| checksums[index]);
            insert.execute((key.0, first_seq, last_seq, &bytes.events, &bytes.notes, checksum))?;
        }
        Ok(())
    }

    fn shared_transaction(&self, work: impl Fn() -> Result<(), Error>) -> Result<(), Error> {
        self.quarantine.retry(|| self.transaction(&work))
    }

    pub fn transaction<T>(&self, work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        let run = |sql| self.db.prepare_cached(sql)?.execute([]);
        if self.intake.contents().is_err() {
            self.recover()?;
        }
        self.claim.complete(&self.db)?;
        run("BEGIN IMMEDIATE")?;
        let result = self
            .check_claim()
            .and_then(|()| work())
            .and_then(|value| run("COMMIT").map(|_| value).map_err(Error::from));
        if result.is_err()
            && let Err(error) = self.recover()
        {
            tracing::error!(%error, "cannot read the database back after a failed commit");
        }
        result
    }

    /// Learns what became of a transaction that failed.
    fn recover(&self) -> Result<(), Error> {
        if !self.db.is_autocommit() {
            self.db.execute_batch("ROLLBACK").inspect_err(|_| self.intake.forget())?;
        }
        self.intake.reload(&self.db)
    }
}
