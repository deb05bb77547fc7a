//! Whether an event fits a pool, and what it does to it.

use std::sync::Arc;

use smallvec::SmallVec;

use crate::matching::Window;
use crate::pool::choice::Accepted;
use crate::pool::definition::Merged;
use crate::pool::state::Totals;
use crate::pool::{
    Addition, Block, Change, Event, Id, PlaceId, Placement, Pool, Refusal, Request, RequestState,
    Span, Status, Terms, limits,
};

/// An event that cannot follow the ones before it.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("event {seq} {why}")]
pub struct Inconsistent {
    pub seq: u32,
    pub why: String,
}

type Fit = Result<(), &'static str>;

impl Pool {
    /// Folds in an event from a journal, for good. One that does not fit changes nothing.
    pub fn apply(&mut self, event: &Event) -> Result<(), Inconsistent> {
        self.keep();
        self.check_and_enact(event)?;
        // What the event made possible is in the journal too.
        self.waiting.settle();
        Ok(())
    }

    pub(in crate::pool) fn check_and_enact(&mut self, event: &Event) -> Result<(), Inconsistent> {
        self.expect_seq(event.seq)?;
        let inconsistent = |why: String| Inconsistent { seq: event.seq, why };
        self.check(event).map_err(|why| inconsistent(why.into()))?;
        self.enact(event).map_err(|refusal| inconsistent(format!("is refused: {}", refusal.detail)))
    }

    pub(in crate::pool) fn expect_seq(&self, found: u32) -> Result<(), Inconsistent> {
        let seq = self.seq() + 1;
        if found == seq {
            return Ok(());
        }
        Err(Inconsistent { seq, why: format!("is missing: event {found} stands in its place") })
    }

    /// Carries out an event whose requests and places are known to fit. Only new slots or settings
    /// can still be refused, and then nothing has changed.
    pub(in crate::pool) fn enact(&mut self, event: &Event) -> Result<(), Refusal> {
        let mut totals = self.totals;
        match &event.change {
            Change::Request(request) => {
                totals.horizon = totals.horizon.max(request.span.end(&self.definition.slots));
                totals.has_minutes |=
                    request.terms.as_ref().is_some_and(|terms| terms.minutes.is_some());
                if let Some(lineage) = request.lineage {
                    self.set_status(lineage.replaces.seq(), Status::Cancelled);
                }
            }
            Change::Cancel(id) => self.set_status(id.seq(), Status::Cancelled),
            Change::Block(block) => self.set_block(*block, true),
            Change::Unblock(block) => self.set_block(self.block_in_force(block.id)?, false),
            Change::Place { request, placement } => {
                self.update_request(*request, |state| state.place(placement));
            }
            Change::Move { request, to, lifts, .. } => {
                for &seq in lifts {
                    self.set_status(seq, Status::Unmatched);
                }
                let definition = Arc::clone(&self.definition);
                self.update_request(*request, |state| state.move_to(to, &definition.slots));
            }
            Change::Confirm(request) => self.update_request(*request, RequestState::confirm),
            Change::Expire(request) => self.set_status(*request, Status::Expired),
            Change::Lapse(request) => self.set_status(*request, Status::Unmatched),
            Change::AddSlots { addition, .. } => {
                self.add_slots(addition, self.merge(addition)?);
                totals.redefinitions += 1;
            }
            Change::Settings(settings) => {
                settings.check(self.definition.profile.timed)?;
                self.change_settings(settings);
                totals.redefinitions += 1;
            }
            Change::Erase(requests) => {
                for &seq in requests {
                    self.update_request(seq, RequestState::erase);
                    self.erase_fingerprint(seq);
                }
            }
        }
        let meaning = event.change.meaning();
        let totals = Totals {
            revisions: totals.revisions + u32::from(meaning.revises),
            proof: totals.proof.max(meaning.leaves),
            format: totals.format.max(meaning.format),
            latest_at: Some(event.at),
            ..totals
        };
        self.push_event(event.request().map(RequestState::new), totals);
        if let Some(key_use) = event.key_use {
            self.use_key(key_use, event.seq);
        }
        Ok(())
    }

    pub(in crate::pool) fn set_status(&mut self, seq: u32, status: Status) {
        self.update_request(seq, |request| request.status = status);
    }

