//! How slots map onto the single line of places that the rules work on.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// Consecutive slots, both ends included.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize, utoipa::ToSchema)]
pub struct Window {
    pub first: u32,
    pub last: u32,
}

impl Window {
    pub const fn new(first: u32, last: u32) -> Self {
        Self { first, last }
    }

    /// The window of `length` slots from `first`. `length` is at least 1.
    pub const fn of_length(first: u32, length: u32) -> Self {
        Self::new(first, first + length - 1)
    }

    /// None if `slots` is empty.
    pub fn of(slots: Range<u32>) -> Option<Self> {
        (!slots.is_empty()).then(|| Self::new(slots.start, slots.end - 1))
    }

    pub const fn length(self) -> u32 {
        self.last - self.first + 1
    }

    /// The slots in both, if there are any.
    pub fn intersection(self, other: Self) -> Option<Self> {
        let (first, last) = (self.first.max(other.first), self.last.min(other.last));
        (first <= last).then_some(Self { first, last })
    }

    /// The shortest window that holds both.
    #[must_use]
    pub fn hull(self, other: Self) -> Self {
        Self::new(self.first.min(other.first), self.last.max(other.last))
    }
}

/// All places of a pool, ordered by slot and then by seat.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Line {
    /// Every slot has the same capacity, which is at least 1.
    Even { slots: u32, capacity: u32 },
    /// Entry `i` is the number of places in slots `0..=i`.
    Uneven { ends: Vec<u32> },
}

impl Line {
    pub const fn one_place_each(slots: u32) -> Self {
        Self::Even { slots, capacity: 1 }
    }

    pub fn slots(&self) -> u32 {
        match self {
            Self::Even { slots, .. } => *slots,
            Self::Uneven { ends } => ends.len() as u32,
        }
    }

    pub fn places(&self) -> u32 {
        self.places_before(self.slots())
    }

    /// The number of places in the slots before `slot`, which may be one past the last.
    pub fn places_before(&self, slot: u32) -> u32 {
        match self {
            Self::Even { capacity, .. } => slot * capacity,
            Self::Uneven { ends } => slot.checked_sub(1).map_or(0, |i| ends[i as usize]),
        }
    }

    pub fn places_in(&self, window: Window) -> Range<u32> {
        self.places_before(window.first)..self.places_before(window.last + 1)
    }

    pub fn places_of(&self, slot: u32) -> Range<u32> {
        self.places_in(Window::new(slot, slot))
    }

    /// The slot and seat of a place.
    pub fn locate(&self, place: u32) -> (u32, u32) {
        let slot = match self {
            Self::Even { capacity, .. } => place / capacity,
            Self::Uneven { ends } => ends.partition_point(|&end| end <= place) as u32,
        };
        (slot, place - self.places_before(slot))
    }

    /// Keeps the slots before `slot`, and has those of `rest` after them.
    pub fn splice(&mut self, slot: u32, rest: &Self) {
        if let (Self::Even { slots, capacity }, &Self::Even { slots: more, capacity: same }) =
            (&mut *self, rest)
            && (*capacity == same || slot == 0)
        {
            (*slots, *capacity) = (slot + more, same);
            return;
        }
        let before = self.places_before(slot);
        let mut ends = match self {
            Self::Even { capacity, .. } => (1..=slot).map(|slots| slots * *capacity).collect(),
            Self::Uneven { ends } => std::mem::take(ends),
        };
        ends.truncate(slot as usize);
        ends.extend((1..=rest.slots()).map(|slots| before + rest.places_before(slots)));
        *self = Self::Uneven { ends };
    }

    pub fn contains(&self, window: Window) -> bool {
        window.first <= window.last && window.last < self.slots()
    }

    pub fn heap_bytes(&self) -> usize {
        match self {
            Self::Even { .. } => 0,
            Self::Uneven { ends } => size_of::<u32>() * ends.capacity(),
        }
    }
}
