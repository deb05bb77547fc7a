//! A pool's state.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexMap;

use super::places::Places;
use super::undo::Undo;
use super::{Block, Definition, Ledger, Moment, Profile, Snapshot};
use crate::matching::Rule;

/// An entry of 40 bytes, and its share of the index.
const BYTES_PER_KEY: usize = 51;

/// What an idempotency key was used for.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct KeyedCall {
    pub fingerprint: [u8; 8],
    pub seqs: Range<u32>,
}

/// How the places of one slot stand. A place can be both taken and blocked.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Occupancy {
    pub free: u32,
    pub taken: u32,
    pub blocked: u32,
    pub past: bool,
}

#[derive(Debug, Clone)]
pub struct Pool {
    pub(super) definition: Arc<Definition>,
    pub(super) places: Places,
    pub(super) ledger: Ledger,
    /// The blocks in force, by `seq`.
    pub(super) blocks: BTreeMap<u32, Block>,
    pub(super) keys: IndexMap<[u8; 16], KeyedCall>,
    /// How many events were anything but a new request.
    pub(super) revisions: u32,
    /// What would take back each change since the last commit, oldest first.
    pub(super) undo: Vec<Undo>,
}

impl Pool {
    pub fn new(definition: Arc<Definition>) -> Self {
        Self {
            places: Places::new(&definition),
            definition,
            ledger: Ledger::default(),
            blocks: BTreeMap::new(),
            keys: IndexMap::new(),
            revisions: 0,
            undo: Vec::new(),
        }
    }

    pub const fn definition(&self) -> &Arc<Definition> {
        &self.definition
    }

    pub const fn seq(&self) -> u32 {
        self.ledger.seq()
    }

    pub const fn ledger(&self) -> &Ledger {
        &self.ledger
    }

    /// The blocks in force that were made after `seq`, oldest first.
    pub fn blocks_after(&self, seq: u32) -> impl Iterator<Item = Block> {
        self.blocks.range(seq.saturating_add(1)..).map(|(_, &block)| block)
    }

    pub fn occupancy(&self, slot: u32, now: Moment) -> Occupancy {
        let places = self.definition.slots.line().places_of(slot);
        let vacant = self.places.vacancies().free().count_in(places.clone());
        let past = slot < self.definition.first_open_slot(now);
        Occupancy {
            free: if past { 0 } else { vacant },
            taken: self.places.usable().count_in(places.clone()) - vacant,
            blocked: self.places.count_blocked(places),
            past,
        }
    }

    /// What statistics need, in a form that later events do not disturb.
    pub fn snapshot(&self, now: Moment) -> Snapshot {
        let line = self.definition.slots.line();
        let open = line.places_before(self.definition.first_open_slot(now))..line.places();
        Snapshot {
            definition: Arc::clone(&self.definition),
            ledger: self.ledger.clone(),
            usable: Arc::clone(self.places.usable()),
            revisions: self.revisions,
            free: self.places.vacancies().free().count_in(open),
        }
    }

    /// What the pool takes in memory, at most.
    pub fn heap_bytes(&self) -> usize {
        let Definition { profile, slots } = &*self.definition;
        slots.heap_bytes() + Self::heap_bytes_for(profile, 0) + self.history_bytes()
    }

    /// What a pool with this many events will take, apart from its slots and keys.
    pub fn heap_bytes_for(profile: &Profile, events: u32) -> usize {
        let per_place = if profile.rule == Rule::Ranking { 7 } else { 3 };
        per_place * profile.places as usize + Ledger::BYTES_PER_EVENT * events as usize
    }

    /// The part of `heap_bytes` that grows with every event.
    pub fn history_bytes(&self) -> usize {
        // The table of keys doubles when it is full, so that counts as done already.
        let is_full = self.keys.len() == self.keys.capacity();
        let keys = self.keys.capacity() << u8::from(is_full);
        Ledger::BYTES_PER_EVENT * self.seq() as usize + BYTES_PER_KEY * keys
    }
}
