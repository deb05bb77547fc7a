//! Decides which pools to send for, and when to try again.

use std::collections::HashMap;
use std::convert::Infallible;
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::Serialize;
use tokio::task::JoinSet;

use super::Receiver;
use crate::allocator::Allocator;
use crate::http::ChangeView;
use crate::metrics::Metrics;
use crate::pool::{ChangeType, LocalTime};
use crate::store::{Error, PoolKey, Store, Undelivered};

/// How often to look for pools that are behind.
const INTERVAL: Duration = Duration::from_millis(250);
/// How long a replica may go quiet before another takes over.
const LEASE: Duration = Duration::from_secs(10);
const RENEWAL: Duration = Duration::from_secs(2);
/// A pool sends for this long at most before its progress is stored and others get their turn.
const TURN: Duration = Duration::from_secs(2);
const FIRST_RETRY: Duration = Duration::from_secs(5);
const LONGEST_RETRY: Duration = Duration::from_mins(10);
/// Pools that send at once. Those that failed last time get only half.
const MOST_SENDING: usize = 128;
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
}

/// One replica's time as the sender.
#[derive(Default)]
struct Term {
    pools: HashMap<PoolKey, Progress>,
    sending: JoinSet<(Undelivered, Result<(), String>)>,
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
        loop {
            // Dropping the term ends its tasks.
            if let Err(error) = self.serve_term(sender).await {
                tracing::warn!(%error, "cannot send webhooks");
            }
            self.metrics.webhook_backlog.set(0);
            tokio::time::sleep(RENEWAL).await;
        }
    }

    /// Sends for as long as this replica has the lease.
    async fn serve_term(self: &Arc<Self>, sender: i64) -> Result<(), Error> {
        let (mut term, mut renewed) = (Term::default(), None::<Instant>);
        loop {
            let began = Instant::now();
            if renewed.is_none_or(|at| at.elapsed() > RENEWAL) {
                if !self.store.claim_webhooks(sender, LEASE).await? {
                    return Ok(());
                }
                renewed = Some(began);
            }
            self.plan(&mut term).await?;
            let until = renewed.unwrap_or(began) + LEASE;
            while began.elapsed() < INTERVAL {
                self.fill(&mut term, until);
                tokio::select! {
                    Some(done) = term.sending.join_next() => term.note(done?),
                    () = tokio::time::sleep_until((began + INTERVAL).into()) => {}
                }
            }
        }
    }

    /// Stores what has been delivered, and queues what has not.
    async fn plan(&self, term: &mut Term) -> Result<(), Error> {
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
            if let Some(progress) =
                term.pools.get(&pool.key).filter(|known| known.delivered > pool.delivered)
            {
                pool.delivered = progress.delivered;
                news.push((pool.key, pool.delivered));
            }
        }
        self.metrics.webhook_backlog.set(
            behind.iter().map(|pool| i64::from(pool.head.saturating_sub(pool.delivered))).sum(),
        );
        if !news.is_empty() {
            self.store.mark_delivered(news).await?;
        }
        // Those that have had a turn lately go last. The queue is taken from its end.
        behind.retain(|pool| pool.delivered < pool.head);
        behind.sort_by_key(|pool| !term.pools.contains_key(&pool.key));
        term.queue = behind;
        Ok(())
    }

    fn fill(self: &Arc<Self>, term: &mut Term, until: Instant) {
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
            term.sending.spawn(async move {
                let sent = dispatcher.send(&mut pool, until.min(Instant::now() + TURN)).await;
                (pool, sent)
            });
        }
    }

    /// Starts no message after `until`, since by then another replica may be sending.
    async fn send(&self, pool: &mut Undelivered, until: Instant) -> Result<(), String> {
        loop {
            let read = self.allocator.changes(&pool.id, pool.delivered, CHANGES_AT_A_TIME).await;
            let (found, page) = read.map_err(|error| error.to_string())?;
            for change in page.items.iter().filter(|_| found.key == pool.key) {
                let data = ChangeView::new(&found.definition, change);
                let body =
                    serde_json::to_vec(&Message { kind: data.kind, timestamp: data.at, data });
                let id = format!("msg_{}_{}_{:x}", pool.id, change.seq, change.at.micros());
                let posted =
                    self.receiver.post(&id, body.map_err(|error| error.to_string())?).await;
                self.metrics.count_webhook(posted.is_ok());
                posted?;
                pool.delivered = change.seq;
                if Instant::now() >= until {
                    return Ok(());
                }
            }
            if page.next.is_none() || found.key != pool.key {
                return Ok(());
            }
        }
    }
}

impl Term {
    fn note(&mut self, (pool, sent): (Undelivered, Result<(), String>)) {
        let progress = self.pools.entry(pool.key).or_default();
        self.retries -= usize::from(progress.failures > 0);
        let failures = if pool.delivered > progress.delivered { 0 } else { progress.failures };
        *progress = Progress { delivered: pool.delivered, ..Progress::default() };
        if let Err(cause) = sent {
            let pause = FIRST_RETRY.saturating_mul(1 << failures.min(16)).min(LONGEST_RETRY);
            (progress.failures, progress.retry_at) = (failures + 1, Some(Instant::now() + pause));
            tracing::warn!(pool = pool.id, seq = pool.delivered + 1, cause, retry_in = ?pause, "a webhook failed");
        }
    }
}
