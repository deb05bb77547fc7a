//! Changes a pool's slots and places. The work is that of the slots from the first addition on, so
//! years of nightly additions load in linear time.

use std::collections::{BTreeSet, HashSet};

use super::names::Names;
use super::slots::Derived;
use super::{Assembler, Draft, Slots, WantedSlots, invalid};
use crate::pool::{Moment, Period, PlaceId, Refusal, Zone, limits};
use crate::work;

/// Only what a pool lacked, and what it loses. A slot here that the pool has adds its places to that one.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Addition {
    /// In an untimed pool, the slot that these start at.
    pub first: u32,
    pub slots: Slots,
    /// How many slots the pool did not have at all, or had closed.
    pub new_slots: u32,
    /// Both are in order.
    pub withdrawn: Vec<PlaceId>,
    pub restored: Vec<PlaceId>,
}

impl Addition {
    pub fn places(&self) -> u32 {
        self.slots.line.places() + self.restored.len() as u32
    }

    pub const fn only_adds(&self) -> bool {
        self.withdrawn.is_empty() && self.restored.is_empty()
    }

    /// Whether one of the places that `slots` have is withdrawn once this is made.
    pub fn leaves_withdrawn(&self, slots: &Slots, place: u32) -> bool {
        let id = slots.place_id(place);
        if slots.is_withdrawn(place) {
            self.restored.binary_search(&id).is_err()
        } else {
            self.withdrawn.binary_search(&id).is_ok()
        }
    }

    /// Whether it could have been made for `slots`.
    pub fn is_well_formed(&self, slots: &Slots) -> bool {
        let are = |ids: &[PlaceId], withdrawn| {
            ids.is_sorted_by(|a, b| a < b)
                && ids.iter().all(|&id| {
                    id.0 < slots.line.places()
                        && slots.is_withdrawn(slots.place_at(id)) == withdrawn
                })
        };
        let is_timed = !slots.periods.is_empty();
        (self.only_adds() || is_timed && are(&self.withdrawn, false) && are(&self.restored, true))
            && (self.slots.is_well_formed() || !self.only_adds() && self.slots.line.slots() == 0)
    }
}

/// What a pool's slots from `start` on become through an addition that is known to fit.
pub struct Merged {
    pub start: u32,
    rest: Slots,
    indexes: Vec<u32>,
    place_ids: Vec<u32>,
    reach: Vec<Moment>,
}

impl Slots {
    /// What makes this have `wanted`, leaving out the slots that start by `started`. None if it does.
    pub fn addition_for(
        &self,
        wanted: &WantedSlots,
        started: Option<Moment>,
        zone: &Zone,
        is_taken: impl Fn(u32) -> bool,
    ) -> Result<Option<Addition>, Refusal> {
        let withdrawn =
            if wanted.withdraws { self.surplus(wanted, started, &is_taken) } else { Vec::new() };
        // A slot under way cannot be withdrawn, so hours that lack it begin when it ends.
        let under_way = started
            .filter(|_| wanted.withdraws)
            .map_or(0..0, |now| self.overlapping(Period { start: now, end: now.plus_micros(1) }));
        let lacked = under_way
            .filter(|&slot| !self.is_retired(slot))
            .filter_map(|slot| self.period(slot))
            .filter(|&period| wanted.slots.find(period).is_none());
        let started = lacked.map(|period| period.end.plus_micros(-1)).max().or(started);
        let restored = self.restorable(&wanted.slots, started, is_taken);
        let (first, slots) = self.lacking(&wanted.slots, started, zone)?;
        let addition = self.addition_of(first, slots, withdrawn, restored);
        Ok(Some(addition)
            .filter(|addition| addition.slots.line.slots() > 0 || !addition.only_adds()))
    }

