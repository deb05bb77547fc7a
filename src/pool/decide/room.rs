//! Applies a way to make room, whole or not at all.

use super::Decision;
use crate::pool::choice::Accepted;
use crate::pool::{Change, Id, Notice, PlaceId, Pool, Reason, Refusal, Seat, Status, invalid};

/// `request` takes the place `to`, which the first of `moves` gives up, and so on.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Plan {
    pub request: Id,
    pub to: Seat,
    pub moves: Vec<Step>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Step {
    pub request: Id,
    pub from: Seat,
    pub to: Seat,
}

impl Decision<'_> {
    pub(super) fn make_room(&mut self, plan: &Plan) -> Result<(), Refusal> {
        let status = self.pool.needs_room(plan.request).map_err(|r| outdated(&r.detail))?;
        let mut vacated = std::iter::once(plan.to).chain(plan.moves.iter().map(|step| step.to));
        if let Some(index) = plan.moves.iter().position(|step| Some(step.from) != vacated.next()) {
            let detail = "each move must give up the place that the one before it takes";
            return Err(invalid(detail).at("from").at(index).at("moves"));
        }
        // From the far end, so that each goes to a place that is free by then.
        for step in plan.moves.iter().rev() {
            let from = step.from.find(&self.pool.definition.slots);
            let state = self.pool.ledger.request(step.request.seq());
            let stands =
                state.is_some_and(|r| r.status == Status::Assigned && r.first_place() == from);
            if !stands || !from.is_some_and(|from| self.is_open(from)) {
                return Err(outdated(
                    "a booking that should move has changed, or is about to start",
                ));
            }
            self.shift(step.request, step.to)?;
        }
        if status == Status::Pending {
            self.record(Change::Confirm(plan.request.seq()))?;
        }
        self.shift(plan.request, plan.to)
    }

    fn shift(&mut self, id: Id, to: Seat) -> Result<(), Refusal> {
        let (request, slots) = (self.pool.live_request(id)?, &self.pool.definition.slots);
        let accepted = Accepted::of(request, slots);
        let fits = |&to: &PlaceId| {
            let place = slots.place_at(to);
            accepted.long_visit().is_none()
                && accepted.contains(place, slots)
                && self.pool.places.free().contains(place)
                && self.is_open(to)
        };
        let to = to.find(slots).filter(fits).ok_or_else(|| {
            outdated("a place is not free, or is not one that its request accepts")
        })?;
        self.record(Change::Move { request: id.seq(), from: request.first_place(), to })
    }

    fn is_open(&self, place: PlaceId) -> bool {
        let pool = &self.pool.definition;
        pool.slots.slot_of(place) >= pool.first_open_slot(self.now, Notice::Applies)
    }
}

impl Pool {
    /// Checks that room can be made for a request, and gives its status.
    pub fn needs_room(&self, id: Id) -> Result<Status, Refusal> {
        let (request, slots) = (self.live_request(id)?, &self.definition.slots);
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
