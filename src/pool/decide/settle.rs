//! What a pool does without being asked: it ends holds and waits, and serves those who wait.

use super::Decision;
use crate::matching::Window;
use crate::pool::choice::Accepted;
use crate::pool::{Change, Moment, Notice, Pool, Prefer, Refusal, Slots, Status};
use crate::work;

impl Decision<'_> {
    pub(super) fn end_overdue(&mut self) -> Result<(), Refusal> {
        if self.pool.steps_back(self.now) {
            self.pool.reconsider_waiting();
        }
        while let Some(change) = self.pool.next_overdue(self.now) {
            self.record(change)?;
        }
        Ok(())
    }

    pub(super) fn serve_waiting(&mut self) -> Result<(), Refusal> {
        while let Some(change) = self.pool.next_placement(self.now) {
            self.record(change)?;
        }
        Ok(())
    }
}

impl Pool {
    /// For when slots that had started or were within the notice may be open again.
    pub(in crate::pool) fn reconsider_waiting(&mut self) {
        self.waiting.note_freed(0..self.definition.profile.slot_count);
    }

    pub(in crate::pool) fn next_overdue(&self, now: Moment) -> Option<Change> {
        let &(_, seq) = self.deadlines.first().filter(|(deadline, _)| *deadline <= now)?;
        let is_hold = self.ledger.request(seq)?.status == Status::Pending;
        Some(if is_hold { Change::Expire(seq) } else { Change::Lapse(seq) })
    }

    /// What the oldest waiting request that can be served gets. Nobody could be served before the
    /// latest places came free, so only those who accept one of them are asked.
    pub(in crate::pool) fn next_placement(&mut self, now: Moment) -> Option<Change> {
        let (freed, slots) = (self.waiting.freed()?, &self.definition.slots);
        if self.places.free().first_in(slots.line.places_in(freed)).is_some() {
            while let Some(seq) = self.waiting.next_candidate(&self.ledger, &self.definition.slots)
            {
                if let Some(change) = self.placement_of(seq, Some(freed), now) {
                    return Some(change);
                }
            }
        }
        self.waiting.settle();
        None
    }

    /// What one request gets, if it waits and can be served, and one of the `freed` slots could be why.
    pub(in crate::pool) fn placement_of(
        &mut self,
        seq: u32,
        freed: Option<Window>,
        now: Moment,
    ) -> Option<Change> {
        work::spend(30);
        let slots = &self.definition.slots;
        let request = self.ledger.request(seq).filter(|r| r.status == Status::Waiting)?.clone();
        let accepted = Accepted::of(&request, slots)
            .from(self.definition.first_open_slot(now, Notice::Applies));
        // A search can take as long as its window, so try first whether it fits nearby at all.
        if let Some(freed) = freed {
            let starts = accepted
                .long_visit()
                .map_or(freed, |minutes| starts_that_reach(freed, minutes, slots));
            let mut nearby = accepted.clone().starting_in(starts);
            nearby.prefer = Some(Prefer::Earliest);
            self.place(&nearby, None, now)?;
        }
        let hold_until = request.terms().and_then(|terms| terms.hold_until(now));
        Some(Change::Place { request: seq, placement: self.place(&accepted, hold_until, now)? })
    }
}

/// The slots in which a visit of `minutes` can start and use one of `freed`.
fn starts_that_reach(freed: Window, minutes: u16, slots: &Slots) -> Window {
    let earliest =
        slots.period(freed.first).map(|period| period.start.plus_minutes(-i64::from(minutes)));
    Window::new(earliest.map_or(0, |at| slots.starting_before(at)), freed.last)
}
