//! The path of every change to a pool.
//!
//! A handler only queues its command, since a dropped connection can end a handler at any
//! `await`. The pool's writer, a task of its own, takes what waits, decides in order,
//! commits once, and answers. It never sleeps for a batch to fill.

mod contention;
mod pace;
mod queue;
mod round;

pub use contention::Contention;
pub use queue::{Job, Queue};
pub use round::{Outcomes, Round};

use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::Instant;

use futures_util::FutureExt;
use tokio::sync::oneshot;

use crate::allocator::memory::{Cache, LoadedPool, Need, PoolEntry};
use crate::allocator::{Allocator, Error, PoolHandle};
use crate::pool::{Call, Command, Outcome, Reason, limits};
use crate::store::{Appended, Head, PoolLock};
use crate::work;

/// One try without the lock, one with it, and room for the pool to be replaced in between.
const ATTEMPTS: usize = 4;
/// With more than this to read, a replica catches up without holding everyone else up.
const MOST_EVENTS_UNDER_LOCK: u32 = 200_000;

impl Allocator {
    /// Queues a command and waits until its outcome is on disk.
    pub(in crate::allocator) async fn submit(
        &self,
        id: &str,
        command: Command,
        call: Call,
        read_from: Option<&PoolHandle>,
    ) -> Result<(PoolHandle, Outcome), Error> {
        let entry = self.table.entry(id)?;
        let (reply, answer) = oneshot::channel();
        let job = Job { command, call, basis: read_from.map(|pool| pool.basis), reply };
        let weight = job.weight().cast_signed() as i64;

        let waiting = self.metrics.queue_depth.inc_by(weight) + weight;
        let queued = if waiting.unsigned_abs() > self.total_queue_limit() as u64 {
            Err(Error::Overloaded)
        } else {
            entry.queue.push(job, self.quotas.queue_limit)
        };
        if queued.inspect_err(|_| _ = self.metrics.queue_depth.dec_by(weight))? {
            self.tasks.spawn(work::metered(self.shared()?.write(entry)));
        }
        answer.await.map_err(Error::internal)?
    }

    async fn write(self: Arc<Self>, entry: Arc<PoolEntry>) {
        loop {
            let mut cache = entry.cache.lock().await;
            let jobs = entry.queue.take();
            if jobs.is_empty() {
                return;
            }
            let began = Instant::now();
            let result =
                AssertUnwindSafe(self.run_round(&entry, &mut cache, &jobs)).catch_unwind().await;
            let result = result.unwrap_or_else(|_| {
                cache.forget();
                Err(Error::internal("a pool's writer panicked"))
            });
            entry.note_size(&cache);
            drop(cache);
            let weight: usize = jobs.iter().map(Job::weight).sum();
            self.metrics.queue_depth.dec_by(weight.cast_signed() as i64);
            let (calls, queued) = (jobs.len(), || entry.queue.calls());
            pace::answer(calls, began.elapsed(), || answer(jobs, result), queued).await;
        }
    }

    async fn run_round(
        &self,
        entry: &PoolEntry,
        cache: &mut Cache,
        jobs: &[Job],
    ) -> Result<(PoolHandle, Outcomes), Error> {
        let PoolEntry { id, contention, .. } = entry;
        let erases = jobs.iter().any(|job| matches!(job.command, Command::Erase(_)));
        for _ in 0..ATTEMPTS {
            let began = Instant::now();
            let loaded = cache.current(self.source(), id, Need::Cached).await?;
            let seq = loaded.pool.seq();
            match self.attempt(loaded, jobs, erases || contention.needs_lock()).await {
                Ok(Some((decided_on, outcomes))) => {
                    let handle = loaded.handle();
                    if loaded.pool.seq() > seq {
                        entry.changed.notify_waiters();
                    }
                    contention.note(decided_on != seq);
                    cache.confirm(began);
                    return Ok((handle, outcomes));
                }
                Err(error) if !error.is(Reason::NotFound) => {
                    cache.mark_stale();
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
        let head = loaded.head();
        loaded.pool.growth_limits = self.growth_limits();
        let round = Round::decide(loaded, jobs, self.now());
        let stored = self.store(loaded, head, lock, &round).await;
        if !matches!(stored, Ok(Appended::Durably)) {
            loaded.pool.roll_back();
            return stored.map(|_| None);
        }
        round.tallies().for_each(|tally| self.metrics.count(tally));
        let outcomes = round.keep(loaded);
        self.memory.record(&loaded.share, loaded.heap_bytes());
        Ok(Some((head.seq, outcomes)))
    }

    async fn store(
        &self,
        loaded: &LoadedPool,
        head: Head,
        lock: Option<PoolLock<'_>>,
        round: &Round,
    ) -> Result<Appended, Error> {
        let commit = round.to_commit(&loaded.pool)?;
        Ok(match lock {
            Some(lock) => Box::pin(lock.finish(commit)).await?,
            None if !commit.events.is_empty() => self.store.append(head, commit).await?,
            // A refusal or a repeat is an answer too. It must not rest on a stale state, nor on
            // events that a failover could lose.
            None if self.store.is_shared() => {
                let id = &loaded.pool.definition().profile.id;
                let end = Box::pin(self.store.end(id, loaded.durable < Some(head.seq))).await?;
                if end.head == Some(head) { Appended::Durably } else { Appended::Overtaken }
            }
            None => Appended::Durably,
        })
    }

    fn growth_limits(&self) -> limits::Growth {
        limits::Growth {
            events: self.quotas.most_events,
            history_bytes: self.memory.history_limit(),
        }
    }
}

fn answer(jobs: Vec<Job>, result: Result<(PoolHandle, Outcomes), Error>) {
    // A send fails if the caller has hung up. The decision stands all the same.
    match result {
        Ok((handle, outcomes)) => {
            for (job, outcome) in jobs.into_iter().zip(outcomes) {
                drop(job.reply.send(outcome.map(|outcome| (handle.clone(), outcome))));
            }
        }
        Err(error) => jobs.into_iter().for_each(|job| drop(job.reply.send(Err(error.clone())))),
    }
}
