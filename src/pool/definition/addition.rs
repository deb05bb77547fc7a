//! Adds slots and places to a pool. The work is that of the slots from the first addition on, so
//! years of nightly additions load in linear time.

use std::collections::HashSet;

use super::names::Names;
use super::slots::{Derived, UNNAMED};
use super::{Assembler, Draft, Slots, invalid};
use crate::pool::{Moment, Refusal, Zone, limits};

/// Only what a pool lacked. A slot here that the pool has adds its places to that one.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Addition {
    /// In an untimed pool, the slot that these start at.
    pub first: u32,
    pub slots: Slots,
    /// How many of them the pool did not have at all.
    pub new_slots: u32,
}

/// What a pool's slots from `start` on become through an addition that is known to fit.
pub struct Merged {
    pub start: u32,
    rest: Slots,
    indexes: Vec<u32>,
    place_ids: Vec<u32>,
}

impl Slots {
    /// What this lacks of `wanted`, leaving out the slots that start by `started`.
    pub fn lacking(
        &self,
        wanted: &Self,
        started: Option<Moment>,
        zone: &Zone,
    ) -> Result<Option<Addition>, Refusal> {
        let timed = !self.periods.is_empty();
        if wanted.line.slots() > 0 && timed == wanted.periods.is_empty() {
            let which = if timed { "have a `start` and an `end`" } else { "have no times" };
            return Err(invalid(format!(
                "this pool's slots {which}, and so must any that are added"
            )));
        }
        Names::of(&self.resources).add(Some(&wanted.resources)).map_err(|r| invalid(r.detail))?;
        let mut assembler = Assembler::new(zone);
        let mut first = None;
        // Untimed slots that gain nothing still keep their turn, if a later one gains something.
        let mut passed = 0;
        let open = wanted.periods.partition_point(|period| Some(period.start) <= started) as u32;
        for slot in open..wanted.line.slots() {
            let period = wanted.period(slot);
            let existing = match period {
                Some(period) => self.periods.binary_search(&period).ok().map(|slot| slot as u32),
                None => (slot < self.line.slots()).then_some(slot),
            };
            let (capacity, names) = self.lacking_in(existing, wanted, slot);
            if existing.is_some() && capacity == 0 {
                passed += u32::from(!timed && first.is_some());
                continue;
            }
            for _ in 0..std::mem::take(&mut passed) {
                assembler.push(Draft { label: None, period: None, capacity: 0, seats: &[] })?;
            }
            first.get_or_insert(if timed { 0 } else { slot });
            let seats =
                names.into_iter().map(|name| name.map(|name| assembler.name(name)).transpose());
            let seats = &seats.collect::<Result<Vec<_>, _>>()?;
            let label = wanted.label(slot).filter(|_| existing.is_none()).map(Into::into);
            assembler.push(Draft { label, period, capacity, seats })?;
        }
        Ok(first.map(|first| self.addition_of(first, assembler.finish())))
    }

    pub fn addition_of(&self, first: u32, slots: Self) -> Addition {
        let new_slots = if slots.periods.is_empty() {
            first.saturating_add(slots.line.slots()).saturating_sub(self.line.slots())
        } else {
            slots
                .periods
                .iter()
                .filter(|period| self.periods.binary_search(period).is_err())
                .count() as u32
        };
        Addition { first, slots, new_slots }
    }

