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

use super::cache::{Cache, Need, Open, in_place};
use super::desk::{Desk, Writer};
use super::{Allocator, Error, Handle};
use crate::pool::{Change, Command, Idempotency, Outcome, Reason, Room};
use crate::store::{Appended, Head, Mark, PoolKey, Segments, Turn};

/// One try without the lock, one with it, and room for the pool to be replaced in between.
const ATTEMPTS: usize = 4;
/// How many commits take the lock first after another replica was seen writing.
const WARY_COMMITS: u8 = 8;
/// With more than this to read, a replica catches up without holding everyone else up.
const MOST_EVENTS_IN_A_TURN: u32 = 200_000;

/// A command for the pool that has a given id.
pub struct Order {
    pub command: Command,
    pub call: Option<Idempotency>,
    /// The pool in which the command's request was found, if it names one.
    pub only_in: Option<PoolKey>,
}

impl Order {
    pub fn new(command: Command, key: Option<&[u8]>, only_in: Option<&Handle>) -> Self {
        let call = key.map(|key| Idempotency::new(key, &command));
        Self { command, call, only_in: only_in.map(|handle| handle.key) }
    }
}

pub struct Job {
    order: Order,
    reply: oneshot::Sender<Result<(Handle, Outcome), Error>>,
}

impl Job {
    pub const fn weight(&self) -> usize {
        self.order.command.weight()
    }
}

type Outcomes = Vec<Result<Outcome, Error>>;

impl Allocator {
    /// Queues an order and waits until its outcome is on disk.
    pub(super) async fn submit(
        self: &Arc<Self>,
        id: &str,
        order: Order,
    ) -> Result<(Handle, Outcome), Error> {
        let desk = self.table.desk(id)?;
        let (reply, answer) = oneshot::channel();
        let job = Job { order, reply };
        let weight = job.weight().cast_signed() as i64;

        let waiting = self.metrics.queue_depth.inc_by(weight) + weight;
        let queued = if waiting.unsigned_abs() > self.total_queue_limit() as u64 {
            Err(Error::Overloaded)
        } else {
            desk.enqueue(job, self.settings.queue_limit)
        };
        if let Writer::Needed =
            queued.inspect_err(|_| _ = self.metrics.queue_depth.dec_by(weight))?
        {
            self.tasks.spawn(Arc::clone(self).write(desk));
        }
        answer.await.map_err(Error::internal)?
    }

    async fn write(self: Arc<Self>, desk: Arc<Desk>) {
        loop {
            let mut cache = desk.cache.lock().await;
            let jobs = desk.take_jobs();
            if jobs.is_empty() {
                return;
            }
            let result =
                AssertUnwindSafe(self.commit(&desk.id, &mut cache, &jobs)).catch_unwind().await;
            let result = result.unwrap_or_else(|_| {
                cache.forget();
                Err(Error::internal("a pool's writer panicked"))
            });
            desk.note_size(&cache);
            drop(cache);
            self.answer(jobs, result);
        }
    }

    async fn commit(
        &self,
        id: &str,
        cache: &mut Cache,
        jobs: &[Job],
    ) -> Result<(Handle, Outcomes), Error> {
        for _ in 0..ATTEMPTS {
            let (began, wary) = (Instant::now(), cache.wary > 0);
            let open = cache.current(self.source(), id, Need::Cached).await?;
            let (handle, seq) = (open.handle(), open.pool.seq());
            match self.attempt(id, open, jobs, wary).await {
                Ok(Some((decided_on, outcomes))) => {
                    let alone = decided_on == seq;
                    cache.wary = if alone { cache.wary.saturating_sub(1) } else { WARY_COMMITS };
                    cache.confirm(began);
                    return Ok((handle, outcomes));
                }
                Err(error) if !error.is(Reason::NotFound) => {
                    cache.doubt();
                    // A full disk must not stop a SQLite pool from being read.
                    if self.store.is_shared() {
                        cache.back_off(&error);
                    }
                    return Err(error.in_pool(id));
                }
                Ok(None) | Err(_) => {
                    cache.doubt();
                    cache.wary = WARY_COMMITS;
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
        open: &mut Open,
        jobs: &[Job],
        wary: bool,
    ) -> Result<Option<(u32, Outcomes)>, Error> {
        let turn = if wary { self.store.take_turn(open.key).await? } else { None };
        if let Some(turn) = &turn {
            let far_behind = turn.head().seq > open.pool.seq() + MOST_EVENTS_IN_A_TURN;
            if far_behind || !Box::pin(open.follow(self.source(), turn.head())).await? {
                return Ok(None);
            }
        }

        let (head, now) = (open.head(), self.now());
        let room =
            Room { events: self.settings.most_events, history_bytes: self.memory.history_limit() };
        let decide = |Job { order, .. }: &Job| match order.only_in {
            Some(key) if key != head.key => Err(Error::no_request()),
            _ => Ok(open.pool.execute(&order.command, order.call, now, room)?),
        };
        let is_block =
            |job: &Job| matches!(job.order.command, Command::Block { .. } | Command::Unblock(_));
        let has_blocks = jobs.iter().any(is_block);
        let outcomes: Outcomes = in_place(has_blocks, || jobs.iter().map(decide).collect());

        let stored = self.record(id, head, open.durable, turn, &outcomes).await;
        let mut events = outcomes.iter().flatten().flat_map(Outcome::events);
        if matches!(stored, Ok(Appended::Durably)) {
            open.mark = events.next_back().map_or(head.mark, Mark::of);
            open.durable = Some(open.pool.seq());
            self.memory.record(&open.share, open.heap_bytes());
            return Ok(Some((head.seq, outcomes)));
        }
        in_place(has_blocks, || events.rev().for_each(|event| open.pool.revert(event)));
        stored.map(|_| None)
    }

    async fn record(
        &self,
        id: &str,
        head: Head,
        durable: Option<u32>,
        turn: Option<Turn<'_>>,
        outcomes: &Outcomes,
    ) -> Result<Appended, Error> {
        let mut events = Segments::default();
        outcomes.iter().flatten().flat_map(Outcome::events).try_for_each(|e| events.push(e))?;
        Ok(match turn {
            Some(turn) => Box::pin(turn.finish(events)).await?,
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

    fn answer(&self, jobs: Vec<Job>, result: Result<(Handle, Outcomes), Error>) {
        let weight: usize = jobs.iter().map(Job::weight).sum();
        self.metrics.queue_depth.dec_by(weight.cast_signed() as i64);
        // A send fails if the caller has hung up. The decision stands all the same.
        match result {
            Ok((handle, outcomes)) => {
                for (job, outcome) in jobs.into_iter().zip(outcomes) {
                    self.count(&outcome);
                    drop(job.reply.send(outcome.map(|outcome| (handle.clone(), outcome))));
                }
            }
            Err(error) => jobs.into_iter().for_each(|job| drop(job.reply.send(Err(error.clone())))),
        }
    }

    fn count(&self, outcome: &Result<Outcome, Error>) {
        let counters = &self.metrics.outcomes;
        match outcome {
            Err(_) => _ = counters.refused.inc(),
            Ok(Outcome::Replayed(_)) => _ = counters.replayed.inc(),
            Ok(Outcome::Recorded(events)) => {
                for event in events {
                    let counter = match &event.change {
                        Change::Request(booking) if booking.place.is_some() => &counters.assigned,
                        Change::Request(_) => &counters.unmatched,
                        Change::Cancel(_) => &counters.cancelled,
                        Change::Block(_) => &counters.blocked,
                        Change::Unblock(_) => &counters.unblocked,
                    };
                    counter.inc();
                }
            }
        }
    }
}
