//! Finding requests.

use std::collections::BinaryHeap;

use crate::allocator::error::until_fresh;
use crate::allocator::memory::Need;
use crate::allocator::reading::{CurrentRequest, States};
use crate::allocator::{Allocator, Error, Export, Page, PoolHandle};
use crate::pool::{Definition, Id, Ledger, PlaceId, Refusal, RequestState, Status, TimeSpec};

/// The request that a call is about.
#[derive(Debug, Clone, Copy)]
pub struct WhichRequest {
    pub id: Id,
    /// Means the latest request of its chain of reschedules instead.
    pub follow: bool,
}

impl From<Id> for WhichRequest {
    fn from(id: Id) -> Self {
        Self { id, follow: false }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, serde::Deserialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum ListOrder {
    #[default]
    Asc,
    Desc,
    Slot,
}

/// `from`, `to` and `resource` look at the slot that a request was given.
#[derive(Debug, Clone, Default)]
pub struct Filter {
    pub status: Option<Status>,
    pub reference: Option<String>,
    pub from: Option<TimeSpec>,
    pub to: Option<TimeSpec>,
    /// Also keeps the visits that began before `from` and reach into it.
    pub overlapping: bool,
    pub resource: Option<String>,
    pub order: ListOrder,
}

/// Where in a list a request stood. It may have moved since, so its place is noted too.
#[derive(Debug, Clone, Copy)]
pub struct ListPosition {
    pub seq: u32,
    pub place: Option<PlaceId>,
}

impl Allocator {
    pub async fn request(
        &self,
        id: &str,
        target: WhichRequest,
    ) -> Result<(PoolHandle, CurrentRequest), Error> {
        until_fresh(|| self.find_request(id, target, self.fresh())).await
    }

    /// A request that this replica has just changed, so that nobody need be asked what is new.
    pub(in crate::allocator) async fn reread(
        &self,
        id: &str,
        request: Id,
    ) -> Result<(PoolHandle, CurrentRequest), Error> {
        match self.find_request(id, request.into(), Need::Cached).await {
            Err(Error::Stale) => self.request(id, request.into()).await,
            found => found,
        }
    }

    async fn find_request(
        &self,
        id: &str,
        target: WhichRequest,
        need: Need,
    ) -> Result<(PoolHandle, CurrentRequest), Error> {
        let seen = self.view_durably(id, need, |loaded| {
            let ledger = loaded.pool.ledger();
            let named = target.id.seq();
            let latest = target.follow.then(|| ledger.chain(named).skip(1).last()).flatten();
            let states = States::of(ledger, std::iter::once(named).chain(latest));
            (states.latest_seq(), (loaded.handle(), states))
        });
        let (pool, states) = seen.await?;
        let mut found = self.fill_in(&pool, states).await?;
        let is_real = found.first().is_some_and(|named| named.made.id == target.id);
        Ok((pool, found.pop().filter(|_| is_real).ok_or_else(Error::no_request)?))
    }

    /// The requests that pass `filter` and come after `cursor`.
    pub async fn requests(
        &self,
        id: &str,
        filter: Filter,
        cursor: Option<ListPosition>,
        limit: usize,
    ) -> Result<(PoolHandle, Page<CurrentRequest, ListPosition>), Error> {
        let Export { pool, ledger, .. } = self.export(id).await?;
        let page =
            self.scan(id, || filter.scan(&pool.definition, &ledger, cursor, limit)).await??;
        let mut items = self.fill_in(&pool, States::of(&ledger, page.items)).await?;
        items.retain(|request| {
            filter.reference.is_none() || request.made.reference == filter.reference
        });
        Ok((pool, Page { items, next: page.next }))
    }
}

impl Filter {
    /// By `seq`. A few may have another reference, since memory knows only a hash of each.
    fn scan(
        &self,
        pool: &Definition,
        ledger: &Ledger,
        cursor: Option<ListPosition>,
        limit: usize,
    ) -> Result<Page<u32, ListPosition>, Refusal> {
        let slots = &pool.slots;
        let within = pool.slots_between(self.from, self.to)?;
        let from = self
            .from
            .filter(|_| self.overlapping)
            .and_then(|from| from.as_start(&pool.profile.time_zone).ok());
        let resource = pool.slots.find_optional_resource(self.resource.as_deref())?;
        let needs_place = self.from.is_some() || self.to.is_some() || resource.is_some();
        let has_place = |(first, last)| {
            let start = slots.slot_of(first);
            let reaches_in = || {
                start < within.start
                    && slots.period(slots.slot_of(last)).map(|period| period.end) > from
            };
            (within.contains(&start) || from.is_some() && reaches_in())
                && (resource.is_none() || slots.resource_index(slots.place_at(first)) == resource)
        };
        let may_match = self.reference.as_deref().map(RequestState::may_have);
        let passes = |(_, state): &(u32, &RequestState)| {
            (!needs_place || state.ends().is_some_and(has_place))
                && self.status.is_none_or(|status| state.status == status)
                && may_match.as_ref().is_none_or(|may_match| may_match(state))
        };
        let passing = |seqs| ledger.requests(seqs).filter(passes).map(|(seq, _)| seq);
        let at_seq = |&seq: &u32| ListPosition { seq, place: None };
        let after = cursor.map(|cursor| cursor.seq);

        Ok(match self.order {
            ListOrder::Asc => {
                Page::of(passing(after.unwrap_or(0).saturating_add(1)..=u32::MAX), limit, at_seq)
            }
            ListOrder::Desc => Page::of(
                passing(1..=after.map_or(u32::MAX, |seq| seq.saturating_sub(1))).rev(),
                limit,
                at_seq,
            ),
            ListOrder::Slot => {
                let at = |&seq: &u32| ListPosition {
                    seq,
                    place: ledger.request(seq).and_then(RequestState::first_place),
                };
                // Those that were given nothing come last.
                let key =
                    |at: ListPosition| (at.place.map_or(u32::MAX, |id| slots.place_at(id)), at.seq);
                let mut first = BinaryHeap::new();
                for key in passing(1..=u32::MAX)
                    .map(|seq| key(at(&seq)))
                    .filter(|&k| Some(k) > cursor.map(key))
                {
                    if first.len() <= limit {
                        first.push(key);
                    } else if let Some(mut last) = first.peek_mut().filter(|last| key < **last) {
                        *last = key;
                    }
                }
                Page::of(first.into_sorted_vec().into_iter().map(|(_, seq)| seq), limit, at)
            }
        })
    }
}
