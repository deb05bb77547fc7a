//! A pool's state.

mod apply;
mod common;
mod erasure;
#[cfg(debug_assertions)]
mod invariants;
mod ledger;
mod places;
mod references;
mod request_state;
mod undo;
mod waiting;

pub use apply::Inconsistent;
pub use erasure::Erasure;
pub use ledger::Ledger;
pub use places::Places;
pub use request_state::{RequestState, Status};
pub use undo::Undo;
pub use waiting::WaitingList;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexMap;

use self::common::Common;
use self::references::References;
use crate::matching::{Demand, Rule};
use crate::pool::event::Proof;
use crate::pool::{Block, Definition, Moment, Notice, Profile, limits};
use crate::work;

/// An entry of 40 bytes, and its share of the index.
const BYTES_PER_KEY: usize = 51;
const BYTES_PER_DEADLINE: usize = 32;
const BYTES_PER_BLOCK: usize = 2 * size_of::<Block>();
/// A pool's time stands still for at most this long, while a clock catches up with its events.
const MOST_MINUTES_AHEAD: i64 = 1;

/// What an idempotency key was used for.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(in crate::pool) struct KeyedCall {
    pub fingerprint: [u8; 8],
    pub seqs: Range<u32>,
}

/// What the events so far add up to, by their meanings.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Totals {
    pub revisions: u32,
    pub proof: Proof,
    /// Whether any request has asked for a length.
    pub has_minutes: bool,
    /// The oldest version of the formats that can hold them.
    pub format: u32,
    /// How many changed the definition.
    pub redefinitions: u32,
    /// No request has asked for a time after this.
    pub horizon: Option<Moment>,
    pub latest_at: Option<Moment>,
}

/// How some places of one slot stand. A place can be taken and also blocked or withdrawn.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Occupancy {
    /// Those that are not withdrawn.
    pub capacity: u32,
    pub free: u32,
    pub taken: u32,
    pub blocked: u32,
    pub past: bool,
    /// The resources of the free ones.
    pub free_resources: Vec<u32>,
    pub withdrawn_seats: Vec<u32>,
}

#[derive(Debug, Clone)]
pub struct Pool {
    pub(in crate::pool) definition: Arc<Definition>,
    pub(in crate::pool) places: Places,
    pub(in crate::pool) ledger: Ledger,
    /// The blocks in force, by `seq`.
    pub(in crate::pool) blocks: BTreeMap<u32, Block>,
    pub(in crate::pool) keys: IndexMap<[u8; 16], KeyedCall>,
    pub(in crate::pool) waiting: WaitingList,
    references: References,
    common: Common,
    /// When each hold runs out and each wait ends, with the request's `seq`.
    pub(in crate::pool) deadlines: BTreeSet<(Moment, u32)>,
    pub totals: Totals,
    /// What would take back each change since the last `keep`, oldest first. None while changes
    /// are final, as those from a journal are.
    pub(in crate::pool) undo: Option<Vec<Undo>>,
    pub growth_limits: limits::Growth,
}

impl Pool {
    pub fn new(definition: Arc<Definition>) -> Self {
        Self {
            places: Places::new(definition.profile.places),
            totals: Totals { format: definition.profile.format(), ..Totals::default() },
            definition,
            ledger: Ledger::default(),
            blocks: BTreeMap::new(),
            keys: IndexMap::new(),
            waiting: WaitingList::default(),
            references: References::default(),
            common: Common::default(),
            deadlines: BTreeSet::new(),
            undo: None,
            growth_limits: limits::Growth::default(),
        }
    }

