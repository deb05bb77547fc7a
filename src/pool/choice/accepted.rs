//! The places that a request accepts, as positions in the pool as it now is.

use smallvec::SmallVec;

use super::visits::Visits;
use crate::matching::{Lanes, Run, Window};
use crate::pool::{Prefer, RequestState, Slots, Span, Terms};
use crate::work;

/// The slots in which a booking may start, and the last that it may reach.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Stretch {
    pub starts: Window,
    pub last: u32,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Accepted<'a> {
    /// In order. No two share a start, so that overlapping windows cost no more than their union.
    pub(super) stretches: SmallVec<[Stretch; 1]>,
    /// Empty for any place.
    pub(super) resources: &'a [u32],
    /// The length of a visit that can take several slots.
    pub(super) minutes: Option<u16>,
    pub prefer: Option<Prefer>,
}

impl<'a> Accepted<'a> {
    #[inline]
    pub fn of(request: &'a RequestState, slots: &Slots) -> Self {
        Self::new(request.span(), request.terms(), slots)
    }

    #[inline]
    pub fn new(span: Span, terms: Option<&'a Terms>, slots: &Slots) -> Self {
        let places = Self::any_one_place(span, terms, slots);
        let is_long = |&minutes: &u16| {
            places.windows().any(|window| slots.has_shorter(window, places.resources, minutes))
        };
        Self { minutes: terms.and_then(|terms| terms.minutes).filter(is_long), ..places }
    }

    /// Whether or not a whole visit would fit in them. It needs nothing that is derived from the slots.
    #[inline]
    pub fn any_one_place(span: Span, terms: Option<&'a Terms>, slots: &Slots) -> Self {
        let stretch = |span: &Span| {
            work::spend(10);
            let starts = span.window(slots);
            (!slots.is_retired(starts.first)).then_some(Stretch { starts, last: starts.last })
        };
        let Some(terms) = terms else {
            let stretches = stretch(&span).map(|one| SmallVec::from_buf([one])).unwrap_or_default();
            return Self { stretches, resources: &[], minutes: None, prefer: None };
        };
        let spans =
            if terms.windows.is_empty() { std::slice::from_ref(&span) } else { &terms.windows };
        let mut stretches: SmallVec<[Stretch; 1]> = spans.iter().filter_map(stretch).collect();
        stretches.sort_unstable_by_key(|stretch| (stretch.starts.first, !stretch.last));
        // A start in two windows belongs to the one that reaches further.
        stretches.dedup_by(|later, kept| {
            let is_inside = later.last <= kept.last;
            if !is_inside {
                kept.starts.last = kept.starts.last.min(later.starts.first - 1);
            }
            is_inside
        });
        Self { minutes: None, stretches, resources: &terms.resources, prefer: terms.prefer }
    }

    /// Keeps the bookings that start in `window`.
    #[must_use]
    pub fn starting_in(mut self, window: Window) -> Self {
        self.stretches.retain_mut(|s| {
            s.starts.intersection(window).map(|starts| s.starts = starts).is_some()
        });
        self
    }

    /// Keeps the bookings that start in `first_open` or later.
    #[must_use]
    pub fn from(self, first_open: u32) -> Self {
        self.starting_in(Window::new(first_open, u32::MAX))
    }

    /// Its slots, in order and without overlap.
    pub fn windows(&self) -> impl Iterator<Item = Window> + Clone {
        self.stretches.iter().map(|stretch| stretch.starts)
    }

    pub fn hull(&self) -> Option<Window> {
        self.windows().reduce(Window::hull)
    }

    /// The minutes of a visit, if it can need more than one slot.
    pub const fn long_visit(&self) -> Option<u16> {
        self.minutes
    }

    /// How many slots of `micros` each its visit would take.
    pub fn pieces(&self, micros: i64) -> u32 {
        let needed = |minutes| (u64::from(minutes) * 60_000_000).div_ceil(micros.unsigned_abs());
        self.minutes.map_or(1, |minutes| {
            needed(minutes).min(crate::pool::limits::TIMED_SLOTS.into()) as u32
        })
    }

    /// Whether it is one range of places, as in the paper.
    pub fn is_one_range(&self) -> bool {
        self.stretches.len() == 1 && !self.needs_lanes()
    }

    pub const fn names_resources(&self) -> bool {
        !self.resources.is_empty()
    }

    pub(super) const fn needs_lanes(&self) -> bool {
        self.names_resources() || self.minutes.is_some()
    }

    /// Whether `place` is in one of its windows, and has one of its resources.
    pub fn contains(&self, place: u32, slots: &Slots) -> bool {
        let has_resource = |index| self.resources.contains(&index);
        self.windows().any(|window| slots.line.places_in(window).contains(&place))
            && (!self.names_resources() || slots.resource_index(place).is_some_and(has_resource))
    }

    /// Whether `places` are one whole visit in one of its windows, and no longer than it needs.
    pub fn is_met_by(&self, places: &[u32], slots: &Slots) -> bool {
        let Some(&first) = places.first() else { return false };
        let slot_of = |place| slots.line.locate(place).0;
        let (start, last) = (slot_of(first), slot_of(places[places.len() - 1]));
        let is_in =
            |s: &Stretch| (s.starts.first..=s.starts.last).contains(&start) && last <= s.last;
        self.contains(first, slots)
            && self.stretches.iter().any(is_in)
            && places
                .iter()
                .all(|&place| slots.resource_index(place) == slots.resource_index(first))
            && slots
                .visit_from(start, self.minutes)
                .is_some_and(|all| all.into_iter().eq(places.iter().map(|&place| slot_of(place))))
    }

    /// Whether it would find a place if nothing were taken or blocked.
    pub fn fits_empty(&self, slots: &Slots) -> bool {
        if !self.needs_lanes() {
            return self.windows().any(|window| !slots.line.places_in(window).is_empty());
        }
        let micros = i64::from(self.minutes.unwrap_or(0)) * 60_000_000;
        let mut possible =
            self.in_lanes(slots.lanes()).filter(|&(lane, _)| slots.longest_visit(lane) >= micros);
        possible.any(|(lane, stretch)| {
            Visits::new(slots, slots.empty(), lane, stretch, self.minutes).starts().next().is_some()
        })
    }

    /// Each of its lanes with each of its stretches.
    pub fn in_lanes(&self, lanes: &Lanes) -> impl Iterator<Item = (u32, Stretch)> + Clone {
        let every_lane = 0..if self.names_resources() { 0 } else { lanes.count() };
        let own = self.resources.iter().copied().chain(every_lane);
        own.flat_map(|lane| self.stretches.iter().map(move |&stretch| (lane, stretch)))
    }

    /// Lists the places that `contains` is true of.
    pub fn runs(&self, slots: &Slots, runs: &mut Vec<Run>) {
        for window in self.windows() {
            if !self.names_resources() {
                runs.push(Run::InLine(slots.line.places_in(window)));
            }
            runs.extend(
                self.resources
                    .iter()
                    .map(|&lane| Run::InLane(slots.lanes().offsets_in(lane, window))),
            );
        }
    }
}
