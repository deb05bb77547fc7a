//! Places that a change of hours has taken away. They stay in the table, since requests name them.
//!
//! A slot is **closed** once all its places are withdrawn. If it is also empty when slots are next
//! added around it, it is **retired**: it clashes with nothing, and searches by time pass over it.
//!
//! ```text
//! slot      09:00-09:15   09:00-09:30   09:15-09:30      the grid went from 30 minutes to 15
//! reach     09:15         09:15         09:30            so the one in the middle is retired
//! ```

use std::cmp::Reverse;
use std::collections::HashSet;
use std::ops::Range;

use super::Slots;
use crate::matching::{Line, Window};
use crate::pool::{Moment, Period, PlaceId};
use crate::work;

/// The slots that a body asks for, laid out on their own.
#[derive(Debug, PartialEq, Eq)]
pub struct WantedSlots {
    pub slots: Slots,
    /// If they come from a schedule.
    pub dates: Option<Dates>,
    /// Whether all else on those dates goes.
    pub withdraws: bool,
}

/// What a schedule speaks for.
#[derive(Debug, PartialEq, Eq)]
pub struct Dates {
    pub period: Period,
    /// What its hours give on the day before. That night is not its to add, nor to withdraw.
    pub eve: Slots,
    /// None for every place.
    pub resources: Option<HashSet<String>>,
}

/// The places that a body has at one time.
#[derive(Default)]
struct Given<'a> {
    names: HashSet<&'a str>,
    unnamed: usize,
}

impl<'a> Given<'a> {
    fn at(period: Period, layouts: &[&'a Slots]) -> Self {
        let mut given = Self::default();
        work::spend(10);
        for slots in layouts {
            for place in slots.find(period).into_iter().flat_map(|slot| slots.line.places_of(slot))
            {
                work::spend(10);
                match slots.resource(place) {
                    Some(name) => drop(given.names.insert(name)),
                    None => given.unnamed += 1,
                }
            }
        }
        given
    }
}

impl Dates {
    /// The slots on them that start after `started`.
    pub fn slots(&self, slots: &Slots, started: Option<Moment>) -> Range<u32> {
        let from = started
            .map_or(self.period.start, |started| self.period.start.max(started.plus_micros(1)));
        slots.starting_before(from)..slots.starting_before(self.period.end)
    }

    pub fn concern(&self, slots: &Slots, place: u32) -> bool {
        self.resources
            .as_ref()
            .is_none_or(|names| slots.resource(place).is_some_and(|name| names.contains(name)))
    }
}

impl Slots {
    #[inline]
    pub fn is_withdrawn(&self, place: u32) -> bool {
        !self.withdrawn.is_empty()
            && self.withdrawn.get(self.place_id(place).0 as usize) == Some(&true)
    }

    pub fn count_withdrawn(&self, places: Range<u32>) -> u32 {
        if self.withdrawn.is_empty() {
            0
        } else {
            places.filter(|&place| self.is_withdrawn(place)).count() as u32
        }
    }

    pub fn is_closed(&self, slot: u32) -> bool {
        let mut places = self.line.places_of(slot);
        work::spend(1);
        !places.is_empty() && places.all(|place| self.is_withdrawn(place))
    }

    #[inline]
    pub fn is_retired(&self, slot: u32) -> bool {
        self.reach.get(slot as usize).is_some_and(|&reach| reach == self.reach_before(slot))
    }

    /// `slots`, less those at either end that are retired.
    #[inline]
    pub fn without_retired(&self, slots: Range<u32>) -> Range<u32> {
        if self.reach.is_empty() || slots.is_empty() {
            return slots;
        }
        let [before, last] = [slots.start, slots.end].map(|slot| self.reach_before(slot));
        let start = self.reach.partition_point(|&reach| reach <= before) as u32;
        if before == last {
            slots.end..slots.end
        } else {
            start..self.reach.partition_point(|&reach| reach < last) as u32 + 1
        }
    }

