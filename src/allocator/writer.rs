//! The path of every change to a pool.
//!
//! A handler only queues its command, since a dropped connection can end a handler at any
//! `await`. The pool's writer, a task of its own, takes all that waits, decides in order,
//! commits once, and answers. It never waits for a batch to fill.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::Instant;

use futures_util::FutureExt;
use tokio::sync::oneshot;

use super::blocking::run_blocking_if;
use super::cache::{Cache, Need};
use super::entry::PoolEntry;
use super::loaded::LoadedPool;
use super::queue::{Job, Submission, Writer};
use super::{Allocator, Error, PoolHandle};
use crate::metrics::Tally;
use crate::pool::{GrowthLimits, Outcome, Reason};
use crate::store::{Appended, EventFingerprint, Head, PoolLock, Segments};

/// One try without the lock, one with it, and room for the pool to be replaced in between.
const ATTEMPTS: usize = 4;
/// With more than this to read, a replica catches up without holding everyone else up.
const MOST_EVENTS_UNDER_LOCK: u32 = 200_000;

type Outcomes = Vec<Result<Outcome, Error>>;

impl Allocator {
    /// Queues a command and waits until its outcome is on disk.
    pub(super) async fn submit(
        self: &Arc<Self>,
        id: &str,
        submission: Submission,
    ) -> Result<(PoolHandle, Outcome), Error> {
        let entry = self.table.entry(id)?;
        let (reply, answer) = oneshot::channel();
        let job = Job { submission, reply };
        let weight = job.weight().cast_signed() as i64;

        let waiting = self.metrics.queue_depth.inc_by(weight) + weight;
        let queued = if waiting.unsigned_abs() > self.total_queue_limit() as u64 {
            Err(Error::Overloaded)
        } else {
            entry.queue.push(job, self.settings.queue_limit)
        };
        if let Writer::Needed =
            queued.inspect_err(|_| _ = self.metrics.queue_depth.dec_by(weight))?
        {
            self.tasks.spawn(Arc::clone(self).write(entry));
        }
        answer.await.map_err(Error::internal)?
    }

    async fn write(self: Arc<Self>, entry: Arc<PoolEntry>) {
        loop {
            let mut cache = entry.cache.lock().await;
            let jobs = entry.queue.take_all();
            if jobs.is_empty() {
                return;
            }
            let result =
                AssertUnwindSafe(self.commit(&entry, &mut cache, &jobs)).catch_unwind().await;
            let result = result.unwrap_or_else(|_| {
                cache.forget();
                Err(Error::internal("a pool's writer panicked"))
            });
            entry.note_size(&cache);
            drop(cache);
            self.answer(jobs, result);
        }
    }

    async fn commit(
        &self,
        entry: &PoolEntry,
        cache: &mut Cache,
        jobs: &[Job],
    ) -> Result<(PoolHandle, Outcomes), Error> {
        let PoolEntry { id, contention, .. } = entry;
        for _ in 0..ATTEMPTS {
            let began = Instant::now();
            let loaded = cache.current(self.source(), id, Need::Cached).await?;
            let (handle, seq) = (loaded.handle(), loaded.pool.seq());
            match self.attempt(id, loaded, jobs, contention.needs_lock()).await {
                Ok(Some((decided_on, outcomes))) => {
                    contention.note(decided_on != seq);
                    cache.confirm(began);
                    return Ok((handle, outcomes));
                }
                Err(error) if !error.is(Reason::NotFound) => {
                    cache.mark_stale();
                    // A full disk must not stop a SQLite pool from being read.
                    if self.store.is_shared() {
                        cache.back_off.note(&error);
                    }
                    return Err(error.in_pool(id));
                }
                Ok(None) | Err(_) => {
                    cache.mark_stale();
                    contention.note(true);
                }
            }
        }
        Err(Error::Overloaded)
    }

    /// Decides and stores the jobs, and returns the `seq` that the decisions were based on.
    /// Unless it succeeds, it takes every decision back. None means that the state was stale.
    async fn attempt(
        &self,
        id: &str,
        loaded: &mut LoadedPool,
        jobs: &[Job],
        needs_lock: bool,
    ) -> Result<Option<(u32, Outcomes)>, Error> {
        let lock = if needs_lock { self.store.lock_pool(loaded.key).await? } else { None };
        if let Some(lock) = &lock {
            let far_behind = lock.head().seq > loaded.pool.seq() + MOST_EVENTS_UNDER_LOCK;
            if far_behind || !Box::pin(loaded.follow(self.source(), lock.head())).await? {
                return Ok(None);
            }
        }

        let (head, now) = (loaded.head(), self.now());
        let limits = GrowthLimits {
            events: self.settings.most_events,
            history_bytes: self.memory.history_limit(),
        };
        let decide = |Job { submission, .. }: &Job| match submission.only_in {
            Some(key) if key != head.key => Err(Error::no_request()),
            _ => Ok(loaded.pool.execute(&submission.command, submission.call, now, limits)?),
        };
        let may_be_slow = jobs.iter().any(|job| job.submission.command.meaning().may_be_slow);
        let outcomes: Outcomes = run_blocking_if(may_be_slow, || jobs.iter().map(decide).collect());

        let stored = self.record(id, head, loaded.durable, lock, &outcomes).await;
        let mut events = outcomes.iter().flatten().flat_map(Outcome::events);
        if matches!(stored, Ok(Appended::Durably)) {
            loaded.fingerprint = events.next_back().map_or(head.fingerprint, EventFingerprint::of);
            loaded.pool.commit();
            loaded.durable = Some(loaded.pool.seq());
            self.memory.record(&loaded.share, loaded.heap_bytes());
            return Ok(Some((head.seq, outcomes)));
        }
        run_blocking_if(may_be_slow, || loaded.pool.roll_back());
        stored.map(|_| None)
    }

    async fn record(
        &self,
        id: &str,
        head: Head,
        durable: Option<u32>,
        lock: Option<PoolLock<'_>>,
        outcomes: &Outcomes,
    ) -> Result<Appended, Error> {
        let mut events = Segments::default();
        outcomes.iter().flatten().flat_map(Outcome::events).try_for_each(|e| events.push(e))?;
        Ok(match lock {
            Some(lock) => Box::pin(lock.finish(events)).await?,
            None if !events.is_empty() => self.store.append(head, events).await?,
            // A refusal or a repeat is an answer too. It must not rest on a stale state, nor on
            // events that a failover could lose.
            None if self.store.is_shared()
                && Box::pin(self.store.end(id, durable < Some(head.seq))).await?.head
                    != Some(head) =>
            {
                Appended::Overtaken
            }
            None => Appended::Durably,
        })
    }

    fn answer(&self, jobs: Vec<Job>, result: Result<(PoolHandle, Outcomes), Error>) {
        let weight: usize = jobs.iter().map(Job::weight).sum();
        self.metrics.queue_depth.dec_by(weight.cast_signed() as i64);
        // A send fails if the caller has hung up. The decision stands all the same.
        match result {
            Ok((handle, outcomes)) => {
                for (job, outcome) in jobs.into_iter().zip(outcomes) {
                    match &outcome {
                        Ok(outcome) => {
                            outcome.tallies().for_each(|tally| self.metrics.count(tally));
                        }
                        Err(_) => self.metrics.count(Tally::Refused),
                    }
                    drop(job.reply.send(outcome.map(|outcome| (handle.clone(), outcome))));
                }
            }
            Err(error) => jobs.into_iter().for_each(|job| drop(job.reply.send(Err(error.clone())))),
        }
    }
}