    fn check(&self, event: &Event) -> Fit {
        require(event.seq <= limits::SEQ, "is beyond the limit on events")?;
        let reused = event.key_use.is_some_and(|r| self.keys.contains_key(&r.call.key));
        require(!reused, "uses an idempotency key a second time")?;
        let own = |id: Id| require(id.seq() == event.seq, "has the id of another event");
        let with = |seq, wanted: fn(Status) -> bool, otherwise| {
            self.ledger.request(seq).filter(|request| wanted(request.status)).ok_or(otherwise)
        };
        let live = |id: Id| with(id.seq(), Status::is_live, "ends a request that is not live");
        let pending =
            |seq| with(seq, |status| status == Status::Pending, "names no pending request");
        let waiting =
            |seq| with(seq, |status| status == Status::Waiting, "names no waiting request");
        let slots = &self.definition.slots;

        match &event.change {
            Change::Request(request) => {
                own(request.id)?;
                self.check_request(
                    request,
                    request.lineage.map(|lineage| live(lineage.replaces)).transpose()?,
                )
            }
            Change::Cancel(id) => live(*id).map(drop),
            Change::Block(block) => {
                own(block.id)?;
                let named = block
                    .indexes
                    .map(|indexes| {
                        self.check_span(Span { indexes, times: None })
                            .map(|()| slots.window_at(indexes))
                    })
                    .transpose()?;
                let agree = match block.times {
                    Some(times) => {
                        self.definition.profile.timed
                            && times.start < times.end
                            && Window::of(slots.overlapping(times)) == named
                    }
                    None => named.is_some(),
                };
                require(agree, "has times that do not come to its window")
            }
            Change::Unblock(Block { id, .. }) => {
                require(self.block_in_force(*id).is_ok(), "lifts no block in force")
            }
            Change::Place { request, placement } => {
                let request = waiting(*request)?;
                self.check_placement(request.span(), request.terms(), placement, &[])
            }
            Change::Move { request, from, to, lifts } => {
                self.check_move(*request, *from, to, lifts)
            }
            Change::Confirm(request) | Change::Expire(request) => pending(*request).map(drop),
            Change::Lapse(request) => waiting(*request).map(drop),
            Change::AddSlots { addition, .. } => {
                require(addition.is_well_formed(slots), "adds or withdraws malformed slots")
            }
            Change::Settings(_) => Ok(()),
            Change::Erase(requests) => require(
                requests.len() <= limits::ERASED
                    && requests.iter().all(|&seq| self.ledger.request(seq).is_some()),
                "erases a request that was never made",
            ),
        }
    }

    pub(in crate::pool) fn check_terms(&self, request: &Request) -> Fit {
        let terms = request.terms.as_deref();
        let windows = terms.iter().flat_map(|terms| &terms.windows);
        windows.chain([&request.span]).try_for_each(|&span| self.check_span(span))?;
        let known = self.definition.slots.resources.len() as u32;
        let mut resources = terms.iter().flat_map(|terms| &terms.resources);
        require(resources.all(|&index| index < known), "asks for a resource that the pool lacks")
    }

    fn check_request(&self, request: &Request, replaced: Option<&RequestState>) -> Fit {
        self.check_terms(request)?;
        let Some(placement) = &request.placement else { return Ok(()) };
        self.check_placement(request.span, request.terms.as_deref(), placement, replaced.as_slice())
    }

    /// Whether a move leaves the pool consistent. `decide_move` says whether it is allowed.
    pub(in crate::pool) fn check_move(
        &self,
        seq: u32,
        from: Option<PlaceId>,
        to: &Placement,
        lifts: &[u32],
    ) -> Fit {
        let request =
            self.ledger.request(seq).filter(|r| r.status.is_live() && r.status != Status::Pending);
        let request = request.ok_or("moves a request that has ended, or is only held")?;
        let is_in_the_way = !request.taken_places().all(|id| Some(id) == from && id != to.first)
            && !lifts.contains(&seq);
        require(
            request.first_place() == from && !is_in_the_way && to.expires_at.is_none(),
            "moves a request from elsewhere",
        )?;
        require(lifts.len() <= 1 + limits::LONG_MOVES as usize, "lifts too many")?;
        let booking =
            |&seq: &u32| self.ledger.request(seq).filter(|r| r.status == Status::Assigned);
        let lifted: Option<Vec<_>> = lifts.iter().map(booking).collect();
        let mut lifted = lifted.ok_or("lifts a request that is not assigned")?;
        lifted.extend((!lifts.contains(&seq)).then_some(request));
        self.check_placement(request.span(), request.terms(), to, &lifted)
    }

    /// Their places, in order.
    pub(in crate::pool) fn vacated_by<'a>(
        &self,
        leaving: impl IntoIterator<Item = &'a RequestState>,
    ) -> SmallVec<[u32; 2]> {
        let ids = leaving.into_iter().flat_map(RequestState::taken_places);
        let mut places: SmallVec<_> = ids.map(|id| self.definition.slots.place_at(id)).collect();
        places.sort_unstable();
        places
    }

    pub(in crate::pool) fn is_free_after(&self, id: PlaceId, vacated: &[u32]) -> bool {
        self.places.is_free_after(
            &self.definition.slots,
            self.definition.slots.place_at(id),
            vacated,
        )
    }

    pub(in crate::pool) fn merge(&self, addition: &Addition) -> Result<Merged, Refusal> {
        self.definition.slots.merge(addition, &self.definition.profile.time_zone, |place| {
            self.places.is_taken(place)
        })
    }

    fn check_span(&self, span: Span) -> Fit {
        require(
            self.definition.slots.line.contains(self.definition.slots.window_at(span.indexes)),
            "has a window outside the pool",
        )
    }

    fn check_placement(
        &self,
        span: Span,
        terms: Option<&Terms>,
        placement: &Placement,
        leaving: &[&RequestState],
    ) -> Fit {
        let slots = &self.definition.slots;
        let accepted = Accepted::any_one_place(span, terms, slots);
        let vacated = self.vacated_by(leaving.iter().copied());
        let is_available =
            |id| accepted.contains(slots.place_at(id), slots) && self.is_free_after(id, &vacated);
        let in_order = placement.places().map(|id| slots.place_at(id)).is_sorted_by(|a, b| a < b);
        require(
            in_order && placement.places().all(is_available),
            "gives a place that is not free in its window",
        )
    }
}

const fn require(holds: bool, otherwise: &'static str) -> Fit {
    if holds { Ok(()) } else { Err(otherwise) }
}
