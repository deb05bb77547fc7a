//! Decides which pools to send for, and when to try again.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::convert::Infallible;
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::Serialize;
use tokio::task::JoinSet;

use super::receiver::{Failure, Receiver};
use crate::allocator::{Allocator, CurrentChange};
use crate::metrics::Metrics;
use crate::pool::{ChangeType, Definition, LocalTime, Reason};
use crate::store::{Epoch, Error, PoolKey, Store, Undelivered};
use crate::views::ChangeView;
use crate::work;

/// How often to look for pools that are behind.
const INTERVAL: Duration = Duration::from_millis(250);
/// How long a replica may go quiet before another takes over.
const LEASE: Duration = Duration::from_secs(10);
const RENEWAL: Duration = Duration::from_secs(2);
/// A pool sends for this long at most before its progress is stored and others get their turn.
const TURN: Duration = Duration::from_secs(2);
const FIRST_RETRY: Duration = Duration::from_secs(5);
const LONGEST_RETRY: Duration = Duration::from_mins(10);
const LONGEST_ASKED: Duration = Duration::from_hours(1);
/// Pools that send at once. Those that failed last time get only half.
const MOST_SENDING: usize = 128;
/// Changes read longer ago are read again, since a reference in them may have been erased.
const FRESH: Duration = Duration::from_millis(50);
/// So many ids take 16 KB, and receivers often refuse much more than 20.
const MOST_IDS: usize = 400;
const CHANGES_AT_A_TIME: usize = 50;
const POOLS_AT_A_TIME: u32 = 10_000;

#[derive(Serialize)]
struct Message<'a> {
    #[serde(rename = "type")]
    kind: ChangeType,
    timestamp: LocalTime,
    data: ChangeView<'a>,
}

pub struct Dispatcher {
    pub receiver: Receiver,
    pub store: Arc<Store>,
    pub allocator: Arc<Allocator>,
    pub metrics: Arc<Metrics>,
}

/// What the sending replica remembers of a pool that is behind.
#[derive(Default)]
struct Progress {
    /// It can be ahead of the store.
    delivered: u32,
    is_sending: bool,
    failures: u32,
    retry_at: Option<Instant>,
    last_turn: Option<Instant>,
}

/// One replica's time as the sender, within one epoch of the store.
#[derive(Default)]
struct Term {
    epoch: Option<Epoch>,
    pools: HashMap<PoolKey, Progress>,
    sending: JoinSet<(Undelivered, Result<(), Failure>)>,
    /// Those that are behind, and whose turn has not come yet.
    queue: Vec<Undelivered>,
    retries: usize,
}

impl Dispatcher {
    /// Settles where webhooks start, so call it before serving. The result then runs them.
    pub async fn start(self) -> Result<impl Future<Output = Infallible>, Error> {
        let sender =
            getrandom::u64().map_err(|error| Error::Unavailable(error.to_string()))?.cast_signed();
        // A full disk must not keep the service from starting; `run` tries again.
        if let Err(error) = self.store.claim_webhooks(sender, LEASE).await {
            tracing::warn!(%error, "cannot start webhooks yet");
        }
        Ok(Arc::new(self).run(sender))
    }

    async fn run(self: Arc<Self>, sender: i64) -> Infallible {
        let mut term = Term::default();
        loop {
            if let Err(error) = self.serve_term(sender, &mut term).await {
                // The term goes on: to forget its progress and pauses would flood the receiver
                // with repeats for as long as the store cannot be written.
                tracing::warn!(%error, "cannot send webhooks");
            } else {
                // Dropping the term ends its tasks.
                term = Term::default();
                self.metrics.webhook_backlog.set(0);
            }
            tokio::time::sleep(RENEWAL).await;
        }
    }

    /// Sends for as long as this replica has the lease, and the epoch lasts.
    async fn serve_term(self: &Arc<Self>, sender: i64, term: &mut Term) -> Result<(), Error> {
        let mut renewed = None::<Instant>;
        loop {
            let began = Instant::now();
            if renewed.is_none_or(|at| at.elapsed() > RENEWAL) {
                match self.store.claim_webhooks(sender, LEASE).await? {
                    Some(epoch) if epoch == *term.epoch.get_or_insert(epoch) => {}
                    _ => return Ok(()),
                }
                renewed = Some(began);
            }
            if !self.plan(term).await? {
                return Ok(());
            }
            let lease_end = renewed.unwrap_or(began) + LEASE;
            // Counted from here, so that a slow store still leaves time to send.
            let next_plan = Instant::now() + INTERVAL;
            loop {
                self.fill(term, lease_end);
                tokio::select! {
                    biased;
                    () = tokio::time::sleep_until(next_plan.into()) => break,
                    Some(done) = term.sending.join_next() => match done {
                        Ok(turn) => term.note(turn),
                        // It panicked, and only a new term frees its pool.
                        Err(_) => return Ok(()),
                    },
                }
            }
        }
    }

