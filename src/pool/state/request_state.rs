//! A request as it now stands, in the few bytes that stay in memory. Ids, instants and
//! references stay on disk.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::common::{Common, Shareable};
use crate::matching::Window;
use crate::pool::{Moment, Period, PlaceId, Placement, Request, Slots, Span, Terms};

const NO_PLACE: u32 = u32::MAX;

/// `pending` has a place until its hold runs out, and is then `expired`. `waiting` has none yet.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    Assigned,
    Unmatched,
    Cancelled,
    Pending,
    Waiting,
    Expired,
}

impl Status {
    pub const fn is_live(self) -> bool {
        !matches!(self, Self::Cancelled | Self::Expired)
    }

    pub const fn has_place(self) -> bool {
        matches!(self, Self::Assigned | Self::Pending)
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RequestState {
    pub status: Status,
    /// How many events have changed it.
    pub changes: u16,
    /// The `seq` of the latest of them, or 0.
    changed_by: u32,
    indexes: Window,
    place: u32,
    /// 0 if it has no reference.
    pub(super) reference_hash: u32,
    times: Option<Arc<Period>>,
    details: Option<Arc<Details>>,
}

/// What a plain request has no use for.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Details {
    terms: Option<Arc<Terms>>,
    /// How far the id of each later place is from that of the first, which many visits have alike.
    rest: Box<[u32]>,
    expires_at: Option<Moment>,
    /// The ends of its last visit with each resource that it was moved away from.
    former: Box<[(PlaceId, PlaceId)]>,
}

impl Shareable for Details {
    fn heap_bytes(&self) -> usize {
        let terms =
            |terms: &Terms| 96 + size_of_val(&*terms.windows) + size_of_val(&*terms.resources);
        size_of_val(&*self.rest)
            + size_of_val(&*self.former)
            + self.terms.as_deref().map_or(0, terms)
    }
}

impl RequestState {
    pub fn new(request: &Request) -> Self {
        let mut state = Self {
            status: request.status(),
            changes: 0,
            changed_by: 0,
            indexes: request.span.indexes,
            place: NO_PLACE,
            reference_hash: request.reference.as_deref().map_or(0, hash_of),
            times: request.span.times.map(Arc::new),
            details: request
                .terms
                .clone()
                .map(|terms| Details { terms: Some(terms), ..Details::default() }.into()),
        };
        if let Some(placement) = &request.placement {
            state.place(placement);
        }
        state
    }

    pub fn span(&self) -> Span {
        Span { indexes: self.indexes, times: self.times.as_deref().copied() }
    }

    pub fn terms(&self) -> Option<&Terms> {
        self.details.as_ref()?.terms.as_deref()
    }

    /// Its place, or the first of a longer visit. It stays as it was once the request has ended.
    pub fn first_place(&self) -> Option<PlaceId> {
        (self.place != NO_PLACE).then_some(PlaceId(self.place))
    }

    pub fn later_places(&self) -> impl DoubleEndedIterator<Item = PlaceId> + ExactSizeIterator {
        let rest = self.details.as_ref().map_or(&[][..], |details| &details.rest);
        rest.iter().map(|&distance| PlaceId(self.place.wrapping_add(distance)))
    }

    /// The places that it keeps from others.
    pub fn taken_places(&self) -> impl Iterator<Item = PlaceId> {
        let all = self.first_place().into_iter().chain(self.later_places());
        all.filter(|_| self.status.has_place())
    }

    /// Its first and last place.
    pub fn ends(&self) -> Option<(PlaceId, PlaceId)> {
        self.first_place().map(|first| (first, self.later_places().next_back().unwrap_or(first)))
    }

    pub fn former_visits(&self) -> &[(PlaceId, PlaceId)] {
        self.details.as_ref().map_or(&[], |details| &details.former)
    }

    pub fn expires_at(&self) -> Option<Moment> {
        self.details.as_ref()?.expires_at
    }

    /// The `seq` of the latest event that changed the request, if any has.
    pub fn changed_by(&self) -> Option<u32> {
        Some(self.changed_by).filter(|&seq| seq > 0)
    }

    pub const fn has_reference(&self) -> bool {
        self.reference_hash != 0
    }

    /// A quick test that is true for the request's own reference, and rarely for another.
    pub fn may_have(reference: &str) -> impl Fn(&Self) -> bool + use<> {
        let hash = hash_of(reference);
        move |state| state.reference_hash == hash
    }

    /// Uses the copies that other requests have.
    pub(super) fn share(&mut self, common: &mut Common) {
        self.times.iter_mut().for_each(|times| common.times.share(times));
        self.details.iter_mut().for_each(|details| common.details.share(details));
    }

    pub(super) const fn note_change(&mut self, seq: u32) {
        (self.changed_by, self.changes) = (seq, self.changes.saturating_add(1));
    }

    pub(super) const fn erase(&mut self) {
        self.reference_hash = 0;
    }

    pub(super) fn place(&mut self, placement: &Placement) {
        self.place = placement.first.0;
        self.status =
            if placement.expires_at.is_some() { Status::Pending } else { Status::Assigned };
        if !self.later_places().eq(placement.rest.iter().copied()) || placement.expires_at.is_some()
        {
            let rest =
                placement.rest.iter().map(|id| id.0.wrapping_sub(placement.first.0)).collect();
            let details = self.details_mut();
            (details.rest, details.expires_at) = (rest, placement.expires_at);
        }
    }

    pub(super) fn move_to(&mut self, to: &Placement, slots: &Slots) {
        let resource = |id| slots.resource_index(slots.place_at(id));
        if let Some(ends) = self.ends().filter(|ends| resource(ends.0) != resource(to.first)) {
            let others = self
                .former_visits()
                .iter()
                .copied()
                .filter(|old| resource(old.0) != resource(ends.0));
            let former = others.chain([ends]).collect();
            self.details_mut().former = former;
        }
        self.place(to);
    }

    pub(super) fn confirm(&mut self) {
        self.status = Status::Assigned;
        self.details_mut().expires_at = None;
    }

    fn details_mut(&mut self) -> &mut Details {
        Arc::make_mut(self.details.get_or_insert_default())
    }
}

pub(super) fn hash_of(reference: &str) -> u32 {
    let mut hasher = DefaultHasher::new();
    reference.hash(&mut hasher);
    (hasher.finish() as u32).max(1)
}
