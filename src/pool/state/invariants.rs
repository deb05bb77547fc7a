//! What must hold between the ledger and all that is derived from it.

use crate::pool::{Pool, Status};

impl Pool {
    /// Looks at small pools only, since it reads all of one after each change.
    pub(super) fn assert_invariants(&self) {
        let slots = &self.definition.slots;
        if slots.line.places().max(self.seq()) > 300 {
            return;
        }
        let mut taken = vec![false; slots.line.places() as usize];
        for id in self.ledger.live(0).flat_map(|(_, request)| request.taken_places()) {
            let was_taken = std::mem::replace(&mut taken[slots.place_at(id) as usize], true);
            assert!(!was_taken, "{id:?} is given twice");
        }
        for (place, is_taken) in (0..).zip(taken) {
            let is_blocked = self.places.is_out_of_use(place);
            assert_eq!(self.places.free().contains(place), !is_taken && !is_blocked);
            assert_eq!(self.places.usable().contains(place), is_taken || !is_blocked);
        }
        let waiting = self.ledger.live(0).filter(|(_, request)| request.status == Status::Waiting);
        assert_eq!(self.waiting.len(), waiting.count());
        let deadlines =
            self.ledger.live(0).filter_map(|(seq, r)| Some((self.deadline_of(r)?, seq)));
        assert_eq!(self.deadlines, deadlines.collect());
    }
}
