//! The only changes that are ever made to a pool. Each notes how to take itself back, so no kind
//! of event needs code of its own for a commit that fails.

use super::state::KeyedCall;
use super::{Block, KeyUse, Pool, RequestState};

#[derive(Debug, Clone)]
pub enum Undo {
    Event { revisions: u32 },
    Key,
    Request(u32, RequestState),
    Block { block: Block, was_in_force: bool },
}

/// A moment between two changes, to roll back to.
#[derive(Debug, Clone, Copy)]
pub struct Savepoint(usize);

impl Pool {
    /// Keeps every change so far.
    pub fn commit(&mut self) {
        self.undo.clear();
        self.undo.shrink_to(256);
    }

    /// Takes back every change since the last commit.
    pub fn roll_back(&mut self) {
        self.roll_back_to(Savepoint(0));
    }

    pub(super) const fn savepoint(&self) -> Savepoint {
        Savepoint(self.undo.len())
    }

    pub(super) fn roll_back_to(&mut self, savepoint: Savepoint) {
        for undo in self.undo.split_off(savepoint.0).into_iter().rev() {
            match undo {
                Undo::Event { revisions } => {
                    self.revisions = revisions;
                    let request = self.ledger.pop();
                    self.reflect(request.as_ref(), false);
                }
                Undo::Key => drop(self.keys.pop()),
                Undo::Request(seq, old) => drop(self.replace_request(seq, old)),
                Undo::Block { block, was_in_force } => self.force_block(block, was_in_force),
            }
        }
    }

    /// Takes the next `seq`, for a new request or for any other event.
    pub(super) fn push_event(&mut self, request: Option<RequestState>, revises: bool) {
        self.undo.push(Undo::Event { revisions: self.revisions });
        self.revisions += u32::from(revises);
        self.reflect(request.as_ref(), true);
        self.ledger.push(request);
    }

    pub(super) fn use_key(&mut self, KeyUse { call, events }: KeyUse, first_seq: u32) {
        let seqs = first_seq..first_seq.saturating_add(events);
        self.keys.insert(call.key, KeyedCall { fingerprint: call.fingerprint, seqs });
        self.undo.push(Undo::Key);
    }

    pub(super) fn update_request(&mut self, seq: u32, update: impl FnOnce(&mut RequestState)) {
        let Some(mut new) = self.ledger.request(seq).copied() else { return };
        update(&mut new);
        let old = self.replace_request(seq, new);
        self.undo.push(Undo::Request(seq, old));
    }

    pub(super) fn set_block(&mut self, block: Block, in_force: bool) {
        self.force_block(block, in_force);
        self.undo.push(Undo::Block { block, was_in_force: !in_force });
    }

    fn replace_request(&mut self, seq: u32, new: RequestState) -> RequestState {
        let old = self.ledger.replace(seq, new);
        self.reflect(Some(&old), false);
        self.reflect(Some(&new), true);
        old
    }

    /// Enters a request in, or removes it from, all that is derived from the ledger.
    fn reflect(&mut self, request: Option<&RequestState>, present: bool) {
        if let Some(place) =
            request.filter(|request| request.is_live()).and_then(RequestState::place)
        {
            self.places.set_taken(place, present);
        }
    }

    fn force_block(&mut self, block: Block, in_force: bool) {
        if in_force {
            self.blocks.insert(block.id.seq(), block);
            self.places.block(block, &self.definition.slots);
        } else {
            self.blocks.remove(&block.id.seq());
            self.places.unblock(block, &self.definition.slots);
        }
    }
}
