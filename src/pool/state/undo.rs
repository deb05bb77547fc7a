//! The only changes that are ever made to a pool. Each notes how to take itself back, so no kind
//! of event needs code of its own for a commit that fails.

use std::sync::Arc;

use crate::pool::definition::Merged;
use crate::pool::state::{KeyedCall, Places, Totals};
use crate::pool::{
    Addition, Block, Definition, Idempotency, KeyUse, Moment, PlaceId, Pool, RequestState,
    Settings, Status,
};
use crate::work;

#[derive(Debug, Clone)]
pub enum Undo {
    Event(Totals),
    Key,
    Fingerprint(usize, [u8; 8]),
    Request(u32, RequestState),
    Block { block: Block, was_in_force: bool },
    Definition(Box<(Arc<Definition>, Places)>),
}

/// A moment between two changes, to roll back to.
#[derive(Debug, Clone, Copy)]
pub struct Savepoint(usize);

impl Pool {
    /// Keeps every change so far.
    pub fn keep(&mut self) {
        self.undo = None;
        #[cfg(debug_assertions)]
        self.assert_invariants();
    }

    /// Takes back every change since the last `keep`.
    pub fn roll_back(&mut self) {
        self.roll_back_to(Savepoint(0));
        self.waiting.settle();
        self.keep();
    }

    /// Changes can be taken back from here on, until the next `keep`.
    pub(in crate::pool) fn savepoint(&mut self) -> Savepoint {
        Savepoint(self.undo.get_or_insert_with(|| Vec::with_capacity(16)).len())
    }

    pub(in crate::pool) fn roll_back_to(&mut self, savepoint: Savepoint) {
        let undone = self.undo.as_mut().map(|log| log.split_off(savepoint.0));
        for undo in undone.into_iter().flatten().rev() {
            match undo {
                Undo::Event(totals) => {
                    let seq = self.seq();
                    self.totals = totals;
                    self.places.unlearn(seq - 1);
                    if let Some(request) = self.ledger.pop() {
                        self.reflect(seq, &request, false);
                    }
                }
                Undo::Key => drop(self.keys.pop()),
                Undo::Fingerprint(index, old) => self.keys[index].fingerprint = old,
                Undo::Request(seq, old) => drop(self.replace_request(seq, &old)),
                Undo::Block { block, was_in_force } => self.force_block(block, was_in_force),
                Undo::Definition(old) => {
                    (self.definition, self.places) = *old;
                    self.waiting.forget_positions();
                }
            }
        }
    }

    /// Takes the next `seq`, for a new request or for any other event.
    pub(in crate::pool) fn push_event(
        &mut self,
        mut request: Option<RequestState>,
        totals: Totals,
    ) {
        let old = std::mem::replace(&mut self.totals, totals);
        self.log(Undo::Event(old));
        if let Some(request) = &mut request {
            request.share(&mut self.common);
            self.reflect(self.seq() + 1, request, true);
        }
        self.ledger.push(request);
    }

    pub(in crate::pool) fn use_key(&mut self, KeyUse { call, events }: KeyUse, first_seq: u32) {
        work::spend(if self.keys.len() == self.keys.capacity() { 4 * self.keys.len() } else { 0 });
        let seqs = first_seq..first_seq.saturating_add(events);
        self.keys.insert(call.key, KeyedCall { fingerprint: call.fingerprint, seqs });
        self.log(Undo::Key);
    }

    /// Forgets the body of the keyed call, if any, that made the request at `seq`.
    pub(in crate::pool) fn erase_fingerprint(&mut self, seq: u32) {
        if let Some(index) = self.key_that_made(seq) {
            let old = std::mem::replace(&mut self.keys[index].fingerprint, Idempotency::ERASED);
            self.log(Undo::Fingerprint(index, old));
        }
    }

    /// Changes a request, as part of the next event.
    pub(in crate::pool) fn update_request(
        &mut self,
        seq: u32,
        update: impl FnOnce(&mut RequestState),
    ) {
        let Some(mut new) = self.ledger.request(seq).cloned() else { return };
        // The last change to one that has ended must stay the event that ended it.
        if new.status.is_live() {
            new.note_change(self.seq() + 1);
        }
        update(&mut new);
        new.share(&mut self.common);
        if let Some(old) = self.replace_request(seq, &new) {
            for id in old
                .taken_places()
                .filter(|&id| !self.places.is_taken(self.definition.slots.place_at(id)))
            {
                let slot = self.definition.slots.slot_of(id);
                self.waiting.note_freed(slot..slot + 1);
            }
            self.log(Undo::Request(seq, old));
        }
    }

