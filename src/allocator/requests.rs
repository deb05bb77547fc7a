//! Making, changing and reading requests. Memory knows how each stands; the journal has the rest.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use super::cache::{LoadedPool, READ_EVENTS};
use super::writer::Submission;
use super::{Allocator, Error, Page, PoolHandle};
use crate::budget::Share;
use crate::pool::{
    Change, Command, Event, Id, Ledger, Moment, Outcome, Reason, Request, RequestState, Status,
    WantedWindow,
};

/// Events this close together are read in one go, along with those between.
const NEARBY: u32 = 256;
/// How often to follow a chain of reschedules that others are extending at the same time.
const FOLLOWS: usize = 16;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct CurrentRequest {
    pub made: Request,
    pub created_at: Moment,
    pub changed_at: Moment,
    pub status: Status,
    pub replaced_by: Option<Id>,
}

impl CurrentRequest {
    /// The request that an event made, as it stood at that moment.
    fn made_by(event: Event) -> Option<Self> {
        let Change::Request(made) = event.change else { return None };
        let status = Status::of_new(made.place);
        Some(Self { made, created_at: event.at, changed_at: event.at, status, replaced_by: None })
    }
}

/// The requests that one call made, now or on an earlier try with the same key.
#[derive(Debug)]
pub struct Decided {
    pub pool: PoolHandle,
    pub requests: Vec<CurrentRequest>,
    pub replayed: bool,
}

/// The request that a call is about.
#[derive(Debug, Clone, Copy)]
pub struct Target {
    pub id: Id,
    /// Means the latest request of its chain of reschedules instead.
    pub follow: bool,
}

impl From<Id> for Target {
    fn from(id: Id) -> Self {
        Self { id, follow: false }
    }
}

#[derive(Debug, Clone, Default)]
pub struct Filter {
    pub status: Option<Status>,
    pub reference: Option<String>,
    pub newest_first: bool,
}

/// What memory knows of a request.
#[derive(Debug, Clone, Copy)]
struct Summary {
    seq: u32,
    status: Status,
    changed_by: Option<u32>,
}

impl Summary {
    fn of((seq, state): (u32, &RequestState)) -> Self {
        Self { seq, status: state.status(), changed_by: state.changed_by() }
    }

    fn latest_seq(summaries: &[Self]) -> u32 {
        summaries.iter().map(|summary| summary.changed_by.unwrap_or(summary.seq)).max().unwrap_or(0)
    }

    fn all(ledger: &Ledger, seqs: RangeInclusive<u32>) -> Vec<Self> {
        ledger.requests(seqs).map(Self::of).collect()
    }
}

/// A pool as of one `seq`, to be read a part at a time.
#[derive(Debug)]
pub struct Export {
    pub pool: PoolHandle,
    pub(super) ledger: Ledger,
    _memory: Arc<Share>,
}

impl Export {
    pub(super) fn of(loaded: &LoadedPool) -> Self {
        Self {
            pool: loaded.handle(),
            ledger: loaded.pool.ledger().clone(),
            _memory: Arc::clone(&loaded.share),
        }
    }

    pub const fn seq(&self) -> u32 {
        self.ledger.seq()
    }

    /// The `seq`s after `after`, in runs short enough to hold in memory.
    pub fn parts(&self, after: u32) -> impl Iterator<Item = RangeInclusive<u32>> + use<> {
        const PART: u32 = 1024;
        let last = self.seq();
        (after..last).step_by(PART as usize).map(move |seq| seq + 1..=last.min(seq + PART))
    }
}

impl Allocator {
    /// Decides a `Book` or `Batch` command.
    pub async fn book(
        self: &Arc<Self>,
        id: &str,
        command: Command,
        key: Option<&[u8]>,
    ) -> Result<Decided, Error> {
        let (pool, outcome) = self.submit(id, Submission::new(command, key, None)).await?;
        self.decided(pool, outcome).await
    }

    pub async fn reschedule(
        self: &Arc<Self>,
        id: &str,
        target: Target,
        wanted: WantedWindow,
        key: Option<&[u8]>,
    ) -> Result<Decided, Error> {
        for _ in 0..FOLLOWS {
            let (pool, old) = self.request(id, target).await?;
            let was_live = old.status != Status::Cancelled;
            let followed = target.follow.then_some(target.id);
            let command = Command::Reschedule { old: Box::new(old.made), followed, wanted };
            match self.submit(id, Submission::new(command, key, Some(&pool))).await {
                Err(error) if target.follow && was_live && error.is(Reason::RequestCancelled) => {}
                decided => return self.decided(pool, decided?.1).await,
            }
        }
        Err(Error::Overloaded)
    }

    pub async fn cancel(
        self: &Arc<Self>,
        id: &str,
        target: Target,
    ) -> Result<(PoolHandle, CurrentRequest), Error> {
        for _ in 0..FOLLOWS {
            let (pool, found) = self.request(id, target).await?;
            if found.status == Status::Cancelled {
                return Ok((pool, found));
            }
            let submission = Submission::new(Command::Cancel(found.made.id), None, Some(&pool));
            // With no event, it has ended since it was read, perhaps by a reschedule.
            if let Some(event) = self.submit(id, submission).await?.1.events().first() {
                let cancelled =
                    CurrentRequest { status: Status::Cancelled, changed_at: event.at, ..found };
                return Ok((pool, cancelled));
            }
        }
        Err(Error::Overloaded)
    }

