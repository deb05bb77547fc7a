//! A pool's slots, one column per attribute, so that a bare count takes no memory.
//!
//! A `slot` or a `place` is a position, in order of time. An index or a `PlaceId` is the lasting
//! name of one; see `numbering`.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use unicode_normalization::UnicodeNormalization;

use super::numbering::Numbering;
use super::positive;
use crate::matching::{Lanes, Line, Packed, PlaceSet, Vacancies, Window};
use crate::pool::{At, Moment, Period, PlaceId, Refusal, invalid, limits};
use crate::work;

/// A column that no slot uses is empty.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Slots {
    pub line: Line,
    /// By slot.
    pub labels: Vec<Option<Box<str>>>,
    /// By slot; empty unless the pool is timed. They are sorted, and apart from retired ones, starts and ends both rise strictly.
    pub periods: Vec<Period>,
    pub resources: Vec<String>,
    /// By place: which of `resources` serves it, counted from 1; 0 if none does.
    pub seats: Packed,
    pub indexes: Numbering,
    pub place_ids: Numbering,
    /// By `PlaceId`, up to the last that was ever withdrawn.
    pub withdrawn: Vec<bool>,
    /// By slot: the end of the latest slot up to it that is not retired. Empty while none is; see `withdrawal`.
    pub reach: Vec<Moment>,
    pub derived: Derived,
}

/// Worked out on first use, since most pools never need it.
#[derive(Debug, Clone, Default)]
pub struct Derived {
    lanes: OnceLock<Arc<Lanes>>,
    micros: OnceLock<(i64, i64)>,
    empty: OnceLock<Arc<Vacancies>>,
    longest_visits: OnceLock<Vec<i64>>,
    pub(super) open: OnceLock<Line>,
}

impl PartialEq for Derived {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Derived {}

impl Slots {
    pub fn counted(count: u64, capacity: u32) -> Result<Self, Refusal> {
        let slots = positive(count, limits::SLOTS, "slots")?;
        positive(count * u64::from(capacity), limits::PLACES, "places")?;
        Ok(Self::bare(Line::Even { slots, capacity }))
    }

    pub(super) fn bare(line: Line) -> Self {
        let (labels, periods, resources, seats, indexes, place_ids, withdrawn, reach, derived) =
            Default::default();
        Self {
            line,
            labels,
            periods,
            resources,
            seats,
            indexes,
            place_ids,
            withdrawn,
            reach,
            derived,
        }
    }

    /// Whether its columns agree, as those that were laid out always do.
    pub fn is_well_formed(&self) -> bool {
        let (slots, places) = match &self.line {
            &Line::Even { slots, capacity } if capacity > 0 => {
                (slots, u64::from(slots) * u64::from(capacity))
            }
            Line::Uneven { ends } if ends.is_sorted() => {
                (ends.len() as u32, self.line.places().into())
            }
            _ => return false,
        };
        (1..=limits::SLOTS).contains(&slots)
            && places <= limits::PLACES.into()
            && [0, slots as usize].contains(&self.periods.len())
            && [0, places].contains(&self.seats.len().into())
            && self.seats.iter().all(|seat| seat as usize <= self.resources.len())
            && self.periods.iter().all(|period| period.start < period.end)
            && self.periods.is_sorted_by(|a, b| a.start < b.start && a.end < b.end)
    }

    pub fn index(&self, slot: u32) -> u32 {
        self.indexes.number(slot)
    }

    /// An index that the pool lacks gives a slot that it lacks.
    pub fn slot_at(&self, index: u32) -> u32 {
        self.indexes.position(index)
    }

    pub fn indexes_of(&self, window: Window) -> Window {
        Window::new(self.index(window.first), self.index(window.last))
    }

    pub fn window_at(&self, indexes: Window) -> Window {
        Window::new(self.slot_at(indexes.first), self.slot_at(indexes.last))
    }

    pub fn place_id(&self, place: u32) -> PlaceId {
        PlaceId(self.place_ids.number(place))
    }

    pub fn place_at(&self, id: PlaceId) -> u32 {
        self.place_ids.position(id.0)
    }

