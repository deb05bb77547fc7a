//! Making, changing and reading requests. Memory knows how each stands; the journal has the rest.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use super::cache::{Open, READ_EVENTS};
use super::writer::Order;
use super::{Allocator, Error, Handle, Page};
use crate::budget::Share;
use crate::pool::{
    Booking, Change, Command, Event, Id, Ledger, Moment, Outcome, Reason, Standing, Status, Wish,
};

/// Events this close together are read in one go, along with those between.
const NEARBY: u32 = 256;
/// How often to follow a chain of reschedules that others are extending at the same time.
const FOLLOWS: usize = 16;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Request {
    pub booking: Booking,
    pub created_at: Moment,
    pub changed_at: Moment,
    pub status: Status,
    pub replaced_by: Option<Id>,
}

impl Request {
    /// The request that an event made, as it stood at that moment.
    fn made_by(event: Event) -> Option<Self> {
        let Change::Request(booking) = event.change else { return None };
        let status = Status::of_new(booking.place);
        Some(Self {
            booking,
            created_at: event.at,
            changed_at: event.at,
            status,
            replaced_by: None,
        })
    }
}

/// The requests that one call made, now or on an earlier try with the same key.
#[derive(Debug)]
pub struct Booked {
    pub pool: Handle,
    pub requests: Vec<Request>,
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
struct Pick {
    seq: u32,
    status: Status,
    changed_by: Option<u32>,
}

impl Pick {
    fn of((seq, standing): (u32, &Standing)) -> Self {
        Self { seq, status: standing.status(), changed_by: standing.changed_by() }
    }

    fn latest_seq(picks: &[Self]) -> u32 {
        picks.iter().map(|pick| pick.changed_by.unwrap_or(pick.seq)).max().unwrap_or(0)
    }