    /// Stores what has been delivered, and queues what has not. False if the epoch is over.
    async fn plan(&self, term: &mut Term) -> Result<bool, Error> {
        let mut behind: Vec<Undelivered> = Vec::new();
        loop {
            let part =
                self.store.undelivered(behind.last().map(|pool| pool.key), POOLS_AT_A_TIME).await?;
            let is_last = part.len() < POOLS_AT_A_TIME as usize;
            behind.extend(part);
            if is_last {
                break;
            }
        }
        term.pools.retain(|key, progress| {
            progress.is_sending || behind.binary_search_by_key(key, |pool| pool.key).is_ok()
        });
        let mut news = Vec::new();
        for pool in &mut behind {
            let Some(progress) = term.pools.get_mut(&pool.key) else { continue };
            if progress.delivered > pool.delivered {
                pool.delivered = progress.delivered;
                news.push((pool.key, pool.delivered));
            } else if progress.delivered < pool.delivered {
                // The operator has skipped the change that failed.
                progress.retry_at = None;
            }
        }
        self.metrics.webhook_backlog.set(
            behind.iter().map(|pool| i64::from(pool.head.saturating_sub(pool.delivered))).sum(),
        );
        if !news.is_empty() && !self.store.mark_delivered(news, term.epoch).await? {
            return Ok(false);
        }
        // Those that have had a turn lately go last. The queue is taken from its end.
        behind.retain(|pool| pool.delivered < pool.head);
        behind.sort_by_key(|pool| {
            Reverse(term.pools.get(&pool.key).and_then(|known| known.last_turn))
        });
        term.queue = behind;
        Ok(true)
    }

    fn fill(self: &Arc<Self>, term: &mut Term, lease_end: Instant) {
        while term.sending.len() < MOST_SENDING
            && let Some(mut pool) = term.queue.pop()
        {
            let progress = term.pools.entry(pool.key).or_default();
            let is_retry = progress.failures > 0;
            if progress.is_sending
                || progress.retry_at > Some(Instant::now())
                || is_retry && term.retries >= MOST_SENDING / 2
            {
                continue;
            }
            (progress.is_sending, pool.delivered) = (true, pool.delivered.max(progress.delivered));
            term.retries += usize::from(is_retry);
            let dispatcher = Arc::clone(self);
            term.sending.spawn(work::metered(async move {
                let sent = dispatcher.send(&mut pool, lease_end).await;
                (pool, sent)
            }));
        }
    }

    /// One pool's turn. It starts no message after `lease_end`, when another replica may be sending.
    async fn send(&self, pool: &mut Undelivered, lease_end: Instant) -> Result<(), Failure> {
        let began = Instant::now();
        let mut limit = CHANGES_AT_A_TIME;
        while began.elapsed() < TURN {
            let before = pool.delivered;
            let (found, mut page) = match self.allocator.changes(&pool.id, before, limit).await {
                Ok((found, page)) if found.key == pool.key => (found, page),
                Err(error) if !error.is(Reason::NotFound) => return Err(error.into()),
                // The pool was deleted, and its changes with it.
                _ => break,
            };
            let read_at = Instant::now();
            for change in &mut page.items {
                if Instant::now() >= lease_end {
                    return Ok(());
                }
                change.list_at_most(MOST_IDS);
                self.post(&found.definition, change).await?;
                pool.delivered = change.seq;
                if read_at.elapsed() > FRESH {
                    break;
                }
            }
            let sent = (pool.delivered - before) as usize;
            if page.next.is_none() && sent == page.items.len() {
                break;
            }
            // For a slow receiver, most of a long page would be read in vain.
            limit = (2 * sent).clamp(1, CHANGES_AT_A_TIME);
        }
        Ok(())
    }

    async fn post(&self, pool: &Definition, change: &CurrentChange) -> Result<(), Failure> {
        let data = ChangeView::new(pool, change);
        let body = serde_json::to_vec(&Message { kind: data.kind, timestamp: data.at, data });
        // The time tells a pool from an earlier one with its id.
        let id = format!("msg_{}_{}_{:x}", pool.profile.id, change.seq, change.at.micros());
        let posted = self.receiver.post(&id, body?).await;
        self.metrics.count_webhook(posted.is_ok());
        posted
    }
}

impl Term {
    fn note(&mut self, (pool, sent): (Undelivered, Result<(), Failure>)) {
        let progress = self.pools.entry(pool.key).or_default();
        self.retries -= usize::from(progress.failures > 0);
        let failures = if pool.delivered > progress.delivered { 0 } else { progress.failures };
        let last_turn = Some(Instant::now());
        *progress = Progress { delivered: pool.delivered, last_turn, ..Progress::default() };
        if let Err(Failure { cause, retry_after }) = sent {
            let pause = with_jitter(pause_after(failures, retry_after));
            (progress.failures, progress.retry_at) = (failures + 1, Some(Instant::now() + pause));
            let seq = pool.delivered + 1;
            tracing::warn!(pool = pool.id, seq, cause, retry_in = ?pause, "a webhook failed");
        }
    }
}

fn pause_after(earlier_failures: u32, asked: Option<Duration>) -> Duration {
    match asked {
        Some(asked) => asked.clamp(Duration::from_secs(1), LONGEST_ASKED),
        None => {
            FIRST_RETRY.saturating_mul(2_u32.saturating_pow(earlier_failures)).min(LONGEST_RETRY)
        }
    }
}

/// Up to a fifth longer, so that pools that failed together do not all come back together.
fn with_jitter(pause: Duration) -> Duration {
    pause + pause / 1000 * (getrandom::u32().unwrap_or(0) % 200)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pauses_double_from_five_seconds_to_ten_minutes_unless_the_receiver_names_one() {
        let seconds =
            [0, 1, 2, 6, 7, u32::MAX].map(|failures| pause_after(failures, None).as_secs());
        assert_eq!(seconds, [5, 10, 20, 320, 600, 600]);
        let asked = |seconds| pause_after(3, Some(Duration::from_secs(seconds))).as_secs();
        assert_eq!([0, 2, 900, u64::MAX].map(asked), [1, 2, 900, 3600]);
    }

    #[test]
    fn jitter_spreads_pauses_and_shortens_none() {
        let pauses = [FIRST_RETRY; 50].map(with_jitter);
        assert!(pauses.iter().all(|pause| (FIRST_RETRY..FIRST_RETRY * 6 / 5).contains(pause)));
        assert!(pauses.iter().any(|&pause| pause != pauses[0]));
    }
}
