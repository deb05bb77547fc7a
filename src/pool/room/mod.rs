//! Finds who could move, within what they accept, so that a request is served after all.
//!
//! Visits of one slot move in chains, which `matching` finds at any length. Where a longer visit is
//! involved, `search` tries a few moves on a `board`. A `Diary` takes the shorter of the two.

mod board;
mod search;

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

pub use board::Board;

use super::choice::{Accepted, Picked};
use super::state::Places;
use super::{
    Definition, Id, Ledger, Moment, Move, Placement, Pool, Reason, Refusal, Slots, Status, Way,
    limits,
};
use crate::matching::{Matching, PlaceSet, Run, Search};

/// How many ranges of places one search for chains may look at: a second or two of work.
const MOST_WORK: u64 = 20_000_000;

/// Alternatives, with the fewest moves first.
#[derive(Debug)]
pub struct Ways<Who, Where> {
    pub items: Vec<Way<Who, Where>>,
    /// False if the search reached its limit of work, so that there may be other or shorter ones.
    pub is_exhaustive: bool,
}

type Accepts<'a> = Box<dyn Fn(u32, &mut Vec<Run>) + 'a>;

/// The bookings that may move, and the free places.
pub struct Diary<'a> {
    slots: &'a Slots,
    ledger: &'a Ledger,
    first_open: Rc<Cell<u32>>,
    matching: Matching<'a, Accepts<'a>>,
    board: Option<Board>,
}

impl<'a> Diary<'a> {
    pub fn new(
        slots: &'a Slots,
        ledger: &'a Ledger,
        free: PlaceSet,
        has_long_visits: bool,
    ) -> Self {
        let first_open = Rc::new(Cell::new(0));
        let from = Rc::clone(&first_open);
        let accepts: Accepts<'a> = Box::new(move |seq, runs| {
            let accepted = ledger.request(seq).map(|request| Accepted::of(request, slots));
            // A longer visit accepts nothing here, and so is in no chain.
            if let Some(accepted) = accepted.filter(|accepted| accepted.long_visit().is_none()) {
                accepted.from(from.get()).runs(slots, runs);
            }
        });
        let board = has_long_visits.then(|| Board::new(slots, &free));
        Self {
            slots,
            ledger,
            first_open,
            matching: Matching::new(slots.lanes(), free, accepts),
            board,
        }
    }

    /// Enters a booking that may move. Only those of its places that are `of_use` can go to others.
    pub fn seat(&mut self, seq: u32, places: Picked, of_use: impl Fn(u32) -> bool) {
        for &place in places.iter().filter(|&&place| of_use(place)) {
            self.matching.seat(seq, place);
            if let Some(board) = &mut self.board {
                let offset = self.slots.lanes().offset(place);
                board.set_free(offset, false);
                board.occupants[offset as usize] = seq;
            }
        }
        if let Some(board) = &mut self.board {
            board.bookings.resize(board.bookings.len().max(seq as usize + 1), Picked::new());
            board.bookings[seq as usize] = places;
        }
    }

    pub fn apply(&mut self, request: u32, way: &Way<u32, Picked>) {
        // A chain takes again every place that it leaves.
        if let Some(board) = &mut self.board {
            for &place in way.moves.iter().flat_map(|step| &step.from) {
                self.matching.vacate(place);
                let offset = self.slots.lanes().offset(place);
                board.set_free(offset, true);
                board.occupants[offset as usize] = 0;
            }
        }
        self.seat(request, way.to.clone(), |_| true);
        way.moves.iter().for_each(|step| self.seat(step.request, step.to.clone(), |_| true));
    }

    /// Up to `limit` ways that keep to the slots from `first_open` on. None uses the booking that an
    /// earlier one starts with, so it still works if that one's owner says no. None if not even a
    /// chain could be looked for in the time allowed.
    pub fn ways(
        &mut self,
        request: u32,
        first_open: u32,
        most_moves: u32,
        limit: usize,
    ) -> Option<Ways<u32, Picked>> {
        self.first_open.set(first_open);
        self.matching.work = 0;
        let mut search = self
            .board
            .as_mut()
            .map(|board| search::Search::new(board, self.slots, self.ledger, first_open, request));
        let mut ways = Ways { items: Vec::new(), is_exhaustive: true };
        loop {
            let chain = match self.matching.shortest_chain(request, most_moves, MOST_WORK) {
                Search::Found(places) => {
                    let one = |place| Picked::from_slice(&[place]);
                    let step = |pair: &[u32]| Move {
                        request: self.matching.occupant(pair[0]),
                        from: one(pair[0]),
                        to: one(pair[1]),
                    };
                    Some(Way { to: one(places[0]), moves: places.windows(2).map(step).collect() })
                }
                Search::GaveUp if ways.items.is_empty() && search.is_none() => return None,
                found => {
                    ways.is_exhaustive &= found == Search::None;
                    None
                }
            };
            let fewer = chain
                .as_ref()
                .map_or(Some(most_moves), |chain| (chain.moves.len() as u32).checked_sub(1));
            let shorter = search
                .as_mut()
                .zip(fewer)
                .and_then(|(search, most)| search.next_way(most.min(limits::LONG_MOVES)));
            ways.is_exhaustive &= !search.as_ref().is_some_and(search::Search::gave_up);
            let Some(way) = shorter.or(chain) else { return Some(ways) };
            let first = way.moves.first().cloned();
            ways.items.push(way);
            let Some(first) = first.filter(|_| ways.items.len() < limit) else { return Some(ways) };
            first.from.iter().for_each(|&place| self.matching.pin(place));
            if let Some(search) = &mut search {
                search.pin(first.request);
            }
        }
    }
}