    /// The slot that has this place.
    pub fn slot_of(&self, id: PlaceId) -> u32 {
        self.line.locate(self.place_at(id)).0
    }

    /// A lane for each resource, by its index, and a last one for the unnamed places.
    #[inline]
    pub fn lanes(&self) -> &Lanes {
        let unnamed = self.resources.len() as u32;
        let lane_of = |place| self.resource_index(place).unwrap_or(unnamed);
        work::once::<Arc<_>>(&self.derived.lanes, 0, || {
            Lanes::new(&self.line, unnamed + 1, lane_of).into()
        })
    }

    /// How many microseconds the shortest and the longest slot last.
    pub fn lengths(&self) -> (i64, i64) {
        let all = || {
            (0..)
                .zip(&self.periods)
                .filter(|&(slot, _)| !self.is_retired(slot))
                .map(|(_, period)| period.micros())
        };
        *work::once(&self.derived.micros, self.periods.len(), || {
            (all().min().unwrap_or(i64::MAX), all().max().unwrap_or(i64::MAX))
        })
    }

    /// Every place that is not withdrawn, as if all were free. They go by their offsets in the lanes.
    pub fn empty(&self) -> &Vacancies {
        work::once::<Arc<_>>(&self.derived.empty, self.line.places() as usize, || {
            Vacancies::new(PlaceSet::from_fn(self.line.places(), |offset| {
                !self.is_withdrawn(self.lanes().place(offset))
            }))
            .into()
        })
    }

    /// No visit in `lane` can last more microseconds than this.
    pub fn longest_visit(&self, lane: u32) -> i64 {
        let lanes = self.lanes();
        let of_lane = |lane| {
            let offsets = lanes.offsets_in(lane, Window::of_length(0, self.line.slots()));
            let periods = offsets
                .filter(|&offset| !self.is_withdrawn(lanes.place(offset)))
                .filter_map(|offset| self.period(lanes.slot(offset)));
            let runs = periods.scan(None, |run: &mut Option<Period>, next| {
                let start =
                    run.filter(|run| run.end >= next.start).map_or(next.start, |run| run.start);
                Some(run.insert(Period { start, ..next }).micros())
            });
            runs.max().unwrap_or(0)
        };
        work::once(&self.derived.longest_visits, lanes.places() as usize, || {
            (0..lanes.count()).map(of_lane).collect()
        })[lane as usize]
    }

    /// Whether any slot in `window` that has one of `resources`, if there are any, lasts less than `minutes`.
    pub fn has_shorter(&self, window: Window, resources: &[u32], minutes: u16) -> bool {
        let micros = i64::from(minutes) * 60_000_000;
        let is_shorter = |slot| {
            work::spend(1);
            self.period(slot).is_some_and(|period| period.micros() < micros)
                && !self.is_retired(slot)
        };
        let in_lane = |&lane: &u32| {
            self.lanes()
                .offsets_in(lane, window)
                .any(|offset| is_shorter(self.lanes().slot(offset)))
        };
        self.lengths().0 < micros
            && (window.first..=window.last).any(is_shorter)
            && (resources.is_empty() || resources.iter().any(in_lane))
    }

    /// The slot that starts as this one ends.
    pub fn following(&self, slot: u32) -> Option<u32> {
        let end = self.period(slot)?.end;
        let is_next = |&slot: &u32| self.period(slot).is_some_and(|period| period.start == end);
        let first = Some(slot + 1).filter(is_next).unwrap_or_else(|| self.starting_before(end));
        (first..self.line.slots()).take_while(is_next).find(|&slot| !self.is_retired(slot))
    }

    /// The slot that ends as this one starts.
    pub fn preceding(&self, slot: u32) -> Option<u32> {
        let start = self.period(slot)?.start;
        let before = self.ending_by(start.plus_micros(-1));
        (self.period(before)?.end == start && !self.is_retired(before)).then_some(before)
    }

