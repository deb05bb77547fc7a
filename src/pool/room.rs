//! Finds who could move, within what they accept, so that a request is served after all.

use std::sync::Arc;

use super::choice::Accepted;
use super::{Definition, Id, Ledger, Moment, Move, PlaceId, Pool, Reason, Refusal, Status, Way};
use crate::matching::{Matching, PlaceSet, Search};

/// How many ranges of places one search may look at: a second or two of work.
const MOST_WORK: u64 = 20_000_000;

/// What a search needs of a pool, so that it can run while the pool goes on.
pub struct RoomSearch {
    definition: Arc<Definition>,
    ledger: Ledger,
    free: PlaceSet,
    /// How many blocks cover each place. One that is blocked is of no use once it is given up.
    blocked: Vec<u16>,
    first_open: u32,
    request: u32,
}

impl Pool {
    pub fn room_search(&self, request: Id, now: Moment) -> Result<RoomSearch, Refusal> {
        self.needs_room(request)?;
        Ok(RoomSearch {
            definition: Arc::clone(&self.definition),
            ledger: self.ledger.clone(),
            free: self.places.free().clone(),
            blocked: self.places.blocks.clone(),
            first_open: self.first_open_slot(now),
            request: request.seq(),
        })
    }
}

impl RoomSearch {
    /// Up to `limit` ways, the shortest first. None uses a booking in `keep`, nor one that an
    /// earlier way starts with, so it still works if that one's owner says no.
    pub fn ways(
        self,
        most_moves: u32,
        limit: usize,
        keep: &[u32],
    ) -> Result<Vec<Way<u32, PlaceId>>, Refusal> {
        let Self { definition, ledger, free, blocked, first_open, request } = self;
        let slots = &definition.slots;
        let accepted = |seq| ledger.request(seq).map(|request| Accepted::of(request, slots));
        let mut matching = Matching::new(slots.lanes(), free, |seq, runs: &mut Vec<_>| {
            // A longer visit accepts nothing here, and so never moves.
            if let Some(accepted) = accepted(seq).filter(|accepted| accepted.long_visit().is_none())
            {
                accepted.from(first_open).runs(slots, runs);
            }
        });
        let open = slots.line.places_before(first_open)..;
        for (seq, booking) in ledger
            .live(0)
            .filter(|(_, r)| r.status == Status::Assigned && r.later_places().is_empty())
        {
            let place = booking.first_place().map(|id| slots.place_at(id));
            let is_of_use = |place: &u32| {
                open.contains(place) && blocked.get(*place as usize).is_none_or(|&n| n == 0)
            };
            if let Some(place) = place.filter(is_of_use).filter(|_| !keep.contains(&seq)) {
                matching.seat(seq, place);
            }
        }

        let mut ways = Vec::new();
        while ways.len() < limit {
            let places = match matching.shortest_chain(request, most_moves, MOST_WORK) {
                Search::Found(places) => places,
                Search::GaveUp if ways.is_empty() => {
                    return Err(Reason::LimitExceeded
                        .because("the search is too large; allow fewer")
                        .at("most_moves"));
                }
                Search::GaveUp | Search::None => break,
            };
            let step = |pair: &[u32]| Move {
                request: matching.occupant(pair[0]),
                from: slots.place_id(pair[0]),
                to: slots.place_id(pair[1]),
            };
            ways.push(Way {
                to: slots.place_id(places[0]),
                moves: places.windows(2).map(step).collect(),
            });
            matching.pin(places[0]);
            if places.len() == 1 {
                break;
            }
        }
        Ok(ways)
    }
}
