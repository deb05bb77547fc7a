//! Applies a way to make room, whole or not at all.

use std::collections::HashSet;

use super::Decision;
use crate::pool::choice::Accepted;
use crate::pool::{
    At, Change, Id, Moment, Notice, PlaceId, Placement, Pool, Reason, Refusal, RequestState, Seat,
    Status, Way, invalid, limits,
};

impl Decision<'_> {
    pub(super) fn make_room(&mut self, id: Id, way: &Way<Id, Seat>) -> Result<(), Refusal> {
        let is_held = self.pool.needs_room(id).map_err(|r| outdated(&r.detail))? == Status::Pending;
        let slots = &self.pool.definition.slots;
        let find = |seat: Seat| seat.find(slots).ok_or_else(|| outdated("there is no such place"));
        // From the far end of a chain, so that each goes to a place that is free by then.
        let mut steps = Vec::new();
        for step in way.moves.iter().rev() {
            let stands = self
                .pool
                .ledger
                .request(step.request.seq())
                .filter(|r| r.status == Status::Assigned);
            if stands.and_then(RequestState::first_place) != Some(find(step.from)?)
                || step.request == id
            {
                return Err(outdated("a booking that should move has changed"));
            }
            steps.push((step.request.seq(), find(step.to)?));
        }
        steps.push((id.seq(), find(way.to)?));

        if steps.iter().any(|&(seq, _)| self.pool.long_visit(seq).is_some()) {
            limits::check_list(way.moves.len(), 0..=limits::LONG_MOVES as usize).at("moves")?;
            if is_held {
                self.record(Change::Confirm(id.seq()))?;
            }
            return self.move_at_once(&steps);
        }
        let mut vacated = std::iter::once(way.to).chain(way.moves.iter().map(|step| step.to));
        if let Some(index) = way.moves.iter().position(|step| Some(step.from) != vacated.next()) {
            let detail = "each move must give up the place that the one before it takes";
            return Err(invalid(detail).at("from").at(index).at("moves"));
        }
        for (seq, to) in steps {
            if is_held && seq == id.seq() {
                self.record(Change::Confirm(seq))?;
            }
            self.shift(seq, to.into(), Vec::new())?;
        }
        Ok(())
    }

    /// Each step is a request and its first place. In a later slot it gets the lowest seat left.
    fn move_at_once(&mut self, steps: &[(u32, PlaceId)]) -> Result<(), Refusal> {
        let booked =
            steps.iter().filter_map(|&(seq, _)| self.pool.ledger.request(seq).map(|r| (seq, r)));
        let booked: Vec<_> = booked.filter(|(_, request)| request.status.has_place()).collect();
        let mut lifts: Vec<u32> = booked.iter().map(|&(seq, _)| seq).collect();
        if (1..lifts.len()).any(|index| lifts[..index].contains(&lifts[index])) {
            return Err(invalid("a booking can move only once").at("moves"));
        }
        let vacated = self.pool.vacated_by(booked.iter().map(|&(_, request)| request));
        let mut given: HashSet<_> = steps.iter().map(|&(_, first)| first).collect();
        let mut placements = Vec::new();
        for &(seq, first) in steps {
            let is_open = |id| !given.contains(&id) && self.pool.is_free_after(id, &vacated);
            let rest = self.pool.later_places(first, self.pool.long_visit(seq), &[], is_open);
            let rest = rest.ok_or_else(|| outdated("a visit no longer fits where it should go"))?;
            given.extend(&rest);
            placements.push((seq, Placement { first, rest, expires_at: None }));
        }
        placements
            .into_iter()
            .try_for_each(|(seq, to)| self.shift(seq, to, std::mem::take(&mut lifts)))
    }

    fn shift(&mut self, seq: u32, to: Placement, lifts: Vec<u32>) -> Result<(), Refusal> {
        let change = self.pool.decide_move(seq, to, lifts, self.now);
        self.record(change.map_err(|why| outdated(&format!("this way {why}")))?)
    }
}

impl Pool {
    /// The event that moves a request, once `lifts` have left their places, if that is allowed.
    pub fn decide_move(
        &self,
        seq: u32,
        to: Placement,
        lifts: Vec<u32>,
        now: Moment,
    ) -> Result<Change, &'static str> {
        let slots = &self.definition.slots;
        let first_open = self.definition.first_open_slot(now, Notice::Applies);
        let request = self.ledger.request(seq).ok_or("moves a request that was never made")?;
        let must_stay = |booking: &RequestState| {
            booking.taken_places().any(|id| slots.slot_of(id) < first_open)
                && !self.is_on_blocked_place(booking)
        };
        if must_stay(request)
            || lifts.iter().filter_map(|&seq| self.ledger.request(seq)).any(must_stay)
        {
            return Err("moves a visit that has begun, or is about to");
        }
        let places: Vec<_> = to.places().map(|id| slots.place_at(id)).collect();
        if !Accepted::of(request, slots).from(first_open).is_met_by(&places, slots) {
            return Err("gives places that are not one whole visit of the kind that was asked for");
        }
        let from = request.first_place();
        self.check_move(seq, from, &to, &lifts)?;
        Ok(Change::Move { request: seq, from, to, lifts })
    }

    /// Checks that room can be made for a request, and gives its status.
    pub fn needs_room(&self, id: Id) -> Result<Status, Refusal> {
        let request = self.live_request(id)?;
        if request.status.has_place() && !self.is_on_blocked_place(request) {
            return Err(Reason::RoomNotApplicable.because("this request has a place already"));
        }
        Ok(request.status)
    }

    /// The rest of a visit of `minutes` from `first`: in each slot a place of the same resource
    /// that `is_open`. That is the one that it had, of `own`, if possible, and otherwise the lowest.
    pub(super) fn later_places(
        &self,
        first: PlaceId,
        minutes: Option<u16>,
        own: &[PlaceId],
        is_open: impl Fn(PlaceId) -> bool,
    ) -> Option<Box<[PlaceId]>> {
        let slots = &self.definition.slots;
        let resource = slots.resource_index(slots.place_at(first));
        let in_slot = |(step, slot): (usize, u32)| {
            let kept = own.get(step).copied().into_iter();
            let alike =
                slots.line.places_of(slot).filter(|&place| slots.resource_index(place) == resource);
            kept.chain(alike.map(|place| slots.place_id(place))).find(|&id| is_open(id))
        };
        slots
            .visit_from(slots.slot_of(first), minutes)?
            .into_iter()
            .enumerate()
            .skip(1)
            .map(in_slot)
            .collect()
    }

    fn long_visit(&self, seq: u32) -> Option<u16> {
        Accepted::of(self.ledger.request(seq)?, &self.definition.slots).long_visit()
    }
}

fn outdated(why: &str) -> Refusal {
    Reason::PlanOutdated.because(format!("{why}; nothing was changed, so ask for room again"))
}
