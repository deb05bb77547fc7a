//! What statistics need of a pool, in a form that later events do not disturb.

use std::ops::Range;
use std::sync::Arc;

use crate::matching::PlaceSet;
use crate::pool::event::Proof;
use crate::pool::state::Totals;
use crate::pool::{Definition, Ledger, Moment, Pool};

#[derive(Debug, Clone)]
pub struct Snapshot {
    pub definition: Arc<Definition>,
    pub ledger: Ledger,
    /// Places bookable at the time of the snapshot.
    pub free: u32,
    /// The policies are run for real only if the longer visits accept at most this many places in all.
    pub most_choices: u64,
    /// The places that it is about, and the first of the pool's that can still be given.
    pub(super) places: Range<u32>,
    first_open: u32,
    pub(super) usable: Arc<PlaceSet>,
    pub(super) totals: Totals,
}

impl Snapshot {
    pub fn of(pool: &Pool, now: Moment) -> Self {
        let line = &pool.definition.slots.line;
        let first_open = line.places_before(pool.first_open_slot(now));
        Self {
            definition: Arc::clone(&pool.definition),
            ledger: pool.ledger.clone(),
            free: pool.places.free().count_in(first_open..line.places()),
            most_choices: 100_000_000,
            places: 0..line.places(),
            first_open,
            usable: Arc::clone(pool.places.usable()),
            totals: pool.totals,
        }
    }

    /// Keeps the requests whose windows lie in `period`, and its places that no other request has.
    #[must_use]
    pub fn within(self, period: Range<u32>) -> Self {
        let slots = &self.definition.slots;
        let places = slots.line.places_before(period.start)
            ..slots.line.places_before(period.end.max(period.start));
        let mut usable = PlaceSet::from_fn(slots.line.places(), |place| {
            places.contains(&place) && self.usable.contains(place)
        });
        let open = self.first_open.max(places.start)..places.end;
        let mut free = usable.count_in(open.clone());
        let ledger = self.ledger.filtered(|request| {
            let window = request.span().window(slots);
            let is_inside = period.contains(&window.first) && period.contains(&window.last);
            for place in request
                .taken_places()
                .map(|id| slots.place_at(id))
                .filter(|place| places.contains(place))
            {
                free -= u32::from(open.contains(&place));
                if !is_inside {
                    usable.remove(place);
                }
            }
            is_inside
        });
        // The pool's rule also reacted to the requests that are left out.
        let totals = Totals { proof: self.totals.proof.max(Proof::Greedy), ..self.totals };
        Self { ledger, free, places, usable: usable.into(), totals, ..self }
    }
}