/// What a search needs of a pool, so that it can run while the pool goes on.
pub struct RoomSearch {
    definition: Arc<Definition>,
    ledger: Ledger,
    /// Without those of the request.
    places: Places,
    first_open: u32,
    request: u32,
}

impl RoomSearch {
    pub fn new(pool: &Pool, request: Id, now: Moment) -> Result<Self, Refusal> {
        pool.needs_room(request)?;
        Ok(Self {
            definition: Arc::clone(&pool.definition),
            ledger: pool.ledger.clone(),
            places: pool.places.without(pool.ledger.request(request.seq()), &pool.definition.slots),
            first_open: pool.first_open_slot(now),
            request: request.seq(),
        })
    }

    /// As [`Diary::ways`], with no move of a booking in `keep`.
    pub fn ways(
        self,
        most_moves: u32,
        limit: usize,
        keep: &[u32],
    ) -> Result<Ways<u32, Placement>, Refusal> {
        let Self { definition, ledger, places, first_open, request } = self;
        let slots = &definition.slots;
        let is_of_use = |place| places.is_free_after(slots, place, &[place]);
        let own = ledger.request(request);
        let open = slots.line.places_before(first_open);
        let movable = || {
            ledger.live(0).filter(|(seq, booking)| {
                booking.status == Status::Assigned
                    && booking.first_place().is_some_and(|id| slots.place_at(id) >= open)
                    && *seq != request
                    && !keep.contains(seq)
            })
        };
        let has_long_visits = movable()
            .map(|(_, r)| r)
            .chain(own)
            .any(|r| Accepted::of(r, slots).long_visit().is_some());
        let mut diary = Diary::new(slots, &ledger, places.free().clone(), has_long_visits);
        for (seq, booking) in movable() {
            diary.seat(
                seq,
                booking.taken_places().map(|id| slots.place_at(id)).collect(),
                is_of_use,
            );
        }
        let too_large = || {
            Reason::LimitExceeded.because("the search is too large; allow fewer").at("most_moves")
        };
        let Ways { items, is_exhaustive } =
            diary.ways(request, first_open, most_moves, limit).ok_or_else(too_large)?;
        let named = |places: &Picked| Placement {
            first: slots.place_id(places[0]),
            rest: places[1..].iter().map(|&place| slots.place_id(place)).collect(),
            expires_at: None,
        };
        Ok(Ways {
            items: items.iter().filter_map(|way| way.renamed(|&seq| Some(seq), named)).collect(),
            is_exhaustive,
        })
    }
}