    /// A copy to try a command on, which knows no idempotency key.
    #[must_use]
    pub fn rehearsal(&self) -> Self {
        Self {
            places: self.places.without(None, &self.definition.slots),
            ledger: self.ledger.clone(),
            blocks: self.blocks.clone(),
            waiting: self.waiting.clone(),
            deadlines: self.deadlines.clone(),
            totals: self.totals,
            growth_limits: self.growth_limits,
            ..Self::new(Arc::clone(&self.definition))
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

    /// The pool's time when a clock shows `clock`. Replicas' clocks differ, so it is no earlier than
    /// the latest event, unless that is so far ahead that one of the two clocks must be wild.
    pub fn time_at(&self, clock: Moment) -> Moment {
        let is_plausible = |&latest: &Moment| latest <= clock.plus_minutes(MOST_MINUTES_AHEAD);
        self.totals.latest_at.filter(is_plausible).map_or(clock, |latest| latest.max(clock))
    }

    /// Whether its time runs backwards at `clock`. It then needs a `Tick` before any other command.
    pub fn steps_back(&self, clock: Moment) -> bool {
        Some(self.time_at(clock)) < self.totals.latest_at
    }

    /// The first slot that can be given without an override.
    pub fn first_open_slot(&self, clock: Moment) -> u32 {
        self.definition.first_open_slot(self.time_at(clock), Notice::Applies)
    }

    /// When a hold next runs out or a wait next ends.
    pub fn next_deadline(&self) -> Option<Moment> {
        self.deadlines.first().map(|&(deadline, _)| deadline)
    }

    /// Whether it needs a `Tick` before anyone looks at it.
    pub fn is_overdue(&self, now: Moment) -> bool {
        self.next_deadline().is_some_and(|deadline| deadline <= self.time_at(now))
    }

    /// The blocks in force that were made after `seq`, oldest first.
    pub fn blocks_after(&self, seq: u32) -> impl Iterator<Item = Block> {
        self.blocks
            .range(seq.saturating_add(1)..)
            .inspect(|_| work::spend(1))
            .map(|(_, &block)| block)
    }

    /// `places` are in `slot`, which is `past` if it can no longer be given.
    pub fn occupancy(&self, slot: u32, places: Range<u32>, past: bool) -> Occupancy {
        work::spend(places.len());
        let slots = &self.definition.slots;
        let withdrawn = places
            .clone()
            .take(if slots.withdrawn.is_empty() { 0 } else { usize::MAX })
            .filter(|&place| slots.is_withdrawn(place));
        let withdrawn_seats: Vec<_> =
            withdrawn.map(|place| place - slots.line.places_before(slot)).collect();
        let free = self.places.free();
        let vacant = free.count_in(places.clone());
        let named = places.clone().take(if past || self.definition.slots.resources.is_empty() {
            0
        } else {
            usize::MAX
        });
        Occupancy {
            capacity: (places.len() - withdrawn_seats.len()) as u32,
            withdrawn_seats,
            free: if past { 0 } else { vacant },
            taken: self.places.usable().count_in(places.clone()) - vacant,
            blocked: self.places.count_blocked(slots, slot, places),
            past,
            free_resources: named
                .filter(|&place| free.contains(place))
                .filter_map(|p| self.definition.slots.resource_index(p))
                .collect(),
        }
    }

    /// Makes what the pool's rule needs now, rather than during the next request.
    pub fn prepare(&mut self) {
        self.places.chooser(&self.definition);
    }

    /// What the pool takes in memory, at most.
    pub fn heap_bytes(&self) -> usize {
        let Definition { profile, slots, .. } = &*self.definition;
        slots.heap_bytes()
            + self.places.heap_bytes()
            + Self::rule_bytes(profile, self.seq())
            + self.history_bytes()
    }

    /// What a pool with this many events will take, apart from its slots, keys and terms.
    pub fn heap_bytes_for(profile: &Profile, events: u32) -> usize {
        Self::rule_bytes(profile, events) + Ledger::BYTES_PER_EVENT * events as usize
    }

    fn rule_bytes(profile: &Profile, events: u32) -> usize {
        let (per_place, per_slot) = match profile.rule {
            Rule::Up | Rule::Down => (1, 0),
            Rule::Ranking => (if profile.timed { 10 } else { 5 }, 0),
            Rule::Balance => (1, 6),
            Rule::Learn => (2, 1),
        };
        let lessons =
            if profile.rule == Rule::Learn { Demand::HORIZON.min(events as usize) } else { 0 };
        Demand::BYTES_PER_LESSON * lessons
            + per_place * profile.places as usize
            + per_slot * profile.slot_count as usize
    }

    /// The part of `heap_bytes` that grows with every event.
    pub fn history_bytes(&self) -> usize {
        // The table of keys doubles when it is full, so that counts as done already.
        let is_full = self.keys.len() == self.keys.capacity();
        let keys = self.keys.capacity() << u8::from(is_full);
        self.ledger.heap_bytes()
            + BYTES_PER_KEY * keys
            + self.waiting.heap_bytes()
            + self.references.heap_bytes()
            + self.common.heap_bytes()
            + BYTES_PER_DEADLINE * self.deadlines.len()
            + BYTES_PER_BLOCK * self.blocks.len()
    }
}