    fn lacking(
        &self,
        wanted: &Self,
        started: Option<Moment>,
        zone: &Zone,
    ) -> Result<(u32, Self), Refusal> {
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
            work::spend(10 + 8 * wanted.line.places_of(slot).len());
            let existing = match period {
                Some(period) => self.find(period),
                None => (slot < self.line.slots()).then_some(slot),
            };
            let (capacity, names) = self.lacking_in(existing, wanted, slot);
            if existing.is_some() && capacity == 0 {
                passed += u32::from(!timed && first.is_some());
                continue;
            }
            for _ in 0..std::mem::take(&mut passed) {
                assembler.push(Draft::default())?;
            }
            first.get_or_insert(if timed { 0 } else { slot });
            let seats =
                names.into_iter().map(|name| name.map(|name| assembler.name(name)).transpose());
            let seats = &seats.collect::<Result<Vec<_>, _>>()?;
            let label = wanted.label(slot).filter(|_| existing.is_none()).map(Into::into);
            assembler.push(Draft { label, period, capacity, seats, ..Draft::default() })?;
        }
        Ok((first.unwrap_or(0), assembler.finish()))
    }

    pub fn addition_of(
        &self,
        first: u32,
        slots: Self,
        withdrawn: Vec<PlaceId>,
        restored: Vec<PlaceId>,
    ) -> Addition {
        let new_slots = if self.periods.is_empty() {
            first.saturating_add(slots.line.slots()).saturating_sub(self.line.slots())
        } else {
            let known = restored
                .iter()
                .filter(|id| id.0 < self.line.places())
                .filter_map(|&id| self.period(self.slot_of(id)));
            let periods: BTreeSet<_> = slots.periods.iter().copied().chain(known).collect();
            periods
                .into_iter()
                .filter(|&period| self.find(period).is_none_or(|slot| self.is_closed(slot)))
                .count() as u32
        };
        Addition { first, slots, new_slots, withdrawn, restored }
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
    pub fn merge(
        &self,
        addition: &Addition,
        zone: &Zone,
        is_taken: impl Fn(u32) -> bool,
    ) -> Result<Merged, Refusal> {
        let added = &addition.slots;
        let count = self.line.slots();
        let places = u64::from(self.line.places()) + u64::from(added.line.places());
        limits::at_most(places, limits::PLACES, "places")?;
        let start = self.first_concerned(addition)?;
        let mut reach = vec![self.reach_before(start)];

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
            let mut is_retired = false;
            if let Some(slot) = old_slot {
                let is_gone = |place| addition.leaves_withdrawn(self, place) && !is_taken(place);
                let has_any = !(self.withdrawn.is_empty() && addition.only_adds());
                let gone: Vec<_> = if has_any {
                    self.line.places_of(slot).map(is_gone).collect()
                } else {
                    Vec::new()
                };
                is_retired = new_slot.is_none() && !gone.is_empty() && !gone.contains(&false);
                assembler.push(Draft {
                    gone: &gone,
                    is_retired,
                    ..self.draft(slot, &self.seats_of(slot))
                })?;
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
            let period = if old_slot.is_some() { next_old } else { next_new }.flatten();
            reach.extend(
                period.map(|period| if is_retired { reach[reach.len() - 1] } else { period.end }),
            );
        }
        let (most, what) = if self.periods.is_empty() {
            (limits::SLOTS, "slots")
        } else {
            (limits::TIMED_SLOTS, "timed slots")
        };
        limits::at_most(new_indexes.start.into(), most, what)?;
        Ok(Merged { start, rest: assembler.finish(), indexes, place_ids, reach })
    }

    /// The first slot that could clash with a place that `addition` brings, or stands behind one.
    fn first_concerned(&self, addition: &Addition) -> Result<u32, Refusal> {
        let added = &addition.slots;
        let restored = addition.restored.iter().filter_map(|&id| self.period(self.slot_of(id)));
        match (
            self.periods.is_empty(),
            added.periods.first().copied().into_iter().chain(restored).min(),
        ) {
            (true, None) if addition.first <= self.line.slots() => Ok(addition.first),
            (false, first) if added.periods.len() == added.line.slots() as usize => {
                Ok(first.map_or(self.line.slots(), |first| self.ending_by(first.start)))
            }
            _ => Err(invalid("the added slots do not continue the pool's")),
        }
    }

    pub(super) fn splice(
        &mut self,
        addition: &Addition,
        Merged { start, rest, indexes, place_ids, reach }: Merged,
    ) {
        for (ids, withdrawn) in [(&addition.withdrawn, true), (&addition.restored, false)] {
            self.withdrawn.resize(
                ids.last().map_or(0, |id| id.0 as usize + 1).max(self.withdrawn.len()),
                false,
            );
            for id in ids {
                self.withdrawn[id.0 as usize] = withdrawn;
            }
        }
        if !self.reach.is_empty() || reach.windows(2).any(|pair| pair[0] == pair[1]) {
            self.reach.truncate(start as usize);
            self.reach.extend(
                self.periods[self.reach.len()..start as usize].iter().map(|period| period.end),
            );
            self.reach.extend(&reach[1..]);
        }
        let first_place = self.line.places_before(start);
        self.line.splice(start, &rest.line);
        self.labels.truncate(start as usize);
        if !rest.labels.is_empty() {
            self.labels.resize(start as usize, None);
            self.labels.extend(rest.labels);
        }
        self.periods.truncate(start as usize);
        self.periods.extend(rest.periods);
        self.seats.resize(first_place.min(self.seats.len()));
        if !(self.seats.is_empty() && rest.seats.is_empty()) {
            self.seats.resize(self.line.places());
            (first_place..)
                .zip(rest.seats.iter())
                .for_each(|(place, seat)| self.seats.set(place, seat));
        }
        self.resources = rest.resources;
        self.indexes.splice(start, &indexes);
        self.place_ids.splice(first_place, &place_ids);
        self.derived = Derived::default();
    }

    fn draft<'a>(&self, slot: u32, seats: &'a [Option<u32>]) -> Draft<'a> {
        let label = self.label(slot).map(Into::into);
        let capacity = self.line.places_of(slot).len() as u32;
        Draft { label, period: self.period(slot), capacity, seats, ..Draft::default() }
    }
}
