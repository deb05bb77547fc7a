//! What a request asked for, as its pool records it, and what it was given.

use serde::{Deserialize, Serialize};

use crate::matching::Window;
use crate::pool::{Moment, Period, Slots};

/// The lasting name of a place.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PlaceId(pub u32);

/// A place as callers name it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Seat {
    pub index: u32,
    pub seat: u32,
}

impl Seat {
    pub fn of(id: PlaceId, slots: &Slots) -> Self {
        let (slot, seat) = slots.line.locate(slots.place_at(id));
        Self { index: slots.index(slot), seat }
    }

    pub fn find(self, slots: &Slots) -> Option<PlaceId> {
        let places = (self.index < slots.line.slots())
            .then(|| slots.line.places_of(slots.slot_at(self.index)));
        places?.nth(self.seat as usize).map(|place| slots.place_id(place))
    }
}

/// A window in a form that keeps its meaning when slots are added.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Span {
    /// Of the first and last slot that it had when it was made.
    pub indexes: Window,
    /// The times asked for, unless they are just the start and end of those two.
    pub times: Option<Period>,
}

impl Span {
    /// `window` is what `times` come to.
    pub fn new(window: Window, times: Option<Period>, slots: &Slots) -> Self {
        let times = times.filter(|&times| Some(times) != slots.extent(window));
        Self { indexes: slots.indexes_of(window), times }
    }

    /// From the start of the earliest to the end of the latest.
    pub fn hull(spans: &[Self], slots: &Slots) -> Option<Self> {
        let window = spans.iter().map(|span| span.window(slots)).reduce(Window::hull)?;
        let window = slots.open_in(window.first..window.last + 1).unwrap_or(window);
        let times = spans.iter().filter_map(|span| span.period(slots));
        let times =
            times.reduce(|a, b| Period { start: a.start.min(b.start), end: a.end.max(b.end) });
        Some(Self::new(window, times, slots))
    }

    /// The slots that now lie inside it. If all are retired, it is one of those.
    #[inline]
    pub fn window(self, slots: &Slots) -> Window {
        let named = slots.window_at(self.indexes);
        // Slots of another length may have taken over from retired ones.
        let is_outdated =
            self.times.is_some() || slots.is_retired(named.first) || slots.is_retired(named.last);
        match is_outdated.then(|| self.period(slots)).flatten() {
            Some(times) => {
                Window::of(slots.without_retired(slots.inside(Some(times.start), Some(times.end))))
                    .unwrap_or(Window::of_length(named.first, 1))
            }
            None => named,
        }
    }

    /// None in an untimed pool.
    pub fn period(self, slots: &Slots) -> Option<Period> {
        self.times.or_else(|| slots.extent(slots.window_at(self.indexes)))
    }

    pub fn end(self, slots: &Slots) -> Option<Moment> {
        self.period(slots).map(|period| period.end)
    }
}

/// Which free place a request wants, in place of the one that the pool's rule gives.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Prefer {
    Earliest,
    Latest,
}

/// All that a request asks beyond any place in one window.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Terms {
    /// Empty unless it was given `windows`.
    pub windows: Box<[Span]>,
    /// Indexes into the pool's resources; empty for any place.
    pub resources: Box<[u32]>,
    pub minutes: Option<u16>,
    pub prefer: Option<Prefer>,
    pub wait: bool,
    pub hold_seconds: Option<u32>,
}

impl Terms {
    /// When a hold that began at `now` would run out.
    pub fn hold_until(&self, now: Moment) -> Option<Moment> {
        self.hold_seconds.map(|seconds| now.plus_micros(i64::from(seconds) * 1_000_000))
    }
}

/// The place that a request has, or one in each slot of a longer visit.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Placement {
    pub first: PlaceId,
    pub rest: Box<[PlaceId]>,
    /// For a hold.
    pub expires_at: Option<Moment>,
}

impl Placement {
    pub fn places(&self) -> impl Iterator<Item = PlaceId> {
        std::iter::once(self.first).chain(self.rest.iter().copied())
    }
}

impl From<PlaceId> for Placement {
    fn from(first: PlaceId) -> Self {
        Self { first, rest: Box::default(), expires_at: None }
    }
}