    pub(in crate::pool) fn set_block(&mut self, block: Block, in_force: bool) {
        self.force_block(block, in_force);
        if !in_force {
            self.waiting.note_freed(block.slots(&self.definition.slots));
        }
        self.log(Undo::Block { block, was_in_force: !in_force });
    }

    pub(in crate::pool) fn add_slots(&mut self, addition: &Addition, merged: Merged) {
        self.log_definition();
        let start = merged.start;
        let slots = &self.definition.slots;
        let first_place = slots.line.places_before(start);
        work::spend((slots.line.places() - first_place) as usize + self.blocks.len());
        let old_places = slots.line.places();
        let taken = self.places.taken(slots, first_place);
        Arc::make_mut(&mut self.definition).grow(addition, merged);

        let slots = &self.definition.slots;
        self.places.refill(slots, start, &taken);
        let earlier = addition
            .withdrawn
            .iter()
            .map(|&id| slots.place_at(id))
            .filter(|&place| place < first_place);
        let mut withdrawn: Vec<_> = earlier
            .chain((first_place..slots.line.places()).filter(|&place| slots.is_withdrawn(place)))
            .collect();
        withdrawn.sort_unstable();
        self.places.withdraw(slots, &withdrawn);
        // Most blocks of an old pool lie in the past.
        let begins = slots.period(start).map(|period| period.start);
        let reaches = |block: &&Block| {
            !self.definition.profile.timed
                || begins.is_some() && block.period(slots).map(|period| period.end) > begins
        };
        for &block in self.blocks.values().filter(reaches) {
            self.places.block(block, slots, first_place);
        }
        self.waiting.forget_positions();
        let gained = (old_places..slots.line.places())
            .map(PlaceId)
            .chain(addition.restored.iter().copied())
            .map(|id| slots.place_at(id));
        if let Some((first, last)) = gained.clone().min().zip(gained.max()) {
            self.waiting.note_freed(slots.line.locate(first).0..slots.line.locate(last).0 + 1);
        }
    }

    pub(in crate::pool) fn change_settings(&mut self, settings: &Settings) {
        self.log_definition();
        let is_shorter = settings.notice_minutes < self.definition.profile.notice_minutes;
        Arc::make_mut(&mut self.definition).profile.adopt(settings);
        if is_shorter {
            self.reconsider_waiting();
        }
    }

    fn log(&mut self, undo: Undo) {
        if let Some(log) = &mut self.undo {
            log.push(undo);
        }
    }

    /// Keeping the old definition forces the next change to copy it, so loading a pool keeps none.
    fn log_definition(&mut self) {
        if self.undo.is_some() {
            work::spend(self.heap_bytes() / 64);
            self.log(Undo::Definition((Arc::clone(&self.definition), self.places.clone()).into()));
        }
    }

    fn replace_request(&mut self, seq: u32, new: &RequestState) -> Option<RequestState> {
        let old = self.ledger.replace(seq, new.clone())?;
        self.reflect(seq, &old, false);
        self.reflect(seq, new, true);
        Some(old)
    }

    /// Enters a request in, or removes it from, all that is derived from the ledger.
    fn reflect(&mut self, seq: u32, request: &RequestState, present: bool) {
        work::spend(10 + request.taken_places().count());
        let slots = &self.definition.slots;
        for id in request.taken_places() {
            self.places.set_taken(slots, slots.place_at(id), present);
        }
        self.references.set(seq, request, present);
        if request.status == Status::Waiting {
            self.waiting.set(seq, request, slots, present);
        }
        if let Some(deadline) = self.deadline_of(request) {
            if present {
                self.deadlines.insert((deadline, seq))
            } else {
                self.deadlines.remove(&(deadline, seq))
            };
        }
    }

    pub(in crate::pool) fn deadline_of(&self, request: &RequestState) -> Option<Moment> {
        match request.status {
            Status::Pending => request.expires_at(),
            Status::Waiting if !self.definition.profile.allow_past => {
                request.span().end(&self.definition.slots)
            }
            _ => None,
        }
    }

    fn force_block(&mut self, block: Block, in_force: bool) {
        if in_force {
            self.blocks.insert(block.id.seq(), block);
            self.places.block(block, &self.definition.slots, 0);
        } else {
            self.blocks.remove(&block.id.seq());
            self.places.unblock(block, &self.definition.slots);
        }
    }
}
