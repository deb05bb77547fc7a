//! Applies a way to make room, whole or not at all.

use super::Decision;
use crate::pool::choice::Accepted;
use crate::pool::{
    Change, Id, Moment, Notice, PlaceId, Pool, Reason, Refusal, Seat, Status, Way, invalid,
};

impl Decision<'_> {
    pub(super) fn make_room(&mut self, id: Id, way: &Way<Id, Seat>) -> Result<(), Refusal> {
        let status = self.pool.needs_room(id).map_err(|r| outdated(&r.detail))?;
        let mut vacated = std::iter::once(way.to).chain(way.moves.iter().map(|step| step.to));
        if let Some(index) = way.moves.iter().position(|step| Some(step.from) != vacated.next()) {
            let detail = "each move must give up the place that the one before it takes";
            return Err(invalid(detail).at("from").at(index).at("moves"));
        }
        // From the far end, so that each goes to a place that is free by then.
        for step in way.moves.iter().rev() {
            let state = self.pool.ledger.request(step.request.seq());
            let from = step.from.find(&self.pool.definition.slots);
            if from.is_none() || state.is_none_or(|state| state.first_place() != from) {
                return Err(outdated("a booking that should move has changed"));
            }
            self.shift(step.request, step.to)?;
        }
        if status == Status::Pending {
            self.record(Change::Confirm(id.seq()))?;
        }
        self.shift(id, way.to)
    }

    fn shift(&mut self, id: Id, to: Seat) -> Result<(), Refusal> {
        let to = to
            .find(&self.pool.definition.slots)
            .ok_or_else(|| outdated("there is no such place"))?;
        let change = self
            .pool
            .decide_move(id.seq(), to, self.now)
            .map_err(|why| outdated(&format!("this way {why}")))?;
        self.record(change)
    }
}

impl Pool {
    /// The event that moves a request to a place, if that is allowed.
    pub fn decide_move(&self, seq: u32, to: PlaceId, now: Moment) -> Result<Change, &'static str> {
        let slots = &self.definition.slots;
        let first_open = self.definition.first_open_slot(now, Notice::Applies);
        let request =
            self.ledger.request(seq).filter(|r| r.status.is_live() && r.status != Status::Pending);
        let request = request.ok_or("moves a request that has ended, or is only held")?;
        let from = request.first_place();
        if from.is_some_and(|from| slots.slot_of(from) < first_open)
            && !self.is_on_blocked_place(request)
        {
            return Err("moves a visit that has begun, or is about to");
        }
        let accepted = Accepted::of(request, slots);
        let place = slots.place_at(to);
        if accepted.long_visit().is_some() {
            return Err("moves a longer visit into one slot");
        }
        if !accepted.from(first_open).contains(place, slots) || !self.places.free().contains(place)
        {
            return Err("gives a place that is not free, or that its request does not accept");
        }
        Ok(Change::Move { request: seq, from, to })
    }

    /// Checks that room can be made for a request, and gives its status.
    pub fn needs_room(&self, id: Id) -> Result<Status, Refusal> {
        let request = self.live_request(id)?;
        let slots = &self.definition.slots;
        if Accepted::of(request, slots).long_visit().is_some() {
            return Err(
                Reason::RoomNotApplicable.because("room is made only for a visit of one slot")
            );
        }
        if request.taken_places().any(|place| !self.places.is_blocked(slots.place_at(place))) {
            return Err(Reason::RoomNotApplicable.because("this request has a place already"));
        }
        Ok(request.status)
    }
}

fn outdated(why: &str) -> Refusal {
    Reason::PlanOutdated.because(format!("{why}; nothing was changed, so ask for room again"))
}