    /// The fewest slots in a row from `first` that cover `minutes`. None if there is a break.
    pub fn visit_from(&self, first: u32, minutes: Option<u16>) -> Option<Vec<u32>> {
        let goal = minutes
            .zip(self.period(first))
            .map(|(minutes, p)| p.start.plus_minutes(minutes.into()));
        let mut visit = vec![first];
        while let Some(&last) =
            visit.last().filter(|&&last| self.period(last).map(|p| p.end) < goal)
        {
            visit.push(self.following(last)?);
        }
        Some(visit)
    }

    /// From the start of a timed window's first slot to the end of its last.
    pub fn extent(&self, window: Window) -> Option<Period> {
        Some(Period { start: self.period(window.first)?.start, end: self.period(window.last)?.end })
    }

    pub fn period(&self, slot: u32) -> Option<Period> {
        self.periods.get(slot as usize).copied()
    }

    pub fn label(&self, slot: u32) -> Option<&str> {
        self.labels.get(slot as usize)?.as_deref()
    }

    /// The index in `resources` of the one that serves `place`.
    pub fn resource_index(&self, place: u32) -> Option<u32> {
        self.seats.get(place).checked_sub(1)
    }

    pub fn resource(&self, place: u32) -> Option<&str> {
        self.resource_index(place).map(|index| self.resources[index as usize].as_str())
    }

    pub fn find_resource(&self, name: &str) -> Result<u32, Refusal> {
        work::spend(self.resources.len());
        let exact = self.resources.iter().position(|known| known == name);
        // Some systems write an accent as a character of its own, and the name is still the same.
        exact
            .or_else(|| self.resources.iter().position(|known| known.nfc().eq(name.nfc())))
            .map(|index| index as u32)
            .ok_or_else(|| invalid("the pool has no resource of that name"))
    }

    /// For a field or parameter named `resource`.
    pub fn find_optional_resource(&self, name: Option<&str>) -> Result<Option<u32>, Refusal> {
        name.map(|name| self.find_resource(name)).transpose().at("resource")
    }

    /// The places of `slot`, if any of them has a resource.
    pub fn named_places(&self, slot: u32) -> Option<Range<u32>> {
        let places = self.line.places_of(slot);
        (!self.seats.is_empty() && places.clone().any(|place| self.seats.get(place) > 0))
            .then_some(places)
    }

    /// For each place of `slot`, its resource; empty if none has one.
    pub fn seats_of(&self, slot: u32) -> Vec<Option<u32>> {
        self.named_places(slot)
            .into_iter()
            .flatten()
            .map(|place| self.resource_index(place))
            .collect()
    }

    /// The timed slots that lie wholly inside the given ends.
    pub fn inside(&self, from: Option<Moment>, to: Option<Moment>) -> Range<u32> {
        from.map_or(0, |from| self.starting_before(from))
            ..to.map_or(self.periods.len() as u32, |to| self.ending_by(to))
    }

    /// The timed slots that share some time with `period`. Touching at an end shares none.
    pub fn overlapping(&self, period: Period) -> Range<u32> {
        let slots = self.ending_by(period.start)..self.starting_before(period.end);
        if period.start < period.end && !slots.is_empty() { slots } else { 0..0 }
    }

    /// How many slots start before `moment`.
    pub fn starting_before(&self, moment: Moment) -> u32 {
        self.periods.partition_point(|period| period.start < moment) as u32
    }

    /// How many slots end by `moment`. A retired one that it falls into may count either way.
    pub fn ending_by(&self, moment: Moment) -> u32 {
        if self.reach.is_empty() {
            return self.periods.partition_point(|period| period.end <= moment) as u32;
        }
        self.starting_before(moment).min(self.reach.partition_point(|&end| end <= moment) as u32)
    }

    /// A rough figure, for deciding which pools leave memory.
    pub fn heap_bytes(&self) -> usize {
        self.line.heap_bytes()
            + size_of::<Period>() * self.periods.capacity()
            + self.seats.heap_bytes()
            + self.withdrawn.capacity()
            + size_of::<Moment>() * self.reach.capacity()
            + self.indexes.heap_bytes()
            + self.place_ids.heap_bytes()
            + self.derived.lanes.get().map_or(0, |lanes| lanes.heap_bytes())
            + 64 * (self.labels.len() + self.resources.len())
    }
}