    /// How many places of `wanted`'s `slot` are not in `existing`, and their names if any has one.
    fn lacking_in<'a>(
        &self,
        existing: Option<u32>,
        wanted: &'a Self,
        slot: u32,
    ) -> (u32, Vec<Option<&'a str>>) {
        let named = existing.and_then(|slot| self.named_places(slot)).unwrap_or_default();
        let present: HashSet<_> = named.filter_map(|place| self.resource(place)).collect();
        let capacity = existing.map_or(0, |slot| self.line.places_of(slot).len());
        let mut unnamed = capacity - present.len();
        let Some(places) = wanted.named_places(slot) else {
            return (wanted.line.places_of(slot).len().saturating_sub(unnamed) as u32, Vec::new());
        };
        let mut is_lacking = |name: Option<&str>| match name {
            Some(name) => !present.contains(name),
            None => unnamed.checked_sub(1).map(|left| unnamed = left).is_none(),
        };
        let lacking: Vec<_> =
            places.map(|place| wanted.resource(place)).filter(|&name| is_lacking(name)).collect();
        (lacking.len() as u32, lacking)
    }

    /// Checks an addition for limits and clashes, as at creation.
    pub fn merge(&self, addition: &Addition, zone: &Zone) -> Result<Merged, Refusal> {
        let added = &addition.slots;
        let count = self.line.slots();
        let places = u64::from(self.line.places()) + u64::from(added.line.places());
        limits::at_most(places, limits::PLACES, "places")?;
        let start = match (self.periods.is_empty(), added.periods.first()) {
            // From the first slot that could clash with an added one.
            (false, Some(first)) => {
                self.periods.partition_point(|old| old.end <= first.start) as u32
            }
            (true, None) if addition.first <= count => addition.first,
            _ => return Err(invalid("the added slots do not continue the pool's")),
        };

        let mut assembler = Assembler::new(zone);
        self.resources.iter().try_for_each(|name| assembler.name(name).map(drop))?;
        let lanes = added
            .resources
            .iter()
            .map(|name| assembler.name(name))
            .collect::<Result<Vec<_>, _>>()?;
        let (mut indexes, mut place_ids) = (Vec::new(), Vec::new());
        let (mut new_indexes, mut new_place_ids) = (count.., self.line.places()..);
        let (mut old, mut new) = ((start..count).peekable(), (0..added.line.slots()).peekable());
        loop {
            // An untimed addition runs alongside the pool's slots, and a timed one goes by time.
            let (next_old, next_new) =
                (old.peek().map(|&s| self.period(s)), new.peek().map(|&s| added.period(s)));
            let old_slot = old.next_if(|_| next_new.is_none() || next_old <= next_new);
            let new_slot = new.next_if(|_| next_old.is_none() || next_new <= next_old);
            if let Some(slot) = old_slot {
                assembler.push(self.draft(slot, &self.seats_of(slot)))?;
                indexes.push(self.index(slot));
                place_ids.extend(self.line.places_of(slot).map(|place| self.place_id(place).0));
            }
            if let Some(slot) = new_slot {
                let seats = added.seats_of(slot).into_iter();
                let seats: Vec<_> = seats.map(|seat| lanes.get(seat? as usize).copied()).collect();
                let draft = added.draft(slot, &seats);
                place_ids.extend(new_place_ids.by_ref().take(draft.capacity as usize));
                if old_slot.is_some() {
                    assembler.widen(draft)?;
                } else {
                    assembler.push(draft)?;
                    indexes.extend(new_indexes.next());
                }
            } else if old_slot.is_none() {
                break;
            }
        }
        let (most, what) = if self.periods.is_empty() {
            (limits::SLOTS, "slots")
        } else {
            (limits::TIMED_SLOTS, "timed slots")
        };
        limits::at_most(new_indexes.start.into(), most, what)?;
        Ok(Merged { start, rest: assembler.finish(), indexes, place_ids })
    }

    pub(super) fn splice(&mut self, Merged { start, rest, indexes, place_ids }: Merged) {
        let first_place = self.line.places_before(start);
        self.line.splice(start, &rest.line);
        splice_column(&mut self.labels, start, rest.labels, None);
        self.periods.truncate(start as usize);
        self.periods.extend(rest.periods);
        splice_column(&mut self.seats, first_place, rest.seats, UNNAMED);
        if !self.seats.is_empty() {
            self.seats.resize(self.line.places() as usize, UNNAMED);
        }
        self.resources = rest.resources;
        self.indexes.splice(start, &indexes);
        self.place_ids.splice(first_place, &place_ids);
        self.derived = Derived::default();
    }

    fn draft<'a>(&self, slot: u32, seats: &'a [Option<u32>]) -> Draft<'a> {
        let label = self.label(slot).map(Into::into);
        let capacity = self.line.places_of(slot).len() as u32;
        Draft { label, period: self.period(slot), capacity, seats }
    }
}

/// A column that nothing uses stays empty.
fn splice_column<T: Clone>(column: &mut Vec<T>, start: u32, rest: Vec<T>, nothing: T) {
    column.truncate(start as usize);
    if !rest.is_empty() {
        column.resize(start as usize, nothing);
        column.extend(rest);
    }
}