    /// The end of the latest slot before this one that is not retired.
    pub(super) fn reach_before(&self, slot: u32) -> Moment {
        let end =
            |slot| self.reach.get(slot as usize).copied().or_else(|| Some(self.period(slot)?.end));
        slot.checked_sub(1).and_then(end).unwrap_or(Moment::MIN)
    }

    /// A line with one place in each slot that is not closed. New windows count only those.
    pub fn open(&self) -> &Line {
        work::once(&self.derived.open, self.withdrawn.len(), || {
            if self.withdrawn.is_empty() {
                return Line::one_place_each(self.line.slots());
            }
            let ends = (0..self.line.slots()).scan(0, |count, slot| {
                *count += u32::from(!self.is_closed(slot));
                Some(*count)
            });
            Line::Uneven { ends: ends.collect() }
        })
    }

    /// From the first of `slots` that is not closed to the last.
    pub fn open_in(&self, slots: Range<u32>) -> Option<Window> {
        let open = self.open();
        let Window { first, last } = Window::of(open.places_in(Window::of(slots)?))?;
        Some(Window::new(open.locate(first).0, open.locate(last).0))
    }

    pub(super) fn find(&self, period: Period) -> Option<u32> {
        self.periods.binary_search(&period).ok().map(|slot| slot as u32)
    }

    /// The places on `wanted`'s dates that it lacks, in order of their ids. Of unnamed ones, the empty go first.
    pub fn surplus(
        &self,
        wanted: &WantedSlots,
        started: Option<Moment>,
        is_taken: impl Fn(u32) -> bool,
    ) -> Vec<PlaceId> {
        let Some(dates) = &wanted.dates else { return Vec::new() };
        let mut surplus = Vec::new();
        for (slot, period) in
            dates.slots(self, started).filter_map(|slot| Some((slot, self.period(slot)?)))
        {
            let given = Given::at(period, &[&wanted.slots, &dates.eve]);
            work::spend(4 * self.line.places_of(slot).len());
            let present = self
                .line
                .places_of(slot)
                .filter(|&place| !self.is_withdrawn(place) && dates.concern(self, place));
            let (mut unnamed, mut named): (Vec<_>, Vec<_>) =
                present.partition(|&place| self.resource(place).is_none());
            named.retain(|&place| {
                self.resource(place).is_some_and(|name| !given.names.contains(name))
            });
            unnamed.sort_by_key(|&place| Reverse(is_taken(place)));
            surplus.extend(
                named
                    .into_iter()
                    .chain(unnamed.into_iter().skip(given.unnamed))
                    .map(|place| self.place_id(place)),
            );
        }
        surplus.sort_unstable();
        surplus
    }

    /// The withdrawn places that `wanted` has, in order of their ids. Of unnamed ones, the taken come back first.
    pub(super) fn restorable(
        &self,
        wanted: &Self,
        started: Option<Moment>,
        is_taken: impl Fn(u32) -> bool,
    ) -> Vec<PlaceId> {
        let mut restorable = Vec::new();
        let periods = wanted
            .periods
            .iter()
            .filter(|period| !self.withdrawn.is_empty() && Some(period.start) > started);
        for (slot, &period) in periods.filter_map(|period| Some((self.find(*period)?, period))) {
            let given = Given::at(period, &[wanted]);
            let (mut unnamed, mut named): (Vec<_>, Vec<_>) =
                self.line.places_of(slot).partition(|&place| self.resource(place).is_none());
            named.retain(|&place| {
                self.resource(place).is_some_and(|name| given.names.contains(name))
            });
            unnamed.sort_by_key(|&place| (self.is_withdrawn(place), !is_taken(place)));
            let all = named.into_iter().chain(unnamed.into_iter().take(given.unnamed));
            restorable.extend(
                all.filter(|&place| self.is_withdrawn(place)).map(|place| self.place_id(place)),
            );
        }
        restorable.sort_unstable();
        restorable
    }
}
