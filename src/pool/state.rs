//! A pool's state, and how an event changes it.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexMap;

use super::places::Places;
use super::{
    Block, Change, Definition, Event, Id, KeyUse, Ledger, Moment, Profile, Request, Snapshot,
    limits,
};
use crate::matching::Rule;

/// An entry of 40 bytes, and its share of the index.
const BYTES_PER_KEY: usize = 51;

/// An event that cannot follow the ones before it.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("event {seq} {why}")]
pub struct Inconsistent {
    pub seq: u32,
    pub why: String,
}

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

    /// Folds in an event from a journal. One that does not fit changes nothing.
    pub fn apply(&mut self, event: &Event) -> Result<(), Inconsistent> {
        self.expect_seq(event.seq)?;
        self.check(event).map_err(|why| Inconsistent { seq: event.seq, why: why.into() })?;
        self.enact(event);
        Ok(())
    }

    pub(super) fn expect_seq(&self, found: u32) -> Result<(), Inconsistent> {
        let seq = self.seq() + 1;
        if found == seq {
            return Ok(());
        }
        Err(Inconsistent { seq, why: format!("is missing: event {found} stands in its place") })
    }

    fn check(&self, event: &Event) -> Result<(), &'static str> {
        require(event.seq <= limits::SEQ, "is beyond the limit on events")?;
        let reused = event.key_use.is_some_and(|r| self.keys.contains_key(&r.call.key));
        require(!reused, "uses an idempotency key a second time")?;
        let slots = &self.definition.slots;
        let new = |id: Id, window| {
            require(id.seq() == event.seq, "has the id of another event")?;
            require(slots.line().contains(window), "has a window outside the pool")
        };
        match &event.change {
            Change::Request(request) => {
                new(request.id, request.window)?;
                let given_up = match request.lineage {
                    Some(lineage) => self.live_place(lineage.replaces)?,
                    None => None,
                };
                let available = request.place.is_none_or(|place| {
                    slots.line().places_in(request.window).contains(&place)
                        && (self.places.vacancies().free().contains(place)
                            || given_up == Some(place) && !self.places.is_blocked(place))
                });
                require(available, "gives a place that is not free in its window")
            }
            Change::Cancel(id) => self.live_place(*id).map(drop),
            Change::Block(block) => {
                require(self.blocks.len() < limits::BLOCKS, "is beyond the limit on blocks")?;
                new(block.id, block.window)
            }
            Change::Unblock(block) => {
                require(self.blocks.get(&block.id.seq()) == Some(block), "lifts no block in force")
            }
        }
    }

    fn live_place(&self, id: Id) -> Result<Option<u32>, &'static str> {
        let request = self.ledger.request(id.seq()).filter(|request| request.is_live());
        Ok(request.ok_or("ends a request that is not live")?.place())
    }

    /// Carries out an event that is known to fit.
    pub(super) fn enact(&mut self, event: &Event) {
        match &event.change {
            Change::Request(request) => self.admit(request),
            Change::Cancel(id) => self.set_ended(*id, Some(event.seq)),
            Change::Block(block) => self.impose(*block),
            Change::Unblock(block) => self.lift(*block),
        }
        if let Some(KeyUse { call, events }) = event.key_use {
            let seqs = event.seq..event.seq.saturating_add(events);
            self.keys.insert(call.key, KeyedCall { fingerprint: call.fingerprint, seqs });
        }
        self.revisions += u32::from(is_revision(event));
        self.ledger.push(event.request());
    }

    /// Takes back the latest event, which was decided but could not be stored.
    pub fn revert(&mut self, event: &Event) {
        debug_assert_eq!(event.seq, self.seq());
        self.ledger.pop();
        if event.key_use.is_some() {
            self.keys.pop();
        }
        self.revisions -= u32::from(is_revision(event));
        match &event.change {
            Change::Request(request) => self.withdraw(request),
            Change::Cancel(id) => self.set_ended(*id, None),
            Change::Block(block) => self.lift(*block),
            Change::Unblock(block) => self.impose(*block),
        }
    }

    fn admit(&mut self, request: &Request) {
        let seq = request.id.seq();
        if let Some(lineage) = request.lineage {
            self.set_ended(lineage.replaces, Some(seq));
        }
        if let Some(place) = request.place {
            self.places.set_taken(place, true);
        }
    }

    fn withdraw(&mut self, request: &Request) {
        if let Some(place) = request.place {
            self.places.set_taken(place, false);
        }
        if let Some(lineage) = request.lineage {
            self.set_ended(lineage.replaces, None);
        }
    }

    fn set_ended(&mut self, id: Id, by: Option<u32>) {
        self.ledger.set_ended(id.seq(), by);
        if let Some(place) = self.ledger.request(id.seq()).and_then(super::RequestState::place) {
            self.places.set_taken(place, by.is_none());
        }
    }

    fn impose(&mut self, block: Block) {
        self.blocks.insert(block.id.seq(), block);
        self.places.block(block, &self.definition.slots);
    }

    fn lift(&mut self, block: Block) {
        self.blocks.remove(&block.id.seq());
        self.places.unblock(block, &self.definition.slots);
    }
}

fn is_revision(event: &Event) -> bool {
    event.request().is_none_or(|request| request.lineage.is_some())
}

const fn require(holds: bool, otherwise: &'static str) -> Result<(), &'static str> {
    if holds { Ok(()) } else { Err(otherwise) }
}