    fn all(ledger: &Ledger, seqs: RangeInclusive<u32>) -> Vec<Self> {
        ledger.requests(seqs).map(Self::of).collect()
    }
}

/// A pool as of one `seq`, to be read a part at a time.
#[derive(Debug)]
pub struct Export {
    pub pool: Handle,
    pub(super) ledger: Ledger,
    _memory: Arc<Share>,
}

impl Export {
    pub(super) fn of(open: &Open) -> Self {
        Self {
            pool: open.handle(),
            ledger: open.pool.ledger().clone(),
            _memory: Arc::clone(&open.share),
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
    ) -> Result<Booked, Error> {
        let (pool, outcome) = self.submit(id, Order::new(command, key, None)).await?;
        self.booked(pool, outcome).await
    }

    pub async fn reschedule(
        self: &Arc<Self>,
        id: &str,
        target: Target,
        wish: Wish,
        key: Option<&[u8]>,
    ) -> Result<Booked, Error> {
        for _ in 0..FOLLOWS {
            let (pool, old) = self.request(id, target).await?;
            let was_live = old.status != Status::Cancelled;
            let followed = target.follow.then_some(target.id);
            let command = Command::Reschedule { old: Box::new(old.booking), followed, wish };
            match self.submit(id, Order::new(command, key, Some(&pool))).await {
                Err(error) if target.follow && was_live && error.is(Reason::RequestCancelled) => {}
                decided => return self.booked(pool, decided?.1).await,
            }
        }
        Err(Error::Overloaded)
    }

    pub async fn cancel(
        self: &Arc<Self>,
        id: &str,
        target: Target,
    ) -> Result<(Handle, Request), Error> {
        for _ in 0..FOLLOWS {
            let (pool, found) = self.request(id, target).await?;
            if found.status == Status::Cancelled {
                return Ok((pool, found));
            }
            let order = Order::new(Command::Cancel(found.booking.id), None, Some(&pool));
            // With no event, it has ended since it was read, perhaps by a reschedule.
            if let Some(event) = self.submit(id, order).await?.1.events().first() {
                let cancelled =
                    Request { status: Status::Cancelled, changed_at: event.at, ..found };
                return Ok((pool, cancelled));
            }
        }
        Err(Error::Overloaded)
    }

    pub async fn request(&self, id: &str, target: Target) -> Result<(Handle, Request), Error> {
        let seen = self.view_durably(id, |open| {
            let (ledger, named) = (open.pool.ledger(), target.id.seq());
            let latest = target.follow.then(|| ledger.latest(named)).filter(|&seq| seq != named);
            let seqs = std::iter::once(named).chain(latest);
            let picks = seqs.filter_map(|seq| Some(Pick::of((seq, ledger.request(seq)?))));
            let picks: Vec<_> = picks.collect();
            (Pick::latest_seq(&picks), (open.handle(), picks))
        });
        let (pool, picks) = seen.await?;
        let mut found = self.fill_in(&pool, &picks).await?;
        let is_real = found.first().is_some_and(|named| named.booking.id == target.id);
        Ok((pool, found.pop().filter(|_| is_real).ok_or_else(Error::no_request)?))
    }

    /// The requests that pass `filter`, continuing from the one whose `seq` is `cursor`.
    pub async fn requests(
        &self,
        id: &str,
        filter: Filter,
        cursor: Option<u32>,
        limit: usize,
    ) -> Result<(Handle, Page<Request>), Error> {
        let Export { pool, ledger, .. } = self.export(id).await?;
        let Filter { status, reference, newest_first } = filter;
        let may_match = reference.as_deref().map(Standing::may_have);
        let scan = tokio::task::spawn_blocking(move || {
            let seqs: Box<dyn Iterator<Item = _>> = if newest_first {
                Box::new(
                    ledger.requests(1..=cursor.map_or(u32::MAX, |c| c.saturating_sub(1))).rev(),
                )
            } else {
                Box::new(ledger.requests(cursor.unwrap_or(0).saturating_add(1)..=u32::MAX))
            };
            let passing = seqs.filter(|(_, standing)| {
                status.is_none_or(|status| standing.status() == status)
                    && may_match.as_ref().is_none_or(|may_match| may_match(standing))
            });
            Page::of(passing.map(Pick::of), limit, |pick| pick.seq)
        });
        let Page { items: picks, next } = scan.await.map_err(Error::internal)?;
        let mut items = self.fill_in(&pool, &picks).await?;
        items.retain(|request| reference.is_none() || request.booking.reference == reference);
        Ok((pool, Page { items, next }))
    }

    pub async fn export(&self, id: &str) -> Result<Export, Error> {
        self.view_durably(id, |open| (open.pool.seq(), Export::of(open))).await
    }

    pub async fn exported_requests(
        &self,
        export: &Export,
        part: RangeInclusive<u32>,
    ) -> Result<Vec<Request>, Error> {
        self.fill_in(&export.pool, &Pick::all(&export.ledger, part)).await
    }

    pub async fn exported_events(
        &self,
        export: &Export,
        part: RangeInclusive<u32>,
    ) -> Result<Vec<Event>, Error> {
        self.read(&export.pool, part).await
    }

    async fn booked(&self, pool: Handle, outcome: Outcome) -> Result<Booked, Error> {
        match outcome {
            Outcome::Recorded(events) => {
                let requests = events.into_iter().filter_map(Request::made_by).collect();
                Ok(Booked { pool, requests, replayed: false })
            }
            Outcome::Replayed(seqs) => Box::pin(self.replayed(pool, seqs)).await,
        }
    }

    async fn replayed(&self, pool: Handle, seqs: Range<u32>) -> Result<Booked, Error> {
        let picks = self.view_durably(&pool.definition.profile.id, |open| {
            let picks = Pick::all(open.pool.ledger(), seqs.start..=seqs.end - 1);
            (Pick::latest_seq(&picks), (open.key == pool.key).then_some(picks))
        });
        let picks = picks.await?.ok_or_else(Error::no_pool)?;
        Ok(Booked { requests: self.fill_in(&pool, &picks).await?, pool, replayed: true })
    }

    async fn fill_in(&self, pool: &Handle, picks: &[Pick]) -> Result<Vec<Request>, Error> {
        let seqs = picks.iter().flat_map(|pick| [Some(pick.seq), pick.changed_by]).flatten();
        let found = self.fetch(pool, seqs.collect()).await?;
        let at = |seq| Some(&found[found.binary_search_by_key(&seq, |event| event.seq).ok()?]);
        let complete = |pick: &Pick| {
            let made = Request::made_by(at(pick.seq)?.clone())?;
            let Some(change) = pick.changed_by.map(at) else { return Some(made) };
            let (changed_at, replaced_by) = (change?.at, change?.booking().map(|next| next.id));
            Some(Request { status: pick.status, changed_at, replaced_by, ..made })
        };
        let requests: Option<_> = picks.iter().map(complete).collect();
        requests.ok_or_else(|| Error::internal("a request is not in the journal"))
    }

    /// The events at `seqs`, in `seq` order.
    pub(super) async fn fetch(
        &self,
        pool: &Handle,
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

    async fn read(&self, pool: &Handle, seqs: RangeInclusive<u32>) -> Result<Vec<Event>, Error> {
        let events = self.store.read(pool.key, seqs).await;
        events.map_err(|error| Error::from(error).in_pool(&pool.definition.profile.id))
    }
}