    pub async fn request(
        &self,
        id: &str,
        target: Target,
    ) -> Result<(PoolHandle, CurrentRequest), Error> {
        let seen = self.view_durably(id, |loaded| {
            let (ledger, named) = (loaded.pool.ledger(), target.id.seq());
            let latest = target.follow.then(|| ledger.latest(named)).filter(|&seq| seq != named);
            let seqs = std::iter::once(named).chain(latest);
            let summaries = seqs.filter_map(|seq| Some(Summary::of((seq, ledger.request(seq)?))));
            let summaries: Vec<_> = summaries.collect();
            (Summary::latest_seq(&summaries), (loaded.handle(), summaries))
        });
        let (pool, summaries) = seen.await?;
        let mut found = self.fill_in(&pool, &summaries).await?;
        let is_real = found.first().is_some_and(|named| named.made.id == target.id);
        Ok((pool, found.pop().filter(|_| is_real).ok_or_else(Error::no_request)?))
    }

    /// The requests that pass `filter`, continuing from the one whose `seq` is `cursor`.
    pub async fn requests(
        &self,
        id: &str,
        filter: Filter,
        cursor: Option<u32>,
        limit: usize,
    ) -> Result<(PoolHandle, Page<CurrentRequest>), Error> {
        let Export { pool, ledger, .. } = self.export(id).await?;
        let Filter { status, reference, newest_first } = filter;
        let may_match = reference.as_deref().map(RequestState::may_have);
        let scan = tokio::task::spawn_blocking(move || {
            let seqs: Box<dyn Iterator<Item = _>> = if newest_first {
                Box::new(
                    ledger.requests(1..=cursor.map_or(u32::MAX, |c| c.saturating_sub(1))).rev(),
                )
            } else {
                Box::new(ledger.requests(cursor.unwrap_or(0).saturating_add(1)..=u32::MAX))
            };
            let passing = seqs.filter(|(_, state)| {
                status.is_none_or(|status| state.status() == status)
                    && may_match.as_ref().is_none_or(|may_match| may_match(state))
            });
            Page::of(passing.map(Summary::of), limit, |summary| summary.seq)
        });
        let Page { items: summaries, next } = scan.await.map_err(Error::internal)?;
        let mut items = self.fill_in(&pool, &summaries).await?;
        items.retain(|request| reference.is_none() || request.made.reference == reference);
        Ok((pool, Page { items, next }))
    }

    pub async fn export(&self, id: &str) -> Result<Export, Error> {
        self.view_durably(id, |loaded| (loaded.pool.seq(), Export::of(loaded))).await
    }

    pub async fn exported_requests(
        &self,
        export: &Export,
        part: RangeInclusive<u32>,
    ) -> Result<Vec<CurrentRequest>, Error> {
        self.fill_in(&export.pool, &Summary::all(&export.ledger, part)).await
    }

    pub async fn exported_events(
        &self,
        export: &Export,
        part: RangeInclusive<u32>,
    ) -> Result<Vec<Event>, Error> {
        self.read(&export.pool, part).await
    }

    async fn decided(&self, pool: PoolHandle, outcome: Outcome) -> Result<Decided, Error> {
        match outcome {
            Outcome::Recorded(events) => {
                let requests = events.into_iter().filter_map(CurrentRequest::made_by).collect();
                Ok(Decided { pool, requests, replayed: false })
            }
            Outcome::Replayed(seqs) => Box::pin(self.replayed(pool, seqs)).await,
        }
    }

    async fn replayed(&self, pool: PoolHandle, seqs: Range<u32>) -> Result<Decided, Error> {
        let summaries = self.view_durably(&pool.definition.profile.id, |loaded| {
            let summaries = Summary::all(loaded.pool.ledger(), seqs.start..=seqs.end - 1);
            (Summary::latest_seq(&summaries), (loaded.key == pool.key).then_some(summaries))
        });
        let summaries = summaries.await?.ok_or_else(Error::no_pool)?;
        Ok(Decided { requests: self.fill_in(&pool, &summaries).await?, pool, replayed: true })
    }

    async fn fill_in(
        &self,
        pool: &PoolHandle,
        summaries: &[Summary],
    ) -> Result<Vec<CurrentRequest>, Error> {
        let seqs =
            summaries.iter().flat_map(|summary| [Some(summary.seq), summary.changed_by]).flatten();
        let found = self.fetch(pool, seqs.collect()).await?;
        let at = |seq| Some(&found[found.binary_search_by_key(&seq, |event| event.seq).ok()?]);
        let complete = |summary: &Summary| {
            let made = CurrentRequest::made_by(at(summary.seq)?.clone())?;
            let Some(change) = summary.changed_by.map(at) else { return Some(made) };
            let (changed_at, replaced_by) = (change?.at, change?.request().map(|next| next.id));
            Some(CurrentRequest { status: summary.status, changed_at, replaced_by, ..made })
        };
        let requests: Option<_> = summaries.iter().map(complete).collect();
        requests.ok_or_else(|| Error::internal("a request is not in the journal"))
    }

    /// The events at `seqs`, in `seq` order.
    pub(super) async fn fetch(
        &self,
        pool: &PoolHandle,
        mut seqs: Vec<u32>,
    ) -> Result<Vec<Event>, Error> {
        seqs.sort_unstable();
        let together = |a: &u32, b: &u32| b - a <= NEARBY && a / READ_EVENTS == b / READ_EVENTS;
        let mut found = Vec::with_capacity(seqs.len());
        for run in seqs.chunk_by(together) {
            let events = self.read(pool, run[0]..=run[run.len() - 1]).await?;
            found.extend(events.into_iter().filter(|event| run.binary_search(&event.seq).is_ok()));
        }
        Ok(found)
    }

    async fn read(
        &self,
        pool: &PoolHandle,
        seqs: RangeInclusive<u32>,
    ) -> Result<Vec<Event>, Error> {
        let events = self.store.read(pool.key, seqs).await;
        events.map_err(|error| Error::from(error).in_pool(&pool.definition.profile.id))
    }
}
